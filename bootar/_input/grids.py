"""Grids of numbered slots on a line of integer ticks, and the ones that some ticks suggest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from bootar._types import Flags, Integers

# Day 0 is a Thursday, so weekdays are numbered from it.
_FRIDAY, _SATURDAY, _SUNDAY = 1, 2, 3
_WEEKENDS = ([_SATURDAY, _SUNDAY], [_FRIDAY, _SATURDAY], [_SUNDAY], [_FRIDAY])
LONGEST_HOLIDAY = 12  # days from one row to the next, as over the Lunar New Year
_MOST_IN_A_DAY = 96  # a day of finer steps than this is not offered as a season
_MOST_IN_A_MONTH = 4
_LIKELIEST_DAYS = np.array(list(dict.fromkeys([31, 1, 15, 8, 22, *range(1, 31)])))

Roll: TypeAlias = Literal["forward", "backward"]


@dataclass(slots=True)
class Cycle:
    """The same offsets in every cycle. With one offset it is a fixed step."""

    length: int
    offsets: Integers
    period: int = 1
    closure: int = 0  # rows on different dates up to this many days apart have no gap between them

    def at(self, slots: Integers) -> Integers:
        cycles, places = _divide(slots, len(self.offsets))
        ticks: Integers = cycles * self.length + self.offsets[places]
        return ticks

    def locate(self, ticks: Integers) -> tuple[Integers, Flags]:
        """The nearest slots, and which ticks are off theirs."""
        offsets, (cycles, rests) = self.offsets, _divide(ticks, self.length)
        if len(offsets) == 1 and not np.count_nonzero(off := rests != offsets[0]):
            return cycles, off
        around = np.concatenate([offsets[-1:] - self.length, offsets, offsets[:1] + self.length])
        places, off = _nearest(around, rests)
        return cycles * len(offsets) + (places - 1), off


@dataclass(slots=True)
class Monthly:
    """The same days in some months, each moved to an open weekday if there is a `week`.

    Day 31 stands for the last. The third Friday is day 15 rolled forward in a week of Fridays.
    """

    months: Cycle
    days: Integers
    time: int
    day: int
    week: Flags | None = None
    roll: Roll = "forward"
    closure = 0

    @property
    def period(self) -> int:
        return self.months.period * len(self.days)

    def at(self, slots: Integers) -> Integers:
        turns, places = _divide(slots, len(self.days))
        months = self.months.at(turns)
        days = first_days(months) + (self.days[places] - 1)
        if self.days[-1] > 28:
            days = np.minimum(days, first_days(months + 1) - 1)
        return _rolled(days, self.week, self.roll) * self.day + self.time

    def locate(self, ticks: Integers) -> tuple[Integers, Flags]:
        ends = self.months.locate(months_of(ticks[[0, -1]] // self.day))[0]
        first, stop = (ends + np.array([-1, 2])) * len(self.days)
        # In days, since a slot past either end may be more ticks than an integer holds.
        in_days = Monthly(self.months, self.days, 0, 1, self.week, self.roll)
        days, times = _divide(ticks, self.day)
        places, off = _nearest(in_days.at(np.arange(first, stop)), days)
        return first + places, off | (times != self.time)


Grid: TypeAlias = Cycle | Monthly


def months_of(days: Integers) -> Integers:
    return days.view("M8[D]").astype("M8[M]").view(np.int64)


def first_days(months: Integers) -> Integers:
    return months.view("M8[M]").astype("M8[D]").view(np.int64)


def usual_step(ticks: Integers) -> int:
    steps = ticks[1:] - ticks[:-1]
    steps.sort()
    return int(steps[(len(steps) - 1) // 2])


def period_of_step(step: int, day: int = 0, season: int = 0) -> int:
    """`day` and `season` are lengths in ticks, where the ticks have them."""
    if step < day:
        season = day if day <= _MOST_IN_A_DAY * step else 0
    elif day and step == day:
        season = 7 * day
    elif day:
        in_weeks = step % (7 * day) == 0
        season = 364 * day if in_weeks else 0
    return season // step if season and season % step == 0 else 1


def evenly(step: int, phase: int, day: int = 0, season: int = 0) -> Cycle:
    return Cycle(step, np.array([phase % step]), period_of_step(step, day, season))


def fixed_step(ticks: Integers, step: int, day: int = 0, season: int = 0) -> Cycle:
    return evenly(step, _middle(_divide(ticks, step)[1]), day, season)


def by_year(ticks: Integers, step: int, year: int) -> Iterator[Cycle]:
    """For ticks that count months or quarters."""
    yield fixed_step(ticks, step, season=year)
    if ticks[-1] - ticks[0] >= 2 * year:
        offsets = _common(ticks % year)
        yield Cycle(year, offsets, len(offsets))


def by_week(ticks: Integers, day: int) -> Iterator[Cycle]:
    """Open weekdays with the same hours, then weekdays with hours of their own."""
    days, times = _divide(ticks, day)
    times = _common(times)
    several = len(times) > 1
    if several:
        # One night's break is evidence enough. A shorter one must recur.
        overnight = 3 * np.diff(times, append=times[0] + day).max() >= day
        if 2 * len(ticks) < 3 * len(times) or not (overnight or ticks[-1] - ticks[0] >= 2 * day):
            return
        days = np.unique(days)
    weekdays = _open_weekdays(days).nonzero()[0]
    if len(weekdays) == 7 and not several:
        return  # that is a fixed step
    period = len(times) if several else len(weekdays)
    period = period if period <= _MOST_IN_A_DAY else 1
    closure = LONGEST_HOLIDAY if len(weekdays) < 7 else 1
    yield Cycle(7 * day, (weekdays[:, None] * day + times).ravel(), period, closure)
    if several and days[-1] - days[0] >= 14:
        yield Cycle(7 * day, _common(ticks % (7 * day)), period, closure)


def last_day_monthly(ticks: Integers, day: int) -> Iterator[Monthly]:
    """The last tick's day of the month: a quick guess that is nearly always right."""
    months, (last, time) = months_of(ticks // day), divmod(int(ticks[-1]), day)
    start, stop = first_days(months[-1] + np.arange(2)).tolist()
    if (step := usual_step(months)) > 0:
        days = np.array([31 if last + 1 == stop else last - start + 1])
        yield Monthly(evenly(step, months[-1], season=12), days, time, day)


def by_month(ticks: Integers, day: int) -> Iterator[Monthly]:
    days, time = ticks // day, _middle(ticks % day)
    rules: list[tuple[Flags | None, Roll]] = [(None, "forward")]
    seen = np.bincount(days % 7, minlength=7)
    weeks = [4 * seen > 3 * len(days), *(~np.isin(np.arange(7), end) for end in _WEEKENDS)]
    for week in [week for week in weeks if week.any() and 4 * seen[~week].sum() < len(days)][:3]:
        rules += [(week, "backward"), (week, "forward")]
    for open_days, roll in rules:
        chosen, months = _days_of_month(days, open_days, roll)
        if len(months) > 2 and 2 * len(days) >= 5 * len(chosen):
            for cycle in by_year(months, usual_step(months), 12):
                yield Monthly(cycle, chosen, time, day, open_days, roll)


def _days_of_month(days: Integers, week: Flags | None, roll: Roll) -> tuple[Integers, Integers]:
    """The few days of the month that would roll to most of these dates, and their months."""
    nominal = days[:, None] + np.arange(1 if week is None else 7) * (-1 if roll == "forward" else 1)
    rows, columns = np.nonzero(_rolled(nominal, week, roll) == days[:, None])
    nominal = nominal[rows, columns]
    months = months_of(nominal)
    numbers = (nominal - first_days(months) + 1)[:, None]
    ends = (months_of(nominal + 1) > months)[:, None]
    votes = (numbers == _LIKELIEST_DAYS) | (ends & (numbers < _LIKELIEST_DAYS))
    chosen: list[int] = []
    explained, most = np.zeros(len(rows), bool), votes.sum(axis=0).max()
    while len(chosen) < _MOST_IN_A_MONTH and 2 * (counts := votes.sum(axis=0)).max() > most:
        chosen.append(_LIKELIEST_DAYS[counts.argmax()])
        explained |= (agreeing := votes[:, counts.argmax()].copy())
        votes[np.isin(rows, rows[agreeing])] = False
    # A date that a holiday moved still shows that its month has a slot.
    moved = months_of(np.delete(days, rows[explained]))
    return np.sort(chosen), np.union1d(months[explained], moved) if chosen else months


def _open_weekdays(days: Integers) -> Flags:
    """A weekday is closed if it was passed over twice and seldom seen, or is in a usual weekend."""
    seen = np.bincount(days % 7, minlength=7).tolist()
    first, last, most = int(days[0]), int(days[-1]), max(seen)
    week = [4 * seen[d] > most or (last - d) // 7 - (first - d - 1) // 7 < 2 for d in range(7)]
    for weekday in next((end for end in _WEEKENDS if not any(seen[d] for d in end)), []):
        week[weekday] = False
    return np.array(week)


def _rolled(days: Integers, week: Flags | None, roll: Roll) -> Integers:
    if week is None:
        return days
    way = 1 if roll == "forward" else -1
    moves = way * week[(np.arange(7)[:, None] + way * np.arange(7)) % 7].argmax(axis=1)
    rolled: Integers = days + moves[days % 7]
    return rolled


def _divide(numbers: Integers, by: int) -> tuple[Integers, Integers]:
    """Several times as fast as np.divmod or %."""
    quotients = numbers // by
    return quotients, numbers - quotients * by


def _nearest(marks: Integers, ticks: Integers) -> tuple[Integers, Flags]:
    places = (marks[:-1] + (marks[1:] - marks[:-1]) // 2).searchsorted(ticks)
    return places, marks[places] != ticks


def _middle(values: Integers) -> int:
    values.sort()
    return int(values[len(values) // 2])


def _common(values: Integers) -> Integers:
    """Those at least half as common as the commonest."""
    if not np.count_nonzero(values != values[0]):
        return values[:1]
    distinct, counts = np.unique(values, return_counts=True)
    common: Integers = distinct[2 * counts >= counts.max()]
    return common
