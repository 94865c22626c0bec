"""Read the series of a wide or a long DataFrame."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cache
from typing import Any, cast

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Source, check_length, subject_for
from bootar._input.date_reader import as_times
from bootar._input.dates import (
    byte_swapped,
    date_ranks,
    holds_dates,
    native_labels,
    plain_labels,
    show,
    sort_dates,
)
from bootar._input.misreadings import (
    check_parsed_dates,
    check_sideways,
    check_total,
    refuse_unsplit,
)
from bootar._input.numbers import to_floats
from bootar._input.row_order import check_frame, time_order
from bootar._types import Flags, Integers, Labels, Names


def as_list(names: Names) -> list[Hashable]:
    """A tuple is one label, of a MultiIndex."""
    several = pd.api.types.is_list_like(names) and not isinstance(names, tuple)
    return list(cast(Iterable[Hashable], names)) if several else [cast(Hashable, names)]


def read_frame(frame: pd.DataFrame, column: Names, by: Names, time: Hashable) -> Source:
    if by is None:
        return read_wide(order_wide(frame, column, time))
    return read_long(frame, column, by, time)[0]


def order_wide(frame: pd.DataFrame, column: Names, time: Hashable) -> pd.DataFrame:
    """The chosen columns, with their rows in time order."""
    check_length(len(frame), "The frame")
    chosen = frame = _native(frame)
    refuse_unsplit(frame)
    if column is not None:
        for name in as_list(column):
            if name not in frame.columns:
                raise _unknown(frame, name, "column")
        chosen = frame[as_list(column)]
    if time is not None:
        times = as_times(look_up(frame, time, "time"), time)
        chosen = chosen.drop(columns=[time], errors="ignore").set_axis(times)
    elif not holds_dates(frame.index):
        check_frame(frame, [], np.arange(len(frame)), np.zeros(len(frame), np.int64))
        check_sideways(chosen)
    find_order = time_order if time is None else sort_dates
    order = find_order(
        chosen.index, lambda rows: chosen.take(rows).isna().all(axis=1).to_numpy(), "The frame"
    )
    check_parsed_dates(chosen.index, "The frame")
    return chosen if order is None else chosen.take(order)


def _native(frame: pd.DataFrame) -> pd.DataFrame:
    """With no big-endian column or index."""
    dtypes = frame.dtypes.tolist()
    if any(map(byte_swapped, dtypes)):
        columns = {i: frame.iloc[:, i].reset_index(drop=True) for i in range(len(dtypes))}
        for i, dtype in enumerate(dtypes):
            if byte_swapped(dtype):
                columns[i] = columns[i].astype(dtype.newbyteorder())
        frame = pd.DataFrame(columns).set_axis(frame.index).set_axis(frame.columns, axis=1)
    index = native_labels(frame.index)
    return frame if index is frame.index else frame.set_axis(index)


def read_wide(frame: pd.DataFrame) -> Source:
    """A series for each column of a frame that is in time order."""
    rows, names = len(frame), frame.columns
    plain = np.array([isinstance(t, np.dtype) and t.kind in "fiu" for t in frame.dtypes], bool)
    problems = {}
    if plain.all():
        values = np.ascontiguousarray(frame.to_numpy(np.float64).T)
    else:
        values = np.full((len(names), rows), np.nan)
        values[plain] = frame.iloc[:, plain].to_numpy(np.float64).T
        for s in np.flatnonzero(~plain).tolist():
            try:
                values[s] = to_floats(frame.iloc[:, s], subject_for(names[s]))
            except InputError as error:
                problems[s] = error
    check_total(values, frame.index, "The frame")
    starts = np.arange(len(names), dtype=np.int64) * rows

    def originals(span: slice) -> Any:
        s, row = divmod(span.start, rows)
        return np.asarray(frame.iloc[row : span.stop - s * rows, s], object)

    return Source(
        values.ravel(),
        starts,
        starts + rows,
        frame.index,
        names,
        subject=lambda s: subject_for(names[s]),
        label=lambda position: frame.index[position % rows],
        originals=originals,
        kinds=lambda: np.zeros_like(starts),
        problems=problems,
        ranks=np.arange(rows, dtype=np.int64),
    )


def read_long(
    frame: pd.DataFrame, column: Names, by: Names, time: Hashable
) -> tuple[Source, Integers]:
    """A series for each group, and the frame's row for each position."""
    if column is None or not isinstance(column, Hashable):
        raise InputError("by= needs column=, the name of the one column that holds the values.")
    if not (by := as_list(by)):
        raise InputError("by= must name at least one column or index level.")
    frame = _native(frame)
    refuse_unsplit(frame)
    originals = look_up(frame, column, "column").to_series()
    values = to_floats(originals, subject_for(column))
    keys = pd.DataFrame({i: look_up(frame, name, "by") for i, name in enumerate(by)})
    levels = [plain_labels(level) for level in levels_of(frame.index) if level.name not in by]
    times = _long_times(frame, levels, time)
    ranks = np.arange(len(frame)) if times is None else date_ranks(times, "The frame")
    unnamed = keys.isna().any(axis=1).to_numpy()
    rows = np.flatnonzero(~(np.isnan(values) & (unnamed | (ranks < 0))))  # not blank rows
    groups = keys.iloc[rows].groupby(list(keys.columns), sort=True, observed=True, dropna=False)
    sizes, codes = groups.size(), np.asarray(groups.ngroup(), np.int64)
    names = sizes.index.set_names(by)
    order = np.argsort(codes * (len(frame) + 1) + ranks[rows], kind="stable")
    rows, codes = rows[order], codes[order]
    ranks = ranks[rows]
    if times is None:
        check_frame(frame, levels, rows, codes)
    else:
        check_parsed_dates(times.unique(), "The frame")
    labels = frame.index if times is None else times
    lengths = np.asarray(sizes, np.int64)
    stops = np.cumsum(lengths)
    starts = stops - lengths
    index = _undated_labels(levels, rows, starts[codes]) if times is None else times[rows]
    source = Source(
        values[rows],
        starts,
        stops,
        index,
        names,
        subject=lambda s: subject_for(names[s]),
        label=lambda position: labels[rows[position]],
        originals=lambda span: np.asarray(originals.iloc[rows[span]], object),
        kinds=cache(lambda: _fingerprints(index if times is None else ranks, starts, codes)),
        ranks=None if times is None else ranks,
    )
    source.problems = _misplaced_rows(source, codes, ranks, unnamed[rows])
    return source, rows


