"""Hansen's (1999) grid bootstrap, for all the series of a batch at once.

The statistic falls as the candidate persistence rises. It crosses its upper bootstrap quantile
at the interval's low end, its median at the median-unbiased estimate, and its lower quantile at
the high end. Each round tries one more candidate for every crossing not yet pinned down.
"""

from __future__ import annotations

from functools import cache, partial
from threading import get_ident
from typing import NamedTuple

import numpy as np

from bootar._builds import core
from bootar._engine import Job, Poll
from bootar._types import Floats, Integers
from bootar._unit_root.many import seconds_per_test
from bootar._unit_root.spec import TestSpec

_MOST_ROUNDS = 40
_USUAL_CANDIDATES = 16
_DRAWS_HELD = 2**19
_DRAWS_RANKED_AT_ONCE = 10**5  # fewer do not repay a thread
# Columns of a tested candidate; _kernels/grid.pxi has those between.
_CANDIDATE, _FAILED = 0, 5


class Crossings(NamedTuple):
    ends: Floats  # (series, 3): low, median-unbiased, high
    curves: Floats  # (series, candidates, 5): candidate, statistic, its three quantiles; NaN pads
    failed_share: Floats


class Grid:
    def __init__(
        self, spec: TestSpec, values: Floats, plan: Integers, confidence_level: float, job: Job
    ) -> None:
        from scipy.special import ndtri

        self._spec, self._values, self._plan, self._job = spec, values, plan, job
        self._tail = (1 - confidence_level) / 2
        self._normal = -float(ndtri(self._tail))
        self._seconds = seconds_per_test(spec, plan)
        self._points = np.empty((len(plan), 0, 6))

    def solve(self, estimates: Floats, errors: Floats) -> Crossings:
        self._job.expect(_USUAL_CANDIDATES * len(estimates) * self._seconds)
        self._evaluate(self._first_candidates(estimates, errors))
        ends, proposals = np.empty((2, len(estimates), 3))
        for attempt in range(_MOST_ROUNDS):
            core.locate_crossings(self._points, errors, attempt, ends, proposals)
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
        wanted = ~np.isnan(candidates)
        plan, flat = self._plan[np.nonzero(wanted)[0]], candidates[wanted]
        size = max(_DRAWS_HELD // self._spec.n_resamples, 1)
        blocks = [slice(first, first + size) for first in range(0, len(flat), size)]
        points = np.full((*candidates.shape, 6), np.nan)
        points[wanted] = np.vstack([self._test(plan[block], flat[block]) for block in blocks])
        points = np.concatenate([self._points, points], axis=1)
        order = np.argsort(points[..., _CANDIDATE], axis=1, kind="stable")
        self._points = np.take_along_axis(points, order[..., None], axis=1)

    def _test(self, plan: Integers, candidates: Floats) -> Floats:
        count = self._spec.n_resamples
        statistics, draws = np.empty(len(plan)), np.empty((len(plan), count))

        @cache
        def tests_on(thread: int) -> core.CandidateTests:
            return core.CandidateTests(self._spec, self._values, plan, candidates, self._job.poll)

        def replicate(start: int, stop: int, poll: Poll) -> None:
            tests_on(get_ident()).replicate(statistics, draws, start, stop)

        self._job.run(replicate, draws.size, self._seconds / count, core.WIDTH)
        out = np.empty((len(plan), 4))
        rank = partial(core.candidate_quantiles, draws, self._tail, out)
        self._job.run(rank, len(plan), 2e-8 * count, max(_DRAWS_RANKED_AT_ONCE // count, 1))
        # Replicates fail when their paths explode, and there the t-ratio is asymptotically normal.
        unknown = (out[:, 3] > 0.5) | ~np.isfinite(out[:, :3]).all(axis=1)
        out[unknown, :3] = self._normal, 0, -self._normal
        return np.column_stack([candidates, statistics, out])
