"""How many lags a series can bear.

`others` counts what a regression spends besides two observations a lag: its deterministic
terms, and in a Dickey-Fuller regression also the level and the first difference.
"""

import numpy as np

from bootar._types import Integers

RESIDUAL_FREEDOM = 3


def observations_needed(lags: int, others: int) -> int:
    return 2 * lags + others + RESIDUAL_FREEDOM


def default_ceiling(lengths: Integers, others: int) -> Integers:
    """Schwert's rule, as adfuller has it, but at most a quarter of a short series."""
    schwert = np.ceil(12 * (lengths / 100) ** 0.25).astype(np.int64)
    bearable = (lengths - others - RESIDUAL_FREEDOM) // 2
    ceiling: Integers = np.minimum(schwert, np.minimum(lengths // 4, bearable))
    return ceiling
