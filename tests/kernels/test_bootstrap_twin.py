"""The bootstrap of a fitted model, against statsmodels and the NumPy twin."""

import numpy as np
import pytest
from statsmodels.regression.linear_model import yule_walker
from statsmodels.tsa.ar_model import AutoReg, ar_select_order

import bootar
from tests.support import ar_series
from tests.twins.autoregression import Twin
from tests.twins.forecast import futures

pytestmark = [pytest.mark.kernel, pytest.mark.filterwarnings("ignore::bootar.NearUnitRootWarning")]

TRENDS = ["n", "c", "ct"]
SCHEMES = ["wild", "residual", "parametric"]


@pytest.fixture
def series(rng):
    return 3 + 0.01 * np.arange(150) + ar_series(rng, 150, 0.5, -0.2)


def assert_matches_twin(x, count=19, **options):
    result, twin = bootar.bootstrap(x, n_resamples=count, rng=5, **options), Twin(**options)
    close = {"rtol": 1e-6, "atol": 1e-8}
    fit, (draws, errors) = twin.fit(x), twin.replicates(x, 5, count)
    np.testing.assert_allclose(result.params, fit.coefficients, **close)
    np.testing.assert_allclose(result.asymptotic_standard_error, fit.errors, **close)
    np.testing.assert_allclose(result.residuals, fit.residuals, **close)
    np.testing.assert_allclose(result.distribution, draws, **close)
    paths = bootar.simulate(x, n_resamples=count, rng=5, **options)
    np.testing.assert_allclose(paths.T, list(twin.paths(x, 5, count)), **close)

    pivots = (draws - fit.coefficients) / errors
    deviations = pivots * fit.errors if twin.sample_size else draws - fit.coefficients
    np.testing.assert_allclose(result.bias, deviations.mean(axis=0), **close)
    np.testing.assert_allclose(result.standard_error, deviations.std(axis=0, ddof=1), **close)
    np.testing.assert_allclose(result.covariance, np.atleast_2d(np.cov(deviations.T)), **close)
    ranks = [1, count - 2]
    expected = {
        "studentized": -np.sort(pivots, axis=0)[ranks[::-1]] * fit.errors,
        "percentile": np.sort(deviations, axis=0)[ranks],
        "basic": -np.sort(deviations, axis=0)[ranks[::-1]],
        "asymptotic": np.outer([-1.2815515655446004, 1.2815515655446004], fit.errors),
    }
    for method, offsets in expected.items():
        found = result.conf_int(0.8, method)
        np.testing.assert_allclose(found.T, fit.coefficients + offsets, **close)


@pytest.mark.parametrize("order", [1, 3, 10])
@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize(("scheme", "covariance"), [("residual", "nonrobust"), ("wild", "HC0")])
def test_estimates_equal_autoreg(series, scheme, covariance, trend, order):
    ours = bootar.bootstrap(series, order=order, trend=trend, scheme=scheme, n_resamples=1)
    theirs = AutoReg(series, order, trend=trend).fit(cov_type=covariance)
    np.testing.assert_allclose(ours.params, np.roll(theirs.params, order), rtol=1e-9)
    np.testing.assert_allclose(
        ours.asymptotic_standard_error, np.roll(theirs.bse, order), rtol=1e-8
    )
    assert ours.nobs == theirs.nobs


@pytest.mark.filterwarnings("ignore:yule_walker:FutureWarning")
@pytest.mark.parametrize("order", [1, 4])
@pytest.mark.parametrize("trend", ["n", "c"])
def test_estimates_equal_yule_walker(series, trend, order):
    ours = bootar.bootstrap(
        series, order=order, trend=trend, estimator="yule-walker", n_resamples=1
    )
    theirs = yule_walker(series, order, method="mle", demean=trend == "c")[0]
    np.testing.assert_allclose(ours.params.iloc[:order], theirs, rtol=1e-9)


def test_the_delta_method_for_yule_walker(series):
    result = bootar.bootstrap(series, estimator="yule-walker", scheme="residual", n_resamples=1)
    expected = np.sqrt((1 - result.params["ar.L1"] ** 2) / len(series))
    assert result.asymptotic_standard_error["ar.L1"] == pytest.approx(expected)


