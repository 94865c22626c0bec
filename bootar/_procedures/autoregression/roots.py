"""The roots of an autoregression: how near they are to one, and Bertail's threshold."""

import math

import numpy as np
from numpy.typing import NDArray

from bootar._types import Floats

# n times the distance below 1 that a true unit root's estimate stays within 99% of the time,
# by the number of deterministic terms (Fuller's 1% points, rounded up).
_UNIT_ROOT_REACH = (14, 21, 30)
_EXPLOSIVE_REACH = 10
# In a very short series every root is within reach; this keeps the word "near" meaningful.
_FARTHEST = 0.4


def roots_of(lags: Floats) -> NDArray[np.complex128]:
    """Those inside the unit circle are stationary."""
    roots = lags if len(lags) < 2 else np.roots(np.concatenate([[1], -lags]))
    return roots.astype(np.complex128)


def radius(lags: Floats) -> float:
    return float(np.abs(roots_of(lags)).max(initial=0))


def near_unit_root(lags: Floats, length: int, terms: int) -> bool:
    roots = roots_of(lags)
    distances = np.minimum(np.abs(roots - 1), np.abs(roots + 1))
    reach = np.where(np.abs(roots) > 1, _EXPLOSIVE_REACH, _UNIT_ROOT_REACH[terms])
    return bool((distances < np.minimum(reach / length, _FARTHEST)).any())


def snap_dominant_root(lags: Floats, length: int) -> tuple[Floats, int]:
    """The coefficients with the dominant real root moved to +1 or -1, and which; 0 for neither."""
    roots = roots_of(lags)
    sizes = np.where(roots.imag == 0, np.abs(roots), 0)
    margin = math.log(length)
    if not 1 - margin / math.sqrt(length) < sizes.max(initial=0) <= 1 + margin / length:
        return lags, 0
    sign = int(np.sign(roots[sizes.argmax()].real))
    roots[sizes.argmax()] = sign
    return -np.poly(roots).real[1:].astype(np.float64), sign
