"""A result's options, its dictionary and its pickle each give back all that went in."""

import inspect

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
