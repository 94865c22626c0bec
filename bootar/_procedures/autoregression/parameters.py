"""Bootstrap replicates of chosen parameters."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from bootar._options import check_output_size
from bootar._procedures.autoregression.fit import ModelBlock
from bootar._procedures.autoregression.limits import Replicates
from bootar._types import Floats


def replicate_parameters(
    fits: ModelBlock,
    contrasts: Callable[[int], Floats],
    offsets: Floats | float = 0.0,
    units: Floats | None = None,
    method: str | None = None,
) -> Replicates:
    """A column for each series and parameter, ``(contrast @ coefficients + offset) * unit``.

    The contrasts may depend on a path's length. A failed replicate is NaN. With no resamples in
    the spec, there are only the estimates and their asymptotic errors.
    """
    spec, of_series = fits.spec, contrasts(fits.longest)
    check_output_size(
        2 * spec.n_resamples * len(of_series), "The replicates and their standard errors"
    )
    method = method or ("fixed-design" if spec.scheme == "fixed-wild" else spec.method)
    observed = fits.observe(of_series, method)
    out = np.empty((*observed.shape[:3], spec.n_resamples))
    if spec.n_resamples:
        of_paths = contrasts(spec.sample_size) if spec.sample_size else of_series
        failed = fits.replicate(fits.simulation(fits.generating), of_paths, method, out)
        fits.refuse(np.asarray(failed.all(axis=1)))
    # Summed in order, so that the zeros which pad a row change nothing.
    centres = (of_series * fits.generating[:, None]).cumsum(axis=2)[..., -1].ravel()
    observed = observed.reshape(2, -1)
    out = out.reshape(2, len(centres), -1).transpose(0, 2, 1)
    if units is not None:
        centres = (centres + offsets) * units
        for block in (observed, out):
            block[0] += offsets
            block *= units
    return Replicates(
        estimates=observed[0],
        errors=observed[1],
        centres=centres,
        draws=out[0],
        draw_errors=out[1],
        sample_share=spec.sample_size / fits.lengths if spec.sample_size else 1.0,
    )
