"""The stationarity test."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from bootar._engine import Job, Poll, replicate_seconds
from bootar._input.batch import Batch
from bootar._kernels import loops
from bootar._options import MAX_OBSERVATIONS, MAX_RESAMPLES, TRENDS, seed_from
from bootar._procedures.base import Outcome, Procedure, caution_failures, counts
from bootar._procedures.features import find_features, season_lengths, write_notes
from bootar._procedures.lag_orders import default_ceiling, observations_needed
from bootar._procedures.stationarity import limit
from bootar._procedures.stationarity.result import StationarityResult
from bootar._procedures.testing import CORRECTIONS, BootstrapTest, Tests, make_plan
from bootar._types import Records

_RESPONSES = {
    "jump": "A lasting shift rejects stationarity as a unit root does; diagnose() tells which.",
    "spike": "Spikes swell the variance, which costs power; replace them if they are errors.",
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
    period: int | None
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
        return StationaritySpec(
            trend=self.choice("trend", ("c", "ct")),
            lags=self.optional_integer("lags", 0, MAX_OBSERVATIONS),
            period=self.optional_integer("period", 1 + seasonal, MAX_OBSERVATIONS),
            seasonal=seasonal,
            **resampling,
        )


@dataclass(frozen=True, kw_only=True)
class StationaritySpec(BootstrapTest[StationarityResult]):
    trend: str = "c"
    lags: int | None = None
    period: int | None = None
    seasonal: bool = False
    alternative: str = "explosive"  # the upper tail
    criterion: str = "aic"  # for the order of the null model
    at_limit: bool = False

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
        plan = make_plan(batch, lambda length: default_ceiling(length, others))
        if self.n_resamples or self.seasonal:
            plan["period"] = season_lengths(batch, self.period, required=self.seasonal)
        return plan

    @property
    def responses(self) -> dict[str, str]:
        said = dict(_RESPONSES) if self.n_resamples else {}
        if self.n_resamples and self.trend == "c":
            said["drift"] = 'That alone rejects stationarity around a mean; trend="ct" allows it.'
        if self.seasonal:
            said["season"] = "The seasonal means were taken out before the test."
        return said

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[StationarityResult]:
        plan = self.plan(batch)
        tests = self.test(batch, plan, job)
        if self.n_resamples:
            caution_failures(batch, tests.failed_share)
        else:
            tests.pvalue[:] = limit.pvalues(tests.statistic, self.trend)
        result = partial(self._result, batch, plan, tests, job.poll)
        if detailed:
            return Outcome({}, result)
        columns: dict[str, Any] = {
            "statistic": tests.statistic,
            "pvalue": tests.pvalue,
            "lags": counts(tests.details["lags"]),
            "nobs": batch.lengths,
        }
        found = find_features(batch, plan["period"], job, self.trend == "ct")
        return Outcome(columns, result, {code: found.have(code) for code in self.responses})

    def _result(self, batch: Batch, plan: Records, tests: Tests, poll: Poll) -> StationarityResult:
        statistic, lags = float(tests.statistic[0]), tests.details["lags"][0]
        period = int(plan["period"][0])
        options: dict[str, Any] = {
            "method": "bootstrap" if self.n_resamples else "asymptotic",
            "trend": self.trend,
            "lags": self.lags,
            "period": period,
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
            notes=write_notes(batch, period, poll, self.responses, self.trend == "ct"),
            _options=options,
            **evidence,
        )
