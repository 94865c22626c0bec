import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy.signal import lfilter
from statsmodels.api import OLS
from statsmodels.tsa.stattools import coint
from statsmodels.tsa.tsatools import add_trend

import bootar
from benchmarks import families
from benchmarks.studies.cointegration import (
    cointegrated,
    half_lives,
    independent,
    rejection_rate,
    with_feature,
)
from bootar import BootarWarning, DegenerateSeriesError, InputError, cointegration_test
from bootar._model.fitted import Kind
from tests.support import monte_carlo_margin
from tests.twins import cointegration as twin

FEW = {"n_resamples": 39, "rng": 0}


def walks(rng, n, variables, root=0.0):
    """Their steps are correlated with each other, and by `root` with the last."""
    shocks = rng.standard_normal((n, variables)) + rng.standard_normal((n, 1))
    steps = lfilter([1], [1, -root], shocks, axis=0)
    steps[1:, 0] += root * steps[:-1, -1]
    return steps.cumsum(axis=0) + rng.normal(0, 20, variables)


@pytest.fixture
def frame(rng):
    dates = pd.date_range("2000", periods=120, freq="MS", name="date")
    return pd.DataFrame(walks(rng, 120, 3), dates, ["a", "b", "c"])


@pytest.mark.kernel
def test_the_known_answer(macro):
    logs = np.log(macro[["realcons", "realgdp"]])
    result = logs["realcons"].arboot.cointegration_test(logs["realgdp"], lags=0, **FEW)
    assert result.statistic == pytest.approx(-3.53511376, abs=1e-8)


