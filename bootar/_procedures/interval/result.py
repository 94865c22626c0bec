"""A confidence interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from bootar._results.base import TREND_NAMES, Result
from bootar._results.notes import Note, caption
from bootar._results.plotting import OBSERVED, SIMULATED, axes, finish
from bootar._results.report import Report, number, percent
from bootar._types import Axes, Flags, Floats


class Intervals:
    """A value for each series of a batch, NaN for those with a problem."""

    def __init__(self, count: int) -> None:
        self.estimate, self.low, self.high = np.full((3, count), np.nan)
        self.median_unbiased, self.order, self.failed_share = np.full((3, count), np.nan)
        # The grid's, for a batch of one: see IntervalResult.
        self.curves: Floats | None = None
        self.crossings: Floats | None = None
        self.noted: dict[str, Flags] = {}
        self.notes: Callable[[], tuple[Note, ...]] = tuple  # for a batch of one


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class IntervalResult(Result):
    """The outcome of `confidence_interval`. It unpacks as ``low, high``.

    Attributes
    ----------
    estimate, low, high : float
        The point estimate and the interval's ends. The grid allows for the estimate's bias, so
        near a unit root the estimate can lie below its interval.
    median_unbiased : float or None
        The value at which the observed statistic is the median one; for the grid only.
    order : int
        The AR order.
    parameter, method, confidence_level
        What was asked for.
    n_resamples, n_failed, seed, name
        As in `UnitRootResult`; for the grid, at the candidate inside it that lost the most.
    """

    parameter: str
    method: str
    confidence_level: float
    estimate: float
    low: float
    high: float
    median_unbiased: float | None
    order: int
    # The grid's rows of candidate, statistic and three quantiles, and where those cross.
    _curves: Floats | None
    _crossings: Floats | None

    def __iter__(self) -> Iterator[float]:
        return iter((self.low, self.high))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the statistic crossing its quantile curves or, without a grid, the interval."""
        if self._curves is None or self._crossings is None:
            return _draw_interval(self, self._title(), ax)
        return _draw_grid(self, self._curves, self._crossings, self._title(), ax)

    def _title(self) -> str:
        subject = self.parameter.replace("_", "-")
        return self._titled(f"{percent(self.confidence_level)} interval for the {subject}")

    def _report(self) -> Report:
        facts = [
            ("Method", "grid bootstrap" if self.method == "grid" else self.method),
            ("Order", self._chosen(self.order)),
            ("Trend", TREND_NAMES[self._options["trend"]]),
            *self._resampling_facts(),
            ("Estimate", number(self.estimate)),
        ]
        if self.median_unbiased is not None:
            facts.append(("Median-unbiased", number(self.median_unbiased)))
        facts.append(("Interval", f"{number(self.low)} to {number(self.high)}"))
        return Report(self._title(), facts, self._notes())

    def _notes(self) -> list[str]:
        if self.parameter == "mean":
            return ["The interval assumes that the series is stationary."]
        if self.parameter == "persistence":
            where = "includes" if self.low <= 1 <= self.high else "excludes"
            driftless = self._options.get("null_model") != "matched"
            caution = self._drift_caution() if self.low > 1 and driftless else []
            return [f"The interval {where} a unit root.", *caution]
        notes = ["The half-life is in observations."]
        if math.isinf(self.high):
            notes.append("It has no upper bound: shocks may never fade.")
        if self.order > 1:
            notes.append("Beyond order 1 it is an approximation, from the sum of the coefficients.")
        return [" ".join(notes)]


def _draw_grid(
    result: IntervalResult, curves: Floats, ends: Floats, title: str, ax: Axes | None
) -> Axes:
    """Always against the persistence, where a half-life's interval is found too."""
    ax = axes(ax)
    candidates, statistic, upper, median, lower = curves.T
    ax.axvspan(ends[0], ends[2], color=SIMULATED, alpha=0.15, label="interval")
    tail = (1 - result.confidence_level) / 2
    label = f"bootstrap {percent(tail)} and {percent(1 - tail)} quantiles"
    ax.plot(candidates, upper, ".-", color=SIMULATED, label=label)
    ax.plot(candidates, lower, ".-", color=SIMULATED)
    ax.plot(candidates, median, "--", color=SIMULATED, label="bootstrap median")
    ax.plot(candidates, statistic, color=OBSERVED, linewidth=2, label="t-ratio")
    # The candidate at 1 may be far from all the others.
    margin = 0.3 * (ends[2] - ends[0]) or 0.01
    ax.set_xlim(max(ends[0] - margin, candidates[0]), min(ends[2] + margin, candidates[-1]))
    ax.set_ylim(lower.min() - 1, upper.max() + 2.5)
    return finish(ax, title, "candidate persistence" + caption(result.notes), "t-ratio")


def _draw_interval(result: IntervalResult, title: str, ax: Axes | None) -> Axes:
    ax = axes(ax)
    values = np.array([result.low, result.high, result.estimate])
    edge = 2 * values[np.isfinite(values)].max(initial=1)
    low, high, estimate = np.where(np.isfinite(values), values, edge)
    label = f"{result.method}: {number(result.low)} to {number(result.high)}"
    ax.plot([low, high], [0, 0], color=SIMULATED, linewidth=3, label=label)
    if np.isinf(result.high):
        ax.plot([high], [0], ">", color=SIMULATED, markersize=10)
    ax.plot([estimate], [0], "o", color=OBSERVED, label=f"estimate: {number(result.estimate)}")
    ax.set_yticks([])
    return finish(ax, title, result.parameter.replace("_", "-"), "")
