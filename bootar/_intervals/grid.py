"""Hansen's (1999) grid bootstrap, for all the series of a batch at once.

The statistic falls as the candidate persistence rises. It crosses its upper bootstrap quantile
at the interval's low end, its median at the median-unbiased estimate, and its lower quantile at
the high end. Each round tries one more candidate for every crossing not yet pinned down.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from bootar._builds import core
from bootar._engine import Job
from bootar._types import Floats, Integers
from bootar._unit_root.many import seconds_per_test
from bootar._unit_root.spec import TestSpec

# In units of the t-ratio. The quantiles' own Monte Carlo error is about 0.05 at 1,999 replicates.
_TOLERANCE = 0.005
_MOST_ROUNDS = 40
_USUAL_CANDIDATES = 16
_DRAWS_HELD = 2**19
# The columns of an evaluated candidate.
_CANDIDATE, _STATISTIC, _QUANTILES, _FAILED = 0, 1, slice(2, 5), 5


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
        for attempt in range(_MOST_ROUNDS):
            ends, proposals = self._locate(errors[:, None], attempt)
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
        task = partial(
            core.replicate_candidates, self._spec, self._values, plan, candidates, statistics, draws
        )
        self._job.run(task, draws.size, self._seconds / count, core.WIDTH)
        out = np.empty((len(plan), 4))
        self._job.run(
            partial(core.candidate_quantiles, draws, self._tail, out), len(plan), 2e-8 * count
        )
        # Replicates fail when their paths explode, and there the t-ratio is asymptotically normal.
        unknown = (out[:, 3] > 0.5) | ~np.isfinite(out[:, :3]).all(axis=1)
        out[unknown, :3] = self._normal, 0, -self._normal
        return np.column_stack([candidates, statistics, out])

    def _locate(self, errors: Floats, attempt: int) -> tuple[Floats, Floats]:
        """The best guess at each crossing, and the next candidate for it, or NaN if it is done."""
        candidates = self._points[..., _CANDIDATE]
        gaps = self._points[..., _STATISTIC, None] - self._points[..., _QUANTILES]
        count = np.sum(~np.isnan(candidates), axis=1, keepdims=True)
        places = np.arange(candidates.shape[1])
        # The high end agrees with the unit-root test: if that rejects, nothing from 1 up is kept.
        rejects = np.any((candidates == 1) & (gaps[..., 2] < 0), axis=1, keepdims=True)
        kept = (gaps[..., 2] >= 0) & ~(rejects & (candidates >= 1))
        # The outermost crossings, so that a set with holes gives its hull.
        right = np.column_stack(
            [
                np.where(gaps[..., :2] <= 0, places[:, None], count[..., None]).min(axis=1),
                np.where(kept, places, -1).max(axis=1) + 1,
            ]
        )
        rows, curve = np.arange(len(candidates))[:, None], np.arange(3)
        before, after = np.maximum(right - 1, 0), np.minimum(right, count - 1)
        left_at, right_at = candidates[rows, before], candidates[rows, after]
        left_gap, right_gap = gaps[rows, before, curve], gaps[rows, after, curve]
        bracketed = before < after
        fall = np.where(left_gap > right_gap, left_gap - right_gap, 1)
        ends = left_at + (right_at - left_at) * np.clip(left_gap / fall, 0, 1)
        done = bracketed & (
            (np.minimum(np.abs(left_gap), np.abs(right_gap)) < _TOLERANCE)
            | (right_at - left_at < _TOLERANCE * errors)
        )
        # Interpolation crawls towards a jump, so later rounds also bisect.
        inward = (left_at + right_at) / 2 if attempt >= 3 and attempt % 2 else ends
        stride = np.copysign(np.minimum(np.abs(left_gap), 2) + 0.25, right - 0.5)
        outward = left_at + stride * errors * 1.5**attempt
        proposals = np.where(done, np.nan, np.where(bracketed, inward, outward))
        ends[:, 2:] = np.where(rejects, np.minimum(ends[:, 2:], np.nextafter(1, 0)), ends[:, 2:])
        ends[:, 0] = np.minimum(ends[:, 0], ends[:, 2])
        ends[:, 1] = np.clip(ends[:, 1], ends[:, 0], ends[:, 2])
        return ends, proposals
