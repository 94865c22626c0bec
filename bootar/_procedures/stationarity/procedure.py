"""The stationarity test."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from bootar._engine import Job, replicate_seconds
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._kernels import loops
from bootar._model.seasons import check_periods, recorded
from bootar._options import MAX_OBSERVATIONS, MAX_RESAMPLES, TRENDS, seed_from
from bootar._procedures.base import Outcome, Procedure, caution_failures, counts
from bootar._procedures.lag_orders import default_ceiling, observations_needed
from bootar._procedures.modelled import ModelledTest
from bootar._procedures.stationarity import limit
from bootar._procedures.stationarity.result import StationarityResult
from bootar._procedures.testing import CORRECTIONS, Tests, make_plan
from bootar._types import PeriodLike, Records

_RESPONSES = {
    "jump": "A lasting shift rejects stationarity as a unit root does; diagnose() tells which.",
    "spike": "Spikes swell the variance, which costs power; replace them if they are errors.",
    "shock": "It swells the variance, which costs power.",
    "season": "Every replicate has the same; seasonal=True takes it out.",
    "volatility": "The wild bootstrap keeps the size of each innovation.",
}


@dataclass(kw_only=True, eq=False, repr=False)
class StationarityTest(Procedure[StationarityResult]):
    """The options of `stationarity_test`."""

    columns = "``statistic``, ``pvalue``, ``lags``, ``nobs``"
    corrections = CORRECTIONS

    trend: str
    lags: int | None
    method: str
    period: PeriodLike | None
    seasonal: bool
    weights: str
    early_stop: int | None
    n_resamples: int

    def check(self) -> StationaritySpec:
        resampling: dict[str, Any] = {}
        seed, seasonal = seed_from(self.rng), self.flag("seasonal")
        if self.choice("method", ("bootstrap", "asymptotic")) == "asymptotic":
            unused = ["weights", "early_stop", "n_resamples", *([] if seasonal else ["period"])]
            self.refuse(unused, 'to method="asymptotic", which draws no replicates')
        else:
            resampling = {
                "n_resamples": self.resamples(),
                "weights": self.weights_for("wild"),
                "early_stop": self.optional_integer("early_stop", 1, MAX_RESAMPLES),
                "seed": seed,
            }
        period = check_periods(self.period)
        if seasonal and period == ():
            raise InputError("seasonal=True has nothing to take out with period=1. Leave one out.")
        return StationaritySpec(
            trend=self.choice("trend", ("c", "ct")),
            lags=self.optional_integer("lags", 0, MAX_OBSERVATIONS),
            period=period,
            seasonal=seasonal,
            **resampling,
        )


@dataclass(frozen=True, kw_only=True)
class StationaritySpec(ModelledTest[StationarityResult]):
    trend: str = "c"
    lags: int | None = None
    alternative: str = "explosive"  # the upper tail
    criterion: str = "aic"  # for the order of the null model

    @property
    def terms(self) -> int:
        return TRENDS[self.trend]

    def statistic_kernel(self) -> loops.Statistic:
        return loops.Kpss(self)

    def null_kernel(self) -> loops.NullModel:
        return loops.StationarySieve(self)

    def replicate_seconds(self, length: float, lags: float) -> float:
        return replicate_seconds(length, 4)

    def plan(self, batch: Batch) -> Records:
        others = self.terms + 2
        batch.require_length(max(observations_needed(0, others), (self.lags or 0) + 1))
        return make_plan(batch, lambda length: default_ceiling(length, others))

    @property
    def has_modelled_null(self) -> bool:
        return self.n_resamples > 0

    @property
    def responses(self) -> dict[str, str]:
        said = dict(_RESPONSES) if self.n_resamples else {}
        if self.n_resamples and self.trend == "c":
            said["drift"] = 'That alone rejects stationarity around a mean; trend="ct" allows it.'
        if self.seasonal:
            said["season"] = "That was taken out before the test."
        return said

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[StationarityResult]:
        plan = self.plan(batch)
        tests = self.test(batch, plan, job)
        if self.n_resamples:
            caution_failures(batch, tests.failed_share)
        else:
            tests.pvalue[:] = limit.pvalues(tests.statistic, self.trend)
        result = partial(self._result, batch, tests)
        if detailed:
            return Outcome({}, result)
        columns: dict[str, Any] = {
            "statistic": tests.statistic,
            "pvalue": tests.pvalue,
            "lags": counts(tests.details["lags"]),
            "nobs": batch.lengths,
        }
        return Outcome(columns, result, self.noted(tests.findings))

    def _result(self, batch: Batch, tests: Tests) -> StationarityResult:
        statistic, lags = float(tests.statistic[0]), tests.details["lags"][0]
        options: dict[str, Any] = {
            "method": "bootstrap" if self.n_resamples else "asymptotic",
            "trend": self.trend,
            "lags": self.lags,
            "period": recorded(self.period, batch) if self.responses else 1,
            "seasonal": self.seasonal,
        }
        if tests.draws is None:
            evidence = self.asymptotic_evidence(
                statistic,
                float(tests.pvalue[0]),
                lambda level, upper: limit.critical_value(self.trend, level),
            )
        else:
            evidence = self.evidence(tests.draws[0, 0], statistic)
            options |= {
                "scheme": self.scheme,
                "weights": self.weights,
                "early_stop": self.early_stop,
                "null_order": int(tests.null_details["order"][0]),
                "null_persistence": float(tests.null_details["persistence"][0]),
            }
        return StationarityResult(
            name=batch.name(0),
            lags=int(lags),
            nobs=int(batch.lengths[0]),
            notes=self.notes(batch, tests),
            _options=options,
            **evidence,
        )
