"""The interval for every series of a batch: by the grid, or from a fitted model's bootstrap."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bootar._autoregression import limits
from bootar._autoregression.fit import fit_model, length_needed
from bootar._autoregression.replicates import replicate_parameters
from bootar._autoregression.roots import near_unit_root
from bootar._autoregression.spec import (
    RECURSIVE_SCHEMES,
    SCHEMES,
    ModelSpec,
    check_model,
    check_remedies,
)
from bootar._engine import Job, Poll, replicate_seconds
from bootar._errors import InputError, NearUnitRootWarning, warn
from bootar._input.batch import Batch
from bootar._intervals.grid import Crossings, Grid
from bootar._options import TRENDS, Options, probability, seed_from
from bootar._tables import and_others, report_failures
from bootar._types import Floats
from bootar._unit_root.many import run_tests
from bootar._unit_root.spec import CRITERIA, TestSpec

_NARROWEST = 1e-6  # in standard errors
_PRETEST_LEVEL = 0.05
_PRETEST_RESAMPLES = 499


@dataclass(frozen=True)
class IntervalSpec:
    parameter: str
    method: str
    confidence_level: float
    procedure: TestSpec | ModelSpec

    def describe(self) -> dict[str, Any]:
        """What a result records."""
        used = self.procedure
        weighted = "wild" in used.scheme and used.n_resamples
        described = {"criterion": used.criterion, "scheme": used.scheme}
        extra = {"trend": used.trends[0]} if isinstance(used, TestSpec) else used.describe()
        return described | extra | {"weights": used.weights if weighted else None}


class Intervals:
    """A value for each series, NaN for those with a problem."""

    def __init__(self, count: int) -> None:
        self.estimate, self.low, self.high = np.full((3, count), np.nan)
        self.median_unbiased, self.order, self.failed_share = np.full((3, count), np.nan)
        self.grid: Crossings | None = None  # of the usable series


def check_interval(options: Options) -> IntervalSpec:
    parameter = options.choice("parameter", ("persistence", "half_life", "mean"))
    method = "studentized" if parameter == "mean" else "grid"
    if options["method"] is not None:
        methods = limits.METHODS if parameter == "mean" else ("grid", *limits.METHODS)
        method = options.choice("method", methods)
    level = probability("confidence_level", options["confidence_level"])
    procedure = _check_grid(options) if method == "grid" else _check_model(options, parameter)
    if method == "asymptotic":
        options.refuse(
            ["n_resamples", "weights", "threshold", "sample_size"],
            'to method="asymptotic", which resamples nothing',
        )
        procedure = replace(procedure, n_resamples=0)
    elif complaint := limits.too_few_resamples(procedure.n_resamples, level):
        raise InputError(complaint)
    return IntervalSpec(parameter, method, level, procedure)


def _check_grid(options: Options) -> TestSpec:
    options.refuse(
        ["threshold", "sample_size"], "to the grid, which holds near a unit root as it is"
    )
    max_order, criterion = options.search("order", "max_order", CRITERIA, lowest=1)
    scheme = options.choice("scheme", RECURSIVE_SCHEMES)
    return TestSpec(
        trends=(options.choice("trend", TRENDS),),
        max_lags=None if max_order is None else max_order - 1,
        criterion=criterion,
        scheme=scheme,
        weights=options.weights(scheme),
        n_resamples=options.n_resamples(),
        seed=seed_from(options["rng"]),
    )


def _check_model(options: Options, parameter: str) -> ModelSpec:
    if parameter != "mean":
        spec = check_remedies(check_model(options, SCHEMES, lowest_order=1), options)
    else:
        options.refuse(["trend", "threshold"], "to the mean, which only a stationary series has")
        spec = check_remedies(check_model(options, RECURSIVE_SCHEMES), options)
        spec = replace(spec, estimator="yule-walker", start="stationary")
    return spec


def find_intervals(batch: Batch, spec: IntervalSpec, job: Job) -> Intervals:
    found = Intervals(len(batch))
    if isinstance(spec.procedure, TestSpec):
        _invert_tests(batch, spec.procedure, spec.confidence_level, job, found)
    else:
        _bootstrap_models(batch, spec.procedure, spec, job, found)
    report_failures(batch, found.failed_share)
    if spec.parameter == "half_life":
        for values in (found.estimate, found.low, found.high, found.median_unbiased):
            values[:] = half_life(values)
    return found


def half_life(persistence: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(2) / np.abs(np.log(np.clip(persistence, 0, 1))))


def _invert_tests(batch: Batch, test: TestSpec, level: float, job: Job, found: Intervals) -> None:
    plan = test.plan(batch)
    fits = run_tests(batch, replace(test, n_resamples=0), job, plan)
    found.estimate, found.order = fits.persistence, fits.lags + 1
    usable = batch.usable()
    if len(usable):
        grid = Grid(test, batch.values, plan[usable], level, job)
        found.grid = grid.solve(fits.persistence[usable], fits.standard_error[usable])
        found.low[usable], found.median_unbiased[usable], found.high[usable] = found.grid.ends.T
        found.failed_share[usable] = found.grid.failed_share
        # A lone jump in a constant series leaves nothing to resample, and the grid a point.
        width = (found.high - found.low) / fits.standard_error
        batch.refuse_degenerate(np.flatnonzero(width < _NARROWEST * level))


def _bootstrap_models(
    batch: Batch, model: ModelSpec, spec: IntervalSpec, job: Job, found: Intervals
) -> None:
    batch.require_length(length_needed(model))
    usable = batch.usable().tolist()
    target = "mean" if spec.parameter == "mean" else "persistence"
    count = model.n_resamples
    doubtful = np.zeros(len(batch), dtype=bool)

    def find(s: int, job: Job) -> None:
        try:
            fit = fit_model(batch.series(s), batch.subject(s), model, job)
            replicates = replicate_parameters(fit, [target], job)
        except InputError as error:
            batch.problems[s] = error
            return
        found.estimate[s], found.order[s] = replicates.estimates[0], fit.order
        found.failed_share[s] = 1 - len(replicates.draws) / count if count else 0
        found.low[s], found.high[s] = replicates.limits(spec.method, spec.confidence_level)[:, 0]
        doubtful[s] = target != "mean" and near_unit_root(fit.lags, fit.length, model.terms)

    def find_each(start: int, stop: int, poll: Poll) -> None:
        for s in usable[start:stop]:
            find(s, job.within_task())

    if len(usable) == 1:
        find(usable[0], job)
    elif usable:
        seconds = (count + 1000) * replicate_seconds(2 * batch.lengths.mean(), 2)
        job.run(find_each, len(usable), seconds)
    if target == "mean":
        _warn_of_unit_roots(batch, model, job)
    elif len(near := np.flatnonzero(doubtful)):
        limits.warn_near_unit_root(and_others(batch, int(near[0]), len(near)), spec.method)


def _warn_of_unit_roots(batch: Batch, model: ModelSpec, job: Job) -> None:
    """A series too short to test cannot reject a unit root either."""
    usable = batch.usable()
    resamples = _PRETEST_RESAMPLES if model.n_resamples else 0
    test = TestSpec(("c",), None, "aic", n_resamples=resamples, seed=model.seed, early_stop=50)
    pvalues = run_tests(batch.differences(usable, 0), test, job).pvalue
    if len(doubtful := usable[~(pvalues <= _PRETEST_LEVEL)]):
        warn(
            f"{and_others(batch, int(doubtful[0]), len(doubtful))} may have a unit root: the "
            "test does not reject one at 5%. A series with a unit root has no mean, and near one "
            "this interval is too short. Consider the mean of its differences.",
            NearUnitRootWarning,
        )
