"""The unit-root test that allows one break: Zivot and Andrews' statistic."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._kernels import loops
from bootar._model.fitted import Kind
from bootar._model.fitting import Modeller
from bootar._procedures.base import Places, counts
from bootar._procedures.testing import Tests
from bootar._procedures.unit_root.options import TestOptions, check_test
from bootar._procedures.unit_root.result import BREAK_NAMES, UnitRootResult
from bootar._procedures.unit_root.spec import TestSpec
from bootar._results.labels import label_at
from bootar._types import Records


@dataclass(kw_only=True, eq=False, repr=False)
class BreakOptions(TestOptions):
    breaks: str | None
    trim: float


def check_with_breaks(options: BreakOptions) -> TestSpec:
    if options.breaks is None:
        options.refuse(["trim"], "without breaks")
        return check_test(options)
    breaks, trim = options.choice("breaks", BREAK_NAMES), options.trim
    if isinstance(trim, bool) or not isinstance(trim, Real) or not 0 <= float(trim) < 0.5:
        raise InputError(f"trim must be a share from 0 up to, but not, 0.5, not {trim!r}.")
    options.refuse(
        ["alternative", "method", "statistic", "detrend", "root"],
        "with breaks, whose test bootstraps the least t-ratio",
    )
    spec = check_test(options)
    if spec.trends not in (("c",), ("ct",)):
        options.refuse(["trend"], "with breaks, whose test always has a constant and a trend")
    return BreakSpec(**vars(spec) | {"trends": ("ct",)}, breaks=breaks, trim=float(trim))


@dataclass(frozen=True, kw_only=True)
class BreakSpec(TestSpec):
    breaks: str
    trim: float

    def statistic_kernel(self) -> loops.Statistic:
        return loops.ZivotAndrews(self)

    def null_kernel(self) -> loops.NullModel:
        return loops.Matched(self) if self.null_model == "matched" else loops.BrokenWalk(self)

    @property
    def modeller(self) -> Modeller:
        """Stationarity around a break passes for a walk under noise, unless the break is sought."""
        return replace(super().modeller, searched=tuple(Kind))

    def replicate_seconds(self, length: float, lags: float) -> float:
        return 3 * super().replicate_seconds(length, lags)

    @property
    def _others(self) -> int:
        return super()._others + 1 + (self.breaks == "both")

    @property
    def responses(self) -> dict[str, str]:
        said = super().responses
        if self.null_model == "matched":
            said["noise"] = "So do the replicates, unless one break explains that much better."
            said["jump"] = "Every replicate has the same."
        return said

    def columns(self, batch: Batch, tests: Tests) -> dict[str, Any]:
        dates = np.where(np.isnan(tests.statistic), -1, counts(tests.details["break_date"]))
        return super().columns(batch, tests) | {"break_date": Places(dates)}

    def _result(self, batch: Batch, plan: Records, tests: Tests) -> UnitRootResult:
        date = label_at(batch.index(0), int(tests.details["break_date"][0]))
        return replace(super()._result(batch, plan, tests), _break_date=date)

    def describe(self, batch: Batch, row: np.void, lags: int) -> dict[str, Any]:
        return super().describe(batch, row, lags) | {"breaks": self.breaks, "trim": self.trim}