@pytest.mark.parametrize("criterion", ["aic", "bic"])
@pytest.mark.parametrize("lags", [(), (0.5,), (0.4, 0, 0.3)])
def test_the_sieve_order_equals_ar_select_order(rng, lags, criterion):
    for _ in range(5):
        x = ar_series(rng, 120, *lags)
        ours = bootar.bootstrap(x, order=None, max_order=8, criterion=criterion, n_resamples=1)
        assert ours.order == len(ar_select_order(x, 8, ic=criterion).ar_lags or [])


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("estimator", ["ols", "yule-walker"])
def test_schemes_and_estimators(series, estimator, scheme, trend):
    assert_matches_twin(series, order=2, estimator=estimator, scheme=scheme, trend=trend)


@pytest.mark.parametrize("n", [12, 145, 146, 291])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_first_order_in_closed_form(rng, scheme, n):
    assert_matches_twin(3 + ar_series(rng, n, 0.8), order=1, scheme=scheme)


@pytest.mark.parametrize("scheme", ["wild", "residual"])
def test_a_first_order_that_grows_past_the_closed_form(rng, scheme):
    """Somewhere among these lengths only some lanes lose their digits, and then all do."""
    x = ar_series(rng, 260, 1.06)
    for n in range(100, 260, 20):
        ours = bootar.bootstrap(x[:n], scheme=scheme, n_resamples=19, rng=5)
        draws, errors = Twin(order=1, scheme=scheme).replicates(x[:n], 5, 19)
        np.testing.assert_allclose(ours.distribution, draws, rtol=1e-6, atol=1e-6)
        np.testing.assert_allclose(ours._replicates["draw_errors"], errors, rtol=1e-6)


@pytest.mark.parametrize("order", [1, 9])
@pytest.mark.parametrize("trend", TRENDS)
def test_fixed_design(series, trend, order):
    assert_matches_twin(series, order=order, scheme="fixed-wild", weights="mammen", trend=trend)


@pytest.mark.parametrize("sample_size", [None, 60])
@pytest.mark.parametrize("scheme", ["wild", "residual"])
@pytest.mark.parametrize("start", ["observed", "stationary", "zero", "residual"])
def test_starts_and_m_out_of_n(series, start, scheme, sample_size):
    assert_matches_twin(
        series, order=2, trend="ct", start=start, scheme=scheme, sample_size=sample_size
    )


@pytest.mark.parametrize("scheme", [*SCHEMES, "fixed-wild"])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_order_zero(series, trend, scheme):
    assert_matches_twin(series, order=0, trend=trend, scheme=scheme)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_moving_average(rng, scheme, trend):
    x = np.convolve(rng.standard_normal(201), [1, 0.5], "valid")
    assert_matches_twin(x, model="ma1", scheme=scheme, trend=trend)


@pytest.mark.parametrize("block_length", [1, 7, 20])
@pytest.mark.parametrize(
    "options",
    [
        {"order": 0},
        {"order": 1, "trend": "n"},
        {"order": 2, "trend": "ct", "start": "stationary"},
        {"order": 2, "start": "residual", "sample_size": 121},
        {"order": 2, "estimator": "yule-walker"},
    ],
)
def test_blocks(series, options, block_length):
    assert_matches_twin(series, scheme="block", block_length=block_length, **options)


def test_blocks_of_a_moving_averages_residuals(rng):
    x = np.convolve(rng.standard_normal(401), [1, 0.5], "valid")
    assert_matches_twin(x, model="ma1", scheme="block", block_length=11)


@pytest.mark.parametrize("root", [1, -1, 1.06])
def test_unit_and_explosive_roots(rng, root):
    assert_matches_twin(ar_series(rng, 170, root), trend="n", scheme="residual")


def test_more_lags_than_a_tile_holds(rng):
    x = ar_series(rng, 500, 0.5)
    result = bootar.bootstrap(x, order=150, n_resamples=2, rng=5)
    np.testing.assert_allclose(
        result.distribution, Twin(order=150).replicates(x, 5, 2)[0], atol=1e-8
    )


