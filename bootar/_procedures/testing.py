"""What every bootstrap test shares: its run over a batch, and the evidence in its result."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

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
        return length, max_lags(length), 1, block_length(length) if block_length else 0, 0

    if len(batch) == 1:
        return np.array([(*row(batch.lengths.item()), batch.starts.item())], np.int64)
    lengths, which = np.unique(batch.lengths, return_inverse=True)
    rows = np.array([row(length) for length in lengths.tolist()], np.int64).reshape(-1, START)
    return np.column_stack([rows[which], batch.starts])


def _column(number: int) -> Any:
    return property(lambda tests: tests.rows[:, number])


def _wake() -> None:
    """Entering Python is what lets Ctrl-C through."""


class Tests:
    """A row for each series, NaN for those with a problem."""

    statistic: Floats = _column(0)  # the first, or their union
    pvalue: Floats = _column(1)
    used: Floats = _column(2)
    failed: Floats = _column(3)
    leader: Floats = _column(5)  # the statistic that decides a union
    world: Floats = _column(6)  # which of its null models gave the largest p-value

    def __init__(self, rows: Floats, each: int, draws: Floats | None) -> None:
        self.rows = rows
        self.statistics = rows[:, _EACH : _EACH + each]  # a column for each
        self.pvalues = rows[:, _EACH + each : _EACH + 2 * each]
        self.details = rows[:, _EACH + 2 * each :]  # the statistic's, then the null model's
        self.draws = draws  # (usable series, statistics kept, replicates); NaN where one failed

    @property
    def failed_share(self) -> Floats:
        return self.failed / (self.failed + self.used)


class _CriticalValues(Mapping[float, CriticalValue]):
    """Finding them is a tenth of a short test, so it waits until they are read."""

    def __init__(self, tail: Callable[[float, bool], float], alternative: str) -> None:
        self._tail, self._alternative = tail, alternative
        self._found: dict[float, CriticalValue] = {}

    def __getitem__(self, level: float) -> CriticalValue:
        if level not in self._found:
            if self._alternative == "two-sided":
                self._found[level] = self._tail(level / 2, False), self._tail(level / 2, True)
            else:
                self._found[level] = self._tail(level, self._alternative == "explosive")
        return self._found[level]

    def __iter__(self) -> Iterator[float]:
        return iter(LEVELS)

    def __len__(self) -> int:
        return len(LEVELS)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(self.items()),)


@dataclass(frozen=True, kw_only=True)
class BootstrapTest(Spec[Returned]):
    """The kernels read their options from its fields."""

    n_resamples: int = 0  # with none, series are only observed
    seed: int | None = None
    alternative: str = "stationary"  # or "explosive", the upper tail, or "two-sided"
    scheme: str = "wild"
    weights: str = "rademacher"
    early_stop: int | None = None

    @property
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
        usable = batch.usable() if batch.problems else slice(None)
        plan = plan[usable]
        kernel = self.kernel(batch.values, plan, job.poll)
        each, count, early_stop = kernel.n_statistics, self.n_resamples, self.early_stop or 0
        out = np.empty((len(plan), _EACH + 2 * each + kernel.n_details))
        keep = each if len(plan) == 1 else keep
        draws = np.empty((len(plan), keep, count)) if keep and count else None
        degenerate = []
        if len(plan) == 1:
            share = None if draws is None else self._sharing(kernel, plan[0], draws[0], job)
            degenerate = driver.run_tests(kernel, count, early_stop, out, draws, share, 0, 1)
        elif len(plan):
            own = per_thread(partial(self.kernel, batch.values, plan, job.poll), kernel)

            def run(start: int, stop: int, poll: Poll) -> None:
                found = driver.run_tests(own(), count, early_stop, out, draws, None, start, stop)
                degenerate.extend(found)

            job.run(run, len(plan), self.seconds_per_test(plan))
        if degenerate:
            batch.refuse_degenerate(batch.usable()[degenerate])
            draws = None if draws is None else np.delete(draws, degenerate, axis=0)
        if len(plan) < len(batch):
            out, found = np.full((len(batch), out.shape[1]), np.nan), out
            out[usable] = found
        return Tests(out, each, draws)

    def _sharing(
        self, kernel: loops.Bootstrap, row: Integers, draws: Floats, job: Job
    ) -> Callable[[int, int], None] | None:
        """One series is threaded across its replicates, if they are worth it."""
        seconds = self.replicate_seconds(row.item(LENGTH), row.item(MAX_LAGS))
        if job.is_brief(self.n_resamples * seconds):
            return None
        assistant = per_thread(partial(loops.Assistant, kernel, job.poll))

        def share(first: int, last: int) -> None:
            def draw(start: int, stop: int, poll: Poll) -> None:
                assistant().replicate(draws, first + start, first + stop)

            job.run(draw, last - first, seconds, loops.GRAIN)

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

    def evidence(self, draws: Floats, observed: float) -> dict[str, Any]:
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
            "_critical_values": _CriticalValues(
                lambda level, upper: driver.critical_value(draws, level, upper, stopped, _wake),
                self.alternative,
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
            "_critical_values": _CriticalValues(tail, self.alternative),
        }
