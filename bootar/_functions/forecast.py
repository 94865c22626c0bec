"""Forecasts."""

from typing import Literal

from bootar._layouts import series as series_layout
from bootar._procedures.forecast.procedure import Forecast
from bootar._procedures.forecast.result import ForecastResult
from bootar._types import Missing, PeriodLike, Seed, SeriesLike, Weights


def forecast(
    series: SeriesLike,
    /,
    steps: int,
    *,
    model: Literal["auto", "ar"] | None = None,
    log: bool | None = None,
    period: PeriodLike | None = None,
    order: int | None = None,
    max_order: int | None = None,
    criterion: Literal["aic", "bic"] | None = None,
    trend: Literal["c", "n", "ct"] | None = None,
    scheme: Literal["residual", "wild", "parametric"] = "residual",
    weights: Weights = "rademacher",
    volatility: Literal["auto", "recent", "constant"] = "auto",
    lower: float | None = None,
    upper: float | None = None,
    confidence_level: float = 0.95,
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> ForecastResult:
    """Forecast a series, with bootstrap prediction intervals.

    By default the forecast comes from the model that `diagnose` reads: seasons, a logarithm if it
    helps, a trend, dated jumps and shocks, and ARIMA noise. It averages over whether the series
    returns to a mean or a line, or wanders. Each path draws one of those classes, its parameters
    and its future, in which jumps and shocks come at their past rate.

    In logarithms ``mean`` is the forecast transformed back, which is a median, and no path is
    negative. A constant series gives its constant. `notes` say what was found.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    steps : int
        How far ahead to forecast.
    model : {"auto", "ar"}, optional
        ``"auto"`` is the model above. ``"ar"`` is a bias-corrected autoregression, fitted without
        the outliers and estimated again in each replicate; no path has a root above 1. By default
        ``"auto"``, unless `order`, `max_order`, `criterion` or `trend` is given.
    log : bool, optional
        For ``"auto"``: whether to model the logarithm. By default the model chooses.
    period : number, duration or a tuple of these, optional
        For ``"auto"``: the seasons to look for, such as ``12``, ``52.18``, ``"7D"`` or
        ``(24, 168)``; 1 for none. By default the day, the week and the year, if there are dates.
    order, max_order, criterion, trend
        For ``"ar"``. As in `bootstrap`, with ``"aic"`` and ``"c"`` by default, but a search is more
        sparing of lags in short or heavy-tailed series.
    scheme : {"residual", "wild", "parametric"}
        How innovations are drawn. Future dates have no residual of their own, so ``"wild"``
        draws theirs from all the residuals.
    weights : {"rademacher", "mammen", "normal", "webb"}
        The multipliers of ``scheme="wild"``.
    volatility : {"auto", "recent", "constant"}
        ``"recent"`` scales future innovations to the latest volatility; ``"auto"`` does so if the
        volatility clearly changes.
    lower, upper : float, optional
        Bounds on the forecast and on every path, such as ``lower=0`` for counts.
    confidence_level : float
        The probability that an interval holds its future value.
    n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    ForecastResult

    See Also
    --------
    diagnose : What the model finds in the series.
    rolling : Backtests, by a forecast from each window.
    simulate : Paths over the observed dates.

    References
    ----------
    Gómez, V. and Maravall, A. (2001). Automatic modeling methods for univariate series. In A Course
    in Time Series Analysis, Wiley.

    Kilian, L. (1998). Small-sample confidence intervals for impulse response functions. Review of
    Economics and Statistics 80.

    Pascual, L., Romo, J. and Ruiz, E. (2004). Bootstrap predictive inference for ARIMA processes.
    Journal of Time Series Analysis 25.

    Examples
    --------
    >>> import bootar
    >>> unemployment = bootar.datasets.load_us_macro()["unemp"]
    >>> bootar.forecast(unemployment, 2, rng=0).to_frame().round(1)
                mean  low  high
    date
    2009-10-01   9.8  9.0  11.1
    2010-01-01   9.9  8.3  12.3
    """
    return series_layout.apply(series, Forecast.called_by(forecast, locals()))
