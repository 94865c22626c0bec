"""Confidence intervals that hold near a unit root."""

from typing import Literal

from bootar._layouts import series as series_layout
from bootar._procedures.interval.procedure import ConfidenceInterval
from bootar._procedures.interval.result import IntervalResult
from bootar._types import LagCriterion, Missing, PeriodLike, Seed, SeriesLike, Weights


def confidence_interval(
    series: SeriesLike,
    /,
    *,
    parameter: Literal["persistence", "half_life", "mean"] = "persistence",
    method: Literal["grid", "studentized", "percentile", "basic", "asymptotic"] | None = None,
    order: int | None = None,
    max_order: int | None = None,
    criterion: LagCriterion = "aic",
    trend: Literal["c", "n", "ct"] = "c",
    null_model: Literal["matched", "sieve"] | None = None,
    period: PeriodLike | None = None,
    scheme: Literal["wild", "residual", "parametric", "fixed-wild"] = "wild",
    weights: Weights = "rademacher",
    threshold: bool = False,
    sample_size: int | None = None,
    confidence_level: float = 0.95,
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> IntervalResult:
    """Find a confidence interval for the persistence, the half-life or the mean.

    The default, Hansen's grid bootstrap, holds for stationary, unit and explosive roots. The
    upper end of its 90% interval is below 1 exactly when `unit_root_test`, with the same options
    and seed, rejects at 5%.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    parameter : {"persistence", "half_life", "mean"}
        Persistence is the sum of the AR coefficients. The half-life, ``ln(1/2) / ln(persistence)``
        in observations, is infinite from 1 up, zero from 0 down, and an approximation beyond
        order 1. The mean's interval comes from the sieve bootstrap.
    method : {"grid", "studentized", "percentile", "basic", "asymptotic"}, optional
        By default ``"grid"``, or ``"studentized"`` for the mean.
    order : int, optional
        The AR order, which is one more than the test's `lags`. By default `criterion` chooses it.
    max_order : int, optional
        The ceiling of the search.
    criterion : {"aic", "bic", "maic", "mbic", "t-stat"}
        The last three are for the grid only.
    trend, scheme, weights
        As in `bootstrap`. The grid and the mean do not take ``"fixed-wild"``.
    null_model, period
        As in `unit_root_test`, for the grid.
    threshold, sample_size
        As in `bootstrap`, for the methods other than the grid.
    confidence_level : float
        The coverage that is asked for.
    n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    IntervalResult

    Warns
    -----
    NearUnitRootWarning
        For the mean, if a unit root is not rejected. For the other methods that are not the
        grid, if the fitted root is near one.

    See Also
    --------
    unit_root_test : The test that the grid inverts.
    bootstrap : Intervals for each coefficient, or for a statistic of your own.

    References
    ----------
    Hansen, B. E. (1999). The grid bootstrap and the autoregressive model. Review of Economics and
    Statistics 81.

    Bühlmann, P. (1997). Sieve bootstrap for time series. Bernoulli 3.

    Examples
    --------
    >>> import bootar
    >>> low, high = bootar.confidence_interval(bootar.datasets.load_us_macro()["infl"], rng=0)
    >>> round(low, 2), round(high, 2)
    (0.69, 1.01)
    """
    return series_layout.apply(series, ConfidenceInterval.called_by(confidence_interval, locals()))
