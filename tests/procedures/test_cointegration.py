import json
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy.signal import lfilter
from statsmodels.api import OLS
from statsmodels.tsa.stattools import coint
from statsmodels.tsa.tsatools import add_trend

import bootar
from benchmarks.studies.cointegration import cointegrated, rejection_rate, with_feature
from bootar import BootarWarning, DegenerateSeriesError, InputError, cointegration_test
from bootar._procedures.features import take_apart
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
    root = OLS(fit.resid[1:], fit.resid[:-1]).fit().params[0]
    assert 0.5 ** (1 / result.half_life) == pytest.approx(min(root, 1))


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("n", "variables", "root", "trend", "criterion", "weights", "order"),
    [
        (61, 2, 0.0, "c", "aic", "rademacher", 0),
        (290, 3, 0.0, "n", "bic", "mammen", 0),
        (150, 2, 0.6, "ct", "maic", "rademacher", 1),
        (400, 2, 0.8, "n", None, "normal", 2),
        (300, 7, 0.7, "c", "t-stat", "webb", 1),
        (19, 13, 0.0, "n", None, "rademacher", 0),
    ],
)
def test_replicates_equal_the_twin(rng, n, variables, root, trend, criterion, weights, order):
    levels, most = walks(rng, n, variables, root), min(n // 20, 4)
    lags = {"max_lags": most, "criterion": criterion} if criterion else {"lags": most}
    result = cointegration_test(
        levels[:, 0], levels[:, 1:], trend=trend, weights=weights, n_resamples=11, rng=3, **lags
    )
    paths = twin.replicates(levels, trend, weights, 3, 11)
    expected = [twin.statistic(path, trend, most, criterion) for path in paths]
    np.testing.assert_allclose(result.null_distribution, expected, atol=1e-7)
    assert result.options["sieve_lags"] >= order


@pytest.mark.kernel
def test_replicates_keep_each_series_spikes_and_season(rng, frame):
    frame["a"] += 6 * np.tile(rng.standard_normal(12), 10)
    frame.iloc[40, 0] += 40
    frame.iloc[77, 2] -= 40
    result = cointegration_test(frame["a"], frame[["b", "c"]], lags=1, n_resamples=9, rng=3)
    spike, season = (note for note in result.notes if note.code != "jump")
    assert set(frame.index[[40, 77]]) <= set(spike.dates)
    assert "Series 'c' has" in spike.message
    assert season.message.startswith("Series 'a' has a season of 12")
    parts = [take_apart(x.to_numpy(copy=True), 12, lambda: None)[1] for _, x in frame.items()]
    marks = np.column_stack([part.spikes + part.season for part in parts])
    paths = twin.replicates(frame.to_numpy() - marks, "c", "rademacher", 3, 9)
    expected = [twin.statistic(path + marks, "c", 1, None) for path in paths]
    np.testing.assert_allclose(result.null_distribution, expected, atol=1e-7)


@pytest.mark.kernel
def test_a_crash_that_undoes_a_drift_is_kept_as_it_fell(rng):
    levels = with_feature("drift and a crash", 0, rng, 1, 80)[0].T
    levels[:, 1] += np.arange(80)
    result = cointegration_test(levels[:, 0], levels[:, 1], lags=0, n_resamples=39, rng=3)
    jumps = np.column_stack([take_apart(x.copy(), 1, lambda: None)[1].jumps for x in levels.T])
    drift = np.diff(levels - jumps.cumsum(axis=0), axis=0).mean(axis=0)
    null_processes = []
    for kept in 0, jumps.cumsum(axis=0) + np.outer(np.arange(80), drift):
        paths = twin.replicates(levels - kept, "c", "rademacher", 3, 39)
        null_processes.append(
            np.array([twin.statistic(path + kept, "c", 0, None) for path in paths])
        )
    expected = max(null_processes, key=lambda draws: (draws <= result.statistic).sum())
    np.testing.assert_allclose(result.null_distribution, expected, atol=1e-7)
    assert expected is null_processes[1]


def test_a_stationary_y_is_pointed_out(rng, walk):
    assert "But x explains only" in str(cointegration_test(rng.standard_normal(120), walk, **FEW))


@pytest.mark.kernel
def test_units_offsets_and_near_collinearity_change_nothing(frame):
    a, b, c = (frame[name] for name in frame)
    expected = cointegration_test(a, frame[["b", "c"]], **FEW)
    for y, x in (
        (1e200 * a, {"b": 1e150 * b, "c": c}),
        (1e-200 * a, {"b": 1e-150 * b, "c": c}),
        (a + 1e8, {"b": b - 1e8, "c": c}),
        (b + 1e-4 * a, {"b": b, "c": b + 1e-7 * c}),
    ):
        found = cointegration_test(y, pd.DataFrame(x), **FEW)
        assert found.statistic == pytest.approx(expected.statistic, abs=1e-6)
        np.testing.assert_allclose(found.null_distribution, expected.null_distribution, atol=1e-5)


@pytest.mark.parametrize("design", ["AR(0.5) steps", "falling volatility", "one spike"])
def test_size(rng, design):
    rate = rejection_rate(with_feature(design, 0, rng, 600, 100), n_resamples=99, early_stop=6)
    assert abs(rate - 0.05) < monte_carlo_margin(0.05, 600)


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
    for options in {"method": "asymptotic", "early_stop": 5}, {"lags": 1, "criterion": "bic"}:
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
