"""What a series' labels say about time: what comes next, the season, and which dates are absent."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bootar._errors import InputError
from bootar._input.clocks import clocks_of, localize
from bootar._input.date_text import DAY
from bootar._input.dates import holds_dates, plain_labels
from bootar._input.grids import Cycle, Monthly, first_days, months_of
from bootar._input.patterns import Pattern, find_months, find_pattern, plain_spacing
from bootar._input.timeline import Timeline
from bootar._input.years import LIKELY_YEARS
from bootar._kernels.spacing import equal_step
from bootar._types import Flags, Integers, Labels

SHORTEST_UNIFORM_RUN = 8
_MOST_ABSENT = 400  # a longer run is given as its first and last
_MOST_SKIPPED = 10**6  # numbers further apart do not count anything
_ROWS_AT_ONCE = 2**18
_SPARE = 10  # labels beyond those asked for, from which pandas can tell their frequency
_SKIPPED_BY_CLOCKS = 3600  # the most slots that a change of the clocks may leave out


class Calendar:
    """This base is the calendar of labels that say nothing."""

    period = 1  # observations in a season
    uniform = False  # any SHORTEST_UNIFORM_RUN labels in a row have this calendar, and no gap
    complete = False  # the labels are dates that skip none of their pattern, not even a holiday
    uneven = False  # the labels are dates, but cannot be continued
    gaps: Integers = np.empty(0, np.int64)  # the rows that come just after absent dates

    def __init__(self, labels: Labels) -> None:
        self._labels = labels

    @classmethod
    def of(cls, labels: Labels) -> Calendar:
        """For labels in time order."""
        if isinstance(labels, pd.RangeIndex):
            return _Numbers(labels)
        if isinstance(labels, pd.DatetimeIndex) and labels.freq and labels.freq.n > 0:
            return _Frequency(labels)
        if plain := plain_spacing(labels):
            return _Plain(labels, *plain)
        return cls.inferred(labels)

    @staticmethod
    def inferred(labels: Labels) -> Calendar:
        """The same, from the labels alone and with no short cut."""
        if isinstance(labels, pd.MultiIndex) or len(labels) < 2:
            return Calendar(labels)
        labels = plain_labels(labels)
        if clocks := list(clocks_of(labels)):
            if pattern := find_pattern(clocks):
                return _Patterned(labels, pattern)
            if clocks[0].rows is None and (months := find_months(clocks[0])) is not None:
                return _Months(labels, months)
        if labels.dtype.kind in "fiu" and not clocks:
            return _Numbers(labels)
        calendar = Calendar(labels)
        calendar.uneven = bool(clocks) or holds_dates(labels)
        return calendar

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline()

    @property
    def goes_by_rows(self) -> bool:
        """Whether its timeline also serves any other labels that share this calendar."""
        zone = getattr(self._labels, "tz", None)
        return self.uniform and zone is None and self.timeline.slots is None

    def absent(self, row: int) -> Labels:
        """The dates absent just before one of the `gaps`."""
        return self._labels[:0]

    def following(self, row: int, steps: int) -> Labels | None:
        """The labels after that row's; None if there are only row numbers to give."""
        try:
            labels = self._following(row, steps)
        except (OverflowError, ValueError, NotImplementedError) as error:
            raise InputError(
                f"{steps:,} steps run past the last date that pandas can hold. Ask for fewer, "
                "or use a PeriodIndex."
            ) from error
        return None if labels is None else labels.rename(self._labels.name)

    def _following(self, row: int, steps: int) -> Labels | None:
        return None

    def spelled_dates(self) -> NDArray[np.datetime64] | None:
        """The dates that labels such as "2009Q4" or 200912 stand for, if they all do."""
        return None


class _Plain(Calendar):
    """A common spacing with no gaps. Only a forecast needs its grid."""

    def __init__(self, labels: Labels, period: int, uniform: bool) -> None:
        self._labels, self.period, self.uniform = labels, period, uniform
        self.complete = uniform

    @cached_property
    def _inferred(self) -> Calendar:
        return Calendar.inferred(self._labels)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.plain(self._labels) or self._inferred.timeline

    def _following(self, row: int, steps: int) -> Labels | None:
        return self._inferred._following(row, steps)


class _Frequency(Calendar):
    """Dates that carry a pandas offset, which may know holidays too."""

    uniform = complete = True

    def __init__(self, labels: pd.DatetimeIndex) -> None:
        self._labels = self._dates = labels
        self.period = _period_of(labels.freq)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.plain(self._labels) or Calendar.inferred(self._labels).timeline

    @property
    def goes_by_rows(self) -> bool:
        return super().goes_by_rows and not getattr(self._dates.freq, "holidays", ())

    def _following(self, row: int, steps: int) -> Labels:
        last, frequency, zone = self._dates[row], self._dates.freq, self._dates.tz
        if isinstance(frequency, pd.offsets.Tick) and not isinstance(frequency, pd.offsets.Day):
            zone = None  # hours run on when the clocks change; days keep their local time
        start, count = (last.tz_localize(None), steps + _SPARE) if zone else (last, steps)
        dates = pd.date_range(start, periods=count + 1, freq=frequency, unit=last.unit)[1:]
        if len(dates) < count or dates[-1] <= start:
            raise OverflowError
        return _with_frequency(localize(dates, zone))[:steps] if zone else dates


