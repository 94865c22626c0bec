"""The result of bootstrapping a fitted model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from bootar._errors import NearUnitRootWarning, warn
from bootar._input.batch import subject_for
from bootar._options import one_of, probability
from bootar._procedures.autoregression import limits
from bootar._results.base import TREND_NAMES, Result
from bootar._results.notes import caption
from bootar._results.plotting import OBSERVED, REFERENCE, axes, finish, histogram
from bootar._results.report import Report, number
from bootar._types import Axes, Column, Floats, Labels

IntervalMethod = Literal["studentized", "percentile", "basic", "asymptotic"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BootstrapResult(Result):
    """The outcome of `bootstrap` or `wild_bootstrap`.

    Attributes
    ----------
    order : int
        The order of the model.
    nobs : int
        The number of residuals.
    n_resamples, n_failed, seed, name
        As in `UnitRootResult`.
    """

    order: int
    nobs: int
    _names: tuple[str, ...]
    _replicates: dict[str, Any]  # the fields of a limits.Replicates
    _bias: Floats
    _standard_error: Floats
    _correlation: Floats
    _near_unit_root: bool
    _residuals: Floats
    _index: Labels  # the residuals have its last labels

    @property
    def params(self) -> Column:
        """The estimates: ``"ar.L1"``, ..., ``"const"``, ``"trend"``, or those of your statistic."""
        return self._by_parameter(self._replicates["estimates"], "estimate")

    @property
    def standard_error(self) -> Column:
        """The bootstrap standard errors."""
        return self._by_parameter(self._standard_error, "standard_error")

    @property
    def asymptotic_standard_error(self) -> Column | None:
        """By the delta method; robust (HC0) under the wild schemes. None for your own statistic."""
        errors = self._replicates["errors"]
        return None if errors is None else self._by_parameter(errors, "asymptotic_standard_error")

    @property
    def bias(self) -> Column:
        """The replicates' mean, less the value in the process that was resampled."""
        return self._by_parameter(self._bias, "bias")

    @property
    def covariance(self) -> pd.DataFrame:
        """The bootstrap covariance matrix."""
        with np.errstate(over="ignore"):
            matrix = self._correlation * self._standard_error * self._standard_error[:, None]
        return pd.DataFrame(matrix, index=list(self._names), columns=list(self._names))

    @property
    def distribution(self) -> pd.DataFrame:
        """A row for each replicate: its estimates, neither recentred nor rescaled."""
        return pd.DataFrame(self._replicates["draws"], columns=list(self._names), copy=True)

    @property
    def residuals(self) -> Column:
        """The fitted model's residuals, on the series' index."""
        index = self._index[-self.nobs :]
        return pd.Series(self._residuals, index=index, name=self.name, copy=True)

    def conf_int(
        self, confidence_level: float = 0.95, method: IntervalMethod | None = None
    ) -> pd.DataFrame:
        """The intervals, in columns ``low`` and ``high``.

        By default they are those that the summary prints: ``"studentized"`` for coefficients, and
        ``"percentile"`` for your own statistic. `method` may also be ``"basic"`` or, for
        coefficients, ``"asymptotic"``. Gives a `NearUnitRootWarning` if the fitted root is so
        close to one that the intervals are unreliable.
        """
        level = probability("confidence_level", confidence_level)
        chosen = self._usual_method if method is None else one_of("method", method, limits.METHODS)
        low, high = limits.Replicates(**self._replicates).limits(chosen, level)
        if self._near_unit_root:
            message = limits.near_one(chosen, self._own_statistic)
            warn(message.format(subject_for(self.name)), NearUnitRootWarning)
        if chosen != "asymptotic" and (few := limits.too_few_resamples(self.n_resamples, level)):
            warn(few)
        return pd.DataFrame({"low": low, "high": high}, index=list(self._names))

    def plot(self, ax: Axes | None = None, *, parameter: str | None = None) -> Axes:
        """Draw a parameter's distribution, by default the first's, and its normal approximation."""
        names = [name.lower() for name in self._names]
        column = 0 if parameter is None else names.index(one_of("parameter", parameter, names))
        replicates = limits.Replicates(**self._replicates)
        errors = self._standard_error if replicates.errors is None else replicates.errors
        estimate = replicates.estimates[column]
        draws = estimate + replicates.deviations()[:, column]
        label = self._names[column] + caption(self.notes)
        return _draw(draws, estimate, errors[column], label, self._title(), ax)

    def _by_parameter(self, values: Floats, name: str) -> Column:
        return pd.Series(values, index=list(self._names), name=name, copy=True)

    @property
    def _own_statistic(self) -> bool:
        return self._replicates["errors"] is None

    @property
    def _usual_method(self) -> str:
        return "percentile" if self._own_statistic else "studentized"

    def _summary_limits(self) -> tuple[str, Floats]:
        method = self._usual_method
        return method, limits.Replicates(**self._replicates).limits(method, 0.95)

    def _details(self) -> dict[str, Any]:
        method, (low, high) = self._summary_limits()
        columns = {
            "params": self._replicates["estimates"],
            "standard_error": self._standard_error,
            "asymptotic_standard_error": self._replicates["errors"],
            "bias": self._bias,
        }

        def named(values: Floats | None) -> dict[str, float] | None:
            return None if values is None else dict(zip(self._names, values, strict=True))

        interval = {
            "method": method,
            "confidence_level": 0.95,
            "low": named(low),
            "high": named(high),
        }
        return {key: named(values) for key, values in columns.items()} | {
            "covariance": self.covariance.to_dict(),
            "conf_int": interval,
        }

    def _title(self) -> str:
        model = "MA(1)" if self._options["model"] == "ma1" else f"AR({self.order})"
        return self._titled(f"Bootstrap of an {model} model")

    def _report(self) -> Report:
        method, ends = self._summary_limits()
        estimator = "least squares" if self._options["estimator"] == "ols" else "Yule-Walker"
        facts = [
            ("Order", self._chosen(self.order)),
            ("Trend", TREND_NAMES[self._options["trend"]]),
            ("Estimator", estimator),
            ("Observations", f"{self.nobs:,}"),
            *self._resampling_facts(),
        ]
        columns = (self._replicates["estimates"], self._standard_error, self._bias, *ends)
        table = [["", "estimate", "std. error", "bias", "low", "high"]]
        table += [
            [name, *map(number, row)] for name, *row in zip(self._names, *columns, strict=True)
        ]
        notes = [f"low and high bound the 95% {method} interval."]
        if complaint := limits.too_few_resamples(self.n_resamples, 0.95):
            notes.append(complaint)
        if self._near_unit_root:
            notes.append(
                "The fitted root is close to one, where these intervals are unreliable. "
                + (limits.STATISTIC_REMEDY if self._own_statistic else "Use confidence_interval.")
            )
        return Report(self._title(), facts, notes, table)


def _draw(
    draws: Floats, estimate: float, error: float, parameter: str, title: str, ax: Axes | None
) -> Axes:
    ax = axes(ax)
    histogram(ax, draws, "bootstrap")
    if error:
        scores = np.linspace(-4, 4, 201)
        density = np.exp(-(scores**2) / 2) / (error * np.sqrt(2 * np.pi))
        ax.plot(estimate + error * scores, density, color=REFERENCE, label="normal approximation")
    ax.axvline(estimate, color=OBSERVED, linewidth=2, label="estimate")
    return finish(ax, title, parameter, "density")
