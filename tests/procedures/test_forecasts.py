"""Forecasts stay sane, and so do the bootstrap and its intervals."""

import numpy as np
import pandas as pd
import pytest
from numpy.random import default_rng

import bootar
from benchmarks.designs import autoregressions
from benchmarks.studies.forecasts import garch_coverage, price_coverage
from tests.support import ar_series

pytestmark = pytest.mark.filterwarnings("ignore::bootar.NearUnitRootWarning")

FEW = {"n_resamples": 199, "rng": 0}

both_models = pytest.mark.parametrize("model", ["auto", "ar"])


def codes(result):
    return [note.code for note in result.notes]


def bands(rows, steps, **options):
    table = pd.DataFrame(rows.T).arboot.forecast(steps, errors="raise", **FEW | options)
    return table[["mean", "low", "high"]].to_numpy().reshape(len(rows), steps, 3)


def crash(seed=3, age=1):
    y = 100 + (0.2 + 0.1 * default_rng(seed).normal(size=120)).cumsum()
    y[-age:] -= 15
    return y


@pytest.mark.parametrize("options", [{}, {"model": "ar"}, {"order": 6}], ids=str)
def test_counts_that_start_late_stay_near_the_data(options):
    rows = np.array([np.r_[np.zeros(28), default_rng(s).poisson(1.5, 11)] for s in range(6, 60)])
    assert (np.abs(bands(rows, 12, **options)[..., 0]).max(axis=1) < 4 * rows.max(axis=1)).all()


@both_models
def test_sparse_counts_are_never_refused_nor_warned_of(rng, recwarn, model):
    rows = np.r_[np.eye(30), 5 * np.tri(30), rng.poisson(0.15, (150, 30))]
    assert np.abs(bands(rows, 12, model=model, n_resamples=39)[..., 0]).max() < 4 * rows.max()
    assert not recwarn


@pytest.mark.parametrize("options", [{"log": False}, {"model": "ar"}, {"order": 3}], ids=str)
def test_no_path_of_a_short_walk_explodes(rng, options):
    for x in autoregressions(rng, 40, 30):
        paths = bootar.forecast(x, 1000, n_resamples=39, rng=0, **options).paths
        assert (paths - x[-1]).abs().max(axis=None) < 1000 * np.ptp(x)


@pytest.mark.parametrize("rate", [0.02, 0.05])
def test_steady_growth_is_followed(rng, rate):
    in_steps = np.exp(rng.normal(rate, 0.01, (50, 124)).cumsum(axis=1))
    about_a_curve = np.exp(rate * np.arange(124)) * rng.normal(1, 0.02, (50, 124))
    for rows in (in_steps, about_a_curve):
        ratios = bands(rows[:, :100], 24)[:, -1, 0] / rows[:, -1]
        assert np.median(ratios) == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("options", [{"model": "ar"}, {"order": 1}, {"order": 4}], ids=str)
def test_an_autoregression_carries_no_explosion_on(rng, options):
    x = ar_series(rng, 100, 1.1)
    paths = bootar.forecast(x, 1000, n_resamples=39, rng=0, **options).paths
    assert paths.abs().max(axis=None) < 1000 * np.ptp(x)


@both_models
@pytest.mark.parametrize("age", [1, 2, 3, 4, 9, 40])
def test_a_jump_is_noted_and_the_drift_goes_on(age, model):
    y = pd.Series(crash(age=age), pd.period_range("2010", periods=120, freq="M"))
    result = bootar.forecast(y, 12, model=model, **FEW)
    frame = result.to_frame()
    # A line is among the classes, and would take a part of a last jump back.
    leeway = 15 / 4 if (age, model) == (1, "auto") else 0.5
    np.testing.assert_allclose(frame["mean"], y.iloc[-1] + 0.2 * np.arange(1, 13), atol=leeway)
    assert (result.notes[0].code, result.notes[0].dates) == ("jump", (y.index[-age],))
    assert (frame["high"].iloc[0] > y.iloc[-1] + 14) == (age <= 3)
    assert ("too early to tell" in result.notes[0].message) == (age <= 3)


@both_models
@pytest.mark.parametrize("age", [1, 2, 5])
def test_a_spike_in_noise_is_not_carried_forward(rng, age, model):
    x = rng.standard_normal(100)
    x[-age] = 30
    result = bootar.forecast(x, 6, model=model, **FEW)
    assert codes(result)[0] == ("jump" if age == 1 else "spike")
    assert result.to_frame()["mean"].iloc[1:].abs().max() < 1.5


