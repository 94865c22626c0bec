import numpy as np
import pandas as pd
import pytest

import bootar
from bootar import BootarWarning, InputError

FEW = {"n_resamples": 99, "rng": 1}


@pytest.fixture
def frame(rng):
    dates = pd.date_range("2000", periods=150, freq="MS", name="date")
    frame = pd.DataFrame(rng.standard_normal((150, 3)).cumsum(axis=0), dates, ["a", "b", "c"])
    frame["a"] += frame["b"] + 4 * np.tile(rng.standard_normal(12), 13)[:150]
    frame.iloc[70, 1] += 30
    return frame


def assert_row_equals(row, alone):
    expected = {"statistic": alone.statistic, "pvalue": alone.pvalue, **alone.coefficients}
    expected |= {"half_life": alone.half_life, "error": None}
    assert row.to_dict() == expected | {"notes": ", ".join(note.code for note in alone.notes)}


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("x", "options"),
    [
        ("b", FEW),
        (["b", "c"], FEW | {"symmetric": True, "trend": "ct", "workers": 3}),
        ("c", {"method": "asymptotic", "trend": "n"}),
    ],
)
def test_a_row_equals_its_window_alone(frame, x, options):
    y, x = frame["a"], frame[x]
    for windows, rows, lasts in (
        (y.arboot.rolling(60, step=17), 60, frame.index[59::17]),
        (y.arboot.rolling(pd.DateOffset(years=5), step=17), 60, frame.index[59::17]),
        (y.arboot.expanding(80, step=23), 150, frame.index[79::23]),
    ):
        table = windows.cointegration_test(x, **options)
        assert table.index.equals(lasts)
        for last, row in table.iterrows():
            assert_row_equals(row, y[:last].tail(rows).arboot.cointegration_test(x, **options))


def test_windows_are_of_the_shared_dates(frame):
    y, x = frame["a"].drop(frame.index[100]), frame["b"][20:][::-1]
    table = y.arboot.rolling(60, 20).cointegration_test(x, **FEW)
    assert table.index.equals(y.index[79::20])
    assert table["notes"].str.contains("gap").tolist() == [False, False, True, True]
    for last, row in table.iterrows():
        assert_row_equals(row, bootar.cointegration_test(y[:last].tail(60), x, **FEW))


def test_missing_values_spoil_only_their_windows(frame):
    y, x = frame["a"], frame["b"].mask(frame.index.isin(frame.index[[0, 1, 75]]))
    with pytest.warns(BootarWarning, match="1 of 3 windows.*missing value inside it, at 2006-04"):
        table = y.arboot.rolling(50, 50).cointegration_test(x, **FEW)
    assert table["pvalue"].isna().tolist() == [False, True, False]
    with pytest.raises(InputError, match="missing value"):
        y.arboot.rolling(50, 50).cointegration_test(x, errors="raise")
    table = y.arboot.rolling(50, 50).cointegration_test(x, missing="drop", **FEW)
    for last, row in table.iterrows():
        assert_row_equals(
            row, bootar.cointegration_test(y[:last].tail(50), x, missing="drop", **FEW)
        )


def test_no_coefficient_takes_another_columns_name(frame):
    x = frame[["b", "c"]].set_axis(["pvalue", "const"], axis=1)
    table = frame["a"].arboot.rolling(100, 50).cointegration_test(x, correction="holm", **FEW)
    assert list(table)[:6] == [
        "statistic",
        "pvalue",
        "pvalue_adjusted",
        "pvalue.1",
        "const.1",
        "const",
    ]
    plain = bootar.rolling(frame["a"].to_numpy(), 100, 50).cointegration_test(frame["b"].to_numpy())
    assert plain["x"].index.tolist() == [99, 149]


def test_windows_that_cannot_be_tested_are_explained(frame):
    with pytest.raises(InputError, match="window=200 needs at least 200"):
        frame["a"].arboot.rolling(200).cointegration_test(frame["b"])
    with pytest.raises(InputError, match="needs the windows of one series"):
        frame.arboot.rolling(50).cointegration_test(frame["b"])
    with pytest.warns(BootarWarning, match="'a' to 'b' in the window to 2000-04-01 is too short"):
        frame["a"].arboot.rolling(4, 100).cointegration_test(frame["b"])
