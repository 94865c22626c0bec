"""The coverage of intervals, by seeded simulation."""

import numpy as np
import pandas as pd
import pytest

import bootar
from benchmarks.designs import autoregressions, coverage
from benchmarks.studies.coverage import forecast_coverage
from tests.support import monte_carlo_margin

# The fewest replicates that put five in each tail of a 90% interval.
QUICK = {"n_resamples": 99}


@pytest.mark.parametrize("root", [0, 0.5, 0.9, 0.95, 0.99, 1, 1.02])
def test_the_default_interval_covers_for_any_root(rng, root):
    # A unit root stands if it does with or without a drift, so it is held about 93% of the time.
    highest = 0.93 + (root == 1) * monte_carlo_margin(0.93, 2000)
    assert 0.86 <= coverage(autoregressions(rng, 2000, 100, root), root, **QUICK) <= highest


@pytest.mark.parametrize("root", [0.5, 1])
@pytest.mark.parametrize("design", ["garch", "falling"])
def test_the_default_interval_covers_when_volatility_changes(rng, design, root):
    assert coverage(autoregressions(rng, 2000, 100, root, design), root, **QUICK) >= 0.85


@pytest.mark.parametrize(
    ("test", "interval"),
    [
        ({}, {}),
        ({"lags": 1, "trend": "ct"}, {"order": 2, "trend": "ct"}),
        ({"trend": "n", "scheme": "residual", "criterion": "maic"},) * 2,
    ],
    ids=str,
)
def test_the_upper_end_is_below_one_exactly_when_the_test_rejects(rng, test, interval):
    frame = pd.DataFrame(autoregressions(rng, 500, 100, 0.88).T)
    rejected = frame.arboot.unit_root_test(rng=1, **test, **QUICK)["pvalue"] <= 0.05
    high = frame.arboot.confidence_interval(rng=1, confidence_level=0.9, **interval, **QUICK)[
        "high"
    ]
    assert 50 < rejected.sum() < 450
    assert (rejected == (high < 1)).all()


def test_a_lag_search_does_not_let_the_grid_accept_wildly_explosive_roots(rng):
    frame = pd.DataFrame(autoregressions(rng, 300, 100).T)
    assert (
        frame.arboot.confidence_interval(confidence_level=0.9, rng=0, **QUICK)["high"].max() < 1.2
    )


def test_the_median_unbiased_estimate_is_so(rng):
    rows = autoregressions(rng, 1500, 100, 0.95)
    found = pd.DataFrame(rows.T).arboot.confidence_interval(order=1, rng=0, n_resamples=499)
    assert (found["median_unbiased"] < 0.95).mean() == pytest.approx(
        0.5, abs=monte_carlo_margin(0.5, 1500)
    )
    assert (found["estimate"] < 0.95).mean() > 0.7


@pytest.mark.filterwarnings("ignore::bootar.NearUnitRootWarning")
def test_the_percentile_interval_fails_at_a_unit_root(rng):
    assert coverage(autoregressions(rng, 300, 100), 1, method="percentile", order=1, **QUICK) < 0.25


@pytest.mark.filterwarnings("ignore::bootar.NearUnitRootWarning")
def test_the_interval_for_the_mean_covers(rng):
    rate = coverage(5 + autoregressions(rng, 1000, 300, 0.5), 5, parameter="mean", **QUICK)
    assert rate == pytest.approx(0.9, abs=monte_carlo_margin(0.9, 1000))


@pytest.mark.parametrize("design", ["normal", "skewed"])
@pytest.mark.parametrize("root", [0.6, 0.95, 1])
def test_forecast_intervals_cover(rng, root, design):
    for rate in forecast_coverage(rng, 400, root, design, n_resamples=199):
        assert 0.85 <= rate <= 0.93


def test_half_life(rng):
    for root, check in [(0.7, np.isfinite), (1.05, np.isinf)]:
        x = autoregressions(rng, 1, 300, root)[0]
        persistence = bootar.confidence_interval(x, order=1, rng=0)
        half_life = bootar.confidence_interval(x, order=1, rng=0, parameter="half_life")
        for name in ("estimate", "low", "high", "median_unbiased"):
            rho, found = getattr(persistence, name), getattr(half_life, name)
            assert check(found)
            assert rho >= 1 or rho**found == pytest.approx(0.5)
    x = autoregressions(rng, 1, 300, -0.6)[0]
    assert tuple(bootar.confidence_interval(x, order=1, parameter="half_life", rng=0)) == (0, 0)
