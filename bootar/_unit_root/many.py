"""The unit-root test of every series in a batch, by the compiled batch kernel."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from bootar._builds import core
from bootar._engine import Job, replicate_seconds
from bootar._input.batch import Batch
from bootar._types import Floats, Integers
from bootar._unit_root import mackinnon
from bootar._unit_root.spec import LAG_CEILING, LENGTH, TestSpec


class Outcomes(NamedTuple):
    """A value for each series, NaN for those with a problem. In the kernel's column order."""

    statistic: Floats
    pvalue: Floats
    lags: Floats
    persistence: Floats
    standard_error: Floats
    failed_share: Floats


def seconds_per_test(spec: TestSpec, plan: Integers) -> float:
    # Under the null an early stop needs about five times its number of exceedances.
    replicates = min(spec.n_resamples, 5 * (spec.early_stop or spec.n_resamples))
    length, lags = plan[:, LENGTH].mean(), plan[:, LAG_CEILING].mean()
    return (replicates + 2 * core.WIDTH) * replicate_seconds(length, lags)


def run_tests(
    batch: Batch,
    spec: TestSpec,
    job: Job,
    plan: Integers | None = None,
    draws: Floats | None = None,
) -> Outcomes:
    """Degenerate series join the batch's problems. `draws` has a row for each usable series."""
    plan = spec.plan(batch) if plan is None else plan
    usable = batch.usable()
    outcomes = np.full((len(Outcomes._fields), len(batch)), np.nan)
    if len(usable):
        plan = plan[usable]
        out = np.full((len(usable), len(outcomes)), np.nan)
        task = partial(core.run_tests, spec, batch.values, plan, out, draws)
        job.run(task, len(usable), seconds_per_test(spec, plan))
        batch.refuse_degenerate(usable[np.isnan(out[:, 0])])
        outcomes[:, usable] = out.T
    found = Outcomes(*outcomes)
    if not spec.n_resamples:
        found.pvalue[:] = mackinnon.pvalues(found.statistic, spec.trends[0], spec.alternative)
    return found
