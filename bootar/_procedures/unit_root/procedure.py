"""The unit-root test."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from bootar._procedures.base import Procedure, defaults_of
from bootar._procedures.testing import CORRECTIONS
from bootar._procedures.unit_root.breaks import BreakOptions, check_with_breaks
from bootar._procedures.unit_root.joint import JOINT_SCHEME, JointSpec, PanelTest
from bootar._procedures.unit_root.result import UnitRootResult
from bootar._procedures.unit_root.spec import TestSpec


@dataclass(kw_only=True, eq=False, repr=False)
class UnitRootTest(BreakOptions, Procedure[UnitRootResult]):
    """The options of `unit_root_test`."""

    columns = "``statistic``, ``pvalue``, ``lags``, ``nobs``, ``persistence``"
    corrections = (*CORRECTIONS, "stepdown")

    def check(self) -> TestSpec:
        return check_with_breaks(self)

    @classmethod
    def called_by(
        cls, function: Callable[..., Any], arguments: Mapping[str, Any]
    ) -> Procedure[UnitRootResult]:
        """A step-down correction makes the tests one joint test, with that test's scheme."""
        if str(arguments.get("correction")).lower() == "stepdown":
            defaults = {**defaults_of(function), "scheme": JOINT_SCHEME}
            return _StepDown.with_defaults(defaults, arguments)
        return super().called_by(function, arguments)


@dataclass(kw_only=True, eq=False, repr=False)
class _StepDown(PanelTest, BreakOptions):
    def check(self) -> JointSpec:
        self.refuse(["breaks", "trim"], 'to correction="stepdown"')
        return super().check()
