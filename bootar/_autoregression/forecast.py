"""Prediction intervals by Kilian's (1998) bootstrap after bootstrap."""

from __future__ import annotations

from functools import partial

import numpy as np

from bootar._autoregression.bootstrap import fit_sample
from bootar._autoregression.fit import Fit
from bootar._autoregression.future_index import future_index
from bootar._autoregression.limits import quantiles, warn_if_too_few
from bootar._autoregression.process import build_simulation
from bootar._autoregression.replicates import drop_failed, estimate_replicates
from bootar._autoregression.spec import RECURSIVE_SCHEMES, check_model
from bootar._builds import core
from bootar._engine import Job
from bootar._errors import InputError, warn_of_failures
from bootar._input.series import read_series
from bootar._options import (
    MAX_OBSERVATIONS,
    Options,
    check_output_size,
    probability,
    stream_key,
    whole_number,
)
from bootar._results.forecast import ForecastResult
from bootar._types import Floats, Seed, SeriesLike

_BIAS_STAGE, _PARAMETER_STAGE, _FUTURE_STAGE = range(3)
# These measure the bias to about 4% of a standard error.
_BIAS_RESAMPLES = 500
_HISTORY_SHOWN = 200


def forecast(
    series: SeriesLike,
    /,
    steps: int,
    *,
    order: int | None = None,
    max_order: int | None = None,
    criterion: str = "aic",
    trend: str = "c",
    scheme: str = "residual",
    weights: str = "rademacher",
    confidence_level: float = 0.95,
    n_resamples: int = 1999,
    missing: str = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> ForecastResult:
    """Forecast by a bias-corrected autoregression, with bootstrap prediction intervals.

    Each replicate estimates the model again and runs forward from the last observed values, so
    the intervals carry the uncertainty of the parameters as well as that of the future.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    steps : int
        How far ahead to forecast.
    order, max_order, criterion, trend, weights
        As in `bootstrap`.
    scheme : {"residual", "wild", "parametric"}
        How innovations are drawn. Future dates have no residual of their own, so ``"wild"``
        draws theirs from all the residuals.
    confidence_level : float
        The probability that an interval holds its future value.
    n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    ForecastResult

    Examples
    --------
    >>> import bootar
    >>> unemployment = bootar.datasets.load_us_macro()["unemp"]
    >>> bootar.forecast(unemployment, 2, rng=0).to_frame().round(1)
                mean  low  high
    date
    2009-10-01   9.8  9.3  10.3
    2010-01-01   9.7  8.8  10.8
    """
    options = Options.of_call(forecast, locals())
    steps = whole_number("steps", steps, 1, MAX_OBSERVATIONS)
    level = probability("confidence_level", confidence_level)
    spec = check_model(options, RECURSIVE_SCHEMES)
    check_output_size(steps * spec.n_resamples, "The simulated futures")
    sample = read_series(series, options.drops_gaps())
    with options.job() as job:
        fit = fit_sample(sample, spec, job)
        check_output_size(len(fit.coefficients) * spec.n_resamples, "The replicates")
        index = future_index(sample, steps)
        corrected, estimates = _corrected_estimates(fit, job)
        mean = _run_forward(fit, corrected[None], np.zeros_like(fit.residuals), steps, job)
        paths = _run_forward(fit, estimates, fit.residuals, steps, job)
    if not (np.isfinite(paths).all() and np.isfinite(mean).all()):
        raise InputError(
            f"{fit.subject} has explosive replicates that overflow within {steps:,} steps. "
            "Ask for fewer steps."
        )
    warn_of_failures(fit.subject, 1 - len(estimates) / spec.n_resamples)
    warn_if_too_few(len(estimates), level)
    return ForecastResult(
        name=sample.name,
        seed=spec.seed,
        order=fit.order,
        confidence_level=level,
        n_resamples=len(estimates),
        n_failed=spec.n_resamples - len(estimates),
        _options=spec.describe(),
        _bands=np.column_stack([mean, quantiles(paths, level, axis=1).T]),
        _paths=paths,
        _index=index,
        _history=sample.values[-_HISTORY_SHOWN:].copy(),
        _history_index=sample.index[-_HISTORY_SHOWN:].copy(deep=True),
    )


def _corrected_estimates(fit: Fit, job: Job) -> tuple[Floats, Floats]:
    """The bias-corrected fit, and the bias-corrected fits of its replicates."""

    def refit(coefficients: Floats, count: int, stage: int) -> Floats:
        out = np.empty((1, count, len(coefficients)))
        simulation = build_simulation(fit, coefficients, stage)
        estimate_replicates(fit, simulation, np.eye(len(coefficients)), out, job)
        return drop_failed(out, fit.subject, np.isfinite(out[0]).all(axis=1)).squeeze(0)

    def correct(estimates: Floats) -> Floats:
        estimates = np.ascontiguousarray(estimates)
        job.run(partial(core.remove_bias, estimates, bias), len(estimates), 2e-9 * len(bias) ** 2)
        return estimates

    bias = refit(fit.coefficients, _BIAS_RESAMPLES, _BIAS_STAGE).mean(axis=0) - fit.coefficients
    corrected = correct(fit.coefficients[None].copy()).ravel()
    return corrected, correct(refit(corrected, fit.spec.n_resamples, _PARAMETER_STAGE))


def _run_forward(fit: Fit, estimates: Floats, residuals: Floats, steps: int, job: Job) -> Floats:
    """A row for each step and a column for each row of `estimates`, in the series' own units."""
    future = core.Simulation(
        scheme="parametric" if fit.spec.scheme == "parametric" else "residual",
        weights=fit.spec.weights,
        key=stream_key(fit.spec.seed, _FUTURE_STAGE),
        residuals=residuals,
        fitted_terms=fit.spec.terms + fit.order,
        length=steps,
        coefficients=np.empty(0),
        forcing=np.empty(0),
        initial=fit.data.values[fit.length - fit.order :],
    )
    paths = np.empty((steps, len(estimates)))
    task = partial(core.run_forward, estimates, future, (fit.length + 1) / 2, paths)
    job.run_replicates(task, len(estimates), steps, fit.order)
    return fit.data.restore(paths.T, fit.length).T
