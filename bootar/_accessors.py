"""The ``arboot`` accessors of Series and DataFrame."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import pandas as pd

from bootar._autoregression.bootstrap import bootstrap, simulate, wild_bootstrap
from bootar._autoregression.forecast import forecast
from bootar._input.frames import Names, read_frame
from bootar._intervals.interval import confidence_interval, tabulate_intervals
from bootar._results.unit_root import UnitRootResult
from bootar._tables import error_policy
from bootar._types import Column, SeriesLike
from bootar._unit_root.integration import difference_columns, integration_order, tabulate_orders
from bootar._unit_root.joint import group_mean_test
from bootar._unit_root.single import unit_root_test
from bootar._unit_root.tables import rolling, tabulate_tests

_Parameters = ParamSpec("_Parameters")
_Returned = TypeVar("_Returned")


def _method(
    function: Callable[Concatenate[SeriesLike, _Parameters], _Returned],
) -> Callable[Concatenate[SeriesAccessor, _Parameters], _Returned]:
    """The plain function as a method, with its signature and its documentation."""

    @wraps(function)
    def method(
        self: SeriesAccessor, /, *args: _Parameters.args, **kwargs: _Parameters.kwargs
    ) -> _Returned:
        return function(self._series, *args, **kwargs)

    return method


class SeriesAccessor:
    """Each method is the function of that name in `bootar`, applied to the series."""

    def __init__(self, series: Column) -> None:
        self._series = series

    unit_root_test = _method(unit_root_test)
    confidence_interval = _method(confidence_interval)
    bootstrap = _method(bootstrap)
    wild_bootstrap = _method(wild_bootstrap)
    simulate = _method(simulate)
    forecast = _method(forecast)
    integration_order = _method(integration_order)
    rolling = _method(rolling)


class FrameAccessor:
    """Many series at once: a column each (wide), or a group each (long, with `by`)."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    def unit_root_test(
        self,
        *,
        column: Names = None,
        by: Names = None,
        time: Hashable = None,
        correction: str | None = None,
        errors: str = "report",
        **options: Any,
    ) -> pd.DataFrame:
        """Test every series. A row equals what its series gives alone with the same `rng`.

        Parameters
        ----------
        column : label or list of labels, optional
            With `by`, the column that holds the values. Otherwise the columns to test; by
            default all.
        by : label or list of labels, optional
            The columns or index levels that tell the series of a long frame apart.
        time : label, optional
            The column or index level that orders the rows: dates, numbers or ISO date text. By
            default a date index does, or else the row order.
        correction : {"fdr", "holm", "stepdown"}, optional
            Add ``pvalue_adjusted``, by Benjamini and Hochberg's, Holm's, or Romano and Wolf's
            method. The last shares draws between series date by date, as `panel_test` does.
        errors : {"report", "raise"}
            By default a series that cannot be tested gets its reason in ``error``, with one
            warning for them all.
        **options
            Those of `bootar.unit_root_test`.

        Returns
        -------
        DataFrame
            A row for each series: ``statistic``, ``pvalue``, ``lags``, ``nobs``, ``persistence``
            and ``error``. ``attrs["seed"]`` repeats the run.
        """
        read = partial(read_frame, self._frame, column, by, time)
        return tabulate_tests(read, correction, error_policy(errors), options)

    def confidence_interval(
        self,
        *,
        column: Names = None,
        by: Names = None,
        time: Hashable = None,
        errors: str = "report",
        **options: Any,
    ) -> pd.DataFrame:
        """Find an interval for every series.

        Parameters
        ----------
        column, by, time, errors
            As in ``df.arboot.unit_root_test``.
        **options
            Those of `bootar.confidence_interval`.

        Returns
        -------
        DataFrame
            A row for each series: ``estimate``, ``low``, ``high``, ``median_unbiased``, ``order``
            and ``error``.
        """
        return tabulate_intervals(
            partial(read_frame, self._frame, column, by, time), error_policy(errors), options
        )

    def panel_test(
        self,
        *,
        column: Names = None,
        by: Names = None,
        time: Hashable = None,
        errors: str = "report",
        **options: Any,
    ) -> UnitRootResult:
        """Test whether every series has a unit root, by the mean of their statistics.

        The series share their draws date by date, which keeps the dependence between them. They
        may start and end on different dates.

        Parameters
        ----------
        column, by, time, errors
            As in ``df.arboot.unit_root_test``. A series that cannot be tested is left out.
        **options
            Those of `bootar.unit_root_test`; `scheme` defaults to ``"autoregressive-wild"``.

        Returns
        -------
        UnitRootResult
        """
        return group_mean_test(
            partial(read_frame, self._frame, column, by, time), error_policy(errors), options
        )

    def integration_order(
        self,
        *,
        column: Names = None,
        by: Names = None,
        time: Hashable = None,
        errors: str = "report",
        **options: Any,
    ) -> Column:
        """Estimate every series' order of integration.

        Parameters
        ----------
        column, by, time, errors
            As in ``df.arboot.unit_root_test``. A series that cannot be tested gets ``<NA>``.
        **options
            Those of `bootar.integration_order`.

        Returns
        -------
        Series of int
        """
        return tabulate_orders(
            partial(read_frame, self._frame, column, by, time), error_policy(errors), options
        )

    def difference(
        self,
        orders: int | Mapping[Hashable, int] | Column | None = None,
        *,
        time: Hashable = None,
        errors: str = "report",
        **options: Any,
    ) -> pd.DataFrame:
        """Difference each column of a wide frame to stationarity.

        Parameters
        ----------
        orders : int, dict or Series, optional
            How often to difference each column; one that is not named is left alone. By default
            `integration_order` decides.
        time, errors
            As in ``df.arboot.unit_root_test``. A column that cannot be used is left as it is, and
            `time` becomes the index.
        **options
            Those of `bootar.integration_order`.

        Returns
        -------
        DataFrame
            In time order, with NaN for the values that differencing uses up.
        """
        return difference_columns(self._frame, orders, time, error_policy(errors), options)
