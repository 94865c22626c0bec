"""The trial series: walks and stationary series with what real data have. A row is a series.

``trial("one spike", rng, count, n, size=10, place=0.3)`` makes one kind, and `monthly` dates it.
`size` is in deviations of a step unless a maker says otherwise; `place` is a share of the length.
"""

from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks.designs import autoregressions, errors

MONTHS = 12


def _date(place, n):
    return min(int(place * n), n - 1)


def walk(rng, count, n, design="normal"):
    return errors(design, rng, count, n).cumsum(axis=1)


def stationary(rng, count, n, root=0.5):
    return autoregressions(rng, count, n, root)


def changing_volatility(rng, count, n, size, place):
    """The deviation is multiplied by `size` from `place` on."""
    deviations = np.where(np.arange(n) < _date(place, n), 1.0, size)
    return (rng.standard_normal((count, n)) * deviations / deviations.min()).cumsum(axis=1)


def under_noise(rng, count, n, size=3.0):
    return walk(rng, count, n) + size * rng.standard_normal((count, n))


def drifting(rng, count, n, size=0.3):
    return walk(rng, count, n) + size * np.arange(1, n + 1)


def prices(rng, count, n, growth=0.004, size=0.02):
    return 100 * np.exp(size * drifting(rng, count, n, growth / size))


def crash(rng, count, n, size=0.5, place=0.9):
    """The crash undoes the share `size` of the whole drift."""
    return drifting(rng, count, n, 1.0) - size * n * (np.arange(n) >= _date(place, n))


def late_drift(rng, count, n, size=0.7, place=0.6):
    return walk(rng, count, n) + size * np.maximum(np.arange(n) - _date(place, n), 0)


def fading_crash(rng, count, n, size=40.0, place=0.6, decay=0.75):
    since = np.arange(n) - _date(place, n)
    return walk(rng, count, n) - size * (since >= 0) * decay ** np.abs(since)


def split(rng, count, n, size=2.0, place=0.8):
    return prices(rng, count, n) / np.where(np.arange(n) < _date(place, n), 1.0, size)


def level_shift(rng, count, n, size=15.0, place=0.5, root=1.0):
    return stationary(rng, count, n, root) + size * (np.arange(n) >= _date(place, n))


def one_spike(rng, count, n, size=20.0, place=0.5, root=1.0):
    return stationary(rng, count, n, root) + size * (np.arange(n) == _date(place, n))


def scattered_spikes(rng, count, n, size=12.0, share=0.04, root=1.0):
    spikes = rng.standard_normal((count, n)) * (rng.random((count, n)) < share)
    return stationary(rng, count, n, root) + size * spikes


def zero_price(rng, count, n, place=0.5):
    return prices(rng, count, n) * (np.arange(n) != _date(place, n))


def seasonal(rng, count, n, size=3.0, period=MONTHS, root=1.0):
    pattern = rng.standard_normal((count, period))
    return stationary(rng, count, n, root) + size * pattern[:, np.arange(n) % period]


def december_peak(rng, count, n, size=10.0):
    return walk(rng, count, n) + size * (np.arange(n) % MONTHS == MONTHS - 1)


def sticky(rng, count, n, share=0.75):
    """That share of the steps is 0."""
    return (rng.standard_normal((count, n)) * (rng.random((count, n)) >= share)).cumsum(axis=1)


def sparse_counts(rng, count, n, size=0.4):
    return rng.poisson(size, (count, n)).astype(float)


def differenced(rng, count, n, root=0.0):
    return np.diff(stationary(rng, count, n + 1, root))


def twice_integrated(rng, count, n):
    return walk(rng, count, n).cumsum(axis=1)


def mixed_steps(rng, count, n, ar, ma):
    return lfilter([1], [1, -ar], errors(f"ma {ma}", rng, count, n)).cumsum(axis=1)


def fading_drift(rng, count, n, size=0.5, place=0.25):
    return walk(rng, count, n) + size * np.minimum(np.arange(n), _date(place, n))


def floored(rng, count, n, size=2.0):
    return np.maximum(walk(rng, count, n), -size)


def noisy_stationary(rng, count, n, root=0.9, ma=-0.5):
    return lfilter([1], [1, -root], errors(f"ma {ma}", rng, count, n))


def wild_stationary(rng, count, n, root=0.5):
    return lfilter([1], [1, -root], rng.standard_cauchy((count, n)))


WALKS = {
    "Gaussian": walk,
    "t(3) steps": partial(walk, design="t3"),
    "AR(0.5) steps": partial(walk, design="ar 0.5"),
    "AR(-0.5) steps": partial(walk, design="ar -0.5"),
    "MA(0.5) steps": partial(walk, design="ma 0.5"),
    "GARCH steps": partial(walk, design="garch"),
    "falling volatility": partial(changing_volatility, size=1 / 3, place=0.2),
    "rising volatility": partial(changing_volatility, size=3.0, place=0.8),
    "MA(-0.5) steps": partial(walk, design="ma -0.5"),
    "MA(-0.8) steps": partial(walk, design="ma -0.8"),
    "walk under noise": under_noise,
    "drift": drifting,
    "prices": prices,
    "drift and a crash": crash,
    "unadjusted split": split,
    "level shift": level_shift,
    "one spike": one_spike,
    "scattered spikes": scattered_spikes,
    "a zero for a price": zero_price,
    "season": seasonal,
    "December peak": december_peak,
    "sticky rate": sticky,
}
# Prices grow by a percentage, so their root is a little above 1.
FROM_PRICES = ("prices", "unadjusted split", "a zero for a price")

STATIONARY = {
    "AR(1), 0.865": partial(stationary, root=0.865),
    "AR(1), 0.5": stationary,
    "white noise": partial(stationary, root=0.0),
    "sparse counts": sparse_counts,
    "differenced white noise": differenced,
    "differenced AR(1), 0.5": partial(differenced, root=0.5),
    "GARCH returns": partial(errors, "garch"),
    "AR(1), 0.5, with the season": partial(seasonal, root=0.5),
    "AR(1), 0.5, with a spike": partial(one_spike, root=0.5),
}

# Those that the default test gets wrong too often.
HARDER = {
    "MA(-0.9) steps": partial(walk, design="ma -0.9"),
    "ARMA(0.3, -0.7) steps": partial(mixed_steps, ar=0.3, ma=-0.7),
    "ARMA(0.5, -0.8) steps": partial(mixed_steps, ar=0.5, ma=-0.8),
    "a weak drift that stops early": fading_drift,
    "a walk cut off at a floor": floored,
    "ARMA(0.9, -0.5), stationary": noisy_stationary,
    "AR(1), 0.5, Cauchy errors": wild_stationary,
}

TRIALS = WALKS | STATIONARY | HARDER
TRIALS |= {"twice integrated": twice_integrated, "a crash that fades": fading_crash}


def trial(name, rng, count, n, **parameters):
    return TRIALS[name](rng, count, n, **parameters)


@cache
def _months(count):
    return pd.date_range("1900-01-01", periods=count, freq="MS")


def monthly(rows):
    """One series as a Series, or several as a frame's columns, dated from January 1900."""
    dates = _months(np.shape(rows)[-1]).copy()
    return pd.Series(rows, dates) if np.ndim(rows) == 1 else pd.DataFrame(rows.T, dates)