def levels_of(index: Labels) -> list[Labels]:
    """By position, which ``get_level_values`` would take for a name if a level had it."""
    numbered = index.set_names(list(range(index.nlevels)))
    return [numbered.get_level_values(i).rename(name) for i, name in enumerate(index.names)]


def _undated_labels(levels: list[Labels], rows: Integers, starts: Integers) -> Labels:
    """A level that the series share, such as the year; otherwise each one's own row numbers."""
    if len(levels) == 1 and not levels[0].is_unique:
        return levels[0].take(rows)
    numbers: Labels = pd.Index(np.arange(len(rows)) - starts)
    return numbers


def _fingerprints(labels: Labels | Integers, starts: Integers, codes: Integers) -> Integers:
    """Equal for series with the same labels, so that their calendar is inferred once."""
    if not len(starts):
        return starts
    ranks = labels if isinstance(labels, np.ndarray) else pd.factorize(labels)[0]
    pairs = ranks * np.int64(len(ranks) + 1) + (np.arange(len(ranks)) - starts[codes])
    return np.add.reduceat(pd.util.hash_array(pairs), starts).view(np.int64)


def _long_times(frame: pd.DataFrame, levels: list[Labels], time: Hashable) -> Labels | None:
    """The `time` column, or else an index level of dates; None leaves rows in their order."""
    if time is not None:
        return as_times(look_up(frame, time, "time"), time)
    dated = [level for level in levels if holds_dates(level)]
    return dated[0] if len(dated) == 1 else None


def _misplaced_rows(
    source: Source, codes: Integers, ranks: Integers, unnamed: Flags
) -> dict[int, InputError]:
    repeated = (np.diff(codes, prepend=-1) == 0) & (np.diff(ranks, prepend=-2) == 0)
    problems = {}
    for faulty, cause in (
        (repeated, "has repeated dates, the first {}. Add to by= what tells the rows apart."),
        (ranks < 0, "has a value with no date. Date it or drop the row."),
        (unnamed, "gathers the rows whose by= value is missing. Fill that in or drop the rows."),
    ):
        positions = np.flatnonzero(faulty)
        series, first = np.unique(codes[positions], return_index=True)
        for s, position in zip(series.tolist(), positions[first].tolist(), strict=True):
            where = show(source.label(position))
            problems[s] = InputError(f"{source.subject(s)} {cause.format(where)}")
    return problems


def look_up(frame: pd.DataFrame, name: Hashable, argument: str) -> Labels:
    """A column, or else a level of the index. `argument` is the option that named it."""
    if isinstance(name, Hashable):
        if name in frame.columns and isinstance(column := frame[name], pd.Series):
            # An Index cannot hold float16.
            dtype = np.float64 if column.dtype == np.float16 else column.dtype
            labels: Labels = pd.Index(column, dtype=dtype)
            return labels
        if name is not None and name in frame.index.names:
            return levels_of(frame.index)[frame.index.names.index(name)]
    raise _unknown(frame, name, argument)


def _unknown(frame: pd.DataFrame, name: object, argument: str) -> InputError:
    known = [*frame.columns[:20], *(level for level in frame.index.names if level is not None)]
    return InputError(
        f"{argument}={name!r} must name exactly one column or index level. The frame has {known}."
    )
