"""Turn labels of any type into integer ticks, and ticks back into such labels."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bootar._input import date_text
from bootar._input.dates import as_timestamps, holds_dates, wall_times, zone_of
from bootar._input.grids import first_days, months_of
from bootar._input.years import CODED_YEARS
from bootar._types import Integers, Labels

IN_A_DAY = {"D": 1, "h": 24, "min": 1440, "s": 86_400}
IN_A_DAY |= {"ms": 86_400 * 10**3, "us": 86_400 * 10**6, "ns": 86_400 * 10**9}
_IN_A_SEASON = {"Q": 4, "M": 12, "W": 52, "B": 5}
_SPREADSHEET_EPOCH = 25_569  # its number for 1970-01-01
_TEXTS_READ = 100_000  # the latest; each takes microseconds


@dataclass(slots=True)
class Clock:
    ticks: Integers
    labels: Callable[[Integers], Labels]
    day: int = 0  # its length in ticks, if they are days or finer
    season: int = 0  # and otherwise a season's
    dated: bool = True  # durations have days, but no weeks or months
    universal: bool = False  # it runs on through changes of the local clocks
    rows: Integers | None = None  # of the ticks, if some labels have none


def clocks_of(labels: Labels) -> Iterator[Clock]:
    """The ways to count these labels as time, the likelier first; none if they are not dates."""
    if not holds_dates(labels):
        yield from _of_codes(labels) if labels.dtype.kind in "fiu" else _of_text(labels)
    elif labels.hasnans:
        rows = np.flatnonzero(labels.notna())
        yield from (replace(clock, rows=rows) for clock in clocks_of(labels[rows]))
    elif isinstance(labels, pd.PeriodIndex):
        yield _of_periods(labels)
    elif isinstance(labels, pd.DatetimeIndex):
        yield from _of_dates(labels)
    elif isinstance(labels, pd.TimedeltaIndex):
        kind = labels.to_numpy().dtype
        ticks = labels.to_numpy().view(np.int64)
        yield Clock(ticks, lambda t: pd.Index(t.view(kind)), IN_A_DAY[labels.unit], dated=False)
    elif len(labels):
        yield from _of_objects(labels)


def localize(wall: pd.DatetimeIndex, zone: Any) -> pd.DatetimeIndex:
    """A time that the clocks skip moves forward, and one that they repeat is its first."""
    if zone is None:
        return wall
    first = np.ones(len(wall), bool)
    dates = wall.tz_localize(zone, ambiguous=first, nonexistent="shift_forward")
    # Where a zone crossed the date line, a whole day is skipped.
    return dates[dates.tz_localize(None) - wall < pd.Timedelta(hours=12)].unique()


def _of_dates(dates: Any) -> Iterator[Clock]:
    zone, unit = dates.tz, dates.unit

    def naive(ticks: Integers) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(ticks.view(f"M8[{unit}]"))

    def universal(ticks: Integers) -> Labels:
        return naive(ticks).tz_localize("UTC").tz_convert(zone)

    wall = dates if zone is None else dates.array.tz_localize(None)
    yield Clock(wall.asi8, lambda ticks: localize(naive(ticks), zone), IN_A_DAY[unit])
    if zone is not None:
        yield Clock(dates.asi8, universal, IN_A_DAY[unit], universal=True)


def _of_periods(periods: Any) -> Clock:
    def labels(ticks: Integers) -> Labels:
        return pd.PeriodIndex(pd.arrays.PeriodArray(ticks, dtype=periods.dtype))

    code = periods.freqstr.lstrip("0123456789").partition("-")[0]
    return Clock(periods.asi8, labels, IN_A_DAY.get(code, 0), _IN_A_SEASON.get(code, 0))


def _of_objects(labels: Labels) -> Iterator[Clock]:
    """Python's dates and Arrow's, which may have several UTC offsets."""
    try:
        dates = [as_timestamps(labels)]
        if labels.dtype == object and (zone := zone_of(labels)) is not None:
            dates.insert(0, localize(wall_times(labels), zone))
    except (OverflowError, TypeError, ValueError):
        return
    for index in dates:
        if len(index) == len(labels):
            yield from clocks_of(index)


def _of_text(labels: Labels, convert: Callable[[str], Any] = str) -> Iterator[Clock]:
    skipped = max(len(labels) - _TEXTS_READ, 0)
    for reading in date_text.readings(labels[skipped:]):

        def write(ticks: Integers, reading: date_text.Reading = reading) -> Labels:
            texts: Labels = pd.Index([convert(reading.write(tick)) for tick in ticks.tolist()])
            return texts

        whole = len(reading.rows) == len(labels)
        if len(reading.ticks) and (np.diff(reading.instants) > 0).all():
            rows = None if whole else skipped + reading.rows
            yield Clock(reading.ticks, write, date_text.DAY, rows=rows)
            if (reading.ticks != reading.instants).any():
                yield Clock(reading.instants, write, date_text.DAY, universal=True, rows=rows)


def _of_codes(labels: Labels) -> Iterator[Clock]:
    """Numbers that spell dates: 20094, 200912, 20091231, 2009.12, and a spreadsheet's months."""
    if not pd.isna(first := labels[0]) and first < CODED_YEARS.first:
        return
    skipped = max(len(labels) - _TEXTS_READ, 0)
    numbers = labels[skipped:].to_numpy(np.float64, na_value=np.nan)
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return
    low, high = known.min(), known.max()
    if 10_000 < low < high < 80_000 and len(known) == len(labels) and (np.diff(known) > 27).all():
        days = known.astype(np.int64) - _SPREADSHEET_EPOCH
        if any((first_days(months_of(days + end)) == days + end).all() for end in (0, 1)):
            yield Clock(days, lambda t: pd.Index(t + _SPREADSHEET_EPOCH).astype(labels.dtype), 1)
    earliest, latest = CODED_YEARS
    scale = next((s for s in (1, 10, 100, 10_000) if earliest * s < low <= high < latest * s), 0)
    places = 2 if scale == 1 else 0
    counting = scale < 10_000 and high - low == len(known) - 1 and len(known) > 12
    if not scale or counting or np.abs(known.round(places) - known).max() > 1e-6:
        return
    if scale == 1 and not ((known % 1 > 0) & (known % 1 < 0.125)).all():
        return
    texts = pd.Index([f"{number:.{places}f}" for number in numbers.tolist()])
    rows = skipped + np.flatnonzero(~np.isnan(numbers))
    for clock in _of_text(texts, float if labels.dtype.kind == "f" else int):
        if len(clock.ticks) == len(rows):
            yield replace(clock, rows=None if len(rows) == len(labels) else rows)
