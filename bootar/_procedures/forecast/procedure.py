"""Prediction intervals by Kilian's (1998) bootstrap after bootstrap."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bootar._engine import Job
from bootar._input.batch import Batch
from bootar._kernels import loops
from bootar._options import MAX_OBSERVATIONS, check_output_size, probability, stream_key
from bootar._procedures.autoregression.fit import Fits, in_blocks
from bootar._procedures.autoregression.limits import quantiles, too_few_resamples
from bootar._procedures.autoregression.spec import RECURSIVE_SCHEMES, ModelSpec, check_model
from bootar._procedures.base import Outcome, Procedure, Spec, caution_failures
from bootar._procedures.forecast.result import ForecastResult
from bootar._types import Flags, Floats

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

        def forecast(fits: Fits) -> None:
            check_output_size(fits.coefficients.shape[1] * count, "The replicates")
            corrected, estimates, failed = _corrected_estimates(fits)
            mean = _run_forward(fits, corrected, None, steps)
            paths = _run_forward(fits, estimates, self.model.scheme, steps)
            used[fits.series] = np.where(fits.refused, count, count - failed.sum(axis=1))
            fits.refuse(
                ~(np.isfinite(paths[:, -1]) | failed).all(axis=1)
                | np.isinf(paths).any(axis=(1, 2))
                | ~np.isfinite(mean).all(axis=(1, 2)),
                lambda _: (
                    f"has explosive replicates that overflow within {steps:,} steps. "
                    "Ask for fewer steps."
                ),
            )
            ends = quantiles(paths.reshape(-1, count), self.level).reshape(2, -1, steps)
            bands[fits.series] = np.stack([mean[..., 0], *ends], axis=-1)
            if detailed:
                kept.append((int(fits.orders[0]), paths[0, :, : used[0]]))

        in_blocks(batch, self.model, job, forecast, steps)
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


def _corrected_estimates(fits: Fits) -> tuple[Floats, Floats, Flags]:
    """The bias-corrected fits, those of their replicates, and which of these failed."""

    def refit(coefficients: Floats, count: int, stage: int) -> tuple[Floats, Flags]:
        out, every = np.empty((1, *coefficients.shape, count)), np.eye(coefficients.shape[1])
        return out[0], fits.replicate(fits.simulation(coefficients, stage), every, "ols", out)

    def correct(estimates: Floats) -> Floats:
        fits.run(partial(loops.remove_bias, fits.kernel, estimates, bias), estimates.shape[-1], 1)
        return estimates

    trials, failed = refit(fits.coefficients, _BIAS_RESAMPLES, _BIAS_STAGE)
    counts = np.maximum((~failed).sum(axis=1, keepdims=True), 1)
    bias = np.where(failed[:, None], 0, trials).sum(axis=2) / counts - fits.coefficients
    corrected = correct(fits.coefficients[..., None].copy())
    estimates, failed = refit(corrected[..., 0], fits.spec.n_resamples, _PARAMETER_STAGE)
    if failed.any():
        order = failed.argsort(kind="stable")
        estimates, failed = np.take_along_axis(estimates, order[:, None], 2), np.sort(failed)
    return corrected, correct(np.ascontiguousarray(estimates)), failed


def _run_forward(fits: Fits, estimates: Floats, scheme: str | None, steps: int) -> Floats:
    """By series, step and replicate, in the series' own units."""
    paths = np.zeros((len(estimates), steps, estimates.shape[-1]))
    key = stream_key(fits.spec.seed, _FUTURE_STAGE)
    task = partial(loops.run_forward, fits.kernel, estimates, scheme, key, paths)
    fits.run(task, estimates.shape[-1], steps)
    return paths
