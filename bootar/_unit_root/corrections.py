"""P-values adjusted for testing many series."""

import numpy as np

from bootar._errors import warn
from bootar._types import Floats
from bootar._unit_root.spec import TestSpec

_LEVEL = 0.05


def adjust(pvalues: Floats, correction: str, spec: TestSpec) -> Floats:
    """Holm's or Benjamini and Hochberg's adjustment, over the p-values that are not NaN."""
    count = int(np.isfinite(pvalues).sum())
    order = np.argsort(pvalues)[:count]
    ranks = np.arange(1, count + 1)
    adjusted = np.full(len(pvalues), np.nan)
    if correction == "holm":
        adjusted[order] = np.maximum.accumulate(pvalues[order] * ranks[::-1])
    else:
        adjusted[order] = np.minimum.accumulate((pvalues[order] * (count / ranks))[::-1])[::-1]
    if not (adjusted <= _LEVEL).any():
        check_resolution(count, correction, spec)
    return adjusted.clip(max=1)


def check_resolution(multiplier: int, correction: str, spec: TestSpec) -> None:
    """Warn if the smallest possible p-value, times `multiplier`, is above 5%."""
    tails = 2 if spec.alternative == "two-sided" else 1
    needed = round(tails * multiplier / _LEVEL) - 1
    if 0 < spec.n_resamples < needed:
        unless = " unless many series reject together" if correction == "fdr" else ""
        warn(
            f"n_resamples={spec.n_resamples} is too small for any p-value adjusted by "
            f'correction="{correction}" to reach 5%{unless}. Use n_resamples={needed} or more.'
        )


def step_down(statistics: Floats, draws: Floats, alternative: str) -> Floats:
    """Romano and Wolf's adjustment: each statistic against the extreme of those not beyond it."""
    if alternative == "two-sided":
        tails = [step_down(statistics, draws, side) for side in ("stationary", "explosive")]
        return np.asarray(np.minimum(2 * np.minimum(*tails), 1))
    sign = 1 if alternative == "stationary" else -1
    order = np.argsort(sign * statistics, kind="stable")
    adjusted = np.empty(len(statistics))
    extreme = np.full(draws.shape[1], np.inf)
    for s in order[::-1]:
        extreme = np.fmin(extreme, sign * draws[s])
        used = ~np.isnan(draws[s])
        adjusted[s] = (1 + np.sum(extreme[used] <= sign * statistics[s])) / (1 + used.sum())
    adjusted[order] = np.maximum.accumulate(adjusted[order])
    return adjusted
