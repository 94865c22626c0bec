"""The `period` option, and the seasons that it or the dates offer to each series of a batch."""

from __future__ import annotations

import datetime
import math
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._input.calendar import Calendar
from bootar._input.timeline import Timeline
from bootar._kernels import regarima
from bootar._model.priors import PRIORS
from bootar._options import MAX_OBSERVATIONS
from bootar._types import Floats, Integers, Labels

MOST_SEASONS: int = regarima.LIMITS["seasons"]
_MOST_SLOTS = 2**29
_UNDATED = np.array([[0, -1]], np.int64)  # a series' calendar, and its first slot if it has any
_MONTHS_APART = 27  # days, from which slots are months and a duration can only be near a period


class Period(NamedTuple):
    """One that the user gave."""

    name: int | float | str  # as it was given, in a type that JSON has
    rows: float  # or 0, for a duration
    days: float


# None takes the seasons from the dates, and an empty tuple offers none.
Periods: TypeAlias = tuple[Period, ...] | None


class Offered(NamedTuple):
    name: int | float | str  # "day", "week" or "year", or the period as it was given
    period: float  # in slots
    harmonics: int


def check_periods(given: object) -> Periods:
    if given is None:
        return None
    several = tuple(given) if isinstance(given, (tuple, list)) else (given,)
    if not 1 <= len(several) <= MOST_SEASONS:
        raise InputError(f"period takes one to {MOST_SEASONS} periods, not {given!r}.")
    return tuple(period for period in map(_check_period, several) if period.rows != 1)


def _check_period(given: Any) -> Period:
    if isinstance(given, (str, datetime.timedelta, np.timedelta64)):
        if (days := _days_in(given)) > 0:
            return Period(str(given), 0, days)
    elif isinstance(given, Real) and not isinstance(given, bool):
        rows = float(given)
        if rows == 1 or 2 <= rows <= MAX_OBSERVATIONS:
            return Period(int(rows) if rows.is_integer() else rows, rows, 0)
    raise InputError(
        f"period must be 1 for no season, a number of observations from 2 to {MAX_OBSERVATIONS:,}, "
        f'a duration such as "7D", or a tuple of these; not {given!r}.'
    )


def _days_in(duration: Any) -> float:
    """0 if it is no duration. pandas would take a bare number for nanoseconds."""
    if isinstance(duration, str) and not any(
        letter.isalpha() or letter == ":" for letter in duration
    ):
        return 0
    try:
        return float(pd.Timedelta(duration) / pd.Timedelta(days=1))
    except (OverflowError, ValueError):
        return 0


@lru_cache(256)
def _seasons_on(
    days: float, dated: tuple[tuple[str, float], ...], periods: Periods
) -> tuple[Offered, ...]:
    """For a timeline's days and seasons. Raises ValueError if a duration does not fit them."""
    timeline = Timeline(None, days, dated)
    lengths: dict[float, int | float | str] = {}
    if periods is None:
        lengths = {slots: name for name, slots in timeline.seasons if slots < _MOST_SLOTS}
    for period in periods or ():
        lengths.setdefault(period.rows or _slots_in(period, timeline), period.name)
    return tuple(
        Offered(name, slots, _harmonics(name, slots)) for slots, name in sorted(lengths.items())
    )


def _slots_in(duration: Period, timeline: Timeline) -> float:
    if not timeline.days:
        raise ValueError(
            f"has no regular dates, so period={duration.name!r} cannot be counted in observations. "
            "Give it dates, or give period as a number."
        )
    slots = round(duration.days / timeline.days, 9)
    if duration.days <= 1:  # of opening hours, if it has them
        slots = duration.days * dict(timeline.seasons).get("day", 1 / timeline.days)
    elif timeline.days > _MONTHS_APART and slots > 1 and abs(slots - round(slots)) < 0.1:
        slots = float(round(slots))
    if not 2 <= slots < _MOST_SLOTS:
        raise ValueError(
            f"has {slots:.3g} observations in period={duration.name!r}, and a season needs from 2 "
            f"to {_MOST_SLOTS:,}. Give another period."
        )
    return slots


def _harmonics(name: object, slots: float) -> int:
    yearly = name == "year" or not slots.is_integer()
    most = PRIORS.most_yearly_harmonics if yearly else PRIORS.most_harmonics
    return min(math.floor(slots / 2), most)


def later_slots(labels: Labels, timeline: Timeline, later: Labels) -> Integers:
    """The slots of labels that come after a series' own, which have this timeline.

    Where the two do not make one calendar, they are counted on from its last slot.
    """
    count = len(labels)
    own = np.arange(count) if timeline.slots is None else timeline.slots
    both = Calendar.of(labels.append(later)).timeline
    alike = both.days == timeline.days
    if alike and both.slots is not None and np.array_equal(both.slots[:count], own):
        return both.slots[count:]
    counted: Integers = own[-1] + np.arange(1, len(later) + 1)
    return counted


