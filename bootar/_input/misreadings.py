"""Signs that a file was read in another way than it was written."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bootar._errors import InputError, warn
from bootar._input.date_text import orders, spread
from bootar._input.dates import holds_dates, plain_labels, show
from bootar._input.grids import first_days, months_of
from bootar._input.patterns import plain_spacing
from bootar._input.years import LIKELY_YEARS, POSSIBLE_YEARS
from bootar._types import Floats, Integers, Labels

_FEWEST_DATED_COLUMNS = 6


def check_parsed_dates(labels: Labels, subject: str) -> None:
    """For dates in the order of their rows."""
    if not isinstance(labels, pd.DatetimeIndex) or labels.freq is not None or plain_spacing(labels):
        return
    dates = labels.dropna() if labels.hasnans else labels
    if len(dates) < 3:
        return
    ordered = dates.is_monotonic_increasing or dates.is_monotonic_decreasing
    first, last = (dates[0], dates[-1]) if ordered else (dates.min(), dates.max())
    swapped = first.month == last.month and last.day <= 12 and first.year != last.year
    if ordered and not swapped:
        return
    days = dates.tz_localize(None).to_numpy().astype("M8[D]").view(np.int64)
    if sign := _sign_of_swap(days, ordered):
        warn(
            f"{subject} has dates {sign}, so days and months were probably swapped. Pass "
            "dayfirst=True to read_csv or pd.to_datetime, or leave it out if months come first."
        )
    elif last.year - first.year in (99, 100):
        years = np.unique(dates.year)
        if (holes := np.diff(years)).max() > max(10, 2 * np.median(holes)):
            year = years[holes.argmax()]
            warn(
                f"{subject} has dates that jump from {year} to {year + holes.max()} and end a "
                "century after they start, so years of two digits were probably misread. Use "
                f"dates.where(dates.year <= {year}, dates - pd.DateOffset(years=100))."
            )


def _sign_of_swap(days: Integers, ordered: bool) -> str | None:
    months = months_of(days)
    month, day = months % 12, days - first_days(months)
    if day.max() < 12 and np.ptp(month) == 0:
        several = len(np.unique(days)) > 1.5 * len(np.unique(months)) > 1.5
        return "that all fall in the first twelve days of one month" if several else None
    if ordered:
        return None
    steps = np.diff(np.where(day < 12, first_days(months - month + day) + month, days))
    if (steps >= 0).all() or (steps <= 0).all():
        return "that are out of order only where the day could be a month"
    return None


def check_sideways(frame: pd.DataFrame) -> None:
    """For a frame whose index holds no parsed dates."""
    names: Labels = frame.columns
    if len(names) < _FEWEST_DATED_COLUMNS or isinstance(names, pd.MultiIndex):
        return
    names = plain_labels(names)
    if not holds_dates(names):
        if names.dtype.kind in "fiu" and not (names.dropna() >= POSSIBLE_YEARS.first).all():
            return
        # A few columns of names and codes may come first.
        later = names[len(names) // 2 :]
        steps = [np.diff(order[~np.isnan(order)]) for order in orders(spread(later, 200))]
        if not any((step > 0).all() or (step < 0).all() for step in steps):
            return
        # Numbers may as well be the codes of parts or shares, unless they are evenly spaced years.
        numbers = np.asarray(pd.to_numeric(np.asarray(later, str), errors="coerce"), np.float64)
        if (numbers < 10_000).all() and not (
            LIKELY_YEARS.holds(numbers) and np.ptp(np.diff(numbers)) == 0
        ):
            return
    if orders(spread(frame.index, 16)) and not isinstance(frame.index, pd.RangeIndex):
        return  # dates both ways, as for the vintages of one series
    warn(
        f"The frame has dates for columns, such as {show(names[len(names) // 2])}, and none for "
        "rows; each column is being used as a series. If the rows are the series, make their "
        "names the index and transpose it with .T."
    )


def refuse_unsplit(frame: pd.DataFrame) -> None:
    """A header that is still in one piece, as the only column or as the name of the index."""
    if len(frame.columns) > 1:
        return
    header = frame.columns[0] if len(frame.columns) else frame.index.name
    for separator in ";\t|":
        if isinstance(header, str) and separator in header and not _has_series(frame):
            raise InputError(
                f"The frame has all its names in one, {header[:60]!r}. Pass sep={separator!r} to "
                "read_csv."
            )


def _has_series(frame: pd.DataFrame) -> bool:
    """With decimal commas, the last decimals make a column, and the rest of a line its label."""
    if not len(frame.columns) or not len(frame):
        return bool(len(frame.columns))
    return not any(mark in f"{frame.index[0]}{frame.iloc[0, 0]!s}" for mark in ";\t|")


def total_row(series: Floats) -> int | None:
    """The first or the last place, if in some of these series it holds the sum of the others."""
    if (length := series.shape[1]) < 8:
        return None
    with np.errstate(all="ignore"):
        for end, others in ((length - 1, slice(-1)), (0, slice(1, None))):
            large = np.abs(series[:, end]) / 5 > np.abs(series[:, length // 2])
            if large.any():
                totals, rest = series[large, end], np.nan_to_num(series[large, others])
                sums = np.abs(rest.sum(axis=1) / totals - 1) < 1e-3
                sums &= np.abs(totals) / 5 > np.abs(rest).max(axis=1)
                if 2 * sums.sum() > len(sums):
                    return end
    return None


def describe_total(label: object) -> str:
    return f"has a value at {show(label)} that is the sum of all the others"


def check_total(series: Floats, labels: Labels, subject: str) -> None:
    """Among dates a total has none of its own, which is reported already."""
    if len(series) == 1 and series.size:  # a glance spares most series the NumPy calls
        ends = max(abs(series.item(0)), abs(series.item(-1)))
        if not ends > 5 * abs(series.item(series.size // 2)):
            return
    if holds_dates(labels) or (row := total_row(series)) is None:
        return
    if not orders(spread(labels, 16)):
        warn(
            f"{subject} {describe_total(labels[row])}; every row is being used. If that row is a "
            "total, drop it."
        )
