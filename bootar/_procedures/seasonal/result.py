"""The result of a seasonal unit-root test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from bootar._results.base import TREND_NAMES
from bootar._results.report import Report, number, shortened
from bootar._results.test import TestResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SeasonalResult(TestResult):
    """The outcome of `seasonal_unit_root_test`.

    Attributes
    ----------
    statistic : float
        The F statistic of all the seasonal frequencies together.
    pvalue : float
        The probability, with a unit root at each of them, of a statistic at least as large.
    pvalue_se : float
        The p-value's Monte Carlo standard error.
    seasonal_differences : int
        1 if, at the 5% level, the joint test does not reject or most seasonal frequencies' own
        tests do not; otherwise 0.
    period : int
        The observations in a season.
    lags : int
        The lagged seasonal differences.
    nobs : int
        The rows of the regression.
    null_distribution : ndarray
        The joint statistic of each replicate, in order.
    n_resamples, n_failed : int
        The replicates that were used, and the singular ones that were left out.
    seed : int
        Pass it as `rng` to repeat the run.
    name : str or None
        The series' name.
    notes : tuple of Note
        What was found in the series that bears on the answer.
    """

    seasonal_differences: int
    period: int
    lags: int
    nobs: int
    _frequencies: tuple[tuple[float, float], ...]

    @property
    def frequencies(self) -> pd.DataFrame:
        """The ``statistic`` and ``pvalue`` at 0 to ``period // 2`` cycles a season.

        At 0, the ordinary unit root, and at half the period the statistic is a t-ratio that
        rejects when low. The others are F statistics.
        """
        table = pd.DataFrame(list(self._frequencies), columns=["statistic", "pvalue"])
        return table.rename_axis("cycles")

    def _details(self) -> dict[str, Any]:
        return super()._details() | {
            "frequencies": self.frequencies.reset_index().to_dict("records")
        }

    def _title(self) -> str:
        return self._titled("Seasonal unit-root test")

    def _report(self) -> Report:
        means = ", with seasonal means" if self._options["seasonal"] else ""
        facts = [
            ("Null hypothesis", "a unit root at every seasonal frequency"),
            ("Alternative", "some of them have none"),
            ("Period", str(self.period)),
            ("Trend", TREND_NAMES[self._options["trend"]] + means),
            ("Lags", self._chosen(self.lags)),
            ("Observations", f"{self.nobs:,}"),
            *self._resampling_facts(),
            *self._test_facts("HEGY, joint F"),
        ]
        rows = [
            [str(cycles), "F" if 2 * cycles % self.period else "t", number(value), f"{pvalue:.4f}"]
            for cycles, (value, pvalue) in enumerate(self._frequencies)
        ]
        table = [["Cycles a season", "", "statistic", "p-value"], *shortened(rows, 14)]
        return Report(self._title(), facts, self._verdict(), table)

    def _verdict(self) -> list[str]:
        difference = f"Take a seasonal difference, diff({self.period})."
        if not self.reject():
            verdict = "Verdict: seasonal unit roots not rejected at the 5% level."
            return [verdict, *(self._too_few() or [difference])]
        verdict = "Verdict: seasonal unit roots rejected at the 5% level"
        if self.seasonal_differences:
            return [f"{verdict} jointly, but not at most frequencies.", difference]
        return [f"{verdict}.", "No seasonal difference is needed."]