@pytest.mark.parametrize(("trend", "root"), [("n", 1), ("c", 1), ("ct", 1), ("n", -1)])
def test_the_threshold_resamples_from_the_snapped_root(rng, trend, root):
    x = ar_series(rng, 200, root * 0.97 + 0.3, -root * 0.97 * 0.3)
    twin = Twin(order=2, trend=trend)
    other = min(np.roots(np.r_[1, -twin.fit(x).coefficients[:2]]), key=abs)
    lags = np.array([root + other, -root * other])
    drift = np.mean(x[2:] - lags[0] * x[1:-1] - lags[1] * x[:-2])
    snapped = np.r_[lags, {"n": [], "c": [0], "ct": [drift, 0]}[trend]]
    result = bootar.bootstrap(x, order=2, trend=trend, threshold=True, n_resamples=9, rng=5)
    draws = twin.replicates(x, 5, 9, coefficients=snapped)[0]
    np.testing.assert_allclose(result.distribution, draws, atol=1e-8)
    np.testing.assert_allclose(result.bias, draws.mean(axis=0) - snapped, atol=1e-8)
    np.testing.assert_allclose(result.params, twin.fit(x).coefficients, atol=1e-8)


@pytest.mark.parametrize("root", [0.3, 1.08])
def test_the_threshold_leaves_other_roots_alone(rng, root):
    x = ar_series(rng, 200, root)
    plain, snapped = (bootar.bootstrap(x, threshold=t, n_resamples=9, rng=5) for t in (False, True))
    assert plain.distribution.equals(snapped.distribution)


def test_the_sieve_interval_for_the_mean(rng):
    x = 4 + ar_series(rng, 200, 0.4, 0.2)
    twin = Twin(order=2, estimator="yule-walker", scheme="residual", start="stationary")

    def error(path):
        fit = twin.fit(path)
        return np.sqrt(fit.variance / len(path)) / (1 - fit.coefficients[:2].sum())

    pivots = np.sort([(path.mean() - x.mean()) / error(path) for path in twin.paths(x, 5, 19)])
    found = bootar.confidence_interval(
        x, parameter="mean", order=2, scheme="residual", confidence_level=0.8, n_resamples=19, rng=5
    )
    np.testing.assert_allclose(tuple(found), x.mean() - pivots[[17, 1]] * error(x))


def assert_forecasts_as_twin(x, steps=5, volatility="auto", **options):
    options = {"scheme": "residual"} | options
    result = bootar.forecast(
        x, steps, volatility=volatility, confidence_level=0.8, n_resamples=19, rng=5, **options
    )
    mean, paths, found = futures(x, steps, 5, 19, volatility_option=volatility, **options)
    assert result.order == found.order
    np.testing.assert_allclose(result.paths, paths, rtol=1e-7, atol=1e-7)
    expected = np.column_stack([mean, np.sort(paths, axis=1)[:, [1, 17]]])
    np.testing.assert_allclose(result.to_frame(), expected, rtol=1e-7, atol=1e-7)
    return found


@pytest.mark.parametrize(
    ("lags", "trend", "scheme", "steps"),
    [
        ((0.98,), "c", "residual", 5),
        ((1.2, -0.25), "ct", "wild", 147),
        ((0.5,), "n", "parametric", 3),
        ((), "c", "residual", 2),
    ],
)
def test_forecasts(rng, lags, trend, scheme, steps):
    x = ar_series(rng, 50, *lags)
    assert_forecasts_as_twin(x, steps, order=len(lags), trend=trend, scheme=scheme)


@pytest.mark.parametrize("age", [1, 2, 5])
def test_a_forecast_past_outliers(rng, age):
    t = np.arange(80)
    x = (0.3 + rng.standard_normal(80)).cumsum() + 30 * (t > 25) + 20 * (t == 10)
    x[-age:] -= 60 * 0.82 ** np.arange(age)
    found = assert_forecasts_as_twin(x, max_order=3, volatility="recent")
    assert found.left < -20
    assert found.late == (age <= 3)


def test_a_forecast_past_outliers_of_the_logarithm(rng):
    t = np.arange(80)
    x = np.exp(rng.normal(0, 0.1, 80).cumsum() + 2 * (t > 25) + 1.5 * (t == 50) - 2 * (t > 77))
    assert assert_forecasts_as_twin(x, max_order=3).late


def test_a_path_that_overflows_stays_infinite(rng):
    x = np.r_[rng.standard_normal(199).cumsum(), 1e9]
    paths = bootar.simulate(x, n_resamples=9, rng=0).to_numpy()
    assert np.isinf(paths[-1]).all()
    assert not np.isnan(paths).any()
