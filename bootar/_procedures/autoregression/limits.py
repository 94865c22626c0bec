"""The usual bootstrap intervals, from replicates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bootar._errors import InputError
from bootar._kernels import driver
from bootar._types import Floats

METHODS = ("studentized", "percentile", "basic", "asymptotic")


def quantiles(draws: Floats, confidence_level: float) -> Floats:
    """Both tails of each row, at ranks (B + 1) times the tail's probability. NaN is left out."""
    ordered, tail = np.sort(draws), (1 - confidence_level) / 2
    counts = np.full(len(ordered), ordered.shape[1])
    if len(short := np.isnan(ordered[:, -1]).nonzero()[0]):
        counts[short] -= np.isnan(ordered[short]).sum(axis=1)
    places = np.clip(np.outer([tail, 1 - tail], counts + 1) - 1, 0, np.maximum(counts - 1, 0))
    rows, below = np.arange(len(ordered)), places.astype(np.int64)
    low, high = ordered[rows, below], ordered[rows, np.ceil(places).astype(np.int64)]
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(low + (places - below) * (high - low))


def too_few_resamples(count: int, confidence_level: float) -> str | None:
    """The complaint, if the tails lie beyond the most extreme replicates."""
    needed = int(np.ceil(2 / (1 - confidence_level) * (1 - 1e-12))) - 1
    if count >= needed:
        return None
    return (
        f"{count} replicates are too few for confidence_level={confidence_level}. "
        f"Use n_resamples={needed} or more."
    )


# confidence_interval knows only the persistence, the half-life and the mean.
STATISTIC_REMEDY = "Take the statistic of the series' differences or returns."


def near_one(method: str, own_statistic: bool = False) -> str:
    """The warning for a root near one; "{}" stands for the series."""
    remedy = "confidence_interval, with its default method, holds for any root."
    return (
        f"{{}} has a fitted root close to one, where {method} intervals can cover far less "
        f"often than they claim. {STATISTIC_REMEDY if own_statistic else remedy}"
    )


class Replicates(NamedTuple):
    """A column for each parameter, or for each series."""

    estimates: Floats
    errors: Floats | None  # asymptotic standard errors; a user's statistic has none
    centres: Floats  # the parameters of the process that was resampled
    draws: Floats
    draw_errors: Floats | None
    sample_share: Floats | float  # m / n

    def deviations(self) -> Floats:
        """The replicates' estimation errors, at the scale of the full sample."""
        deviations = self.draws - self.centres
        if np.count_nonzero(self.sample_share < 1):
            if self.errors is None or self.draw_errors is None:
                deviations *= np.sqrt(self.sample_share)
            else:
                deviations *= np.where(self.sample_share < 1, self.errors / self.draw_errors, 1)
        return deviations

    def moments(self) -> tuple[Floats, Floats, Floats]:
        """Bias, standard errors and correlations."""
        deviations = np.ascontiguousarray(self.deviations().T)
        driver.standardise_rows(deviations, moments := np.empty((2, len(deviations))))
        return moments[0], moments[1], deviations @ deviations.T

    def limits(self, method: str, confidence_level: float) -> Floats:
        """The lower limits and the upper limits, as two rows."""
        if method in ("percentile", "basic"):
            ends = quantiles(self.deviations().T, confidence_level)
            return self.estimates + (ends if method == "percentile" else -ends[::-1])
        if self.errors is None or self.draw_errors is None:
            raise InputError(
                f'method="{method}" needs a standard error for each estimate, which your own '
                'statistic does not have. Use method="percentile" or method="basic".'
            )
        if method == "studentized":
            ends = quantiles(((self.draws - self.centres) / self.draw_errors).T, confidence_level)
        else:
            from scipy.special import ndtri

            ends = ndtri((1 - confidence_level) / 2) * np.array([[1.0], [-1.0]])
        return self.estimates - ends[::-1] * self.errors
