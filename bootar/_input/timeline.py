"""Number a series' dates, so that a season can go by the date and not by the row."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bootar._input.clocks import IN_A_DAY, Clock
from bootar._input.grids import Grid, Monthly
from bootar._kernels.spacing import equal_step, months_apart
from bootar._types import Integers, Labels

DAYS = {"day": 1.0, "week": 7.0, "year": 365.25}
_MONTH = DAYS["year"] / 12


class Timeline(NamedTuple):
    """Slots are the dates that a calendar expects, present or absent, by the local clock."""

    slots: Integers | None = None  # of each label, from 0; None if they are the row numbers
    days: float = 0.0  # from one slot to the next, on average; 0 if the labels do not say
    seasons: tuple[tuple[str, float], ...] = ()  # a name of DAYS and its slots, shortest first

    @classmethod
    def plain(cls, labels: Labels) -> Timeline | None:
        """For dates a fixed time or some months apart, far faster than their grid is found."""
        if not isinstance(labels, pd.DatetimeIndex) or labels.tz is not None or len(labels) < 2:
            return None
        dates: Any = labels.array
        ticks, day = dates.asi8, IN_A_DAY[dates.unit]
        if months := months_apart(ticks, day):
            return _evenly(months * _MONTH)
        step = equal_step(ticks)
        return _evenly(step / day) if step > 0 else None

    @classmethod
    def numbered(cls, slots: Integers | None) -> Timeline:
        return cls(_from_first(slots))

    @classmethod
    def even(cls, days: float, slots: Integers | None = None, dated: bool = True) -> Timeline:
        """Slots so many days apart. Durations, which are not `dated`, have no week or year."""
        lengths = {name: round(length / days, 9) for name, length in DAYS.items()}
        names = DAYS if dated else ["day"]
        seasons = tuple((name, lengths[name]) for name in names if lengths[name] >= 2)
        return cls(_from_first(slots), days, seasons)

    @classmethod
    def monthly(cls, months: float, slots: Integers | None = None) -> Timeline:
        return cls.even(months * _MONTH, slots)

    @classmethod
    def weekly(cls, each_week: int, each_day: int = 1, slots: Integers | None = None) -> Timeline:
        """Opening hours: so many slots in each week, and in each day that is open."""
        timeline = cls.even(DAYS["week"] / each_week, slots)
        longer = tuple(season for season in timeline.seasons if season[0] != "day")
        return timeline._replace(seasons=(("day", float(each_day)),) * (each_day > 1) + longer)

    @classmethod
    def on_grid(cls, clock: Clock, grid: Grid, slots: Integers) -> Timeline:
        if isinstance(grid, Monthly):
            dates = len(grid.months.offsets) * len(grid.days)
            return cls.monthly(grid.months.length / dates, slots)
        count = len(grid.offsets)
        if clock.day and count > 1:
            each_day, odd = divmod(count, len(np.unique(grid.offsets // clock.day)))
            return cls.weekly(count, 1 if odd else each_day, slots)
        if clock.day:
            return cls.even(grid.length / clock.day, slots, clock.dated)
        # Periods count weekdays, weeks, months, quarters or years, and say so by their season.
        days = {5: 7 / 5, 52: 7.0, 12: _MONTH, 4: 3 * _MONTH}.get(clock.season, DAYS["year"])
        return cls.even(days * grid.length / count, slots)


_evenly = lru_cache(64)(Timeline.even)


def _from_first(slots: Integers | None) -> Integers | None:
    if slots is None or not np.count_nonzero(np.diff(slots) != 1):
        return None
    numbers: Integers = slots - slots[0]
    return numbers
