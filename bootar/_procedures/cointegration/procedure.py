"""The cointegration test."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from bootar._options import MAX_OBSERVATIONS, MAX_RESAMPLES, TRENDS, Options, seed_from
from bootar._procedures.base import Procedure
from bootar._procedures.cointegration.result import CointegrationResult
from bootar._procedures.cointegration.spec import CointegrationSpec
from bootar._procedures.lag_orders import CRITERIA
from bootar._types import SeriesLike

_BOOTSTRAP_ONLY = ("period", "weights", "early_stop", "n_resamples")


@dataclass(kw_only=True, eq=False, repr=False)
class CointegrationOptions(Options):
    trend: str = "c"
    lags: int | None = None
    max_lags: int | None = None
    criterion: str = "aic"
    method: str = "bootstrap"
    period: int | None = None
    weights: str = "rademacher"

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
            "period": self.optional_integer("period", 1, MAX_OBSERVATIONS),
            "weights": self.weights_for("wild"),
            "early_stop": self.optional_integer("early_stop", 1, MAX_RESAMPLES),
            "n_resamples": n_resamples or self.resamples(),
            "seed": seed_from(self.rng),
        }


@dataclass(kw_only=True, eq=False, repr=False)
class CointegrationTest(CointegrationOptions, Procedure[CointegrationResult]):
    """Test whether series with unit roots move together: Engle and Granger's test.

    It regresses `y` on `x` and tests the spread that is left for a unit root. Every replicate
    repeats both regressions and the choice of lags. Each series should have a unit root itself:
    a stationary `y` is "cointegrated" with anything.

    Parameters
    ----------
    y : Series, 1-D array or list
        The dependent series.
    x : Series, DataFrame, or array with a column for each regressor
        Up to 12 regressors. Series are matched by label, and the dates that all have are used.
    trend : {"c", "n", "ct"}
        The deterministic terms of the relation: a constant, none, or a constant and a trend.
    lags, max_lags, criterion
        The lagged differences of the spread, as in `unit_root_test`.
    method : {"bootstrap", "asymptotic"}
        ``"asymptotic"`` gives MacKinnon's p-value, as ``coint`` does, for up to 5 regressors.
    period, weights, early_stop, n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    CointegrationResult

    Raises
    ------
    InputError
        If the series or the options cannot be used.

    Examples
    --------
    >>> import numpy as np, bootar
    >>> logs = np.log(bootar.datasets.load_us_macro()[["realcons", "realgdp"]])
    >>> result = bootar.cointegration_test(logs["realcons"], logs["realgdp"], lags=0, rng=0)
    >>> round(result.statistic, 4), result.coefficients.round(2).to_dict()
    (-3.5351, {'realgdp': 1.07, 'const': -1.08})
    """

    x: SeriesLike | pd.DataFrame = field(kw_only=False)
    early_stop: int | None = None
    n_resamples: int = 1999

    def check(self) -> CointegrationSpec:
        return CointegrationSpec(**self.checked())
