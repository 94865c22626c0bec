"""The rule that turns the probabilities of the model's classes into a verdict."""

from __future__ import annotations

import numpy as np

from bootar._model.fitted import STATIONARY
from bootar._model.fitting import Summaries
from bootar._types import Flags, Floats

# The walks that are hardest to tell get a probability above 1 - 4 level about `level` of the time.
_DOUBT_A_LEVEL = 4


def probability_stationary(summaries: Summaries) -> Floats:
    """That each series returns to a mean, a line or a broken one. 0 for those not fitted.

    Under a seasonal unit root every class wanders, even a mean.
    """
    probability = summaries.probabilities[:, STATIONARY].sum(axis=1)
    can_return = summaries.fitted & (summaries.seasonal_lag == 0)
    return np.where(can_return, np.minimum(probability, 1.0), 0.0)


def doubt_allowed(level: float) -> float:
    """The greatest probability that a verdict may leave to its opposite."""
    return min(_DOUBT_A_LEVEL * level, 0.5)


def called_stationary(summaries: Summaries, level: float = 0.05) -> Flags:
    """Which series `diagnose` calls stationary, around a mean, a line or a broken one."""
    return probability_stationary(summaries) > 1 - doubt_allowed(level)


def called_wandering(summaries: Summaries, level: float = 0.05) -> Flags:
    """Which it gives one unit root or more, or calls explosive. The rest are inconclusive."""
    return summaries.fitted & (probability_stationary(summaries) <= doubt_allowed(level))
