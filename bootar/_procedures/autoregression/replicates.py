"""Bootstrap replicates of chosen parameters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bootar._engine import Job, Poll, per_thread
from bootar._input.batch import degenerate
from bootar._kernels import loops
from bootar._options import check_output_size
from bootar._procedures.autoregression.fit import CONSTANT, FIRST_LAG, TREND, Fit
from bootar._procedures.autoregression.limits import Replicates
from bootar._procedures.autoregression.process import build_simulation, generating_coefficients
from bootar._types import Floats


class Target(NamedTuple):
    """A parameter, as ``(contrast @ coefficients + offset) * 2**exponent``."""

    contrast: Floats
    offset: float = 0.0
    exponent: int = 0


def parameter_names(fit: Fit) -> list[str]:
    lags = [f"{fit.spec.model[:2]}.L{lag}" for lag in range(1, fit.order + 1)]
    return lags + ["const", "trend"][: fit.spec.terms]


def targets_for(fit: Fit, names: list[str], length: int) -> list[Target]:
    """For a path of this length. The trend counts from 1 at the first date, as AutoReg's does."""
    line, exponent = fit.data.line, fit.data.exponent
    intercept = line.height - line.slope * (line.midpoint + 1)
    lags = np.arange(1, len(fit.lags) + 1)
    in_recursion = slice(FIRST_LAG, FIRST_LAG + len(lags))
    targets = []
    for name in names:
        contrast = np.zeros(FIRST_LAG + fit.order)
        if name == "const":
            contrast[[TREND, CONSTANT]] = -(length + 1) / 2, 1
            contrast[in_recursion] = line.slope * lags - intercept
            targets.append(Target(contrast, intercept, exponent))
        elif name == "trend":
            contrast[TREND], contrast[in_recursion] = 1, -line.slope
            targets.append(Target(contrast, line.slope, exponent))
        elif name == "mean":
            targets.append(Target(contrast, line.height, exponent))
        else:
            contrast[in_recursion if name == "persistence" else FIRST_LAG + int(name[4:]) - 1] = 1
            targets.append(Target(contrast))
    return targets


def replicate_parameters(fit: Fit, names: list[str], job: Job) -> Replicates:
    """With no resamples in the spec, only the estimates and their asymptotic errors."""
    count = fit.spec.n_resamples
    check_output_size(2 * count * len(names), "The replicates and their standard errors")
    method = "fixed-design" if fit.spec.scheme == "fixed-wild" else None
    method = "mean" if names == ["mean"] else method
    targets = targets_for(fit, names, fit.length)
    contrasts, offsets, exponents = (np.array(field) for field in zip(*targets, strict=True))
    observed = np.empty((2, 1, len(names)))
    fit.estimator(contrasts, job.poll, method).observe(
        fit.data.values, fit.data.raw_energy, observed
    )
    if not _are_usable(observed):
        raise degenerate(fit.subject)
    coefficients = generating_coefficients(fit)
    centres = contrasts @ coefficients
    out = np.empty((2, count, len(names)))
    if count:
        if fit.path_length != fit.length:
            contrasts = np.array([t.contrast for t in targets_for(fit, names, fit.path_length)])
        estimate_replicates(fit, build_simulation(fit, coefficients), contrasts, out, job, method)
        if not _are_usable(out):
            out = drop_failed(out, fit.subject, _are_usable(out, axis=(0, 2)))
    units = np.ldexp(1.0, exponents)
    for block in (observed, out):
        block[0] += offsets
        block *= units
    return Replicates(
        estimates=observed[0, 0],
        errors=observed[1, 0],
        centres=(centres + offsets) * units,
        draws=out[0],
        draw_errors=out[1],
        sample_share=fit.path_length / fit.length,
    )


def _are_usable(out: Floats, axis: tuple[int, int] | None = None) -> NDArray[np.bool_]:
    """Whether estimates are finite, with standard errors that are finite and not zero."""
    return np.asarray(np.isfinite(out).all(axis) & out[1:].all(axis))


def estimate_replicates(
    fit: Fit,
    simulation: loops.Simulation,
    contrasts: Floats,
    out: Floats,
    job: Job,
    method: str | None = None,
) -> None:
    """Fill out[0] with the replicates' contrasts and out[1], if there is one, with errors."""

    @per_thread
    def estimator() -> loops.Estimator:
        made = fit.estimator(contrasts, job.poll, method)
        if method == "fixed-design":
            made.observe(fit.data.values, 0, np.empty((2, 1, len(contrasts))))
        return made

    def estimate(start: int, stop: int, poll: Poll) -> None:
        estimator().replicate(simulation, out, start, stop)

    passes = 12 if fit.spec.model == "ma1" else 1 + fit.spec.wild * len(contrasts)
    job.run_replicates(estimate, out.shape[1], passes * fit.path_length, fit.order)


def drop_failed(out: Floats, subject: str, usable: NDArray[np.bool_]) -> Floats:
    """Keep the usable replicates, which run along the second axis."""
    if not usable.any():
        raise degenerate(subject)
    return out if usable.all() else out[:, usable]
