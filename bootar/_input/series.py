"""Read one series, whole or as rolling windows."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Batch, Source, check_length, subject_for
from bootar._input.dates import show
from bootar._input.numbers import to_floats
from bootar._input.row_order import time_order
from bootar._types import Column, Floats, Labels, SeriesLike


@dataclass(frozen=True)
class Sample:
    """One checked series."""

    batch: Batch
    name: str | None
    calendar: Labels  # the index in time order, with the labels of missing values too

    @property
    def values(self) -> Floats:
        return self.batch.values

    @property
    def index(self) -> Labels:
        kept = self.batch.positions
        if kept is None:
            return self.calendar
        if kept[-1] - kept[0] + 1 == len(kept):
            return self.calendar[kept[0] : kept[-1] + 1]  # a slice keeps the frequency
        return self.calendar[kept]


def read_series(data: SeriesLike, drop_gaps: bool) -> Sample:
    source, name, index = _in_time_order(data)
    batch = Batch(source, np.array([0]), np.array([len(index)]), drop_gaps)
    batch.raise_first_problem()
    return Sample(batch, None if name is None else str(name), index)


def read_windows(data: SeriesLike, window: int, step: int, drop_gaps: bool) -> tuple[Batch, Labels]:
    """The windows, and the last label of each."""
    source, name, index = _in_time_order(data)
    if window > len(index):
        raise InputError(
            f"{subject_for(name)} has {len(index)} observations and window={window} needs at "
            f"least {window}. Use a shorter window."
        )
    labels = index[window - 1 :: step]
    stops = np.arange(window, len(index) + 1, step)
    source = source._replace(
        subject=lambda s: f"{subject_for(name)} in the window to {show(labels[s])}"
    )
    return Batch(source, stops - window, stops, drop_gaps), labels


def _in_time_order(data: SeriesLike) -> tuple[Source, Hashable, Labels]:
    if type(data) is np.ndarray and data.ndim == 1 and data.dtype.kind in "fiu":
        # Building a Series would be a fifth of an asymptotic test.
        check_length(len(data), subject_for(None))
        values = np.ascontiguousarray(data, dtype=np.float64)
        source = Source(values, lambda _: subject_for(None), int, values.item)
        return source, None, pd.RangeIndex.from_range(range(len(data)))
    series = _as_series(data)
    subject = subject_for(series.name)
    check_length(len(series), subject)
    values = to_floats(series, subject)
    order = time_order(series.index, lambda rows: np.isnan(values[rows]), subject)
    if order is not None:
        series, values = series.iloc[order], values[order]
    source = Source(
        values,
        subject=lambda _: subject,
        label=lambda position: series.index[position],
        original=lambda position: series.iloc[position],
    )
    return source, series.name, series.index


def _as_series(data: Any) -> Column:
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
