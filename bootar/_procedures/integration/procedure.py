"""The order of integration: read from the model, or by Pantula's sequence of tests."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bootar._engine import Job
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._model.fitting import Modeller
from bootar._model.seasons import Offer, Periods, check_periods
from bootar._options import MAX_OBSERVATIONS, probability, seed_from
from bootar._procedures.base import Outcome, Procedure, Spec, caution_failures
from bootar._procedures.diagnosis.advice import Advice, refuse_unfitted
from bootar._procedures.unit_root.options import TestOptions, check_test
from bootar._procedures.unit_root.spec import Regressions, TestSpec
from bootar._types import Flags, Floats, Integers

HIGHEST_ORDER = 10
_FEWEST_FOR_ONE_ORDER = 6
# What the options of the test stand for when they are None.
_TEST_DEFAULTS = {
    **dict.fromkeys(["lags", "max_lags", "null_model", "block_length", "residuals"]),
    **dict.fromkeys(["sieve_lags", "early_stop"]),
    "trend": "c",
    "criterion": "aic",
    "alternative": "stationary",
    "method": "bootstrap",
    "statistic": "t",
    "detrend": "ols",
    "root": 1,
    "seasonal": False,
    "outliers": "keep",
    "scheme": "wild",
    "weights": "rademacher",
}
# Up to this length, nothing tells a walk under strong noise from a stationary series.
_SHORT = 60


@dataclass(kw_only=True, eq=False, repr=False)
class IntegrationOrder(TestOptions, Procedure[int]):
    """The options of `integration_order`."""

    only = "order"

    max_order: int
    level: float

    def check(self) -> Spec[int]:
        max_order = self.integer("max_order", 1, HIGHEST_ORDER)
        level = probability("level", self.level)
        given = [name for name in _TEST_DEFAULTS if name != "method" and self[name] is not None]
        method = "bootstrap" if given else "model"
        if self["method"] is not None:
            method = self.choice("method", ("model", "bootstrap", "asymptotic"))
        if method != "model":
            return self._sequence(max_order, level)
        self.refuse(given, 'to method="model", which runs no test')
        self.resamples()
        return ModelOrder(check_periods(self.period), seed_from(self.rng), max_order, level)

    def with_test_defaults(self) -> Self:
        given = {name: value for name, value in vars(self).items() if value is not None}
        return self.with_defaults({**self.defaults, **_TEST_DEFAULTS}, given)

    def _sequence(self, max_order: int, level: float) -> OrderSearch:
        options = self.with_test_defaults()
        options.refuse(["alternative", "root"], "to the order of integration")
        test = check_test(options)
        if test.n_resamples and level * (test.n_resamples + 1) < 1:
            raise InputError(
                f"n_resamples={test.n_resamples} is too small for any test to reject at "
                f"level={self.level}. Use at least {1 / level:.0f}."
            )
        released = str(self.null_model).lower() == "sieve" or not test.n_resamples
        sets_up_sieve = test.residuals == "unrestricted" or test.sieve_lags is not None
        if released or test.scheme != "wild" or sets_up_sieve:
            return OrderSearch(test, test, False, test.seed, max_order, level)
        if self.seasonal is None and "n" not in test.trends:
            test = replace(test, seasonal=None)
        if self.outliers is None:
            test = replace(test, outliers="remove")
        of_differences = test
        if few_lags := self.criterion is None and self.lags is None:
            # A difference too many leaves a correlation that long searches chase, and lose power.
            of_differences = replace(test, few_lags_up_to=MAX_OBSERVATIONS, criterion="bic")
            # Longer levels can bear unit_root_test's lags, and then the two agree.
            test = replace(test, few_lags_up_to=100)
        lenient = few_lags and self.max_lags is None and level >= 0.05
        return OrderSearch(test, of_differences, lenient, test.seed, max_order, level)


@dataclass(frozen=True)
class ModelOrder(Spec[int]):
    periods: Periods
    seed: int
    max_order: int
    level: float

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[int]:
        batch.require_length(_FEWEST_FOR_ONE_ORDER + min(self.max_order, 2) - 1)
        summaries = Modeller().summarise(batch, Offer(batch, self.periods), job)
        refuse_unfitted(batch, summaries, None, job)
        orders = np.minimum(Advice(summaries, self.level).orders, self.max_order)
        return Outcome({"order": orders}, lambda: int(orders[0]))


@dataclass(frozen=True)
class OrderSearch(Spec[int]):
    of_levels: TestSpec
    of_differences: TestSpec
    lenient: bool  # take a low persistence for stationarity, whatever the test says
    seed: int | None
    max_order: int
    level: float

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[int]:
        """The first test that does not reject settles a series' order."""
        batch.require_length(self.of_levels.observations_needed + self.max_order - 1)
        orders, failed_shares = np.zeros(len(batch), np.int64), np.zeros(len(batch))
        # Differences no longer show that they are the rounding error of large values.
        plan = self.of_levels.plan(batch)
        replace(self.of_levels, n_resamples=0).test(batch, plan, job)
        for times in reversed(range(self.max_order)):
            test = self.of_differences if times else self.of_levels
            undecided = np.intersect1d(batch.usable(), np.flatnonzero(orders == 0))
            differences = batch.differences(undecided, times)
            if test.seasonal:  # the levels have shown that there are seasons enough
                test = replace(test, seasonal=None)
            tests = test.test(differences, test.plan(differences), job)
            rooted = tests.pvalue > self.level
            if self.lenient:
                rooted &= ~_fades_fast(
                    Regressions.of_leaders(tests).persistence, differences.lengths, times
                )
            orders[undecided[rooted]] = times + 1
            failed_shares[undecided] = np.fmax(failed_shares[undecided], tests.failed_share)
            batch.refuse_degenerate(undecided[list(differences.problems)])
        caution_failures(batch, failed_shares)
        return Outcome({"order": orders}, lambda: int(orders[0]))


def _fades_fast(persistence: Floats, lengths: Integers, times: int) -> Flags:
    """A few lumps among zeros, or a faint walk under much noise, are no reason to difference.

    The bound is lower for the shortest series, in which a walk's own estimate can be that low.
    """
    low = persistence < np.clip((lengths - 10) / 100, 0, 0.5)
    return np.asarray(low if times else low & (lengths <= _SHORT))
