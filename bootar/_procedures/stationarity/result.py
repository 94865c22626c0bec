"""The result of a stationarity test."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bootar._procedures.stationarity import limit
from bootar._results.base import TREND_NAMES
from bootar._results.report import Report
from bootar._results.test import TestResult
from bootar._types import Floats


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StationarityResult(TestResult):
    """The outcome of `stationarity_test`.

    Attributes
    ----------
    statistic : float
        The KPSS statistic. Large values speak against stationarity.
    pvalue : float
        The probability, for a stationary series, of a statistic at least as large.
    pvalue_se : float
        The p-value's Monte Carlo standard error; 0 for the asymptotic method.
    lags : int
        The bandwidth of the long-run variance.
    nobs : int
        The observations.
    null_distribution : ndarray
        The statistic of each replicate, in order. Empty for the asymptotic method.
    n_resamples, n_failed : int
        The replicates that were used, and the singular ones that were left out.
    seed : int or None
        Pass it as `rng` to repeat the run.
    name : str or None
        The series' name.
    notes : tuple of Note
        What was found in the series that bears on the answer.
    """

    lags: int
    nobs: int

    def _limit(self) -> tuple[Floats, Floats]:
        trend = self._options["trend"]
        edges = np.linspace(0, limit.critical_value(trend, 0.001), 121)
        return edges, 1 - limit.pvalues(edges, trend)

    def _beyond_table(self) -> bool:
        return self.pvalue <= limit.SMALLEST_PVALUE

    def _title(self) -> str:
        return self._titled("Stationarity test")

    def _report(self) -> Report:
        options = self._options
        null = "stationary around a line" if options["trend"] == "ct" else "stationary"
        means = ", less the seasons" if options["seasonal"] else ""
        facts = [
            ("Null hypothesis", null),
            ("Alternative", "a unit root"),
            ("Trend", TREND_NAMES[options["trend"]] + means),
            ("Lags", f"{self.lags} ({'automatic' if options['lags'] is None else 'fixed'})"),
            ("Observations", f"{self.nobs:,}"),
            *self._resampling_facts(),
            *self._test_facts("KPSS", "exact limit"),
        ]
        if self.reject():
            others = "A break" if options["trend"] == "ct" else "A trend or a break"
            verdict = [
                "Verdict: stationarity rejected at the 5% level.",
                f"{others} does that as well as a unit root; diagnose() tells them apart.",
            ]
        else:
            verdict = ["Verdict: stationarity not rejected at the 5% level.", *self._too_few()]
        return Report(self._title(), facts, verdict)
