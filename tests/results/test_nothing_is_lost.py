"""A result's options, its dictionary and its pickle each give back all that went in."""

import inspect
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import bootar


@pytest.fixture
def noisy_walk(rng):
    values = rng.standard_normal(200).cumsum() + 3 * rng.standard_normal(200)
    return pd.Series(values, pd.date_range("2000", periods=200, freq="MS"))


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("unit_root_test", {}),
        ("unit_root_test", {"breaks": "level"}),
        ("unit_root_test", {"scheme": "block"}),
        ("stationarity_test", {}),
        ("seasonal_unit_root_test", {}),
        ("bubble_test", {}),
    ],
)
def test_naming_an_option_that_a_result_reports_changes_nothing(noisy_walk, name, given):
    function, given = getattr(bootar, name), given | {"rng": 1, "n_resamples": 99}
    result = function(noisy_walk, **given)
    accepted = inspect.signature(function).parameters
    named = {key: v for key, v in result.options.items() if key in accepted and v is not None}
    assert len(named) >= 3
    for options in (named, *({key: value} for key, value in named.items())):
        again = function(noisy_walk, **given | options)
        np.testing.assert_array_equal(again.null_distribution, result.null_distribution)


@pytest.mark.parametrize(
    ("names", "keys"),
    [
        (["const", "trend"], ["const.1", "trend.1"]),
        (["a", "a", "a.1"], ["a", "a.2", "a.1"]),
        ([1, "1"], ["1", "1.1"]),
    ],
)
def test_every_coefficient_has_a_key_of_its_own(rng, walk, names, keys):
    x = pd.DataFrame(rng.standard_normal((len(walk), len(names))).cumsum(axis=0), columns=names)
    result = bootar.cointegration_test(walk, x, trend="ct", method="asymptotic")
    expected = dict(zip([*keys, "const", "trend"], result.coefficients, strict=True))
    assert result.to_dict()["coefficients"] == expected


def with_a_hole(hole, dtype):
    return pd.Index([hole if row == 50 else row for row in range(100)], dtype=dtype)


ODD_LABELS = {
    "days before 1677": pd.date_range("1500", periods=100, unit="s"),
    "days before 1677, in a zone": pd.date_range("1500", periods=100, unit="s", tz="UTC"),
    "years before 1677": pd.period_range("1500", periods=100, freq="Y"),
    "centuries as durations": pd.Index(np.arange(100).astype("m8[s]") * 10**9),
    "NA as the name": pd.RangeIndex(100, name=pd.NA),
    "a date in the name": pd.RangeIndex(100, name=("as of", pd.Timestamp("2000"))),
    "NA among numbers": with_a_hole(pd.NA, "Int64"),
    "NaN among numbers": with_a_hole(np.nan, float),
    "NA among text": with_a_hole(pd.NA, "Int64").astype("string"),
    "tuples": pd.Index([(pd.Timestamp("2000"), row) for row in range(100)], tupleize_cols=False),
}


@pytest.mark.parametrize("kind", ODD_LABELS)
def test_odd_labels_are_stored_without_pandas_and_as_strict_json(rng, walk, kind):
    spiked = pd.Series(walk[:100] + 40 * (np.arange(100) == 50), ODD_LABELS[kind], name=pd.NA)
    few = {"n_resamples": 39, "rng": 0}
    test = bootar.unit_root_test(spiked, breaks="level", **few)
    relation = bootar.cointegration_test(spiked + rng.standard_normal(100), spiked, **few)
    assert any(note.dates for note in test.notes)
    for result in (test, relation, bootar.forecast(spiked, 2, **few)):
        stored = pickle.dumps(result)
        assert b"pandas." not in stored
        opened = pickle.loads(stored)
        assert str(opened) == str(result)
        assert json.loads(json.dumps(opened.to_dict(), allow_nan=False)) == result.to_dict()
    pd.testing.assert_series_equal(pickle.loads(pickle.dumps(relation)).spread, relation.spread)


@pytest.mark.parametrize("kind", ["days before 1677", "years before 1677"])
def test_early_dates_are_drawn_where_they_belong(walk, kind):
    from matplotlib.figure import Figure

    result = bootar.forecast(pd.Series(walk[:100], ODD_LABELS[kind]), 30, n_resamples=39)
    assert result.plot(Figure().subplots()).lines[0].get_xdata()[0] == np.datetime64("1500")
