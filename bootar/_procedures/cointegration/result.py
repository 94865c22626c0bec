"""The result of a cointegration test."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bootar._input.dates import show
from bootar._options import TRENDS
from bootar._procedures.cointegration.mackinnon import SURFACES
from bootar._results.base import TREND_NAMES
from bootar._results.labels import distinct_keys
from bootar._results.notes import caption
from bootar._results.plotting import REFERENCE, SIMULATED, axes, finish, positions
from bootar._results.report import Report, number
from bootar._results.test import TestResult
from bootar._types import Axes, Column, Floats, Labels


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CointegrationResult(TestResult):
    """The outcome of `cointegration_test`.

    Attributes
    ----------
    statistic : float
        The Dickey-Fuller t-ratio of the spread; in a symmetric test, the least of all the turns'.
    pvalue : float
        The probability, with no cointegration, of a statistic at least as low.
    half_life : float
        The steps in which the spread closes half its distance from its mean, by the largest AR
        root of its stationary ARMA fit, which noise does not shorten. It means little unless the
        test rejects, and falls short unless the data span some twenty half-lives.
    r_squared : float
        The share of the variance of `y`, less its deterministic terms, that `x` explains.
    lags, nobs : int
        The lagged differences and the rows of the regression that gave the statistic.
    pvalue_se, null_distribution, n_resamples, n_failed, seed, name, notes
        As in `UnitRootResult`.
    """

    lags: int
    nobs: int
    half_life: float
    r_squared: float
    _coefficients: Floats
    _names: Labels
    _spread: Floats
    _index: Labels

    @property
    def coefficients(self) -> Column:
        """Those of the regressors, then ``const`` and ``trend``, which counts the rows from 1.

        In `to_dict`, a regressor whose name is taken has a suffix, as in ``"const.1"``.
        """
        return pd.Series(self._coefficients, self._names, name="coefficient", copy=True)

    @property
    def spread(self) -> Column:
        """The residuals of the relation, on the dates that were used."""
        return pd.Series(self._spread, self._index, name="spread", copy=True)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the spread, with a band of two standard deviations."""
        ax, dates = axes(ax), positions(self._index)
        dates = np.arange(len(self._spread)) if dates is None else dates
        largest = np.abs(self._spread).max()
        band = 2 * largest * math.sqrt(np.mean((self._spread / largest) ** 2))
        ax.axhspan(-band, band, color=SIMULATED, alpha=0.12, lw=0, label="2 standard deviations")
        ax.axhline(0, color=REFERENCE, linewidth=0.8)
        verdict = "cointegrated" if self.reject() else "no cointegration found"
        label = f"spread: {verdict} (p {'<' if self._is_bound() else '='} {self.pvalue:.3g})"
        ax.plot(dates, self._spread, color=SIMULATED, linewidth=1.2, label=label)
        return finish(ax, self._title(), caption(self.notes).strip(), "spread")

    def _details(self) -> dict[str, Any]:
        terms = list(self._names[self._regressors :])
        keys = distinct_keys(self._names[: self._regressors], taken=terms) + terms
        return super()._details() | {
            "coefficients": dict(zip(keys, self._coefficients, strict=True)),
            "index": list(self._index.astype(str)),
            "spread": self._spread,
        }

    @property
    def _regressors(self) -> int:
        return len(self._names) - TRENDS[self._options["trend"]]

    def _beyond_table(self) -> bool:
        surface = SURFACES[self._options["trend"]][self._regressors - 1]
        return surface.is_bound(self.statistic, self.pvalue)

    def _title(self) -> str:
        others = ", ".join(map(str, self._names[: self._regressors]))
        others = others if self._regressors <= 3 else f"{self._regressors} series"
        return f"Cointegration test: {self.name or 'y'} on {others}"

    def _report(self) -> Report:
        finite = math.isfinite(self.half_life)
        symmetric = self._options.get("symmetric")  # absent from results stored in format 2
        facts = [
            ("Null hypothesis", "no cointegration: the spread has a unit root"),
            ("Trend", TREND_NAMES[self._options["trend"]]),
            ("Lags", self._chosen(self.lags)),
            ("Observations", f"{self.nobs:,}"),
            ("Shared dates", f"{show(self._index[0])} to {show(self._index[-1])}"),
            *self._resampling_facts(),
            ("Half-life", f"{self.half_life:,.1f} steps" if finite else "infinite"),
            *self._test_facts(f"{'least ' if symmetric else ''}Engle-Granger t-ratio", "MacKinnon"),
        ]
        rows = [[str(n), number(c)] for n, c in zip(self._names, self._coefficients, strict=True)]
        verdict = ["Verdict: no cointegration found at the 5% level.", *self._too_few()]
        if self.reject() and any(note.code == "stationary" for note in self.notes):
            verdict = [
                "Verdict: none. The test rejects, but a stationary series can do that alone."
            ]
        elif self.reject():
            verdict = ["Verdict: cointegrated at the 5% level, if each series has a unit root."]
            if self.r_squared < 0.5:
                verdict.append(
                    f"But x explains only {self.r_squared:.0%} of y, which may be stationary by "
                    "itself. Check that with unit_root_test."
                )
        return Report(self._title(), facts, verdict, [["", "coefficient"], *rows])
