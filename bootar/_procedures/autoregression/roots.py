"""The roots of autoregressions, a row for each: how near they are to one, and what follows."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bootar._types import Flags, Floats, Integers

Roots: TypeAlias = NDArray[np.complex128]

# n times the distance below 1 that a true unit root's estimate stays within 99% of the time,
# by the number of deterministic terms (Fuller's 1% points, rounded up).
_UNIT_ROOT_REACH = (14, 21, 30)
_EXPLOSIVE_REACH = 10
# In a very short series every root is within reach; this keeps the word "near" meaningful.
_FARTHEST = 0.4
# A burn-in runs until this share of its zero start is left, within these bounds.
_FORGOTTEN = 1e-4
_BURN_IN = (50, 100_000)


def roots_of(lags: Floats, orders: Integers) -> Roots:
    """Those inside the unit circle are stationary. Zeros pad the rows of a lower order."""
    roots = lags.astype(np.complex128)
    for order in set(orders.tolist()) - {0, 1}:
        rows = (orders == order).nonzero()[0]
        companions = np.tile(np.eye(order, k=-1), (len(rows), 1, 1))
        companions[:, 0] = lags[rows, :order]
        roots[rows, :order] = np.linalg.eigvals(companions)
    return roots


def near_unit_root(roots: Roots, lengths: Integers, terms: int) -> Flags:
    rows = zip(roots.tolist(), lengths.tolist(), strict=True)
    return np.array([any(_is_near(root, length, terms) for root in row) for row, length in rows])


def _is_near(root: complex, length: int, terms: int) -> bool:
    reach = _EXPLOSIVE_REACH if abs(root) > 1 else _UNIT_ROOT_REACH[terms]
    return min(abs(root - 1), abs(root + 1)) < min(reach / length, _FARTHEST)


def within_threshold(roots: Roots, lengths: Integers) -> Floats:
    """The dominant real root, if Bertail's threshold moves it to +1 or -1; otherwise 0."""
    real = np.column_stack([np.zeros(len(roots)), np.where(roots.imag == 0, roots.real, 0)])
    dominant = real[np.arange(len(real)), np.abs(real).argmax(axis=1)]
    sizes, margins = np.abs(dominant), np.log(lengths)
    near = (1 - margins / np.sqrt(lengths) < sizes) & (sizes <= 1 + margins / lengths)
    return np.where(near, dominant, 0)


def burn_ins(radii: Floats) -> Integers:
    needed = np.log(_FORGOTTEN) / np.log(np.clip(radii, 0.1, 1 - 1e-12))
    return np.asarray(np.clip(np.ceil(needed), *_BURN_IN), np.int64)
