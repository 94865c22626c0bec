"""The public confidence interval."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from bootar._input.frames import Reader
from bootar._input.series import read_series
from bootar._intervals.procedures import check_interval, find_intervals
from bootar._options import Options
from bootar._results.interval import IntervalResult
from bootar._tables import IN_ERROR_COLUMN, report_problems, table
from bootar._types import Seed, SeriesLike


def confidence_interval(
    series: SeriesLike,
    /,
    *,
    parameter: str = "persistence",
    method: str | None = None,
    order: int | None = None,
    max_order: int | None = None,
    criterion: str = "aic",
    trend: str = "c",
    scheme: str = "wild",
    weights: str = "rademacher",
    threshold: bool = False,
    sample_size: int | None = None,
    confidence_level: float = 0.95,
    n_resamples: int = 1999,
    missing: str = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> IntervalResult:
    """Find a confidence interval for the persistence, the half-life or the mean.

    The default, Hansen's grid bootstrap, holds for stationary, unit and explosive roots. The
    upper end of its 90% interval is below 1 exactly when `unit_root_test`, with the same options
    and seed, rejects at 5%.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    parameter : {"persistence", "half_life", "mean"}
        Persistence is the sum of the AR coefficients. The half-life, ``ln(1/2) / ln(persistence)``
        in observations, is infinite from 1 up, zero from 0 down, and an approximation beyond
        order 1. The mean's interval comes from the sieve bootstrap.
    method : {"grid", "studentized", "percentile", "basic", "asymptotic"}, optional
        By default ``"grid"``, or ``"studentized"`` for the mean.
    order : int, optional
        The AR order, which is one more than the test's `lags`. By default `criterion` chooses it.
    max_order : int, optional
        The ceiling of the search.
    criterion : {"aic", "bic", "maic", "mbic", "t-stat"}
        The last three are for the grid only.
    trend, scheme, weights
        As in `bootstrap`. The grid and the mean do not take ``"fixed-wild"``.
    threshold, sample_size
        As in `bootstrap`, for the methods other than the grid.
    confidence_level : float
        The coverage that is asked for.
    n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    IntervalResult

    Warns
    -----
    NearUnitRootWarning
        For the mean, if a unit root is not rejected. For the other methods that are not the
        grid, if the fitted root is near one.

    Examples
    --------
    >>> import bootar
    >>> low, high = bootar.confidence_interval(bootar.datasets.load_us_macro()["infl"], rng=0)
    >>> round(low, 2), round(high, 2)
    (0.7, 1.0)
    """
    options = Options.of_call(confidence_interval, locals())
    spec = check_interval(options)
    sample = read_series(series, options.drops_gaps())
    with options.job() as job:
        found = find_intervals(sample.batch, spec, job)
    sample.batch.raise_first_problem()
    curves = None if found.grid is None else found.grid.curves[0]
    n_failed = round(found.failed_share[0] * spec.procedure.n_resamples)
    return IntervalResult(
        name=sample.name,
        seed=spec.procedure.seed if spec.procedure.n_resamples else None,
        parameter=spec.parameter,
        method=spec.method,
        confidence_level=spec.confidence_level,
        estimate=float(found.estimate[0]),
        low=float(found.low[0]),
        high=float(found.high[0]),
        median_unbiased=None if curves is None else float(found.median_unbiased[0]),
        order=int(found.order[0]),
        n_resamples=spec.procedure.n_resamples - n_failed,
        n_failed=n_failed,
        _options=spec.describe(),
        _curves=None if curves is None else curves[~np.isnan(curves[:, 0])],
        _crossings=None if found.grid is None else found.grid.ends[0],
    )


def tabulate_intervals(read: Reader, policy: str, given: dict[str, Any]) -> pd.DataFrame:
    options = Options(confidence_interval, given)
    spec = check_interval(options)
    collection = read(options.drops_gaps())
    with options.job() as job:
        found = find_intervals(collection.batch, spec, job)
    report_problems(collection.batch, policy, IN_ERROR_COLUMN)
    names = ("estimate", "low", "high", "median_unbiased", "order")
    columns = {name: getattr(found, name) for name in names}
    return table(columns, collection.batch, collection.names, spec.procedure.seed)