@pytest.mark.kernel
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("regressors", [1, 2, 3, 4, 5])
def test_it_equals_coint(rng, trend, regressors):
    levels = walks(rng, 70 + 31 * regressors, 1 + regressors, 0.4)
    y, x = levels[:, 0], levels[:, 1:]
    for ours, theirs in (
        ({}, {}),
        ({"criterion": "bic", "max_lags": 5}, {"autolag": "bic", "maxlag": 5}),
        ({"criterion": "t-stat"}, {"autolag": "t-stat"}),
        ({"lags": 3}, {"autolag": None, "maxlag": 3}),
    ):
        result = cointegration_test(y, x, trend=trend, method="asymptotic", **ours)
        expected = coint(y, x, trend=trend, **theirs)
        assert (result.statistic, result.pvalue) == pytest.approx(expected[:2], abs=1e-9)
    fit = OLS(y, x if trend == "n" else add_trend(x, trend)).fit()
    np.testing.assert_allclose(result.coefficients, fit.params, rtol=1e-8)
    np.testing.assert_allclose(result.spread, fit.resid, atol=1e-9)
    assert trend == "ct" or result.r_squared == pytest.approx(fit.rsquared)
    expected = twin.half_life(result.spread, Kind.LINE if trend == "ct" else Kind.MEAN)
    assert result.half_life == pytest.approx(expected, rel=1e-4)


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("n", "variables", "root", "trend", "criterion", "weights", "order"),
    [
        (61, 2, 0.0, "c", "aic", "rademacher", 0),
        (290, 3, 0.0, "n", "bic", "mammen", 0),
        (150, 2, 0.6, "ct", "maic", "rademacher", 1),
        (400, 2, 0.8, "n", None, "normal", 1),
        (700, 7, 0.7, "c", "t-stat", "webb", 1),
        (19, 13, 0.0, "n", None, "rademacher", 0),
    ],
)
@pytest.mark.parametrize("symmetric", [False, True])
def test_replicates_equal_the_twin(
    rng, n, variables, root, trend, criterion, weights, order, symmetric
):
    levels, most = walks(rng, n, variables, root), min(n // 20, 4)
    lags = {"max_lags": most, "criterion": criterion} if criterion else {"lags": most}
    options = {"trend": trend, "weights": weights, "symmetric": symmetric, **lags}
    result = cointegration_test(levels[:, 0], levels[:, 1:], n_resamples=11, rng=3, **options)

    def measure(path):
        statistic = twin.symmetric_statistic if symmetric else twin.statistic
        return statistic(path, trend, most, criterion)

    assert result.statistic == pytest.approx(measure(levels))
    expected, _ = twin.null_distribution(levels, measure, weights, 3, 11)
    np.testing.assert_allclose(result.null_distribution, expected, atol=1e-7)
    assert result.options["sieve_lags"] >= order


@pytest.mark.kernel
def test_replicates_keep_each_series_noise_season_and_dated_terms(rng, frame):
    frame["a"] += 6 * np.tile(rng.standard_normal(12), 10)
    frame["b"] += 4 * rng.standard_normal(120)
    frame.iloc[40, 0] += 40
    frame.iloc[77, 2] -= 40
    frame.iloc[20:, 2] -= 40 * 0.75 ** np.arange(100)
    result = cointegration_test(frame["a"], frame[["b", "c"]], lags=1, n_resamples=9, rng=3)
    notes = {note.code: note for note in result.notes}
    assert set(frame.index[[40, 77]]) <= set(notes["spike"].dates)
    assert "Series 'c' has" in notes["spike"].message
    assert frame.index[20] in notes["shock"].dates
    assert notes["season"].message.startswith("Series 'a' has a yearly season")
    assert "Series 'b' moves like a walk under noise" in notes["noise"].message
    measure = partial(twin.statistic, trend="c", max_lags=1, criterion=None)
    expected, _ = twin.null_distribution(frame, measure, "rademacher", 3, 9)
    np.testing.assert_allclose(result.null_distribution, expected, atol=1e-7)


@pytest.mark.kernel
def test_a_crash_that_undoes_a_drift_is_kept_as_it_fell(rng):
    measure, processes = partial(twin.statistic, trend="c", max_lags=0, criterion=None), set()
    for y, x in with_feature("drift and a crash", 0, rng, 6, 80):
        levels = np.column_stack([y, x + np.arange(80)])
        result = cointegration_test(*levels.T, lags=0, n_resamples=39, rng=3)
        expected, process = twin.null_distribution(levels, measure, "rademacher", 3, 39)
        np.testing.assert_allclose(result.null_distribution, expected, atol=1e-7)
        processes.add(process)
    assert 1 in processes


@pytest.mark.parametrize("options", [FEW, {"method": "asymptotic"}])
def test_a_stationary_variable_is_pointed_out(rng, walk, options):
    noise = rng.standard_normal(120)
    for y, x, name in (noise, walk, "y"), (walk, noise, "x"):
        (note,) = (n for n in cointegration_test(y, x, **options).notes if n.code == "stationary")
        assert note.message.startswith(f"{name} is stationary by itself. Cointegration")
    result = cointegration_test(noise, walk, lags=0, **options)
    assert ("Verdict: none" if result.reject() else "no cointegration found") in str(result)


@pytest.mark.parametrize("regressors", [1, 2])
def test_a_symmetric_test_does_not_mind_which_is_y(rng, regressors):
    for seed in range(30):
        levels = rng.standard_normal((1 + regressors, 250)).cumsum(axis=1)
        levels[0] = 0.4 * levels[1] + lfilter([1], [1, -0.88], rng.standard_normal(250))
        levels[-1, 100:] += 20 * (seed % 3 == 0)
        options = {"symmetric": True, "n_resamples": 99, "rng": seed}
        result, swapped = (
            cointegration_test(y, np.transpose(x), **options) for y, *x in (levels, levels[::-1])
        )
        assert result.pvalue == swapped.pvalue
        assert result.statistic == pytest.approx(swapped.statistic)
    plain = cointegration_test(levels[0], levels[1:].T, **FEW)
    pd.testing.assert_series_equal(result.coefficients, plain.coefficients)
    assert result.half_life == plain.half_life
    assert "least Engle-Granger t-ratio" in str(result)


@pytest.mark.parametrize("noise", [0, 2])
def test_noise_does_not_shorten_the_half_life(rng, noise):
    assert np.median(half_lives(rng, 60, 2000, 30, noise)) == pytest.approx(30, rel=0.25)


def test_a_period_may_be_several_or_a_duration(rng):
    dates = pd.date_range("2020", periods=200)
    y, x = (pd.Series(walk, dates) for walk in walks(rng, 200, 2).T)
    y += 8 * np.sin(2 * np.pi * np.arange(200) / 10.5)
    result = cointegration_test(y, x, period=("7D", 10.5), **FEW)
    assert result.options["period"] == ("7D", 10.5)
    assert any("season of 10.5 observations" in note.message for note in result.notes)
    with pytest.raises(InputError, match="period=150 needs at least 301"):
        cointegration_test(y, x, period=150)


@pytest.mark.kernel
def test_units_and_offsets_change_nothing(frame):
    a, b, c = (frame[name] for name in frame)
    expected = cointegration_test(a, frame[["b", "c"]], **FEW)
    for y, x in (
        (1e200 * a, {"b": 1e150 * b, "c": c}),
        (1e-200 * a, {"b": 1e-150 * b, "c": c}),
        (a + 1e8, {"b": b - 1e8, "c": c}),
    ):
        found = cointegration_test(y, pd.DataFrame(x), **FEW)
        assert found.statistic == pytest.approx(expected.statistic, abs=1e-6)
        np.testing.assert_allclose(found.null_distribution, expected.null_distribution, atol=1e-5)


@pytest.mark.kernel
def test_nearly_collinear_variables_lose_no_accuracy(frame):
    a, b, c = (frame[name] for name in frame)
    levels = pd.DataFrame({"a": b + 1e-4 * a, "b": b, "c": b + 1e-7 * c})
    found = cointegration_test(levels["a"], levels[["b", "c"]], lags=1, **FEW)
    measure = partial(twin.statistic, trend="c", max_lags=1, criterion=None)
    assert found.statistic == pytest.approx(measure(frame.to_numpy()), abs=1e-6)
    expected, _ = twin.null_distribution(levels, measure, "rademacher", 0, 39)
    np.testing.assert_allclose(found.null_distribution, expected, atol=1e-5)


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("design", ["fading crash", "bid and ask", "y follows x", *families.WALKS])
def test_size_where_the_table_fails(rng, design, symmetric):
    if design == "fading crash":
        relations = with_feature(design, 0, rng, 200, 250)
    else:
        relations = independent(design, rng, 200, 250)
    rate = rejection_rate(relations, symmetric=symmetric, n_resamples=39, early_stop=3)
    usual = 0.08 if design in families.WALKS else 0.05
    assert rate < usual + monte_carlo_margin(usual, 200)


@pytest.mark.parametrize("design", ["AR(0.5) steps", "falling volatility", "one spike"])
def test_size(rng, design):
    rate = rejection_rate(with_feature(design, 0, rng, 600, 100), n_resamples=99, early_stop=6)
    assert abs(rate - 0.05) < monte_carlo_margin(0.05, 600)


def test_prices_that_move_as_one_are_not_parted_by_their_models(rng):
    """Their steps have a weak pattern and heavy tails, which the model may find in only one."""
    steps = lfilter([1, 0.15], [1], rng.standard_t(4, (150, 250)))
    relations = cointegrated(rng, 150, 250, 0.85)
    relations[:, 0] -= relations[:, 1]
    relations[:, 1] = 0
    relations += 20 * steps.cumsum(axis=1)[:, None]
    assert rejection_rate(relations, n_resamples=99, early_stop=6) > 0.9


def test_a_spread_of_white_noise_is_not_copied_into_the_null(rng):
    relations = cointegrated(rng, 100, 250, 0.0)
    assert rejection_rate(relations, n_resamples=99) >= 0.97


def test_series_are_matched_by_label(frame):
    y, x = frame["a"], frame[["b", "c"]]
    expected = cointegration_test(y[10:100], x[10:100], **FEW)
    for found in (
        cointegration_test(y[:100], x[10:], **FEW),
        cointegration_test(y[:100][::-1], x[10:].sample(frac=1, random_state=0), **FEW),
        cointegration_test(y.mask(y.index > y.index[99]), x.assign(b=x["b"][10:]), **FEW),
    ):
        assert found.to_dict() == expected.to_dict()
        assert found.spread.index.equals(y.index[10:100])
    text = frame.set_axis([f"row {chr(65 + i)}" for i in range(120)])
    shuffled = text[["b", "c"]][10:].sample(frac=1, random_state=0)
    assert cointegration_test(text["a"][:100], shuffled, **FEW).pvalue == expected.pvalue


def test_arrays_take_the_other_series_labels_row_by_row(frame):
    expected, backwards = cointegration_test(frame["a"], frame["b"], **FEW).spread, frame[::-1]
    y, x = backwards["a"], backwards["b"]
    for pair in (y, x.to_numpy()), (y.tolist(), x), (y, x.to_frame().to_numpy()):
        pd.testing.assert_series_equal(
            cointegration_test(*pair, **FEW).spread, expected, check_freq=False
        )


def test_dates_that_only_one_series_has_are_noted(frame):
    lost = frame.index[[30, 70]]
    result = cointegration_test(frame["a"].drop(lost[0]), frame["b"].drop(lost[1]), **FEW)
    shared = frame.drop(lost)
    assert result.statistic == cointegration_test(shared["a"], shared["b"], **FEW).statistic
    assert [sorted(note.dates) for note in result.notes if note.code == "gap"] == [list(lost)]
    holed = frame["b"].mask(frame.index.isin(lost))
    with pytest.raises(InputError, match=r"'b' has a missing value inside it, at 2002-07-01"):
        cointegration_test(frame["a"], holed)
    dropped = cointegration_test(frame["a"], holed, missing="drop", **FEW)
    assert dropped.spread.equals(result.spread)


BAD = {
    "share no dates.*2000-01-01 to 2004-12-01": lambda f: (f["a"][:60], f["b"][60:]),
    r"share no dates.*period\[M\]": lambda f: (f["a"], f["b"].to_period()),
    "share no dates.*UTC": lambda f: (f["a"], f["b"].tz_localize("UTC")),
    "no date on which every": lambda f: (f["a"].shift(60), f["b"].shift(-60)),
    "'a' to 'b' is too short: it has 4": lambda f: (f["a"][:62], f["b"][58:]),
    "'b' has 0 observations": lambda f: (f["a"], f["b"] * np.nan),
    "120 rows and the other 119": lambda f: (f["a"].to_numpy(), f["b"].to_numpy()[1:]),
    "120 rows and the other 2": lambda f: (f["a"], f[["b", "c"]].to_numpy().T),
    "'b' has repeated dates": lambda f: (f["a"], f["b"].iloc[[0, *range(120)]]),
    "x has repeated": lambda f: (f["a"].to_frame().reset_index()["a"], pd.Series(1.0, [0, 0, 1])),
    "'c'.*not a number": lambda f: (f["a"], f[["b"]].assign(c="text")),
    "'b'.*infinite": lambda f: (f["a"][5:], f["b"].mask(f.index.year == 2003, np.inf)),
    "x.*not a number": lambda f: (f["a"], [*f["b"][1:], "n.a."]),
    "no columns": lambda f: (f["a"], f[[]]),
    "not str": lambda f: (f["a"], "b"),
    "limit of 12 regressors": lambda f: (f["a"], np.ones((120, 13))),
}
DEGENERATE = {
    "'a' to 'a' is exact": lambda f: (f["a"], f["a"]),
    "'a' to 'a', 'b', 'c' is exact": lambda f: (f["a"], f),
    "y to 'b', 'c' is exact": lambda f: (0.3 * f["b"] - f["c"] + 7, f[["b", "c"]]),
    "'d' is collinear": lambda f: (f["a"], f[["b", "c"]].assign(d=f["b"] / 3 + f["c"])),
    "'d' is constant": lambda f: (f["a"], f[["b"]].assign(d=1.0)),
    "x has no random part": lambda f: (f["a"], np.arange(120)),
}


@pytest.mark.parametrize("cause", [*BAD, *DEGENERATE])
def test_bad_input_is_explained(frame, cause):
    with pytest.raises(InputError if cause in BAD else DegenerateSeriesError, match=cause):
        cointegration_test(*(BAD | DEGENERATE)[cause](frame), **FEW)


def test_a_rounded_copy_is_suspected(frame):
    with pytest.warns(BootarWarning, match="only rounding error"):
        cointegration_test((2.54 * frame["a"]).astype(np.float32), frame["a"], **FEW)


def test_options_that_cannot_apply_are_refused(rng, frame):
    levels = walks(rng, 100, 7)
    with pytest.raises(InputError, match="table for up to 5 regressors"):
        cointegration_test(levels[:, 0], levels[:, 1:], method="asymptotic")
    for options in (
        {"method": "asymptotic", "early_stop": 5},
        {"method": "asymptotic", "symmetric": True},
        {"lags": 1, "criterion": "bic"},
    ):
        with pytest.raises(InputError, match="does not apply"):
            cointegration_test(frame["a"], frame["b"], **options)


def test_beyond_the_table_the_p_value_is_a_positive_bound(rng):
    y, x = cointegrated(rng, 1, 5000, 0.0)[0]
    result = cointegration_test(y, x, lags=0, method="asymptotic")
    assert 0 < result.pvalue < 1e-20
    assert f"< {result.pvalue:.1e}" in str(result)


@pytest.mark.kernel
@pytest.mark.parametrize("options", [FEW, FEW | {"early_stop": 3}, {"method": "asymptotic"}])
def test_the_result_pickles_prints_and_plots_whatever_the_threads(frame, options):
    result, threaded = (
        frame["a"].arboot.cointegration_test(frame[["b", "c"]], workers=workers, **options)
        for workers in (1, 3)
    )
    stored = pickle.dumps(result)
    assert stored == pickle.dumps(threaded)
    assert b"pandas." not in stored
    again = pickle.loads(stored)
    assert isinstance(again, bootar.CointegrationResult)
    assert json.loads(json.dumps(again.to_dict(), allow_nan=False)) == result.to_dict()
    assert list(again.coefficients.index) == ["b", "c", "const"]
    pd.testing.assert_series_equal(again.spread, result.spread)
    assert "a on b, c" in str(again)
    assert "a on b, c" in again._repr_html_()
    np.testing.assert_array_equal(again.plot().lines[-1].get_ydata(), result.spread)
    pyplot.close("all")
