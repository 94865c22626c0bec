"""The long form on a Dask DataFrame: shuffle each series into one partition and run pandas'."""

from __future__ import annotations

import json
import sys
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from dask.dataframe import DataFrame, Series

from bootar import _errors
from bootar._engine import Job
from bootar._errors import BootarWarning, InputError, diverted, warn
from bootar._input.date_reader import read_dates
from bootar._input.dates import as_timestamps, holds_dates, wall_times, zone_of
from bootar._input.frames import as_list, levels_of, look_up, read_frame
from bootar._layouts.tables import Tabulation
from bootar._procedures.base import Procedure
from bootar._types import Column, Labels, Names

# A partition's first row carries its warnings, so that the whole job gives each of them once.
_WARNINGS = "_warnings"
_BREAK_DATE = "break_date"


def apply(
    frame: Any,
    procedure: Procedure[Any],
    /,
    *,
    column: Hashable = None,
    by: Names = None,
    time: Hashable = None,
    correction: str | None = None,
    errors: str = "report",
) -> DataFrame | Series:
    """Here lazily, for every series of a long Dask DataFrame. Each task uses one thread.

    Parameters
    ----------
    column, by, time, errors
        As in ``df.arboot.unit_root_test``, but the first three are required.
    correction : {"fdr", "holm"}, optional
        Add ``pvalue_adjusted``.

    Returns
    -------
    dask.dataframe.DataFrame
        What pandas gives, in one sorted partition: {columns}, ``error`` and ``notes``.
    """
    if column is None or by is None or time is None:
        raise InputError(
            "A Dask DataFrame needs column=, by= and time=: it has only the long form, and "
            "Dask may reorder the rows of a series."
        )
    if procedure.workers not in (None, 1) or procedure.progress:
        raise InputError(
            "workers and progress do not apply on Dask, which runs one thread a task and shows "
            "its own progress. Leave them out."
        )
    # The seed is fixed now, so that a task that runs again gives the same answer.
    call = _Call(Tabulation.of(procedure, correction, errors), column, as_list(by), time)
    # The pandas code checks the names on the empty frame, before anything runs.
    empty = call.on_partition(frame._meta)
    needed = list(dict.fromkeys([column, *call.by, time]))
    if any(name not in frame.columns for name in needed):
        frame = frame.map_partitions(_columns, needed, meta=_columns(frame._meta, needed))
    if call.has_dates(empty):
        call = replace(call, date_type=_date_type(frame[time]))
        empty = call.on_partition(frame._meta)
    shuffled = frame[needed].shuffle(on=call.by, ignore_index=True)
    rows = shuffled.map_partitions(call.on_partition, meta=empty).repartition(npartitions=1)
    table: DataFrame | Series = rows.map_partitions(call.gather, meta=_meta(call.gather(empty)))
    return table


def _meta(empty: pd.DataFrame | Column) -> pd.DataFrame | Column:
    """Parquet takes its schema from this, and cannot tell that objects will be text."""
    if isinstance(empty, pd.Series):
        return empty.astype("Int64")
    return empty.astype({name: "string" for name in empty if empty[name].dtype == object})


def _columns(frame: pd.DataFrame, names: list[Hashable]) -> pd.DataFrame:
    """Those that are levels of the index too, since Dask cannot shuffle by a MultiIndex."""
    return pd.DataFrame({name: look_up(frame, name, "by") for name in names})


def _date_type(times: Series) -> Any:
    """What a ``time=`` column is read as. Dask must be told before it computes anything.

    Only the values show the UTC offset of text, so its first partition is read now.
    """
    labels = pd.Index(times._meta)
    if pd.api.types.is_string_dtype(labels.dtype) or labels.dtype == "category":
        labels = pd.Index(times.partitions[0].dropna().unique().compute())
        if (dates := read_dates(labels)) is None or not len(labels):
            return None if labels.dtype.kind in "fiu" else np.dtype("M8[us]")
        labels = dates
    if isinstance(labels, pd.PeriodIndex):
        return labels.dtype
    return as_timestamps(labels).dtype if holds_dates(labels) else None


def _as_dates(labels: Labels, date_type: Any) -> Labels:
    """A row number is no date, and Parquet would make it one in 1970."""
    if labels.dtype == date_type:
        return labels
    cells = [None if isinstance(label, Integral) else label for label in labels]
    dates: Labels = pd.Index(cells, dtype=object, name=labels.name)
    if isinstance(date_type, np.dtype) and zone_of(dates) is not None:
        dates = wall_times(dates)
    typed: Labels = pd.Index(dates, dtype=date_type, name=labels.name)
    return typed


@dataclass(frozen=True)
class _Call:
    tabulation: Tabulation
    column: Hashable
    by: list[Hashable]
    time: Hashable
    date_type: Any = None  # of the table's dates, which must be one type in every partition

    def has_dates(self, table: pd.DataFrame) -> bool:
        return table.index.nlevels > len(self.by) or _BREAK_DATE in table

    def on_partition(self, frame: pd.DataFrame) -> pd.DataFrame:
        with _collecting() as warnings:
            source = read_frame(frame, self.column, self.by, self.time)
            table = self.tabulation.rows(source, Job(workers=1, progress=False))
            if self.date_type is not None:
                self._retype_dates(table)
        told = json.dumps([(type(warning).__name__, str(warning)) for warning in warnings])
        table[_WARNINGS] = pd.array([told, *["[]"] * len(table)][: len(table)], dtype="string")
        return table

    def _retype_dates(self, table: pd.DataFrame) -> None:
        if _BREAK_DATE in table:
            table[_BREAK_DATE] = _as_dates(pd.Index(table[_BREAK_DATE]), self.date_type)
        if table.index.nlevels > len(self.by):
            *keys, labels = levels_of(table.index)
            dates = _as_dates(labels, self.date_type)
            table.index = pd.MultiIndex.from_arrays([*keys, dates])
            if (dates.isna() & table["error"].isna().to_numpy()).any():
                warn("A Dask table's labels have one type, so NaT stands for those row numbers.")

    def gather(self, rows: pd.DataFrame) -> pd.DataFrame | Column:
        names = [str(level) for level in range(len(self.by))]
        keys = pd.DataFrame(dict(zip(names, levels_of(rows.index), strict=False)))
        table = rows.take(keys.sort_values(names, kind="stable").index.to_numpy())
        with _collecting() as warnings:
            told = (
                tuple(one) for text in table.pop(_WARNINGS).unique() for one in json.loads(text)
            )
            for category, message in dict.fromkeys(told):
                warn(message, getattr(_errors, category))
            finished = self.tabulation.finish(table, len(keys.drop_duplicates()))
        for warning in warnings:
            _tell_the_client(warning)
        return finished


@contextmanager
def _collecting() -> Iterator[list[BootarWarning]]:
    collected: list[BootarWarning] = []
    token = diverted.set(collected)
    try:
        yield collected
    finally:
        diverted.reset(token)


def _tell_the_client(warning: BootarWarning) -> None:
    if (distributed := sys.modules.get("distributed")) is not None:
        with suppress(ValueError):  # not on a worker
            distributed.get_worker()
            distributed.warn(str(warning), type(warning))
            return
    warn(str(warning), type(warning))
