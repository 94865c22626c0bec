"""MacKinnon's (1994) approximation to the asymptotic distribution of the Dickey-Fuller t-ratio.

The coefficients are his, for one series, as statsmodels tabulates them.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from bootar._kernels import surfaces
from bootar._types import Floats


class Surface(NamedTuple):
    """The normal score of a t-ratio is a polynomial, one on each side of `switch`."""

    lowest: float
    switch: float
    highest: float
    left: tuple[float, float, float]
    right: tuple[float, float, float, float]

    def pvalues(self, statistics: Floats, alternative: str) -> Floats:
        """Beyond the range, a small p-value is the one at its end: a bound, and never 0."""
        out = np.empty(len(statistics))
        surfaces.fill_pvalues(statistics, self, alternative, out)
        return out

    def is_bound(self, statistic: float, pvalue: float) -> bool:
        return pvalue < 1 and not self.lowest <= statistic <= self.highest

    def curve(self, low: float, high: float) -> tuple[Floats, Floats]:
        """Some statistics, and the probability below each."""
        edges = np.linspace(low, high, 46)
        edges = edges[edges <= self.highest]
        return edges, self.pvalues(edges, "stationary")


# His range for "n" has no upper end; this one is where the p-value nears the smallest number.
SURFACES = {
    "n": Surface(
        -19.04, -1.04, 10.0, (0.6344, 1.2378, 0.032496), (0.4797, 0.93557, -0.06999, 0.033066)
    ),
    "c": Surface(
        -18.83, -1.61, 2.74, (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)
    ),
    "ct": Surface(
        -16.18, -2.89, 0.7, (3.2512, 1.6047, 0.049588), (2.5261, 0.61654, -0.37956, -0.060285)
    ),
}


@cache
def critical_value(surface: Surface, level: float, upper: bool) -> float:
    """The p-value's own inverse. adfuller prints other tables, which can contradict its p-value."""
    low, high = -10.0, 10.0
    for _ in range(60):
        middle = (low + high) / 2
        below = surface.pvalues(np.array([middle]), "stationary")[0]
        low, high = (middle, high) if below < (1 - level if upper else level) else (low, middle)
    return high
