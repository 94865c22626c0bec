"""Tests of whether series move together."""

from collections.abc import Hashable
from typing import Literal

import pandas as pd

from bootar._layouts import pairs as pairs_layout
from bootar._layouts import variables as variables_layout
from bootar._procedures.cointegration.pairs import CointegratedPairs
from bootar._procedures.cointegration.procedure import CointegrationTest
from bootar._procedures.cointegration.result import CointegrationResult
from bootar._types import LagCriterion, Missing, Names, PeriodLike, Seed, SeriesLike, Weights


def cointegration_test(
    y: SeriesLike,
    /,
    x: SeriesLike | pd.DataFrame,
    *,
    trend: Literal["c", "n", "ct"] = "c",
    symmetric: bool = False,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: LagCriterion = "aic",
    method: Literal["bootstrap", "asymptotic"] = "bootstrap",
    period: PeriodLike | None = None,
    weights: Weights = "rademacher",
    early_stop: int | None = None,
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> CointegrationResult:
    """Test whether series with unit roots move together: Engle and Granger's test.

    It regresses `y` on `x` and tests the spread that is left for a unit root. Every replicate
    repeats both regressions and the choice of lags. Each series should have a unit root itself:
    a stationary `y` is "cointegrated" with anything, and gets the note ``"stationary"``.

    Parameters
    ----------
    y : Series, 1-D array or list
        The dependent series.
    x : Series, DataFrame, or array with a column for each regressor
        Up to 12 regressors. Series are matched by label, and the dates that all have are used.
    trend : {"c", "n", "ct"}
        The deterministic terms of the relation: a constant, none, or a constant and a trend.
    symmetric : bool
        Let each series take its turn on the left, and bootstrap the least t-ratio, so that the
        p-value does not depend on which is `y`. The coefficients stay those of `y` on `x`. It needs
        ``method="bootstrap"``.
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

    See Also
    --------
    unit_root_test : Whether each series has a unit root.
    pandas.DataFrame.arboot.cointegrated_pairs : This test on every pair of a frame's series.

    References
    ----------
    Engle, R. F. and Granger, C. W. J. (1987). Co-integration and error correction: representation,
    estimation, and testing. Econometrica 55.

    Examples
    --------
    >>> import numpy as np, bootar
    >>> logs = np.log(bootar.datasets.load_us_macro()[["realcons", "realgdp"]])
    >>> result = bootar.cointegration_test(logs["realcons"], logs["realgdp"], lags=0, rng=0)
    >>> round(result.statistic, 4), result.coefficients.round(2).to_dict()
    (-3.5351, {'realgdp': 1.07, 'const': -1.08})
    """
    return variables_layout.apply(y, CointegrationTest.called_by(cointegration_test, locals()))


def cointegrated_pairs(
    frame: pd.DataFrame,
    /,
    *,
    column: Names = None,
    by: Names = None,
    time: Hashable = None,
    errors: Literal["report", "raise"] = "report",
    trend: Literal["c", "n", "ct"] = "c",
    symmetric: bool = False,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: LagCriterion = "aic",
    method: Literal["bootstrap", "asymptotic"] = "bootstrap",
    period: PeriodLike | None = None,
    weights: Weights = "rademacher",
    correction: Literal["fdr", "holm"] | None = "fdr",
    early_stop: int | None = 20,
    n_resamples: int | None = None,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Run `cointegration_test` on every pair of series, and correct for testing so many.

    ``coefficient`` is the slope of the earlier series on the later, or hedge ratio.

    The frame may be wide or long, with up to 2,000 series. Each pair uses the dates it shares.

    Parameters
    ----------
    column, by, time, errors
        As in ``df.arboot.unit_root_test``.
    correction : {"fdr", "holm", None}
        How ``pvalue_adjusted`` is found: by Benjamini and Hochberg's method or by Holm's. It is 1
        for the pairs of a series that `diagnose` calls stationary, which are noted so.
    early_stop : int or None
        A pair stops once this many replicates are at least as extreme as its statistic, so only
        the promising ones reach `n_resamples`.
    n_resamples : int, optional
        By default it rises from 1,999 as far as discoveries at 5% need: to 40 times the number of
        pairs, which lets one pair alone be a discovery, or less if there are many.
    trend, symmetric, lags, max_lags, criterion, method, period, weights
        As in `cointegration_test`.
    missing, rng, workers, progress
        As in `cointegration_test`.

    Returns
    -------
    DataFrame
        A row for each pair, indexed by ``y``, the earlier series, and ``x``, the later one:
        ``statistic``, ``pvalue``, ``pvalue_adjusted``, ``coefficient``, ``half_life``, ``error``
        and ``notes``. With ``attrs["seed"]`` as `rng`, ``attrs["n_resamples"]`` and the same
        `early_stop`, a pair alone gives its row. But by default a pair noted ``"stationary"`` draws
        no more than the first 1,999 replicates.

    See Also
    --------
    cointegration_test : One pair, or several regressors, with a full result.

    References
    ----------
    Engle, R. F. and Granger, C. W. J. (1987). Co-integration and error correction: representation,
    estimation, and testing. Econometrica 55.

    Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a practical and
    powerful approach to multiple testing. Journal of the Royal Statistical Society B 57.
    """
    procedure = CointegratedPairs.called_by(cointegrated_pairs, locals())
    return pairs_layout.apply(frame, procedure, column=column, by=by, time=time, errors=errors)
