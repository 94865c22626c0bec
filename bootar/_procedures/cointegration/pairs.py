"""The cointegration test of every pair of series."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bootar._engine import Job
from bootar._input.alignment import Aligned
from bootar._input.batch import Batch
from bootar._procedures.base import Outcome, Procedure
from bootar._procedures.cointegration.modelling import Variables
from bootar._procedures.cointegration.procedure import CointegrationOptions
from bootar._procedures.cointegration.spec import CointegrationSpec, Relations
from bootar._procedures.testing import CORRECTIONS
from bootar._types import Floats, Records

_LEVEL = 0.05
_FEWEST = 1999
_GROWTH = 32  # from one round to the next, each of which starts its pairs afresh
_EXCEEDANCES = 20  # expected at the line between the discoveries and the rest


@dataclass(kw_only=True, eq=False, repr=False)
class CointegratedPairs(CointegrationOptions, Procedure[Any]):
    """The options of `cointegrated_pairs`."""

    corrections = CORRECTIONS

    correction: str | None
    early_stop: int | None
    n_resamples: int | None

    def check(self) -> PairsSpec:
        if self.n_resamples is not None or self.correction is None:
            return PairsSpec(**self.checked(_FEWEST if self.n_resamples is None else None))
        return PairsSpec(**self.checked(_FEWEST), rises_for=self.choice("correction", CORRECTIONS))


@dataclass(frozen=True, kw_only=True)
class PairsSpec(CointegrationSpec):
    rises_for: str | None = None  # the correction whose needs raise n_resamples
    survived: int = 0  # the replicates that a round's pairs have drawn without stopping

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[Any]:
        assert isinstance(batch, Aligned)
        plan = self.plan(batch)
        found, _ = self.test_relations(batch, plan, job)
        drawn = self._draw_more(batch, plan, found, job) if self.n_resamples else 0
        columns: dict[str, Any] = {
            "statistic": found.statistic,
            "pvalue": found.pvalue,
            "coefficient": found.slopes[:, 0],
            "half_life": found.half_life,
            "n_resamples": np.full(len(batch), drawn),
        }
        return Outcome(columns, lambda: None, found.notes)

    def _draw_more(self, batch: Aligned, plan: Records, found: Relations, job: Job) -> int:
        """Refine the p-values to what the ceiling, which is returned, gives from the start.

        A stationary series' pairs cannot be discoveries, and would each draw all the way.
        """
        drawn, barred, usable = self.n_resamples, found.notes["stationary"], batch.usable()
        while self.rises_for and len(promising := np.flatnonzero((found.drawn == drawn) & ~barred)):
            needed = _needed(np.where(barred, 1.0, found.pvalue)[usable], self.rises_for)
            if needed <= drawn:
                break
            # Asking for a little more each time would repeat nearly all the work.
            needed = min(max(needed, 2 * drawn), _ceiling(len(usable)))
            # A round on the way pays only if it may show enough discoveries to lower the need.
            if np.count_nonzero(found.pvalue[promising] * drawn < 1) > _EXCEEDANCES / 2:
                needed = min(needed, _GROWTH * drawn)
            again, drawn = replace(self, n_resamples=needed, survived=drawn), needed
            for variables in Variables.in_groups(batch, promising, self.periods):
                found.record(variables, again.test_group(batch, plan, variables, job))
        return drawn

    def seconds_per_test(self, plan: Records) -> float:
        # A pair that has survived so long is likely to go on a few times as long again.
        return CointegrationSpec.seconds_per_test(
            replace(self, early_stop=self.early_stop and max(self.early_stop, self.survived)), plan
        )

    def too_coarse(self, multiplier: int, correction: str) -> str | None:
        return None if self.rises_for else super().too_coarse(multiplier, correction)


def _ceiling(pairs: int) -> int:
    """With it, a pair that no replicate reaches has an adjusted p-value of half the level."""
    return round(2 * pairs / _LEVEL) - 1


def _needed(pvalues: Floats, correction: str) -> int:
    """The more discoveries there are, the larger the p-value that makes one."""
    pairs = len(pvalues)
    passed = np.flatnonzero(np.sort(pvalues) * pairs <= _LEVEL * np.arange(1, pairs + 1))
    if correction == "holm" or not len(passed):
        return _ceiling(pairs)
    return min(_ceiling(pairs), round(_EXCEEDANCES * pairs / (_LEVEL * (int(passed[-1]) + 1))))
