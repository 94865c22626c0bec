"""Prediction intervals by Kilian's (1998) bootstrap after bootstrap."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from bootar._engine import Job
from bootar._errors import InputError
from bootar._input.batch import Batch, check_rows
from bootar._kernels import loops
from bootar._options import MAX_OBSERVATIONS, check_output_size, probability, stream_key
from bootar._procedures.autoregression.fit import ModelBlock, in_blocks
from bootar._procedures.autoregression.limits import quantiles, too_few_resamples
from bootar._procedures.autoregression.spec import RECURSIVE_SCHEMES, ModelSpec, check_model
from bootar._procedures.base import Outcome, Procedure, Spec
from bootar._procedures.features import have
from bootar._procedures.forecast.notes import forecast_notes
from bootar._procedures.forecast.result import ForecastResult
from bootar._types import Floats

_BIAS_STAGE, _PARAMETER_STAGE, _FUTURE_STAGE = range(3)
# These measure the bias to about 4% of a standard error.
_BIAS_RESAMPLES = 500
_HISTORY_SHOWN = 200


@dataclass(kw_only=True, eq=False, repr=False)
class Forecast(Procedure[ForecastResult]):
    """The options of `forecast`."""

    columns = "``mean``, ``low``, ``high``"

    steps: int
    order: int | None
    max_order: int | None
    criterion: str
    trend: str
    scheme: str
    weights: str
    volatility: str
    lower: float | None
    upper: float | None
    confidence_level: float
    n_resamples: int

    def check(self) -> ForecastSpec:
        steps = self.integer("steps", 1, MAX_OBSERVATIONS)
        level = probability("confidence_level", self.confidence_level)
        volatility = self.choice("volatility", ("auto", "recent", "constant"))
        model = replace(check_model(self, RECURSIVE_SCHEMES), volatility=volatility)
        check_output_size(steps * model.n_resamples, "The simulated futures")
        lower, upper = self._bound("lower"), self._bound("upper")
        if not (-math.inf if lower is None else lower) < (math.inf if upper is None else upper):
            raise InputError(f"lower must be below upper, but they are {lower} and {upper}.")
        return ForecastSpec(model, model.seed, steps, level, lower, upper)

    def _bound(self, name: str) -> float | None:
        if (value := self[name]) is None:
            return None
        if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
            raise InputError(f"{name} must be a number or None, not {value!r}.")
        return float(value)


@dataclass(frozen=True)
class ForecastSpec(Spec[ForecastResult]):
    model: ModelSpec
    seed: int
    steps: int
    level: float
    lower: float | None
    upper: float | None

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[ForecastResult]:
        count, steps = self.model.n_resamples, self.steps
        check_rows(len(batch) * steps, "The forecasts", "Ask for fewer steps, or fewer series.")
        bands = np.full((3, len(batch), steps), np.nan)
        flags, constant = np.zeros(len(batch)), np.zeros(len(batch), bool)
        kept = []

        def forecast(fits: ModelBlock) -> None:
            check_output_size(fits.coefficients.shape[1] * count, "The replicates")
            point, estimates = _corrected_estimates(fits)
            mean = self._run_forward(fits, point, None)
            paths = self._run_forward(fits, estimates, stream_key(self.seed, _FUTURE_STAGE))
            ends = quantiles(paths.reshape(-1, count), self.level).reshape(2, -1, steps)
            bands[0, fits.series], bands[1:, fits.series] = mean[..., 0], ends
            flags[fits.series], constant[fits.series] = fits.flags, fits.constant
            if detailed:
                kept.append((fits, paths[0]))

        in_blocks(batch, self.model, job, forecast, steps)
        if complaint := too_few_resamples(count, self.level):
            batch.caution(batch.usable(), complaint)

        def result() -> ForecastResult:
            fit, paths = kept[0]
            options = {
                "volatility": self.model.volatility,
                "lower": self.lower,
                "upper": self.upper,
            }
            return ForecastResult(
                name=batch.name(0),
                seed=self.seed,
                order=fit.most,
                confidence_level=self.level,
                n_resamples=count,
                n_failed=0,
                notes=forecast_notes(fit),
                _options=self.model.describe() | options,
                _bands=bands[:, 0].T,
                _paths=paths,
                _index=batch.futures(steps)[0][0],
                _history=batch.series(0)[-_HISTORY_SHOWN:].copy(),
                _history_index=batch.index(0)[-_HISTORY_SHOWN:].copy(deep=True),
            )

        notes = {code: have(flags, code) for code in ("jump", "spike", "volatility")}
        columns: dict[str, Any] = dict(zip(("mean", "low", "high"), bands, strict=True))
        return Outcome(columns, result, notes | {"constant": constant})

    def _run_forward(self, fits: ModelBlock, estimates: Floats, key: int | None) -> Floats:
        """By series, step and replicate, in the series' own units."""
        paths = np.zeros((len(estimates), self.steps, estimates.shape[-1]))
        task = partial(loops.run_forward, fits.kernel, estimates, key, paths)
        fits.run(task, estimates.shape[-1], self.steps)
        if len(rows := fits.constant.nonzero()[0]):
            paths[rows] = fits.batch.values[fits.batch.starts[fits.series[rows]], None, None]
        if (self.lower, self.upper) != (None, None):
            np.clip(paths, self.lower, self.upper, out=paths)
        fits.refuse(
            np.asarray(~np.isfinite(paths).all(axis=(1, 2))),
            lambda _: (
                f"has explosive replicates that overflow within {self.steps:,} steps. "
                "Ask for fewer steps."
            ),
        )
        return paths


def _corrected_estimates(fits: ModelBlock) -> tuple[Floats, Floats]:
    """The bias-corrected fits, and those of their replicates, by series, term and replicate."""

    def refit(coefficients: Floats, count: int, stage: int) -> Floats:
        out, every = np.empty((1, *coefficients.shape, count)), np.eye(coefficients.shape[1])
        failed = fits.replicate(fits.simulation(coefficients, stage), every, "ols", out)
        if failed.any():
            # A sparse series has replicates with nothing to fit, but they too have a future.
            np.copyto(out[0], fits.coefficients[..., None], where=failed[:, None])
        return np.asarray(out[0])

    def correct(estimates: Floats, tamed: bool) -> Floats:
        task = partial(loops.correct_estimates, fits.kernel, estimates, bias, tamed)
        fits.run(task, estimates.shape[-1], 1)
        return estimates

    bias = refit(fits.coefficients, _BIAS_RESAMPLES, _BIAS_STAGE).mean(axis=2) - fits.coefficients
    corrected, point = (correct(fits.coefficients[..., None].copy(), t) for t in (False, True))
    return point, correct(refit(corrected[..., 0], fits.spec.n_resamples, _PARAMETER_STAGE), True)
