import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bootar
from bootar._kernels import driver
from tests.support import ar_series

pytestmark = pytest.mark.kernel

ALTERNATIVES = ["stationary", "explosive", "two-sided"]


def beyond(result, level):
    value, side = result.critical_values[level], result.options["alternative"]
    low, high = {"stationary": (value, np.inf), "explosive": (-np.inf, value)}.get(side, value)
    return result.statistic < low or result.statistic > high


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_the_pvalue_counts_the_replicates(walk, alternative):
    result = bootar.unit_root_test(walk, alternative=alternative, n_resamples=199, rng=0)
    below = (1 + np.sum(result.null_distribution <= result.statistic)) / 200
    above = (1 + np.sum(result.null_distribution >= result.statistic)) / 200
    tails, tail = {"stationary": (1, below), "explosive": (1, above)}.get(
        alternative, (2, min(below, above))
    )
    assert result.pvalue == min(tails * tail, 1)
    tail = min(tail, 1 / tails)
    assert result.pvalue_se == pytest.approx(tails * np.sqrt(tail * (1 - tail) / 199))


@pytest.mark.parametrize(
    "options",
    [{"n_resamples": b} for b in (9, 19, 20, 99, 250)]
    + [{"n_resamples": 299, "early_stop": h} for h in (1, 3)]
    + [{"method": "asymptotic", "trend": trend} for trend in ("n", "c", "ct")],
    ids=str,
)
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_pvalues_and_critical_values_agree(rng, alternative, options):
    for seed, root in enumerate(np.linspace(0.6, 1.06, 120)):
        x = ar_series(rng, 40, root)
        result = bootar.unit_root_test(x, lags=0, alternative=alternative, rng=seed, **options)
        for level in (0.01, 0.05, 0.10):
            assert result.reject(level) == beyond(result, level)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_an_early_stop_is_at_the_hth_exceedance(rng, alternative):
    stops = 0
    for root in np.linspace(0.7, 1.05, 30):
        x, options = (
            ar_series(rng, 60, root),
            {"alternative": alternative, "null_model": "sieve", "n_resamples": 299, "rng": 0},
        )
        full = bootar.unit_root_test(x, **options)
        below, above = (
            np.cumsum(sign * full.null_distribution <= sign * full.statistic) for sign in (1, -1)
        )
        counts = {"stationary": below, "explosive": above}.get(
            alternative, np.minimum(below, above)
        )
        used, pvalue = 299, full.pvalue
        if counts[-1] >= 10:
            stops += 1
            used = int(np.argmax(counts == 10)) + 1
            pvalue = min((1 + (alternative == "two-sided")) * 10 / used, 1)
        for workers in (1, 3):
            early = bootar.unit_root_test(x, early_stop=10, workers=workers, **options)
            assert (early.n_resamples, early.pvalue) == (used, pvalue)
            np.testing.assert_array_equal(early.null_distribution, full.null_distribution[:used])
    assert 0 < stops < 30


def test_replicates_that_equal_the_statistic_count_as_ties(rng):
    # Of 2**5 sign patterns, two give back the series or its mirror image.
    for _ in range(20):
        result = bootar.unit_root_test(
            rng.standard_normal(6).cumsum(), lags=0, null_model="sieve", rng=0
        )
        close = np.isclose(result.null_distribution, result.statistic, rtol=1e-10, atol=0)
        assert close.any()
        assert (result.null_distribution[close] == result.statistic).all()


def test_singular_replicates_are_counted_and_left_out():
    with pytest.warns(bootar.BootarWarning, match="replicates were singular"):
        result = bootar.unit_root_test(
            [0, 1, 1, 1, 1, 1, 1, 1, 3], lags=0, scheme="residual", rng=0
        )
    # No replicate moves before its last step with probability about (6/8)**7.
    assert result.n_failed + result.n_resamples == 1999
    assert result.n_failed > 20
    assert np.isfinite(result.null_distribution).sum() == result.n_resamples


@given(
    st.lists(st.floats(allow_infinity=False) | st.sampled_from([np.nan, 0.0, 1.0]), min_size=1),
    st.integers(1, 999),
)
def test_order_statistics_equal_sorting(values, permille):
    draws = np.array(values)
    ordered = np.r_[-np.inf, np.sort(draws[~np.isnan(draws)]), np.inf]
    rank = permille * (len(ordered) - 1) // 1000
    for upper, expected in ((False, ordered[rank]), (True, ordered[-1 - rank])):
        assert driver.critical_value(draws, permille / 1000, upper, False, lambda: None) == expected


@pytest.mark.parametrize("count", [2047, 2048, 2049, 20_000])
@pytest.mark.parametrize("spread", [0, 1e-15, 1e-9, 1])
@pytest.mark.parametrize("centre", [-1.5, 1.5])
def test_order_statistics_of_more_draws_than_a_shortlist_holds(rng, centre, spread, count):
    ordered = np.sort(rng.normal(centre, spread, count))
    draws = rng.permutation(np.r_[ordered, np.nan, -np.nan])
    for rank in (1, count // 20, count // 2, count):
        found = driver.critical_value(draws, rank / (count + 1), False, False, lambda: None)
        assert found == ordered[rank - 1]
