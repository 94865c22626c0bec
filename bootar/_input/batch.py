"""Checked series, held as slices of one array. One series is a batch of one."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from bootar._errors import DegenerateSeriesError, InputError
from bootar._input.dates import show
from bootar._input.numbers import explain
from bootar._options import MAX_OBSERVATIONS
from bootar._types import Floats, Integers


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


class Source(NamedTuple):
    """Values in time order, before missing ones are removed, and where each came from."""

    values: Floats
    subject: Callable[[int], str]  # of a series
    label: Callable[[int], Any]  # of a position
    original: Callable[[int], Any]  # the value at a position, before conversion


class Batch:
    """Series `s` is ``values[starts[s]:][:lengths[s]]``, unless it is among the `problems`."""

    def __init__(
        self,
        source: Source,
        starts: Integers,
        stops: Integers,
        drop_gaps: bool,
        problems: dict[int, InputError] | None = None,
    ) -> None:
        self.subject = source.subject
        self.problems = dict(problems or {})
        self.values = source.values
        self.positions: Integers | None = None  # of the values in the source, if any were missing
        if not np.isfinite(source.values).all():
            starts, stops = self._screen(source, starts, stops, drop_gaps)
        self.starts, self.lengths = starts, stops - starts
        if len(self.values) > MAX_OBSERVATIONS:
            longest = int(self.lengths.argmax())
            check_length(self.lengths[longest], self.subject(longest))

    def _screen(
        self, source: Source, starts: Integers, stops: Integers, drop_gaps: bool
    ) -> tuple[Integers, Integers]:
        self.positions = positions = np.flatnonzero(~np.isnan(source.values))
        self.values = source.values[positions]
        starts, stops = np.searchsorted(positions, starts), np.searchsorted(positions, stops)
        for s, at in _first_within(np.flatnonzero(np.isinf(self.values)), starts, stops):
            position = int(positions[at])
            self.refuse(s, explain(source.original(position), show(source.label(position))))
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

    def source_positions(self, s: int) -> Integers:
        places = np.arange(self.starts[s], self.starts[s] + self.lengths[s])
        return places if self.positions is None else self.positions[places]

    def differences(self, series: Integers, times: int) -> Batch:
        """A batch of these series, differenced; halving each time keeps them from overflowing."""
        chosen = copy(self)
        with np.errstate(invalid="ignore"):
            chosen.values = np.diff(self.values / 2**times, times)
        chosen.starts, chosen.lengths = self.starts[series], self.lengths[series] - times
        chosen.subject = lambda s: self.subject(int(series[s]))
        chosen.problems = {}
        return chosen

    def usable(self) -> Integers:
        usable = np.ones(len(self), dtype=bool)
        usable[list(self.problems)] = False
        return np.flatnonzero(usable)

    def refuse(self, s: int, cause: str) -> None:
        """A series keeps the first problem found."""
        if s not in self.problems:
            self.problems[s] = InputError(f"{self.subject(s)} {cause}")

    def refuse_degenerate(self, series: Integers) -> None:
        for s in series.tolist():
            self.problems[s] = degenerate(self.subject(s), self.series(s))

    def require_length(self, needed: int) -> None:
        for s in (self.lengths < needed).nonzero()[0].tolist():
            self.refuse(
                s,
                f"is too short: it has {self.lengths[s]} observations and these options need at "
                f"least {needed}. Give it more data, or ask for fewer lags or trend terms.",
            )

    def raise_first_problem(self) -> None:
        if self.problems:
            raise self.problems[min(self.problems)]


def _first_within(marks: Integers, starts: Integers, stops: Integers) -> list[tuple[int, int]]:
    """(series, its first mark) for each series that has one."""
    following = np.searchsorted(marks, starts)
    hit = np.flatnonzero(following < np.searchsorted(marks, stops))
    return list(zip(hit.tolist(), marks[following[hit]].tolist(), strict=True))
