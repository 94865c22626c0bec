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
    """Test whether a series was ever explosive, and date the episodes: Phillips, Shi and Yu's test.

    Give it log prices, or a ratio such as price to dividend: steady growth by a percentage is
    explosive too. Its time grows with the square of the length, which may be up to 20,000.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations. A date index is put in time order.
    statistic : {"gsadf", "sadf"}
        The largest Dickey-Fuller t-ratio over all windows, or over those that start at the first
        date. The second can miss a bubble that follows another.
    lags : int
        The lagged differences in each window's regression.
    min_window : int, optional
        The fewest rows in a window; by default ``floor(0.01 n + 1.8 sqrt(n))``.
    min_duration : int, optional
        The fewest dates in an episode; by default ``round(log(n))``.
    level : float
        That of the test, which must reject for there to be episodes, and of each date's critical
        value.
    scheme : {"wild", "parametric"}
        The wild bootstrap keeps the series' changes in volatility. ``"parametric"`` gives the
        usual Gaussian critical values, which take a rise in volatility for a bubble.
    weights, early_stop, n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    BubbleResult

    Raises
    ------
    InputError
        If the series or the options cannot be used.

    Examples
    --------
    >>> import numpy as np, bootar
    >>> prices = 100 + np.random.default_rng(0).standard_normal(200).cumsum()
    >>> prices[120:150] += 1.15 ** np.arange(30)
    >>> bootar.bubble_test(prices, rng=0).episodes
       start  peak  end  duration
    0    136   149  149        14
    """

    columns = "``statistic``, ``pvalue``, ``n_episodes``, ``latest_start``, ``latest_end``"
    corrections = CORRECTIONS

    statistic: str = "gsadf"
    lags: int = 0
    min_window: int | None = None
    min_duration: int | None = None
    level: float = 0.05
    scheme: str = "wild"
    weights: str = "rademacher"
    early_stop: int | None = None
    n_resamples: int = 1999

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
