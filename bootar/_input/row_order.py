"""Decide the order of the rows.

A date index is sorted. Years, date text and date columns that nobody named are too uncertain to
sort by, so they only give a warning when they contradict the order of the rows.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from bootar._errors import InputError, warn
from bootar._input.date_text import orders
from bootar._input.dates import (
    USE_BY,
    Blank,
    date_ranks,
    holds_dates,
    plain_labels,
    refuse_repeats,
    sort_dates,
)
from bootar._input.years import POSSIBLE_YEARS, years_within
from bootar._types import Floats, Integers, Labels

_COLUMNS_CHECKED = 3
_TEXTS_READ = 2000


def time_order(index: Labels, blank: Blank, subject: str) -> Integers | None:
    """The rows in time order, less blank ones with no label; None to keep them as they are."""
    if isinstance(index, pd.RangeIndex) and index.step > 0:
        return None
    if isinstance(index, pd.MultiIndex):
        raise InputError(f"{subject} has a MultiIndex. {USE_BY} Otherwise keep one level.")
    index = plain_labels(index)
    if holds_dates(index):
        return sort_dates(index, blank, subject)
    empty, unlabelled = blank(np.arange(len(index))), np.asarray(index.isna())
    _check_index(index[~(empty | unlabelled)], subject)
    return np.flatnonzero(~skipped) if (skipped := empty & unlabelled).any() else None


def _check_index(labels: Labels, subject: str) -> None:
    if len(labels) < 2:
        return
    if labels.dtype.kind in "fiu":
        years = labels.to_numpy(np.float64)
        if _years_run_backwards(years, np.zeros(len(labels), np.int64)):
            warn(
                f"{subject} has an index that runs backwards, from {labels[0]} to {labels[-1]}; "
                "row order is being used. If it is newest first, call sort_index()."
            )
        elif not labels.is_monotonic_increasing and POSSIBLE_YEARS.holds(years):
            refuse_repeats(labels, subject)
            warn(
                f"{subject} has an index of years that are out of order; row order is being used. "
                "Call sort_index() to put them in order."
            )
        return
    if len({end.freq for end in (labels[0], labels[-1]) if isinstance(end, pd.Period)}) > 1:
        raise InputError(f"{subject} has periods of several frequencies. Keep those of one.")
    ends = labels
    if len(labels) > _TEXTS_READ:
        ends = labels[np.r_[: _TEXTS_READ // 2, -_TEXTS_READ // 2 : 0]]
    one_series = np.zeros(len(ends), np.int64)
    if readings := orders(ends):
        refuse_repeats(labels, subject)
        if len(strays := ends[np.flatnonzero(np.isnan(readings).all(axis=0))]):
            warn(
                f"{subject} has an index of date text except for {strays[0]!r}; every row is "
                "being used, in row order. If that row is a total, a heading or a note, drop it."
            )
    if _out_of_order(readings, one_series) or (
        not readings and _years_run_backwards(years_within(ends), one_series)
    ):
        warn(
            f"{subject} has an index of date text that runs backwards or out of order; row order "
            "is being used. If it is newest first, reverse it with iloc[::-1]. Otherwise parse it, "
            "with pd.to_datetime(..., format=...), and it will be put in time order."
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
        return _years_run_backwards(labels.to_numpy(np.float64, na_value=np.nan), series)
    if holds_dates(labels):
        ranks = date_ranks(labels, "The frame")
        return _out_of_order([np.where(ranks < 0, np.nan, ranks)], series)
    first = labels[:_TEXTS_READ].dropna()[:16]
    if not orders(first) and np.isnan(years_within(first)).all():
        return False
    codes, distinct = pd.factorize(labels.astype(str))
    texts, unknown = pd.Index(distinct[:_TEXTS_READ]), np.full(len(distinct) + 1, np.nan)
    if readings := orders(texts):
        return _out_of_order([np.r_[reading, unknown][codes] for reading in readings], series)
    return _years_run_backwards(np.r_[years_within(texts), unknown][codes], series)


def _years_run_backwards(years: Floats, series: Integers) -> bool:
    """Larger numbers count too, since they may be dates such as 200903."""
    if (years < POSSIBLE_YEARS.first).any():
        return False
    steps, owners = _steps(years, series)
    return bool((steps < 0).any() and len(np.setdiff1d(owners[steps < 0], owners[steps > 0])))


def _out_of_order(readings: list[Floats], series: Integers) -> bool:
    return bool(readings) and all((_steps(times, series)[0] < 0).any() for times in readings)


def _steps(times: Floats, series: Integers) -> tuple[Floats, Integers]:
    """The changes in time within each series, and whose each one is."""
    known = np.isfinite(times)
    within = np.diff(series[known]) == 0
    return np.diff(times[known])[within], series[known][1:][within]
