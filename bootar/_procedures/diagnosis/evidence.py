"""Bootstrap tests of the adjusted series: a second opinion on the model's verdict."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from bootar._engine import Job
from bootar._input.batch import Batch
from bootar._input.series import read_series
from bootar._procedures.diagnosis import advice
from bootar._procedures.stationarity.procedure import StationaritySpec
from bootar._procedures.testing import BootstrapTest
from bootar._procedures.unit_root.breaks import BreakSpec
from bootar._procedures.unit_root.spec import TestSpec
from bootar._types import Floats

FIELDS = ("test", "null", "statistic", "pvalue")
_TRIM = 0.1
_ROOT = "a unit root"


class Evidence(NamedTuple):
    rows: tuple[tuple[str, str, float, float], ...]  # NaN where a test could not use the series
    remark: str  # for the summary
    n_failed: int


@dataclass(frozen=True)
class SecondOpinion:
    """The tests cost many times what the model does, so they wait until someone reads them."""

    adjusted: Floats  # less its seasons and shocks, and after any seasonal difference
    breaks: Floats | None  # the broken trend, if the advice is to subtract one
    verdict: str
    trending: bool
    differences: int
    seasonal: bool  # whether it was seasonally differenced
    level: float
    n_resamples: int
    seed: int
    workers: int | None

    def gather(self) -> Evidence:
        rows, n_failed = [], 0
        for name, (null, spec, values) in self._tests().items():
            batch = Batch(read_series(values), drop_gaps=False)
            with Job(self.workers, progress=False) as job:
                outcome = spec.run(batch, job, detailed=True)
                if batch.problems:
                    rows.append((name, null, math.nan, math.nan))
                    continue
                result = outcome.result()
            rows.append((name, null, result.statistic, result.pvalue))
            n_failed += result.n_failed
        return Evidence(tuple(rows), self._remark({row[0]: row[3] for row in rows}), n_failed)

    def _tests(self) -> dict[str, tuple[str, BootstrapTest[Any], Floats]]:
        resampling: dict[str, Any] = {
            "n_resamples": self.n_resamples,
            "seed": self.seed,
            # A test stops once it is far from rejecting.
            "early_stop": math.floor(2 * self.level * (self.n_resamples + 1)) + 1,
        }
        adf: dict[str, Any] = dict(resampling, max_lags=None, criterion="aic", null_model="matched")
        values = self.adjusted
        tests: dict[str, tuple[str, BootstrapTest[Any], Floats]] = {}
        if self.verdict == advice.EXPLOSIVE:
            explosive = TestSpec(trends=("ct",), alternative="explosive", **adf)
            tests["explosive"] = "no explosive root", explosive, values
        halved_steps = values[1:] / 2 - values[:-1] / 2  # which cannot overflow
        tests["ADF, differences"] = _ROOT, TestSpec(trends=("c",), **adf), halved_steps
        tests["ADF, mean"] = _ROOT, TestSpec(trends=("c",), **adf), values
        tests["ADF, line"] = _ROOT, TestSpec(trends=("ct",), **adf), values
        null = "stationary around a line" if self.trending else "stationary"
        if self.breaks is not None:
            broken = BreakSpec(trends=("ct",), breaks="both", trim=_TRIM, **adf)
            tests["Zivot-Andrews"] = _ROOT, broken, values
            null, values = "stationary between the breaks", values - self.breaks
        kpss = StationaritySpec(trend="ct" if self.trending else "c", **resampling)
        return tests | {"KPSS": (null, kpss, values)}

    def _remark(self, pvalues: dict[str, float]) -> str:
        """Whether the test of the verdict's opposite agrees."""
        adf = "ADF, line" if self.trending else "ADF, mean"
        name, null = adf if self.breaks is None else "Zivot-Andrews", _ROOT
        if self.verdict == advice.EXPLOSIVE:
            name, null = "explosive", "a random walk"
        elif self.verdict == advice.TWO_ROOTS:
            name, null = "ADF, differences", "a second unit root"
        if math.isnan(pvalue := pvalues[name]):
            return ""
        if self.seasonal:
            null += " in the seasonal differences"
        rejects = pvalue <= self.level
        finding = f"{'rejects' if rejects else 'does not reject'} {null} {_p(pvalue)}"
        if self.verdict == advice.INCONCLUSIVE:
            return f"A bootstrap test {finding}."
        should_reject = self.differences == 0 or self.verdict == advice.EXPLOSIVE
        if rejects != should_reject:
            limit = ", though it allows for only one break" * (name == "Zivot-Andrews")
            return f"A bootstrap test disagrees: it {finding}{limit}. See .tests."
        if self.differences == 0 and pvalues["KPSS"] <= self.level:
            return (
                f"One bootstrap test agrees: it {finding}. But KPSS disagrees: it rejects "
                f"stationarity {_p(pvalues['KPSS'])}. See .tests."
            )
        return f"A bootstrap test agrees: it {finding}."


def _p(pvalue: float) -> str:
    return "(p<0.001)" if pvalue < 0.001 else f"(p={pvalue:.{2 if pvalue > 0.095 else 3}f})"
