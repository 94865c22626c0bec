"""What the source papers prove or tabulate, the cases where a method must fail included."""

import numpy as np
import pytest
from scipy import stats

import bootar
from benchmarks.designs import autoregressions, errors, rejection_rate
from benchmarks.studies import ferretti_romo, praskova
from tests.support import monte_carlo_margin


def assert_mean_is(values, expected, finite_sample_bias):
    margin = 3.5 * np.std(values) / np.sqrt(len(values)) + finite_sample_bias
    assert np.mean(values) == pytest.approx(expected, abs=margin)


@pytest.mark.parametrize(
    "cell",
    [
        ("normal", "two-sided", 25, 0.8),
        ("normal", "two-sided", 50, 1.02),
        ("t3", "two-sided", 100, 0.9),
        ("normal", "stationary", 100, 0.95),
        ("t3", "stationary", 50, 1.0),
    ],
    ids=str,
)
def test_ferretti_and_romos_tables(rng, cell):
    published = ferretti_romo.published().loc[cell]
    ours = ferretti_romo.rejection_rates(rng, 2000, *cell, n_resamples=399)
    if cell[-1] > 1:
        # There their Dickey-Fuller row is that of the tabulated coefficient test.
        ours["t"] = ours["tabulated coefficient"]
    for test, rate in published.items():
        # Both studies have 2,000 series, and theirs is rounded to 0.01.
        assert ours[test] == pytest.approx(rate, abs=monte_carlo_margin(rate, 1000) + 0.005)


def test_their_test_for_autoregressive_errors_needs_the_sieve(rng):
    """Its validity is asymptotic: at n = 250 it still rejects 8% of these walks."""
    walks = autoregressions(rng, 1500, 1500, 1, "ar -0.5", start=0)
    options = {"statistic": "z", "n_resamples": 199, **ferretti_romo.CALL}
    rate = rejection_rate(walks, sieve_lags=1, **options)
    assert rate == pytest.approx(0.05, abs=monte_carlo_margin(0.05, 1500))
    assert rejection_rate(walks, sieve_lags=0, **options) > 0.2


@pytest.mark.parametrize("beta", [0.1, 0.5])
@pytest.mark.parametrize("method", praskova.BOOTSTRAPS)
def test_only_the_wild_bootstraps_find_the_heteroskedastic_variance(rng, method, beta):
    estimates = praskova.scaled_variances(rng, 100, 2000, beta, n_resamples=299)[method]
    truth, homoskedastic = praskova.true_variance(beta), 1 - beta**2
    assert homoskedastic - truth > 0.1
    assert_mean_is(estimates, homoskedastic if method == "residual" else truth, 0.005)


@pytest.mark.parametrize("theta", [0.5, -0.4])
@pytest.mark.parametrize(
    ("options", "works"),
    [
        ({"model": "ma1"}, True),
        ({"order": None, "estimator": "yule-walker", "start": "stationary"}, True),
        ({"order": 0}, False),
    ],
    ids=["ma1", "sieve", "naive"],
)
def test_the_variance_of_a_moving_averages_mean(rng, options, works, theta):
    n, variances = 4000, []
    for seed, x in enumerate(errors(f"ma {theta}", rng, 30, n)):
        result = bootar.bootstrap(
            x,
            scheme="residual",
            statistic=lambda paths: paths.mean(axis=1),
            n_resamples=200,
            rng=seed,
            **options,
        )
        variances.append(n * result.standard_error["statistic"] ** 2)
    assert_mean_is(variances, (1 + theta) ** 2 if works else 1 + theta**2, 0.02)


def test_the_moving_average_bootstrap_warns_near_minus_one(rng):
    with pytest.warns(bootar.BootarWarning, match="near -1"):
        bootar.bootstrap(np.diff(rng.standard_normal(300)), model="ma1", n_resamples=9)


def test_the_explosive_estimate_is_cauchy(rng):
    n, phi, estimates = 200, 1.08, []
    options = {"trend": "n", "scheme": "parametric", "rng": 0}
    for x in autoregressions(rng, 500, n + 1, phi, start=0):
        estimates.append(bootar.bootstrap(x, n_resamples=1, **options).params["ar.L1"])
    replicates = bootar.bootstrap(x, **options).distribution["ar.L1"]
    for values, centre in ((np.array(estimates), phi), (replicates, estimates[-1])):
        scaled = centre**n * (values - centre) / (centre**2 - 1)
        assert stats.kstest(scaled, "cauchy").pvalue > 0.001


def test_resampling_from_the_estimate_stays_random_at_a_unit_root(rng):
    """The spread, across samples, of the bootstrap's 10% quantile of m (estimate* - centre)."""

    def quantile(x, seed, method):
        options = {"trend": "n", "scheme": "residual", "n_resamples": 1999, "rng": seed}
        if method == "imposed":
            test = bootar.unit_root_test(x, lags=0, statistic="coefficient", **options)
            return test.critical_values[0.10]
        m = round(len(x) ** 0.5) if method == "m out of n" else len(x)
        result = bootar.bootstrap(x, threshold=method == "threshold", sample_size=m, **options)
        draws = result.distribution["ar.L1"]
        centre = 1 if method == "threshold" else result.params["ar.L1"]
        return m * (draws.quantile(0.1) - centre)

    # Monte Carlo error alone spreads that quantile by about 0.25.
    for n in (400, 3200):
        walks = autoregressions(rng, 40, n, start=0)
        spreads = {
            method: np.std([quantile(x, seed, method) for seed, x in enumerate(walks)])
            for method in ("estimate", "imposed", "threshold", "m out of n")
        }
        assert spreads.pop("estimate") > 0.6
        assert max(spreads.values()) < 0.4
