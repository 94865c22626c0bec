"""What every bootstrap test shares: its run over a batch, and the evidence in its result."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from bootar._engine import Job, Poll, per_thread, replicate_seconds
from bootar._input.batch import Batch
from bootar._kernels import driver, loops
from bootar._options import stream_key
from bootar._procedures.base import Returned, Spec
from bootar._results.test import LEVELS, CriticalValue
from bootar._types import Floats, Integers

CORRECTIONS = ("fdr", "holm")

# The columns of a plan, as in _kernels/driver/test.pxi. From START on, one for each variable.
LENGTH, MAX_LAGS, PERIOD, BLOCK_LENGTH, SKIPPED_DATES, START = range(6)
# The columns of the output, as in _kernels/driver/batch.pxi.
_EACH = 7


def make_plan(
    batch: Batch, max_lags: Callable[[int], int], block_length: Callable[[int], int] | None = None
) -> Integers:
    """A row for each series, from functions of its length. The period is 1."""

    def row(length: int) -> tuple[int, ...]:
        return length, max_lags(length), 1, block_length(length) if block_length else 0, 0, 0

    if len(batch) == 1:
        plan = np.array([row(int(batch.lengths[0]))], np.int64)
    else:
        lengths, which = np.unique(batch.lengths, return_inverse=True)
        plan = np.array([row(n) for n in lengths.tolist()], np.int64).reshape(-1, START + 1)[which]
    plan[:, START] = batch.starts
    return plan


class Tests(NamedTuple):
    """A row for each series, NaN for those with a problem."""

    statistic: Floats  # the first, or their union
    pvalue: Floats
    used: Floats
    failed: Floats
    stopped: Floats
    leader: Floats  # the statistic that decides a union
    world: Floats  # which of its null models gave the largest p-value
    statistics: Floats  # a column for each
    pvalues: Floats
    details: Floats  # the statistic's, then the null model's
    draws: Floats | None  # (usable series, statistics kept, replicates); NaN where one failed

    @property
    def failed_share(self) -> Floats:
        return self.failed / (self.failed + self.used)


@dataclass(frozen=True, kw_only=True)
class BootstrapTest(Spec[Returned]):
    """The kernels read their options from its fields."""

    n_resamples: int = 0  # with none, series are only observed
    seed: int | None = None
    alternative: str = "stationary"  # or "explosive", the upper tail, or "two-sided"
    scheme: str = "wild"
    weights: str = "rademacher"
    early_stop: int | None = None

    @cached_property
    def key(self) -> int:
        return 0 if self.seed is None else stream_key(self.seed)

    @abstractmethod
    def statistic_kernel(self) -> loops.Statistic: ...

    @abstractmethod
    def null_kernel(self) -> loops.NullModel: ...

    def replicate_seconds(self, length: float, lags: float) -> float:
        return replicate_seconds(length, lags)

    def seconds_per_test(self, plan: Integers) -> float:
        # Under the null an early stop needs about five times its number of exceedances.
        replicates = min(self.n_resamples, 5 * (self.early_stop or self.n_resamples))
        length, lags = plan[:, LENGTH].mean(), plan[:, MAX_LAGS].mean()
        return (replicates + 2 * loops.WIDTH) * self.replicate_seconds(length, lags)

    def kernel(self, values: Floats, plan: Integers, poll: Poll) -> loops.Bootstrap:
        """For one thread."""
        null = self.null_kernel() if self.n_resamples else None
        return loops.Bootstrap(values, plan, poll, self.statistic_kernel(), null)

    def test(self, batch: Batch, plan: Integers, job: Job, keep: int = 0) -> Tests:
        """Degenerate series join the batch's problems.

        The replicates of the first `keep` statistics are kept; of all, if there is one series.
        """
        usable = batch.usable()
        plan = plan[usable] if batch.problems else plan
        kernel = self.kernel(batch.values, plan, job.poll)
        each, count = kernel.n_statistics, self.n_resamples
        out = np.full((len(usable), _EACH + 2 * each + kernel.n_details), np.nan)
        keep = each if len(usable) == 1 else keep
        draws = np.empty((len(usable), keep, count)) if keep and count else None
        if len(usable) == 1:
            share = None if draws is None else self._sharing(kernel, plan[0], draws[0], job)
            driver.run_tests(kernel, count, self.early_stop or 0, out, draws, share, 0, 1)
        elif len(usable):
            own = per_thread(partial(self.kernel, batch.values, plan, job.poll), kernel)

            def run(start: int, stop: int, poll: Poll) -> None:
                driver.run_tests(own(), count, self.early_stop or 0, out, draws, None, start, stop)

            job.run(run, len(usable), self.seconds_per_test(plan))
        if (untested := np.isnan(out[:, 0])).any():
            batch.refuse_degenerate(usable[untested])
            draws = None if draws is None else draws[~untested]
        if len(usable) < len(batch):
            out, found = np.full((len(batch), out.shape[1]), np.nan), out
            out[usable] = found
        middle, last = _EACH + each, _EACH + 2 * each
        blocks = out[:, _EACH:middle], out[:, middle:last], out[:, last:]
        return Tests._make((*out.T[:_EACH], *blocks, draws))

    def _sharing(
        self, kernel: loops.Bootstrap, row: Integers, draws: Floats, job: Job
    ) -> Callable[[int, int], None]:
        """One series is threaded across its replicates."""
        assistant = per_thread(partial(loops.Assistant, kernel, job.poll))
        seconds = self.replicate_seconds(int(row[LENGTH]), int(row[MAX_LAGS]))

        def share(first: int, last: int) -> None:
            def draw(start: int, stop: int, poll: Poll) -> None:
                assistant().replicate(draws, first + start, first + stop)

            job.run(draw, last - first, seconds, loops.WIDTH)

        return share

    def too_coarse(self, multiplier: int, correction: str) -> str | None:
        """The complaint, if the smallest possible p-value, times `multiplier`, is above 5%."""
        needed = 20 * multiplier * (2 if self.alternative == "two-sided" else 1) - 1
        if not 0 < self.n_resamples < needed:
            return None
        unless = " unless many series reject together" if correction == "fdr" else ""
        return (
            f"n_resamples={self.n_resamples} is too small for any p-value adjusted by "
            f'correction="{correction}" to reach 5%{unless}. Use n_resamples={needed} or more.'
        )

    def evidence(self, draws: Floats, observed: float, poll: Poll) -> dict[str, Any]:
        """A TestResult's fields, from replicates that are compacted in place."""
        pvalue, used, failed, stopped = driver.tally_draws(
            draws, observed, self.alternative, self.early_stop or 0
        )
        if failed:
            driver.drop_failed(draws[: used + failed])
        draws = draws[:used] if 2 * used > len(draws) else draws[:used].copy()
        tails = 2 if self.alternative == "two-sided" else 1
        return {
            "seed": self.seed,
            "statistic": observed,
            "pvalue": pvalue,
            "pvalue_se": math.sqrt(pvalue * (tails - pvalue) / used),
            "null_distribution": draws,
            "n_resamples": used,
            "n_failed": failed,
            "_critical_values": self._critical_values(
                lambda level, upper: driver.critical_value(draws, level, upper, stopped, poll)
            ),
        }

    def asymptotic_evidence(
        self, observed: float, pvalue: float, tail: Callable[[float, bool], float]
    ) -> dict[str, Any]:
        """`tail` gives the critical value for a level, and whether it is the upper one."""
        return {
            "seed": None,
            "statistic": observed,
            "pvalue": pvalue,
            "pvalue_se": 0.0,
            "null_distribution": np.empty(0),
            "n_resamples": 0,
            "n_failed": 0,
            "_critical_values": self._critical_values(tail),
        }

    def _critical_values(self, tail: Callable[[float, bool], float]) -> dict[float, CriticalValue]:
        if self.alternative == "two-sided":
            return {level: (tail(level / 2, False), tail(level / 2, True)) for level in LEVELS}
        return {level: tail(level, self.alternative == "explosive") for level in LEVELS}
