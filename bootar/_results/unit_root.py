"""The result of a unit-root test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from bootar._options import probability
from bootar._results import plotting
from bootar._results.base import TREND_NAMES, Result
from bootar._results.report import Report, number, percent, shortened
from bootar._types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEVELS = (0.01, 0.05, 0.10)
CriticalValue: TypeAlias = float | tuple[float, float]

_COMPONENT_FIELDS = ("test", "statistic", "lags", "pvalue")
_STATISTICS = {"t": "t-ratio", "coefficient": "normalised coefficient", "z": "z-ratio"}
_ALTERNATIVES = {
    "stationary": "stationary",
    "explosive": "explosive",
    "two-sided": "stationary or explosive",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class UnitRootResult(Result):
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
        The statistic of each replicate, in order. Empty for the asymptotic method.
    n_resamples, n_failed : int
        The replicates that were used, and the singular ones that were left out.
    seed : int or None
        Pass it as `rng` to repeat the run.
    name : str or None
        The series' name.
    """

    statistic: float
    pvalue: float
    pvalue_se: float
    lags: int
    nobs: int
    persistence: float
    null_distribution: Floats
    _critical_values: dict[float, CriticalValue]
    _components: tuple[tuple[str, float, int, float], ...]

    @property
    def critical_values(self) -> dict[float, CriticalValue]:
        """For the levels 0.01, 0.05 and 0.10; a ``(low, high)`` pair if the test is two-sided.

        The test rejects exactly when the statistic is beyond the value, which is infinite if
        there are too few replicates for that level.
        """
        return dict(self._critical_values)

    @property
    def components(self) -> pd.DataFrame:
        """A row for each test of a union, or series of a panel; otherwise no rows."""
        return pd.DataFrame(list(self._components), columns=_COMPONENT_FIELDS).set_index("test")

    def reject(self, level: float = 0.05) -> bool:
        """Whether the unit root is rejected at this level."""
        return self.pvalue <= probability("level", level)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the null distribution, with the statistic and the critical values."""
        return plotting.null_distribution(self, self._title(), ax)

    def _details(self) -> dict[str, Any]:
        return {
            "critical_values": self._critical_values,
            "components": [dict(zip(_COMPONENT_FIELDS, c, strict=True)) for c in self._components],
        }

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
        statistic = _STATISTICS[options["statistic"]]
        if len(trends) * len(detrends) > 1:
            statistic = f"most extreme scaled {statistic}"
        null = "a unit root" if options["root"] == 1 else "a root of -1"
        alternative = _ALTERNATIVES[options["alternative"]]
        lags = self._chosen(self.lags)
        if "n_series" in options:
            statistic, null, lags = f"mean {statistic}", f"{null} in every series", f"up to {lags}"
            alternative = f"some series are {alternative}"
        source = f"± {self.pvalue_se:.4f}" if self.n_resamples else "(asymptotic, MacKinnon)"
        critical = (
            f"{percent(level)}: {' and '.join(f'{end:.3f}' for end in np.atleast_1d(value))}"
            for level, value in self._critical_values.items()
        )
        facts = [
            ("Null hypothesis", null),
            ("Alternative", alternative),
            ("Trend", terms),
            ("Lags", lags),
            ("Observations", f"{self.nobs:,}"),
            *self._resampling_facts(),
            ("Persistence", number(self.persistence)),
            ("Statistic", f"{number(self.statistic)} ({statistic})"),
            ("Critical values", ", ".join(critical)),
            (
                "p-value",
                f"{self.pvalue:.4f} {source}" if self.pvalue >= 1e-4 else f"{self.pvalue:.1e}",
            ),
        ]
        rows = [[name, number(t), str(p), f"{pv:.4f}"] for name, t, p, pv in self._components]
        table = [["", "statistic", "lags", "p-value"], *shortened(rows)] if rows else []
        return Report(self._title(), facts, self._verdict(), table)

    def _verdict(self) -> list[str]:
        if self.reject():
            upper = self._options["alternative"] != "stationary" and self.statistic > -1
            caution = self._drift_caution() if upper and self._options["root"] == 1 else []
            return ["Verdict: unit root rejected at the 5% level.", *caution]
        notes = ["Verdict: unit root not rejected at the 5% level."]
        if np.isinf(self._critical_values[0.05]).all():
            notes.append("With so few replicates no series could reject at that level.")
        return notes
