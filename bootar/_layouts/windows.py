"""Rolling and expanding windows, of one series or of a frame's: a row for each window."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Batch, Source, check_rows, number_alike
from bootar._input.calendar import SHORTEST_UNIFORM_RUN
from bootar._input.date_reader import read_dates
from bootar._input.dates import as_timestamps, show, wall_times, zone_of
from bootar._input.frames import read_frame
from bootar._input.series import read_series
from bootar._layouts.reporting import give_cautions
from bootar._layouts.tables import Tabulation, future_labels, with_level
from bootar._options import MAX_OBSERVATIONS, whole_number
from bootar._procedures.base import Procedure
from bootar._types import Column, Integers, Labels, Names


@dataclass(frozen=True, eq=False, repr=False)
class Cut:
    """Some data, and how to cut them."""

    data: Any
    option: str  # the name that `size` was given by
    size: int | pd.Timedelta | pd.offsets.BaseOffset
    step: int
    names: tuple[Names, Names, Hashable] | None = None  # a frame's column, by and time

    @classmethod
    def rolling(cls, data: Any, window: object, step: int) -> Cut:
        return cls(data, "window", _window(window), _rows("step", step))

    @classmethod
    def expanding(cls, data: Any, min_periods: int, step: int) -> Cut:
        return cls(data, "min_periods", _rows("min_periods", min_periods), _rows("step", step))

    def of_frame(self, column: Names, by: Names, time: Hashable) -> Cut:
        return replace(self, names=(column, by, time))

    def __repr__(self) -> str:
        kind = "Rolling" if self.option == "window" else "Expanding"
        return f"{kind}({self.option}={self.size}, step={self.step})"

    def bounds(self, source: Source, s: int) -> Integers:
        """The first rows of a series' windows, and the rows after their last."""
        count = int(source.stops[s] - source.starts[s])
        if isinstance(self.size, int):
            stops = np.arange(self.size, count + 1, self.step, dtype=np.int64)
            if self.option == "window":
                return np.stack([stops - self.size, stops])
            return np.stack([np.zeros_like(stops), stops])
        dates = read_dates(source.labels(s))
        if dates is None or not dates.is_monotonic_increasing:
            raise InputError(
                f"{source.subject(s)} has no dates in time order, which a window of some duration "
                "needs. Make them the index, name them in time=, or give the window in rows."
            )
        try:
            times = _times(dates, self.size)
            starts = np.asarray(times.searchsorted(times - self.size, side="right"), np.int64)
            long_enough = count > 1 and times[-1] + (times[-1] - times[-2]) - self.size >= times[0]
        except (OverflowError, TypeError, ValueError) as error:
            raise InputError(f"window={self.size} cannot be taken from these dates.") from error
        if not long_enough:
            return np.empty((2, 0), np.int64)
        first = int(np.count_nonzero(starts == 0))
        stops = np.arange(max(first, 1), count + 1, self.step, dtype=np.int64)
        return np.stack([np.minimum(starts[stops - 1], stops), stops])

    def too_short(self, source: Source, s: int) -> InputError:
        count = source.stops[s] - source.starts[s]
        needs = f"at least {self.size}" if isinstance(self.size, int) else "more"
        return InputError(
            f"{source.subject(s)} has {count} observations and {self.option}={self.size} needs "
            f"{needs}. Use a shorter window."
        )


def _rows(name: str, value: object) -> int:
    return whole_number(name, value, 1, MAX_OBSERVATIONS)


def _window(window: object) -> int | pd.Timedelta | pd.offsets.BaseOffset:
    if isinstance(window, pd.offsets.BaseOffset):
        if (origin := pd.Timestamp("2000")) - window < origin:
            return window
    elif not isinstance(window, str | timedelta | np.timedelta64):
        return _rows("window", window)
    elif not str(window).strip().isdigit():
        with suppress(ValueError, OverflowError):
            if (duration := pd.Timedelta(window)) > pd.Timedelta(0):
                return duration
    raise InputError(
        'window must be a number of rows, or a positive duration such as "365D" or '
        f"pd.DateOffset(years=5), not {window!r}."
    )


def _times(dates: Labels, window: pd.Timedelta | pd.offsets.BaseOffset) -> Any:
    """A fixed duration runs on through a change of the clocks. Days and months go by the clocks."""
    if isinstance(window, pd.Timedelta | pd.offsets.Tick) or zone_of(dates) is None:
        return as_timestamps(dates)
    # Where the clocks go back, time stands still until they have caught up.
    return pd.DatetimeIndex(np.maximum.accumulate(wall_times(dates).to_numpy()))


