"""A confidence interval."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bootar._results import plotting
from bootar._results.base import TREND_NAMES, Result
from bootar._results.report import Report, number, percent
from bootar._types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
            return plotting.interval(self, self._title(), ax)
        return plotting.grid(self, self._curves, self._crossings, self._title(), ax)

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
            caution = self._drift_caution() if self.low > 1 else []
            return [f"The interval {where} a unit root.", *caution]
        notes = ["The half-life is in observations."]
        if math.isinf(self.high):
            notes.append("It has no upper bound: shocks may never fade.")
        if self.order > 1:
            notes.append("Beyond order 1 it is an approximation, from the sum of the coefficients.")
        return [" ".join(notes)]
