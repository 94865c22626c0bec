"""Pickles that name no private module of bootar and no class of pandas, whose versions differ."""

from __future__ import annotations

import pkgutil
from contextlib import suppress
from datetime import timezone, tzinfo
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bootar._types import Labels

_TAG = "pandas labels"
_SCALARS = (pd.Timestamp, pd.Timedelta, pd.Period, pd.Interval)


class _PublicClass:
    """Unpickles as the class ``bootar.<name>``."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return pkgutil.resolve_name, (f"bootar:{self._name}",)


class Stored:
    """An immutable value. Its class keeps its true module, where `inspect` finds the source."""

    def __reduce__(self) -> tuple[Any, ...]:
        cls = type(self)
        named = _PublicClass(cls.__name__) if cls.__module__.startswith("bootar.") else cls
        return object.__new__, (named,), self.__getstate__()

    def __copy__(self) -> Self:
        return self


def encode(value: Any) -> Any:
    """An index or a label as built-in values and arrays; anything else as it is."""
    if isinstance(value, pd.Index):
        return {_TAG: _describe(value), "name": encode(value.name)}
    if isinstance(value, _SCALARS):
        return {_TAG: _describe(_index_of(value))}
    if value is pd.NA or value is pd.NaT:
        return {_TAG: ("missing", str(value))}
    if type(value) is tuple:
        return tuple(map(encode, value))
    return value


def decode(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(decode, value))
    if not (isinstance(value, dict) and _TAG in value):
        return value
    labels = _rebuild(*value[_TAG])
    return labels.set_names([decode(value["name"])]) if "name" in value else labels[0]


def _index_of(label: Any) -> Labels:
    """Before pandas 3, ``pd.Index`` keeps as an object a time that nanoseconds cannot hold."""
    if not isinstance(label, pd.Timestamp | pd.Timedelta):
        labels: Labels = pd.Index([label])
        return labels
    zone = getattr(label, "tzinfo", None)
    return _times(np.array([label.to_numpy()]), zone)


def _times(values: NDArray[Any], zone: str | tzinfo | None) -> Labels:
    """With a zone, the values are in UTC."""
    times: Any = pd.Index(values)
    labels: Labels = times if zone is None else times.tz_localize("UTC").tz_convert(zone)
    return labels


def _describe(labels: Labels) -> tuple[Any, ...]:
    if isinstance(labels, pd.RangeIndex):
        return "range", labels.start, labels.stop, labels.step
    if isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex):
        # Only a frequency that its name gives in full: not one with holidays, say.
        name = None
        with suppress(ValueError, TypeError):
            if pd.tseries.frequencies.to_offset(labels.freqstr) == labels.freq:
                name = labels.freqstr
        if isinstance(labels, pd.DatetimeIndex) and labels.tz is not None:
            return "times", np.array(labels.tz_convert(None)), _zone(labels.tz), name
        return "times", np.array(labels), None, name
    if isinstance(labels, pd.PeriodIndex):
        return "periods", np.array(labels.array.view("i8")), str(labels.dtype)[7:-1]
    if isinstance(labels, pd.CategoricalIndex):
        return "categories", np.array(labels.codes), encode(labels.categories), labels.array.ordered
    if isinstance(labels, pd.IntervalIndex):
        return "intervals", encode(labels.left), encode(labels.right), labels.closed
    if isinstance(labels.dtype, np.dtype) and labels.dtype != object:
        return "array", np.array(labels)
    return "items", [encode(label) for label in labels], str(labels.dtype)


def _zone(zone: tzinfo) -> str | tzinfo:
    """pandas 2 gives pytz's zones, and pandas 3 does not install pytz."""
    if not type(zone).__module__.startswith("pytz"):
        return zone
    offset = zone.utcoffset(None)
    return getattr(zone, "zone", None) or (zone if offset is None else timezone(offset))


def _rebuild(kind: str, *parts: Any) -> Any:
    if kind == "missing":
        return [pd.NA if parts[0] == str(pd.NA) else pd.NaT]
    if kind == "range":
        return pd.RangeIndex(*parts)
    if kind == "times":
        values, zone, frequency = parts
        times: Any = _times(values, zone)
        with suppress(ValueError):  # the versions differ on a day over a clock change
            times.freq = frequency
        return times
    if kind == "periods":
        return pd.PeriodIndex.from_ordinals(parts[0], freq=parts[1])
    if kind == "categories":
        return pd.CategoricalIndex(pd.Categorical.from_codes(parts[0], decode(parts[1]), parts[2]))
    if kind == "intervals":
        return pd.IntervalIndex.from_arrays(decode(parts[0]), decode(parts[1]), parts[2])
    if kind == "array":
        return pd.Index(parts[0])
    items = pd.Index([decode(item) for item in parts[0]], dtype=object, tupleize_cols=False)
    with suppress(TypeError, ValueError, ImportError, NotImplementedError):  # such as Arrow's
        return items.astype(parts[1])
    return items
