"""The public bootstrap of a fitted model."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from bootar._autoregression.fit import Fit, fit_model, length_needed
from bootar._autoregression.process import build_simulation, generating_coefficients, simulate_paths
from bootar._autoregression.replicates import parameter_names, replicate_parameters
from bootar._autoregression.roots import near_unit_root
from bootar._autoregression.spec import ModelSpec, check_bootstrap, require_parameters
from bootar._autoregression.statistic import replicate_statistic
from bootar._engine import Job
from bootar._errors import InputError, warn_of_failures
from bootar._input.series import Sample, read_series
from bootar._options import Options, check_output_size, one_of
from bootar._results.bootstrap import BootstrapResult
from bootar._types import Floats, Seed, SeriesLike


def bootstrap(
    series: SeriesLike,
    /,
    *,
    order: int | None = 1,
    max_order: int | None = None,
    criterion: str = "aic",
    trend: str = "c",
    model: str = "ar",
    estimator: str = "ols",
    scheme: str = "wild",
    weights: str = "rademacher",
    start: str = "observed",
    threshold: bool = False,
    sample_size: int | None = None,
    statistic: Callable[[Floats], Any] | None = None,
    n_resamples: int = 1999,
    missing: str = "trim",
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
        observations as if they were independent: the naive bootstrap.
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
    scheme : {"wild", "residual", "parametric", "fixed-wild"}
        How innovations are drawn. ``"fixed-wild"`` keeps the observed regressors. The wild
        schemes studentize by heteroskedasticity-robust standard errors.
    weights : {"rademacher", "mammen", "normal", "webb"}
        The multipliers of the wild schemes.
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

    Examples
    --------
    >>> import bootar
    >>> growth = 100 * bootar.datasets.load_us_macro()["realgdp"].pct_change()
    >>> bootar.bootstrap(growth, rng=0).conf_int().round(2)
            low  high
    ar.L1  0.15  0.46
    const  0.35  0.72
    """
    options = Options.of_call(bootstrap, locals())
    spec = check_bootstrap(options)
    if statistic is None:
        require_parameters(spec)
    elif not callable(statistic):
        raise InputError(f"statistic must be a function of an array of paths, not {statistic!r}.")
    sample = read_series(series, options.drops_gaps())
    with options.job() as job:
        fit = fit_sample(sample, spec, job)
        if statistic is None:
            names = parameter_names(fit)
            replicates = replicate_parameters(fit, names, job)
        else:
            names, replicates = replicate_statistic(fit, statistic, job)
    n_failed = spec.n_resamples - len(replicates.draws)
    warn_of_failures(fit.subject, n_failed / spec.n_resamples)
    bias, standard_error, correlation = replicates.moments()
    return BootstrapResult(
        name=sample.name,
        seed=spec.seed,
        order=fit.order,
        nobs=len(fit.residuals),
        n_resamples=len(replicates.draws),
        n_failed=n_failed,
        _options=spec.describe(),
        _names=tuple(names),
        _replicates=replicates._asdict(),
        _bias=bias,
        _standard_error=standard_error,
        _correlation=correlation,
        _near_unit_root=near_unit_root(fit.lags, fit.length, spec.terms),
        _residuals=np.ldexp(fit.residuals, fit.data.exponent),
        _index=sample.index[len(fit.lags) :],
    )


def fit_sample(sample: Sample, spec: ModelSpec, job: Job) -> Fit:
    sample.batch.require_length(length_needed(spec))
    sample.batch.raise_first_problem()
    return fit_model(sample.values, sample.batch.subject(0), spec, job)


def wild_bootstrap(
    series: SeriesLike, /, *, design: str = "recursive", **options: Any
) -> BootstrapResult:
    """Run `bootstrap` with one of Prášková's two wild schemes.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    design : {"recursive", "fixed"}
        Whether each replicate rebuilds its regressors or keeps the observed ones.
    **options
        Those of `bootstrap`, except `scheme`.

    Returns
    -------
    BootstrapResult
    """
    schemes = {"recursive": "wild", "fixed": "fixed-wild"}
    if "scheme" in options:
        raise InputError("wild_bootstrap takes its scheme from design=. Leave scheme out.")
    return bootstrap(series, scheme=schemes[one_of("design", design, schemes)], **options)


def simulate(series: SeriesLike, /, *, n_resamples: int = 1999, **options: Any) -> pd.DataFrame:
    """Draw the paths that `bootstrap` would, with the same options and seed.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    n_resamples : int
        The number of paths.
    **options
        Those of `bootstrap`, except `statistic`.

    Returns
    -------
    DataFrame
        A column for each path, on the series' index. ``attrs["seed"]`` repeats the run.

    Examples
    --------
    >>> import bootar
    >>> bootar.simulate(bootar.datasets.load_us_macro()["unemp"], order=2, n_resamples=5).shape
    (203, 5)
    """
    checked = Options(bootstrap, options | {"n_resamples": n_resamples})
    checked.refuse(["statistic"], "to simulate, which returns the paths themselves")
    spec = check_bootstrap(checked)
    sample = read_series(series, checked.drops_gaps())
    check_output_size(spec.n_resamples * (spec.sample_size or len(sample.values)), "The paths")
    with checked.job() as job:
        fit = fit_sample(sample, spec, job)
        simulation = build_simulation(fit, generating_coefficients(fit))
        paths = simulate_paths(fit, simulation, 0, spec.n_resamples, job)
    frame = pd.DataFrame(paths.T, index=sample.index[: fit.path_length], copy=False)
    frame.attrs["seed"] = spec.seed
    return frame
