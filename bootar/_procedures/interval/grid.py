"""Hansen's (1999) grid bootstrap.

The statistic falls as the candidate persistence rises. It crosses its upper bootstrap quantile
at the interval's low end, its median at the median-unbiased estimate, and its lower quantile at
the high end. Each round of _kernels/driver/grid.pxi tries one more candidate for every crossing
not yet pinned down.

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
from bootar._kernels import driver, loops, regarima
from bootar._model.fitted import FittedModel
from bootar._procedures.base import counts
from bootar._procedures.interval.result import Intervals
from bootar._procedures.testing import BootstrapTest
from bootar._procedures.unit_root.spec import Regressions, TestSpec
from bootar._types import Floats, Records

_NARROWEST = 1e-6  # in standard errors
_SIEVE_TOLERANCE = 0.005
_WIDEST_TOLERANCE = 0.06
_MILD_GROWTH = 6  # the logarithm of a path's, over its length
_USUAL_CANDIDATES = 12
_DRAWS_HELD = 2**19
_DRAWS_RANKED_AT_ONCE = 10**5  # fewer do not repay a thread
_CURVES = 5  # the first fields of driver.POINT: candidate, statistic and three quantiles


def invert_tests(batch: Batch, test: TestSpec, level: float, job: Job) -> Intervals:
    plan, intervals, offer = test.plan(batch), Intervals(len(batch)), test.offer(batch)
    # The regressions alone: the search fits the model.
    tests = BootstrapTest.test(replace(test, n_resamples=0), batch, plan, job)
    regressions, usable = Regressions.of_leaders(tests), batch.usable()
    intervals.estimate, intervals.order = regressions.persistence, regressions.lags + 1
    if not len(usable):
        return intervals
    grid = Grid(test, batch, plan[usable], offer.kernel_of(usable), level, job)
    reports = grid.solve(regressions.persistence[usable], regressions.standard_error[usable])
    intervals.low[usable], intervals.high[usable] = reports["low"], reports["high"]
    intervals.median_unbiased[usable] = reports["middle"]
    intervals.failed_share[usable] = reports["failed_share"]
    tests.findings[usable] = counts(reports["findings"])
    intervals.noted = test.noted(tests.findings)
    if len(batch) == 1:
        intervals.curves = grid.points[:, None].view(np.float64)[:, :_CURVES].copy()
        intervals.crossings = np.array(reports.item()[:3])
        if tests.findings[0]:
            tests.model = partial(FittedModel.read, grid.models[0], offer, 0, only_best=True)
        intervals.notes = partial(test.notes, batch, tests)
    # A lone jump in a constant series leaves nothing to resample, and the grid a point.
    width = (reports["high"] - reports["low"]) / regressions.standard_error[usable]
    batch.refuse_degenerate(usable[~(width >= _NARROWEST * level)])
    return intervals


class Rules(NamedTuple):
    tail: float
    normal: float  # the upper quantile's limit
    tolerance: float  # how near a candidate must come to a crossing, in units of the t-ratio
    matched: bool

    @classmethod
    def of(cls, spec: TestSpec, level: float) -> Rules:
        from scipy.special import ndtri

        tail, matched = (1 - level) / 2, spec.null_model == "matched"
        # A 2.5% quantile's Monte Carlo error. Interpolation removes most of what that leaves.
        error = min(2.7 / math.sqrt(spec.n_resamples), _WIDEST_TOLERANCE)
        return cls(tail, -float(ndtri(tail)), error if matched else _SIEVE_TOLERANCE, matched)


class Grid:
    """Threads take series each, or share the candidates of a lone series."""

    def __init__(
        self,
        spec: TestSpec,
        batch: Batch,
        plan: Records,
        seasons: regarima.Seasons,
        level: float,
        job: Job,
    ) -> None:
        self.models: list[regarima.Model] = []  # the first is this thread's, for a lone series
        self._spec, self._rules, self._job = spec, Rules.of(spec, level), job
        self._lengths, self._seconds = plan["length"], spec.seconds_per_test(plan)
        self._tests = per_thread(partial(_kernel, spec, batch, plan, seasons, self.models, job))
        self.points: Records  # a lone series' tested candidates

    def solve(self, estimates: Floats, errors: Floats) -> Records:
        """A driver.GRID_REPORT for each series."""
        candidates = self._first_candidates(estimates, errors)
        reports = np.empty(len(estimates), driver.GRID_REPORT)
        seconds, job = _USUAL_CANDIDATES * self._seconds, self._job
        lone = len(estimates) == 1
        share = self._share if lone and not job.is_brief(seconds) else None
        search = per_thread(
            lambda: driver.GridSearch(self._tests(), self._spec.n_resamples, self._rules, share)
        )

        def solve(start: int, stop: int, poll: Poll) -> None:
            search().solve(candidates, errors, reports, start, stop)

        if lone:
            job.expect(seconds)
            solve(0, 1, job.poll)
            self.points = search().tested()
        else:
            job.run(solve, len(estimates), seconds)
        return reports

    def _first_candidates(self, estimates: Floats, errors: Floats) -> Floats:
        """Those besides 1."""
        # Near a unit root the quantiles sit up to two units below the normal ones.
        z = self._rules.normal
        if self._rules.matched:
            multiples, growth = [-z - 0.3, z / 2, z + 1.1], _MILD_GROWTH
        else:
            multiples, growth = [-z - 0.3, -z / 3, 2 * z / 3, z + 0.3, z + 1.2, z + 2.1], 0
        candidates = estimates[:, None] + errors[:, None] * multiples
        # Explosive paths are costly, and past 1 the search extends itself if it must.
        explosive = (candidates - 1) * self._lengths[:, None] > growth
        candidates[(estimates[:, None] < 1) & explosive] = np.nan
        return candidates

    def _share(self, series: int, null_process: int, points: Records) -> None:
        """Fill in the points from their candidates."""
        size = max(_DRAWS_HELD // self._spec.n_resamples, 1)
        for first in range(0, len(points), size):
            self._share_some(series, null_process, points[first : first + size])

    def _share_some(self, series: int, null_process: int, points: Records) -> None:
        count, (tail, normal, *_) = self._spec.n_resamples, self._rules
        draws = np.empty((len(points), count))

        def replicate(start: int, stop: int, poll: Poll) -> None:
            self._tests().replicate(series, null_process, points, draws, start, stop)

        self._job.run(replicate, draws.size, self._seconds / count, loops.WIDTH)
        rank = partial(driver.candidate_quantiles, draws, tail, normal, points)
        self._job.run(rank, len(points), 2e-8 * count, max(_DRAWS_RANKED_AT_ONCE // count, 1))


def _kernel(
    spec: TestSpec,
    batch: Batch,
    plan: Records,
    seasons: regarima.Seasons,
    models: list[regarima.Model],
    job: Job,
) -> driver.CandidateTests:
    """For one thread. Its model joins `models`."""
    models.append(model := spec.modeller.kernel(job.poll))
    modelling = spec.modelling(model, seasons)
    return driver.CandidateTests(spec.kernel(batch.values, plan, job.poll, modelling))
