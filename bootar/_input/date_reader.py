"""The dates that labels stand for, wherever they are sorted, matched or measured.

Text is read in the forms of `date_text` and judged by `patterns`, as it is for an index's
calendar. pandas is never left to guess: it would take each label's day and month by itself.
"""

from __future__ import annotations

import math
from datetime import timedelta, timezone

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input import date_text
from bootar._input.clocks import Clock
from bootar._input.date_text import Reading
from bootar._input.dates import holds_dates, plain_labels
from bootar._input.patterns import find_pattern
from bootar._types import Integers, Labels

_ISO_ZONE = r"\d[T ]\d[\d:.,]*\s*(Z|[-+][\d:]+)\s*$"


def as_times(labels: Labels, name: object) -> Labels:
    """The contents of a ``time=`` column, as something that sorts in time order."""
    labels = plain_labels(labels)
    if labels.dtype.kind in "fiu":
        return labels
    if (dates := read_dates(labels)) is None:
        raise InputError(
            f"time={name!r} holds values such as {_least_readable(labels)!r}, which cannot be put "
            "in order safely. Drop any total or note, and convert the dates with "
            "pd.to_datetime(..., format=...) first."
        )
    return dates


def read_dates(labels: Labels) -> Labels | None:
    """Dates as they are and text as dates, in any order; None if any label is in doubt.

    Text keeps its UTC offset. If it has several, the dates are objects, each with its own.
    """
    labels = plain_labels(labels)
    if holds_dates(labels):
        return labels
    if labels.dtype.kind in "fiu" or isinstance(labels, pd.MultiIndex):
        return None
    codes, distinct = pd.factorize(labels)
    texts = pd.Index(distinct).astype(str)
    dates = _read_iso(texts)
    if dates is None:
        dates = _read_any_form(texts)
    if dates is None:
        return None
    if (codes < 0).any():
        dates = dates.insert(len(dates), pd.NaT)
    return dates.take(codes).rename(labels.name)


def _read_iso(texts: Labels) -> Labels | None:
    """ISO 8601 leaves nothing to guess, and pandas reads it many times as fast."""
    instants = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
    if instants.hasnans:
        return None
    if not len(texts) or not texts[[0, -1]].str.extract(_ISO_ZONE, expand=False).notna().any():
        return instants.tz_localize(None)
    codes, zones = pd.factorize(texts.str.extract(_ISO_ZONE, expand=False).fillna("Z"))
    offsets = np.array([date_text.offset_minutes(zone) for zone in zones], np.int64)
    return _in_own_zones(instants, offsets[codes])


def _read_any_form(texts: Labels) -> Labels | None:
    complete = [
        reading for reading in date_text.readings(texts) if len(reading.ticks) == len(texts)
    ]
    if (reading := _likeliest(complete)) is None:
        return None
    if not reading.has("year"):  # times of day
        return pd.TimedeltaIndex((reading.ticks % date_text.DAY).view("m8[us]"))
    local = pd.DatetimeIndex(reading.ticks.view("M8[us]"))
    if reading.offsets is None:
        return local
    instants = local - reading.offsets.view("m8[m]")
    return _in_own_zones(instants.tz_localize("UTC"), reading.offsets)


def _likeliest(readings: list[Reading]) -> Reading | None:
    """The most regular. None if only a guess could tell the day from the month or the year."""
    readings = list({reading.ticks.tobytes(): reading for reading in readings}.values())
    if len(readings) < 2:
        return readings[0] if readings else None
    faults = [_faults(reading) for reading in readings]
    best = [
        reading for reading, count in zip(readings, faults, strict=True) if count == min(faults)
    ]
    if len(best) > 1 and (in_order := [reading for reading in best if _is_ordered(reading)]):
        best = in_order
    # Of a quarter, a month and a week, the forms list the likelier first.
    return None if len(best) > 1 and best[0].has("day") else best[0]


def _faults(reading: Reading) -> float:
    """The share of its dates that break their own pattern."""
    ticks = np.unique(reading.ticks)
    if len(ticks) < 2:
        return math.inf
    pattern = find_pattern([Clock(ticks, pd.Index, date_text.DAY)])
    if pattern is None:
        return math.inf
    return pattern.faults(len(pattern.slots)) / len(pattern.slots)


def _is_ordered(reading: Reading) -> bool:
    steps = np.diff(reading.instants)
    return bool((steps > 0).all() or (steps < 0).all())


def _in_own_zones(instants: pd.DatetimeIndex, offsets: Integers) -> Labels:
    """`offsets` are minutes east of UTC."""
    zones = {offset: timezone(timedelta(minutes=offset)) for offset in np.unique(offsets).tolist()}
    if len(zones) == 1:
        return instants.tz_convert(*zones.values())
    dates = np.empty(len(instants), object)
    for offset, zone in zones.items():
        dates[offsets == offset] = instants[offsets == offset].tz_convert(zone).astype(object)
    objects: Labels = pd.Index(dates, dtype=object)
    return objects


def _least_readable(labels: Labels) -> object:
    """One that no form of date fits, or else the first."""
    distinct = labels.dropna().unique()
    orders = date_text.orders(distinct)
    return distinct[int(np.isnan(orders).all(axis=0).argmax()) if orders else 0]
