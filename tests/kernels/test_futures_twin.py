"""The default forecast against its NumPy twin on the same draws, and against statsmodels."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.statespace.sarimax import SARIMAX

import bootar
from bootar._kernels import futures as kernel
from bootar._model.fitted import Kind
from bootar._model.fitting import Modeller
from bootar._procedures.forecast import auto
from tests.support import ar_series, no_seasons
from tests.twins.futures import futures, model_of, shares_of

pytestmark = pytest.mark.kernel


def assert_as_twin(x, steps=6, **options):
    result = bootar.forecast(x, steps, confidence_level=0.8, n_resamples=19, rng=5, **options)
    mean, paths, model = futures(x, steps, 5, 19, **options)
    np.testing.assert_allclose(result.paths, paths, rtol=1e-6, atol=1e-6)
    expected = np.column_stack([mean, np.sort(paths, axis=1)[:, [1, 17]]])
    np.testing.assert_allclose(result.to_frame(), expected, rtol=1e-6, atol=1e-6)
    assert result.order == len(model.best().ar)
    return model


def airline(rng, n=144):
    e = lfilter([1, -0.5], [1, -1], rng.standard_normal(n))
    ma, ar = (np.r_[1, np.zeros(11), -root] for root in (0.3, 1))
    return lfilter(ma, ar, e) + 10 * np.sin(np.arange(n) * np.pi / 6)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scheme": "parametric", "volatility": "recent"},
        {"scheme": "wild"},
        {"scheme": "wild", "weights": "normal", "volatility": "constant"},
    ],
    ids=str,
)
def test_a_series_of_uncertain_class(rng, options):
    model = assert_as_twin(ar_series(rng, 60, 1.3, -0.4), 71, **options)
    assert len(shares_of(model)) > 2


def test_a_line_with_a_kink_and_a_shift(rng):
    t = np.arange(120)
    x = 0.5 * t - np.maximum(t - 70, 0) + 30 * (t > 90) + rng.standard_normal(120)
    fit = assert_as_twin(x, 70, log=False).best()
    assert fit.shaped("kink") and fit.shaped("shift")


def test_two_unit_roots(rng):
    x = lfilter([1, -0.4], [1, -2, 1], rng.standard_normal(200))
    assert assert_as_twin(x, log=False).best().kind == Kind.TWO_ROOTS


@pytest.mark.parametrize("age", [1, 2, 4])
def test_shocks_and_a_late_jump_under_changing_volatility(rng, age):
    t = np.arange(200)
    x = (rng.standard_normal(200) * np.where(t < 100, 3, 1)).cumsum() - 40 * (t >= 200 - age)
    x += 50 * (t >= 60) * 0.65 ** abs(t - 60) + 30 * (t == 150)
    model = assert_as_twin(x, 40, log=False)
    assert model.weights is not None and len(model.best().shaped("shock")) >= 2


def test_a_season_with_unit_roots_and_a_last_jump(rng):
    x = airline(rng) + 30 * (np.arange(144) == 143)
    assert assert_as_twin(x, 30, period=12, log=False).best().seasons[0].ar == 1


def test_two_seasons_with_absent_dates(rng):
    t = np.arange(900)
    x = 5 * np.sin(t * np.pi / 12) + 4 * (t % 168 > 119) + ar_series(rng, 900, *[0] * 23, 0.6)
    series = pd.Series(x, pd.date_range("2024", periods=900, freq="h"))
    seasons = assert_as_twin(series.drop(series.index[[300, 301, 888]]), 30).best().seasons
    assert len(seasons) == 2 and seasons[0].ar


def test_a_shifted_logarithm_with_wide_intervals(rng):
    x = np.round(np.exp(np.linspace(-1, 5, 60) + 0.4 * rng.standard_normal(60).cumsum()))
    x[0] = 0
    assert assert_as_twin(x, 30, log=True).log_shift > 0


def test_one_class_forecasts_as_statsmodels_does(rng, monkeypatch):
    monkeypatch.setattr(auto, "HEDGES", replace(auto.HEDGES, least_share=0.999, slope_fading=0))
    x = lfilter([1, 0.7], np.convolve([1, -1], [1, -0.5]), rng.standard_normal(400))
    fit = model_of(x, log=False).best()
    assert (fit.kind, len(fit.terms)) == (Kind.WALK, 1) and len(fit.ar) and fit.theta
    theirs = SARIMAX(x, order=(len(fit.ar), 1, 1)).filter([*fit.ar, fit.theta, fit.deviation**2])
    expected = theirs.get_forecast(10)
    ours = bootar.forecast(x, 10, log=False, scheme="parametric", volatility="constant", rng=0)
    np.testing.assert_allclose(ours.to_frame()["mean"], expected.predicted_mean, atol=1e-6)
    # The parameters' errors add a few percent, and 1,999 paths have a standard error of 1.6%.
    np.testing.assert_allclose(ours.paths.std(axis=1), expected.se_mean, rtol=0.08)


def run(start=0, length=40, ahead=(1, 2), paths=(1, 2, 3), steps=2, keys=4, kinds=(Kind.WALK,)):
    model = Modeller(kinds).kernel(lambda: None)
    draws = "residual", "rademacher", 0, (1,) * keys
    forecaster = kernel.Forecaster(model, asdict(auto.HEDGES), *draws, steps, lambda: None)
    slices = np.sin(np.arange(40.0) ** 2), *np.array([[start], [length]], np.int64)
    out = np.zeros((1, 2)), np.zeros(paths), np.zeros(1, kernel.report_type())
    forecaster.run(*slices, no_seasons(1), np.array([ahead], np.int64), *out)


@pytest.mark.parametrize(
    "misuse",
    [
        {"start": -1},
        {"start": 1},
        {"length": 1},
        {"ahead": (1,)},
        {"ahead": (1, -40)},
        {"paths": (2, 2, 3)},
        {"paths": (1, 1, 3)},
        {"paths": (1, 2, 0)},
        {"steps": 3},
        {"keys": 3},
        {"kinds": tuple(Kind)},
    ],
    ids=str,
)
def test_sizes_that_do_not_fit_are_refused(misuse):
    run()
    with pytest.raises(ValueError, match="The kernel needs"):
        run(**misuse)
