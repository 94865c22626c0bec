"""The bootstrap tests that the diagnosis runs, each on one array."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from bootar._engine import Job
from bootar._input.batch import Batch
from bootar._kernels import loops
from bootar._procedures.lag_orders import default_ceiling
from bootar._procedures.seasonal.procedure import LONGEST_PERIOD, SeasonalSpec, needs_difference
from bootar._procedures.stationarity.procedure import StationaritySpec
from bootar._procedures.testing import BootstrapTest, Tests, make_plan
from bootar._procedures.unit_root.breaks import BreakSpec
from bootar._procedures.unit_root.spec import TestSpec
from bootar._types import Floats

# The ceilings of the searches, which are by BIC. Long ones cost power.
_LAGS, _FEW_LAGS = 6, 3
_TRIM = 0.1


class Evidence(NamedTuple):
    """NaN where the series was degenerate for the test."""

    null: str
    statistic: float
    pvalue: float


@dataclass(frozen=True, kw_only=True)
class _QuickReturn(TestSpec):
    """Dickey and Fuller's t-ratio, against the most persistent series that KPSS's null allows."""

    at_limit: bool = True

    def null_kernel(self) -> loops.NullModel:
        return loops.StationarySieve(self)


@dataclass(frozen=True, kw_only=True)
class _Explosive(TestSpec):
    """A walk whose drift changes once would pass for explosive, so the null keeps that."""

    def null_kernel(self) -> loops.NullModel:
        return loops.BrokenWalk(self)

    def walk_kernel(self) -> loops.NullModel:
        return super().null_kernel()


def holding(batch: Batch, values: Floats) -> Batch:
    """A batch of one, of these values."""
    one = copy(batch)
    one.values, one.problems, one.cautions, one.subject = values, {}, [], str
    one.starts, one.lengths = np.zeros(1, np.int64), np.full(1, len(values), np.int64)
    return one


@dataclass
class Tester:
    """Each method runs a test, keeps its evidence, and returns it."""

    batch: Batch
    job: Job
    level: float
    n_resamples: int
    seed: int
    evidence: dict[str, Evidence] = field(default_factory=dict)
    failed: int = 0

    @property
    def _common(self) -> dict[str, Any]:
        return {"n_resamples": self.n_resamples, "seed": self.seed, "criterion": "bic"}

    @property
    def _stopping(self) -> dict[str, Any]:
        """A test stops once it can no longer reject."""
        return self._common | {"early_stop": math.floor(self.level * (self.n_resamples + 1)) + 1}

    def _run(self, spec: BootstrapTest[Any], values: Floats, lags: int) -> Tests:
        one = holding(self.batch, values)
        return spec.test(one, make_plan(one, lambda n: min(default_ceiling(n, 7), lags)), self.job)

    def _keep(self, name: str, null: str, tests: Tests) -> Evidence:
        self.evidence[name] = found = Evidence(null, tests.statistic.item(), tests.pvalue.item())
        self.failed += 0 if math.isnan(found.pvalue) else int(tests.failed.item())
        return found

    def explosive(self, values: Floats) -> Evidence:
        spec = _Explosive(
            trends=("c",),
            max_lags=None,
            null_model="matched",
            alternative="explosive",
            **self._stopping,
        )
        return self._keep("explosive", "no explosive root", self._run(spec, values, _FEW_LAGS))

    def unit_root(self, name: str, values: Floats) -> Evidence:
        spec = TestSpec(trends=("c",), max_lags=None, null_model="matched", **self._stopping)
        return self._keep(f"ADF, {name}", "a unit root", self._run(spec, values, _FEW_LAGS))

    def union(self, values: Floats) -> Evidence:
        spec = BreakSpec(
            trends=("ct",),
            max_lags=None,
            null_model="matched",
            breaks="both",
            trim=_TRIM,
            united=True,
            **self._common,
        )
        tests = self._run(spec, values, _LAGS)
        for name, c in ("ADF, mean", 1), ("ADF, line", 2), ("Zivot-Andrews", 0):
            figures = tests.statistics.item(c), tests.pvalues.item(c)
            self.evidence[name] = Evidence("a unit root", *figures)
        return self._keep("union of the three", "a unit root", tests)

    def quick_return(self, values: Floats, trend: str, name: str = "persistence") -> Evidence:
        spec = _QuickReturn(
            trends=(trend,), max_lags=None, alternative="explosive", **self._stopping
        )
        null = f"persistence of at most {1 - 2 / math.sqrt(len(values)):.2f}"
        return self._keep(name, null, self._run(spec, values, _LAGS))

    def stationarity(self, values: Floats, trend: str) -> Evidence:
        spec = StationaritySpec(trend=trend, **self._stopping)
        null = "stationary around a line" if trend == "ct" else "stationary"
        return self._keep("KPSS", null, self._run(spec, values, _LAGS))

    def seasonal_roots(self, values: Floats, period: int, trend: str) -> bool:
        """Whether they call for a seasonal difference. False if they cannot be tested."""
        if period > LONGEST_PERIOD:
            return False
        one, periods = holding(self.batch, values), np.full(1, period, np.int64)
        spec = SeasonalSpec(period=period, trend=trend, **self._common)
        plan = spec.plan(one, periods)
        if one.problems:
            return False
        plan["max_lags"] = min(plan["max_lags"].item(), _FEW_LAGS)
        tests = spec.test(one, plan, self.job)
        self._keep("HEGY", "seasonal unit roots", tests)
        return bool(needs_difference(tests, periods, self.level).item())
