"""Random series whose truth is known. Each has its own parameters, so there is no list to tune to.

No method can tell a faint walk from none, or a slow return from none. So below the frequency
`visible(n)` a walk outweighs the rest of its series, and a stationary spectrum is nearly flat.
"""

import numpy as np
import pandas as pd
from scipy.signal import freqz, lfilter

BURN_IN = 200
DAYS = {"day": 1, "week": 7, "year": 365.25}
SEASONS = dict.fromkeys(["QS", "MS", "W"], ("year",)) | {"D": ("week", "year")}
SEASONS |= dict.fromkeys(["h", "30min"], ("day", "week"))


def visible(n):
    """In radians a step."""
    return max(2 * np.sqrt(n), 20) / n


def _stable_polynomial(rng, lowest, highest):
    """Of degree 0 to 2, from partial autocorrelations in this range."""
    coefficients = np.zeros(0)
    for partial in rng.uniform(lowest, highest, rng.integers(3)):
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
    return np.append(1, -coefficients)


def _low_spectrum(ma, ar, n):
    _, response = freqz(ma, ar, np.linspace(0, visible(n), 20))
    return np.abs(response) ** 2


def _arma_path(rng, ma, ar, n):
    return lfilter(ma, ar, rng.standard_normal(BURN_IN + n))[BURN_IN:]


def _walk_plus(rng, ar, n):
    """The autoregression is at most as loud as leaves the walk visible."""
    loudest = _low_spectrum([1, -1], ar, n).max()
    walk = rng.standard_normal(n).cumsum()
    return walk + np.sqrt(rng.uniform(0.1, 1) / loudest) * _arma_path(rng, [1], ar, n)


def _random_arma(rng, n, highest_ma, acceptable):
    while True:
        ar, ma = _stable_polynomial(rng, -0.7, 0.7), _stable_polynomial(rng, -0.7, highest_ma)
        if acceptable(_low_spectrum(ma, ar, n)):
            return _arma_path(rng, ma, ar, n)


def arima(rng, n):
    return _random_arma(rng, n, 0.9, lambda spectrum: spectrum.max() < 2 * spectrum[0]).cumsum()


def walk_and_noise(rng, n):
    return _walk_plus(rng, [1, -rng.uniform(-0.3, 0.7)], n)


def walk_and_cycle(rng, n):
    radius, length = rng.uniform(0.6, 0.9), rng.uniform(4, 20)
    return _walk_plus(rng, [1, -2 * radius * np.cos(2 * np.pi / length), radius**2], n)


def arma(rng, n):
    return _random_arma(rng, n, 0.7, lambda spectrum: spectrum[-1] > 0.75 * spectrum[0])


def persistent(rng, n):
    slow, quick = max(1 - visible(n) * rng.uniform(1, 2), 0.3), rng.uniform(-0.3, 0.3)
    return _arma_path(rng, [1], np.convolve([1, -slow], [1, -quick]), n)


def persistent_and_noise(rng, n):
    signal = persistent(rng, n)
    return signal + rng.uniform(0.2, 1) * signal.std() * rng.standard_normal(n)


WALKS = {"arima": arima, "walk + noise": walk_and_noise, "walk + cycle": walk_and_cycle}
STATIONARY = {"arma": arma, "persistent": persistent, "persistent + noise": persistent_and_noise}

# The length, frequency and extras of each column of the families' tables.
CELLS = {
    "n = 100": (100, "MS", False),
    "n = 300": (300, "MS", False),
    "n = 1,000": (1000, "MS", False),
    "240 months": (240, "MS", True),
    "1,100 days": (1100, "D", True),
    "1,000 hours": (1000, "h", True),
}


def _days_since_first(dates):
    return np.asarray((dates - dates[0]) / pd.Timedelta(days=1))


def season(rng, dates, name):
    """A smooth or a ragged pattern, with a deviation of 1."""
    if name == "year" and (dates.day == 1).all():
        turns = dates.month.to_numpy() / 12
    else:
        turns = _days_since_first(dates) / DAYS[name]
    smoothness, pattern = rng.uniform(0.5, 2.5), np.zeros(len(dates))
    for harmonic in range(1, 7):
        amplitude, phase = rng.normal() * harmonic**-smoothness, rng.random()
        pattern += amplitude * np.cos(2 * np.pi * (harmonic * turns + phase))
    return (pattern - pattern.mean()) / pattern.std()


def with_extras(rng, values, dates, freq):
    """Seasons, typos, a fading crash and a multiplicative scale, each by its own chance."""
    n, rows, step = len(values), np.arange(len(values)), np.diff(values).std()
    for name in SEASONS[freq]:
        if _days_since_first(dates)[-1] > 2.5 * DAYS[name] and rng.random() < 0.6:
            values = values + step * rng.uniform(1, 5) * season(rng, dates, name)
    for _ in range(rng.choice([0, 0, 1, 3])):
        typo = rows == rng.integers(n)
        values = values + typo * step * rng.choice([-1, 1]) * rng.uniform(6, 30)
    if rng.random() < 0.25:
        since = rows - rng.integers(n // 10, n)
        size, decay = step * rng.uniform(8, 30), rng.uniform(0.5, 0.85)
        values = values - (since >= 0) * size * decay ** np.maximum(since, 0)
    if rng.random() < 0.3:
        return 100 * np.exp(rng.uniform(1, 3) * (values - values.mean()) / np.ptp(values))
    return values + rng.choice([0, 100]) * step


def dates_of(n, freq):
    """Without a `freq`, as a file's are."""
    return pd.DatetimeIndex(pd.date_range("1900-01-01", periods=n, freq=freq).to_numpy())


def sample(kind, n, count, seed, freq="MS", extras=False):
    """A series a column. `kind` is a name from WALKS or STATIONARY, or a function like theirs."""
    rng, dates = np.random.default_rng([seed, n]), dates_of(n, freq)
    make = (WALKS | STATIONARY).get(kind, kind)
    columns = []
    for _ in range(count):
        values = make(rng, n)
        columns.append(with_extras(rng, values, dates, freq) if extras else values)
    return pd.DataFrame(np.column_stack(columns), dates)
