"""The observed statistic, against statsmodels, arch and 60-digit arithmetic."""

import mpmath
import numpy as np
import pytest
from arch.unitroot import DFGLS
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.stattools import adfuller

import bootar
from tests.support import ar_series

pytestmark = [pytest.mark.kernel, pytest.mark.filterwarnings("ignore:adfuller:FutureWarning")]

TRENDS = ["n", "c", "ct"]


def assert_equals_adfuller(x, trend, **options):
    ours = bootar.unit_root_test(x, trend=trend, method="asymptotic", **options)
    ceiling = options.get("lags", options.get("max_lags"))
    rule = None if "lags" in options else options.get("criterion", "aic")
    statistic, pvalue, lags, nobs = adfuller(x, ceiling, trend, rule)[:4]
    assert (ours.lags, ours.nobs) == (lags, nobs)
    assert (ours.statistic, ours.pvalue) == pytest.approx((statistic, pvalue), abs=1e-7)


@pytest.mark.parametrize("criterion", ["aic", "bic", "t-stat"])
@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("n", [40, 41, 47, 63, 100, 129, 257, 640, 2000])
def test_equals_adfuller(rng, n, trend, criterion):
    for x in (
        ar_series(rng, n, 0.6, -0.3).cumsum(),
        10 + ar_series(rng, n, 0.5, 0, 0.3),
        np.diff(rng.standard_normal(n + 1)) + 0.1 * np.arange(n),
    ):
        assert_equals_adfuller(x, trend, criterion=criterion)


@pytest.mark.parametrize("options", [{"lags": 0}, {"lags": 5}, {"max_lags": 3}, {"lags": 150}])
@pytest.mark.parametrize("trend", TRENDS)
def test_fixed_lags_and_ceilings_equal_adfuller(rng, trend, options):
    assert_equals_adfuller(ar_series(rng, 400, 0.5).cumsum(), trend, **options)


@pytest.mark.parametrize("trend", TRENDS)
def test_real_series_equal_adfuller(macro, trend):
    for name in macro.columns[2:]:
        assert_equals_adfuller(macro[name], trend)


@pytest.mark.parametrize("lags", [0, 1, 6])
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("n", [30, 150, 1000])
def test_gls_equals_arch(rng, n, trend, lags):
    x = 50 + 0.3 * np.arange(n) + ar_series(rng, n, 0.5).cumsum()
    ours = bootar.unit_root_test(x, trend=trend, detrend="gls", lags=lags, n_resamples=1)
    theirs = DFGLS(x, trend=trend, lags=lags)
    assert (ours.statistic, ours.nobs) == pytest.approx((theirs.stat, theirs.nobs), abs=1e-7)


@pytest.mark.parametrize("lags", [0, 1, 4])
@pytest.mark.parametrize(("root", "trend"), [(1, "c"), (-1, "n")])
def test_persistence_is_the_sum_of_the_ar_coefficients(rng, root, trend, lags):
    x = ar_series(rng, 200, 0.9 * root, 0.05)
    result = bootar.unit_root_test(x, root=root, trend=trend, lags=lags, method="asymptotic")
    expected = AutoReg(x, lags + 1, trend=trend).fit().params[-lags - 1 :].sum()
    assert result.persistence == pytest.approx(expected, abs=1e-10)


@mpmath.workdps(60)
def precise_fit(x, terms, lags, held_back):
    x = [mpmath.mpf(value) for value in x]
    dates = range(held_back + 1, len(x))
    design = mpmath.matrix(
        [
            [x[t - 1], *[1, t][:terms], *(x[t - j] - x[t - j - 1] for j in range(1, lags + 1))]
            for t in dates
        ]
    )
    target = mpmath.matrix([x[t] - x[t - 1] for t in dates])
    inverse = (design.T * design) ** -1
    coefficients = inverse * (design.T * target)
    rss = mpmath.norm(target - design * coefficients) ** 2
    ratio = coefficients[0] / mpmath.sqrt(rss / (design.rows - design.cols) * inverse[0, 0])
    return float(ratio), float(design.rows * mpmath.log(rss) + 2 * lags)


HARD_SERIES = {
    "twice integrated": lambda e: e.cumsum().cumsum(),
    "four times integrated": lambda e: e.cumsum().cumsum().cumsum().cumsum(),
    "explosive": lambda e: 1.1 ** np.arange(len(e)) * (e / 1.1 ** np.arange(len(e))).cumsum(),
    "far from zero": lambda e: 1e9 + e.cumsum(),
    "steep": lambda e: 1e5 * np.arange(len(e)) + e.cumsum(),
    "outlier last": lambda e: np.r_[e.cumsum()[:-1], 1e9],
    "outlier first": lambda e: np.r_[1e7, e.cumsum()[1:]],
}


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("kind", HARD_SERIES)
def test_ill_conditioned_series_match_high_precision(rng, kind, trend):
    x, terms = HARD_SERIES[kind](rng.standard_normal(160)), TRENDS.index(trend)
    result = bootar.unit_root_test(x, trend=trend, max_lags=4, method="asymptotic")
    lags = int(np.argmin([precise_fit(x, terms, p, 4)[1] for p in range(5)]))
    assert result.lags == lags
    assert result.statistic == pytest.approx(
        precise_fit(x, terms, lags, lags)[0], rel=1e-7, abs=1e-7
    )


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("size", [1e3, 1e6, 1e9, 1e12])
def test_a_huge_last_value_costs_no_digits_without_lags(rng, size, trend):
    x = np.r_[rng.standard_normal(160).cumsum(), size]
    result = bootar.unit_root_test(x, trend=trend, lags=0, method="asymptotic")
    # Removing a mean or a trend rounds the other values at the huge one's scale.
    tolerance = 1e-10 if trend == "n" else 1e-10 + 1e-16 * size
    expected = precise_fit(x, TRENDS.index(trend), 0, 0)[0]
    assert result.statistic == pytest.approx(expected, rel=tolerance, abs=tolerance)
