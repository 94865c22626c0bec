"""What a series' labels say about time."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bootar._errors import InputError
from bootar._input.dates import holds_dates, plain_labels
from bootar._types import Integers, Labels


class Calendar:
    period = 1
    uniform = True
    gaps: Integers = np.empty(0, np.int64)

    def __init__(self, labels: Labels) -> None:
        self._labels = labels

    @classmethod
    def of(cls, labels: Labels) -> Calendar:
        return cls(labels)

    @property
    def uneven(self) -> bool:
        dated = holds_dates(plain_labels(self._labels))
        return dated and self.following(len(self._labels) - 1, 1) is None

    def absent(self, row: int) -> Labels:
        return self._labels[:0]

    def following(self, row: int, steps: int) -> Labels | None:
        """The labels after that row's; None if they have no step of their own."""
        calendar, last = plain_labels(self._labels).dropna(), self._labels[row]
        future = None
        if holds_dates(calendar):
            try:
                future = _continue_dates(calendar, last, steps)
            except (OverflowError, ValueError) as error:
                raise InputError(
                    f"{steps:,} steps run past the last date that pandas can hold. Ask for fewer, "
                    "or use a PeriodIndex."
                ) from error
        elif calendar.dtype.kind in "fiu" and len(calendar) > 1 and not pd.isna(last):
            whole = calendar.dtype.kind != "f"
            if step := _usual_gap(calendar.to_numpy(np.int64 if whole else np.float64)):
                future = pd.Index((int(last) if whole else last) + step * np.arange(1, steps + 1))
        return None if future is None else future.set_names(calendar.name)


def _continue_dates(calendar: Labels, last: Any, steps: int) -> Labels | None:
    if isinstance(calendar, pd.PeriodIndex):
        return _continue_periods(calendar, last, steps)
    if calendar.dtype.kind == "m":
        gap = _usual_gap(pd.TimedeltaIndex(calendar).to_numpy())
        return (
            pd.timedelta_range(last, periods=steps + 1, freq=pd.Timedelta(gap))[1:] if gap else None
        )
    if calendar.dtype == object and getattr(last, "tzinfo", None):  # mixed offsets
        calendar, last = pd.to_datetime(calendar, utc=True), pd.to_datetime(last, utc=True)
    dates = pd.DatetimeIndex(calendar)
    frequency = dates.freq or pd.DatetimeIndex(dates, freq="infer").freq or _usual_step(dates)
    if frequency is None:
        return None
    return pd.date_range(last, periods=steps + 1, freq=frequency, unit=dates.unit)[1:]


def _continue_periods(periods: pd.PeriodIndex, last: pd.Period, steps: int) -> Labels:
    """Quarterly data may be labelled by months, and trading days by days."""
    gap = int(_usual_gap(np.array([period.ordinal for period in periods[-1000:]])) or 1)
    if periods.freqstr == "D" and gap == 1 and (periods.day_of_week < 5).all():
        return pd.bdate_range(last.to_timestamp(), periods=steps + 1)[1:].to_period("D")
    ordinals = last.ordinal + gap * np.arange(1, steps + 1)
    return pd.PeriodIndex.from_ordinals(ordinals, freq=last.freq)


def _usual_step(dates: pd.DatetimeIndex) -> Any:
    """The step of dates with holes, such as trading days, if most of them follow one."""
    offsets = pd.offsets
    months = int(np.median(np.diff(12 * dates.year + dates.month)))
    if months and dates.is_month_end.all():
        return offsets.MonthEnd(months)
    if months and (dates.day == dates.day[0]).all():
        return pd.DateOffset(months=months)
    gap = _usual_gap((dates - dates[0]).to_numpy())
    if not gap:
        return None
    days, rest = divmod(pd.Timedelta(gap), pd.Timedelta(days=1))
    if rest:
        return pd.Timedelta(gap)
    # Calendar days, which keep the time of day when the clocks change.
    weekdays = days == 1 and (dates.day_of_week < 5).all()
    return offsets.BDay() if weekdays else pd.DateOffset(days=days)


def _usual_gap(positions: NDArray[Any]) -> Any:
    """The distance between neighbours, if most neighbours agree on one."""
    gaps = np.sort(np.diff(positions))
    middle = gaps[len(gaps) // 2]
    return middle if middle and np.mean(np.abs(gaps / middle - 1) < 1e-6) > 0.5 else None
