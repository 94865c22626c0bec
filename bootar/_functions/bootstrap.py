"""The bootstrap of a fitted model, and its paths."""

from collections.abc import Callable
from typing import Any, Literal

import pandas as pd

from bootar._errors import InputError
from bootar._layouts import series as series_layout
from bootar._options import one_of
from bootar._procedures.bootstrap.procedure import Bootstrap, Simulate
from bootar._procedures.bootstrap.result import BootstrapResult
from bootar._types import Floats, Missing, Seed, SeriesLike, Weights


def bootstrap(
    series: SeriesLike,
    /,
    *,
    order: int | None = 1,
    max_order: int | None = None,
    criterion: Literal["aic", "bic"] = "aic",
    trend: Literal["c", "n", "ct"] = "c",
    model: Literal["ar", "ma1"] = "ar",
    estimator: Literal["ols", "yule-walker"] = "ols",
    scheme: Literal["wild", "block", "residual", "parametric", "fixed-wild"] | None = None,
    weights: Weights | None = None,
    block_length: int | None = None,
    start: Literal["observed", "stationary", "zero", "residual"] = "observed",
    threshold: bool = False,
    sample_size: int | None = None,
    statistic: Callable[[Floats], Any] | None = None,
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> BootstrapResult:
    """Fit an autoregression and bootstrap its parameters, or a statistic of your own.

    Near a unit root its intervals are unreliable; use `confidence_interval` there.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    order : int or None
        The AR order. None chooses it once, by `criterion`: the sieve bootstrap. 0 resamples the
        observations themselves, one by one or in blocks.
    max_order : int, optional
        The ceiling of the search; by default ``min(ceil(12 (n/100)^(1/4)), n // 4)``.
    criterion : {"aic", "bic"}
        How the order is chosen.
    trend : {"c", "n", "ct"}
        The deterministic terms. The trend counts from 1 at the first observation.
    model : {"ar", "ma1"}
        ``"ma1"`` fits a first-order moving average, by conditional least squares.
    estimator : {"ols", "yule-walker"}
        Yule-Walker detrends each path and divides autocovariances by n.
    scheme : {"wild", "block", "residual", "parametric", "fixed-wild"}, optional
        How innovations are drawn; by default ``"wild"`` for the coefficients and ``"block"`` for
        a `statistic`. ``"block"`` resamples runs of residuals, so of the values at ``order=0``.
        ``"fixed-wild"`` keeps the observed regressors. The wild schemes studentize by
        heteroskedasticity-robust standard errors. They do not keep the series' distribution, so
        with a `statistic` they give a warning.
    weights : {"rademacher", "mammen", "normal", "webb"}, optional
        The multipliers of the wild schemes; by default Rademacher's. Given without a `scheme`,
        it means ``"wild"``.
    block_length : int, optional
        The residuals in a block; by default the lesser of ``sqrt(n)`` and ``n / 40``.
        Given without a `scheme`, it means ``"block"``.
    start : {"observed", "stationary", "zero", "residual"}
        A path's first values: the observed ones, those after a burn-in, zeros, or innovations.
        The last two suit a series whose mean is zero.
    threshold : bool
        Move a dominant real root that is near +1 or -1 to it before resampling.
    sample_size : int, optional
        The length of each path, for the m out of n bootstrap. Errors and intervals are rescaled
        to the full sample by each replicate's standard error, or by ``sqrt(m / n)`` for a
        `statistic`.
    statistic : callable, optional
        Takes a ``(batch, n)`` array of paths; returns one value, or one row, for each path.
    n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    BootstrapResult

    See Also
    --------
    confidence_interval : An interval for the persistence that holds near a unit root.
    simulate : The paths themselves.
    wild_bootstrap : The wild schemes, by their design.

    References
    ----------
    Bühlmann, P. (1997). Sieve bootstrap for time series. Bernoulli 3.

    Gonçalves, S. and Kilian, L. (2004). Bootstrapping autoregressions with conditional
    heteroskedasticity of unknown form. Journal of Econometrics 123.

    Künsch, H. R. (1989). The jackknife and the bootstrap for general stationary observations.
    Annals of Statistics 17.

    Examples
    --------
    >>> import bootar
    >>> growth = 100 * bootar.datasets.load_us_macro()["realgdp"].pct_change()
    >>> bootar.bootstrap(growth, rng=0).conf_int().round(2)
            low  high
    ar.L1  0.15  0.46
    const  0.35  0.72
    """
    return series_layout.apply(series, Bootstrap.called_by(bootstrap, locals()))


def wild_bootstrap(
    series: SeriesLike,
    /,
    *,
    order: int | None = 1,
    max_order: int | None = None,
    criterion: Literal["aic", "bic"] = "aic",
    trend: Literal["c", "n", "ct"] = "c",
    model: Literal["ar", "ma1"] = "ar",
    estimator: Literal["ols", "yule-walker"] = "ols",
    scheme: Literal["wild"] = "wild",
    weights: Weights = "rademacher",
    start: Literal["observed", "stationary", "zero", "residual"] = "observed",
    threshold: bool = False,
    sample_size: int | None = None,
    statistic: Callable[[Floats], Any] | None = None,
    n_resamples: int = 1999,
    design: Literal["recursive", "fixed"] = "recursive",
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> BootstrapResult:
    """Run `bootstrap` with one of Prášková's two wild schemes.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    design : {"recursive", "fixed"}
        Whether each replicate rebuilds its regressors or keeps the observed ones.
    order, trend, ...
        Those of `bootstrap`, except `scheme`.

    Returns
    -------
    BootstrapResult

    See Also
    --------
    bootstrap : Every scheme, and what each option means.

    References
    ----------
    Prášková, Z. (2002). Bootstrap in nonstationary autoregression. Kybernetika 38.

    Gonçalves, S. and Kilian, L. (2004). Bootstrapping autoregressions with conditional
    heteroskedasticity of unknown form. Journal of Econometrics 123.
    """
    options = {name: value for name, value in locals().items() if name not in ("series", "design")}
    if str(scheme).lower() != "wild":
        raise InputError(
            f"scheme={scheme!r} does not apply to wild_bootstrap, which takes its scheme from "
            "design=. Leave it out."
        )
    schemes = {"recursive": "wild", "fixed": "fixed-wild"}
    options["scheme"] = schemes[one_of("design", design, schemes)]
    return bootstrap(series, **options)


def simulate(
    series: SeriesLike,
    /,
    *,
    order: int | None = 1,
    max_order: int | None = None,
    criterion: Literal["aic", "bic"] = "aic",
    trend: Literal["c", "n", "ct"] = "c",
    model: Literal["ar", "ma1"] = "ar",
    estimator: Literal["ols", "yule-walker"] = "ols",
    scheme: Literal["wild", "block", "residual", "parametric", "fixed-wild"] | None = None,
    weights: Weights | None = None,
    block_length: int | None = None,
    start: Literal["observed", "stationary", "zero", "residual"] = "observed",
    threshold: bool = False,
    sample_size: int | None = None,
    statistic: None = None,
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Draw the paths that `bootstrap` would, with the same options and seed.

    The default scheme is ``"wild"``. For the paths that a `statistic` sees, pass
    ``scheme="block"``.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    n_resamples : int
        The number of paths.
    order, trend, ...
        Those of `bootstrap`, except `statistic`.

    Returns
    -------
    DataFrame
        A column for each path, on the series' index. ``attrs["seed"]`` repeats the run.

    See Also
    --------
    bootstrap : Intervals from these paths.
    forecast : Paths into the future.

    References
    ----------
    Bühlmann, P. (1997). Sieve bootstrap for time series. Bernoulli 3.

    Künsch, H. R. (1989). The jackknife and the bootstrap for general stationary observations.
    Annals of Statistics 17.

    Examples
    --------
    >>> import bootar
    >>> bootar.simulate(bootar.datasets.load_us_macro()["unemp"], order=2, n_resamples=5).shape
    (203, 5)
    """
    return series_layout.apply(series, Simulate.called_by(simulate, locals()))
