"""Tests for unit roots and for stationarity."""

from collections.abc import Hashable
from typing import Literal

import pandas as pd

from bootar._layouts import panel as panel_layout
from bootar._layouts import series as series_layout
from bootar._procedures.seasonal.procedure import SeasonalUnitRootTest
from bootar._procedures.seasonal.result import SeasonalResult
from bootar._procedures.stationarity.procedure import StationarityTest
from bootar._procedures.stationarity.result import StationarityResult
from bootar._procedures.unit_root.joint import PanelTest
from bootar._procedures.unit_root.procedure import UnitRootTest
from bootar._procedures.unit_root.result import UnitRootResult
from bootar._types import (
    LagCriterion,
    Missing,
    Names,
    PeriodLike,
    Seed,
    SeriesLike,
    TestScheme,
    Weights,
)


def unit_root_test(
    series: SeriesLike,
    /,
    *,
    trend: Literal["c", "n", "ct"] | tuple[Literal["c", "n", "ct"], ...] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: LagCriterion = "aic",
    alternative: Literal["stationary", "explosive", "two-sided"] = "stationary",
    method: Literal["bootstrap", "asymptotic"] = "bootstrap",
    statistic: Literal["t", "coefficient", "z"] = "t",
    detrend: Literal["ols", "gls"] | tuple[Literal["ols", "gls"], ...] = "ols",
    root: int = 1,
    null_model: Literal["matched", "sieve"] | None = None,
    period: PeriodLike | None = None,
    seasonal: bool = False,
    outliers: Literal["keep", "remove"] = "keep",
    scheme: TestScheme = "wild",
    weights: Weights = "rademacher",
    block_length: int | None = None,
    residuals: Literal["restricted", "unrestricted"] | None = None,
    sieve_lags: int | None = None,
    early_stop: int | None = None,
    n_resamples: int = 1999,
    breaks: Literal["level", "trend", "both"] | None = None,
    trim: float = 0.15,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> UnitRootResult:
    """Test for a unit root: the augmented Dickey-Fuller statistic, with a bootstrap p-value.

    Every replicate repeats the whole procedure, the choice of lags included.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations. A date index is put in time order.
    trend : {"c", "n", "ct"} or tuple of them
        The deterministic terms: a constant, none, or a constant and a linear trend. A tuple here
        or in `detrend` gives the union-of-rejections test over the combinations.
    lags : int, optional
        Fix the number of lagged differences. By default it is chosen by `criterion`.
    max_lags : int, optional
        The ceiling of the search; by default ``min(ceil(12 (n/100)^(1/4)), n // 4)``.
    criterion : {"aic", "bic", "maic", "mbic", "t-stat"}
        How the lags are chosen.
    alternative : {"stationary", "explosive", "two-sided"}
        What a rejection points to.
    method : {"bootstrap", "asymptotic"}
        ``"asymptotic"`` gives MacKinnon's p-value, as ``adfuller`` does.
    statistic : {"t", "coefficient", "z"}
        The t-ratio, the normalised coefficient, or the t-ratio with the observed residual
        deviation kept in every replicate.
    detrend : {"ols", "gls"} or tuple of them
        ``"gls"`` is Elliott, Rothenberg and Stock's DF-GLS test.
    root : {1, -1}
        The root under the null. ``-1`` needs ``trend="n"`` and symmetric innovations.
    null_model : {"matched", "sieve"}, optional
        What the series is compared with. ``"matched"`` replicates keep its noise, drift, jumps,
        spikes, shocks and seasons; ``"sieve"`` ones only follow an autoregression fitted to its
        steps. By default ``"matched"``, but ``"sieve"`` with another `scheme`, `sieve_lags`,
        ``residuals="unrestricted"`` or ``trend="n"``, and in joint tests.
    period : number, duration or tuple of these, optional
        The seasons that the series may have: observations such as ``12`` or ``52.18``, a duration
        such as ``"7D"``, or several, as in ``(24, 168)``; 1 for none. By default the dates offer
        the day, the week and the year. The model keeps those that it finds.
    seasonal : bool
        First take out the seasons that the model finds.
    outliers : {"keep", "remove"}
        ``"remove"`` first takes out the spikes and fading shocks that the model finds.
    scheme : str
        How innovations are drawn: ``"wild"``, ``"residual"`` or ``"parametric"``, or one of the
        dependent schemes ``"block"``, ``"block-wild"``, ``"dependent-wild"`` and
        ``"autoregressive-wild"``.
    weights : {"rademacher", "mammen", "normal", "webb"}
        The multipliers of the wild schemes.
    block_length : int, optional
        For the dependent schemes; by default ``round(1.75 n^(1/3))``.
    residuals : {"restricted", "unrestricted"}, optional
        Whether the residuals impose the unit root. By default they do, except in the dependent
        schemes.
    sieve_lags : int, optional
        The order of the error autoregression: by default the chosen lag order, or 0 in the
        dependent schemes.
    early_stop : int, optional
        Stop once this many replicates are at least as extreme as the statistic. The p-value
        stays exact, and large ones come from few replicates.
    n_resamples : int
        The number of replicates.
    breaks : {"level", "trend", "both"}, optional
        Let the alternative be stationarity around a line with one shift, one change of slope, or
        both, at an unknown date: Zivot and Andrews' test. It implies ``trend="ct"``.
    trim : float
        The share at each end where no break is sought.
    missing : {"trim", "drop"}
        Both cut missing values off the ends. ``"trim"`` refuses a gap inside; ``"drop"`` closes it.
    rng : int, Generator or None
        Anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        Threads: by default the CPUs this process may use, or one for a small job. The result
        does not depend on it.
    progress : bool, optional
        By default a bar appears, in a terminal or notebook, once a job has run two seconds.

    Returns
    -------
    UnitRootResult

    Raises
    ------
    InputError
        If the series or the options cannot be used.

    See Also
    --------
    diagnose : What kind of series this is, and what to do with it.
    stationarity_test : The test whose null hypothesis is stationarity.
    confidence_interval : How persistent the series may be.

    References
    ----------
    Dickey, D. A. and Fuller, W. A. (1979). Distribution of the estimators for autoregressive time
    series with a unit root. Journal of the American Statistical Association 74.

    Ferretti, N. and Romo, J. (1993). Bootstrap tests for unit root AR(1) models. Working Paper
    93-22, Universidad Carlos III de Madrid.

    Cavaliere, G. and Taylor, A. M. R. (2008). Bootstrap unit root tests for time series with
    nonstationary volatility. Econometric Theory 24.

    Elliott, G., Rothenberg, T. J. and Stock, J. H. (1996). Efficient tests for an autoregressive
    unit root. Econometrica 64.

    Zivot, E. and Andrews, D. W. K. (1992). Further evidence on the great crash, the oil-price
    shock, and the unit-root hypothesis. Journal of Business & Economic Statistics 10.

    Examples
    --------
    >>> import bootar
    >>> macro = bootar.datasets.load_us_macro()
    >>> result = bootar.unit_root_test(macro["realgdp"].pct_change(), rng=0)
    >>> result.pvalue, result.reject()
    (0.0005, True)
    """
    return series_layout.apply(series, UnitRootTest.called_by(unit_root_test, locals()))


def panel_test(
    frame: pd.DataFrame,
    /,
    *,
    column: Names = None,
    by: Names = None,
    time: Hashable = None,
    errors: Literal["report", "raise"] = "report",
    trend: Literal["c", "n", "ct"] | tuple[Literal["c", "n", "ct"], ...] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: LagCriterion = "aic",
    alternative: Literal["stationary", "explosive", "two-sided"] = "stationary",
    method: Literal["bootstrap", "asymptotic"] = "bootstrap",
    statistic: Literal["t", "coefficient", "z"] = "t",
    detrend: Literal["ols", "gls"] | tuple[Literal["ols", "gls"], ...] = "ols",
    root: int = 1,
    null_model: Literal["matched", "sieve"] | None = None,
    period: PeriodLike | None = None,
    seasonal: bool = False,
    outliers: Literal["keep", "remove"] = "keep",
    scheme: TestScheme = "autoregressive-wild",
    weights: Weights = "rademacher",
    block_length: int | None = None,
    residuals: Literal["restricted", "unrestricted"] | None = None,
    sieve_lags: int | None = None,
    early_stop: int | None = None,
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> UnitRootResult:
    """Test whether every series has a unit root, by the mean of their statistics.

    The series share their draws date by date, which keeps the dependence between them. They may
    start and end on different dates. A series that cannot be tested is left out.

    The frame may be wide or long.

    Parameters
    ----------
    column, by, time, errors
        As in ``df.arboot.unit_root_test``.
    scheme : str
        As in `bootar.unit_root_test`, whose other options apply too.

    Returns
    -------
    UnitRootResult

    See Also
    --------
    unit_root_test : With ``correction="stepdown"``, which of the series are stationary.

    References
    ----------
    Palm, F. C., Smeekes, S. and Urbain, J.-P. (2011). Cross-sectional dependence robust block
    bootstrap panel unit root tests. Journal of Econometrics 163.
    """
    procedure = PanelTest.called_by(panel_test, locals())
    return panel_layout.apply(frame, procedure, column=column, by=by, time=time, errors=errors)


def stationarity_test(
    series: SeriesLike,
    /,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | None = None,
    method: Literal["bootstrap", "asymptotic"] = "bootstrap",
    period: PeriodLike | None = None,
    seasonal: bool = False,
    weights: Weights = "rademacher",
    early_stop: int | None = None,
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> StationarityResult:
    """Test whether a series is stationary: the KPSS statistic, with a bootstrap p-value.

    The null hypothesis is stationarity, so a small p-value points to a unit root. The replicates
    follow a stationary autoregression fitted to the series, and each chooses its own bandwidth.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations. A date index is put in time order.
    trend : {"c", "ct"}
        Stationary around a mean, or around a line.
    lags : int, optional
        The bandwidth of the long-run variance. By default Hobijn, Franses and Ooms' rule chooses
        it, as in statsmodels' ``kpss``.
    method : {"bootstrap", "asymptotic"}
        ``"asymptotic"`` gives the limiting distribution's p-value, however small or large.
    period : number, duration or tuple of these, optional
        As in `unit_root_test`. Every replicate has the seasons that the model finds.
    seasonal : bool
        Take those seasons out first instead.
    weights : {"rademacher", "mammen", "normal", "webb"}
        The multipliers of the wild bootstrap.
    early_stop : int, optional
        Stop once this many replicates are at least as large as the statistic.
    n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    StationarityResult

    Raises
    ------
    InputError
        If the series or the options cannot be used.

    See Also
    --------
    unit_root_test : The test whose null hypothesis is a unit root.
    diagnose : What kind of series this is, and what to do with it.

    References
    ----------
    Kwiatkowski, D., Phillips, P. C. B., Schmidt, P. and Shin, Y. (1992). Testing the null
    hypothesis of stationarity against the alternative of a unit root. Journal of Econometrics 54.

    Hobijn, B., Franses, P. H. and Ooms, M. (2004). Generalizations of the KPSS-test for
    stationarity. Statistica Neerlandica 58.

    Examples
    --------
    >>> import bootar
    >>> gdp = bootar.datasets.load_us_macro()["realgdp"]
    >>> bootar.stationarity_test(gdp, rng=0).reject()
    True
    >>> bootar.stationarity_test(gdp.pct_change(), rng=0).reject()
    False
    """
    return series_layout.apply(series, StationarityTest.called_by(stationarity_test, locals()))


def seasonal_unit_root_test(
    series: SeriesLike,
    /,
    *,
    period: int | None = None,
    trend: Literal["c", "n", "ct"] = "c",
    seasonal: bool = True,
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic"] = "aic",
    weights: Weights = "rademacher",
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> SeasonalResult:
    """Test for seasonal unit roots: the HEGY statistics, with bootstrap p-values.

    With seasonal unit roots the seasonal pattern wanders, and needs a seasonal difference.
    Without them it is fixed or absent. Every replicate repeats the choice of lags.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations. A date index is put in time order.
    period : int, optional
        The observations in a season, from 2 to 366. By default the dates decide.
    trend : {"c", "ct", "n"}
        A constant, a constant and a linear trend, or neither, which needs ``seasonal=False``.
    seasonal : bool
        Give each season its own mean. Without that, a fixed pattern looks like unit roots.
    lags : int, optional
        Fix the number of lagged seasonal differences. By default it is chosen by `criterion`.
    max_lags : int, optional
        The ceiling of the search; by default ``ceil(12 (n/100)^(1/4))``, but at most a quarter
        of the degrees of freedom that the regression has without lags.
    criterion : {"aic", "bic"}
        How the lags are chosen.
    weights : {"rademacher", "mammen", "normal", "webb"}
        The multipliers of the wild bootstrap.
    n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    SeasonalResult

    Raises
    ------
    InputError
        If the series or the options cannot be used, or the series has no period.

    See Also
    --------
    unit_root_test : The test for an ordinary unit root.
    diagnose : Whether to take a seasonal difference, among its other advice.

    References
    ----------
    Hylleberg, S., Engle, R. F., Granger, C. W. J. and Yoo, B. S. (1990). Seasonal integration and
    cointegration. Journal of Econometrics 44.

    Examples
    --------
    >>> import bootar
    >>> result = bootar.seasonal_unit_root_test(bootar.datasets.load_us_macro()["unemp"], period=4)
    >>> result.reject(), result.seasonal_differences
    (True, 0)
    """
    return series_layout.apply(
        series, SeasonalUnitRootTest.called_by(seasonal_unit_root_test, locals())
    )
