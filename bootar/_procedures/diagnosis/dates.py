"""Where some labels fall in time, against those that a diagnosis was fitted on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.calendar import Calendar
from bootar._input.dates import holds_dates, plain_labels, show
from bootar._types import Integers, Labels

_NONE = np.empty(0, np.int64)


class Placement(NamedTuple):
    """Labels in time order: first some of the fitted ones, then some later ones."""

    rows: Integers  # of the fitted ones
    later: Integers = _NONE  # the slots of the others
    follows: bool = True  # no date is absent between the last fitted one and those

    @classmethod
    def anywhere(cls, count: int) -> Placement:
        """For advice that does not depend on the date."""
        return cls(np.zeros(count, np.int64))


@dataclass(frozen=True)
class FittedDates:
    labels: Labels
    slots: Integers

    def place_next(self, count: int) -> tuple[Labels, Placement]:
        """For values that have no labels, and continue the series."""
        size = len(self.labels)
        labels = Calendar.of(self.labels).following(size - 1, count) if count else self.labels[:0]
        placement = Placement(_NONE, self.slots[-1] + np.arange(1, count + 1))
        if labels is None:
            return pd.RangeIndex(size, size + count), placement
        if getattr(labels, "tz", None) is not None:  # the clocks may change
            placement = self.place(labels)
        return labels, placement

    def place(self, labels: Labels) -> Placement:
        size, count = len(self.labels), len(labels)
        if count <= size and labels.equals(self.labels[size - count :]):
            return Placement(np.arange(size - count, size))
        fitted, labels = plain_labels(self.labels), plain_labels(labels)
        labels = _of_the_same_type(fitted, labels)
        if not fitted.is_unique:
            raise InputError(
                "The diagnosed series has repeated labels, so other labels cannot be placed among "
                "them. Pass values alone, as an array, to continue it."
            )
        rows = fitted.get_indexer(labels).astype(np.int64)
        known = int(np.count_nonzero(rows >= 0))
        ordered = holds_dates(fitted) or (
            fitted.dtype.kind in "fiu" and fitted.is_monotonic_increasing
        )
        strays = labels[:known][rows[:known] < 0]
        if ordered and not len(strays):
            strays = labels[known:][labels[known:] <= fitted[-1]]
        if len(strays):
            raise InputError(
                f"The series has a value at {show(strays[0])}, which neither was diagnosed nor "
                f"comes after the last that was, {show(fitted[-1])}. Leave it out, or diagnose the "
                "whole series."
            )
        if known == count:
            return Placement(rows)
        return Placement(rows[:known], *self._later_slots(fitted, labels[known:]))

    def _later_slots(self, fitted: Labels, later: Labels) -> tuple[Integers, bool]:
        size, own = len(fitted), Calendar.of(self.labels)
        counted = self.slots[-1] + np.arange(1, len(later) + 1)
        expected = own.following(size - 1, len(later))
        if expected is not None and expected.equals(later) and getattr(later, "tz", None) is None:
            return counted, True
        calendar = Calendar.of(fitted.append(later))
        timeline = calendar.timeline
        slots = np.arange(size + len(later)) if timeline.slots is None else timeline.slots
        if timeline.days != own.timeline.days or not np.array_equal(slots[:size], self.slots):
            if not own.timeline.days:
                return counted, True
            raise InputError(
                f"The dates from {show(later[0])} on do not continue the series, since they are "
                f"not spaced as its own are, which end at {show(fitted[-1])}. Give them its "
                "frequency."
            )
        if timeline.days:  # a holiday is no gap, in a series that has had as long a one
            usual = slots[size] - slots[size - 1] <= np.diff(self.slots).max()
            return slots[size:], bool(usual) and size not in calendar.gaps
        if timeline.slots is None and expected is not None:
            return counted, expected[0] == later[0]
        return slots[size:], slots[size] == counted[0]


def _of_the_same_type(fitted: Labels, labels: Labels) -> Labels:
    if _type_of(labels) != _type_of(fitted):
        raise InputError(
            f"The series is labelled by {_type_of(labels)}, and the one diagnosed by "
            f"{_type_of(fitted)}, so it cannot continue that. Label them alike, or pass values "
            "alone, as an array, for the dates that come next."
        )
    if isinstance(labels, pd.DatetimeIndex) and labels.tz is not None:
        dates: Any = fitted
        return labels.tz_convert(dates.tz)
    return labels


def _type_of(labels: Labels) -> str:
    if isinstance(labels, pd.DatetimeIndex):
        return "dates" if labels.tz is None else "dates with a time zone"
    if isinstance(labels, pd.PeriodIndex):
        return f"periods of frequency {labels.freqstr}"
    if isinstance(labels, pd.TimedeltaIndex):
        return "durations"
    if labels.dtype.kind in "fiu":
        return "numbers"
    return "date objects" if holds_dates(labels) else "text"
