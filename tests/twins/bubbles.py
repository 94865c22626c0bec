import numpy as np
from scipy.signal import lfilter

from tests.twins.draws import Stream, innovations
from tests.twins.walks import best_walk, terms


def t_ratio(x, lags):
    """NaN if the regression is singular or fits exactly."""
    steps = np.diff(x)
    rows = len(steps) - lags
    columns = [steps[lags - j :][:rows] for j in range(1, lags + 1)]
    level = x[lags:-1]
    r = np.linalg.qr(
        np.column_stack([np.ones(rows), *columns, level - level[0], steps[lags:]]), "r"
    )
    if np.abs(r.diagonal()[1:]).min() <= 1e-13 * np.linalg.norm(level):
        return np.nan
    return r[-2, -1] * np.sign(r[-2, -2]) / abs(r[-1, -1]) * np.sqrt(rows - lags - 2)


def sequence(x, statistic, lags, window):
    """A plain loop over the windows that end at each date."""
    found = []
    for end in range(window + lags, len(x)):
        starts = range(end - window - lags + 1 if statistic == "gsadf" else 1)
        found.append(np.fmax.reduce([t_ratio(x[start : end + 1], lags) for start in starts]))
    return np.array(found)


def drift_and_momentum(steps):
    median, moves = np.median(steps), np.sign(steps)
    clear = abs(moves.sum()) > 2.25 * np.sqrt(np.abs(moves).sum())
    signs = np.sign(steps - median)
    correlation = signs[1:] @ signs[:-1] / len(steps)
    return clear * median, (correlation > 2 / np.sqrt(len(steps))) * np.sin(np.pi * correlation / 2)


def replicates(x, scheme, weights, seed, count):
    """Of a series that has no jumps, spikes or shocks."""
    drift, momentum = drift_and_momentum(np.diff(x)) if scheme == "wild" else (0, 0)
    residuals = lfilter([1, -momentum], [1], np.diff(x) - drift)
    for b in range(count):
        drawn = innovations(Stream(seed, b), residuals, len(x) - 1, scheme, weights)
        yield np.r_[0, drift + lfilter([1], [1, -momentum], drawn)].cumsum()


def largest(x, lags, window, stop, start=0):
    """Some replicates of the default test with a seed of 0, whatever outliers the series has."""

    def gsadf(path):
        return np.nanmax(sequence(path, "gsadf", lags, window))

    plain = x - terms(*best_walk(x), "shift", "shock")
    excess = max(gsadf(x) - gsadf(plain), 0) if (plain != x).any() else 0
    paths = list(replicates(plain, "wild", "rademacher", 0, stop))[start:]
    return [gsadf(path) + excess for path in paths]
