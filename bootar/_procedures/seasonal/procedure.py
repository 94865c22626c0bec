"""The seasonal unit-root test."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bootar._engine import Job, Poll, replicate_seconds
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._kernels import loops
from bootar._model.fitted import STATIONARY, WALKS
from bootar._model.fitting import Modeller
from bootar._model.seasons import Offer, check_periods
from bootar._options import TRENDS, check_output_size, seed_from
from bootar._procedures.base import Outcome, Procedure, caution_failures, counts
from bootar._procedures.findings import write_notes
from bootar._procedures.lag_orders import RESIDUAL_FREEDOM, default_ceiling
from bootar._procedures.seasonal.result import SeasonalResult
from bootar._procedures.testing import CORRECTIONS, BootstrapTest, Tests, make_plan
from bootar._results.notes import Note
from bootar._types import Flags, Integers, Records

# A replicate's work grows as the cube of the period.
LONGEST_PERIOD = 366

_RESPONSES = dict.fromkeys(
    ("jump", "spike", "shock"), "The replicates lack that, so the test may reject too often."
)
_MODELLER = Modeller(kinds=STATIONARY + WALKS, searched=WALKS, log=False)


@dataclass(kw_only=True, eq=False, repr=False)
class SeasonalUnitRootTest(Procedure[SeasonalResult]):
    """The options of `seasonal_unit_root_test`."""

    columns = "``statistic``, ``pvalue``, ``seasonal_differences``, ``period``, ``lags``, ``nobs``"
    corrections = CORRECTIONS

    period: int | None
    trend: str
    seasonal: bool
    lags: int | None
    max_lags: int | None
    criterion: str
    weights: str
    n_resamples: int

    def check(self) -> SeasonalSpec:
        max_lags, criterion = self.search("lags", "max_lags", ("aic", "bic"))
        spec = SeasonalSpec(
            period=self.optional_integer("period", 2, LONGEST_PERIOD),
            trend=self.choice("trend", TRENDS),
            seasonal=self.flag("seasonal"),
            max_lags=max_lags,
            criterion=criterion,
            weights=self.weights_for("wild"),
            n_resamples=self.resamples(),
            seed=seed_from(self.rng),
        )
        if spec.seasonal and spec.trend == "n":
            raise InputError('trend="n" needs seasonal=False: seasonal means include a constant.')
        return spec


@dataclass(frozen=True, kw_only=True)
class SeasonalSpec(BootstrapTest[SeasonalResult]):
    period: int | None = None
    trend: str = "c"
    seasonal: bool = True
    max_lags: int | None = None  # the fixed order if there is no criterion
    criterion: str | None = "aic"
    alternative: str = "explosive"  # the upper tail
    residuals: str = "restricted"
    sieve_lags: None = None

    @property
    def terms(self) -> int:
        return TRENDS[self.trend]

    def statistic_kernel(self) -> loops.Statistic:
        return loops.Hegy(self)

    def null_kernel(self) -> loops.NullModel:
        return loops.SeasonalWalk(self)

    def replicate_seconds(self, length: float, lags: float) -> float:
        return 3 * replicate_seconds(length, lags + (self.period or 12))

    def observations_needed(self, periods: Integers) -> Integers:
        """Without lags. A season is lost to the difference, and another to its levels."""
        return 2 * periods + self.seasonal * (periods - 1) + self.terms + RESIDUAL_FREEDOM

    def plan(self, batch: Batch, periods: Integers) -> Records:
        needed = self.observations_needed(periods)
        batch.require_length(needed + 2 * (self.max_lags or 0))
        check_output_size(
            (int(periods.max(initial=0)) // 2 + 2) * self.n_resamples, "The frequencies' replicates"
        )
        plan = make_plan(batch, lambda n: default_ceiling(n, 0))
        plan["period"] = periods
        spare = (batch.lengths - needed + RESIDUAL_FREEDOM) // 4
        plan["max_lags"] = (
            np.minimum(plan["max_lags"], np.minimum(spare, (batch.lengths - needed) // 2))
            if self.max_lags is None
            else self.max_lags
        )
        return plan

    def _periods(self, batch: Batch) -> Integers:
        periods = np.full(len(batch), self.period or 2, np.int64)
        if self.period is None:
            batch.require_length(self.observations_needed(periods))
            for calendar, series in batch.calendars():
                periods[series] = calendar.period
            for s in np.flatnonzero(periods < 2).tolist():
                batch.refuse(
                    s,
                    "has no dates that show a season. Pass period, the observations in a season: "
                    "12 for monthly data, say.",
                )
        return periods

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[SeasonalResult]:
        periods = self._periods(batch)
        plan = self.plan(batch, periods)
        tests = self.test(batch, plan, job)
        caution_failures(batch, tests.failed_share)
        lags = counts(tests.details["lags"])
        columns: dict[str, Any] = {
            "statistic": tests.statistic,
            "pvalue": tests.pvalue,
            "seasonal_differences": needs_difference(tests, periods, 0.05).astype(np.int64),
            "period": periods,
            "lags": lags,
            "nobs": batch.lengths - periods - lags,
        }
        result = partial(self._result, batch, plan, tests, columns, job.poll)
        if detailed:
            return Outcome(columns, result)
        models = _MODELLER.summarise(batch, Offer(batch, check_periods(self.period)), job)
        return Outcome(columns, result, {code: models.have(code) for code in _RESPONSES})

    def _notes(self, batch: Batch, poll: Poll) -> tuple[Note, ...]:
        _, model = _MODELLER.fit(batch, Offer(batch, check_periods(self.period)), 0, poll)
        return () if model is None else write_notes(model, batch.index(0), _RESPONSES)

    def _result(
        self, batch: Batch, plan: Records, tests: Tests, columns: dict[str, Any], poll: Poll
    ) -> SeasonalResult:
        assert tests.draws is not None
        row = {name: values[0].item() for name, values in columns.items()}
        each = zip(tests.statistics[0, 1:].tolist(), tests.pvalues[0, 1:].tolist(), strict=True)
        options = {
            "period": row["period"],
            "trend": self.trend,
            "seasonal": self.seasonal,
            "criterion": self.criterion,
            "max_lags": int(plan["max_lags"][0]) if self.criterion else None,
            "scheme": self.scheme,
            "weights": self.weights,
        }
        evidence = self.evidence(tests.draws[0, 0].copy(), row["statistic"])
        return SeasonalResult(
            name=batch.name(0),
            notes=self._notes(batch, poll),
            _frequencies=tuple(each),
            _options=options,
            **row | evidence,
        )


def needs_difference(tests: Tests, periods: Integers, level: float) -> Flags:
    """Where the joint test does not reject, or most seasonal frequencies' own tests do not."""
    seasonal = tests.pvalues[:, 2:]
    in_season = np.arange(seasonal.shape[1]) < periods[:, None] // 2
    standing = ((seasonal > level) & in_season).sum(axis=1)
    needed: Flags = (tests.pvalue > level) | (2 * standing > periods // 2)
    return needed
