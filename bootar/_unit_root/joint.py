"""Tests whose series share their draws date by date, which keeps the dependence between them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bootar._engine import Job
from bootar._errors import InputError
from bootar._input.frames import Collection, Reader
from bootar._options import Options, check_output_size
from bootar._results.unit_root import UnitRootResult
from bootar._tables import report_problems
from bootar._types import Floats, Integers
from bootar._unit_root.many import Outcomes, run_tests
from bootar._unit_root.single import bootstrap_evidence, unit_root_test
from bootar._unit_root.spec import (
    BLOCK_LENGTH,
    LAG_CEILING,
    SCHEMES,
    SKIPPED_DATES,
    TestSpec,
    check_test,
)

JOINT_SCHEME = "autoregressive-wild"


class JointTests(NamedTuple):
    outcomes: Outcomes
    plan: Integers
    usable: Integers
    draws: Floats  # a row for each usable series


def check_joint_test(given: dict[str, Any]) -> tuple[Options, TestSpec]:
    options = Options(unit_root_test, {"scheme": JOINT_SCHEME} | given)
    options.refuse(["method", "early_stop"], "to a joint test, which needs all its replicates")
    spec = check_test(options)
    if SCHEMES[spec.scheme].panels == "none":
        raise InputError(
            f'scheme="{spec.scheme}" cannot keep the dependence between series. '
            f'Use scheme="{JOINT_SCHEME}".'
        )
    return options, spec


def run_jointly(collection: Collection, spec: TestSpec, job: Job) -> JointTests:
    batch = collection.batch
    check_output_size(len(batch) * spec.n_resamples, "The joint replicates")
    plan = spec.plan(batch)
    # Degenerate series are found first, so that their dates cannot shift the others' draws.
    run_tests(batch, replace(spec, n_resamples=0), job, plan)
    _line_up(collection, spec, plan)
    usable = batch.usable()
    draws = np.empty((len(usable), spec.n_resamples))
    outcomes = run_tests(batch, spec, job, plan, draws)
    tested = ~np.isnan(outcomes.statistic[usable])
    return JointTests(outcomes, plan, usable[tested], draws if tested.all() else draws[tested])


def _line_up(collection: Collection, spec: TestSpec, plan: Integers) -> None:
    """Give the plan each series' first date on the shared calendar, and one block length."""
    batch = collection.batch
    if collection.dates is None:
        raise InputError("A joint test of a long frame needs time=, to line the series up.")
    usable = batch.usable()
    if not len(usable):
        return
    dates = collection.dates(
        np.arange(len(batch.values)) if batch.positions is None else batch.positions
    )
    starts, lengths = batch.starts[usable], batch.lengths[usable]
    first_dates, last_dates = dates[starts], dates[starts + lengths - 1]
    held = dates[np.repeat(np.isin(np.arange(len(batch)), usable), batch.lengths)]
    # A date belongs to the calendar if at least half of the series that span it have it.
    calendar, holders = np.unique(held, return_counts=True)
    begun = np.searchsorted(np.sort(first_dates), calendar, side="right")
    calendar = calendar[2 * holders >= begun - np.searchsorted(np.sort(last_dates), calendar)]
    firsts = np.searchsorted(calendar, first_dates)
    spans = np.searchsorted(calendar, last_dates, side="right") - firsts
    strays = np.add.reduceat(~np.isin(held, calendar), np.cumsum(lengths) - lengths)
    aligned = (spans == lengths) & (strays == 0)
    for s in usable[~aligned].tolist():
        batch.refuse(
            s,
            "skips dates that the other series have, or has dates that they skip, so its draws "
            "cannot be lined up with theirs. Give every series the same dates between its ends.",
        )
    if (
        SCHEMES[spec.scheme].panels == "balanced"
        and len({*zip(firsts[aligned], spans[aligned], strict=True)}) > 1
    ):
        raise InputError(
            f'scheme="{spec.scheme}" resamples whole dates, so it cannot serve an unbalanced '
            f'panel, whose series start or end on different dates. Use scheme="{JOINT_SCHEME}".'
        )
    plan[usable, SKIPPED_DATES] = firsts
    plan[:, BLOCK_LENGTH] = spec.block_length_for(len(calendar))


def group_mean_test(read: Reader, policy: str, given: dict[str, Any]) -> UnitRootResult:
    options, spec = check_joint_test(given)
    collection = read(options.drops_gaps())
    batch = collection.batch
    with options.job() as job:
        outcomes, plan, usable, draws = run_jointly(collection, spec, job)
    report_problems(batch, policy if len(usable) else "raise", "and were left out of the panel")
    if not len(usable):
        raise InputError("The frame has no series. Give the panel test at least one.")
    # Summing in one order, whatever the columns', keeps the result the same to the last bit.
    order = np.argsort(outcomes.statistic[usable], kind="stable")
    statistic = float(sum(outcomes.statistic[usable[order]]) / len(usable))
    means = np.asarray(sum(draws[row] for row in order)) / len(usable)
    lags = outcomes.lags[usable].astype(int)
    longest = plan[usable[np.argmax(plan[usable, LAG_CEILING])]]
    return UnitRootResult(
        name=None,
        seed=spec.seed,
        statistic=statistic,
        lags=int(lags.max()),
        nobs=int((batch.lengths[usable] - 1 - lags).sum()),
        persistence=float(outcomes.persistence[usable].mean()),
        _options=spec.describe(longest, int(lags.max())) | {"n_series": len(usable)},
        _components=tuple(
            (str(collection.names[s]), float(outcomes.statistic[s]), p, float(outcomes.pvalue[s]))
            for s, p in zip(usable.tolist(), lags.tolist(), strict=True)
        ),
        **bootstrap_evidence(means, statistic, spec, "The panel", lambda: None),
    )
