"""Read one series."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sized
from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Source, check_length, subject_for
from bootar._input.dates import holds_dates, native_labels
from bootar._input.misreadings import check_parsed_dates, check_total
from bootar._input.numbers import to_floats
from bootar._input.row_order import time_order
from bootar._types import Column, Floats, Labels, SeriesLike


def read_series(data: SeriesLike) -> Source:
    if type(data) is np.ndarray and data.ndim == 1 and data.dtype.kind in "fiu":
        # Building a Series would be a fifth of an asymptotic test.
        check_length(len(data), subject_for(None))
        values = np.ascontiguousarray(data, dtype=np.float64)
        return _source(values, pd.RangeIndex.from_range(range(len(data))), None, values.__getitem__)
    series = _as_series(data)
    subject = subject_for(series.name)
    check_length(len(series), subject)
    values = to_floats(series, subject)
    index = native_labels(series.index)
    order = time_order(index, lambda rows: np.isnan(values[rows]), subject)
    check_parsed_dates(index, subject)
    if order is not None:
        index, values = index.take(order), values[order]
    check_total(values[None], index, subject)

    def originals(span: slice) -> Any:
        return np.asarray(series.array[span if order is None else order[span]], object)

    return _source(values, index, series.name, originals)


def _source(
    values: Floats, index: Labels, name: Hashable, originals: Callable[[slice], Any]
) -> Source:
    starts = np.zeros(1, np.int64)
    return Source(
        values,
        starts,
        starts + len(values),
        index,
        [name],
        subject=lambda _: subject_for(name),
        label=index.__getitem__,
        originals=originals,
        kinds=lambda: starts,
    )


def _as_series(data: Any) -> Column:
    if isinstance(data, pd.Series):
        return data
    if hasattr(data, "coords") and hasattr(data, "to_series") and data.ndim == 1:
        return _from_xarray(data)
    if hasattr(data, "__dask_graph__") and data.ndim == 1:
        return _as_series(data.compute())  # reading it value by value would lose its dates
    kind = type(data).__name__
    dimensions = getattr(data, "ndim", 1)
    if dimensions > 1:
        raise InputError(
            f"The series must have one dimension, but this {kind} has {dimensions} dimensions. "
            "Pick one column, or put the columns in a DataFrame and use df.arboot."
        )
    unordered = isinstance(data, str | bytes | Mapping | set | frozenset)
    if unordered or dimensions == 0 or not isinstance(data, Sized):
        raise InputError(f"The series must be a Series, a 1-D array or a list, not {kind}.")
    check_length(len(data), "The series")
    try:
        if isinstance(data, list | tuple):
            return pd.Series(data, dtype=object)  # so that True is not taken for 1
        column: Column = pd.Series(data, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"The series cannot be read from this {kind}: {error}") from error
    return column


def _from_xarray(array: Any) -> Column:
    """Its dates may be a coordinate along its one dimension, and not the dimension itself."""
    series: Column = array.to_series()
    dates = [c for c in array.coords.values() if c.ndim == 1 and c.dtype.kind == "M"]
    if len(dates) == 1 and not holds_dates(series.index):
        return series.set_axis(pd.Index(dates[0].values, name=dates[0].name))
    return series
