"""The bubble test."""

from __future__ import annotations

from dataclasses import dataclass

from bootar._options import MAX_RESAMPLES, probability, seed_from
from bootar._procedures.base import Procedure
from bootar._procedures.bubbles.result import BubbleResult
from bootar._procedures.bubbles.spec import MAX_LAGS, MAX_LENGTH, BubbleSpec, fewest_rows
from bootar._procedures.testing import CORRECTIONS


@dataclass(kw_only=True, eq=False, repr=False)
class BubbleTest(Procedure[BubbleResult]):
    """The options of `bubble_test`."""

    columns = "``statistic``, ``pvalue``, ``n_episodes``, ``latest_start``, ``latest_end``"
    corrections = CORRECTIONS

    statistic: str
    lags: int
    min_window: int | None
    min_duration: int | None
    level: float
    scheme: str
    weights: str
    early_stop: int | None
    n_resamples: int

    def check(self) -> BubbleSpec:
        lags = self.integer("lags", 0, MAX_LAGS)
        scheme = self.choice("scheme", ("wild", "parametric"))
        return BubbleSpec(
            statistic=self.choice("statistic", ("gsadf", "sadf")),
            lags=lags,
            min_window=self.optional_integer("min_window", fewest_rows(lags), MAX_LENGTH),
            min_duration=self.optional_integer("min_duration", 1, MAX_LENGTH),
            level=probability("level", self.level),
            scheme=scheme,
            weights=self.weights_for(scheme),
            early_stop=self.optional_integer("early_stop", 1, MAX_RESAMPLES),
            n_resamples=self.resamples(),
            seed=seed_from(self.rng),
        )
