"""Every bootstrap statistic, against the NumPy twin on the same draws."""

import numpy as np
import pandas as pd
import pytest

import bootar
from bootar._kernels import driver
from tests.support import ar_series
from tests.twins.grid import locate
from tests.twins.unit_root import Twin

pytestmark = pytest.mark.kernel

DEPENDENT_WILD = ["block-wild", "dependent-wild", "autoregressive-wild"]
SCHEMES = ["wild", "residual", "parametric", "block", *DEPENDENT_WILD]
TRENDS = ["n", "c", "ct"]


def assert_matches_twin(x, count=11, tolerance=1e-8, **options):
    result = bootar.unit_root_test(x, null_model="sieve", n_resamples=count, rng=3, **options)
    twin = Twin(**options)
    assert result.lags == twin.fit(x).lags
    assert result.statistic == pytest.approx(twin.value(x), rel=tolerance)
    expected = twin.null_distribution(x, 3, count)
    np.testing.assert_allclose(result.null_distribution, expected, rtol=tolerance, atol=tolerance)


@pytest.fixture
def series(rng):
    return 5 + ar_series(rng, 150, 0.5, -0.3).cumsum()


@pytest.mark.parametrize("count", [1, 7, 8, 9, 16, 19])
def test_counts_that_do_and_do_not_fill_the_lanes(series, count):
    assert_matches_twin(series, count)


@pytest.mark.parametrize("residuals", [None, "restricted", "unrestricted"])
@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_schemes(series, scheme, trend, residuals):
    assert_matches_twin(series, scheme=scheme, trend=trend, residuals=residuals, max_lags=3)


@pytest.mark.parametrize("weights", ["mammen", "normal", "webb"])
@pytest.mark.parametrize("scheme", ["wild", *DEPENDENT_WILD])
def test_weights(series, scheme, weights):
    assert_matches_twin(series, scheme=scheme, weights=weights, lags=1)


@pytest.mark.filterwarnings("ignore:.*fewer than 6 blocks")
@pytest.mark.parametrize("block_length", [1, 7, 150])
@pytest.mark.parametrize("scheme", ["block", *DEPENDENT_WILD])
def test_block_lengths_with_a_sieve(rng, scheme, block_length):
    x = rng.standard_normal(300).cumsum()
    assert_matches_twin(x, scheme=scheme, block_length=block_length, sieve_lags=2, lags=1)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("criterion", ["aic", "bic", "maic", "mbic", "t-stat"])
def test_criteria(rng, criterion, trend):
    x = np.convolve(rng.standard_normal(81), [1, -0.6], "valid").cumsum()
    assert_matches_twin(x, criterion=criterion, trend=trend)


@pytest.mark.parametrize(
    ("trend", "detrend"), [("n", "ols"), ("c", "ols"), ("c", "gls"), ("ct", "gls")]
)
@pytest.mark.parametrize("statistic", ["t", "coefficient", "z"])
def test_statistics(series, statistic, trend, detrend):
    assert_matches_twin(series, statistic=statistic, trend=trend, detrend=detrend, max_lags=5)


@pytest.mark.parametrize("sieve_lags", [0, 1, 9])
def test_ferretti_and_romo_with_autoregressive_errors(series, sieve_lags):
    assert_matches_twin(
        series, trend="n", lags=0, scheme="residual", residuals="unrestricted", statistic="z",
        sieve_lags=sieve_lags,
    )  # fmt: skip


@pytest.mark.parametrize("n", [12, 25, 65, 144, 145, 146, 147, 289, 700])
def test_lengths_around_the_tiles(rng, n):
    assert_matches_twin(rng.standard_normal(n).cumsum(), count=3)


