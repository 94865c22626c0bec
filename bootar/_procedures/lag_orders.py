"""How many lags a series can bear.

`others` counts what a regression spends besides two observations a lag: its deterministic
terms, and in a Dickey-Fuller regression also the level and the first difference.
"""

import math

CRITERIA = ("aic", "bic", "maic", "mbic", "t-stat")
RESIDUAL_FREEDOM = 3


def observations_needed(lags: int, others: int) -> int:
    return 2 * lags + others + RESIDUAL_FREEDOM


def default_ceiling(length: int, others: int) -> int:
    """Schwert's rule, as adfuller has it, but at most a quarter of a short series."""
    schwert = math.ceil(12 * math.pow(length / 100, 0.25))
    return min(schwert, length // 4, (length - others - RESIDUAL_FREEDOM) // 2)
