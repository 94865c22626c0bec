"""The process that a fit's replicates follow."""

from __future__ import annotations

import math

import numpy as np

from bootar._engine import Job, Poll
from bootar._errors import InputError
from bootar._kernels import loops
from bootar._options import stream_key
from bootar._procedures.autoregression.fit import FIRST_LAG, Fit, Line, deterministic_part, filtered
from bootar._procedures.autoregression.roots import radius, snap_dominant_root
from bootar._types import Floats

# A burn-in runs until this share of its zero start is left, within these bounds.
_FORGOTTEN = 1e-4
_BURN_IN = (50, 100_000)


def generating_coefficients(fit: Fit) -> Floats:
    """The fit's own, unless the threshold moves a root."""
    if not fit.spec.threshold:
        return fit.coefficients
    lags, root = snap_dominant_root(fit.lags, fit.length)
    if not root:
        return fit.coefficients
    # A root of +1 uses up a deterministic term: a constant would become a drift.
    terms = max(fit.spec.terms - (root == 1), 0)
    line = Line.through(filtered(fit.data.values, lags), terms, fit.order)
    return np.array([line.slope, line.height - line.slope * fit.order / 2, *lags])


def build_simulation(fit: Fit, coefficients: Floats, stage: int = 0) -> loops.Simulation:
    spec, length = fit.spec, fit.path_length
    lags, theta = coefficients[FIRST_LAG:], 0.0
    initial, burn_in = fit.data.values[: fit.order], 0
    if spec.model == "ma1":
        lags, theta, initial, burn_in = lags[:0], lags[0], initial[:0], 1
    elif spec.start == "stationary":
        initial, burn_in = initial[:0], _burn_in(lags, fit)
    elif spec.start != "observed":
        initial = -fit.data.line.between(0, fit.order)
    forcing = np.empty(0)
    if spec.scheme == "fixed-wild":
        lags, forcing = lags[:0], fit.data.values[fit.order :] - fit.residuals
    elif spec.terms:
        line = deterministic_part(coefficients, fit.length)
        forcing = line.between(len(initial) - burn_in, length)
    noisy_start = spec.start == "residual"
    draws = burn_in + length - (0 if noisy_start else len(initial))
    return loops.Simulation(
        scheme="wild" if spec.wild else spec.scheme,
        weights=spec.weights,
        key=stream_key(spec.seed, stage),
        residuals=_dated_residuals(fit, draws) if spec.wild else fit.residuals,
        fitted_terms=spec.terms + fit.order,
        length=length,
        coefficients=np.ascontiguousarray(lags),
        forcing=forcing,
        initial=initial,
        moving_average=theta,
        noisy_start=noisy_start,
        burn_in=burn_in,
    )


def _burn_in(lags: Floats, fit: Fit) -> int:
    largest = radius(lags)
    if largest >= 1 - 1e-12:
        raise InputError(
            f'{fit.subject} has a fitted root of size {largest:.4g}, so start="stationary" has no '
            'stationary distribution to start from. Use start="observed".'
        )
    needed = math.log(_FORGOTTEN) / math.log(largest) if largest else 0
    return int(np.clip(math.ceil(needed), *_BURN_IN))


def _dated_residuals(fit: Fit, draws: int) -> Floats:
    """A residual for each draw of a wild scheme.

    A shorter path thins them evenly, which keeps the shape of the volatility. Draws before the
    first residual's date take them cyclically.
    """
    count = len(fit.residuals) - (fit.length - fit.path_length)
    if draws == count == len(fit.residuals):
        return fit.residuals
    kept = fit.residuals[np.arange(count) * len(fit.residuals) // count]
    return kept[np.arange(count - draws, count) % count]


def simulate_paths(
    fit: Fit, simulation: loops.Simulation, first: int, count: int, job: Job
) -> Floats:
    """Replicates `first` to ``first + count - 1``, a row each, in the series' own units."""
    paths = np.empty((count, fit.path_length))

    def write(start: int, stop: int, poll: Poll) -> None:
        simulation.write_paths(paths, first, start, stop, poll)
        fit.data.restore(paths[start:stop], 0)

    job.run_replicates(write, count, fit.path_length, fit.order)
    if fit.spec.start in ("observed", "zero"):
        # Exactly, whatever the round trip through standard units did to them.
        given = len(fit.lags)
        paths[:, :given] = fit.data.raw[:given] if fit.spec.start == "observed" else 0
    return paths
