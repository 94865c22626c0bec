"""What a series is, and how to make it stationary."""

from collections.abc import Hashable
from typing import Literal

import pandas as pd

from bootar._layouts import difference as difference_layout
from bootar._layouts import series as series_layout
from bootar._procedures.diagnosis.procedure import Diagnose
from bootar._procedures.diagnosis.result import Diagnosis
from bootar._procedures.integration.difference import Difference, Orders
from bootar._procedures.integration.procedure import IntegrationOrder
from bootar._types import LagCriterion, Missing, Names, Seed, SeriesLike, TestScheme, Weights


def diagnose(
    series: SeriesLike,
    /,
    *,
    level: float = 0.05,
    period: int | None = None,
    n_resamples: int = 1999,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Diagnosis:
    """Say what kind of series this is, why, and how to make it stationary.

    It decides on logarithms, sets spikes and the season aside, and looks for an explosive root
    and a second unit root. Then one test asks whether the series returns to a mean, a line or a
    broken line. A unit root is declared only if a quick return is rejected; where neither is, the
    verdict is ``"inconclusive"``. There is always advice.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations, 12 or more. A date index is put in time order.
    level : float
        The level of the tests: about how often a random walk is called stationary.
    period : int, optional
        The observations in a season, or 1 for none. By default the dates decide.
    n_resamples : int
        The number of replicates in each test.
    missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    Diagnosis

    Raises
    ------
    InputError
        If the series or the options cannot be used.

    See Also
    --------
    unit_root_test : One test, with all its options.
    integration_order : Only how often to difference.

    References
    ----------
    Harvey, D. I., Leybourne, S. J. and Taylor, A. M. R. (2009). Unit root testing in practice:
    dealing with uncertainty over the trend and initial condition. Econometric Theory 25.

    Zivot, E. and Andrews, D. W. K. (1992). Further evidence on the great crash, the oil-price
    shock, and the unit-root hypothesis. Journal of Business & Economic Statistics 10.

    Examples
    --------
    >>> import bootar
    >>> found = bootar.diagnose(bootar.datasets.load_us_macro()["realgdp"], rng=0)
    >>> found.verdict, found.log, found.differences
    ('unit root', True, 1)
    """
    return series_layout.apply(series, Diagnose.called_by(diagnose, locals()))


def integration_order(
    series: SeriesLike,
    /,
    *,
    trend: Literal["c", "n", "ct"] | tuple[Literal["c", "n", "ct"], ...] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: LagCriterion | None = None,
    alternative: Literal["stationary", "explosive", "two-sided"] = "stationary",
    method: Literal["bootstrap", "asymptotic"] = "bootstrap",
    statistic: Literal["t", "coefficient", "z"] = "t",
    detrend: Literal["ols", "gls"] | tuple[Literal["ols", "gls"], ...] = "ols",
    root: int = 1,
    null_model: Literal["matched", "sieve"] | None = None,
    period: int | None = None,
    seasonal: bool | None = None,
    outliers: Literal["keep", "remove"] | None = None,
    scheme: TestScheme = "wild",
    weights: Weights = "rademacher",
    block_length: int | None = None,
    residuals: Literal["restricted", "unrestricted"] | None = None,
    sieve_lags: int | None = None,
    early_stop: int | None = None,
    n_resamples: int = 1999,
    max_order: int = 2,
    level: float = 0.05,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> int:
    """Estimate how many times a series must be differenced to be stationary.

    The most-differenced series is tested first, and then each less-differenced one until a unit
    root is not rejected. By default each test takes out spikes, and a season if there is one, and
    searches at most ``max(3, n // 30)`` lags: by BIC in differences, and by AIC in levels, which
    past 100 observations have the usual ceiling.
    A persistence below about a half then counts as a rejection too, in differences and in levels of
    up to 60 observations, unless `level` is below 0.05.
    With ``method="asymptotic"``, ``null_model="sieve"``, another `scheme`, `sieve_lags` or
    ``residuals="unrestricted"``, the defaults are those of `unit_root_test`.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    max_order : int
        The highest order considered.
    level : float
        The level of each test.
    trend, lags, ...
        Those of `unit_root_test`, for every test in the sequence.

    Returns
    -------
    int

    See Also
    --------
    diagnose : Advice on logarithms, seasons and trends too.
    unit_root_test : Each test of the sequence.

    References
    ----------
    Pantula, S. G. (1989). Testing for unit roots in time series data. Econometric Theory 5.

    Examples
    --------
    >>> import bootar
    >>> bootar.integration_order(bootar.datasets.load_us_macro()["tbilrate"], rng=0)
    1
    """
    return series_layout.apply(series, IntegrationOrder.called_by(integration_order, locals()))


def difference(
    frame: pd.DataFrame,
    /,
    orders: Orders | None = None,
    *,
    column: Names = None,
    by: Names = None,
    time: Hashable = None,
    errors: Literal["report", "raise"] = "report",
    trend: Literal["c", "n", "ct"] | tuple[Literal["c", "n", "ct"], ...] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: LagCriterion | None = None,
    alternative: Literal["stationary", "explosive", "two-sided"] = "stationary",
    method: Literal["bootstrap", "asymptotic"] = "bootstrap",
    statistic: Literal["t", "coefficient", "z"] = "t",
    detrend: Literal["ols", "gls"] | tuple[Literal["ols", "gls"], ...] = "ols",
    root: int = 1,
    null_model: Literal["matched", "sieve"] | None = None,
    period: int | None = None,
    seasonal: bool | None = None,
    outliers: Literal["keep", "remove"] | None = None,
    scheme: TestScheme = "wild",
    weights: Weights = "rademacher",
    block_length: int | None = None,
    residuals: Literal["restricted", "unrestricted"] | None = None,
    sieve_lags: int | None = None,
    early_stop: int | None = None,
    n_resamples: int = 1999,
    max_order: int = 2,
    level: float = 0.05,
    missing: Missing = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Difference each series to stationarity.

    A series that cannot be used is left as it is.

    Parameters
    ----------
    column, by, time, errors
        As in ``df.arboot.unit_root_test``.
    orders : int, dict or Series, optional
        How often to difference each series; one that is not named is left alone. By default
        `bootar.integration_order` decides, and its options apply.

    Returns
    -------
    DataFrame
        With NaN for the values that differencing uses up. A wide frame gives its chosen columns
        in time order, and `time` becomes the index. A long frame keeps all its rows and columns,
        as they were ordered. ``attrs["seed"]`` repeats the run.

    See Also
    --------
    integration_order : The orders alone.
    diagnose : A transformation that also covers logarithms, seasons and trends.

    References
    ----------
    Pantula, S. G. (1989). Testing for unit roots in time series data. Econometric Theory 5.
    """
    procedure = Difference.called_by(difference, locals())
    return difference_layout.apply(frame, procedure, column=column, by=by, time=time, errors=errors)
