"""Hansen's (1999) grid bootstrap, for all the series of a batch at once.

The statistic falls as the candidate persistence rises. It crosses its upper bootstrap quantile
at the interval's low end, its median at the median-unbiased estimate, and its lower quantile at
the high end. Each round tries one more candidate for every crossing not yet pinned down.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bootar._engine import Job, Poll, per_thread
from bootar._input.batch import Batch
from bootar._kernels import driver, loops
from bootar._procedures.features import find_features, have
from bootar._procedures.interval.result import Intervals
from bootar._procedures.testing import PERIOD
from bootar._procedures.unit_root.spec import Fits, TestSpec
from bootar._types import Floats, Integers

_NARROWEST = 1e-6  # in standard errors
_MOST_ROUNDS = 40
_USUAL_CANDIDATES = 16
_DRAWS_HELD = 2**19
_DRAWS_RANKED_AT_ONCE = 10**5  # fewer do not repay a thread
# Columns of a tested candidate; _kernels/driver/grid.pxi has those between.
_CANDIDATE, _UPPER, _LOWER, _FAILED, _COLUMNS = 0, 2, 4, 5, 6


def invert_tests(batch: Batch, test: TestSpec, level: float, job: Job) -> Intervals:
    plan, found = test.plan(batch), Intervals(len(batch))
    fits = Fits.of_leaders(replace(test, n_resamples=0).test(batch, plan, job))
    found.estimate, found.order = fits.persistence, fits.lags + 1
    usable = batch.usable()
    if len(usable):
        features = find_features(batch, plan[:, PERIOD], job, test.trending)
        found.noted = {code: features.have(code) for code in test.responses}
        found.notes = partial(test.notes, batch, plan, job.poll)
        grid = Grid(test, batch.values, plan[usable], features.flags[usable], level, job)
        found.crossings, found.curves, found.failed_share[usable] = grid.solve(
            fits.persistence[usable], fits.standard_error[usable]
        )
        found.low[usable], found.median_unbiased[usable], found.high[usable] = found.crossings.T
        # A lone jump in a constant series leaves nothing to resample, and the grid a point.
        width = (found.high - found.low) / fits.standard_error
        batch.refuse_degenerate(np.flatnonzero(width < _NARROWEST * level))
    return found


class Crossings(NamedTuple):
    ends: Floats  # (series, 3): low, median-unbiased, high
    curves: Floats  # (series, candidates, 5): candidate, statistic, its three quantiles; NaN pads
    failed_share: Floats


class Grid:
    def __init__(
        self, spec: TestSpec, values: Floats, plan: Integers, flags: Floats, level: float, job: Job
    ) -> None:
        from scipy.special import ndtri

        self._spec, self._values, self._plan, self._job = spec, values, plan, job
        self._tail = (1 - level) / 2
        # The series that the matched null gives a world with drift, in a test of each tail.
        self._drift_above = have(flags, "jump") | (have(flags, "lean") & (not spec.trending))
        self._drift_below = have(flags, "jump") | (have(flags, "slowdown") & (not spec.trending))
        self._normal = -float(ndtri(self._tail))
        self._seconds = spec.seconds_per_test(plan)
        self._points = np.empty((len(plan), 0, _COLUMNS))

    def solve(self, estimates: Floats, errors: Floats) -> Crossings:
        self._job.expect(_USUAL_CANDIDATES * len(estimates) * self._seconds)
        self._evaluate(self._first_candidates(estimates, errors))
        ends, proposals = np.empty((2, len(estimates), 3))
        for attempt in range(_MOST_ROUNDS):
            driver.locate_crossings(self._points, errors, attempt, ends, proposals)
            if np.isnan(proposals).all():
                break
            self._evaluate(proposals)
        candidates, failed = self._points[..., _CANDIDATE], self._points[..., _FAILED]
        inside = (ends[:, :1] <= candidates) & (candidates <= ends[:, 2:])
        return Crossings(ends, self._points[..., :_FAILED], np.where(inside, failed, 0).max(axis=1))

    def _first_candidates(self, estimates: Floats, errors: Floats) -> Floats:
        # Near a unit root the quantiles sit up to two units below the normal ones.
        z = self._normal
        multiples = np.array([-z - 0.3, -z / 3, 2 * z / 3, z + 0.3, z + 1.2, z + 2.1])
        candidates = estimates[:, None] + errors[:, None] * multiples
        # Explosive paths are costly, and past 1 the search extends itself if it must.
        candidates[(estimates[:, None] < 1) & (candidates > 1)] = np.nan
        return np.column_stack([candidates, np.ones(len(estimates))])

    def _evaluate(self, candidates: Floats) -> None:
        series, slots = np.nonzero(~np.isnan(candidates))
        tested = np.empty((len(series), _COLUMNS))
        tested[:, _CANDIDATE] = candidates[series, slots]
        self._test(series, tested, world=0)
        if self._spec.null_model == "matched":
            self._allow_drift(series, tested)
        count, earlier, _ = self._points.shape
        points = np.full((count, earlier + candidates.shape[1], _COLUMNS), np.nan)
        points[:, :earlier], points[series, earlier + slots] = self._points, tested
        order = points[..., _CANDIDATE].argsort(kind="stable")
        self._points = points[np.arange(count)[:, None], order]

    def _allow_drift(self, series: Integers, tested: Floats) -> None:
        """A unit root stands if it does with or without drift, in each tail as in that test."""
        rows = np.flatnonzero((tested[:, _CANDIDATE] == 1) & self._drift_above[series])
        drifting = tested[rows]
        self._test(series[rows], drifting, world=1)
        tested[rows, _UPPER] = np.maximum(tested[rows, _UPPER], drifting[:, _UPPER])
        lower = np.where(self._drift_below[series[rows]], drifting[:, _LOWER], np.inf)
        tested[rows, _LOWER] = np.minimum(tested[rows, _LOWER], lower)

    def _test(self, series: Integers, points: Floats, world: int) -> None:
        """Fill in the points from their candidates."""
        size = max(_DRAWS_HELD // self._spec.n_resamples, 1)
        for first in range(0, len(series), size):
            some = slice(first, first + size)
            self._test_some(self._plan[series[some]], points[some], world)

    def _test_some(self, plan: Integers, points: Floats, world: int) -> None:
        count = self._spec.n_resamples
        draws = np.empty((len(plan), count))
        kernel = partial(self._spec.kernel, self._values, plan, self._job.poll)
        tests = per_thread(lambda: driver.CandidateTests(kernel(), world))

        def replicate(start: int, stop: int, poll: Poll) -> None:
            tests().replicate(points, draws, start, stop)

        self._job.run(replicate, draws.size, self._seconds / count, loops.WIDTH)
        rank = partial(driver.candidate_quantiles, draws, self._tail, self._normal, points)
        self._job.run(rank, len(plan), 2e-8 * count, max(_DRAWS_RANKED_AT_ONCE // count, 1))
