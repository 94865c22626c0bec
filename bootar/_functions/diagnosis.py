"""What a series is, and how to make it stationary."""

from collections.abc import Hashable
from typing import Literal, TypeVar

import pandas as pd

from bootar._layouts import difference as difference_layout
from bootar._layouts import series as series_layout
from bootar._procedures.diagnosis.procedure import Diagnose
from bootar._procedures.diagnosis.result import Diagnosis
from bootar._procedures.integration.difference import Difference, Orders
from bootar._procedures.integration.procedure import IntegrationOrder
from bootar._types import (
    Column,
    LagCriterion,
    Missing,
    Names,
    PeriodLike,
    Seed,
    SeriesLike,
    TestScheme,
    Weights,
)

_Data = TypeVar("_Data", pd.DataFrame, Column)


def diagnose(
    series: SeriesLike,
    /,
    *,
    level: float = 0.05,
    log: bool | None = None,
    period: PeriodLike | None = None,
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Diagnosis:
    """Say what kind of series this is, why, and how to make it stationary.

    One model describes the series or its logarithm: seasons, a line, breaks, unusual dates and
    ARIMA noise. Each class of series, from one with a fixed mean to an explosive one, gets a
    probability, and the verdict is ``"inconclusive"`` where neither stationarity nor a unit root is
    likely enough. There is always advice, which the result can apply to later values and undo.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations, 12 or more. A date index is put in time order.
    level : float
        About how often the walks that are hardest to tell may be called stationary. A verdict
        needs a probability of ``1 - 4 * level``, and at least a half. It is the tests' level too.
    log : bool, optional
        Whether to take logarithms. By default the better fit decides.
    period : int, float, str, timedelta or tuple of these, optional
        The seasons to look for: a number of observations such as 12 or 52.18, a duration such as
        ``"7D"``, or 1 for none. By default the dates offer the day, the week and the year.
    n_resamples : int
        The replicates in each of the bootstrap tests that give a second opinion.
    missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    Diagnosis

    Raises
    ------
    InputError
        If the series or the options cannot be used.

    See Also
    --------
    unit_root_test : One test, with all its options.
    integration_order : Only how often to difference.

    References
    ----------
    Gómez, V. and Maravall, A. (2001). Automatic modeling methods for univariate series. In A Course
    in Time Series Analysis, Wiley.

    Examples
    --------
    >>> import bootar
    >>> output = bootar.diagnose(bootar.datasets.load_us_macro()["realgdp"], rng=0)
    >>> output.verdict, output.log, output.differences
    ('unit root', True, 1)
    >>> output.inverse_transform([0.01, 0.01]).round().tolist()  # two quarters of 1% growth
    [13121.0, 13253.0]
    """
    return series_layout.apply(series, Diagnose.called_by(diagnose, locals()))


def integration_order(
    series: SeriesLike,
    /,
    *,
    trend: Literal["c", "n", "ct"] | tuple[Literal["c", "n", "ct"], ...] | None = None,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: LagCriterion | None = None,
    alternative: Literal["stationary", "explosive", "two-sided"] | None = None,
    method: Literal["model", "bootstrap", "asymptotic"] | None = None,
    statistic: Literal["t", "coefficient", "z"] | None = None,
    detrend: Literal["ols", "gls"] | tuple[Literal["ols", "gls"], ...] | None = None,
    root: int | None = None,
    null_model: Literal["matched", "sieve"] | None = None,
    period: PeriodLike | None = None,
    seasonal: bool | None = None,
    outliers: Literal["keep", "remove"] | None = None,
    scheme: TestScheme | None = None,
    weights: Weights | None = None,
    block_length: int | None = None,
    residuals: Literal["restricted", "unrestricted"] | None = None,
    sieve_lags: int | None = None,
    early_stop: int | None = None,
    n_resamples: int = 1999,
    max_order: int = 2,
    level: float = 0.05,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> int:
    """Estimate how many times a series must be differenced to be stationary.

    By default it is `diagnose`'s ``differences``, or 1 where that is 0 and the advice is to detrend
    or to take a seasonal difference. The model knows orders up to 2.

    The other methods follow Pantula: the most-differenced series is tested first, and then each
    less-differenced one until a unit root is not rejected. By default each test takes out the
    model's seasons and outliers, and searches at most ``max(3, n // 30)`` lags: by BIC in
    differences, and by AIC in levels, which past 100 observations have the usual ceiling. A
    persistence below about a half then counts as a rejection too, in differences and in levels of
    up to 60 observations, unless `level` is below 0.05. With ``method="asymptotic"``,
    ``null_model="sieve"``, another `scheme`, `sieve_lags` or ``residuals="unrestricted"``, the
    defaults are those of `unit_root_test`.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    method : {"model", "bootstrap", "asymptotic"}, optional
        By default ``"model"``, or ``"bootstrap"`` if an option of the test is given.
    max_order : int
        The highest order considered.
    level : float
        As in `diagnose`, or the level of each test.
    period, n_resamples, missing, rng, workers, progress
        As in `diagnose`.
    trend, lags, ...
        The options of `unit_root_test`, for every test in the sequence. ``"model"`` refuses them.

    Returns
    -------
    int

    See Also
    --------
    diagnose : Advice on logarithms, seasons and trends too.
    unit_root_test : Each test of the sequence.

    References
    ----------
    Pantula, S. G. (1989). Testing for unit roots in time series data. Econometric Theory 5.

    Examples
    --------
    >>> import bootar
    >>> bootar.integration_order(bootar.datasets.load_us_macro()["tbilrate"], rng=0)
    1
    """
    return series_layout.apply(series, IntegrationOrder.called_by(integration_order, locals()))


def difference(
    data: _Data,
    /,
    orders: Orders | None = None,
    *,
    column: Names = None,
    by: Names = None,
    time: Hashable = None,
    errors: Literal["report", "raise"] = "report",
    trend: Literal["c", "n", "ct"] | tuple[Literal["c", "n", "ct"], ...] | None = None,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: LagCriterion | None = None,
    alternative: Literal["stationary", "explosive", "two-sided"] | None = None,
    method: Literal["model", "bootstrap", "asymptotic"] | None = None,
    statistic: Literal["t", "coefficient", "z"] | None = None,
    detrend: Literal["ols", "gls"] | tuple[Literal["ols", "gls"], ...] | None = None,
    root: int | None = None,
    null_model: Literal["matched", "sieve"] | None = None,
    period: PeriodLike | None = None,
    seasonal: bool | None = None,
    outliers: Literal["keep", "remove"] | None = None,
    scheme: TestScheme | None = None,
    weights: Weights | None = None,
    block_length: int | None = None,
    residuals: Literal["restricted", "unrestricted"] | None = None,
    sieve_lags: int | None = None,
    early_stop: int | None = None,
    n_resamples: int = 1999,
    max_order: int = 2,
    level: float = 0.05,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> _Data:
    """Difference a series, or each series of a frame, to stationarity.

    A series that cannot be used is left as it is.

    Parameters
    ----------
    data : Series or DataFrame
        The observations.
    column, by, time, errors
        As in ``df.arboot.unit_root_test``. The first three are for frames.
    orders : int, dict or Series, optional
        How often to difference each series; one that is not named is left alone. By default
        `bootar.integration_order` decides, and its options apply.

    Returns
    -------
    Series or DataFrame
        With NaN for the values that differencing uses up. A Series comes in time order, as do a
        wide frame's chosen columns, with `time` as their index. A long frame keeps all its rows and
        columns, as they were ordered. ``attrs["seed"]`` repeats the run.

    See Also
    --------
    integration_order : The orders alone.
    diagnose : A transformation that also covers logarithms, seasons and trends.

    References
    ----------
    Pantula, S. G. (1989). Testing for unit roots in time series data. Econometric Theory 5.
    """
    procedure = Difference.called_by(difference, locals())
    differenced: _Data = difference_layout.apply(
        data, procedure, column=column, by=by, time=time, errors=errors
    )
    return differenced
