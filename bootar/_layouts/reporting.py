"""Raise or warn for what a run recorded on its batch, and note what the calendar shows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bootar._errors import InputError, warn
from bootar._input.batch import Batch
from bootar._input.calendar import Calendar
from bootar._input.dates import show
from bootar._options import one_of
from bootar._results.notes import Note
from bootar._types import Flags, Integers

_GAPS_DATED = 1000


def raises(errors: object) -> bool:
    return one_of("errors", errors, ("report", "raise")) == "raise"


def raise_first_problem(batch: Batch) -> None:
    if batch.problems:
        raise batch.problems[min(batch.problems)]


def warn_of_problems(count: int, total: int, first: InputError | str, outcome: str) -> None:
    warn(f"{count} of {total} series could not be used {outcome}. The first: {first}")


def report_problems(batch: Batch, strict: bool, outcome: str) -> None:
    if strict:
        raise_first_problem(batch)
    elif batch.problems:
        first = batch.problems[min(batch.problems)]
        warn_of_problems(len(batch.problems), len(batch), first, outcome)


def give_cautions(batch: Batch) -> None:
    for series, message, category in batch.cautions:
        if concerned := [s for s in series.tolist() if s not in batch.problems]:
            others = f" (and {len(concerned) - 1} more)" if len(concerned) > 1 else ""
            warn(message.replace("{}", batch.subject(concerned[0]) + others), category)


def have_gaps(batch: Batch) -> Flags:
    gapped = np.zeros(len(batch), bool)
    for _, series, first, stop in _gaps(batch):
        gapped[series] = first < stop
    return gapped


def gap_notes(batch: Batch) -> Iterator[Note]:
    """For a batch of one."""
    for calendar, _, (first,), (stop,) in _gaps(batch):
        if len(rows := calendar.gaps[first:stop].tolist()):
            absent = [calendar.absent(row) for row in rows[:_GAPS_DATED]]
            start, end = show(absent[0][0]), show(absent[0][-1])
            where = f"at {start}" if start == end else f"from {start} to {end}"
            more = f", and in {len(rows) - 1} more places" if len(rows) > 1 else ""
            yield Note(
                "gap",
                f"Dates are absent {where}{more}. The rows on either side were taken to be one "
                "step apart; fill the gap, or use the stretch after it.",
                tuple(date for dates in absent for date in dates),
            )


def _gaps(batch: Batch) -> Iterator[tuple[Calendar, Integers, Integers, Integers]]:
    """A calendar, its series, and the range of its gaps that lie between each one's values."""
    if isinstance(batch.source.index, pd.RangeIndex):
        return
    for calendar, series in batch.calendars():
        if len(calendar.gaps):
            series = series[batch.lengths[series] > 0]
            rows = batch.calendar_rows(series, np.outer([0, 1], batch.lengths[series] - 1))
            first, stop = np.searchsorted(calendar.gaps, rows, side="right")
            yield calendar, series, first, stop
