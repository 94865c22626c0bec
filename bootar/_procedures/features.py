"""What series have besides a walk, and the notes that say so."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from bootar._engine import Job, Poll
from bootar._input.batch import Batch
from bootar._input.dates import show
from bootar._kernels import features
from bootar._procedures.base import counts
from bootar._results.notes import Note
from bootar._types import Flags, Floats, Integers, Labels

# As in _kernels/features.pxd. The first six are notes.
_NAMES = ("noise", "drift", "jump", "spike", "season", "volatility", "slowdown", "floor", "lean")
BITS = {name: 2**place for place, name in enumerate(_NAMES)}

_SECONDS_A_VALUE = 6e-8
_DATES_NAMED = 3


class Features(NamedTuple):
    """A value for each series; those with a problem have no flags."""

    flags: Floats  # a sum of BITS
    drift: Floats  # the mean step, jumps aside
    theta: Floats  # the steps' MA coefficient: 0 for a plain walk, -1 for a stationary series
    volatility_date: Floats  # the place of the first value after the change, or 0
    volatility_ratio: Floats  # of the mean absolute step after it to that before

    def have(self, code: str) -> Flags:
        return have(self.flags, code)


class Parts(NamedTuple):
    """A value for each date of one series, 0 where it has nothing of the kind."""

    season: Floats
    spikes: Floats
    jumps: Floats  # at the first date on the new level
    removable: Floats  # what outliers="remove" takes out: the spikes, and jumps next to an end


def have(flags: Floats, code: str) -> Flags:
    return np.asarray(counts(flags) & BITS[code] > 0)


def season_lengths(batch: Batch, period: int | None, required: bool = False) -> Integers:
    """The `period` option for each series. Those that cannot have it join the problems."""
    if required and batch.positions is not None:
        batch.caution(
            batch.out_of_step(),
            "{} had missing values dropped from inside it, which puts its seasons out of step. "
            "Fill them instead.",
        )
    if period is None:
        periods = batch.periods()
        for s in np.flatnonzero(periods == 1).tolist() if required else ():
            batch.refuse(
                s,
                "has no season that its labels show: that takes dates, and three seasons of "
                "data. Give period=, the number of observations in a season.",
            )
        return periods
    for s in np.flatnonzero(batch.lengths <= 2 * period).tolist() if period > 1 else ():
        batch.refuse(
            s,
            f"is too short: it has {batch.lengths[s]} observations and period={period} needs at "
            f"least {2 * period + 1}. Give it more data, or pass period=1 for no season.",
        )
    return np.full(len(batch), period, np.int64)


def find_features(batch: Batch, periods: Integers, job: Job, trending: bool = False) -> Features:
    """`trending` allows for a drift whether or not the series shows one."""
    usable = np.intersect1d(batch.usable(), np.flatnonzero(batch.lengths > 1), assume_unique=True)
    rows = np.column_stack([batch.starts, batch.lengths, periods])[usable].astype(np.int64)
    out, found = np.empty((len(usable), len(Features._fields))), np.zeros((5, len(batch)))

    def scan(start: int, stop: int, poll: Poll) -> None:
        features.scan(batch.values, rows, trending, out, None, start, stop, poll)

    if len(usable):
        job.run(scan, len(usable), _SECONDS_A_VALUE * rows[:, 1].mean())
    found[:, usable] = out.T
    return Features._make(found)


def take_apart(
    values: Floats, period: int, poll: Poll, trending: bool = False
) -> tuple[Features, Parts]:
    """One series of two or more values."""
    out, parts = np.empty((1, len(Features._fields))), np.empty((len(Parts._fields), len(values)))
    rows = np.array([[0, len(values), period]], np.int64)
    features.scan(values, rows, trending, out, parts, 0, 1, poll)
    return Features._make(out.T), Parts._make(parts)


def write_notes(
    batch: Batch, period: int, poll: Poll, responses: Mapping[str, str], trending: bool = False
) -> tuple[Note, ...]:
    """For a batch of one. `responses` has the codes to note, and says what was done about each."""
    found, parts = take_apart(batch.series(0), period, poll, trending)
    return tuple(
        Note(code, f"{finding} {responses[code]}", dates)
        for code, finding, dates in _findings(batch, period, found, parts)
        if code in responses
    )


def _findings(
    batch: Batch, period: int, found: Features, parts: Parts
) -> Iterator[tuple[str, str, tuple[Any, ...]]]:
    flags, drift, theta, date, ratio = (figure.item() for figure in found)
    codes = {code for code, bit in BITS.items() if int(flags) & bit}
    if "noise" in codes:
        undone = f"each step undoes about {-theta:.0%} of the last surprise"
        yield "noise", f"The series moves like a walk under noise: {undone}.", ()
    if "drift" in codes:
        way = "up" if drift > 0 else "down"
        pace = ", but ever more slowly" if "slowdown" in codes else ""
        yield "drift", f"The series drifts {way} by about {abs(drift):.3g} a step{pace}.", ()
    for code, sizes in ("jump", parts.jumps), ("spike", parts.spikes):
        if code in codes:
            places = sizes.nonzero()[0]
            dates = _labels_at(batch.index(0), places.tolist())
            yield code, _outliers(code, sizes[places], dates), dates
    if "season" in codes:
        span = f"from {parts.season.min():+.3g} to {parts.season.max():+.3g}"
        yield "season", f"The series has a season of {period} observations, {span}.", ()
    if "volatility" in codes:
        change = batch.index(0)[int(date)]
        size = f"{ratio:.2g} times" if 0.01 < ratio < 99 else "nothing like"
        steps = f"from {show(change)} on, the steps are {size} their earlier size"
        yield (
            "volatility",
            f"The volatility {'rises' if ratio > 1 else 'falls'}: {steps}.",
            (change,),
        )


def _labels_at(index: Labels, places: list[int]) -> tuple[Any, ...]:
    """One by one, because making an index of them takes a quarter of a short test's time."""
    labels = (index[place] for place in places)
    return tuple(label.item() if isinstance(label, np.number) else label for label in labels)


def _outliers(kind: str, sizes: Floats, dates: tuple[Any, ...]) -> str:
    if len(sizes) == 1:
        return f"The series has a {kind} of {sizes[0]:+.3g} at {show(dates[0])}."
    named = np.sort(np.argsort(-np.abs(sizes), kind="stable")[:_DATES_NAMED]).tolist()
    *others, last = (f"{sizes[i]:+.3g} at {show(dates[i])}" for i in named)
    which = ", the largest" if len(sizes) > _DATES_NAMED else ":"
    return f"The series has {len(sizes)} {kind}s{which} {', '.join(others)} and {last}."
