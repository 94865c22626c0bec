"""The KPSS statistic's limiting distribution, by Smirnov's formula.

The limit is the sum of chi-squares divided by the zeros of a function D. Its upper tail is an
alternating series of integrals of exp(-x u / 2) / (pi u sqrt(-D(u))) between pairs of zeros.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from bootar._types import Floats

SMALLEST_PVALUE = 1e-300
_PAIRS = 24
_CERTAIN = 0.004  # below this the tail is 1 to twelve places, and more pairs would be needed
_AT_ONCE = 256


@cache
def _quadrature(trend: str) -> tuple[Floats, Floats]:
    """Chebyshev's nodes suit the inverse square roots at the zeros."""
    rates, weights = [], []
    for k in range(1, _PAIRS + 1):
        low, high = (2 * k - 1) * np.pi, 2 * k * np.pi
        if trend == "ct":
            low = high
            for _ in range(20):  # solves tan(high / 2) = high / 2
                high = low + 2 * np.arctan(high / 2)
        count = max(160 // k, 16)
        angles = np.pi * (np.arange(count) + 0.5) / count
        root = low + (high - low) * (1 - np.cos(angles)) / 2
        if trend == "ct":
            d = 12 * (2 - root * np.sin(root) - 2 * np.cos(root)) / root**4
        else:
            d = np.sin(root) / root
        rates.append(root**2 / 2)
        weights.append(
            (-1) ** (k + 1) * (high - low) * np.sin(angles) / (count * root * np.sqrt(-d))
        )
    return np.concatenate(rates), np.concatenate(weights)


def pvalues(statistics: Floats, trend: str) -> Floats:
    rates, weights = _quadrature(trend)
    tails = np.empty(len(statistics))
    with np.errstate(under="ignore"):
        for start in range(0, len(statistics), _AT_ONCE):
            part = slice(start, start + _AT_ONCE)
            tails[part] = (np.exp(-statistics[part, None] * rates) * weights).sum(axis=1)
    return np.where(statistics < _CERTAIN, 1, np.clip(tails, SMALLEST_PVALUE, 1))


@cache
def critical_value(trend: str, level: float) -> float:
    low, high = 0.0, 4.0
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if pvalues(np.array([middle]), trend)[0] > level else (low, middle)
        )
    return high
