"""What every bootstrap test shares: its run over a batch, and the evidence in its result."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np

from bootar._engine import Job, Poll, per_thread, replicate_seconds
from bootar._input.batch import Batch
from bootar._kernels import driver, loops
from bootar._model.fitted import FittedModel
from bootar._options import stream_key
from bootar._procedures.base import Returned, Spec, counts
from bootar._results.test import LEVELS, CriticalValue
from bootar._types import Floats, Integers, Records

CORRECTIONS = ("fdr", "holm")

# Makes one thread's model of the usable series.
MakeModelling: TypeAlias = Callable[[], loops.Modelling]


def make_plan(
    batch: Batch,
    max_lags: Callable[[int], int],
    block_length: Callable[[int], int] | None = None,
    starts: Integers | None = None,
) -> Records:
    """A record for each series, from functions of its length. The period is 1.

    _kernels/driver.pxd has the fields. `starts` has a column for each variable, if a series is a
    relation between several.
    """
    if starts is None:
        starts = batch.starts[:, None]
    plan = np.zeros(len(batch), driver.plan_type(starts.shape[1]))
    plan["starts"], plan["length"], plan["period"] = starts, batch.lengths, 1
    plan["max_lags"] = _for_each(batch.lengths, max_lags)
    if block_length is not None:
        plan["block_length"] = _for_each(batch.lengths, block_length)
    return plan


def _for_each(lengths: Integers, rule: Callable[[int], int]) -> Integers | int:
    if len(lengths) == 1:
        return rule(lengths.item())
    distinct, which = np.unique(lengths, return_inverse=True)
    return np.array([rule(length) for length in distinct.tolist()], np.int64)[which]


def _wake() -> None:
    """Entering Python is what lets Ctrl-C through."""


class Tests:
    """The kernel's reports: a value or a row for each series, NaN for those with a problem."""

    def __init__(self, reports: Records, draws: Floats | None) -> None:
        # _kernels/driver/test.pxi says what these are.
        self.statistic: Floats = reports["statistic"]
        self.pvalue: Floats = reports["pvalue"]
        self.used: Floats = reports["used"]
        self.failed: Floats = reports["failed"]
        self.leader: Floats = reports["leader"]
        self.null_process: Floats = reports["null_process"]
        self._findings: Floats = reports["findings"]
        self.statistics: Floats = reports["statistics"]
        self.pvalues: Floats = reports["pvalues"]
        # The statistic and the null model declare their own fields.
        self.details: Records = reports["details"]
        self.null_details: Records = reports["null_details"]
        self.model: Callable[[], FittedModel] | None = None  # of a lone series that has findings
        self.draws = draws  # (usable series, statistics kept, replicates); NaN where one failed

    @cached_property
    def findings(self) -> Integers:
        return counts(self._findings)

    @property
    def failed_share(self) -> Floats:
        return self.failed / (self.failed + self.used)


class _CriticalValues(Mapping[float, CriticalValue]):
    """Finding them is a tenth of a short test, so it waits until they are read."""

    def __init__(self, tail: Callable[[float, bool], float], alternative: str) -> None:
        self._tail, self._alternative = tail, alternative
        self._cache: dict[float, CriticalValue] = {}

    def __getitem__(self, level: float) -> CriticalValue:
        if level not in self._cache:
            if self._alternative == "two-sided":
                self._cache[level] = self._tail(level / 2, False), self._tail(level / 2, True)
            else:
                self._cache[level] = self._tail(level, self._alternative == "explosive")
        return self._cache[level]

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

    def seconds_per_test(self, plan: Records) -> float:
        # Under the null an early stop needs about five times its number of exceedances.
        replicates = min(self.n_resamples, 5 * (self.early_stop or self.n_resamples))
        length, lags = plan["length"].mean(), plan["max_lags"].mean()
        return (replicates + 2 * loops.WIDTH) * self.replicate_seconds(length, lags)

    def kernel(
        self, values: Floats, plan: Records, poll: Poll, modelling: loops.Modelling | None = None
    ) -> loops.Bootstrap:
        """For one thread."""
        null = self.null_kernel() if self.n_resamples else None
        return loops.Bootstrap(values, plan, poll, self.statistic_kernel(), null, modelling)

    def test(self, batch: Batch, plan: Records, job: Job, keep: int = 0) -> Tests:
        """Degenerate series join the batch's problems.

        The replicates of the first `keep` statistics are kept; of all, if there is one series.
        """
        return self._test_batch(batch, plan, job, keep, None)

    def _test_batch(
        self, batch: Batch, plan: Records, job: Job, keep: int, modelling: MakeModelling | None
    ) -> Tests:
        if batch.problems:
            usable = batch.usable()
            reports, draws = self._test_usable(batch, plan[usable], job, keep, modelling)
            padded = np.full(len(batch), np.nan, reports.dtype)
            padded[usable] = reports
            return Tests(padded, draws)
        return Tests(*self._test_usable(batch, plan, job, keep, modelling))

    def _test_usable(
        self, batch: Batch, plan: Records, job: Job, keep: int, modelling: MakeModelling | None
    ) -> tuple[Records, Floats | None]:
        def make_kernel() -> loops.Bootstrap:
            return self.kernel(batch.values, plan, job.poll, modelling() if modelling else None)

        kernel = make_kernel()
        count, early_stop = self.n_resamples, self.early_stop or 0
        reports = np.empty(len(plan), kernel.report_type)
        if len(plan) == 1:
            keep = kernel.n_statistics
        draws = np.empty((len(plan), keep, count)) if keep and count else None
        degenerate: list[int] = []
        if len(plan) == 1:
            share = None if draws is None else self._sharing(kernel, plan, draws[0], job)
            degenerate = driver.run_tests(kernel, count, early_stop, reports, draws, share, 0, 1)
        elif len(plan):
            thread_kernel = per_thread(make_kernel, kernel)

            def run(start: int, stop: int, poll: Poll) -> None:
                degenerate.extend(
                    driver.run_tests(
                        thread_kernel(), count, early_stop, reports, draws, None, start, stop
                    )
                )

            job.run(run, len(plan), self.seconds_per_test(plan))
        if degenerate:
            batch.refuse_degenerate(batch.usable()[degenerate])
            if draws is not None:
                draws = np.delete(draws, degenerate, axis=0)
        return reports, draws

    def _sharing(
        self, kernel: loops.Bootstrap, plan: Records, draws: Floats, job: Job
    ) -> Callable[[int, int], None] | None:
        """One series is threaded across its replicates, if they are worth it."""
        seconds = self.replicate_seconds(plan["length"].item(), plan["max_lags"].item())
        if job.is_brief(self.n_resamples * seconds):
            return None
        worker = per_thread(partial(loops.ReplicateWorker, kernel, job.poll))

        def share(first: int, last: int) -> None:
            def draw(start: int, stop: int, poll: Poll) -> None:
                worker().replicate(draws, first + start, first + stop)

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
        if 2 * used > len(draws):
            draws = draws[:used]
        else:
            draws = draws[:used].copy()  # a view would hold on to all the memory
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
