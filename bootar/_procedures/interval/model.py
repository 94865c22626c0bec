"""Intervals from a fitted model's bootstrap."""

from __future__ import annotations

import numpy as np

from bootar._engine import Job
from bootar._errors import NearUnitRootWarning
from bootar._input.batch import Batch
from bootar._model.fitting import have
from bootar._options import Options
from bootar._procedures.autoregression import limits
from bootar._procedures.autoregression.fit import FIRST_LAG, OUTLIERS, ModelBlock, in_blocks
from bootar._procedures.autoregression.parameters import replicate_parameters
from bootar._procedures.autoregression.roots import near_unit_root
from bootar._procedures.autoregression.spec import (
    RECURSIVE_SCHEMES,
    SCHEMES,
    ModelSpec,
    check_model,
    check_remedies,
)
from bootar._procedures.interval.result import Intervals
from bootar._procedures.unit_root.spec import TestSpec

_PRETEST_LEVEL = 0.05
_PRETEST_RESAMPLES = 499


def check_interval_model(options: Options, parameter: str) -> ModelSpec:
    remedies = check_remedies(options)
    if parameter != "mean":
        return check_model(options, SCHEMES, lowest_order=1, **remedies)
    options.refuse(["trend", "threshold"], "to the mean, which only a stationary series has")
    return check_model(
        options, RECURSIVE_SCHEMES, estimator="yule-walker", start="stationary", **remedies
    )


def bootstrap_models(
    batch: Batch, model: ModelSpec, of_mean: bool, method: str, level: float, job: Job
) -> Intervals:
    found, count = Intervals(len(batch)), model.n_resamples
    doubtful, findings = np.zeros(len(batch), dtype=bool), np.zeros(len(batch), np.int64)

    def find(fits: ModelBlock) -> None:
        persistence = np.array([[0.0] * FIRST_LAG + [1.0] * fits.most])
        if of_mean:
            replicates = replicate_parameters(
                fits, lambda _: 0 * persistence, fits.heights, fits.units, "mean"
            )
        else:
            replicates = replicate_parameters(fits, lambda _: persistence)
            doubtful[fits.series] = near_unit_root(fits.roots, fits.lengths, model.terms)
        found.estimate[fits.series], found.order[fits.series] = replicates.estimates, fits.orders
        failed = np.isnan(replicates.draws).sum(axis=0) * ~fits.refused / count if count else 0
        found.failed_share[fits.series] = failed
        found.low[fits.series], found.high[fits.series] = replicates.limits(method, level)
        findings[fits.series] = fits.findings
        if len(batch) == 1:
            found.notes = fits.notes

    in_blocks(batch, model, job, find)
    if np.count_nonzero(findings):
        found.noted = {code: have(findings, code) for code in OUTLIERS}
    if of_mean:
        _caution_unit_roots(batch, model, job)
    batch.caution(doubtful.nonzero()[0], limits.near_one(method), NearUnitRootWarning)
    return found


def _caution_unit_roots(batch: Batch, model: ModelSpec, job: Job) -> None:
    """A series too short to test cannot reject a unit root either."""
    usable = batch.usable()
    test = TestSpec(
        trends=("c",),
        max_lags=None,
        criterion="aic",
        n_resamples=_PRETEST_RESAMPLES if model.n_resamples else 0,
        seed=model.seed,
        early_stop=50,
        null_model="matched",
    )
    chosen = batch.select(usable)
    pvalues = test.test(chosen, test.plan(chosen), job).pvalue
    batch.caution(
        usable[~(pvalues <= _PRETEST_LEVEL)],
        "{} may have a unit root: the test does not reject one at 5%. A series with a unit root "
        "has no mean, and near one this interval is too short. Consider the mean of its "
        "differences.",
        NearUnitRootWarning,
    )
