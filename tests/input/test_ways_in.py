"""A dated series gives one answer, whichever way its dates come."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import bootar
import bootar.dask

FEW = {"n_resamples": 39, "rng": 0}
NAMES = {"column": "x", "by": "id", "time": "t"}
ISO, DAY_FIRST, WORDS = "%Y-%m-%d %H:%M:%S%z", "%d/%m/%Y %H:%M%z", "%b %d, %Y %H:%M%z"
# The step of the dates, that of a finer index that holds them, and their season.
CALENDARS = [("B", "D", 5), ("D", "12h", 7), ("QS", "MS", 4), ("MS", "D", 12), ("2h", "h", 12)]


def answer(series, **options):
    test = series.arboot.unit_root_test(seasonal=True, **FEW, **options)
    forecast = series.arboot.forecast(4, **FEW, **options).to_frame()
    notes = ", ".join(note.code for note in test.notes)
    return test.pvalue, notes, forecast["high"].tolist(), list(forecast.index)


def answer_of_table(frame, **options):
    test = frame.arboot.unit_root_test(seasonal=True, **FEW, **options)
    forecast = frame.arboot.forecast(4, **FEW, **options)
    if isinstance(frame, dd.DataFrame):
        test, forecast = test.compute(scheduler="sync"), forecast.compute(scheduler="sync")
    dates = list(forecast.loc[["x"]].index.get_level_values(-1))
    return *test.loc["x", ["pvalue", "notes"]], forecast.loc["x", "high"].tolist(), dates


@settings(max_examples=12, phases=[Phase.generate])  # shrinking would take minutes
@given(
    calendar=st.sampled_from(CALENDARS),
    start=st.dates(pd.Timestamp("1990").date(), pd.Timestamp("2030").date()),
    zone=st.sampled_from([None, "UTC", "+09:00", "-03:30"]),
    form=st.sampled_from([ISO, DAY_FIRST, WORDS]),
    absent=st.sets(st.integers(5, 50), max_size=1),
    seed=st.integers(0, 2**32),
)
@pytest.mark.filterwarnings("ignore:.*out of step")  # for a date that is absent
def test_every_way_in_gives_one_answer(calendar, start, zone, form, absent, seed):
    step, finer_step, period = calendar
    rng = np.random.default_rng(seed)
    every = pd.date_range(start, periods=64, freq=step, tz=zone)
    dates = pd.DatetimeIndex(every[:60].delete(list(absent)), freq=None)
    series = pd.Series(rng.standard_normal(len(dates)).cumsum(), dates, name="x")
    expected = answer(series)
    assert expected[-1] == list(every[60:])
    other = 2 * series + rng.standard_normal(len(series))
    relation = bootar.cointegration_test(other, series, **FEW)
    assert relation.options["period"] == period

    padded = series.reindex(pd.date_range(every[0], every[-1], freq=finer_step))
    for data, options in ((series, {}), (padded, {"missing": "drop"})):
        text = data.set_axis(data.index.strftime(form))
        assert answer(data, **options) == expected
        *numbers, written = answer(text, **options)
        assert (*numbers, written) == (*expected[:-1], list(every[60:].strftime(form)))
        wide = pd.DataFrame({"full": rng.standard_normal(len(data)), "x": data})
        assert answer_of_table(wide, **options) == expected
        for times in (data.index, text.index):
            long = pd.DataFrame({"id": "x", "t": times, "x": data.array})
            long = long.sample(frac=1, random_state=0)
            assert answer_of_table(long, column="x", time="t", **options) == expected
            assert answer_of_table(long, **NAMES, **options) == expected
        assert answer_of_table(dd.from_pandas(long, 2), **NAMES, **options) == expected
        spelled = other.set_axis(dates.strftime(ISO))
        for y, x in ((other, data), (other, text), (spelled, data), (spelled, text)):
            again = bootar.cointegration_test(y, x, **FEW, **options)
            assert (again.statistic, again.pvalue) == (relation.statistic, relation.pvalue)


@pytest.fixture
def trading(rng):
    """Business days on a daily index. The last is a Friday."""
    days = pd.bdate_range(end="2024-05-31", periods=120)
    return pd.Series(rng.standard_normal(120).cumsum(), days).asfreq("D")


def test_dropped_weekends_leave_a_week_of_five(trading):
    seasonal = trading.arboot.seasonal_unit_root_test(missing="drop", **FEW)
    assert seasonal.to_dict() == trading.dropna().arboot.seasonal_unit_root_test(**FEW).to_dict()
    assert seasonal.period == 5
    assert answer(trading, missing="drop") == answer(trading.dropna())  # and with no warning
    forecast = trading.arboot.forecast(1, missing="drop", **FEW).to_frame()
    assert forecast.index[0] == pd.Timestamp("2024-06-03")


def test_a_backtest_skips_the_rows_that_are_dropped(trading):
    table = trading.arboot.expanding(len(trading) - 7, 7).forecast(2, missing="drop", **FEW)
    expected = trading.dropna().arboot.expanding(115, 5).forecast(2, **FEW)
    pd.testing.assert_frame_equal(table, expected)
    assert table["actual"].tolist()[:2] == trading["2024-05-27":"2024-05-28"].tolist()


def test_each_column_has_the_calendar_of_its_own_rows(rng):
    months = pd.date_range("2000", periods=120, freq="MS")
    frame = pd.DataFrame(rng.standard_normal((120, 3)), months, ["month", "quarter", "later"])
    frame.loc[months.month % 3 != 1, "quarter"] = frame.loc[months.month % 3 != 2, "later"] = np.nan
    labels = frame.arboot.forecast(2, missing="drop", **FEW).index.get_level_values(-1)
    assert list(labels.strftime("%b")) == ["Jan", "Feb", "Jan", "Apr", "Feb", "May"]


def test_rows_trimmed_from_the_end_do_not_give_the_calendar(walk):
    dates = pd.date_range(end="2000", periods=40, freq="QS")
    dates = dates.append(pd.date_range("2000-02", periods=80, freq="MS"))
    series = pd.Series(walk, dates).mask(dates > "2000")
    assert answer(series) == answer(series.dropna())
    assert answer(series)[-1][0] == pd.Timestamp("2000-04")


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d"])
def test_text_is_matched_to_dates_by_the_day_that_it_means(rng, form):
    days = pd.date_range("2020-01-01", "2020-12-31")
    x = pd.Series(rng.standard_normal(366).cumsum(), days)
    y = 2 * x + rng.standard_normal(366)
    expected = bootar.cointegration_test(y, x, **FEW).coefficients
    assert expected["x"] == pytest.approx(2, abs=0.05)
    texts = days.strftime(form)
    for labels in (days, days.to_period(), days.tz_localize("Asia/Tokyo"), days.strftime("%x")):
        found = bootar.cointegration_test(y.set_axis(texts), x.set_axis(labels), **FEW)
        pd.testing.assert_series_equal(found.coefficients, expected)


def test_dates_that_could_be_read_two_ways_are_refused(walk):
    years = pd.date_range("1950-07", periods=60, freq="YS-JUL")
    frame = pd.DataFrame({"t": years.strftime("%d/%m/%Y"), "x": walk[:60]})
    with pytest.raises(bootar.InputError, match=r"'01/07/1950'.*format="):
        frame.arboot.unit_root_test(time="t")
    with pytest.raises(bootar.InputError, match="share no dates"):
        bootar.cointegration_test(frame.set_index("t")["x"], pd.Series(walk[60:], years))


@pytest.mark.parametrize(
    ("dates", "form", "following"),
    [
        (pd.date_range(end="2024-04-09", periods=60, tz="+09:00"), ISO, "2024-04-10 00:00+09:00"),
        (pd.date_range(end="2024-04-09", periods=60, tz="CET"), ISO, "2024-04-10 00:00+02:00"),
        (pd.date_range(end="2024-04-09", periods=60, tz="CET"), WORDS, "2024-04-10 00:00+02:00"),
        (pd.date_range(end="2000-01-31", periods=60, freq="ME"), "%d %b %Y", "2000-02-29"),
        (pd.period_range(end="2019Q4", periods=60, freq="Q"), "Q%q %Y", "2020-01-01"),
    ],
)
def test_text_in_a_time_column_keeps_its_date_and_its_offset(walk, dates, form, following):
    frame = pd.DataFrame({"t": dates.strftime(form), "x": walk[:60]})[::-1]
    label = frame.arboot.forecast(1, time="t", **FEW).index[0][-1]
    assert label.isoformat() == pd.Timestamp(following).isoformat()


def test_levels_named_by_numbers_are_found_by_name(rng):
    index = pd.MultiIndex.from_product([["a", "b"], pd.date_range("2020", periods=40)])
    frame = pd.DataFrame({"x": rng.standard_normal(80)}, index.set_names(["id", "t"]))
    expected = frame.arboot.forecast(2, **NAMES, **FEW).rename_axis([1, 0])
    for time in (0, None):
        table = frame.rename_axis([1, 0])[::-1].arboot.forecast(
            2, column="x", by=1, time=time, **FEW
        )
        pd.testing.assert_frame_equal(table, expected)


@pytest.mark.parametrize(("start", "hours"), [("2021-03-01", 167), ("2021-10-25", 169)])
def test_windows_of_days_go_by_the_local_clock(rng, start, hours):
    dates = pd.date_range(start, periods=600, freq="h", tz="America/New_York")
    series = pd.Series(rng.standard_normal(600).cumsum(), dates)
    windows = series.arboot.rolling(pd.DateOffset(days=7))
    rows = windows.unit_root_test(method="asymptotic", lags=0)["nobs"] + 1
    assert rows.index.equals(dates[167:])
    assert set(rows) == {168, hours}
    assert rows[dates[400]] == hours
    backtest = windows.forecast(2, order=1, **FEW)
    origins, labels = (backtest.index.get_level_values(level) for level in (0, 1))
    assert ((labels - origins) / pd.Timedelta(hours=1) == backtest["step"]).all()


@pytest.mark.parametrize("step", ["h", "D"])
@pytest.mark.parametrize("change", ["2021-03-14", "2021-11-07"])
def test_forecasts_over_a_clock_change_are_tested_and_drawn(walk, step, change):
    from matplotlib.figure import Figure

    past = pd.date_range(end=change, periods=120, freq=step, tz="America/New_York")
    future = pd.date_range(change, periods=6, freq=step, tz="America/New_York")
    series = pd.Series(walk, past)
    backtest = series.arboot.expanding(120).forecast(5, **FEW)
    assert list(backtest.index.get_level_values(1)) == list(future[1:])
    line = series.arboot.forecast(5, **FEW).plot(Figure().subplots()).lines[-1]
    np.testing.assert_array_equal(line.get_xdata(), future.tz_localize(None))


def test_a_window_of_some_duration_reads_date_text(trading):
    series = trading.dropna()
    tables = [
        data.arboot.rolling("60D", 9).unit_root_test(**FEW).reset_index(drop=True)
        for data in (series, series.set_axis(series.index.strftime("%d/%m/%Y")))
    ]
    pd.testing.assert_frame_equal(*tables)
