"""Replicates in single precision must give the p-values of those in double."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bootar
from benchmarks.trials import TRIALS, monthly, trial
from bootar._kernels import loops

pytestmark = [pytest.mark.kernel, pytest.mark.filterwarnings("ignore::bootar.BootarWarning")]


def assert_as_in_double(in_double, x, **options):
    options = {"n_resamples": 199, "rng": 0} | options
    rough = bootar.unit_root_test(x, **options)
    exact = in_double(bootar.unit_root_test, x, **options)
    assert (rough.statistic, rough.pvalue) == (exact.statistic, exact.pvalue)
    # A replicate with another lag order would be much further off.
    np.testing.assert_allclose(rough.null_distribution, exact.null_distribution, atol=0.01)
    return rough, exact


@pytest.mark.parametrize("n", [30, 129, 400])
@pytest.mark.parametrize(
    "options",
    [{}, {"trend": "ct", "criterion": "bic"}, {"trend": "ct", "alternative": "explosive"}],
    ids=str,
)
def test_the_trial_series(rng, in_double, n, options):
    for name in TRIALS:
        assert_as_in_double(in_double, monthly(trial(name, rng, 1, n)[0]), **options)


@pytest.mark.skipif(loops.GRAIN == loops.WIDTH, reason="this build has no single precision")
def test_most_are_rough_but_none_near_the_statistic(rng, in_double):
    x = trial("Gaussian", rng, 1, 100)[0]
    rough, exact = assert_as_in_double(in_double, x, n_resamples=199_999)
    redone = np.abs(rough.null_distribution - exact.null_distribution) < 1e-12
    assert redone.mean() < 0.05
    nearest = np.argmin(np.abs(exact.null_distribution - exact.statistic))
    assert redone[nearest]


@pytest.mark.parametrize("n", [40, 300])
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_grid_of_the_trial_series(rng, in_double, n, trend):
    """The first candidates do not depend on the replicates, so both searches have them."""
    options = {"trend": trend, "n_resamples": 199, "rng": 0}
    errors = []
    for name in TRIALS:
        x = monthly(trial(name, rng, 1, n)[0])
        rough = bootar.confidence_interval(x, **options)._curves
        exact = in_double(bootar.confidence_interval, x, **options)._curves
        rough, exact = (
            rough[np.isin(rough[:, 0], exact[:, 0])],
            exact[np.isin(exact[:, 0], rough[:, 0])],
        )
        errors += np.abs(rough - exact)[:, 2:].ravel().tolist()
        unit = exact[:, 0] == 1
        sides = [np.sign(curves[unit, 1:2] - curves[unit, 2:]) for curves in (rough, exact)]
        np.testing.assert_array_equal(*sides)
    # A tail quantile's Monte Carlo error is about 0.2 here. A near tie of lags may move it a rank.
    assert np.quantile(errors, 0.99) < 0.002
    assert max(errors) < 0.1


def test_early_stops_fall_on_the_same_replicate(rng, in_double):
    frame = pd.DataFrame(np.array([trial(name, rng, 1, 90)[0] for name in TRIALS]).T)
    options = {"early_stop": 7, "n_resamples": 299, "rng": 0}
    exact = in_double(frame.arboot.unit_root_test, **options)
    pd.testing.assert_frame_equal(frame.arboot.unit_root_test(**options), exact, check_exact=True)


@pytest.mark.parametrize("workers", [2, 3, 7])
def test_threads_change_no_replicate(rng, workers):
    x = trial("walk under noise", rng, 1, 80)[0]
    one, many = (
        bootar.unit_root_test(x, n_resamples=333, rng=0, workers=w).null_distribution
        for w in (1, workers)
    )
    np.testing.assert_array_equal(one, many)


@settings(max_examples=60)
@given(
    seed=st.integers(0, 2**32),
    n=st.integers(15, 300),
    power=st.sampled_from([1, 3, 7]),
    zeros=st.sampled_from([0, 0.5, 0.9]),
    drift=st.sampled_from([0, 1, 1e3, 1e6]),
    sums=st.integers(0, 3),
    scale=st.sampled_from([1e-100, 1, 1e100]),
    trend=st.sampled_from(["c", "ct"]),
)
def test_series_that_single_precision_cannot_hold(
    in_double, seed, n, power, zeros, drift, sums, scale, trend
):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal(n) ** power * (rng.random(n) >= zeros) + drift
    for _ in range(sums):
        x = x.cumsum()
    try:
        assert_as_in_double(in_double, scale * x, trend=trend)
    except bootar.InputError:
        with pytest.raises(bootar.InputError):
            in_double(bootar.unit_root_test, scale * x, trend=trend)


def ticks_and_then_a_flat_stretch(rng, n):
    return np.r_[rng.choice([-1.0, 1.0], n // 12), np.zeros(n - n // 12)].cumsum()


def test_a_flat_stretch_in_the_longest_series_that_is_rough(rng, in_double):
    assert_as_in_double(in_double, ticks_and_then_a_flat_stretch(rng, 2000), n_resamples=1999)


@pytest.mark.parametrize("n", [2001, 60_000])
def test_a_longer_series_is_all_in_double_precision(rng, in_double, n):
    x = ticks_and_then_a_flat_stretch(rng, n)
    rough, exact = assert_as_in_double(in_double, x, n_resamples=39)
    np.testing.assert_array_equal(rough.null_distribution, exact.null_distribution)
