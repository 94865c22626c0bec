"""Forecasts."""

from typing import Literal

from bootar._layouts import series as series_layout
from bootar._procedures.forecast.procedure import Forecast
from bootar._procedures.forecast.result import ForecastResult
from bootar._types import Missing, Seed, SeriesLike, Weights


def forecast(
    series: SeriesLike,
    /,
    steps: int,
    *,
    order: int | None = None,
    max_order: int | None = None,
    criterion: Literal["aic", "bic"] = "aic",
    trend: Literal["c", "n", "ct"] = "c",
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
    """Forecast by a bias-corrected autoregression, with bootstrap prediction intervals.

    Each replicate estimates the model again and runs forward from the last observed values, so
    the intervals carry the uncertainty of the parameters as well as that of the future. No
    path explodes unless the series has grown steadily. Spikes and jumps are kept out of the fit,
    and a constant series gives its constant; `notes` say so.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    steps : int
        How far ahead to forecast.
    order, max_order, criterion, trend, weights
        As in `bootstrap`, but a search is more sparing of lags in short or heavy-tailed series.
    scheme : {"residual", "wild", "parametric"}
        How innovations are drawn. Future dates have no residual of their own, so ``"wild"``
        draws theirs from all the residuals.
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
    rolling : Backtests, by a forecast from each window.
    simulate : Paths over the observed dates.

    References
    ----------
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
    2009-10-01   9.8  9.2  10.6
    2010-01-01   9.8  8.6  11.2
    """
    return series_layout.apply(series, Forecast.called_by(forecast, locals()))