@both_models
def test_a_shock_that_faded_leaves_no_shift(rng, model):
    e = rng.standard_normal(150)
    e[100] = 25
    x = pd.Series(e).ewm(alpha=0.2, adjust=False).mean() / 0.2
    result = bootar.forecast(x, 30, model=model, **FEW)
    assert (result.notes[0].code, result.notes[0].dates) == ("shock", (100,))
    assert abs(result.to_frame()["mean"].iloc[-1]) < 2.5


@pytest.mark.parametrize(
    ("dated", "options"),
    [(True, {}), (False, {"period": 12}), (True, {"model": "ar"}), (False, {"model": "ar"})],
)
def test_a_yearly_peak_is_no_outlier(rng, dated, options):
    x = pd.Series(rng.standard_normal(144) + 20 * (np.arange(144) % 12 == 11))
    x.index = pd.period_range("2000", periods=144, freq="M") if dated else x.index
    means = bootar.forecast(x, 12, **FEW, **options).to_frame()["mean"]
    assert means.iloc[-1] > 15 > 5 > means.iloc[:-1].max()


@pytest.mark.parametrize("seed", range(3, 9))
def test_a_last_jump_does_not_wreck_a_search(seed):
    y = crash(seed)
    fit = bootar.bootstrap(y, order=None, **FEW)
    interval = bootar.confidence_interval(y, method="studentized", **FEW)
    for result in (fit, interval):
        assert (codes(result), result.n_failed) == (["jump"], 0)
    assert 0.8 < interval.low < interval.high < 1.2
    assert bootar.simulate(y, order=None, **FEW).abs().max(axis=None) < 1000
    table = pd.DataFrame(y).arboot.confidence_interval(method="studentized", **FEW)
    assert table["notes"].tolist() == ["jump"]


@both_models
@pytest.mark.parametrize("value", [0, -0.1, 1e305])
def test_a_constant_gives_its_constant(rng, value, model):
    result = bootar.forecast(np.full(20, value), 3, model=model, **FEW)
    assert codes(result) == ["constant"]
    assert (result.to_frame() == value).all(axis=None)
    assert (result.paths == value).all(axis=None)
    frame = pd.DataFrame({"a": rng.standard_normal(20), "b": value})
    table = frame.arboot.forecast(1, model=model, **FEW)
    assert table.loc["b"].to_numpy().tolist() == [[value, value, value, None, "constant"]]


@both_models
def test_bounds_hold_every_path(rng, model):
    x, few = rng.poisson(0.7, 60), FEW | {"model": model}
    free, bounded = (bootar.forecast(x, 4, **few, **b) for b in ({}, {"lower": 0, "upper": 2}))
    assert free.paths.min(axis=None) < 0 < 2 < free.paths.max(axis=None)
    assert bounded.paths.equals(free.paths.clip(0, 2))
    assert (bootar.forecast(x, 4, lower=5, **few).to_frame()["mean"] == 5).all()


@pytest.mark.parametrize(
    "options",
    [
        {"lower": 1, "upper": 1},
        {"lower": np.nan},
        {"upper": "0"},
        {"upper": -np.inf},
        {"volatility": 1},
    ],
    ids=str,
)
def test_bad_options_are_named(walk, options):
    with pytest.raises(bootar.InputError, match=next(iter(options))):
        bootar.forecast(walk, 1, **options)


@both_models
@pytest.mark.parametrize("ratio", [0.2, 5])
def test_intervals_follow_the_volatility_unless_told_not_to(rng, ratio, model):
    x = rng.standard_normal(400) * np.where(np.arange(400) < 340, 1, ratio)
    choices = ("auto", "recent", "constant")
    results = [bootar.forecast(x, 1, model=model, volatility=v, rng=0) for v in choices]
    auto, recent, constant = (np.ptp(r.to_frame().to_numpy()) / (3.92 * ratio) for r in results)
    assert 0.7 < auto == recent < 1.6
    assert not 0.7 < constant < 1.6
    assert all("volatility" in codes(result) for result in results)


@both_models
def test_intervals_cover_prices_and_garch(rng, model):
    assert price_coverage(rng, 200, 300, model=model, n_resamples=199) >= 0.91
    assert price_coverage(rng, 60, 1000, model=model, n_resamples=199) >= 0.91
    assert min(garch_coverage(rng, 500, 300, model=model, n_resamples=199)) >= 0.91


@both_models
def test_plain_series_seldom_have_notes(rng, model):
    frame = pd.DataFrame(autoregressions(rng, 400, 100, 0.7).T)
    assert (
        frame.arboot.forecast(1, model=model, n_resamples=39, rng=0)["notes"] != ""
    ).mean() < 0.08