def _with_frequency(labels: Labels) -> Labels:
    if isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex):
        return type(labels)(labels, freq="infer")
    return labels


@lru_cache(256)
def _period_of(frequency: Any) -> int:
    try:
        dates = pd.date_range("1970", periods=100, freq=frequency)
    except (OverflowError, ValueError):  # steps of years
        return 1
    return Calendar.inferred(dates).period


class _Patterned(Calendar):
    def __init__(self, labels: Labels, pattern: Pattern) -> None:
        self._labels, self._pattern = labels, pattern
        self._clock, self._grid = clock, grid = pattern.clock, pattern.grid
        self.period, ticks = grid.period, clock.ticks
        if len(pattern.slots) == len(ticks):
            exact = not pattern.faults(len(ticks))
            after = [] if exact else [self._gaps_among(ticks, pattern.slots)]
        else:
            exact, after = True, []
            for start in range(0, len(ticks) - 1, _ROWS_AT_ONCE):
                part = Pattern.of(clock, grid, 0, some := ticks[start : start + _ROWS_AT_ONCE + 1])
                if part.faults(len(some)):
                    exact = False
                    after.append(start + self._gaps_among(some, part.slots))
        if any(map(len, after)):
            places = np.concatenate(after)
            places = places[~self._yearly_holidays(places)]
            self.gaps = places if clock.rows is None else clock.rows[places]
        self.complete = exact and clock.rows is None
        self.uniform = self.complete and self._shows_in_any_run()

    @cached_property
    def timeline(self) -> Timeline:
        clock, ticks = self._clock, self._clock.ticks
        if clock.universal and self._pattern.step < clock.day:
            local = next(clocks_of(plain_labels(self._labels)))
            ticks = local.ticks if len(local.ticks) == len(ticks) else ticks
        slots = self._grid.locate(ticks)[0]
        if clock.rows is not None:
            slots = _fill_slots(slots, clock.rows, len(self._labels))
        return Timeline.on_grid(clock, self._grid, slots)

    def _gaps_among(self, ticks: Integers, slots: Integers) -> Integers:
        before = (slots[1:] - slots[:-1] > 1).nonzero()[0]
        earlier, later = ticks[before], ticks[before + 1]
        wide = (later - earlier).view(np.uint64) > self._pattern.step * 3 // 2
        if self._grid.closure:
            days = later // self._clock.day - earlier // self._clock.day
            wide &= (days == 0) | (days > self._grid.closure)
        places: Integers = before[wide] + 1
        return places

    def _yearly_holidays(self, places: Integers) -> Flags:
        """Breaks of a day or two that start on the same date nearly every year."""
        ticks, day = self._clock.ticks, self._clock.day
        if not (self._clock.dated and self._pattern.step <= day):
            return np.zeros(len(places), bool)
        first = ticks[places - 1] // day + 1
        months = months_of(first)
        dates = 31 * (months % 12) + first - first_days(months)
        brief = np.isin(ticks[places] // day - first, (1, 2))
        years = (int(ticks[-1]) - int(ticks[0])) / (365 * day)
        holidays: Flags = np.bincount(dates, brief)[dates] >= max(2, 0.75 * int(years))
        return brief & holidays

    def _shows_in_any_run(self) -> bool:
        grid, day, labels = self._grid, self._clock.day, self._labels
        if not holds_dates(labels):  # a few labels of text may be read in another way
            return False
        if isinstance(grid, Monthly):
            plain = grid.week is None and len(grid.days) == len(grid.months.offsets) == 1
            return plain and not 28 <= grid.days[0] < 31
        if self._pattern.even:
            return not day or (grid.length < 28 * day and getattr(labels, "tz", None) is None)
        return bool(day) and not self._clock.universal and _monday_to_friday(grid, day)

    def spelled_dates(self) -> NDArray[np.datetime64] | None:
        if self._clock.rows is not None or holds_dates(self._labels):
            return None
        return (self._clock.ticks * (DAY // self._clock.day)).view("M8[us]")

    def _place(self, row: int) -> int | None:
        if (rows := self._clock.rows) is None:
            return row
        place = int(rows.searchsorted(row))
        return place if place < len(rows) and rows[place] == row else None

    def absent(self, row: int) -> Labels:
        place = self._place(row) or 1
        before, after = self._grid.locate(self._clock.ticks[place - 1 : place + 1])[0].tolist()
        return self._clock.labels(self._grid.at(_between(before, after)))

    def _following(self, row: int, steps: int) -> Labels | None:
        if (place := self._place(row)) is None:
            return None
        tick = self._clock.ticks[place : place + 1]
        slot = self._grid.locate(tick)[0]
        # A label just before a slot was moved from it. One that is further off is an extra.
        first = int(slot[0]) + (2 * int((self._grid.at(slot) - tick)[0]) < self._pattern.step)
        for spare in (_SPARE, _SKIPPED_BY_CLOCKS):
            ticks = self._grid.at(first + np.arange(steps + spare, dtype=np.int64))
            ticks = ticks[np.logical_and.accumulate(ticks >= tick)]  # less any that overflowed
            rises = np.diff(np.maximum.accumulate(np.r_[tick, ticks])) != 0
            if len(labels := self._clock.labels(ticks[rises])) >= steps:
                return _with_frequency(labels)[:steps]
        raise OverflowError


def _fill_slots(slots: Integers, rows: Integers, count: int) -> Integers:
    """A row whose label was not read is counted on from the nearest earlier one that was."""
    every = np.arange(count)
    known = np.maximum(rows.searchsorted(every, "right") - 1, 0)
    filled: Integers = slots[known] + every - rows[known]
    return filled


def _monday_to_friday(grid: Cycle, day: int) -> bool:
    return len(grid.offsets) == 5 and (grid.offsets // day).tolist() == [0, 1, 4, 5, 6]


class _Months(Calendar):
    """A date in each month, on days that follow no rule: a season and gaps, but no future."""

    uneven = True

    def __init__(self, labels: Labels, months: Integers) -> None:
        self._labels = labels
        self._months = Calendar.of(pd.PeriodIndex.from_ordinals(months, freq="M"))
        self.period, self.gaps = self._months.period, self._months.gaps

    @cached_property
    def timeline(self) -> Timeline:
        return self._months.timeline

    def absent(self, row: int) -> Labels:
        return self._months.absent(row)


class _Numbers(Calendar):
    """Counted on by their usual step. Only years have a season or gaps."""

    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self._step: Any = 0
        if isinstance(labels, pd.RangeIndex):
            self._step, self.uniform = labels.step, True
            return
        if labels.dtype == np.int64 and (equal := equal_step(labels.to_numpy())):
            self._step, self.uniform = equal, True
            return
        whole, skipped = labels.dtype.kind != "f", max(len(labels) - _ROWS_AT_ONCE, 0)
        rows = skipped + np.flatnonzero(labels[skipped:].notna())
        numbers = labels[rows].to_numpy(np.int64 if whole else np.float64)
        if len(numbers) < 2 or not np.isfinite(numbers).all():
            return
        with np.errstate(all="ignore"):
            steps = np.diff(numbers)
            step, tolerance = np.partition(steps, len(steps) // 2)[len(steps) // 2].item(), 1e-6
            if years := LIKELY_YEARS.holds(numbers):
                for period in (2, 4, 12):  # fractions of a year are often rounded
                    if abs(step * period - 1) < 0.1 and np.ptp(steps[steps < 1.5 * step]) < 0.011:
                        self.period, step, tolerance = period, 1 / period, 0.1
            usual = np.abs(steps / step - 1) < tolerance
        if usual.mean() > 0.5:
            self._step = step
            if years and steps.min() > 0:
                self.gaps = rows[1:][steps > 1.5 * step]

    @cached_property
    def timeline(self) -> Timeline:
        slots = None
        if self._step and not (self.uniform or self._labels.hasnans):
            numbers = self._labels.to_numpy(np.float64)
            steps = np.rint(np.diff(numbers) / self._step)
            if steps.min() >= 1 and steps.max() < _MOST_SKIPPED:
                slots = np.append(0, steps.cumsum()).astype(np.int64)
        if self.period > 1:
            return Timeline.monthly(12 / self.period, slots)
        return Timeline.numbered(slots)

    def absent(self, row: int) -> Labels:
        before = self._labels[:row].dropna()[-1]
        count = round((self._labels[row] - before) / self._step)
        years: Labels = pd.Index(before + self._step * _between(0, count))
        return years

    def _following(self, row: int, steps: int) -> Labels | None:
        if not self._step or pd.isna(last := self._labels[row]):
            return None
        if self._labels.dtype.kind == "f":
            last, limit = float(last), np.inf
        else:
            last, limit = int(last), 2**63
        if not max(abs(last), abs(last + self._step * steps)) < limit:
            return None
        return pd.Index(last + self._step * np.arange(1, steps + 1, dtype=np.int64))


def _between(before: int, after: int) -> Integers:
    if after - before - 1 > _MOST_ABSENT:
        return np.array([before + 1, after - 1], np.int64)
    return np.arange(before + 1, after, dtype=np.int64)
