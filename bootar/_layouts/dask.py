"""The long form on a Dask DataFrame: shuffle each series into one partition and run pandas'."""

from __future__ import annotations

import json
import sys
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pandas as pd
from dask.dataframe import DataFrame, Series

from bootar import _errors
from bootar._engine import Job
from bootar._errors import BootarWarning, InputError, diverted, warn
from bootar._input.frames import as_list, read_frame
from bootar._layouts.tables import Tabulation
from bootar._procedures.base import Procedure
from bootar._types import Column, Names

# A partition's first row carries its warnings, so that the whole job gives each of them once.
_WARNINGS = "_warnings"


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
    needed = list(dict.fromkeys([column, *call.by, time]))
    if frame.index.name in needed and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    # The pandas code checks the names on the empty frame, before anything runs.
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


class _Call:
    def __init__(
        self, tabulation: Tabulation, column: Hashable, by: list[Hashable], time: Hashable
    ) -> None:
        self.tabulation, self.column, self.by, self.time = tabulation, column, by, time

    def on_partition(self, frame: pd.DataFrame) -> pd.DataFrame:
        with _collecting() as warnings:
            source = read_frame(frame, self.column, self.by, self.time)
            table = self.tabulation.rows(source, Job(workers=1, progress=False))
        told = json.dumps([(type(warning).__name__, str(warning)) for warning in warnings])
        table[_WARNINGS] = pd.array([told, *["[]"] * len(table)][: len(table)], dtype="string")
        return table

    def gather(self, rows: pd.DataFrame) -> pd.DataFrame | Column:
        keys = rows.index.to_frame(index=False).iloc[:, : len(self.by)]
        keys.columns = names = [str(level) for level in range(len(self.by))]
        table = rows.take(keys.sort_values(names, kind="stable").index.to_numpy())
        with _collecting() as warnings:
            told = (
                tuple(one) for text in table.pop(_WARNINGS).unique() for one in json.loads(text)
            )
            for category, message in dict.fromkeys(told):
                warn(message, getattr(_errors, category))
            found = self.tabulation.finish(table, len(keys.drop_duplicates()))
        for warning in warnings:
            _tell_the_client(warning)
        return found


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
