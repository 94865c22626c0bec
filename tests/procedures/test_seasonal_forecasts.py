"""The default forecast knows the season and the scale."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bootar
from tests.support import ar_series

FEW = {"n_resamples": 399, "rng": 0}


def dated(values, freq, start="2021-01-04", **options):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=freq, **options))


def load(dates):
    """A day's pattern by the local clock, which is lower at weekends."""
    hours = (dates.hour + dates.minute / 60).to_numpy()
    day = 30 - 6 * np.cos(hours * np.pi / 12) + 3 * np.sin(hours * np.pi / 6)
    return day * np.where(dates.day_of_week > 4, 0.8, 1)


def demand(rng, count, freq="30min", **options):
    series = dated(np.zeros(count), freq, **options)
    return series + load(series.index) + 0.2 * ar_series(rng, count, 0.8)


def epidemics(rng, count=360):
    season = 1.5 * np.sin(np.arange(count) * np.pi / 6)
    return dated(np.round(np.exp(6 + season + 0.25 * ar_series(rng, count, 0.7))), "MS")


def test_half_hourly_demand_beats_repeating_last_week(rng):
    series, ours, repeated, covered = demand(rng, 3360), [], [], []
    for end in range(2784, 3360, 96):
        made, actual = series[:end].arboot.forecast(96, **FEW).to_frame(), series[end : end + 96]
        ours.append(abs(made["mean"] - actual).mean())
        repeated.append(abs(series.shift(336) - series)[actual.index].mean())
        covered.append(actual.between(made["low"], made["high"]).mean())
    assert np.mean(ours) < 0.9 * np.mean(repeated)
    assert np.mean(covered) > 0.88


def test_a_series_in_logarithms_has_no_negative_path(rng):
    cases = epidemics(rng)
    result = cases.arboot.forecast(24, **FEW)
    assert (result.options["log"], result.options["period"]) == (True, [12])
    assert "logarithms" in result.summary()
    assert result.paths.min(axis=None) > 0
    assert cases.arboot.forecast(24, log=False, **FEW).paths.min(axis=None) < 0
    # The mean is a median.
    ratios = result.to_frame()["mean"] / result.paths.median(axis=1)
    np.testing.assert_allclose(ratios, 1, atol=0.12)


def test_paths_of_a_shifted_logarithm_are_cut_at_zero(rng):
    counts = rng.poisson(np.exp(1 + 1.5 * np.sin(np.arange(120) * np.pi / 6)))
    assert bootar.forecast(counts, 12, log=True, period=12, **FEW).paths.min(axis=None) == 0


def test_the_logarithm_of_a_negative_series_is_refused(rng):
    frame = pd.DataFrame({"a": rng.standard_normal(50), "b": rng.uniform(1, 2, 50)})
    with pytest.raises(bootar.InputError, match="negative values"):
        frame["a"].arboot.forecast(2, log=True)
    with pytest.warns(bootar.BootarWarning, match="negative values"):
        table = frame.arboot.forecast(2, log=True, **FEW)
    assert table.loc["b", "mean"].between(1, 2).all()


def test_a_wide_interval_in_logarithms_does_not_explode(rng):
    x = np.exp(0.4 * rng.standard_normal(30).cumsum())
    result = bootar.forecast(x, 1000, log=True, **FEW)
    assert result.paths.max(axis=None) < 1e4 * max(x.max(), result.to_frame()["mean"].max())


@pytest.mark.parametrize("period", [None, (24, 168), ("1D", "7D")], ids=str)
def test_a_season_goes_by_the_date(rng, period):
    series = demand(rng, 1200, "h")
    series = series.drop(series.index[[*range(700, 705), 1190]])
    result = series.arboot.forecast(168, period=period, **FEW)
    means = result.to_frame()["mean"]
    assert abs(means - load(means.index)).mean() < 0.4
    assert "season" in [note.code for note in result.notes]
    assert result.options["period"] == [24, 168]


@pytest.mark.parametrize("start", ["2024-01-19", "2024-09-13"])
def test_a_season_keeps_to_the_clock_when_that_changes(rng, start):
    series = demand(rng, 1200, "h", start=start, tz="America/New_York")
    means = series.arboot.forecast(96, **FEW).to_frame()["mean"]
    assert means.index[0].utcoffset() != means.index[-1].utcoffset()
    assert abs(means - load(means.index)).mean() < 0.4
    table = series.to_frame("x").assign(y=series).arboot.forecast(96, **FEW)
    np.testing.assert_array_equal(table.loc["y", "mean"], means)


def test_a_period_of_one_is_no_season(rng):
    series = dated(5 * (np.arange(140) % 7 > 4) + rng.standard_normal(140), "D")
    assert series.arboot.forecast(7, period=1, **FEW).options["period"] == []
    assert np.ptp(series.arboot.forecast(7, **FEW).to_frame()["mean"]) > 4


def test_shocks_come_again_at_their_past_rate(rng):
    x = rng.standard_normal(1000)
    x[rng.choice(990, 40, replace=False)] -= 25
    paths = bootar.forecast(x, 50, rng=0).paths.to_numpy()
    assert (paths < -12).mean() == pytest.approx(0.04, abs=0.005)
    assert (paths > 12).mean() < 0.005


@pytest.mark.parametrize(
    ("options", "model"),
    [
        ({}, "auto"),
        ({"order": None, "max_order": None, "scheme": "wild", "weights": "webb"}, "auto"),
        ({"model": "AR"}, "ar"),
        ({"order": 0}, "ar"),
        ({"max_order": 3}, "ar"),
        ({"criterion": "aic"}, "ar"),
        ({"trend": "c"}, "ar"),
        ({"order": 2, "criterion": "AIC", "trend": "ct"}, "ar"),
    ],
    ids=str,
)
def test_the_options_choose_the_model(walk, options, model):
    assert bootar.forecast(walk, 2, **FEW, **options).options["model"] == model


@pytest.mark.parametrize("length", range(4, 12))
def test_the_shortest_series_have_forecasts(rng, length):
    frame = pd.DataFrame(rng.standard_normal((length, 40)).cumsum(axis=0) + 3)
    table = frame.arboot.forecast(3, errors="raise", **FEW)
    assert (table["low"] < table["high"]).all()


def test_a_table_has_what_each_series_has_alone(rng):
    frame = pd.DataFrame({"cases": epidemics(rng), "short": epidemics(rng, 70), "flat": 3.0})
    frame["walk"] = rng.standard_normal(360).cumsum() + 30 * (np.arange(360) > 357)
    table = frame.arboot.forecast(14, workers=2, **FEW)
    for name, series in frame.items():
        alone = series.arboot.forecast(14, **FEW)
        np.testing.assert_array_equal(table.loc[name, ["mean", "low", "high"]], alone.to_frame())
        assert set(table.loc[name, "notes"].iloc[0].split(", ")) == {n.code for n in alone.notes}


@pytest.mark.parametrize("steps", [1, 48])
def test_the_plot_shows_the_season(rng, steps):
    result = pickle.loads(pickle.dumps(demand(rng, 2016).arboot.forecast(steps, **FEW)))
    observed = result.plot(Figure().subplots()).lines[0]
    assert len(observed.get_xdata()) == 2 * 336
