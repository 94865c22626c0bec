"""Printing, storing and plotting."""

import dataclasses
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from statsmodels.datasets import macrodata

import bootar

STORED = Path(__file__).parents[1] / "stored"
AWKWARD = r"<b>$\nope{</b> & $"


def make_results(name):
    macro, few = bootar.datasets.load_us_macro(), {"n_resamples": 39, "rng": 0}
    series = macro["infl"].iloc[:80].rename(name).arboot
    spiked = (macro["unemp"] + 20 * (np.arange(203) == 30)).iloc[:80].rename(name)
    seasonal = (macro["realgdp"] * np.resize([1.1, 1, 0.9, 1], 203)).iloc[:80].rename(name)
    panel = macro[["infl", "unemp"]].set_axis([name, "unemp"], axis=1)
    return {
        "test": series.unit_root_test(**few),
        "asymptotic": series.unit_root_test(method="asymptotic", alternative="two-sided"),
        "union": series.unit_root_test(trend=("c", "ct"), **few),
        "panel": panel.arboot.panel_test(**few),
        "bootstrap": series.bootstrap(order=2, **few),
        "statistic": series.bootstrap(statistic=lambda paths: paths.mean(axis=1), **few),
        "grid": series.confidence_interval(parameter="half_life", **few),
        "interval": macro["realint"]
        .rename(name)
        .arboot.confidence_interval(method="basic", order=1, **few),
        "forecast": series.forecast(14, **few),
        "noted": spiked.tz_localize("Europe/Madrid").arboot.unit_root_test(**few),
        "break": series.unit_root_test(breaks="level", **few),
        "stationarity": series.stationarity_test(**few),
        "seasonal": series.seasonal_unit_root_test(**few),
        "diagnosis": spiked.to_period("Q").arboot.diagnose(n_resamples=199, rng=0),
        "seasonal diagnosis": seasonal.arboot.diagnose(n_resamples=199, rng=0),
        "autoregression": series.forecast(3, model="ar", **few),
        "cointegration": series.cointegration_test(macro["tbilrate"], **few),
        "bubble": macro["cpi"].iloc[:80].rename(name).arboot.bubble_test(**few),
    }


RESULTS = make_results(AWKWARD)


@pytest.fixture(params=RESULTS)
def result(request):
    return RESULTS[request.param]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def public_values(result):
    values = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    return {name: value for name, value in values.items() if not callable(value)}


def assert_same_values(found, expected):
    for name, value in public_values(expected).items():
        if isinstance(value, pd.DataFrame):
            pd.testing.assert_frame_equal(getattr(found, name), value, check_exact=True)
        else:
            same = np.asarray(getattr(found, name))
            np.testing.assert_equal(same, np.asarray(value), err_msg=name)


def test_results_are_frozen(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.seed = 1
    before = pickle.dumps(result)
    for value in public_values(result).values():
        if isinstance(value, np.ndarray):
            assert not value.flags.writeable
        elif isinstance(value, dict):
            value.clear()
        elif isinstance(value, pd.Series | pd.DataFrame) and len(value):
            value.iloc[0 if value.ndim == 1 else (0, -1)] = 7
    assert pickle.dumps(result) == before


def test_results_survive_pickle_and_json(result):
    stored = pickle.dumps(result)
    assert b"bootar._" not in stored
    assert_same_values(pickle.loads(stored), result)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()


WRITTEN = {
    number: json.loads((STORED / f"format-{number}.json").read_text()) for number in (1, 2, 3)
}
MIGRATED = {1: {"format_version": 3, "notes": []}, 2: {"format_version": 3}, 3: {}}


@pytest.mark.parametrize(("number", "kind"), [(n, kind) for n in WRITTEN for kind in WRITTEN[n]])
def test_every_format_still_opens_whole(number, kind):
    """These files were written once, by the release of their format. Never regenerate them."""
    stored = pickle.loads((STORED / f"format-{number}.pickle").read_bytes())[kind]
    written = WRITTEN[number][kind]
    assert (written | MIGRATED[number]).items() <= stored.to_dict().items()
    assert written.keys() <= RESULTS[kind].to_dict().keys()
    assert public_values(stored).keys() == public_values(RESULTS[kind]).keys()
    assert "infl" in repr(stored)
    assert stored.plot().has_data()


@pytest.mark.parametrize("kind", ["diagnosis", "seasonal diagnosis"])
def test_a_stored_diagnosis_transforms_as_it_did(kind):
    stored = pickle.loads((STORED / "format-3.pickle").read_bytes())[kind]
    series = stored.inverse_transform(stored.transformed)
    expected = RESULTS[kind].inverse_transform(RESULTS[kind].transformed)
    np.testing.assert_allclose(series, expected[series.index])


def test_a_later_format_is_refused():
    state = RESULTS["test"].__getstate__() | {"format_version": 99}
    with pytest.raises(bootar.InputError, match="Upgrade"):
        bootar.UnitRootResult.__new__(bootar.UnitRootResult).__setstate__(state)


def test_a_name_stays_text(result):
    assert AWKWARD in str(result)
    html = result._repr_html_()
    assert "<b>" not in html
    assert "$" not in html
    assert "&lt;b&gt;" in html
    result.plot().figure.canvas.draw()  # mathtext would fail on the name


def test_the_verdict_says_what_was_shown(macro):
    kept, rejected = (
        bootar.unit_root_test(x, rng=0) for x in (macro["unemp"], macro["unemp"].diff())
    )
    assert "Verdict: unit root rejected at the 5% level." in str(rejected)
    assert "Verdict: unit root not rejected at the 5% level." in str(kept)
    assert "so few replicates" in str(macro["realint"].arboot.unit_root_test(n_resamples=9))


def test_an_explosive_finding_mentions_drift(macro):
    gdp = macro["realgdp"].arboot
    assert "drift" in str(gdp.confidence_interval(rng=0))
    assert "drift" in str(gdp.unit_root_test(alternative="explosive", rng=0))
    assert "drift" not in str(gdp.confidence_interval(trend="ct", rng=0))


def test_plots_use_the_axes_given(result):
    ax = pyplot.subplots()[1]
    assert result.plot(ax) is ax
    assert ax.has_data()


def test_plots_show_the_results_own_numbers():
    test, forecast, fit = RESULTS["test"], RESULTS["forecast"], RESULTS["bootstrap"]
    marks = [line.get_xdata()[0] for line in test.plot().lines]
    assert marks == [test.critical_values[0.05], test.critical_values[0.1], test.statistic]
    np.testing.assert_array_equal(
        forecast.plot().lines[-1].get_ydata()[1:], forecast.to_frame()["mean"]
    )
    assert fit.plot(parameter="const").lines[-1].get_xdata()[0] == fit.params["const"]


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(120),
        pd.period_range("2001", periods=120, freq="M"),
        [f"r{i}" for i in range(120)],
    ],
)
def test_the_fan_follows_the_data(walk, index):
    observed, forecast = pd.Series(walk, index).arboot.forecast(1).plot().lines
    assert observed.get_xdata()[-1] == forecast.get_xdata()[0] < forecast.get_xdata()[1]


def test_the_embedded_data_equal_statsmodels(macro):
    theirs = macrodata.load_pandas().data
    pd.testing.assert_frame_equal(
        macro.reset_index(drop=True), theirs, check_dtype=False, check_exact=True
    )
    assert (macro.index.year == macro["year"]).all()
    assert (macro.index.quarter == macro["quarter"]).all()
