import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import bootar
from benchmarks.designs import autoregressions, in_groups
from bootar import DegenerateSeriesError, InputError
from tests.support import ar_series, monte_carlo_margin
from tests.twins import seasonal as twin

hegy = bootar.seasonal_unit_root_test


def seasonal_walk(steps, period):
    return lfilter([1], np.r_[1, np.zeros(period - 1), -1], steps)


def statistics(result):
    return [result.statistic, *result.frequencies["statistic"]]


def test_air_passengers_give_the_answers_of_uroot():
    logs = np.log(pytest.importorskip("pmdarima.datasets").load_airpassengers())
    plain, lagged = (hegy(logs, period=12, trend="ct", lags=lags, rng=0) for lags in (0, 2))
    pairs = [6.792152, 8.809292, 16.417199, 4.068795, 8.288760]
    assert statistics(plain) == pytest.approx([22.561644, -1.249398, *pairs, -3.187171], abs=1e-6)
    assert statistics(lagged)[:2] == pytest.approx([6.688497, -1.887252], abs=1e-6)


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("period", "n", "trend", "seasonal", "criterion"),
    [
        (2, 30, "c", True, "aic"),
        (3, 41, "n", False, "aic"),
        (4, 300, "ct", False, "bic"),
        (7, 100, "ct", True, "aic"),
        (12, 101, "c", False, "aic"),
        (12, 150, "c", True, "aic"),
        (53, 200, "ct", True, "bic"),
    ],
)
def test_statistics_and_replicates_equal_the_twins(rng, period, n, trend, seasonal, criterion):
    x = 20 + seasonal_walk(ar_series(rng, n, 0.5), period)
    options = {"period": period, "trend": trend, "seasonal": seasonal, "criterion": criterion}
    ours = hegy(x, max_lags=3, n_resamples=11, rng=5, **options)
    lags, observed = twin.hegy(x, max_lags=3, **options)
    paths = twin.paths(x, period, trend, lags, 5, 11)
    draws = np.array([twin.hegy(path, max_lags=3, **options)[1] for path in paths])
    assert (ours.lags, statistics(ours)) == (lags, pytest.approx(observed, rel=1e-7))
    assert ours.null_distribution == pytest.approx(draws[:, 0], rel=1e-7)
    low = 2 * np.arange(period // 2 + 1) % period == 0
    beyond = np.where(low, draws[:, 1:] <= observed[1:], draws[:, 1:] >= observed[1:])
    assert ours.frequencies["pvalue"].tolist() == pytest.approx((beyond.sum(axis=0) + 1) / 12)


@pytest.mark.kernel
@pytest.mark.parametrize(("trend", "seasonal"), [("ct", True), ("c", False), ("n", False)])
def test_nearly_collinear_series_keep_their_digits(rng, trend, seasonal):
    x = ar_series(rng, 400, 1.035)
    ours = hegy(x, period=4, trend=trend, seasonal=seasonal, lags=1, n_resamples=1)
    assert statistics(ours) == pytest.approx(twin.hegy(x, 4, trend, seasonal, 1, None)[1], rel=1e-6)


def test_series_of_different_periods_share_a_table(rng):
    parts = {
        name: pd.Series(rng.standard_normal(80), pd.date_range("2000", periods=80, freq=name))
        for name in ("MS", "QS", "D")
    }
    long = pd.concat(parts, names=["id", "date"]).rename("x").reset_index()
    table = long.arboot.seasonal_unit_root_test(column="x", by="id", time="date", rng=0)
    for name, period in (("MS", 12), ("QS", 4), ("D", 7)):
        alone = hegy(parts[name], rng=0)
        expected = [alone.statistic, alone.pvalue, alone.seasonal_differences, period]
        assert table.loc[name].iloc[:4].tolist() == expected


def run(rows, period):
    return in_groups(
        rows,
        lambda frame, seed: frame.arboot.seasonal_unit_root_test(
            period=period, n_resamples=59, rng=seed
        ),
        size=50,
    )


@pytest.mark.parametrize("period", [4, 7, 12])
def test_size_under_seasonal_volatility(rng, period):
    deviations = np.resize(np.r_[3, np.ones(period - 1)], 100)
    tests = run(seasonal_walk(rng.standard_normal((600, 100)) * deviations, period), period)
    assert (tests["pvalue"] <= 0.05).mean() < 0.05 + monte_carlo_margin(0.05, 600)
    assert tests["seasonal_differences"].mean() > 0.95


def test_fixed_seasonal_means_need_no_difference(rng):
    tests = run(autoregressions(rng, 100, 250, 0.6) + np.resize(rng.normal(0, 3, 12), 250), 12)
    assert (tests["pvalue"] <= 0.05).mean() > 0.9
    assert tests["seasonal_differences"].mean() < 0.1


def test_roots_at_most_frequencies_need_a_difference_though_the_joint_test_rejects(rng):
    # (1 - L^12) / (1 + L): every seasonal root but that at half the period.
    x = lfilter([1], (-1.0) ** np.arange(12), rng.standard_normal(600))
    result = hegy(x, period=12, lags=0, n_resamples=199, rng=0)
    assert (result.reject(), result.seasonal_differences) == (True, 1)
    assert result.frequencies["pvalue"].idxmin() == 6
    assert "diff(12)" in str(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Pass period"),
        ({"period": 1}, "period must be"),
        ({"period": 367}, "to 366"),
        ({"period": 52}, "too short"),
        ({"period": 12, "lags": 45}, "too short"),
        ({"period": 4, "trend": "n"}, "seasonal=False"),
        ({"period": 4, "criterion": "maic"}, "criterion must be"),
        ({"period": 4, "lags": 1, "max_lags": 2}, "does not apply"),
    ],
)
def test_bad_options(walk, options, message):
    with pytest.raises(InputError, match=message):
        hegy(walk, **options)


def test_a_season_on_a_line_has_no_random_part():
    with pytest.raises(DegenerateSeriesError):
        hegy(np.arange(60) + np.resize([1.0, 5, 2, 0], 60), period=4, trend="ct")
