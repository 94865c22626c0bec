"""Continue a series' index past its last observation."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError, warn
from bootar._input.dates import holds_dates, plain_labels
from bootar._input.series import Sample
from bootar._types import Labels


def future_index(sample: Sample, steps: int) -> Labels:
    """Labels that have no step of their own are continued by row number."""
    calendar, last = plain_labels(sample.calendar).dropna(), sample.index[-1]
    future = None
    if holds_dates(calendar):
        try:
            future = _continue_dates(calendar, last, steps)
        except (OverflowError, ValueError) as error:
            raise InputError(
                f"{steps:,} steps run past the last date that pandas can hold. Ask for fewer, or "
                "use a PeriodIndex."
            ) from error
        if future is None:
            warn(
                f"{sample.batch.subject(0)} has unevenly spaced dates, so its forecasts are "
                "labelled by row number. Give it a frequency, with asfreq or to_period."
            )
    elif calendar.dtype.kind in "fiu" and len(calendar) > 1 and not pd.isna(last):
        gaps = np.diff(calendar.to_numpy(np.float64))
        whole = calendar.dtype.kind != "f"
        if gaps[0] and np.allclose(gaps, gaps[0], rtol=1e-6, atol=0):
            step = round(gaps[0]) if whole else gaps.mean()
            future = pd.Index((int(last) if whole else last) + step * np.arange(1, steps + 1))
        elif whole and (gaps > 0).all():
            future = pd.Index(int(last) + int(gaps.min()) * np.arange(1, steps + 1))
    if future is None:
        return pd.RangeIndex(len(sample.calendar), len(sample.calendar) + steps)
    return future.set_names(calendar.name)


def _continue_dates(calendar: Labels, last: Any, steps: int) -> Labels | None:
    if isinstance(last, pd.Period):
        return pd.period_range(last + 1, periods=steps)
    if calendar.dtype.kind == "m":
        gaps = np.unique(np.diff(calendar))
        return (
            pd.TimedeltaIndex(last + gaps[0] * np.arange(1, steps + 1)) if len(gaps) == 1 else None
        )
    dates = pd.DatetimeIndex(calendar)
    frequency = dates.freq or pd.infer_freq(dates) or _usual_step(dates)
    if frequency is None:
        return None
    return pd.date_range(last, periods=steps + 1, freq=frequency, unit=dates.unit)[1:]


def _usual_step(dates: pd.DatetimeIndex) -> Any:
    """The step of dates with holes, such as trading days, if most of them follow one."""
    offsets = pd.offsets
    months = int(np.median(np.diff(12 * dates.year + dates.month)))
    gaps = pd.Series(dates[1:] - dates[:-1])
    if months and dates.is_month_end.all():
        return offsets.MonthEnd(months)
    if months and (dates.day == dates.day[0]).all():
        return pd.DateOffset(months=months)
    usual = gaps.mode()[0]
    if usual == pd.Timedelta(days=1) and (dates.dayofweek < 5).all():
        return offsets.BDay()
    return usual if (gaps == usual).mean() > 0.5 else None
