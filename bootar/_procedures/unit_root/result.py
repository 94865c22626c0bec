"""The result of a unit-root test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bootar._procedures.unit_root.mackinnon import SURFACES
from bootar._results.base import TREND_NAMES
from bootar._results.labels import spoken_label, stored_label
from bootar._results.report import Report, number, shortened
from bootar._results.test import TestResult
from bootar._types import Floats

BREAK_NAMES = {"level": "level", "trend": "slope", "both": "level and slope"}
_COMPONENT_FIELDS = ("test", "statistic", "lags", "pvalue")
_STATISTICS = {"t": "t-ratio", "coefficient": "normalised coefficient", "z": "z-ratio"}
_ALTERNATIVES = {
    "stationary": "stationary",
    "explosive": "explosive",
    "two-sided": "stationary or explosive",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class UnitRootResult(TestResult):
    """The outcome of `unit_root_test` or of a panel test.

    Attributes
    ----------
    statistic : float
        The test statistic. For a union, the most extreme scaled one; for a panel, the mean.
    pvalue : float
        The probability, under a unit root, of a statistic at least as extreme.
    pvalue_se : float
        The p-value's Monte Carlo standard error; 0 for the asymptotic method.
    lags : int
        The lagged differences: a union's leading component's, or a panel's largest.
    nobs : int
        The rows of the regression; for a panel, their total.
    persistence : float
        The estimated sum of the AR coefficients; for a panel, the mean.
    null_distribution : ndarray
        The statistic of each replicate, in order. Empty for the asymptotic method. Under the
        matched null they may be good to only two decimals; the p-value is not affected.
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
    persistence: float
    _components: tuple[tuple[str, float, int, float], ...]
    _break_date: Any = None

    @property
    def break_date(self) -> Any:
        """With `breaks`, the last label of the old regime; otherwise None.

        It is where the t-ratio is least, which estimates a break only if the test rejects.
        """
        return self._break_date

    @property
    def components(self) -> pd.DataFrame:
        """A row for each test of a union, or series of a panel; otherwise no rows."""
        return pd.DataFrame(list(self._components), columns=_COMPONENT_FIELDS).set_index("test")

    def _details(self) -> dict[str, Any]:
        components = [dict(zip(_COMPONENT_FIELDS, c, strict=True)) for c in self._components]
        dated = {"break_date": stored_label(self.break_date)} if "breaks" in self._options else {}
        return super()._details() | {"components": components} | dated

    def _limit(self) -> tuple[Floats, Floats]:
        return SURFACES[self._options["trend"]].curve(-5.5, 3.5)

    def _beyond_table(self) -> bool:
        return SURFACES[self._options["trend"]].is_bound(self.statistic, self.pvalue)

    def _title(self) -> str:
        if count := self._options.get("n_series"):
            return f"Panel unit-root test of {count} series"
        kind = "Union unit-root test" if self._components else "Unit-root test"
        return self._titled(kind)

    def _report(self) -> Report:
        options = self._options
        trends, detrends = np.atleast_1d(options["trend"]), np.atleast_1d(options["detrend"])
        terms = "; ".join(TREND_NAMES[trend] for trend in trends)
        if options["detrend"] != "ols":
            terms += f" (by {' and '.join(way.upper() for way in detrends)})"
        if options.get("seasonal"):
            terms += ", less the seasons"
        statistic = _STATISTICS[options["statistic"]]
        if len(trends) * len(detrends) > 1:
            statistic = f"most extreme scaled {statistic}"
        null = "a unit root" if options["root"] == 1 else "a root of -1"
        alternative = _ALTERNATIVES[options["alternative"]]
        lags = self._chosen(self.lags)
        if "n_series" in options:
            statistic, null, lags = f"mean {statistic}", f"{null} in every series", f"up to {lags}"
            alternative = f"some series are {alternative}"
        dated = []
        if breaks := options.get("breaks"):
            alternative += f" around a line, with one break in {BREAK_NAMES[breaks]}"
            statistic = "least t-ratio over the break's date"
            dated = [("Break", f"after {spoken_label(self.break_date)}")]
        facts = [
            ("Null hypothesis", null),
            ("Alternative", alternative),
            ("Trend", terms),
            *dated,
            ("Lags", lags),
            ("Observations", f"{self.nobs:,}"),
            *self._resampling_facts(),
            ("Persistence", number(self.persistence)),
            *self._test_facts(statistic, "MacKinnon"),
        ]
        rows = [[name, number(t), str(p), f"{pv:.4f}"] for name, t, p, pv in self._components]
        table = [["", "statistic", "lags", "p-value"], *shortened(rows)] if rows else []
        return Report(self._title(), facts, self._verdict(), table)

    def _verdict(self) -> list[str]:
        if self.reject():
            upper = self._options["alternative"] != "stationary" and self.statistic > -1
            driftless = self._options["root"] == 1 and self._options.get("null_model") != "matched"
            caution = self._drift_caution() if upper and driftless else []
            return ["Verdict: unit root rejected at the 5% level.", *caution]
        return ["Verdict: unit root not rejected at the 5% level.", *self._too_few()]
