"""Checked series, held as slices of one array. One series is a batch of one."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bootar._errors import BootarWarning, DegenerateSeriesError, InputError
from bootar._input.calendar import SHORTEST_UNIFORM_RUN, Calendar
from bootar._input.dates import show
from bootar._input.misreadings import describe_total, total_row
from bootar._input.numbers import explain
from bootar._options import MAX_OBSERVATIONS, MAX_OUTPUT
from bootar._types import Flags, Floats, Integers, Labels

MAX_ROWS = MAX_OUTPUT // 10  # a table's row, with its labels, takes the room of ten numbers
_FEWEST_SEASONS = 3
_TEXTS_JUDGED = 200_000  # in all, to advise on text that is not a number


def subject_for(name: object) -> str:
    """How messages refer to a series."""
    if isinstance(name, np.generic):
        name = name.item()
    if isinstance(name, tuple):
        return f"Series ({', '.join(map(str, name))})"
    return "The series" if name is None else f"Series {name!r}"


def check_length(length: int, subject: str) -> None:
    if length > MAX_OBSERVATIONS:
        raise InputError(
            f"{subject} has {length:,} observations, past the limit of {MAX_OBSERVATIONS:,}. "
            "Use a part of it, or a lower frequency."
        )


def check_rows(count: int, what: str, remedy: str) -> None:
    """Call it before the work whose output would have this many rows."""
    if count > MAX_ROWS:
        raise InputError(
            f"{what} would fill {count:,} rows, past the limit of {MAX_ROWS:,}. {remedy}"
        )


def degenerate(subject: str, values: Floats | None = None) -> DegenerateSeriesError:
    if values is not None and values.min() == values.max():
        return DegenerateSeriesError(
            f"{subject} is constant, so there is nothing to resample. Leave it out."
        )
    return DegenerateSeriesError(
        f"{subject} has no random part that the regression can use: it is an exact line, exactly "
        "periodic or constant nearly throughout, or its innovations are lost in rounding. Leave "
        "it out; if it grows by many orders of magnitude, take logarithms."
    )


@dataclass(slots=True)
class Source:
    """Series in time order, before missing values are removed, and where each value came from.

    Series `s` is at positions ``starts[s]`` to ``stops[s]`` of `values`. A position's row of
    `index` is the position modulo its length, so that the columns of a frame share one.
    """

    values: Floats
    starts: Integers
    stops: Integers
    index: Labels
    names: Labels | Sequence[Hashable]
    subject: Callable[[int], str]  # of a series
    label: Callable[[int], Any]  # of a position, as a message should quote it
    originals: Callable[[slice], Any]  # the values at some positions of a series, as given
    kinds: Callable[[], Integers]  # series of one kind have the same calendar
    problems: Mapping[int, InputError] = field(default_factory=dict)
    # For each row of `index`, a number that rises with the date and agrees across series.
    ranks: Integers | None = None

    def rows(self, positions: Integers) -> Integers:
        return positions % max(len(self.index), 1)

    def labels(self, s: int) -> Labels:
        """Those of its missing values too."""
        start, rows = self.starts.item(s), len(self.index)
        first, count = start % max(rows, 1), self.stops.item(s) - start
        return self.index if count == rows else self.index[first : first + count]


class Caution(NamedTuple):
    """A warning for the layout to give. "{}" in the message stands for the series."""

    series: Integers
    message: str
    category: type[BootarWarning]


class _CalendarKinds(NamedTuple):
    numbers: Integers  # equal for series with one calendar
    apart: Flags  # which series lost rows, and so cannot have the calendar of all their labels
    calendars: dict[int, Calendar]  # theirs, by number, once they are inferred


class Batch:
    """Series `s` is ``values[starts[s]:][:lengths[s]]``, unless it is among the `problems`."""

    def __init__(self, source: Source, drop_gaps: bool) -> None:
        self.source, self.subject, self.drop_gaps = source, source.subject, drop_gaps
        self.problems = dict(source.problems)
        self.cautions: list[Caution] = []
        self.values = source.values
        self.positions: Integers | None = None  # of the values in the source, if any were missing
        self._source_calendars: dict[int, Calendar] = {}
        self._kinds: _CalendarKinds | None = None
        # calendars(), and how many series had been refused when it was asked.
        self._grouped: tuple[int, list[tuple[Calendar, Integers]]] | None = None
        starts, stops = source.starts, source.stops
        if not np.isfinite(source.values).all():
            starts, stops = self._screen(source, drop_gaps)
        self.starts, self.lengths = starts, stops - starts
        if len(self.values) > MAX_OBSERVATIONS:
            longest = int(self.lengths.argmax())
            check_length(self.lengths[longest], self.subject(longest))

    def _screen(self, source: Source, drop_gaps: bool) -> tuple[Integers, Integers]:
        self.positions = positions = np.flatnonzero(~np.isnan(source.values))
        self.values = source.values[positions]
        starts, stops = np.searchsorted(positions, [source.starts, source.stops])
        unusable = _first_within(np.flatnonzero(np.isinf(self.values)), starts, stops)
        for s, at in unusable:
            position, reach = int(positions[at]), max(_TEXTS_JUDGED // len(unusable), 50)
            first = max(position - reach, source.starts[s])
            column = source.originals(slice(first, min(position + reach, source.stops[s])))
            self.refuse(s, explain(column, position - first, show(source.label(position))))
        if not drop_gaps:
            for s, at in _first_within(np.flatnonzero(np.diff(positions) > 1), starts, stops - 1):
                self.refuse(
                    s,
                    f"has a missing value inside it, at {show(source.label(positions[at] + 1))}. "
                    'Fill it, or pass missing="drop" to close the gaps.',
                )
        return starts, stops

    def __len__(self) -> int:
        return len(self.starts)

    def series(self, s: int) -> Floats:
        return self.values[self.starts[s] : self.starts[s] + self.lengths[s]]

    def name(self, s: int) -> str | None:
        name = self.source.names[s]
        return None if name is None else str(name)

    def in_source(self, places: Integers) -> Integers:
        """The source's positions of these places in `values`."""
        return places if self.positions is None else self.positions[places]

    def index(self, s: int) -> Labels:
        """The labels of its values."""
        labels = self.source.labels(s)
        if len(labels) == self.lengths[s]:
            return labels
        rows = self._rows_used(s)
        if rows[-1] - rows[0] + 1 == len(rows):
            return labels[rows[0] : rows[-1] + 1]  # a slice keeps the frequency
        return labels.take(rows)

    def _rows_used(self, s: int) -> Integers:
        places = self.starts[s] + np.arange(self.lengths[s])
        rows: Integers = self.in_source(places) - self.source.starts[s]
        return rows

    def calendars(self) -> list[tuple[Calendar, Integers]]:
        """The calendars of the rows that are used, each with the usable series that have it.

        `calendar_rows` says where a series' values are in its calendar.
        """
        if self._grouped is not None and self._grouped[0] == len(self.problems):
            return self._grouped[1]
        usable, kinds = self.usable(), self._calendar_kinds()
        if len(usable) <= 1:
            groups = [usable] if len(usable) else []
        else:
            usable = usable[np.argsort(kinds.numbers[usable], kind="stable")]
            groups = np.split(usable, np.flatnonzero(np.diff(kinds.numbers[usable])) + 1)
        calendars = [(self._calendar_of(series.item(0)), series) for series in groups]
        self._grouped = len(self.problems), calendars
        return calendars

    def calendar_rows(self, series: Integers, places: Integers) -> Integers:
        """The rows of their calendars that hold these places among these series' values."""
        in_source = self.in_source(self.starts[series] + places) - self.source.starts[series]
        return np.where(self._calendar_kinds().apart[series], places, in_source)

    def _calendar_of(self, s: int) -> Calendar:
        kinds = self._calendar_kinds()
        if not kinds.apart[s]:
            return self._source_calendar(s)
        if (kind := kinds.numbers.item(s)) not in kinds.calendars:
            kinds.calendars[kind] = Calendar.of(self.index(s))
        return kinds.calendars[kind]

    def _source_calendar(self, s: int) -> Calendar:
        """That of all its labels, with a value or not."""
        if (kind := self.source.kinds().item(s)) not in self._source_calendars:
            self._source_calendars[kind] = Calendar.of(self.source.labels(s))
        return self._source_calendars[kind]

    def _calendar_kinds(self) -> _CalendarKinds:
        if self._kinds is None:
            self._kinds = self._group_by_rows()
        return self._kinds

    def _group_by_rows(self) -> _CalendarKinds:
        """Inferring a calendar is slow, so series with the same labels share one."""
        source, numbers = self.source, self.source.kinds()
        apart = self.lengths != source.stops - source.starts
        if isinstance(source.index, pd.RangeIndex):  # row numbers run on, whatever is missing
            apart[:] = False
        if not np.count_nonzero(apart):
            return _CalendarKinds(numbers, apart, {})
        apart &= self.lengths > 0
        series = np.flatnonzero(apart)
        kinds, lengths = numbers[series], self.lengths[series]
        ends = self.in_source(self.starts[series] + np.outer([0, 1], lengths - 1))
        firsts, lasts = ends - source.starts[series]
        unbroken = lasts - firsts + 1 == lengths
        if len(self) > 1:
            runs = np.flatnonzero(unbroken & (lengths >= SHORTEST_UNIFORM_RUN))
            _, examples, which = np.unique(kinds[runs], return_index=True, return_inverse=True)
            uniform = [self._source_calendar(s).uniform for s in series[runs[examples]].tolist()]
            apart[series[runs]] = ~np.array(uniform, bool)[which]
        keys = np.zeros((4, len(self)), np.int64)
        keys[0], keys[1, series], keys[2, series] = numbers, firsts, lengths
        keys[1:, ~apart] = 0
        for s in series[~unbroken].tolist():
            keys[3, s] = hash(self._rows_used(s).tobytes())
        return _CalendarKinds(number_alike(*keys), apart, {})

    def periods(self) -> Integers:
        """The observations in each series' season, by its dates; 1 for none."""
        if len(self) == 1 and not self.problems:  # NumPy would be felt in a single test
            period = self.calendars()[0][0].period
            seasons = self.lengths.item(0) // period
            return np.array([period if seasons >= _FEWEST_SEASONS else 1], np.int64)
        periods = np.ones(len(self), np.int64)
        for calendar, series in self.calendars():
            if calendar.period > 1:
                enough = self.lengths[series] >= _FEWEST_SEASONS * calendar.period
                periods[series[enough]] = calendar.period
        return periods

    def out_of_step(self) -> Integers:
        """The usable series that lost rows from inside, and whose other dates now skip some."""
        skipping = np.zeros(len(self), bool)
        for calendar, series in self.calendars():
            if not calendar.complete:
                series = series[self.lengths[series] > 0]
                firsts, steps = self.starts[series], self.lengths[series] - 1
                skipping[series] = self.in_source(firsts + steps) - self.in_source(firsts) > steps
        return np.flatnonzero(skipping)

    def futures(self, steps: int) -> list[tuple[Labels, Integers]]:
        """The labels after a last value, with the usable series that have them."""
        source, uneven = self.source, np.zeros(len(self), bool)
        futures = []
        for calendar, series in self.calendars():
            lasts = self.calendar_rows(series, self.lengths[series] - 1)
            for last in np.unique(lasts).tolist():
                if (labels := calendar.following(last, steps)) is None:
                    rows = int(source.stops[series[0]] - source.starts[series[0]])
                    labels, uneven[series] = pd.RangeIndex(rows, rows + steps), calendar.uneven
                futures.append((labels, series[lasts == last]))
        self.caution(
            np.flatnonzero(uneven),
            "{} has unevenly spaced dates, so its forecasts are labelled by row number. Give it a "
            "frequency, with asfreq or to_period.",
        )
        return futures

    def select(self, series: Integers) -> Batch:
        """A batch of these series, with problems and cautions of its own."""
        chosen, source = copy(self), self.source
        chosen.subject = lambda s: self.subject(int(series[s]))
        chosen.source = replace(
            source,
            starts=source.starts[series],
            stops=source.stops[series],
            names=[None] * len(series),
            subject=chosen.subject,
            kinds=cache(lambda: source.kinds()[series]),
        )
        chosen.starts, chosen.lengths = self.starts[series], self.lengths[series]
        chosen.problems, chosen.cautions = {}, []
        chosen._kinds = chosen._grouped = None
        return chosen

    def differences(self, series: Integers, times: int) -> Batch:
        """A batch of these series, differenced; halving each time keeps them from overflowing."""
        chosen = self.select(series)
        with np.errstate(invalid="ignore"):
            chosen.values = np.diff(self.values / 2**times, times)
        chosen.lengths = chosen.lengths - times
        return chosen

    def usable(self) -> Integers:
        every = np.arange(len(self.starts), dtype=np.int64)
        return np.delete(every, list(self.problems)) if self.problems else every

    def refuse(self, s: int, cause: str) -> None:
        """A series keeps the first problem found."""
        if s not in self.problems:
            self.problems[s] = InputError(f"{self.subject(s)} {cause}")

    def refuse_degenerate(self, series: Integers) -> None:
        for s in series.tolist():
            if (row := total_row(self.series(s)[None])) is None:
                self.problems[s] = degenerate(self.subject(s), self.series(s))
            else:
                self.problems[s] = DegenerateSeriesError(
                    f"{self.subject(s)} {describe_total(self.index(s)[row])}, which leaves no "
                    "random part to use. If that row is a total, drop it."
                )

    def require_length(self, needed: int | Integers) -> None:
        for s in (self.lengths < needed).nonzero()[0].tolist():
            self.refuse(
                s,
                f"is too short: it has {self.lengths[s]} observations and these options need at "
                f"least {np.broadcast_to(needed, len(self))[s]}. Give it more data, or ask for "
                "fewer lags or trend terms.",
            )

    def caution(
        self, series: Integers, message: str, category: type[BootarWarning] = BootarWarning
    ) -> None:
        """One warning for all these series, which names the first."""
        if len(series):
            self.cautions.append(Caution(series, message, category))


def number_alike(*keys: Integers) -> Integers:
    """A number for each place, which is equal where all the keys are."""
    numbers = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        codes, distinct = pd.factorize(key)
        numbers = pd.factorize(numbers * len(distinct) + codes)[0].astype(np.int64)
    return numbers


def _first_within(marks: Integers, starts: Integers, stops: Integers) -> list[tuple[int, int]]:
    """(series, its first mark) for each series that has one."""
    following = np.searchsorted(marks, starts)
    hit = np.flatnonzero(following < np.searchsorted(marks, stops))
    return list(zip(hit.tolist(), marks[following[hit]].tolist(), strict=True))
