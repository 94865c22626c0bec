import numpy as np

from tests.twins.draws import Stream
from tests.twins.unit_root import TERMS, choose_lags, deterministic, dickey_fuller, least_squares


def spread_of(levels, trend):
    """`levels` has a column for each variable, the dependent one first."""
    line = deterministic(np.arange(len(levels)), TERMS[trend])
    return least_squares(np.column_stack([levels[:, 1:], line]), levels[:, 0]).residuals


def statistic(levels, trend, max_lags, criterion):
    spread = spread_of(levels, trend)
    lags = choose_lags(spread, 0, max_lags, criterion) if criterion else max_lags
    fit = dickey_fuller(spread, 0, lags)
    return fit.gamma / (fit.sigma * fit.unit_error)


def vector_sieve(levels, trend):
    """The coefficients and residuals. Yule and Walker's fit is least squares padded with zeros."""
    steps = np.diff(levels, axis=0)
    steps -= steps.mean(axis=0)
    size, variables = steps.shape
    most = min(len(levels) // (5 * variables), 4)
    lagged = np.hstack([np.pad(steps, ((lag, most - lag), (0, 0))) for lag in range(most + 1)])
    target, lagged = lagged[:, :variables], lagged[:, variables:]
    spread = np.pad(spread_of(levels, trend)[:-1], (0, most))

    def bic(order):
        left = least_squares(np.column_stack([spread, lagged[:, : order * variables]]), target)
        penalty = order * variables**2 * np.log(size) / size
        return np.linalg.slogdet(left.residuals.T @ left.residuals)[1] + penalty

    if not (order := min(range(most + 1), key=bic)):
        return np.empty((0, variables)), steps
    fit = least_squares(lagged[:, : order * variables], target)
    return fit.coefficients, fit.residuals[:size]


def replicates(levels, trend, weights, seed, count):
    coefficients, residuals = vector_sieve(levels, trend)
    size, variables = residuals.shape
    for b in range(count):
        steps = residuals * Stream(seed, b).multipliers(weights, size)[:, None]
        recent = np.zeros(len(coefficients))
        for t in range(size):
            steps[t] += recent @ coefficients
            recent = np.r_[steps[t], recent][:-variables]
        yield np.vstack([levels[0], steps]).cumsum(axis=0)
