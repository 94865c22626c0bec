"""The test for bubbles."""

from typing import Literal

from bootar._layouts import series as series_layout
from bootar._procedures.bubbles.procedure import BubbleTest
from bootar._procedures.bubbles.result import BubbleResult
from bootar._types import Missing, Seed, SeriesLike, Weights


def bubble_test(
    series: SeriesLike,
    /,
    *,
    statistic: Literal["gsadf", "sadf"] = "gsadf",
    lags: int = 0,
    min_window: int | None = None,
    min_duration: int | None = None,
    level: float = 0.05,
    scheme: Literal["wild", "parametric"] = "wild",
    weights: Weights = "rademacher",
    early_stop: int | None = None,
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> BubbleResult:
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
        The wild bootstrap keeps the series' drift, momentum and changes in volatility.
        ``"parametric"`` gives the usual Gaussian critical values, which take those for a bubble.
    weights, early_stop, n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    BubbleResult

    Raises
    ------
    InputError
        If the series or the options cannot be used.

    See Also
    --------
    unit_root_test : With ``alternative="explosive"``, one test of the whole series.

    References
    ----------
    Phillips, P. C. B., Shi, S. and Yu, J. (2015). Testing for multiple bubbles: historical episodes
    of exuberance and collapse in the S&P 500. International Economic Review 56.

    Harvey, D. I., Leybourne, S. J., Sollis, R. and Taylor, A. M. R. (2016). Tests for explosive
    financial bubbles in the presence of non-stationary volatility. Journal of Empirical Finance 38.

    Examples
    --------
    >>> import numpy as np, bootar
    >>> prices = 100 + np.random.default_rng(0).standard_normal(200).cumsum()
    >>> prices[120:150] += 1.15 ** np.arange(30)
    >>> bootar.bubble_test(prices, rng=0).episodes
       start  peak  end  duration
    0    136   149  149        14
    """
    return series_layout.apply(series, BubbleTest.called_by(bubble_test, locals()))
