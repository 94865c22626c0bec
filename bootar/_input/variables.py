"""Read a series and its regressors, and match their rows by label."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, cast

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Source
from bootar._input.calendar import Calendar
from bootar._input.date_reader import read_dates
from bootar._input.dates import holds_dates, plain_labels, refuse_repeats, show, wall_times, zone_of
from bootar._input.frames import read_frame
from bootar._input.series import read_series
from bootar._types import Integers, Labels


def read_variables(y: Any, x: Any) -> tuple[Source, list[Hashable]]:
    """`y` and then each regressor on the labels that they share, and those left out in between."""
    first, others = _read_both(y, x)
    if not len(others.starts):
        raise InputError("x has no columns. Give it at least one regressor.")
    for problem in others.problems.values():
        raise problem
    rows, other_rows = _shared_rows(first.index, others.index)
    index, width = first.index, len(others.index)
    values, regressors = first.values, others.values.reshape(len(others.starts), width)
    left_out = []
    if rows is not None and other_rows is not None:
        left_out = [*_skipped(index, rows), *_skipped(others.index, other_rows)]
        values, regressors = values[rows], regressors[:, other_rows]
        # A slice keeps the frequency.
        index = index[rows[0] : rows[-1] + 1] if np.ptp(rows) < len(rows) else index[rows]

    def originals(span: slice) -> Any:
        s, row = divmod(span.start, len(index))
        if s == 0:
            column, shared = first.originals(slice(first.starts[0], first.stops[0])), rows
        else:
            column = others.originals(slice(others.starts[s - 1], others.stops[s - 1]))
            shared = other_rows
        if shared is not None:
            column = column[shared]
        return column[row : span.stop - s * len(index)]

    names = [first.names[0], *others.names]
    subjects = ["y" if names[0] is None else first.subject(0)]
    subjects += ["x" if name is None else others.subject(s) for s, name in enumerate(names[1:])]
    starts = np.arange(len(names), dtype=np.int64) * len(index)
    source = Source(
        np.concatenate([values, regressors.ravel()]),
        starts,
        starts + len(index),
        index,
        names,
        subject=subjects.__getitem__,
        label=lambda position: index[position % len(index)],
        originals=originals,
        kinds=lambda: np.zeros_like(starts),
        ranks=np.arange(len(index), dtype=np.int64),
    )
    return source, left_out


def _read_both(y: Any, x: Any) -> tuple[Source, Source]:
    """One without labels takes the other's, row by row as they were given."""
    if hasattr(type(x), "__dask_graph__"):
        x = x.compute()
    if not isinstance(x, pd.DataFrame) and _is_table(x):
        index = y.index if isinstance(y, pd.Series) else None
        _require_length(len(read_series(y).values) if index is None else len(index), len(x))
        x = pd.DataFrame(x, index).rename(columns=lambda column: f"x{column + 1}")
    labelled = isinstance(x, pd.Series | pd.DataFrame)
    if isinstance(y, pd.Series) and not labelled:
        x = _on_labels(x, y.index)
    elif labelled and not isinstance(y, pd.Series):
        y = _on_labels(y, x.index)
    first = read_series(y)
    others = read_frame(x, None, None, None) if isinstance(x, pd.DataFrame) else read_series(x)
    if not labelled and isinstance(others.index, pd.RangeIndex):
        _require_length(len(first.index), len(others.index))
    return first, others


def _is_table(x: Any) -> bool:
    rows = isinstance(x, list | tuple) and all(isinstance(r, list | tuple | np.ndarray) for r in x)
    return bool(rows and x) or getattr(x, "ndim", 1) == 2


def _on_labels(data: Any, index: Labels) -> Any:
    source = read_series(data)
    if not isinstance(source.index, pd.RangeIndex):  # it has labels after all
        return data
    _require_length(len(index), len(source.values))
    return pd.Series(source.originals(slice(None)), index)


def _require_length(rows: int, other_rows: int) -> None:
    if rows != other_rows:
        raise InputError(
            f"One of y and x has {rows:,} rows and the other {other_rows:,}, and with no labels "
            "they cannot be matched. Give them one length, or make both pandas objects with dates."
        )


def _shared_rows(ours: Labels, theirs: Labels) -> tuple[Integers, Integers] | tuple[None, None]:
    """The rows of each that hold the same labels, in our order; None if all do."""
    if ours is theirs or ours.equals(theirs):
        return None, None
    ours, theirs = plain_labels(ours), plain_labels(theirs)
    rows = places = np.empty(0, np.int64)
    if comparable := _of_one_kind(ours, theirs):
        our_keys, their_keys = comparable
        refuse_repeats(our_keys, "y")
        refuse_repeats(their_keys, "x")
        places = np.asarray(their_keys.get_indexer(our_keys), np.int64)
        rows = np.flatnonzero(places >= 0)
    if not len(rows):
        raise InputError(
            f"y and x share no dates: y has {_span(ours)}, and x has {_span(theirs)}. They are "
            "matched by label, so give them labels of one kind, such as with to_period, or with "
            "pd.to_datetime(..., format=...) for text."
        )
    return rows, places[rows]


def _of_one_kind(ours: Labels, theirs: Labels) -> tuple[Labels, Labels] | None:
    """The labels as they are to be compared; None if only one side can be read as dates."""
    if holds_dates(ours) and holds_dates(theirs):
        return ours, theirs
    if holds_dates(ours):
        read = _read_like(theirs, ours)
        return None if read is None else (ours, read)
    if holds_dates(theirs):
        read = _read_like(ours, theirs)
        return None if read is None else (read, theirs)
    our_dates, their_dates = read_dates(ours), read_dates(theirs)
    if (
        our_dates is None
        or their_dates is None
        or not (our_dates.is_unique and their_dates.is_unique)
    ):
        return ours, theirs
    return our_dates, their_dates


def _read_like(labels: Labels, model: Labels) -> Labels | None:
    """Text, or numbers such as 200912, as dates of the model's kind."""
    dates = read_dates(labels)
    if labels.dtype.kind in "fiu" and (spelled := Calendar.of(labels).spelled_dates()) is not None:
        dates = pd.DatetimeIndex(spelled)
    if dates is None or dates.dtype.kind == "m":
        return dates
    if isinstance(model, pd.PeriodIndex):
        return wall_times(dates).to_period(cast(Any, model.freq))
    if (zone := zone_of(model)) is not None and zone_of(dates) is None:
        return wall_times(dates).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    return dates


def _span(labels: Labels) -> str:
    return f"{show(labels[0])} to {show(labels[-1])} ({labels.dtype})" if len(labels) else "none"


def _skipped(labels: Labels, rows: Integers) -> Labels:
    return labels[np.setdiff1d(np.arange(rows.min(), rows.max()), rows)]
