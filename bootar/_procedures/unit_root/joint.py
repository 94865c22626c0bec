"""Tests whose series share their draws date by date, which keeps the dependence between them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bootar._engine import Job, Poll
from bootar._errors import InputError
from bootar._input.batch import Batch, degenerate
from bootar._options import check_output_size
from bootar._procedures.base import (
    Outcome,
    Procedure,
    Spec,
    caution_failures,
    counts,
    failures_message,
)
from bootar._procedures.testing import Tests
from bootar._procedures.unit_root.options import TestOptions, check_test
from bootar._procedures.unit_root.result import UnitRootResult
from bootar._procedures.unit_root.spec import SCHEMES, Regressions, TestSpec
from bootar._types import Floats, Records

JOINT_SCHEME = "autoregressive-wild"


@dataclass(kw_only=True, eq=False, repr=False)
class PanelTest(TestOptions, Procedure[UnitRootResult]):
    """The options of `panel_test`."""

    corrections = ("stepdown",)  # its table has those p-values

    def check(self) -> JointSpec:
        self.refuse(["method", "early_stop"], "to a joint test, which needs all its replicates")
        test = check_test(self, joint=True)
        if SCHEMES[test.scheme].panels == "none":
            raise InputError(
                f'scheme="{test.scheme}" cannot keep the dependence between series. '
                f'Use scheme="{JOINT_SCHEME}".'
            )
        return JointSpec(test, test.seed)


@dataclass(frozen=True)
class JointSpec(Spec[UnitRootResult]):
    test: TestSpec
    seed: int | None

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[UnitRootResult]:
        test = self.test
        check_output_size(len(batch) * test.n_resamples, "The joint replicates")
        plan = test.plan(batch)
        replace(test, n_resamples=0).test(batch, plan, job)
        # A series that drops out must leave no trace in the others' calendar, or their draws.
        while True:
            while _line_up(batch, test, plan):
                pass
            refused = len(batch.problems)
            tests = test.test(batch, plan, job, keep=1)
            if len(batch.problems) == refused:
                break
        assert tests.draws is not None
        usable, draws = batch.usable(), tests.draws[:, 0]
        columns = test.columns(batch, tests)
        if not detailed:
            caution_failures(batch, tests.failed_share)
            if complaint := test.too_coarse(1, "stepdown"):
                batch.caution(usable, complaint)
            columns["pvalue_adjusted"] = adjusted = np.full(len(batch), np.nan)
            adjusted[usable] = step_down(tests.statistic[usable], draws, test.alternative)
        notes = {} if detailed else test.noted(tests.findings)
        return Outcome(columns, partial(self._result, batch, plan, tests, draws, job.poll), notes)

    def _result(
        self, batch: Batch, plan: Records, tests: Tests, draws: Floats, poll: Poll
    ) -> UnitRootResult:
        usable, regressions = batch.usable(), Regressions.of_leaders(tests)
        # Summing in one order, whatever the columns', keeps the result the same to the last bit.
        order = np.argsort(tests.statistic[usable], kind="stable")
        statistic = float(sum(tests.statistic[usable[order]]) / len(usable))
        means = np.zeros(draws.shape[1])
        for row in order:
            means += draws[row]
            poll()
        means /= len(usable)
        if np.isnan(means).all():
            raise degenerate("The panel")
        if complaint := failures_message(float(np.isnan(means).mean())):
            batch.caution(usable, complaint.format("The panel"))
        lags = counts(regressions.lags[usable])
        longest = plan[usable[np.argmax(plan["max_lags"][usable])]]
        return UnitRootResult(
            name=None,
            lags=int(lags.max()),
            nobs=int((batch.lengths[usable] - 1 - lags).sum()),
            persistence=float(regressions.persistence[usable].mean()),
            _options=self.test.describe(batch, longest, int(lags.max()))
            | {"n_series": len(usable)},
            _components=tuple(
                (str(batch.source.names[s]), float(tests.statistic[s]), p, float(tests.pvalue[s]))
                for s, p in zip(usable.tolist(), lags.tolist(), strict=True)
            ),
            **self.test.evidence(means, statistic),
        )


def _line_up(batch: Batch, spec: TestSpec, plan: Records) -> bool:
    """Give the plan each series' first date on the shared calendar, and one block length.

    Or else refuse the series that do not fit that calendar, and return True.
    """
    if batch.source.ranks is None:
        raise InputError("A joint test of a long frame needs time=, to line the series up.")
    usable = batch.usable()
    if not len(usable):
        return False
    dates = batch.source.ranks[batch.source.rows(batch.in_source(np.arange(len(batch.values))))]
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
    if not aligned.all():
        return True
    if SCHEMES[spec.scheme].panels == "balanced" and (lengths != len(calendar)).any():
        raise InputError(
            f'scheme="{spec.scheme}" resamples whole dates, so it cannot serve an unbalanced '
            f'panel, whose series start or end on different dates. Use scheme="{JOINT_SCHEME}".'
        )
    plan["skipped_dates"][usable] = firsts
    plan["block_length"] = spec.block_length_for(len(calendar))
    return False


def step_down(statistics: Floats, draws: Floats, alternative: str) -> Floats:
    """Romano and Wolf's adjustment: each statistic against the extreme of those not beyond it."""
    if alternative == "two-sided":
        tails = [step_down(statistics, draws, side) for side in ("stationary", "explosive")]
        return np.asarray(np.minimum(2 * np.minimum(*tails), 1))
    sign = 1 if alternative == "stationary" else -1
    order = np.argsort(sign * statistics, kind="stable")
    adjusted = np.empty(len(statistics))
    extreme = np.full(draws.shape[1], np.inf)
    for s in order[::-1]:
        extreme = np.fmin(extreme, sign * draws[s])
        used = ~np.isnan(draws[s])
        adjusted[s] = (1 + np.sum(extreme[used] <= sign * statistics[s])) / (1 + used.sum())
    adjusted[order] = np.maximum.accumulate(adjusted[order])
    return adjusted
