"""A diagnosis' advice, applied to other dates and undone."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_series_equal
from scipy.signal import lfilter

import bootar
from benchmarks import families, trials
from benchmarks.studies.diagnosis import seasonal_walk
from benchmarks.studies.verdicts import KINDS, diagnosed
from bootar import InputError

N, FITTED = 300, 260
ROWS = np.arange(N)
WAVE = 4 * np.sin(2 * np.pi * ROWS / 12)


def noise(rng):
    return rng.standard_normal(N)


def changing_season(rng):
    return seasonal_walk(rng, 1, N, 12)[0]


def growth_from_zero(rng):
    return np.where(ROWS > 0, np.exp((0.02 + 0.05 * noise(rng)).cumsum()), 0)


# Each kind of advice, with a maker of series that mostly get it.
ADVICE = {
    "": noise,
    "log": lambda rng: np.exp(noise(rng)),
    "detrend": lambda rng: noise(rng) + 0.1 * ROWS,
    "detrend break_date": lambda rng: noise(rng) + 6 * (ROWS > 99) + 0.1 * np.maximum(ROWS, 170),
    "remove_season": lambda rng: noise(rng) + WAVE,
    "log remove_season detrend": lambda rng: np.exp((noise(rng) + WAVE + 0.1 * ROWS) / 10),
    "differences": lambda rng: noise(rng).cumsum(),
    "differences twice": lambda rng: noise(rng).cumsum().cumsum(),
    "log log_shift differences": growth_from_zero,
    "remove_season differences": lambda rng: noise(rng).cumsum() + WAVE,
    "seasonal_differences": changing_season,
    "seasonal_differences differences": lambda rng: changing_season(rng).cumsum(),
}
MONTHS = pd.date_range("1990", periods=N, freq="MS")
INDEXES = {
    "months": MONTHS,
    "months with no frequency": pd.DatetimeIndex(MONTHS.to_numpy()),
    "months with some absent": pd.date_range("1990", periods=N + 3, freq="MS").delete([5, 90, 280]),
    "periods": MONTHS.to_period(),
    "text": MONTHS.strftime("%Y-%m"),
    "hours over a change of the clocks": pd.date_range(
        "2024-03-19 12:00", periods=N, freq="h", tz="Europe/Paris"
    ),
    "business days": pd.bdate_range("2020", periods=N),
    "rows": pd.RangeIndex(N),
    "even numbers": pd.Index(2 * ROWS),
    "names": pd.Index([f"r{row}" for row in ROWS]),
}


def advice_of(found):
    names = ("log", "log_shift", "remove_season", "seasonal_differences", "differences", "detrend")
    words = [name for name in names if getattr(found, name)]
    words += ["twice"] * (found.differences == 2) + ["break_date"] * (found.break_date is not None)
    return " ".join(words)


def advised(advice, index=MONTHS, seed=0):
    """A series whose first rows get that advice, and their diagnosis."""
    rng = np.random.default_rng(seed)
    for _ in range(20):
        series = pd.Series(ADVICE[advice](rng), index, name="y")
        found = bootar.diagnose(series.iloc[:FITTED], period=12, n_resamples=19, rng=0)
        if advice_of(found) == advice:
            return series, found
    raise AssertionError(f"no series was advised {advice!r}")


def assert_close(found, expected):
    scale = np.abs(expected).max()
    assert_series_equal(found, expected, rtol=0, atol=1e-9 * scale, check_freq=False)


@pytest.mark.parametrize("advice", ADVICE)
@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.sampled_from(list(INDEXES)), st.integers(0, 2**32), st.integers(20, N - 1), st.data())
def test_the_inverse_undoes_the_transform(advice, index, seed, start, data):
    if "absent" in index and "season" in advice:  # their makers go by the row
        index = "months"
    series, found = advised(advice, INDEXES[index], seed)
    assert_series_equal(found.transform(series.iloc[:FITTED]), found.transformed)
    whole = found.transform(series)
    assert len(whole) == N - found.differences - 12 * found.seasonal_differences
    assert_close(found.inverse_transform(whole), series.iloc[-len(whole) :])
    start = min(start, FITTED)
    part = series.iloc[start : data.draw(st.integers(start + 1, N))]
    assert_close(found.transform(part), whole.loc[part.index])
    assert_close(found.inverse_transform(whole.loc[part.index]), part)


@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("advice", ["log remove_season detrend", "differences twice"])
def test_later_dates_of_every_type_lose_no_rows(advice, index):
    if "absent" in index:
        advice = "differences twice"
    series, found = advised(advice, INDEXES[index])
    for later in series.iloc[FITTED:], series.iloc[FITTED : FITTED + 1]:
        assert_close(found.inverse_transform(found.transform(later)), later)


@pytest.mark.parametrize("advice", ADVICE)
def test_later_values_come_out_like_the_fitted_ones(advice):
    series, found = advised(advice)
    fitted, later = found.transformed, found.transform(series.iloc[FITTED:])
    assert abs(later.mean() - fitted.mean()) < fitted.std()
    assert later.std() < 1.5 * fitted.std()


@pytest.mark.parametrize("advice", ADVICE)
def test_the_components_sum_to_the_series(advice):
    series, found = advised(advice)
    scaled = np.log(series + found.log_shift) if found.log else series
    assert_close(found.components.sum(axis=1), scaled.iloc[:FITTED].rename(None))


def test_differences_are_those_of_pandas():
    series, found = advised("seasonal_differences differences")
    assert_close(found.transform(series), series.diff(12).diff().dropna())
    forecast = found.inverse_transform(np.zeros(30))
    assert forecast.index.equals(MONTHS[FITTED : FITTED + 30])
    extended = pd.concat([series.iloc[:FITTED], forecast])
    np.testing.assert_allclose(extended.diff(12).diff().iloc[FITTED:], 0, atol=1e-9)


def test_a_seasonal_difference_goes_by_the_date():
    series, _ = advised("seasonal_differences")
    holed = series.drop(series.index[[3, 100]])
    found = bootar.diagnose(holed)
    assert advice_of(found) == "seasonal_differences"
    expected = holed.groupby(holed.index.month).diff().dropna()
    assert_close(found.transformed, expected)
    assert_close(found.inverse_transform(expected), holed[expected.index])


def test_a_seasonal_difference_beside_a_longer_season(rng):
    hours = pd.date_range("2024", periods=1200, freq="h")
    daily = lfilter([1], np.r_[1, np.zeros(23), -1], rng.standard_normal(1200))
    series = pd.Series(daily + 20 * np.sin(2 * np.pi * np.arange(1200) / 168), hours)
    found = bootar.diagnose(series[:1000])
    assert (found.period, advice_of(found)) == (24, "remove_season seasonal_differences")
    assert found.transform(series[1000:]).std() < 1.3
    assert_close(found.inverse_transform(found.transform(series)), series[24:])


def test_values_without_labels_continue_the_series_unless_they_are_its_own():
    series, found = advised("remove_season differences")
    values = series.to_numpy()
    assert_close(found.transform(values[:FITTED]), found.transformed)
    assert_close(found.transform(list(values[FITTED:])), found.transform(series.iloc[FITTED:]))
    assert_close(found.inverse_transform(found.transformed.to_numpy()), series.iloc[1:FITTED])
    assert found.transform(series.iloc[:0]).empty and found.inverse_transform([]).empty


def test_missing_values_are_treated_as_in_the_diagnosis():
    series, strict = advised("differences")
    series.iloc[[0, 50, 280]] = np.nan
    found = bootar.diagnose(series.iloc[:FITTED], missing="drop")
    assert_series_equal(found.transform(series.iloc[:FITTED]), found.transformed)
    assert len(found.transform(series.iloc[FITTED:])) == N - FITTED - 1
    with pytest.raises(InputError, match="missing value inside"):
        strict.transform(series.iloc[FITTED:])


@pytest.mark.parametrize("index", ["months", "periods", "text", "rows", "business days"])
def test_a_gap_is_an_error_only_where_differences_need_the_dates(index):
    series, found = advised("differences", INDEXES[index])
    for method in found.transform, found.inverse_transform:
        with pytest.raises(InputError, match="do not continue the series"):
            method(series.iloc[FITTED + 7 :])
        with pytest.raises(InputError, match="do not continue the series"):
            method(series.drop(series.index[100]))
    series, found = advised("log remove_season detrend", INDEXES[index])
    for rows in slice(FITTED + 7, None), slice(-1, None), slice(None, None, 5):
        assert_close(found.transform(series.iloc[rows]), found.transform(series).iloc[rows])


def test_a_holiday_is_no_gap(walk):
    days = pd.bdate_range("2023-08-01", periods=len(walk) + 2)
    days = days.drop(pd.to_datetime(["2023-09-04", "2023-12-25"]))
    series = pd.Series(walk, days)
    later = series["2023-12-26":][:1]
    assert_close(
        bootar.diagnose(series[:"2023-12-22"]).transform(later), series.diff()[later.index]
    )


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (pd.date_range("2011-09", periods=40, freq="D"), "not spaced as its own"),
        (pd.date_range("1980", periods=40, freq="MS"), "neither was diagnosed nor comes after"),
        (pd.RangeIndex(FITTED, N), "labelled by numbers, and the one diagnosed by dates"),
        (MONTHS[FITTED:].tz_localize("UTC"), "dates with a time zone"),
    ],
)
def test_dates_that_cannot_be_placed(index, message):
    series, found = advised("remove_season")
    with pytest.raises(InputError, match=message):
        found.transform(series.iloc[FITTED:].set_axis(index))


def test_a_later_value_without_a_logarithm_is_refused():
    series, found = advised("log")
    with pytest.raises(InputError, match="log=False"):
        found.transform(series.iloc[FITTED:] - 1)


@pytest.mark.parametrize("advice", ADVICE)
def test_a_stored_diagnosis_transforms_as_it_did(advice):
    series, found = advised(advice)
    stored = pickle.loads(pickle.dumps(found))
    assert_series_equal(stored.transform(series), found.transform(series), check_exact=True)


def test_a_diagnosis_of_release_0_2_opens_and_asks_to_be_rerun():
    path = Path(__file__).parents[1] / "stored" / "format-2.pickle"
    stored = pickle.loads(path.read_bytes())["diagnosis"]
    assert (stored.probability_stationary, stored.seasons, stored.break_dates) == (None, (), ())
    assert stored.components.empty
    assert len(stored.transformed) == 80 - stored.differences
    assert str(pickle.loads(pickle.dumps(stored))) == str(stored)
    for method in stored.transform, stored.inverse_transform:
        with pytest.raises(InputError, match="Rerun diagnose"):
            method(stored.transformed)


def mixed_frame(seed, n):
    rng = np.random.default_rng(seed)
    rows = [make(rng, 2, n) for make, _, _ in KINDS.values()] + [seasonal_walk(rng, 4, n, 12)]
    rows += [families.sample(name, n, 3, seed, extras=True).to_numpy().T for name in families.WALKS]
    return trials.monthly(np.concatenate(rows))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(12, 200), st.sampled_from([0.01, 0.05, 0.2]))
def test_the_order_of_integration_follows_from_the_diagnosis(seed, n, level):
    frame = mixed_frame(seed, n)
    found = diagnosed(frame, level=level)
    replaced = found["detrend"] | (found["seasonal_differences"] > 0)
    expected = np.maximum(found["differences"].to_numpy(int), replaced.to_numpy(int))
    for highest in (1, 2, 3):
        orders = frame.arboot.integration_order(level=level, max_order=highest)
        assert orders.tolist() == np.minimum(expected, highest).tolist()


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(12, 200), st.floats(-200, 200))
def test_rescaling_changes_no_verdict(seed, n, exponent):
    frame = mixed_frame(seed, n)
    plain, scaled = diagnosed(frame), diagnosed(frame * 10.0**exponent)
    scaled["log_shift"] /= 10.0**exponent
    pd.testing.assert_frame_equal(scaled, plain, atol=1e-4)


def test_an_option_of_the_test_chooses_the_sequence_of_tests(rng):
    line = trials.monthly(rng.standard_normal(200) + 0.2 * np.arange(200))
    assert bootar.integration_order(line) == bootar.integration_order(line, method="model") == 1
    assert bootar.integration_order(line, trend="ct", rng=0) == 0


def test_a_series_is_differenced_as_a_frames_column_is(rng):
    series = trials.monthly(rng.standard_normal(200).cumsum()).rename("y")
    for found in series.arboot.difference(), bootar.difference(series[::-1], {"y": 1}):
        assert_series_equal(found, series.diff(), check_freq=False)
    assert_series_equal(series.arboot.difference(2), series.to_frame().arboot.difference(2)["y"])
    assert_series_equal(series.arboot.difference(0, trend="c"), series)
    with pytest.raises(InputError, match="DataFrame's columns"):
        series.arboot.difference(by="a")
    with pytest.raises(InputError, match="constant"):
        (0 * series).arboot.difference(errors="raise")
