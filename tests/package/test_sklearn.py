"""The scikit-learn transformer."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import TimeSeriesSplit, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

import bootar
from bootar import BootarWarning, InputError
from bootar.sklearn import Stationarizer
from tests.support import run_python

# scikit-learn takes rows for independent samples, and these checks say so.
ROWS_DEPEND_ON_EACH_OTHER = {
    "check_methods_sample_order_invariance": "shuffled rows are another series",
    "check_methods_subset_invariance": "a row alone continues the training rows, whichever it was",
}


@pytest.fixture
def frame(rng):
    n, rows = 240, np.arange(240)
    noise = rng.standard_normal((4, n))
    columns = {
        "noise": noise[0],
        "walk": noise[1].cumsum(),
        "seasonal line": noise[2] + 0.1 * rows + 4 * np.sin(2 * np.pi * rows / 12),
        "price": 100 * np.exp((0.02 + 0.03 * noise[3]).cumsum()),
    }
    return pd.DataFrame(columns, pd.date_range("2000", periods=n, freq="MS"))


def framed(**options):
    return Stationarizer(**options).set_output(transform="pandas")


@pytest.mark.filterwarnings("ignore::bootar.BootarWarning")
def test_scikit_learns_checks():
    results = estimator_checks.check_estimator(
        Stationarizer(), expected_failed_checks=ROWS_DEPEND_ON_EACH_OTHER, on_skip=None
    )
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.filterwarnings("ignore::bootar.BootarWarning", "ignore:X .* feature names")
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_dataframe_column_names_consistency,
        estimator_checks.check_get_feature_names_out_error,
        estimator_checks.check_transformer_get_feature_names_out,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
        estimator_checks.check_set_output_transform,
        estimator_checks.check_set_output_transform_pandas,
        estimator_checks.check_global_output_transform_pandas,
    ],
)
def test_its_checks_of_names_and_output(check):
    check("Stationarizer", Stationarizer())


def test_bootar_does_not_import_scikit_learn():
    code = "import sys, bootar; bootar.diagnose(bootar.datasets.load_us_macro()['m1'])"
    assert "sklearn" not in run_python(f"{code}; print(*sys.modules)")


def test_each_column_follows_its_own_diagnosis(frame):
    fitted = framed(fill_value=-7).fit(frame[:200])
    whole = fitted.transform(frame)
    assert list(fitted.diagnoses_) == list(fitted.get_feature_names_out()) == list(frame)
    for name in frame:
        expected = bootar.diagnose(frame[name][:200]).transform(frame[name])
        assert_series_equal(whole[name], expected.reindex(frame.index, fill_value=-7))
    assert (whole.iloc[0] == -7).tolist() == [False, True, False, True]
    assert_frame_equal(fitted.inverse_transform(whole), frame)
    assert_frame_equal(pickle.loads(pickle.dumps(fitted)).transform(frame[200:]), whole[200:])


@pytest.mark.parametrize("undated", [np.asarray, lambda rows: rows.reset_index(drop=True)])
def test_rows_without_dates_continue_the_training_ones(frame, undated):
    training, later = undated(frame[:200]), undated(frame[200:])
    fitted = Stationarizer(period=12).fit(training)
    expected = Stationarizer().fit(frame[:200]).transform(frame)
    for rows, transformed in (training, expected[:200]), (later, expected[200:]):
        np.testing.assert_allclose(fitted.transform(rows), transformed, atol=1e-6)
        np.testing.assert_allclose(fitted.inverse_transform(fitted.transform(rows)), rows)
    assert not any(found.seasons for found in Stationarizer().fit(training).diagnoses_.values())


def test_differences_start_again_after_a_gap(frame):
    fitted = framed().fit(frame[:200])
    expected = fitted.transform(frame)[205:]
    expected.iloc[0, [1, 3]] = np.nan
    assert_frame_equal(fitted.transform(frame[205:]), expected)
    with pytest.raises(InputError, match="do not continue"):
        fitted.inverse_transform(expected)


@pytest.mark.parametrize("gap", [0, 3])
def test_a_pipeline_under_time_series_splits(rng, frame, gap):
    target = 2 * frame["walk"].diff().fillna(0) + 0.2 * rng.standard_normal(len(frame))
    pipeline = make_pipeline(Stationarizer(fill_value=0), LinearRegression())
    splits = TimeSeriesSplit(3, test_size=40, gap=gap)
    assert cross_val_score(pipeline, frame, target, cv=splits, error_score="raise").mean() > 0.8
    assert cross_val_score(LinearRegression(), frame, target, cv=splits).mean() < 0.2


def test_no_row_looks_ahead(rng, frame):
    for training, test in TimeSeriesSplit(3).split(frame):
        fitted, later = framed().fit(frame.iloc[training]), frame.iloc[test]
        altered = later.copy()
        altered.iloc[10:] *= rng.uniform(1, 3, altered[10:].shape)
        assert_frame_equal(fitted.transform(altered)[:10], fitted.transform(later)[:10])
        assert_frame_equal(fitted.transform(later[:10]), fitted.transform(later)[:10])


def test_it_transforms_a_target(frame):
    price, ones = frame["price"].to_numpy(), np.ones((240, 1))
    model = TransformedTargetRegressor(transformer=Stationarizer(fill_value=0), check_inverse=False)
    forecast = model.fit(ones[:200], price[:200]).predict(ones[200:])
    growth = np.log(price[199] / price[0]) / 200
    np.testing.assert_allclose(forecast, price[199] * np.exp(growth * np.arange(1, 41)))


def test_short_and_constant_columns_pass_through(frame):
    with pytest.warns(BootarWarning, match="11 rows"):
        assert_frame_equal(framed().fit_transform(frame[:11]), frame[:11])
    with pytest.warns(BootarWarning, match="'one' has no random part"):
        fitted = framed().fit(frame.assign(one=1.0))
    assert fitted.diagnoses_["one"] is None
    assert (fitted.transform(frame.assign(one=1.0))["one"] == 1).all()


@pytest.mark.parametrize("options", [{"level": 2}, {"period": 0}, {"fill_value": "0"}, {"log": 1}])
def test_bad_options_are_refused_even_for_short_columns(frame, options):
    with pytest.raises(InputError, match=next(iter(options))):
        Stationarizer(**options).fit(frame[:5])


def test_dates_out_of_order_are_refused(frame):
    with pytest.raises(InputError, match="time order"):
        Stationarizer().fit(frame[::-1])
