"""Choose the clock and the grid that some labels follow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bootar._input import grids
from bootar._input.clocks import IN_A_DAY, Clock
from bootar._input.grids import Cycle, Grid, Monthly
from bootar._kernels.spacing import absent_weekdays, equal_step, months_apart
from bootar._types import Flags, Integers, Labels

# Opening days and hours change, so a pattern is sought in the latest labels. They cover a year if
# they can, to show what a change of the clocks does.
_FEWEST_FITTED, _MOST_FITTED, _DAYS_FITTED = 300, 2**18, 400
_SHORTEST_STRETCH = 15
_LONGEST_STEP, _MOST_DAYS = 2**61, 10**7  # what integers and memory allow


@dataclass(slots=True)
class Pattern:
    clock: Clock
    grid: Grid
    step: int  # the usual one, in ticks
    slots: Integers  # of the latest ticks
    strays: Flags  # those that are off their slots
    breaks: Flags  # between neighbours that are not in neighbouring slots

    @classmethod
    def of(cls, clock: Clock, grid: Grid, step: int, ticks: Integers) -> Pattern:
        slots, strays = grid.locate(ticks)
        return cls(clock, grid, step, slots, strays, slots[1:] - slots[:-1] != 1)

    def faults(self, latest: int) -> int:
        strays, breaks = self.strays[-latest:], self.breaks[1 - latest :]
        return int(np.count_nonzero(strays) + np.count_nonzero(breaks))

    def holds(self) -> bool:
        strays, breaks = np.count_nonzero(self.strays), np.count_nonzero(self.breaks)
        return bool(4 * strays <= len(self.strays) and 2 * breaks < len(self.breaks))

    @property
    def even(self) -> bool:
        return isinstance(self.grid, Cycle) and len(self.grid.offsets) == 1


def plain_spacing(labels: Labels) -> tuple[int, bool] | None:
    """For the dates that files usually give: their season, and whether none is absent.

    It agrees with `find_pattern`, which takes longer than a whole asymptotic test.
    """
    if not isinstance(labels, pd.DatetimeIndex) or labels.tz is not None or len(labels) < 8:
        return None
    dates: Any = labels.array
    ticks, day = dates.asi8, IN_A_DAY[dates.unit]
    if 0 < (step := equal_step(ticks)) < 28 * day:
        return grids.period_of_step(step, day), True
    if step := months_apart(ticks, day):
        return grids.period_of_step(step, season=12), True
    absent = absent_weekdays(ticks, day, grids.LONGEST_HOLIDAY)
    return (5, not absent) if absent == 0 or (absent > 0 and len(ticks) >= 30) else None


def find_pattern(clocks: list[Clock]) -> Pattern | None:
    ticks, day = clocks[0].ticks, clocks[0].day
    count = min(len(ticks), _FEWEST_FITTED)
    if len(ticks) > count:
        start = max(int(ticks[-1]) - _DAYS_FITTED * day, int(ticks[0]))
        count = min(max(count, len(ticks) - int(ticks.searchsorted(start))), _MOST_FITTED)
    pattern = _best(clocks, count)
    for latest in (count // 4, count // 16, count // 64):
        if latest < _SHORTEST_STRETCH:
            break
        faults = latest // 4 if pattern is None else pattern.faults(latest)
        if faults >= max(3, latest // 10):
            newer = _best(clocks, latest)
            if newer is not None and 8 * newer.faults(latest) < faults:
                pattern = newer
    return pattern or _drifting(clocks[0], count)


def find_months(clock: Clock) -> Integers | None:
    """The months of dates that are a month or more apart, on whichever days."""
    if _has_months(clock) and grids.usual_step(clock.ticks) >= 27 * clock.day:
        months = grids.months_of(clock.ticks // clock.day)
        steps = np.diff(months)
        if steps.min() > 0 and np.mean(steps == grids.usual_step(months)) > 0.8:
            return months
    return None


def _best(clocks: list[Clock], count: int) -> Pattern | None:
    """The one with the fewest faults, and of those the first and so the simplest."""
    best, fewest = None, 2 * count
    for clock in clocks:
        ticks = clock.ticks[-count:]
        if len(ticks) < 2 or not 0 < (step := grids.usual_step(ticks)) < _LONGEST_STEP:
            continue
        if clock.universal and best is not None and best.even and step < clock.day:
            fewest += 1  # hours run on when the clocks change, unless the labels show otherwise
        for grid in _grids(clock, ticks, step) if fewest else ():
            pattern = Pattern.of(clock, grid, step, ticks)
            if (faults := pattern.faults(count)) < fewest and pattern.holds():
                best, fewest = pattern, faults
                if _is_settled(pattern, faults):
                    return best
                if not fewest:
                    break
    return best


def _is_settled(pattern: Pattern, faults: int) -> bool:
    """Whether all its faults are absent dates that no other grid would explain."""
    if np.count_nonzero(pattern.strays):
        return False
    if isinstance(pattern.grid, Monthly):  # too few for a month that is skipped in most years
        return 0 < 30 * faults < len(pattern.slots)
    return pattern.step == pattern.clock.day and bool(pattern.grid.closure)  # trading days


def _grids(clock: Clock, ticks: Integers, step: int) -> Iterator[Grid]:
    day = clock.day
    if clock.season in (4, 12):
        yield from grids.by_year(ticks, step, clock.season)
        return
    monthly = step >= 6 * day and _has_months(clock)
    if monthly and step >= 28 * day:
        yield from grids.last_day_monthly(ticks, day)
    weekly = grids.by_week(ticks, day) if clock.dated and step < 7 * day else iter(())
    if step == day and int(ticks[-1]) - int(ticks[0]) >= 1.1 * day * len(ticks):
        yield from weekly  # first, since so many days are absent
    yield grids.fixed_step(ticks, step, day, clock.season)
    yield from weekly
    if monthly:
        yield from grids.by_month(ticks, day)


def _has_months(clock: Clock) -> bool:
    span = int(clock.ticks[-1]) - int(clock.ticks[0])
    return clock.dated and 0 < span < _MOST_DAYS * clock.day


def _drifting(clock: Clock, count: int) -> Pattern | None:
    """A fixed step that now and then comes a little early or late, as a logger's does."""
    ticks = clock.ticks[-count:]
    if len(ticks) < 3 or not 0 < (step := grids.usual_step(ticks)) < 7 * clock.day:
        return None
    steps = np.diff(ticks) / step
    if np.mean(steps == 1) <= 0.5 or np.mean(np.abs(steps - steps.round()) < 0.1) < 0.9:
        return None
    if step >= clock.day and (ticks % clock.day == ticks[0] % clock.day).all():
        return None
    return Pattern.of(clock, grids.evenly(step, ticks[-1], clock.day), step, ticks)
