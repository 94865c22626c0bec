"""The cointegration test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from bootar._model.seasons import check_periods
from bootar._options import MAX_RESAMPLES, TRENDS, Options, seed_from
from bootar._procedures.base import Procedure
from bootar._procedures.cointegration.result import CointegrationResult
from bootar._procedures.cointegration.spec import CointegrationSpec
from bootar._procedures.lag_orders import CRITERIA
from bootar._procedures.testing import CORRECTIONS
from bootar._types import PeriodLike, SeriesLike

_BOOTSTRAP_ONLY = ("symmetric", "period", "weights", "early_stop", "n_resamples")


@dataclass(kw_only=True, eq=False, repr=False)
class CointegrationOptions(Options):
    trend: str
    symmetric: bool
    lags: int | None
    max_lags: int | None
    criterion: str
    method: str
    period: PeriodLike | None
    weights: str

    def checked(self, n_resamples: int | None = None) -> dict[str, Any]:
        """A spec's fields. `n_resamples` stands in for an option of None."""
        max_lags, criterion = self.search("lags", "max_lags", CRITERIA)
        trend = self.choice("trend", TRENDS)
        found = {"trend": trend, "max_lags": max_lags, "criterion": criterion}
        if self.choice("method", ("bootstrap", "asymptotic")) == "asymptotic":
            self.refuse(_BOOTSTRAP_ONLY, 'to method="asymptotic"')
            if self.rng is not None:
                seed_from(self.rng)
            return found
        return found | {
            "symmetric": self.flag("symmetric"),
            "periods": check_periods(self.period),
            "weights": self.weights_for("wild"),
            "early_stop": self.optional_integer("early_stop", 1, MAX_RESAMPLES),
            "n_resamples": n_resamples or self.resamples(),
            "seed": seed_from(self.rng),
        }


@dataclass(kw_only=True, eq=False, repr=False)
class CointegrationTest(CointegrationOptions, Procedure[CointegrationResult]):
    """The options of `cointegration_test`."""

    columns = "``statistic``, ``pvalue``, one for each of the ``coefficients``, ``half_life``"
    corrections = CORRECTIONS

    x: SeriesLike | pd.DataFrame
    early_stop: int | None
    n_resamples: int

    def check(self) -> CointegrationSpec:
        return CointegrationSpec(**self.checked())