@pytest.mark.parametrize("lags", range(28))
def test_every_split_of_the_lags_into_blocks_and_panels(rng, lags):
    """The length varies too, so that dates are left over from every size of group."""
    assert_matches_twin(rng.standard_normal(160 + lags // 2).cumsum(), count=2, lags=lags)


def test_replicates_that_start_far_from_zero_lose_no_digits(rng):
    """Without a constant, the level only stands in for one: how far it is hardly matters."""
    x = np.round(1024 * rng.standard_normal(200)).cumsum() / 1024
    near, far = (
        bootar.unit_root_test(x + offset, trend="n", lags=1, weights="normal", rng=3)
        for offset in (2.0**34, 2.0**40)
    )
    np.testing.assert_allclose(far.null_distribution, near.null_distribution, atol=1e-7)


@pytest.mark.parametrize(("drift", "tolerance"), [(10, 1e-9), (1e5, 1e-5)])
def test_a_sieve_on_each_side_of_what_the_normal_equations_can_fit(rng, drift, tolerance):
    """At the larger drift, the last bit of the data moves the twin's own answer by up to 2e-7."""
    assert_matches_twin((drift + rng.standard_normal(90)).cumsum(), tolerance=tolerance, lags=2)


def test_more_lags_than_a_tile_holds(rng):
    assert_matches_twin(rng.standard_normal(600).cumsum(), count=3, lags=150)


@pytest.mark.parametrize("detrend", ["ols", "gls"])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_replicates_that_need_qr(rng, trend, detrend):
    smooth = rng.standard_normal(200).cumsum().cumsum().cumsum().cumsum()
    assert_matches_twin(smooth, tolerance=1e-5, trend=trend, detrend=detrend, max_lags=5)


@pytest.mark.parametrize("sieve_lags", [40, 56])
def test_a_long_sieve_on_a_level_shift_whose_rows_are_nearly_all_collinear(sieve_lags):
    x = 1.0 * (np.arange(1000) >= 500)
    options = {"trend": "ct", "lags": 0, "sieve_lags": sieve_lags, "weights": "normal"}
    assert_matches_twin(x, count=3, tolerance=1e-6, **options)


def test_an_explosive_sieve_is_shrunk(rng):
    assert_matches_twin(ar_series(rng, 80, 1.08).cumsum(), tolerance=1e-6, lags=1)


def test_root_minus_one_tests_the_series_with_alternate_signs(rng):
    x = ar_series(rng, 90, -1.0)
    result = bootar.unit_root_test(x, root=-1, trend="n", n_resamples=9, rng=3)
    expected = Twin(trend="n").null_distribution(x * (-1.0) ** np.arange(90), 3, 9)
    np.testing.assert_allclose(result.null_distribution, expected, rtol=1e-8)


@pytest.mark.parametrize("scheme", ["wild", "autoregressive-wild"])
def test_union(series, scheme):
    options = {"scheme": scheme, "max_lags": 3}
    twins = [Twin(trend, way, **options) for trend in ("c", "ct") for way in ("ols", "gls")]
    paths = list(twins[-1].paths(series, 3, 59))
    draws = np.array([[twin.value(path) for twin in twins] for path in paths])
    observed = np.array([twin.value(series) for twin in twins])
    scales = np.abs(np.sort(draws, axis=0)[2])
    result = bootar.unit_root_test(
        series,
        trend=("ct", "c"),
        detrend=("ols", "gls"),
        null_model="sieve",
        n_resamples=59,
        rng=3,
        **options,
    )
    np.testing.assert_allclose(result.null_distribution, (draws / scales).min(axis=1), rtol=1e-8)
    assert result.statistic == pytest.approx((observed / scales).min())
    np.testing.assert_allclose(result.components["statistic"], observed)
    np.testing.assert_allclose(result.components["pvalue"], (1 + (draws <= observed).sum(0)) / 60)


@pytest.mark.parametrize("scheme", ["wild", *DEPENDENT_WILD])
def test_an_unbalanced_panel_shares_draws_date_by_date(rng, scheme):
    frame = pd.DataFrame(rng.standard_normal((216, 3)).cumsum(axis=0))
    frame.iloc[:150, 1] = frame.iloc[190:, 2] = frame.iloc[:3, 2] = np.nan
    twin = Twin(scheme=scheme, lags=1, block_length=None if scheme == "wild" else 10)
    columns = [frame[c].dropna() for c in frame]
    draws = np.array(
        [twin.null_distribution(c.to_numpy(), 3, 39, skipped=c.index[0]) for c in columns]
    )
    observed = np.array([twin.value(c.to_numpy()) for c in columns])
    options = {"scheme": scheme, "lags": 1, "n_resamples": 39, "rng": 3}
    panel = frame.arboot.panel_test(**options)
    assert panel.statistic == pytest.approx(observed.mean())
    np.testing.assert_allclose(panel.null_distribution, draws.mean(axis=0), rtol=1e-8)

    order = np.argsort(observed)
    steps = [(1 + (draws[order[i:]].min(0) <= observed[order[i]]).sum()) / 40 for i in range(3)]
    adjusted = frame.arboot.unit_root_test(correction="stepdown", **options)["pvalue_adjusted"]
    np.testing.assert_allclose(adjusted.iloc[order], np.maximum.accumulate(steps))


@pytest.mark.parametrize("scheme", ["wild", "residual", "parametric"])
@pytest.mark.parametrize("trend", TRENDS)
def test_grid_quantiles(rng, trend, scheme):
    x, twin = 2 + ar_series(rng, 140, 0.6, 0.39), Twin(trend=trend, scheme=scheme, max_lags=2)
    result = bootar.confidence_interval(
        x, trend=trend, scheme=scheme, null_model="sieve", max_order=3, confidence_level=0.8,
        n_resamples=19, rng=3,
    )  # fmt: skip
    for candidate, statistic, *quantiles in result._curves[::-4]:
        draws = np.sort(twin.null_distribution(x, 3, 19, gamma=candidate - 1))
        assert statistic == pytest.approx(twin.value(x, gamma=candidate - 1), abs=1e-8)
        np.testing.assert_allclose(quantiles, draws[[17, 9, 1]], atol=1e-7)


@pytest.mark.parametrize("attempt", [0, 3, 4])
@pytest.mark.parametrize("noise", [0.01, 2])
@pytest.mark.parametrize(("tolerance", "matched"), [(0.005, False), (0.06, True)])
def test_grid_search(rng, tolerance, matched, noise, attempt):
    """Noisy curves give holes, and crossings that lie beyond every candidate."""
    errors = rng.uniform(0.01, 0.2, 500)
    candidates = 1 + errors[:, None] * rng.normal(-1, 2, (500, 9))
    candidates[:, 0] = 1
    candidates[:, 1] = candidates[:, 2] + 0.004 * errors
    candidates[:, 3:][rng.random((500, 6)) < 0.5] = np.nan
    candidates.sort()
    statistics = (1 - candidates) / errors[:, None] + rng.normal(-1, 2, (500, 1))
    quantiles = rng.normal([1.6, 0, -1.6], noise, (500, 9, 3))
    points = np.dstack([candidates, statistics, quantiles, np.zeros_like(candidates)])
    found, rules = [], (1.96, tolerance, matched, attempt)
    for padded, error in zip(points, errors, strict=True):
        tested = padded[~np.isnan(padded[:, 0])]
        found.append(driver.locate_crossings(tested.view(driver.POINT)[:, 0], error, *rules))
        np.testing.assert_allclose(found[-1], locate(tested, error, *rules), rtol=1e-10)
    assert 0 < np.isnan(found)[:, 1].mean() < 1
