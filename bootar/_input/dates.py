"""Put rows in time order."""

from __future__ import annotations

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError, warn
from bootar._types import Integers, Labels

_DATE_TYPES = ("datetime64", "datetime", "date", "period", "timedelta64", "timedelta")
_USE_BY = "If it stacks several series, test them with df.arboot and column=, by= and time=."
# Decreasing numbers from here up are taken for years, or for dates such as 200903.
_EARLIEST_YEAR = 1000
_COLUMNS_CHECKED = 3


def show(label: Any) -> str:
    """An index label as a message quotes it."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    return f"label {label}" if isinstance(label, int | np.integer) else str(label)


def plain_labels(labels: Labels) -> Labels:
    """Categories stand for their values, not for an order of their own."""
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(np.asarray(labels), name=labels.name)
    return labels


def holds_dates(labels: Labels) -> bool:
    if isinstance(labels, pd.MultiIndex):
        return False
    return labels.dtype.kind in "Mm" or (
        labels.dtype.kind == "O" and pd.api.types.infer_dtype(labels) in _DATE_TYPES
    )


def as_times(labels: Labels, name: object) -> Labels:
    """The contents of a ``time=`` column, as something that sorts in time order."""
    labels = plain_labels(labels)
    if holds_dates(labels) or labels.dtype.kind in "fiu" or labels.isna().all():
        return labels
    try:
        if pd.api.types.infer_dtype(labels) == "string":
            return pd.to_datetime(labels, format="ISO8601")
        return labels.astype(np.float64)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"time={name!r} holds values such as {labels.dropna()[0]!r}, which cannot be put in "
            "order safely. Convert them with pd.to_datetime(..., format=...) first."
        ) from error


def time_order(index: Labels, blank: Any, subject: str, timed: bool = False) -> Integers | None:
    """The row positions in time order, or None to keep the rows as they are.

    ``blank(rows)`` says which rows hold no data; those without a date are dropped. With `timed`,
    the index is known to hold times even if they are plain numbers.
    """
    if isinstance(index, pd.RangeIndex) and index.step > 0:
        return None
    if isinstance(index, pd.MultiIndex):
        raise InputError(f"{subject} has a MultiIndex. {_USE_BY} Otherwise keep one level.")
    index = plain_labels(index)
    if not timed and not holds_dates(index):
        _check_row_order(index.dropna(), subject)
        return None
    if index.is_monotonic_increasing and index.is_unique and not index.hasnans:
        return None
    undated = np.flatnonzero(index.isna())
    if len(filled := undated[~blank(undated)]):
        raise InputError(
            f"{subject} has a value with no date in row {filled[0]}. Date it or drop the row."
        )
    dated = np.flatnonzero(index.notna())
    _refuse_repeats(index[dated], subject)
    try:
        return dated[index[dated].argsort()]
    except TypeError as error:
        raise InputError(
            f"{subject} has dates that cannot be compared. Convert them with pd.to_datetime."
        ) from error


def _refuse_repeats(dates: Labels, subject: str) -> None:
    if not dates.is_unique:
        repeated = show(dates[dates.duplicated()][0])
        raise InputError(f"{subject} has repeated dates, the first {repeated}. {_USE_BY}")


def _check_row_order(labels: Labels, subject: str) -> None:
    """Years and date text are too uncertain to sort by, but not to warn about."""
    if len(labels) < 2:
        return
    if labels.dtype.kind in "fiu":
        if labels[0] > labels[-1] >= _EARLIEST_YEAR and labels.is_monotonic_decreasing:
            warn(
                f"{subject} has an index that runs backwards, from {labels[0]} to {labels[-1]}; row "
                "order is being used. If it is newest first, call sort_index()."
            )
    elif readings := _read_date_text(labels):
        _refuse_repeats(labels, subject)
        if len(strays := _spread(labels)[readings[0].isna()]):
            warn(
                f"{subject} has an index of date text except for {strays[0]!r}; every row is being "
                "used, in row order. If that row is a total or a note, drop it."
            )
        if _out_of_order(readings):
            warn(
                f"{subject} has an index of date text that runs backwards or out of order; row "
                "order is being used. Parse it, with parse_dates=True in read_csv or with "
                "pd.to_datetime, and it will be put in time order."
            )


def warn_of_unused_dates(rows: pd.DataFrame) -> None:
    """One series' rows are being taken as they come, though a column may say otherwise."""
    others = [i for i, dtype in enumerate(rows.dtypes) if dtype.kind not in "fiub"]
    for i in others[:_COLUMNS_CHECKED]:
        labels = plain_labels(pd.Index(rows.iloc[:, i])).dropna()
        readings = [labels] if holds_dates(labels) else _read_date_text(labels)
        if _out_of_order(readings):
            warn(
                f"The dates in column {rows.columns[i]!r} run backwards or out of order; row order "
                f"is being used. Pass time={rows.columns[i]!r} to put the rows in time order."
            )
            return


def _out_of_order(readings: list[Labels]) -> bool:
    return bool(readings) and not any(dates.dropna().is_monotonic_increasing for dates in readings)


def _spread(labels: Labels) -> Labels:
    """A few labels, the first and last among them: parsing all of a long index would be slow."""
    return labels[np.unique(np.linspace(0, len(labels) - 1, 16).astype(int))]


def _read_date_text(labels: Labels) -> list[Labels]:
    """The spread as dates, month first and day first; nothing unless nearly all are dates."""
    if len(labels) < 2:
        return []
    # Statistical offices write months as 2009M03.
    texts = [
        re.sub(r"^(\d{4})[Mm]", r"\1-", text)
        if isinstance(text, str) and re.search(r"\d\d", text)
        else ""
        for text in _spread(labels)
    ]
    if not any(texts):
        return []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        readings = [
            pd.to_datetime(texts, format="mixed", dayfirst=first, errors="coerce", utc=True)
            for first in (False, True)
        ]
    return [dates for dates in readings if dates.notna().mean() > 0.8]
