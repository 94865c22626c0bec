"""Prediction intervals by Kilian's (1998) bootstrap after bootstrap."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bootar._engine import Job
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._kernels import loops
from bootar._options import MAX_OBSERVATIONS, check_output_size, probability, stream_key
from bootar._procedures.autoregression.fit import Fit, for_each_fit
from bootar._procedures.autoregression.limits import quantiles, too_few_resamples
from bootar._procedures.autoregression.process import build_simulation
from bootar._procedures.autoregression.replicates import drop_failed, estimate_replicates
from bootar._procedures.autoregression.spec import RECURSIVE_SCHEMES, ModelSpec, check_model
from bootar._procedures.base import Outcome, Procedure, Spec, caution_failures
from bootar._procedures.forecast.result import ForecastResult
from bootar._types import Floats

_BIAS_STAGE, _PARAMETER_STAGE, _FUTURE_STAGE = range(3)
# These measure the bias to about 4% of a standard error.
_BIAS_RESAMPLES = 500
_HISTORY_SHOWN = 200


@dataclass(kw_only=True, eq=False, repr=False)
class Forecast(Procedure[ForecastResult]):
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

    columns = "``mean``, ``low``, ``high``"

    steps: int = field(kw_only=False)
    order: int | None = None
    max_order: int | None = None
    criterion: str = "aic"
    trend: str = "c"
    scheme: str = "residual"
    weights: str = "rademacher"
    confidence_level: float = 0.95
    n_resamples: int = 1999

    def check(self) -> ForecastSpec:
        steps = self.integer("steps", 1, MAX_OBSERVATIONS)
        level = probability("confidence_level", self.confidence_level)
        model = check_model(self, RECURSIVE_SCHEMES)
        check_output_size(steps * model.n_resamples, "The simulated futures")
        return ForecastSpec(model, model.seed, steps, level)


@dataclass(frozen=True)
class ForecastSpec(Spec[ForecastResult]):
    model: ModelSpec
    seed: int
    steps: int
    level: float

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[ForecastResult]:
        count, steps = self.model.n_resamples, self.steps
        check_output_size(3 * len(batch) * steps, "The forecasts")
        bands, used = np.full((len(batch), steps, 3), np.nan), np.full(len(batch), count)
        kept = []

        def forecast(s: int, fit: Fit, job: Job) -> None:
            check_output_size(len(fit.coefficients) * count, "The replicates")
            corrected, estimates = _corrected_estimates(fit, job)
            mean = _run_forward(fit, corrected[None], np.zeros_like(fit.residuals), steps, job)
            paths = _run_forward(fit, estimates, fit.residuals, steps, job)
            if not (np.isfinite(paths).all() and np.isfinite(mean).all()):
                raise InputError(
                    f"{fit.subject} has explosive replicates that overflow within {steps:,} steps. "
                    "Ask for fewer steps."
                )
            bands[s] = np.column_stack([mean, quantiles(paths, self.level, axis=1).T])
            used[s] = len(estimates)
            if detailed:
                kept.append((fit.order, paths))

        for_each_fit(batch, self.model, job, forecast)
        caution_failures(batch, 1 - used / count)
        if complaint := too_few_resamples(int(used.min(initial=count)), self.level):
            batch.caution(batch.usable(), complaint)

        def result() -> ForecastResult:
            order, paths = kept[0]
            return ForecastResult(
                name=batch.name(0),
                seed=self.seed,
                order=order,
                confidence_level=self.level,
                n_resamples=int(used[0]),
                n_failed=count - int(used[0]),
                _options=self.model.describe(),
                _bands=bands[0],
                _paths=paths,
                _index=batch.futures(steps)[0][0],
                _history=batch.series(0)[-_HISTORY_SHOWN:].copy(),
                _history_index=batch.index(0)[-_HISTORY_SHOWN:].copy(deep=True),
            )

        return Outcome({"mean": bands[..., 0], "low": bands[..., 1], "high": bands[..., 2]}, result)


def _corrected_estimates(fit: Fit, job: Job) -> tuple[Floats, Floats]:
    """The bias-corrected fit, and the bias-corrected fits of its replicates."""

    def refit(coefficients: Floats, count: int, stage: int) -> Floats:
        out = np.empty((1, count, len(coefficients)))
        simulation = build_simulation(fit, coefficients, stage)
        estimate_replicates(fit, simulation, np.eye(len(coefficients)), out, job)
        return drop_failed(out, fit.subject, np.isfinite(out[0]).all(axis=1)).squeeze(0)

    def correct(estimates: Floats) -> Floats:
        estimates = np.ascontiguousarray(estimates)
        job.run(partial(loops.remove_bias, estimates, bias), len(estimates), 2e-9 * len(bias) ** 2)
        return estimates

    bias = refit(fit.coefficients, _BIAS_RESAMPLES, _BIAS_STAGE).mean(axis=0) - fit.coefficients
    corrected = correct(fit.coefficients[None].copy()).ravel()
    return corrected, correct(refit(corrected, fit.spec.n_resamples, _PARAMETER_STAGE))


def _run_forward(fit: Fit, estimates: Floats, residuals: Floats, steps: int, job: Job) -> Floats:
    """A row for each step and a column for each row of `estimates`, in the series' own units."""
    future = loops.Simulation(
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
    task = partial(loops.run_forward, estimates, future, (fit.length + 1) / 2, paths)
    job.run_replicates(task, len(estimates), steps, fit.order)
    return fit.data.restore(paths.T, fit.length).T
