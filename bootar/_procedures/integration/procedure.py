"""The order of integration, by Pantula's sequence of tests."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from bootar._engine import Job
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._options import probability
from bootar._procedures.base import Outcome, Procedure, Spec, caution_failures
from bootar._procedures.testing import PERIOD
from bootar._procedures.unit_root.options import TestOptions, check_test
from bootar._procedures.unit_root.spec import TestSpec

HIGHEST_ORDER = 10
# A difference too many leaves a correlation that long lag searches chase, at the cost of power.
_LAG_LIMIT = 3


@dataclass(kw_only=True, eq=False, repr=False)
class IntegrationOrder(TestOptions, Procedure[int]):
    """Estimate how many times a series must be differenced to be stationary.

    The most-differenced series is tested first, and then each less-differenced one until a unit
    root is not rejected. By default each test takes out spikes, and a season if there is one, and
    chooses up to three lags by BIC. With ``method="asymptotic"``, ``null_model="sieve"``, another
    `scheme`, `residuals` or `sieve_lags`, the defaults are those of `unit_root_test`.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    max_order : int
        The highest order considered.
    level : float
        The level of each test.
    trend, lags, ...
        Those of `unit_root_test`, for every test in the sequence.

    Returns
    -------
    int

    Examples
    --------
    >>> import bootar
    >>> bootar.integration_order(bootar.datasets.load_us_macro()["tbilrate"], rng=0)
    1
    """

    only = "order"

    criterion: str | None = None  # type: ignore[assignment]
    seasonal: bool | None = None  # type: ignore[assignment]
    outliers: str | None = None  # type: ignore[assignment]
    max_order: int = 2
    level: float = 0.05

    def check(self) -> Spec[int]:
        max_order = self.integer("max_order", 1, HIGHEST_ORDER)
        level = probability("level", self.level)
        self.refuse(["alternative", "root"], "to the order of integration")
        test = self._check_test()
        if test.n_resamples and level * (test.n_resamples + 1) < 1:
            raise InputError(
                f"n_resamples={test.n_resamples} is too small for any test to reject at "
                f"level={self.level}. Use at least {1 / level:.0f}."
            )
        return OrderSearch(test, test.seed, max_order, level)

    def _check_test(self) -> TestSpec:
        given = {f.name: self[f.name] for f in fields(TestOptions) if self[f.name] is not None}
        test = check_test(TestOptions(**given))
        sieve = str(self.null_model).lower() == "sieve" or given.keys() & {
            "residuals",
            "sieve_lags",
        }
        if sieve or test.scheme != "wild" or not test.n_resamples:
            return test
        if self.criterion is None and self.lags is None:
            test = replace(test, criterion="bic", lag_limit=_LAG_LIMIT)
        if self.seasonal is None and "n" not in test.trends:
            test = replace(test, seasonal=None)
        return replace(test, outliers="remove") if self.outliers is None else test


@dataclass(frozen=True)
class OrderSearch(Spec[int]):
    test: TestSpec
    seed: int | None
    max_order: int
    level: float

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[int]:
        """The first test that does not reject settles a series' order."""
        batch.require_length(self.test.observations_needed + self.max_order - 1)
        orders, failed_shares = np.zeros(len(batch), np.int64), np.zeros(len(batch))
        # Differences no longer show that they are the rounding error of large values.
        plan = self.test.plan(batch)
        replace(self.test, n_resamples=0).test(batch, plan, job)
        for times in reversed(range(self.max_order)):
            undecided = np.intersect1d(batch.usable(), np.flatnonzero(orders == 0))
            differences = batch.differences(undecided, times)
            stage = replace(self.test, period=1, seasonal=False).plan(differences)
            stage[:, PERIOD] = np.minimum(plan[undecided, PERIOD], differences.lengths)
            tests = self.test.test(differences, stage, job)
            orders[undecided[tests.pvalue > self.level]] = times + 1
            failed_shares[undecided] = np.fmax(failed_shares[undecided], tests.failed_share)
            batch.refuse_degenerate(undecided[list(differences.problems)])
        caution_failures(batch, failed_shares)
        return Outcome({"order": orders}, lambda: int(orders[0]))
