import numpy as np
import pandas as pd
import pytest

import bootar


def forecast_labels(walk, index, **options):
    result = pd.Series(walk[: len(index)], index).arboot.forecast(3, n_resamples=39, **options)
    assert result.paths.index.equals(result.to_frame().index)
    return result.paths.index


INDEXES = {
    "months": pd.date_range("2001-01-31", periods=63, freq="ME", name="month"),
    "quarters": pd.date_range("2001", periods=63, freq="QS"),
    "business days": pd.bdate_range("2001-01-03", periods=63),
    "hours over a clock change": pd.date_range(
        "2021-03-25 13:00", periods=63, freq="h", tz="Europe/Madrid"
    ),
    "mid-month": pd.date_range("2001", periods=63, freq="MS") + pd.Timedelta(days=14),
    "periods": pd.period_range("2001", periods=63, freq="Q"),
    "quarters as months": pd.period_range("2001", periods=189, freq="M")[::3],
    "trading days as periods": pd.bdate_range("2001-01-03", periods=63).to_period("D"),
    "days over a clock change": pd.date_range(end="2021-11-09", periods=63, tz="America/New_York"),
    "durations as objects": pd.to_timedelta(np.arange(63), "h").astype(object),
    "periods as objects": pd.period_range("2001", periods=63, freq="Y").astype(object),
    "durations": pd.to_timedelta(np.arange(63) * 5, "min"),
    "rows": pd.RangeIndex(63),
    "every fifth year": pd.Index(1700 + 5 * np.arange(63), name="year"),
    "fractional years": pd.Index(1990 + np.arange(63) / 4),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_the_index_continues(walk, kind):
    index = INDEXES[kind]
    without_frequency = index[np.arange(60)]
    for past in (index[:60], without_frequency, without_frequency.delete([7, 20])):
        labels = forecast_labels(walk, past)
        assert (list(labels), labels.name) == (list(index[60:]), index.name)


def test_it_continues_from_the_last_observed_date(walk):
    index, walk = INDEXES["months"], walk.copy()
    walk[[0, 30, 60, 61, 62]] = np.nan
    assert list(forecast_labels(walk, index, missing="drop")) == list(index[60:])
    assert list(forecast_labels(walk[1:29], index[:28][::-1])) == list(index[28:31])


def test_labels_without_a_step_give_row_numbers(walk, rng):
    assert list(forecast_labels(walk, [f"r{i}" for i in range(60)])) == [60, 61, 62]
    uneven = pd.Timestamp("2001") + pd.to_timedelta(rng.exponential(size=60).cumsum(), "h")
    with pytest.warns(bootar.BootarWarning, match="unevenly spaced"):
        assert list(forecast_labels(walk, uneven)) == [60, 61, 62]
