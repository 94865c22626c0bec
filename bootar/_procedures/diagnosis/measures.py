"""What the diagnosis measures of one series without a bootstrap."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bootar._engine import Poll
from bootar._kernels import shapes
from bootar._types import Floats

_SHIFT, _KINK = 1, 2  # as in _kernels/shapes.pxd
_SHAPES = (
    (False, 0),
    (True, 0),
    (False, _SHIFT),
    (True, _SHIFT),
    (True, _KINK),
    (True, _SHIFT | _KINK),
)
# A date is the best of many, so it costs more than an ordinary parameter.
_DATE_COST = 1.5

# A series that grows throughout gets logarithms if its noise follows even this power of its level:
# economies grow calmer as they grow, and growth still compounds.
_POWER_IN_GROWTH = 0.7
_WIDE_RANGE = 1.5
_LAGS = 3
_BRIEF = 3  # steps


class Shape(NamedTuple):
    """What a series is stationary around."""

    score: float  # BIC
    values: Floats
    trending: bool
    shifts: bool
    bends: bool
    date: int  # the place of the last value before the break, or -1


def best_shape(levels: Floats, poll: Poll) -> Shape:
    """By BIC, for an autoregression around each. The levels are scaled to about 1."""
    found = []
    for trending, kind in _SHAPES:
        values = np.empty(len(levels))
        score, date = shapes.fit(levels, trending, kind, values, poll)
        score += (trending + kind.bit_count() + _DATE_COST * bool(kind)) * math.log(len(levels))
        found.append(Shape(score, values, trending, bool(kind & _SHIFT), bool(kind & _KINK), date))
    return min(found, key=lambda shape: shape.score)


def is_intermittent(levels: Floats) -> bool:
    """Whether half the values are the lowest, and it leaves that only briefly."""
    floor = np.count_nonzero(levels == levels.min())
    return bool(2 * floor >= len(levels)) and half_life(levels - levels.mean()) <= _BRIEF


def intermittent_shape(levels: Floats) -> Shape:
    """A mean, or a shift if lumps change their frequency. Least squares would fit single lumps."""
    length, lumps = len(levels), np.cumsum(levels > levels.min())

    def deviance(hits: Any, dates: Any) -> Any:
        parts = (part * np.log(np.maximum(part, 1) / dates) for part in (hits, dates - hits))
        return -2 * sum(parts)

    before = np.arange(margin := max(length // 10, 3), length - margin + 1)
    split = deviance(lumps[before - 1], before)
    split += deviance(lumps[-1] - lumps[before - 1], length - before)
    if deviance(lumps[-1], length) - split.min() <= (1 + _DATE_COST) * math.log(length):
        return Shape(-math.inf, np.full(length, levels.mean()), False, False, False, -1)
    old = int(before[split.argmin()])
    means = np.repeat([levels[:old].mean(), levels[old:].mean()], [old, length - old])
    return Shape(-math.inf, means, False, True, False, old - 1)


def walk_score(levels: Floats, jumps: Floats, poll: Poll) -> float:
    """The BIC of the best walk with those jumps: with no drift, a drift, or one that changes."""
    steps, cost = np.diff(levels) - jumps[1:], math.log(len(levels))
    centred, drift = steps - steps.mean(), np.empty(len(steps))
    shapes.fit(steps, False, _SHIFT, drift, poll)
    score = min(
        shapes.score_walk(steps, poll),
        shapes.score_walk(centred, poll) + cost,
        shapes.score_walk(steps - drift, poll) + (2 + _DATE_COST) * cost,
    )
    return score + int(np.count_nonzero(jumps)) * (1 + _DATE_COST) * cost


def _innovations(values: Floats) -> Floats:
    """Of a short autoregression with a constant."""
    rows = sliding_window_view(values, _LAGS + 1)
    rows = rows - rows.mean(axis=0)
    lags, target = rows[:, :-1], rows[:, -1]
    return np.asarray(target - lags @ np.linalg.lstsq(lags, target, rcond=None)[0])


def weigh_logs(values: Floats) -> tuple[float, bool]:
    """For positive values: the log likelihood that logarithms gain, and whether they matter.

    The likelihood is Laplace's, in which a few outliers count for little. Logarithms matter if
    the level, and not just the noise, ranges widely.
    """
    logs = np.log(values) - math.log(values.max())
    fifths = [float(part.mean()) for part in np.array_split(logs, 5)]
    power = _POWER_IN_GROWTH if fifths == sorted(fifths) else 1
    level = (logs[_LAGS:] + logs[_LAGS - 1 : -1]) / 2
    with np.errstate(divide="ignore", under="ignore"):
        constant = np.log(np.abs(_innovations(np.exp(logs))).mean())
        growing = np.log((np.abs(_innovations(logs)) * np.exp((1 - power) * level)).mean())
    gain = len(level) * (float(constant) - float(growing) - power * float(level.mean()))
    return gain, max(fifths) - min(fifths) > math.log(_WIDE_RANGE)


def season_change(levels: Floats, period: int) -> tuple[float, float]:
    """A normal score and its p-value, for the correlation that fixed means leave a season apart."""
    e = _innovations(levels)
    if not (total := float(e @ e)):
        return 0.0, 1.0
    # Taking out each season's mean makes the correlation negative by about period / n.
    pairs = len(e) - period
    score = (float(e[period:] @ e[:-period]) / total * len(e) + period) / math.sqrt(pairs)
    return score, math.erfc(score / math.sqrt(2)) / 2


def half_life(deviations: Floats) -> int:
    """The first lag at which their autocorrelation is below a half."""
    spectrum = np.abs(np.fft.rfft(deviations, 2 * len(deviations))) ** 2
    products = np.fft.irfft(spectrum)
    return int(np.argmax(products < products[0] / 2))
