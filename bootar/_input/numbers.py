"""Turn a column of any type into float64, or say why it cannot be."""

from __future__ import annotations

import math
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.number_text import TYPOGRAPHY, remedy
from bootar._types import Column, Floats

_KINDS = {
    "b": "bool values. If they are counts, convert them with astype(float)",
    "c": "complex numbers. Take their real part or their modulus",
    "M": "dates. Make them the index, or name them in time=, and test a numeric column",
    "m": "durations (timedelta). Convert them with dt.total_seconds()",
}
_NUMERIC_OBJECTS = ("floating", "integer", "mixed-integer-float", "integer-na")


def to_floats(column: Column, subject: str) -> Floats:
    """NaN marks a missing value. Infinity marks an unusable one, which `explain` describes."""
    dtype = column.dtype
    if dtype.kind in "fiu":
        if isinstance(dtype, np.dtype):
            return np.ascontiguousarray(column.to_numpy(), dtype=np.float64)
        return np.ascontiguousarray(column.to_numpy(dtype=np.float64, na_value=np.nan))
    if isinstance(dtype, pd.CategoricalDtype) or str(dtype).startswith("dictionary"):
        held = "categories. If they are numbers, convert them with astype(float)"
    elif dtype.kind in _KINDS or isinstance(dtype, pd.PeriodDtype):
        held = _KINDS.get(dtype.kind, _KINDS["M"])
    else:
        return _from_objects(column.to_numpy(dtype=object, na_value=np.nan))
    raise InputError(f"{subject} has dtype {dtype}: it holds {held}.")


def _from_objects(objects: Any) -> Floats:
    if pd.api.types.infer_dtype(objects) in _NUMERIC_OBJECTS:
        try:
            return np.asarray(objects, dtype=np.float64)
        except (OverflowError, TypeError):
            pass
    return np.fromiter(map(_to_float, objects), np.float64, len(objects))


def _to_float(value: object) -> float:
    if value is None or value is pd.NA or (isinstance(value, str) and not value.strip()):
        return math.nan
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        return math.inf
    try:
        return float(value.translate(TYPOGRAPHY) if isinstance(value, str) else value)
    except (ValueError, OverflowError, TypeError):
        return math.inf


def explain(column: Any, place: int, label: str) -> str:
    """Why `to_floats` could not use one value, as the rest of a sentence about its series."""
    value = column[place]
    if isinstance(value, str) and value.strip().lstrip("+-").lower() not in ("inf", "infinity"):
        advice = remedy(str(value), column, place)
        return f"has text that is not a number at {label}: {str(value)!r}. {advice}"
    if isinstance(value, str | Real | Decimal) and not isinstance(value, bool):
        return (
            f"has an infinite value at {label}. Correct it, or replace it by NaN and pass "
            'missing="drop".'
        )
    kind = type(value).__name__
    if pd.api.types.is_list_like(value):
        return f"has two dimensions: a {kind} is at {label}. Pass one series at a time."
    return f"has a value of type {kind} at {label}: {value!r}. Only real numbers can be used."
