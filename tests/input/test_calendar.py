"""What the labels say: the labels that follow, the season, and the dates that are absent."""

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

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


def after(labels, steps=3):
    following = Calendar.of(labels).following(len(labels) - 1, steps)
    return (
        None if following is None else [str(label).removesuffix(" 00:00:00") for label in following]
    )


@pytest.mark.parametrize(
    ("zone", "last", "expected"),
    [
        ("America/New_York", "2021-03-12 02:00", ["02:00", "03:00", "02:00"]),
        ("America/New_York", "2021-11-05 01:30", ["01:30", "01:30", "01:30"]),
        ("Africa/Cairo", "2023-04-26", ["00:00", "01:00", "00:00"]),
        ("America/Santiago", "2022-09-09", ["00:00", "01:00", "00:00"]),
    ],
)
def test_days_keep_their_local_time(zone, last, expected):
    dates = pd.date_range(end=last, periods=40, tz=zone)
    for past in (dates, bare(dates)):
        future = Calendar.of(past).following(39, 3)
        assert list(future.strftime("%H:%M")) == expected
        assert list(future.day - dates[-1].day) == [1, 2, 3]


def test_a_holiday_moves_a_weekly_or_monthly_date_without_moving_the_rest():
    fridays = pd.date_range(end="2024-03-22", periods=40, freq="W-FRI")
    before_easter = fridays.append(pd.DatetimeIndex(["2024-03-28"]))
    assert after(before_easter) == ["2024-04-05", "2024-04-12", "2024-04-19"]
    first_trading_day = pd.offsets.CustomBusinessMonthBegin(calendar=USFederalHolidayCalendar())
    firsts = bare(pd.date_range("2015", "2024-01-02", freq=first_trading_day))
    assert after(firsts, 5)[2:] == ["2024-04-01", "2024-05-01", "2024-06-03"]
    assert (Calendar.of(firsts).period, len(Calendar.of(firsts).gaps)) == (12, 0)


def test_pay_days_move_off_weekends():
    days = pd.date_range("2019", "2024-06-01", freq="SME").to_numpy("M8[D]")
    paid = pd.DatetimeIndex(np.busday_offset(days, 0, "backward"))
    assert after(paid) == ["2024-06-14", "2024-06-28", "2024-07-15"]


def test_the_latest_pattern_is_the_one_continued():
    old = pd.bdate_range("2022", "2026-01-01", freq="C", weekmask="Sun Mon Tue Wed Thu")
    dates = old.append(pd.bdate_range("2026-01-05", "2026-02-05"))
    assert after(dates) == ["2026-02-06", "2026-02-09", "2026-02-10"]
    assert not len(Calendar.of(dates).gaps)


def test_a_market_that_opens_on_sunday_evening():
    hours = pd.date_range("2024-01-07 17:00", "2024-04-05 16:00", freq="h", tz="America/New_York")
    into_week = (24 * hours.day_of_week + hours.hour + 7) % 168
    hours = hours[into_week < 120]
    assert after(hours, 2) == ["2024-04-07 17:00:00-04:00", "2024-04-07 18:00:00-04:00"]
    assert (Calendar.of(hours).period, len(Calendar.of(hours).gaps)) == (24, 0)


def test_what_recurs_every_year_is_no_gap():
    days, months = pd.date_range("2019", "2023"), pd.date_range("2010", "2020-07", freq="MS")
    shop = days[(days.strftime("%m-%d") != "12-25") & (days != "2021-05-05")]
    calendar = Calendar.of(shop)
    assert [list(calendar.absent(row)) for row in calendar.gaps] == [[pd.Timestamp("2021-05-05")]]
    school = months[months.month != 8]
    assert after(school, 1) == ["2020-09-01"]
    assert (Calendar.of(school).period, len(Calendar.of(school).gaps)) == (11, 0)


@pytest.mark.parametrize(
    "label",
    [
        lambda months: months,
        lambda months: months.to_period(),
        lambda months: months.strftime("%b %Y"),
        lambda months: 100 * months.year + months.month,
        lambda months: pd.Index(1900 + np.arange(len(months))),
    ],
)
def test_absent_dates_are_noted(walk, label):
    labels = label(pd.date_range("2000", periods=156, freq="MS"))
    series = pd.Series(walk, labels.delete(range(50, 86)))
    (note,) = series.arboot.unit_root_test(method="asymptotic").notes[-1:]
    assert (note.code, note.dates) == ("gap", tuple(labels[50:86]))


def test_row_numbers_have_no_gaps():
    assert not len(Calendar.of(pd.RangeIndex(100).delete([7, 50, 51])).gaps)


def test_a_long_absence_is_given_by_its_ends():
    seconds = pd.date_range("2001", periods=300_000, freq="s")
    calendar = Calendar.of(seconds.append(seconds + pd.Timedelta(days=365)))
    assert calendar.gaps.tolist() == [300_000]
    assert list(calendar.absent(300_000).astype(str)) == [
        "2001-01-04 11:20:00",
        "2001-12-31 23:59:59",
    ]


def test_mid_month_dates_have_a_season_but_no_invented_future():
    starts = pd.date_range("2001", periods=61, freq="MS")
    middles = starts[:-1] + (starts[1:] - starts[:-1]) / 2
    calendar = Calendar.of(middles)
    assert (calendar.period, calendar.uneven, after(middles)) == (12, True, None)


def test_a_drifting_clock_goes_on_from_its_last_reading():
    readings = pd.Timestamp("2001") + pd.to_timedelta(np.tile([60, 60, 61, 60], 50).cumsum(), "s")
    assert after(readings, 1) == [str(readings[-1] + pd.Timedelta(minutes=1))]
    assert not len(Calendar.of(readings).gaps)


@pytest.mark.parametrize(
    ("frequency", "period"),
    [("QE", 4), ("MS", 12), ("W", 52), ("D", 7), ("B", 5), ("h", 24), ("bh", 8), ("YS", 1)],
)
def test_a_frequency_gives_its_season_and_stays_on(frequency, period):
    dates = pd.date_range("2001", periods=60, freq=frequency)
    for past in (dates, bare(dates)):
        assert Calendar.of(past).period == period
        assert Calendar.of(past).following(59, 1).shift(1)[0] == dates.shift(2)[-1]


def test_the_compiled_short_cut_agrees_with_the_inference(rng):
    names = ["MS", "ME", "QS", "QE", "YS", "YE-FEB", "5MS", "D", "W", "h", "7min", "B", "B", "B"]
    taken = 0
    for _ in range(400):
        start = pd.Timestamp("1700") + pd.Timedelta(hours=rng.integers(2_500_000))
        name = names[rng.integers(len(names))]
        dates = pd.date_range(start, periods=rng.integers(8, 120), freq=name)
        dates += pd.Timedelta(days=rng.choice([0, 0, 0, 14, 27]))
        dates = dates[rng.random(len(dates)) >= rng.choice([0, 0.04])]
        dates = bare(dates).as_unit(["s", "us", "ns"][rng.integers(3)])
        quick, full = Calendar.of(dates), Calendar.inferred(dates)
        taken += type(quick) is not type(full)
        for field in ("period", "uniform", "uneven", "gaps"):
            assert np.array_equal(getattr(quick, field), getattr(full, field)), (field, dates)
    assert taken > 150
