"""Hansen's (1999) grid bootstrap, for all the series of a batch at once.

The statistic falls as the candidate persistence rises. It crosses its upper bootstrap quantile
at the interval's low end, its median at the median-unbiased estimate, and its lower quantile at
the high end. Each round tries one more candidate for every crossing not yet pinned down.

The sieve's search is slower than it need be, so that a seed gives the intervals it always has.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bootar._engine import Job, Poll, per_thread
from bootar._input.batch import Batch
from bootar._kernels import driver, loops
from bootar._model.fitting import have
from bootar._procedures.interval.result import Intervals
from bootar._procedures.unit_root.spec import Regressions, TestSpec
from bootar._types import Floats, Integers, Records

_NARROWEST = 1e-6  # in standard errors
_SIEVE_TOLERANCE = 0.005
_WIDEST_TOLERANCE = 0.06
_MILD_GROWTH = 6  # the logarithm of a path's, over its length
_MOST_ROUNDS = 40
_USUAL_CANDIDATES = 12
_DRAWS_HELD = 2**19
_DRAWS_RANKED_AT_ONCE = 10**5  # fewer do not repay a thread
_CURVES = ("candidate", "observed", "upper", "middle", "lower")  # among the fields of driver.POINT


def invert_tests(batch: Batch, test: TestSpec, level: float, job: Job) -> Intervals:
    plan, intervals = test.plan(batch), Intervals(len(batch))
    # With one replicate, so that the model is fitted as it will be for the candidates.
    tests = replace(test, n_resamples=1).test(batch, plan, job)
    regressions, usable = Regressions.of_leaders(tests), batch.usable()
    intervals.estimate, intervals.order = regressions.persistence, regressions.lags + 1
    if len(usable):
        intervals.noted = test.noted(tests.findings)
        intervals.notes = partial(test.notes, batch, tests)
        grid = Grid(test, batch, plan, tests.findings, level, job)
        intervals.crossings, intervals.curves, intervals.failed_share[usable] = grid.solve(
            regressions.persistence[usable], regressions.standard_error[usable]
        )
        low, middle, high = intervals.crossings.T
        intervals.low[usable], intervals.high[usable] = low, high
        intervals.median_unbiased[usable] = middle
        # A lone jump in a constant series leaves nothing to resample, and the grid a point.
        width = (intervals.high - intervals.low) / regressions.standard_error
        batch.refuse_degenerate(np.flatnonzero(width < _NARROWEST * level))
    return intervals


def _tolerance(spec: TestSpec) -> float:
    """How near a candidate must come to a crossing, in units of the t-ratio.

    That is the Monte Carlo error of a 2.5% quantile. Interpolation removes most of what is left.
    """
    if spec.null_model == "sieve":
        return _SIEVE_TOLERANCE
    return min(2.7 / math.sqrt(spec.n_resamples), _WIDEST_TOLERANCE)


class Crossings(NamedTuple):
    ends: Floats  # (series, 3): low, median-unbiased, high
    curves: Floats  # (series, candidates, 5): candidate, statistic, its three quantiles; NaN pads
    failed_share: Floats


class Grid:
    def __init__(
        self,
        spec: TestSpec,
        batch: Batch,
        plan: Records,
        findings: Integers,
        level: float,
        job: Job,
    ) -> None:
        from scipy.special import ndtri

        usable = batch.usable()
        plan, seasons = plan[usable], spec.offer(batch).kernel_of(usable)

        def candidate_tests() -> driver.CandidateTests:
            modelling = None
            if spec.has_modelled_null:
                modelling = spec.modelling(spec.modeller.kernel(job.poll), seasons)
            return driver.CandidateTests(spec.kernel(batch.values, plan, job.poll, modelling))

        self._spec, self._job, self._tests = spec, job, per_thread(candidate_tests)
        self._tolerance, self._matched = _tolerance(spec), spec.null_model == "matched"
        self._tail = (1 - level) / 2
        self._drifting = have(findings[usable], "slope")
        self._normal = -float(ndtri(self._tail))
        self._lengths = plan["length"]
        self._seconds = spec.seconds_per_test(plan)
        self._points = np.empty((len(plan), 0), driver.POINT)

    def solve(self, estimates: Floats, errors: Floats) -> Crossings:
        self._job.expect(_USUAL_CANDIDATES * len(estimates) * self._seconds)
        self._evaluate(self._first_candidates(estimates, errors))
        ends, proposals = np.empty((2, len(estimates), 3))
        for attempt in range(_MOST_ROUNDS):
            driver.locate_crossings(
                self._points, errors, self._tolerance, self._matched, attempt, ends, proposals
            )
            if np.isnan(proposals).all():
                break
            self._evaluate(proposals)
        candidates, failed = self._points["candidate"], self._points["failed_share"]
        inside = (ends[:, :1] <= candidates) & (candidates <= ends[:, 2:])
        curves = np.stack([self._points[field] for field in _CURVES], axis=-1)
        return Crossings(ends, curves, np.where(inside, failed, 0).max(axis=1))

    def _first_candidates(self, estimates: Floats, errors: Floats) -> Floats:
        # Near a unit root the quantiles sit up to two units below the normal ones.
        z = self._normal
        if self._matched:
            multiples, growth = [-z - 0.3, z / 2, z + 1.1], _MILD_GROWTH
        else:
            multiples, growth = [-z - 0.3, -z / 3, 2 * z / 3, z + 0.3, z + 1.2, z + 2.1], 0
        candidates = estimates[:, None] + errors[:, None] * multiples
        # Explosive paths are costly, and past 1 the search extends itself if it must.
        explosive = (candidates - 1) * self._lengths[:, None] > growth
        candidates[(estimates[:, None] < 1) & explosive] = np.nan
        return np.column_stack([candidates, np.ones(len(estimates))])

    def _evaluate(self, candidates: Floats) -> None:
        series, slots = np.divmod(np.flatnonzero(~np.isnan(candidates)), candidates.shape[1])
        tested = np.empty(len(series), driver.POINT)
        tested["candidate"] = candidates[series, slots]
        self._test(series, tested, null_process=0)
        if self._matched:
            self._allow_drift(series, tested)
        count, earlier = self._points.shape
        points = np.full((count, earlier + candidates.shape[1]), np.nan, driver.POINT)
        points[:, :earlier], points[series, earlier + slots] = self._points, tested
        order = points["candidate"].argsort(kind="stable")
        self._points = points[np.arange(count)[:, None], order]

    def _allow_drift(self, series: Integers, tested: Records) -> None:
        """A unit root stands if it does with or without drift."""
        rows = np.flatnonzero((tested["candidate"] == 1) & self._drifting[series])
        if not len(rows):
            return
        drifting = tested[rows]
        self._test(series[rows], drifting, null_process=1)
        tested["upper"][rows] = np.maximum(tested["upper"][rows], drifting["upper"])
        tested["lower"][rows] = np.minimum(tested["lower"][rows], drifting["lower"])

    def _test(self, series: Integers, points: Records, null_process: int) -> None:
        """Fill in the points from their candidates."""
        size = max(_DRAWS_HELD // self._spec.n_resamples, 1)
        for first in range(0, len(series), size):
            some = slice(first, first + size)
            self._test_some(series[some], points[some], null_process)

    def _test_some(self, series: Integers, points: Records, null_process: int) -> None:
        count = self._spec.n_resamples
        draws = np.empty((len(series), count))

        def replicate(start: int, stop: int, poll: Poll) -> None:
            self._tests().replicate(series, null_process, points, draws, start, stop)

        self._job.run(replicate, draws.size, self._seconds / count, loops.WIDTH)
        rank = partial(driver.candidate_quantiles, draws, self._tail, self._normal, points)
        self._job.run(rank, len(series), 2e-8 * count, max(_DRAWS_RANKED_AT_ONCE // count, 1))
