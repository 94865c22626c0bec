"""What the labels say: the labels that follow, the season, and the dates that are absent."""

import numpy as np
import pandas as pd

from bootar._input.calendar import Calendar

ZONES = [None, "UTC", "America/New_York", "Africa/Cairo", "America/Santiago", "Australia/Sydney"]
WEEKS = ["1111111", "1111100", "1111001", "1111110", "1111011", "1010100", "0111110"]
LAST_THURSDAY = pd.offsets.LastWeekOfMonth(weekday=3)
MONTHLY = {
    **dict.fromkeys(["MS", "ME", "BMS", "BME", "WOM-3FRI", "WOM-1TUE", LAST_THURSDAY], 12),
    **dict.fromkeys(["QS", "QE", "BQE", "BQS", "QS-FEB"], 4),
    "SMS": 24,
    "SME": 24,
    "2MS": 6,
    "6ME": 2,
    "YS": 1,
    "BYE": 1,
    "YE-JUN": 1,
}


def bare(dates):
    """Without the frequency, as a file gives them."""
    return pd.DatetimeIndex(dates, freq=None)


def local(dates, zone):
    first = np.ones(len(dates), bool)
    return dates.tz_localize(zone, ambiguous=first, nonexistent="shift_forward").unique()


def draw_calendar(rng):
    """Labels, which of them are holidays, and the season."""
    start = pd.Timestamp("1985") + pd.Timedelta(days=rng.integers(14_000))
    zone, kind = ZONES[rng.integers(len(ZONES))], rng.integers(5)
    time = pd.Timedelta(minutes=rng.choice([0, 0, 120, 150, 960]))
    count = rng.integers(50, 400)
    if kind == 0:
        name = list(MONTHLY)[rng.integers(len(MONTHLY))]
        dates, period = pd.date_range(start, periods=50 + count // 20, freq=name), MONTHLY[name]
        dates = local(dates + time, zone)
    elif kind == 1:
        name, period = [("7D", 52), ("14D", 26), ("3D", 1), ("28D", 13)][rng.integers(4)]
        dates = local(pd.date_range(start + time, periods=count, freq=name), zone)
    elif kind == 2:
        name, period = [("h", 24), ("30min", 48), ("15min", 96), ("s", 1)][rng.integers(4)]
        dates = pd.date_range(start, periods=4 * count, freq=name, tz=zone and "UTC")
        dates = dates.tz_convert(zone) if zone else dates
    else:
        week = rng.choice(WEEKS)
        days = np.busday_offset(start.date(), np.arange(count), "forward", week)
        times, period = pd.TimedeltaIndex([time]), week.count("1")
        if kind == 4:
            period, step = rng.integers(2, 12), rng.choice([15, 30, 60])
            times = pd.to_timedelta(rng.choice([480, 570]) + step * np.arange(period), "min")
        dates = pd.DatetimeIndex((days[:, None] + times.to_numpy()).ravel())
        closed = (rng.random(count) < 0.04 * ("0" in week)).repeat(len(times))
        stop = len(dates) - rng.integers(len(times))
        return local(dates, zone)[:stop], closed[:stop], period
    return bare(dates), np.zeros(len(dates), bool), period


def test_drawn_calendars_give_back_their_last_labels(rng):
    for _ in range(300):
        dates, holidays, period = draw_calendar(rng)
        dates = dates.as_unit(["s", "us", "ns"][rng.integers(3)])
        steps = int(rng.integers(1, 15))
        holidays[-steps - 1 :] = False
        past = bare(dates[~holidays][:-steps])
        series = pd.Series(rng.standard_normal(len(past)), past)
        result = series.arboot.forecast(steps, order=0, n_resamples=39, rng=0)
        assert result.paths.index.equals(dates[-steps:]), past
        assert result.paths.index.dtype == dates.dtype
        assert "gap" not in [note.code for note in result.notes], past
        assert Calendar.of(past).period == period, past


def test_drawn_calendars_show_what_was_cut_out(rng):
    for _ in range(200):
        dates, _, period = draw_calendar(rng)
        count = 15 * period if period < 12 and len(dates) > 45 * period else 14
        start = int(rng.integers(5, len(dates) - count - 5))
        cut = dates[start : start + count]
        calendar = Calendar.of(dates.delete(range(start, start + count)))
        trading = len(set(dates.day_of_week)) < 7 or len(set(dates.hour)) < 24
        if not (trading and cut[-1] - cut[0] < pd.Timedelta(days=12)):
            assert calendar.gaps.tolist() == [start], dates
            assert calendar.absent(start).equals(cut), dates


def test_a_uniform_calendar_is_that_of_its_windows(rng):
    uniform = 0
    for _ in range(200):
        dates = bare(draw_calendar(rng)[0])
        if (whole := Calendar.of(dates)).uniform:
            uniform += 1
            for start in rng.integers(len(dates) - 11, size=3):
                window = Calendar.of(dates[start : start + 8])
                assert (window.period, len(window.gaps)) == (whole.period, 0)
                assert list(window.following(7, 3)) == list(dates[start + 8 : start + 11])
    assert uniform > 30
