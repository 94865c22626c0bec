"""Rejection rates by seeded simulation. 499 replicates keep a 5% test exact and the suite quick;
benchmarks/studies has the same designs at the default 1,999."""

import numpy as np
import pytest

import bootar
from benchmarks.designs import autoregressions, factor_panel, in_groups, rejection_rate
from benchmarks.studies.size_and_power import UNION, gls_rates, joint_rates
from tests.support import monte_carlo_margin

QUICK = {"n_resamples": 499}


@pytest.mark.parametrize(
    ("design", "highest"),
    [
        *((d, 0.075) for d in ("normal", "t3", "ar 0.5", "ar -0.5", "garch", "falling")),
        ("rising", 0.09),
    ],
)
def test_size_of_the_default_test(rng, design, highest):
    assert 0.035 <= rejection_rate(autoregressions(rng, 3000, 100, 1, design), **QUICK) <= highest


@pytest.mark.parametrize(("root", "least"), [(0.865, 0.42), (0, 0.94)])
def test_power_of_the_default_test(rng, root, least):
    rate = rejection_rate(autoregressions(rng, 3000, 100, root), **QUICK)
    assert rate >= least - monte_carlo_margin(least, 3000)


def test_the_asymptotic_test_fails_when_volatility_falls(rng):
    rate = rejection_rate(autoregressions(rng, 3000, 100, 1, "falling"), method="asymptotic")
    assert rate == pytest.approx(0.31, abs=monte_carlo_margin(0.31, 3000 / 2))


@pytest.mark.parametrize(
    "options",
    [
        UNION,
        *(
            {"scheme": s, "criterion": "maic"}
            for s in ("block", "block-wild", "dependent-wild", "autoregressive-wild")
        ),
    ],
    ids=str,
)
def test_size_with_autoregressive_errors(rng, options):
    # Block-wild's size is about 0.078, which 2,000 series could not tell from the upper bound.
    count = 12_000 if options.get("scheme") == "block-wild" else 2000
    rate = rejection_rate(autoregressions(rng, count, 150, 1, "ar 0.5"), n_resamples=199, **options)
    assert 0.025 <= rate <= 0.085


@pytest.mark.parametrize(
    ("root", "options"),
    [
        (1, {"alternative": "explosive", "null_model": "sieve"}),
        (1, {"alternative": "two-sided", "trend": "ct", "null_model": "sieve"}),
        (-1, {"root": -1, "trend": "n"}),
        (1, {"scheme": "parametric", "statistic": "coefficient"}),
    ],
    ids=str,
)
def test_size_of_the_other_options(rng, root, options):
    rate = rejection_rate(autoregressions(rng, 2000, 100, root), lags=0, **options, **QUICK)
    assert rate == pytest.approx(0.05, abs=monte_carlo_margin(0.05, 2000))


def test_the_matched_null_errs_on_the_safe_side_in_both_tails(rng):
    """Now and then it gives a short plain walk some noise, and so rejects about 3% of them here."""
    options = {"alternative": "two-sided", "trend": "ct", "lags": 0}
    assert 0.02 <= rejection_rate(autoregressions(rng, 2000, 100), **options, **QUICK) <= 0.05


@pytest.mark.parametrize(("null_model", "least_share"), [("sieve", 1), ("matched", 0.9)])
def test_early_stopped_pvalues_hold_their_size(rng, null_model, least_share):
    options = {"early_stop": 20, "null_model": null_model}
    tests = in_groups(
        autoregressions(rng, 6000, 100),
        lambda frame, seed: frame.arboot.unit_root_test(rng=seed, **options),
        size=3,
    )
    for level in (0.01, 0.05, 0.10, 0.25):
        rate, margin = (tests["pvalue"] <= level).mean(), monte_carlo_margin(level, 6000)
        assert least_share * level - margin <= rate <= level + margin


def test_gls_wins_from_a_small_start_and_loses_from_a_large_one(rng):
    small, large = (gls_rates(rng, 1000, start, **QUICK) for start in (0, 4))
    margin = monte_carlo_margin(0.5, 1000 / 2)
    assert small["GLS"] > small["OLS"] + margin
    assert large["OLS"] > large["GLS"] + margin
    for rates in (small, large):
        assert rates["union"] > (rates["OLS"] + rates["GLS"]) / 2


@pytest.mark.parametrize("balanced", [True, False])
def test_size_of_the_joint_tests(rng, balanced):
    for rate in joint_rates(rng, 1000, balanced, n_resamples=99).values():
        assert 0.02 <= rate <= 0.09


def test_the_joint_tests_find_the_stationary_series(rng):
    frame = factor_panel(rng, n=300)
    frame[[0, 1, 2]] = rng.standard_normal((300, 3))
    assert frame.arboot.panel_test(rng=0).reject()
    adjusted = frame.arboot.unit_root_test(correction="stepdown", rng=0)["pvalue_adjusted"]
    assert (adjusted[:3] <= 0.05).all()


@pytest.mark.parametrize("order", [0, 1, 2])
def test_integration_order(rng, order):
    options = {"method": "bootstrap", "n_resamples": 199}
    rows = rng.standard_normal((1000, 250))
    for _ in range(order):
        rows = rows.cumsum(axis=1)
    found = in_groups(rows, lambda frame, seed: frame.arboot.integration_order(rng=seed, **options))
    assert np.mean(found == order) >= 0.9
    assert bootar.integration_order(rows[0], rng=0, **options) == found.iloc[0]
