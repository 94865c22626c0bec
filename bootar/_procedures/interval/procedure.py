"""The confidence interval: by the grid, or from a fitted model's bootstrap."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bootar._engine import Job
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._model.seasons import check_periods
from bootar._options import TRENDS, probability, seed_from
from bootar._procedures.autoregression import limits
from bootar._procedures.autoregression.spec import RECURSIVE_SCHEMES, ModelSpec
from bootar._procedures.base import Outcome, Procedure, Spec, caution_failures, counts
from bootar._procedures.interval.grid import invert_tests
from bootar._procedures.interval.model import bootstrap_models, check_interval_model
from bootar._procedures.interval.result import IntervalResult, Intervals
from bootar._procedures.lag_orders import CRITERIA
from bootar._procedures.unit_root.options import choose_null_model
from bootar._procedures.unit_root.spec import TestSpec
from bootar._types import Floats, PeriodLike


@dataclass(kw_only=True, eq=False, repr=False)
class ConfidenceInterval(Procedure[IntervalResult]):
    """The options of `confidence_interval`."""

    columns = "``estimate``, ``low``, ``high``, ``median_unbiased``, ``order``"

    parameter: str
    method: str | None
    order: int | None
    max_order: int | None
    criterion: str
    trend: str
    null_model: str | None
    period: PeriodLike | None
    scheme: str
    weights: str
    threshold: bool
    sample_size: int | None
    confidence_level: float
    n_resamples: int

    def check(self) -> IntervalSpec:
        return _check_interval(self)


def _check_interval(options: ConfidenceInterval) -> IntervalSpec:
    parameter = options.choice("parameter", ("persistence", "half_life", "mean"))
    method = "studentized" if parameter == "mean" else "grid"
    if options.method is not None:
        methods = limits.METHODS if parameter == "mean" else ("grid", *limits.METHODS)
        method = options.choice("method", methods)
    level = probability("confidence_level", options.confidence_level)
    if method != "grid":
        options.refuse(["null_model", "period"], f'to method="{method}", which has no null model')
    procedure = (
        _check_grid(options) if method == "grid" else check_interval_model(options, parameter)
    )
    if method == "asymptotic":
        options.refuse(
            ["n_resamples", "weights", "threshold", "sample_size"],
            'to method="asymptotic", which resamples nothing',
        )
        procedure = replace(procedure, n_resamples=0)
    elif complaint := limits.too_few_resamples(procedure.n_resamples, level):
        raise InputError(complaint)
    return IntervalSpec(parameter, method, level, procedure, procedure.seed)


def _check_grid(options: ConfidenceInterval) -> TestSpec:
    options.refuse(
        ["threshold", "sample_size"], "to the grid, which holds near a unit root as it is"
    )
    max_order, criterion = options.search("order", "max_order", CRITERIA, lowest=1)
    scheme = options.choice("scheme", RECURSIVE_SCHEMES)
    trends = (options.choice("trend", TRENDS),)
    null_model = choose_null_model(options, scheme, trends)
    return TestSpec(
        trends=trends,
        null_model=null_model,
        single_precision=null_model == "matched",
        max_lags=None if max_order is None else max_order - 1,
        criterion=criterion,
        scheme=scheme,
        weights=options.weights_for(scheme),
        n_resamples=options.resamples(),
        seed=seed_from(options.rng),
        alternative="two-sided",
        period=check_periods(options.period),
    )


@dataclass(frozen=True)
class IntervalSpec(Spec[IntervalResult]):
    parameter: str
    method: str
    confidence_level: float
    procedure: TestSpec | ModelSpec
    seed: int | None

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[IntervalResult]:
        used, level = self.procedure, self.confidence_level
        if isinstance(used, TestSpec):
            found = invert_tests(batch, used, level, job)
        else:
            found = bootstrap_models(batch, used, self.parameter == "mean", self.method, level, job)
        caution_failures(batch, found.failed_share)
        columns: dict[str, Any] = {
            name: getattr(found, name) for name in ("estimate", "low", "high", "median_unbiased")
        }
        if self.parameter == "half_life":
            for values in columns.values():
                values[:] = half_life(values)
        columns["order"] = counts(found.order)
        return Outcome(columns, partial(self._result, batch, found), found.noted)

    def _result(self, batch: Batch, found: Intervals) -> IntervalResult:
        used, curves = self.procedure, found.curves
        n_failed = round(found.failed_share[0] * used.n_resamples)
        return IntervalResult(
            name=batch.name(0),
            seed=used.seed if used.n_resamples else None,
            parameter=self.parameter,
            method=self.method,
            confidence_level=self.confidence_level,
            estimate=float(found.estimate[0]),
            low=float(found.low[0]),
            high=float(found.high[0]),
            median_unbiased=None if curves is None else float(found.median_unbiased[0]),
            order=int(found.order[0]),
            n_resamples=used.n_resamples - n_failed,
            n_failed=n_failed,
            notes=found.notes(),
            _options=self._describe(),
            _curves=curves,
            _crossings=found.crossings,
        )

    def _describe(self) -> dict[str, Any]:
        """What a result records."""
        used = self.procedure
        weighted = "wild" in used.scheme and used.n_resamples
        described = {"criterion": used.criterion, "scheme": used.scheme}
        if isinstance(used, TestSpec):
            extra: dict[str, Any] = {"trend": used.trends[0], "null_model": used.null_model}
        else:
            extra = used.describe()
        return described | extra | {"weights": used.weights if weighted else None}


def half_life(persistence: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(2) / np.abs(np.log(np.clip(persistence, 0, 1))))