def apply(
    cut: Cut,
    procedure: Procedure[Any],
    /,
    *,
    column: Names = None,
    by: Names = None,
    time: Hashable = None,
    correction: str | None = None,
    errors: str = "report",
) -> pd.DataFrame | Column:
    """Here for every window. A row equals what its window gives alone with the same `rng`.

    Parameters
    ----------
    column, by, time
        For the windows of a frame, as in ``df.arboot.unit_root_test``.
    correction : {"fdr", "holm"}, optional
        Add ``pvalue_adjusted``.
    errors : {"report", "raise"}
        What to do with a window that cannot be used.

    Returns
    -------
    DataFrame
        A row for each window, labelled by its last date, after its series if there are several:
        {columns}, ``error`` and ``notes``. Forecasts are a backtest, with a row for each
        ``origin`` and later date, and with ``step`` and ``actual``.
    """
    tabulation, job = Tabulation.of(procedure, correction, errors), procedure.job()
    names = (column, by, time)
    if cut.names is not None:
        merged: list[Any] = [a if b is None else b for a, b in zip(cut.names, names, strict=True)]
        whole = read_frame(cut.data, *merged)
    elif any(name is not None for name in names):
        raise InputError("column=, by= and time= do not apply to one series. Leave them out.")
    else:
        whole = read_series(cut.data)
    windows, owners = cut_windows(whole, cut)
    table = tabulation.rows(windows, job, partial(_what_followed, whole, owners))
    if "actual" in table:
        table.index = table.index.set_names(
            [*table.index.names[:-2], "origin", whole.index.name or "date"]
        )
    return tabulation.finish(table, len(owners))


def cut_windows(whole: Source, cut: Cut) -> tuple[Source, Integers]:
    """The windows, and whose each one is. A series with none has one, empty, for its problem."""
    kinds, problems = whole.kinds(), dict(whole.problems)
    by_kind: dict[int, Integers] = {}
    bounds = [np.empty((2, 0), np.int64)]
    for s, kind in enumerate(kinds.tolist()):
        if s not in problems:
            if kind not in by_kind:
                by_kind[kind] = cut.bounds(whole, s)
            if not by_kind[kind].size:
                problems[s] = cut.too_short(whole, s)
        bounds.append(np.zeros((2, 1), np.int64) if s in problems else by_kind[kind])
    if problems and cut.names is None:
        raise problems[0]
    counts = [pairs.shape[1] for pairs in bounds[1:]]
    check_rows(sum(counts), "The windows", "Use a larger step, or fewer series.")
    owners = np.repeat(np.arange(len(kinds)), counts)
    firsts, stops = np.concatenate(bounds, axis=1)
    lasts = np.where(stops > 0, whole.rows(whole.starts[owners] + stops - 1), -1)
    if cut.names is not None:
        assert isinstance(whole.names, pd.Index)
        names: Labels = with_level(whole.names[owners], whole.index, lasts)
    elif isinstance(cut.size, int):
        names = whole.index[cut.size - 1 :: cut.step]  # a slice keeps the frequency
    else:
        names = whole.index[lasts]

    @cache
    def window_kinds() -> Integers:
        uniform = np.zeros(len(kinds), bool)
        for calendar, series in _dates_of(whole, drop_gaps=False).calendars():
            uniform[series] = calendar.uniform
        missing = np.flatnonzero(np.isnan(whole.values))
        before, through = np.searchsorted(missing, whole.starts[owners] + np.stack([firsts, stops]))
        apart = ~uniform[owners] | (stops - firsts < SHORTEST_UNIFORM_RUN) | (before < through)
        return number_alike(kinds[owners], apart * firsts, apart * stops)

    windows = replace(
        whole,
        starts=whole.starts[owners] + firsts,
        stops=whole.starts[owners] + stops,
        names=names,
        subject=lambda w: (
            f"{whole.subject(owners[w])} in the window to {show(whole.index[lasts[w]])}"
        ),
        kinds=window_kinds,
        problems={int(np.searchsorted(owners, s)): problem for s, problem in problems.items()},
    )
    return windows, owners


def _dates_of(whole: Source, drop_gaps: bool) -> Batch:
    """The whole series, for their calendars: every row, or with `drop_gaps` those with a value."""
    if drop_gaps:
        return Batch(replace(whole, values=np.where(np.isnan(whole.values), np.nan, 0.0)), True)
    return Batch(replace(whole, values=np.broadcast_to(0.0, len(whole.values))), False)


def _what_followed(
    whole: Source, owners: Integers, windows: Batch, steps: int, columns: dict[str, Any]
) -> tuple[Labels, Integers]:
    """The labels that did follow each window, and past its series' end those that would.

    A row that ``missing="drop"`` closes is no step, in what followed as in the window.
    """
    dated, usable = _dates_of(whole, windows.drop_gaps), windows.usable()
    lasts = np.zeros(len(windows), np.int64)  # as places among the values of `dated`
    lasts[usable] = windows.starts[usable] + windows.lengths[usable] - 1
    if not windows.drop_gaps:
        lasts[usable] = windows.in_source(lasts[usable])
    ahead = np.arange(1, steps + 1)
    beyond = lasts[:, None] + ahead - (dated.starts + dated.lengths)[owners, None]
    observed = beyond < 0
    positions = np.zeros_like(beyond)
    positions[observed] = dated.in_source((lasts[:, None] + ahead)[observed])
    actual = np.full(beyond.shape, np.nan)
    actual[observed] = whole.values[positions[observed]]
    actual[np.isinf(actual)] = np.nan
    forecasts = dict(columns)
    columns.clear()
    columns.update(step=np.broadcast_to(ahead, beyond.shape), **forecasts, actual=actual)

    outrun = np.unique(owners[usable[~observed[usable, -1]]])
    ends = dated.select(outrun)
    labels, places = future_labels(ends, steps, {})
    give_cautions(ends)
    firsts = np.zeros(len(whole.starts), np.int64)
    firsts[outrun] = len(whole.index) + places[:, 0]
    places = np.where(observed, whole.rows(positions), firsts[owners, None] + beyond)
    return whole.index.append(labels) if len(labels) else whole.index, places
