"""The checked options of a unit-root test, and its run over a batch."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from bootar._engine import Job
from bootar._input.batch import Batch
from bootar._kernels import loops
from bootar._model.seasons import recorded
from bootar._options import TRENDS
from bootar._procedures.base import Outcome, caution_failures, counts
from bootar._procedures.lag_orders import default_ceiling, observations_needed
from bootar._procedures.modelled import ModelledTest
from bootar._procedures.testing import Tests, make_plan
from bootar._procedures.unit_root.mackinnon import SURFACES, critical_value
from bootar._procedures.unit_root.responses import responses
from bootar._procedures.unit_root.result import UnitRootResult
from bootar._types import Floats, Records


class Scheme(NamedTuple):
    dependent: bool  # it carries serial dependence itself, in blocks or multipliers
    panels: str  # which panels its shared draws can serve: "any", "balanced" or "none"


SCHEMES = {
    "wild": Scheme(dependent=False, panels="any"),
    "residual": Scheme(dependent=False, panels="balanced"),
    "parametric": Scheme(dependent=False, panels="none"),
    "block": Scheme(dependent=True, panels="balanced"),
    "block-wild": Scheme(dependent=True, panels="any"),
    "dependent-wild": Scheme(dependent=True, panels="any"),
    "autoregressive-wild": Scheme(dependent=True, panels="any"),
}

_FEWEST_BLOCKS = 6


class Regressions(NamedTuple):
    """For each series, the Dickey-Fuller regression that decided its test."""

    lags: Floats
    persistence: Floats
    standard_error: Floats

    @classmethod
    def of_leaders(cls, tests: Tests) -> Regressions:
        components = tests.details["regressions"]
        if components.shape[1] == 1:
            leaders = components[:, 0]
        else:
            leaders = components[np.arange(len(components)), counts(tests.leader)]
        return cls(leaders["lags"], leaders["persistence"], leaders["standard_error"])


@dataclass(frozen=True, kw_only=True)
class TestSpec(ModelledTest[UnitRootResult]):
    trends: tuple[str, ...]
    max_lags: int | None  # the fixed order if there is no criterion; None for the default ceiling
    criterion: str | None
    detrends: tuple[str, ...] = ("ols",)
    root: int = 1
    statistic: str = "t"
    residuals: str = "restricted"
    sieve_lags: int | None = None  # None follows the chosen lag order
    block_length: int | None = None
    few_lags_up_to: int = 0  # series no longer than this get a lower default ceiling
    null_model: str = "sieve"
    single_precision: bool = False  # allowed for replicates, where it leaves the p-value exact

    def statistic_kernel(self) -> loops.Statistic:
        return loops.DickeyFuller(self)

    def null_kernel(self) -> loops.NullModel:
        return loops.Matched(self) if self.null_model == "matched" else loops.Sieve(self)

    @property
    def trending(self) -> bool:
        return self.trends[-1] == "ct"

    @property
    def has_modelled_null(self) -> bool:
        return self.null_model == "matched" and self.n_resamples > 0

    @property
    def responses(self) -> dict[str, str]:
        null_model = self.null_model if self.n_resamples else None
        despiked, seasonal = self.outliers == "remove", self.seasonal is not False
        return responses(null_model, "wild" in self.scheme, self.trending, seasonal, despiked)

    @property
    def components(self) -> list[tuple[int, bool]]:
        """(deterministic terms, whether by GLS) for each test of a union, fewest terms first."""
        return [(TRENDS[trend], way == "gls") for trend in self.trends for way in self.detrends]

    @property
    def _others(self) -> int:
        return TRENDS[self.trends[-1]] + 2

    @property
    def observations_needed(self) -> int:
        lags = max(self.max_lags or 0, self.sieve_lags or 0)
        return max(observations_needed(lags, self._others), (self.block_length or 0) + 1)

    def plan(self, batch: Batch) -> Records:
        """A row for each series. Those too short join the batch's problems."""
        batch.require_length(self.observations_needed)
        if self.n_resamples and self.block_length and self.scheme in ("block", "block-wild"):
            batch.caution(
                np.flatnonzero(batch.lengths < _FEWEST_BLOCKS * self.block_length),
                f"{{}} has fewer than {_FEWEST_BLOCKS} blocks of block_length={self.block_length}, "
                "and with so few the test rejects far too often. Use shorter blocks.",
            )
        return make_plan(batch, self._ceiling_for, self.block_length_for)

    def _ceiling_for(self, length: int) -> int:
        if self.max_lags is not None:
            return self.max_lags
        ceiling = default_ceiling(length, self._others)
        return min(ceiling, max(3, length // 30)) if length <= self.few_lags_up_to else ceiling

    def block_length_for(self, length: int) -> int:
        if not SCHEMES[self.scheme].dependent:
            return 0
        # At n = 216 or 1,000 this is a tie, which the cube root's last bit must not decide.
        return self.block_length or round(round(1.75 * math.cbrt(length), 9))

    def test(self, batch: Batch, plan: Records, job: Job, keep: int = 0) -> Tests:
        tests = super().test(batch, plan, job, keep)
        if not self.n_resamples:
            tests.pvalue[:] = SURFACES[self.trends[0]].pvalues(tests.statistic, self.alternative)
        return tests

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[UnitRootResult]:
        plan = self.plan(batch)
        tests = self.test(batch, plan, job)
        if self.n_resamples and np.count_nonzero(tests.failed):
            caution_failures(batch, tests.failed_share)
        result = partial(self._result, batch, plan[:1], tests)
        if detailed:
            return Outcome({}, result)
        return Outcome(self.columns(batch, tests), result, self.noted(tests.findings))

    def columns(self, batch: Batch, tests: Tests) -> dict[str, Any]:
        regressions = Regressions.of_leaders(tests)
        return {
            "statistic": tests.statistic,
            "pvalue": tests.pvalue,
            "lags": counts(regressions.lags),
            "nobs": batch.lengths - 1 - counts(regressions.lags),
            "persistence": regressions.persistence,
        }

    def _result(self, batch: Batch, plan: Records, tests: Tests) -> UnitRootResult:
        statistic, regressions = float(tests.statistic[0]), Regressions.of_leaders(tests)
        if tests.draws is None:
            tail = partial(critical_value, SURFACES[self.trends[0]])
            evidence = self.asymptotic_evidence(statistic, float(tests.pvalue[0]), tail)
        else:
            evidence = self.evidence(tests.draws[0, 0], statistic)
        names = [f"{trend}, {way}" for trend, way in product(self.trends, self.detrends)]
        lags = [int(order) for order in tests.details["regressions"]["lags"][0].tolist()]
        components = zip(
            names, tests.statistics[0].tolist(), lags, tests.pvalues[0].tolist(), strict=True
        )
        return UnitRootResult(
            name=batch.name(0),
            lags=int(regressions.lags[0]),
            nobs=int(batch.lengths[0] - 1 - regressions.lags[0]),
            persistence=float(regressions.persistence[0]),
            _options=self.describe(batch, plan[0], lags[-1]),
            _components=tuple(components) if len(names) > 1 else (),
            notes=self.notes(batch, tests),
            **evidence,
        )

    def describe(self, batch: Batch, row: np.void, lags: int) -> dict[str, Any]:
        """What a result records, given its series' row of the plan and chosen lag order."""
        described: dict[str, Any] = {
            "method": "bootstrap" if self.n_resamples else "asymptotic",
            "trend": self.trends if len(self.trends) > 1 else self.trends[0],
            "detrend": self.detrends if len(self.detrends) > 1 else self.detrends[0],
            "criterion": self.criterion,
            "max_lags": int(row["max_lags"]) if self.criterion else None,
            "alternative": self.alternative,
            "statistic": self.statistic,
            "root": self.root,
            "period": recorded(self.period, batch) if self.responses else 1,
            "seasonal": self.seasonal,
            "outliers": self.outliers,
        }
        if self.n_resamples:
            sieve_lags = lags if self.sieve_lags is None else self.sieve_lags
            described |= {
                "null_model": self.null_model,
                "scheme": self.scheme,
                "weights": self.weights if "wild" in self.scheme else None,
                "block_length": int(row["block_length"]) or None,
                "residuals": self.residuals,
                "sieve_lags": sieve_lags if self.null_model == "sieve" else None,
                "early_stop": self.early_stop,
            }
        return described
