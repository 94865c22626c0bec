"""Decide the order of the rows.

A date index is sorted. Years, date text and date columns that nobody named are too uncertain to
sort by, so they only give a warning when they contradict the order of the rows.
"""

from __future__ import annotations

import re
import warnings

import numpy as np
import pandas as pd

from bootar._errors import InputError, warn
from bootar._input.dates import (
    USE_BY,
    Blank,
    date_ranks,
    holds_dates,
    plain_labels,
    refuse_repeats,
    sort_dates,
)
from bootar._types import Floats, Integers, Labels

# Numbers from here up are taken for years, or for dates such as 200903.
_EARLIEST_YEAR, _LATEST_YEAR = 1000, 3000
_COLUMNS_CHECKED = 3
_TEXTS_PARSED = 2000  # parsing free-form dates is slow
_YEAR_AND_PERIOD = re.compile(r"(?P<year>\d{4})\W?[QMW]?(?P<period>\d{0,2})", re.IGNORECASE)
_QUARTER_AND_YEAR = re.compile(r"Q(?P<period>\d)\W?(?P<year>\d{4})", re.IGNORECASE)


def time_order(index: Labels, blank: Blank, subject: str) -> Integers | None:
    """The rows in time order, or None to keep them as they are."""
    if isinstance(index, pd.RangeIndex) and index.step > 0:
        return None
    if isinstance(index, pd.MultiIndex):
        raise InputError(f"{subject} has a MultiIndex. {USE_BY} Otherwise keep one level.")
    index = plain_labels(index)
    if holds_dates(index):
        return sort_dates(index, blank, subject)
    _check_index(index[~blank(np.arange(len(index)))].dropna(), subject)
    return None


def _check_index(labels: Labels, subject: str) -> None:
    if len(labels) < 2:
        return
    if labels.dtype.kind in "fiu":
        if _years_run_backwards(labels, np.zeros(len(labels), np.int64)):
            warn(
                f"{subject} has an index that runs backwards, from {labels[0]} to {labels[-1]}; "
                "row order is being used. If it is newest first, call sort_index()."
            )
        elif not labels.is_monotonic_increasing and (
            labels.min() >= _EARLIEST_YEAR and labels.max() <= _LATEST_YEAR
        ):
            refuse_repeats(labels, subject)
        return
    spread = _spread(labels)
    if readings := _read_date_text(spread):
        refuse_repeats(labels, subject)
        if len(strays := spread[np.flatnonzero(np.isnan(readings).all(axis=0))]):
            warn(
                f"{subject} has an index of date text except for {strays[0]!r}; every row is "
                "being used, in row order. If that row is a total or a note, drop it."
            )
        if _out_of_order(readings, np.zeros(len(spread), np.int64)):
            warn(
                f"{subject} has an index of date text that runs backwards or out of order; row "
                "order is being used. Parse it, with parse_dates=True in read_csv or with "
                "pd.to_datetime, and it will be put in time order."
            )


def check_frame(
    frame: pd.DataFrame, levels: list[Labels], rows: Integers, series: Integers
) -> None:
    """Check some index levels and the first columns that are not numeric.

    `rows` are in the order that they will be used, and `series` says whose each one is.
    """
    others = [i for i, dtype in enumerate(frame.dtypes) if dtype.kind not in "fiub"]
    columns = [pd.Index(frame.iloc[:, i]) for i in others[:_COLUMNS_CHECKED]]
    for labels in (*levels, *columns):
        if _contradicts(plain_labels(labels)[rows], series):
            name = "the index" if labels.name is None else repr(labels.name)
            warn(
                f"The dates in {name} run backwards or out of order; row order is being used. "
                "Name them in time= to put the rows in time order."
            )
            return


def _contradicts(labels: Labels, series: Integers) -> bool:
    if labels.dtype.kind in "fiu":
        return _years_run_backwards(labels, series)
    if holds_dates(labels):
        ranks = date_ranks(labels, "The frame")
        return _out_of_order([np.where(ranks < 0, np.nan, ranks)], series)
    if not _read_date_text(_spread(labels)):
        return False
    codes, distinct = pd.factorize(labels)
    readings = _read_date_text(pd.Index(distinct[:_TEXTS_PARSED]))
    unknown = np.full(len(distinct) + 1, np.nan)
    return _out_of_order([np.r_[reading, unknown][codes] for reading in readings], series)


def _years_run_backwards(labels: Labels, series: Integers) -> bool:
    years = labels.to_numpy(np.float64, na_value=np.nan)
    if (years < _EARLIEST_YEAR).any():
        return False
    steps, owners = _steps(years, series)
    return bool(len(np.setdiff1d(owners[steps < 0], owners[steps > 0])))


def _out_of_order(readings: list[Floats], series: Integers) -> bool:
    return bool(readings) and all((_steps(times, series)[0] < 0).any() for times in readings)


def _steps(times: Floats, series: Integers) -> tuple[Floats, Integers]:
    """The changes in time within each series, and whose each one is."""
    known = ~np.isnan(times)
    within = np.diff(series[known]) == 0
    return np.diff(times[known])[within], series[known][1:][within]


def _spread(labels: Labels) -> Labels:
    """A few labels, the first and the last among them."""
    return labels[np.linspace(0, len(labels) - 1, min(len(labels), 16)).astype(int)]


def _read_date_text(labels: Labels) -> list[Floats]:
    """Each way of reading nearly all the labels as dates, as numbers that rise with time."""
    texts = [t.strip() if isinstance(t, str) and re.search(r"\d\d", t) else "" for t in labels]
    if not any(texts):
        return []
    matches = [_YEAR_AND_PERIOD.fullmatch(t) or _QUARTER_AND_YEAR.fullmatch(t) for t in texts]
    readings = [
        np.array([100 * int(m["year"]) + int(m["period"] or 0) if m else np.nan for m in matches])
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for form, day_first in (("mixed", False), ("mixed", True), ("%b-%y", False)):
            dates = pd.to_datetime(
                texts, format=form, dayfirst=day_first, errors="coerce", utc=True
            )
            readings.append(dates.to_series().rank().to_numpy())
    return [times for times in readings if np.mean(~np.isnan(times)) > 0.8]
