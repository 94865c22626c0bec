"""Forecasts from an autoregression, by Kilian's (1998) bootstrap after bootstrap."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from bootar._engine import Job
from bootar._kernels import loops
from bootar._kernels.regarima import FINDINGS
from bootar._options import check_output_size, stream_key
from bootar._procedures.autoregression.fit import ModelBlock, in_blocks
from bootar._procedures.forecast.notes import autoregression_notes
from bootar._procedures.forecast.spec import Details, Forecasts, ForecastSpec
from bootar._types import Floats

_BIAS_STAGE, _PARAMETER_STAGE, _FUTURE_STAGE = range(3)
# These measure the bias to about 4% of a standard error.
_BIAS_RESAMPLES = 500


@dataclass(frozen=True)
class AutoregressiveForecast(ForecastSpec):
    def _forecast(self, out: Forecasts, job: Job) -> None:
        def forecast(fits: ModelBlock) -> None:
            check_output_size(fits.coefficients.shape[1] * self.model.n_resamples, "The replicates")
            point, estimates = _corrected_estimates(fits)
            means = self._run_forward(fits, point, None)[..., 0]
            paths = self._run_forward(fits, estimates, stream_key(self.seed, _FUTURE_STAGE))
            out.constant[fits.series] = fits.constant
            out.findings[fits.series] = fits.findings
            out.findings[fits.series[fits.volatility_changes]] |= FINDINGS["volatility"]
            self._record(out, fits.series, means, paths)
            if out.detailed and not fits.refused[0]:
                out.details.append(Details(fits.most, autoregression_notes(fits), {}, paths[0]))

        in_blocks(out.batch, self.model, job, forecast, self.steps)

    def _run_forward(self, fits: ModelBlock, estimates: Floats, key: int | None) -> Floats:
        """By series, step and replicate, in the series' own units."""
        paths = np.zeros((len(estimates), self.steps, estimates.shape[-1]))
        task = partial(loops.run_forward, fits.kernel, estimates, key, paths)
        fits.run(task, estimates.shape[-1], self.steps)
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
