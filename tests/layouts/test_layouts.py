"""What the layouts do beyond the common checks: backtests, windows of time, long differences."""

import numpy as np
import pandas as pd
import pytest

import bootar
from bootar import BootarWarning, InputError
from tests.support import long_form, ragged_frame

FEW = {"n_resamples": 39, "rng": 4}
LONG = {"column": "x", "by": "id", "time": "date"}


def test_a_backtest_has_what_followed(macro):
    series = macro["unemp"]
    table = series.arboot.expanding(200).forecast(2, **FEW)
    assert list(table) == ["step", "mean", "low", "high", "actual", "error", "notes"]
    assert table.index.names == ["origin", "date"]
    origins, dates = (table.index.get_level_values(level) for level in (0, 1))
    assert list(origins) == list(series.index[199:].repeat(2))
    assert list(dates) == [
        o + pd.DateOffset(months=3 * h) for o, h in zip(origins, table["step"], strict=True)
    ]
    np.testing.assert_array_equal(table["actual"], series.reindex(dates))
    assert table["actual"].isna().sum() == 3


def test_a_backtest_keeps_to_the_dates_that_came(walk):
    trading = pd.bdate_range("2024-01-01", periods=121).delete(100)
    table = pd.Series(walk, trading).arboot.rolling(100, 50).forecast(2, **FEW)
    assert list(table.index.get_level_values("date")) == list(trading[100:102])
    assert table["actual"].tolist() == walk[100:102].tolist()


def test_a_backtest_does_not_run_into_the_next_series(rng):
    frame = pd.DataFrame(rng.standard_normal((50, 2)))
    table = frame.arboot.rolling(49).forecast(2, **FEW)
    for column, x in frame.items():
        np.testing.assert_array_equal(table.loc[column, "actual"], [x[49], *[np.nan] * 3])
        assert list(table.loc[column].index) == [(48, 49), (48, 50), (49, 50), (49, 51)]


def test_a_failed_forecast_has_one_row_with_no_date(rng):
    with pytest.warns(BootarWarning, match="1 of 3"):
        table = ragged_frame(rng, 2).assign(z=np.nan).arboot.forecast(4, **FEW)
    assert table.groupby(level=0).size().to_dict() == {"s0": 4, "s1": 4, "z": 1}
    assert table.loc["z"].index.isna().all()


@pytest.mark.parametrize("window", ["40D", pd.Timedelta(days=40), np.timedelta64(960, "h")])
def test_a_window_of_time_holds_what_pandas_holds(rng, window):
    dates = pd.Timestamp("2020") + pd.to_timedelta(np.sort(rng.choice(150, 120, False)), "D")
    series = pd.Series(rng.standard_normal(120), dates)
    table = series.arboot.rolling(window).unit_root_test(lags=0, method="asymptotic")
    held = series.rolling("40D").count()
    assert (table["nobs"] + 1).tolist() == held[table.index[0] :].tolist()
    assert table.index[0] == dates[dates < dates[0] + pd.Timedelta(days=40)][-1]


@pytest.mark.parametrize("dtype", ["m8[s]", "duration[s][pyarrow]", object])
def test_a_window_of_time_on_durations(walk, dtype):
    series = pd.Series(walk, pd.to_timedelta(np.arange(120), "min").as_unit("s").astype(dtype))
    table = series.arboot.rolling("1h", 60).unit_root_test(lags=0, method="asymptotic")
    assert table["nobs"].tolist() == [59, 59]


@pytest.mark.parametrize("window", ["soon", "30", "-5D", "0D", 2.5, pd.DateOffset(years=-1)])
def test_a_window_that_is_no_size_is_refused(walk, window):
    with pytest.raises(InputError, match="window"):
        bootar.rolling(walk, window)


def test_windows_that_the_data_cannot_give(walk, macro):
    with pytest.raises(InputError, match="no dates"):
        bootar.rolling(walk, "30D").unit_root_test()
    with pytest.raises(InputError, match="shorter window"):
        macro["infl"].arboot.rolling("30000D").unit_root_test()
    with pytest.raises(InputError, match="one series"):
        bootar.expanding(walk, 50).unit_root_test(by="id")


def test_a_series_too_short_for_a_window_has_one_row(rng):
    long = long_form(ragged_frame(rng, 3)).dropna()
    with pytest.warns(BootarWarning, match="1 of 3.*window=150"):
        table = long.arboot.rolling(150, 50, **LONG).unit_root_test(**FEW)
    assert table["error"].notna().tolist() == [False, False, True]
    assert table.index.names == ["id", "date"]
    assert table.loc["s2"].index.isna().all()


def test_difference_by_group(rng):
    wide = ragged_frame(rng, 3).cumsum()
    long = long_form(wide).assign(other=1)
    for orders in ({"orders": {"s0": 2, "s2": 1}}, FEW):
        found = long.arboot.difference(**LONG, **orders)
        pd.testing.assert_frame_equal(found.drop(columns="x"), long.drop(columns="x"))
        expected = long_form(wide.arboot.difference(**orders))["x"]
        pd.testing.assert_series_equal(found["x"], expected)
    pd.testing.assert_frame_equal(wide.arboot.difference(1, column=["s1"]), wide[["s1"]].diff())


def test_difference_leaves_a_bad_group_as_it_is(rng):
    long = long_form(ragged_frame(rng, 2)).dropna().astype({"x": object})
    long.loc[long.index[long["id"] == "s0"][0], "x"] = "n.a."
    with pytest.warns(BootarWarning, match="left as they are"):
        found = long.arboot.difference(1, **LONG)
    assert found.query("id == 's0'").equals(long.query("id == 's0'"))
    assert found.query("id == 's1'")["x"].isna().sum() == 1


def test_difference_keeps_its_seed(rng):
    wide = ragged_frame(rng, 3)
    found = wide.arboot.difference()
    assert found.equals(wide.arboot.difference(rng=found.attrs["seed"]))
    assert isinstance(found.attrs["seed"], int)
