"""One series' paths, and replicates of a user's own statistic, in batches of bounded memory."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from bootar._engine import replicate_seconds
from bootar._errors import InputError
from bootar._kernels import loops
from bootar._options import check_output_size
from bootar._procedures.autoregression.fit import ModelBlock
from bootar._procedures.autoregression.limits import Replicates
from bootar._types import Floats

BATCH_VALUES = 2**19  # 4 MB of paths, or one path if that is longer


def simulate_paths(fit: ModelBlock, simulation: loops.Simulation, first: int, count: int) -> Floats:
    """Replicates `first` to ``first + count - 1``, a row each, in the series' own units."""
    spec = fit.spec
    paths = np.empty((count, spec.sample_size or fit.longest))
    fit.run(partial(simulation.write_paths, paths, first), *paths.shape)
    if spec.start in ("observed", "zero") and spec.model == "ar":
        # Exactly, whatever the round trip through standard units did to them.
        paths[:, : fit.most] = fit.batch.series(0)[: fit.most] if spec.start == "observed" else 0
    if spec.scheme == "block" and spec.trend == "c" and fit.most == 0:
        _restore_ties(paths, fit.batch.series(0))
    return paths


def _restore_ties(paths: Floats, observed: Floats) -> None:
    """Undo the rounding of resampled values, which would spoil a statistic such as ``x == 0``."""
    values = np.unique(observed)
    if len(values) < len(observed):
        paths[:] = values[np.searchsorted(values[:-1] / 2 + values[1:] / 2, paths)]


def replicate_statistic(
    fit: ModelBlock, simulation: loops.Simulation, statistic: Callable[[Floats], Any]
) -> tuple[list[str], Replicates]:
    """The function is called on the caller's thread only, in replicate order."""
    count, length = fit.spec.n_resamples, fit.spec.sample_size or fit.longest
    estimates = _evaluate(statistic, fit.batch.series(0)[None].copy())[0]
    if not np.isfinite(estimates).all():
        raise InputError(f"statistic gave {estimates} on the observed series. It must be finite.")
    check_output_size(count * len(estimates), "The replicates")
    draws = np.empty((count, len(estimates)))
    size = max(BATCH_VALUES // length, 1)
    fit.job.expect(count * replicate_seconds(length, fit.most))
    for first in range(0, count, size):
        paths = simulate_paths(fit, simulation, first, min(size, count - first))
        draws[first : first + size] = _evaluate(statistic, paths, len(estimates))
    usable = np.isfinite(draws).all(axis=1)
    if not usable.any():
        raise InputError(
            "statistic was not finite on any replicate. Check it on simulate()'s paths."
        )
    draws = draws if usable.all() else draws[usable]
    names = [f"statistic[{i}]" for i in range(len(estimates))]
    replicates = Replicates(estimates, None, estimates, draws, None, length / fit.longest)
    return names if len(names) > 1 else ["statistic"], replicates


def _evaluate(
    statistic: Callable[[Floats], Any], paths: Floats, width: int | None = None
) -> Floats:
    result = np.asarray(statistic(paths))
    rows = result[:, None] if result.ndim == 1 else result
    fits = (
        rows.ndim == 2 and len(rows) == len(paths) and rows.size and width in (None, rows.shape[1])
    )
    if not fits or rows.dtype.kind not in "fiub":
        raise InputError(
            f"statistic must return one real number, or one row of them, for each path. For paths "
            f"of shape {paths.shape} it returned {result.dtype} of shape {result.shape}. "
            "Reduce along axis=1, as in lambda paths: paths.mean(axis=1)."
        )
    return rows.astype(np.float64)
