"""Read one series."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sized
from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Source, check_length, subject_for
from bootar._input.numbers import to_floats
from bootar._input.row_order import time_order
from bootar._types import Column, Floats, Labels, SeriesLike


def read_series(data: SeriesLike) -> Source:
    if type(data) is np.ndarray and data.ndim == 1 and data.dtype.kind in "fiu":
        # Building a Series would be a fifth of an asymptotic test.
        check_length(len(data), subject_for(None))
        values = np.ascontiguousarray(data, dtype=np.float64)
        return _source(values, pd.RangeIndex.from_range(range(len(data))), None, values.item)
    series = _as_series(data)
    subject = subject_for(series.name)
    check_length(len(series), subject)
    values = to_floats(series, subject)
    order = time_order(series.index, lambda rows: np.isnan(values[rows]), subject)
    if order is not None:
        series, values = series.iloc[order], values[order]
    return _source(values, series.index, series.name, lambda position: series.iloc[position])


def _source(
    values: Floats, index: Labels, name: Hashable, original: Callable[[int], Any]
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
        original=original,
        kinds=lambda: starts,
    )


def _as_series(data: Any) -> Column:
    if hasattr(data, "__dask_graph__") and data.ndim == 1:
        data = data.compute()  # reading it value by value would lose its dates
    if isinstance(data, pd.Series):
        return data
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
