"""Fit a model to the observed series.

The kernels work on the series scaled by a power of two and less its fitted line. Their
coefficients are the trend's (which is zero at the middle date), the constant's and the lags'.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bootar._engine import Job, Poll, replicate_seconds
from bootar._errors import InputError
from bootar._input.batch import Batch, degenerate
from bootar._kernels import loops
from bootar._procedures.autoregression.spec import ModelSpec
from bootar._procedures.lag_orders import default_ceiling, observations_needed
from bootar._types import Floats

TREND, CONSTANT, FIRST_LAG = range(3)
# Room for a path to be larger than the data, and for a standard error to be smaller.
_SMALLEST_SCALE, _LARGEST_SCALE = 1e-280, 1e300


class Line(NamedTuple):
    height: float  # at the midpoint
    slope: float
    midpoint: float

    @classmethod
    def through(cls, values: Floats, terms: int, first_date: int = 0) -> Line:
        height, slope = float(values.mean()) if terms else 0.0, 0.0
        if terms == 2:
            trend = np.arange(len(values)) - (len(values) - 1) / 2
            slope = float(np.sum(trend * values) / np.sum(trend * trend))
        return cls(height, slope, first_date + (len(values) - 1) / 2)

    def between(self, start: int, stop: int) -> Floats:
        if not self.slope:
            return np.full(stop - start, self.height, np.float64)
        return self.height + self.slope * (np.arange(start, stop) - self.midpoint)


@dataclass(frozen=True)
class Standardised:
    raw: Floats
    values: Floats
    exponent: int
    line: Line
    raw_energy: float  # the scaled sum of squares, by which rounding error is judged

    @classmethod
    def of(cls, raw: Floats, terms: int) -> Standardised:
        exponent = math.frexp(np.abs(raw).max())[1]
        scaled = np.ldexp(raw, -exponent)
        line = Line.through(scaled, terms)
        values = scaled - line.between(0, len(raw))
        return cls(raw, values, exponent, line, float(np.sum(scaled * scaled)))

    def restore(self, paths: Floats, first_date: int) -> Floats:
        """Put paths, whose last axis is time, back in the series' own units, in place."""
        paths += self.line.between(first_date, first_date + paths.shape[-1])
        with np.errstate(over="ignore"):
            return np.ldexp(paths, self.exponent, out=paths)


@dataclass(frozen=True)
class Fit:
    spec: ModelSpec
    subject: str
    data: Standardised
    order: int
    method: str  # the kernels' name for the estimator
    coefficients: Floats
    residuals: Floats  # for the last dates: an autoregression has none for its first `order`

    @property
    def length(self) -> int:
        return len(self.data.values)

    @property
    def path_length(self) -> int:
        return self.spec.sample_size or self.length

    @property
    def lags(self) -> Floats:
        """The autoregressive coefficients."""
        return self.coefficients[FIRST_LAG:] if self.spec.model == "ar" else np.empty(0)

    def estimator(
        self, contrasts: Floats, poll: Poll, method: str | None = None
    ) -> loops.Estimator:
        return loops.Estimator(
            method or self.method, self.spec.terms, self.order, self.spec.wild, contrasts, poll
        )


def for_each_fit(
    batch: Batch, spec: ModelSpec, job: Job, use: Callable[[int, Fit, Job], None]
) -> None:
    """A series that cannot be fitted, or used, joins the batch's problems."""
    batch.require_length(length_needed(spec))
    usable = batch.usable().tolist()

    def run(s: int, job: Job) -> None:
        try:
            fit = fit_model(batch.series(s), batch.subject(s), spec, job)
            # Conditional least squares stays about this far from a true -1.
            if spec.model == "ma1" and fit.coefficients[-1] < -1 + 2.5 / math.sqrt(fit.length):
                batch.caution(
                    np.array([s]),
                    f"{{}} has an MA(1) coefficient of {fit.coefficients[-1]:.2f}, near -1, where "
                    "this bootstrap fails. If the series was differenced, model its levels "
                    "instead.",
                )
            use(s, fit, job)
        except InputError as error:
            batch.problems[s] = error

    def run_each(start: int, stop: int, poll: Poll) -> None:
        for s in usable[start:stop]:
            run(s, job.within_task())

    if len(usable) == 1:
        run(usable[0], job)
    elif usable:
        seconds = (spec.n_resamples + 1000) * replicate_seconds(2 * batch.lengths.mean(), 2)
        job.run(run_each, len(usable), seconds)


def fit_model(values: Floats, subject: str, spec: ModelSpec, job: Job) -> Fit:
    """`values` must have the length that `length_needed` gives."""
    if loops.is_line_or_cycle(values):
        raise degenerate(subject, values)
    if not _SMALLEST_SCALE <= np.abs(values).max() <= _LARGEST_SCALE:
        raise InputError(
            f"{subject} has a scale past the limits of {_SMALLEST_SCALE} and {_LARGEST_SCALE}. "
            "Multiply it by a constant."
        )
    data = Standardised.of(values, spec.terms)
    order = _choose_order(data, spec, job)
    if spec.sample_size is not None:
        fewest = observations_needed(order, spec.terms)
        if not fewest <= spec.sample_size <= len(values):
            raise InputError(
                f"{subject} has {len(values)} observations and a model of order {order}, so "
                f"sample_size must be from {fewest} to {len(values)}, not {spec.sample_size}."
            )
    method = "ma1" if spec.model == "ma1" else spec.estimator
    identity = np.eye(FIRST_LAG + order)
    out = np.empty((1, 1, len(identity)))
    loops.Estimator(method, spec.terms, order, False, identity, job.poll).observe(
        data.values, data.raw_energy, out
    )
    coefficients = out[0, 0]
    if not np.isfinite(coefficients).all():
        raise degenerate(subject)
    if spec.model == "ma1":
        residuals = _moving_average_residuals(data.values, coefficients[FIRST_LAG])
    else:
        line = deterministic_part(coefficients, len(values))
        residuals = filtered(data.values, coefficients[FIRST_LAG:]) - line.between(
            order, len(values)
        )
    return Fit(spec, subject, data, order, method, coefficients, residuals)


def length_needed(spec: ModelSpec) -> int:
    return observations_needed(max(spec.max_order or 0, spec.lowest_order), spec.terms)


def deterministic_part(coefficients: Floats, length: int) -> Line:
    return Line(coefficients[CONSTANT], coefficients[TREND], (length - 1) / 2)


def filtered(values: Floats, lags: Floats) -> Floats:
    """What the lags leave of each value that has them all."""
    order = len(lags)
    left = values[order:].copy()
    for lag, coefficient in enumerate(lags, 1):
        left -= coefficient * values[order - lag : -lag]
    return left


def _choose_order(data: Standardised, spec: ModelSpec, job: Job) -> int:
    ceiling = spec.max_order
    if ceiling is None:
        ceiling = default_ceiling(len(data.values), spec.terms)
    if spec.criterion is None:
        return ceiling
    chosen = loops.select_order(
        data.values, data.raw_energy, spec.terms, ceiling, spec.criterion, job.poll
    )
    return max(chosen, spec.lowest_order)


def _moving_average_residuals(values: Floats, theta: float) -> Floats:
    from scipy.signal import lfilter

    return np.asarray(lfilter([1.0], [1.0, theta], values), dtype=np.float64)
