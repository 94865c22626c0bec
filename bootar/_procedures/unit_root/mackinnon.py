"""MacKinnon's (1994) approximation to the asymptotic distribution of the Dickey-Fuller t-ratio.

The coefficients are his, for one series, as statsmodels tabulates them.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from bootar._types import Floats


class _Surface(NamedTuple):
    """The normal score of a t-ratio is a polynomial, one on each side of `switch`."""

    lowest: float
    switch: float
    highest: float
    left: tuple[float, float, float]
    right: tuple[float, float, float, float]


_SURFACES = {
    "n": _Surface(
        -19.04, -1.04, np.inf, (0.6344, 1.2378, 0.032496), (0.4797, 0.93557, -0.06999, 0.033066)
    ),
    "c": _Surface(
        -18.83, -1.61, 2.74, (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)
    ),
    "ct": _Surface(
        -16.18, -2.89, 0.7, (3.2512, 1.6047, 0.049588), (2.5261, 0.61654, -0.37956, -0.060285)
    ),
}


def pvalues(statistics: Floats, trend: str, alternative: str) -> Floats:
    from scipy.special import ndtr

    surface = _SURFACES[trend]
    scores = np.where(
        statistics <= surface.switch,
        _polynomial(surface.left, statistics),
        _polynomial(surface.right, statistics),
    )
    scores[statistics < surface.lowest] = -np.inf
    scores[statistics > surface.highest] = np.inf
    if alternative == "two-sided":
        return np.asarray(2 * ndtr(-np.abs(scores)))
    return np.asarray(ndtr(scores if alternative == "stationary" else -scores))


def _polynomial(coefficients: tuple[float, ...], x: Floats) -> Floats:
    """Horner's rule; np.polyval's set-up would be a tenth of an asymptotic test."""
    value = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        value = (value + coefficient) * x
    return value + coefficients[0]


@cache
def critical_value(trend: str, level: float, upper: bool) -> float:
    """The p-value's own inverse. adfuller prints other tables, which can contradict its p-value."""
    low, high = -10.0, 10.0
    for _ in range(60):
        middle = (low + high) / 2
        below = pvalues(np.array([middle]), trend, "stationary")[0]
        low, high = (middle, high) if below < (1 - level if upper else level) else (low, middle)
    return high