class Offer:
    """The seasons on offer to a batch. A series that cannot have a period given is refused."""

    def __init__(self, batch: Batch, periods: Periods) -> None:
        self.given = periods is not None
        self._timelines: list[Timeline] = [Timeline()]
        self._seasons: list[tuple[Offered, ...]] = [()]
        self._rows = _UNDATED.repeat(len(batch), axis=0)
        slots, filled = [np.empty(0, np.int64)], 0
        for timeline, series in _timelines(batch):
            try:
                seasons = _seasons_on(timeline.days, timeline.seasons, periods)
            except ValueError as cause:
                for s in series.tolist():
                    batch.refuse(s, str(cause))
                continue
            self._rows[:, 0][series] = len(self._seasons)
            self._timelines.append(timeline)
            self._seasons.append(seasons)
            spans = batch.lengths[series]
            if timeline.slots is not None and 0 <= timeline.slots[-1] < _MOST_SLOTS:
                # A batch of differences has the dates of its series, but for the first.
                self._rows[series, 1] = filled + len(timeline.slots) - batch.lengths[series]
                slots.append(timeline.slots)
                filled += len(timeline.slots)
                spans = np.full(len(series), timeline.slots[-1] + 1)
            if self.given and seasons:
                _refuse_short(batch, series[spans <= 2 * seasons[-1].period], seasons[-1])
        self._slots = slots[-1] if len(slots) <= 2 else np.concatenate(slots)
        self.kernel = self._kernel_for(self._rows)

    def _kernel_for(self, rows: Integers) -> regarima.Seasons:
        return regarima.Seasons(rows, self._slots, *_tables(tuple(self._seasons)))

    def kernel_of(self, series: Integers | slice) -> regarima.Seasons:
        """For a kernel whose rows are these series."""
        if isinstance(series, slice) and series == slice(None):
            return self.kernel
        return self._kernel_for(self._rows[series])

    @property
    def calendars(self) -> Integers:
        """A number for each series. Those that share one are offered the same seasons."""
        return self._rows[:, 0]

    def seasons(self, s: int) -> tuple[Offered, ...]:
        return self._seasons[self._rows.item(s, 0)]

    def timeline(self, s: int) -> Timeline:
        timeline = self._timelines[self._rows.item(s, 0)]
        return timeline if self._rows[s, 1] >= 0 else timeline._replace(slots=None)


@lru_cache(16)
def _tables(calendars: tuple[tuple[Offered, ...], ...]) -> tuple[Floats, Integers]:
    """The periods and harmonics, with a row for each calendar."""
    periods = np.zeros((len(calendars), MOST_SEASONS))
    harmonics = np.zeros(periods.shape, np.int64)
    for row, seasons in enumerate(calendars):
        for k, season in enumerate(seasons):
            periods[row, k], harmonics[row, k] = season.period, season.harmonics
    return periods, harmonics


def require_seasons(batch: Batch, offer: Offer) -> None:
    """Refuse the series that span too few cycles of any season to take one out."""
    for s in batch.usable().tolist():
        seasons, slots = offer.seasons(s), offer.timeline(s).slots
        span = batch.lengths[s] if slots is None else slots[-1] + 1
        if not seasons or span < PRIORS.least_cycles * seasons[0].period:
            batch.refuse(
                s,
                "has no season that its labels show: that takes dates, and two seasons of data. "
                "Give period=, the number of observations in a season.",
            )
    if batch.positions is not None:
        lost = [s for s in batch.out_of_step().tolist() if offer.timeline(s).slots is None]
        batch.caution(
            np.array(lost, np.int64),
            "{} had missing values dropped from inside it, and no dates to go by, which puts its "
            "seasons out of step. Fill them instead.",
        )


def recorded(periods: Periods, batch: Batch) -> object:
    """What a result says that its `period` was."""
    if periods is None:
        return int(batch.periods().max())
    names = tuple(period.name for period in periods) or (1,)
    return names[0] if len(names) == 1 else names


def _refuse_short(batch: Batch, series: Integers, season: Offered) -> None:
    for s in series.tolist():
        batch.refuse(
            s,
            f"is too short: it has {batch.lengths[s]} observations and period={season.name!r} "
            f"needs at least {math.floor(2 * season.period) + 1}. Give it more data, or pass "
            "period=1 for no season.",
        )


def _timelines(batch: Batch) -> list[tuple[Timeline, Integers]]:
    """Each timeline, with the usable series that have it."""
    timelines = []
    for calendar, series in batch.calendars():
        if calendar.goes_by_rows and batch.positions is None:
            timelines.append((calendar.timeline, series))
            continue
        alike: dict[object, list[int]] = {}
        for s in series[batch.lengths[series] > 0].tolist():
            alike.setdefault(_labels_key(batch, calendar, s), []).append(s)
        for key, members in alike.items():
            timeline = calendar.timeline
            if key is not None:
                timeline = Calendar.of(batch.index(members[0])).timeline
            timelines.append((timeline, np.array(members)))
    return timelines


def _labels_key(batch: Batch, calendar: Calendar, s: int) -> object:
    """Equal for series of one calendar with the same labels; None if the calendar's will do."""
    if not calendar.uniform:
        return None
    start, length = batch.starts.item(s), batch.lengths.item(s)
    rows = batch.source.rows(batch.in_source(np.arange(start, start + length)))
    if calendar.goes_by_rows and rows[-1] - rows[0] + 1 == length:
        return None
    return rows.tobytes()
