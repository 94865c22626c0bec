"""P-values adjusted for testing many series."""

from typing import Any

import numpy as np

from bootar._errors import warn
from bootar._procedures.testing import BootstrapTest
from bootar._types import Floats


def adjust(pvalues: Floats, correction: str, spec: BootstrapTest[Any]) -> Floats:
    """Holm's or Benjamini and Hochberg's adjustment, over the p-values that are not NaN."""
    count = int(np.isfinite(pvalues).sum())
    order = np.argsort(pvalues)[:count]
    ranks = np.arange(1, count + 1)
    adjusted = np.full(len(pvalues), np.nan)
    if correction == "holm":
        adjusted[order] = np.maximum.accumulate(pvalues[order] * ranks[::-1])
    else:
        adjusted[order] = np.minimum.accumulate((pvalues[order] * (count / ranks))[::-1])[::-1]
    if not (adjusted <= 0.05).any() and (complaint := spec.too_coarse(count, correction)):
        warn(complaint)
    return adjusted.clip(max=1)
