"""The order of integration, by Pantula's sequence of tests."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._input.frames import Reader, order_wide, read_wide
from bootar._input.series import read_series
from bootar._options import Options, probability, whole_number
from bootar._tables import report_failures, report_problems
from bootar._types import Column, Floats, SeriesLike
from bootar._unit_root.many import run_tests
from bootar._unit_root.single import unit_root_test
from bootar._unit_root.spec import check_test

HIGHEST_ORDER = 10


class OrderSearch:
    """The checked options of a search for the order of integration."""

    def __init__(self, given: dict[str, Any]) -> None:
        given = (integration_order.__kwdefaults__ or {}) | given
        max_order, level = given.pop("max_order"), given.pop("level")
        self._max_order = whole_number("max_order", max_order, 1, HIGHEST_ORDER)
        self._level = probability("level", level)
        self._options = Options(unit_root_test, given)
        self._options.refuse(["alternative", "root"], "to the order of integration")
        self._spec = check_test(self._options)
        self.drops_gaps = self._options.drops_gaps()
        if self._spec.n_resamples and self._level * (self._spec.n_resamples + 1) < 1:
            raise InputError(
                f"n_resamples={self._spec.n_resamples} is too small for any test to reject at "
                f"level={level}. Use at least {1 / self._level:.0f}."
            )

    def run(self, batch: Batch) -> Floats:
        """Each series' order, or NaN. The first test that does not reject settles it."""
        batch.require_length(self._spec.observations_needed + self._max_order - 1)
        orders = np.zeros(len(batch))
        failed_shares = np.zeros(len(batch))
        with self._options.job() as job:
            # Differences no longer show that they are the rounding error of large values.
            run_tests(batch, replace(self._spec, n_resamples=0), job)
            for times in reversed(range(self._max_order)):
                undecided = np.intersect1d(batch.usable(), np.flatnonzero(orders == 0))
                differences = batch.differences(undecided, times)
                outcomes = run_tests(differences, self._spec, job)
                orders[undecided[outcomes.pvalue > self._level]] = times + 1
                failed_shares[undecided] = np.fmax(failed_shares[undecided], outcomes.failed_share)
                batch.refuse_degenerate(undecided[list(differences.problems)])
        report_failures(batch, failed_shares)
        orders[list(batch.problems)] = np.nan
        return orders


def integration_order(
    series: SeriesLike, /, *, max_order: int = 2, level: float = 0.05, **options: Any
) -> int:
    """Estimate how many times a series must be differenced to be stationary.

    The most-differenced series is tested first, and then each less-differenced one until a unit
    root is not rejected.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    max_order : int
        The highest order considered.
    level : float
        The level of each test.
    **options
        Those of `bootar.unit_root_test`, for every test in the sequence.

    Returns
    -------
    int

    Examples
    --------
    >>> import bootar
    >>> bootar.integration_order(bootar.datasets.load_us_macro()["tbilrate"], rng=0)
    1
    """
    search = OrderSearch(options | {"max_order": max_order, "level": level})
    batch = read_series(series, search.drops_gaps).batch
    orders = search.run(batch)
    batch.raise_first_problem()
    return int(orders[0])


def tabulate_orders(read: Reader, policy: str, options: dict[str, Any]) -> Column:
    search = OrderSearch(options)
    collection = read(search.drops_gaps)
    orders = pd.Series(search.run(collection.batch), index=collection.names, name="order")
    report_problems(collection.batch, policy, "and have no order")
    return orders.astype("Int64") if collection.batch.problems else orders.astype(np.int64)


def difference_columns(
    frame: pd.DataFrame,
    orders: int | Mapping[Hashable, int] | Column | None,
    time: Hashable,
    policy: str,
    options: dict[str, Any],
) -> pd.DataFrame:
    frame = order_wide(frame, None, time)
    if orders is None:
        search = OrderSearch(options)
        batch = read_wide(frame, search.drops_gaps).batch
        wanted = search.run(batch)
    else:
        if extra := sorted(options.keys() - {"missing"}):
            raise InputError(f"{extra[0]}= does not apply when orders is given. Leave it out.")
        wanted = _given_orders(frame, orders)
        batch = read_wide(frame, Options(unit_root_test, options).drops_gaps()).batch
        batch.problems = {s: error for s, error in batch.problems.items() if wanted[s]}
    report_problems(batch, policy, "and were left as they are")
    columns = [frame.iloc[:, s] for s in range(len(batch))]
    for s in batch.usable().tolist():
        if times := int(wanted[s]):
            values = np.full(len(frame), np.nan)
            rows = batch.source_positions(s)[times:] - s * len(frame)
            values[rows] = np.diff(batch.series(s), times)
            columns[s] = pd.Series(values, index=frame.index)
    differenced = pd.DataFrame({s: column.array for s, column in enumerate(columns)}, frame.index)
    return differenced.set_axis(frame.columns, axis=1)


def _given_orders(frame: pd.DataFrame, orders: int | Mapping[Hashable, int] | Column) -> Floats:
    if not isinstance(orders, Mapping | pd.Series):
        return np.full(frame.shape[1], float(whole_number("orders", orders, 0, HIGHEST_ORDER)))
    given = dict(orders.items())
    for name in given.keys() - set(frame.columns):
        raise InputError(f"orders names {name!r}, which is not a column. Correct or remove it.")
    # By position where that is possible, since columns may share a name.
    in_place = isinstance(orders, pd.Series) and orders.index.equals(frame.columns)
    wanted = list(orders) if in_place else [given.get(name, 0) for name in frame.columns]
    checked = [
        whole_number(f"orders[{name!r}]", 0 if order is pd.NA else order, 0, HIGHEST_ORDER)
        for name, order in zip(frame.columns, wanted, strict=True)
    ]
    return np.array(checked, dtype=np.float64)
