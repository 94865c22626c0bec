"""Recognise dates, and sort by them."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bootar._errors import InputError
from bootar._types import Integers, Labels

# Says which of some rows hold no data.
Blank: TypeAlias = Callable[[Integers], NDArray[np.bool_]]

_DATE_TYPES = ("datetime64", "datetime", "date", "period", "timedelta64", "timedelta")
USE_BY = "If it stacks several series, test them with df.arboot and column=, by= and time=."


def show(label: Any) -> str:
    """An index label as a message quotes it."""
    if isinstance(label, pd.Timestamp):
        # Not normalize(): on some dates the clocks skip midnight.
        date, _, time = str(label).partition(" ")
        return date if time.startswith("00:00:00") and "." not in time else str(label)
    return f"label {label}" if isinstance(label, int | np.integer) else str(label)


def plain_labels(labels: Labels) -> Labels:
    """Categories stand for their values, and objects for their own type where they share one."""
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(np.asarray(labels), name=labels.name)
    return labels.infer_objects() if labels.dtype == object else labels


def byte_swapped(dtype: object) -> bool:
    """pandas cannot sort or take from big-endian arrays, which netCDF and FITS files give."""
    return isinstance(dtype, np.dtype) and not dtype.isnative


def native_labels(labels: Labels) -> Labels:
    if not byte_swapped(labels.dtype):
        return labels
    numbers = labels.to_numpy()
    swapped: Labels = pd.Index(numbers.astype(numbers.dtype.newbyteorder()), name=labels.name)
    return swapped


def holds_dates(labels: Labels) -> bool:
    if isinstance(labels, pd.MultiIndex):
        return False
    return labels.dtype.kind in "Mm" or (
        labels.dtype.kind == "O" and pd.api.types.infer_dtype(labels) in _DATE_TYPES
    )


def as_timestamps(dates: Labels) -> Any:
    """Dates of any type as a DatetimeIndex, or a TimedeltaIndex. Periods give their starts.

    Objects with UTC offsets are put in the last one's zone.
    """
    if isinstance(dates, pd.DatetimeIndex | pd.TimedeltaIndex):
        return dates
    if isinstance(dates, pd.PeriodIndex):
        return _starts_of(dates)
    if pd.api.types.infer_dtype(dates).startswith("timedelta"):
        return pd.TimedeltaIndex(dates)
    if dates.dtype != object:
        return pd.DatetimeIndex(dates)
    if (zone := zone_of(dates)) is None:
        return wall_times(dates)
    return pd.to_datetime(dates, utc=True).tz_convert(zone)


def zone_of(dates: Labels) -> Any:
    known = dates.dropna()
    return getattr(known[-1], "tzinfo", None) if len(known) else None


def wall_times(dates: Labels) -> pd.DatetimeIndex:
    """What the local clocks showed, with no zone."""
    if dates.dtype != object:
        times: pd.DatetimeIndex = as_timestamps(dates).tz_localize(None)
        return times
    known = np.asarray(dates.notna())
    local = np.full(len(dates), np.datetime64("NaT", "us"))
    local[known] = [d.replace(tzinfo=None) if isinstance(d, datetime) else d for d in dates[known]]
    return pd.DatetimeIndex(local)


def _starts_of(periods: pd.PeriodIndex) -> pd.DatetimeIndex:
    try:
        return periods.to_timestamp()
    except pd.errors.OutOfBoundsDatetime:  # before pandas 3, it counts in nanoseconds
        seconds: Any = periods.asfreq("s", how="START")
        return pd.DatetimeIndex(seconds.asi8.view("M8[s]"))


def date_ranks(dates: Labels, subject: str) -> Integers:
    """Equal dates share a rank, and a missing one has -1."""
    try:
        return np.asarray(pd.factorize(dates, sort=True)[0], np.int64)
    except TypeError as error:
        raise InputError(
            f"{subject} has dates that cannot be compared. Convert them with "
            "pd.to_datetime(..., utc=True)."
        ) from error


def sort_dates(dates: Labels, blank: Blank, subject: str) -> Integers | None:
    """The rows in time order, less blank ones with no date; None if they already are."""
    if dates.is_monotonic_increasing and dates.is_unique and not dates.hasnans:
        return None
    ranks = date_ranks(dates, subject)
    undated = np.flatnonzero(ranks < 0)
    if len(filled := undated[~blank(undated)]):
        raise InputError(
            f"{subject} has a value with no date in row {filled[0]}. Date it, or drop the row if "
            "it is a total, a heading or a note."
        )
    refuse_repeats(dates.dropna(), subject)
    return np.argsort(ranks)[len(undated) :]


def refuse_repeats(dates: Labels, subject: str) -> None:
    if not dates.is_unique:
        repeated = show(dates[dates.duplicated()][0])
        raise InputError(f"{subject} has repeated dates, the first {repeated}. {USE_BY}")
