"""Intervals for a statistic of the user's."""

import numpy as np
import pytest

import bootar
from benchmarks.studies.own_statistic import GARCH, coverage, simulated, statistics
from tests.support import ar_series, monte_carlo_margin

FEW = {"n_resamples": 199}


def deviation(paths):
    return paths.std(axis=1)


@pytest.mark.parametrize(
    ("design", "n", "promised"),
    [
        ("normal", 200, 0.88),
        ("exponential", 200, 0.88),
        ("AR(0.5)", 200, 0.88),
        (GARCH, 1000, 0.85),
    ],
)
def test_the_default_interval_covers(rng, design, n, promised):
    """A standard deviation, a median, a 5% quantile and a Sharpe ratio."""
    covered = coverage(design, simulated(design, rng, 250, n), **FEW)
    assert (covered > promised - monte_carlo_margin(promised, 250)).all()


def test_the_studys_statistics_are_numpys(rng):
    x = rng.standard_normal(200)
    expected = [x.std(ddof=1), np.median(x), np.quantile(x, 0.05), x.mean() / x.std(ddof=1)]
    np.testing.assert_allclose(statistics(x[None])[0], expected)


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (bootar.bootstrap, {"scheme": "wild"}),
        (bootar.bootstrap, {"scheme": "fixed-wild"}),
        (bootar.bootstrap, {"weights": "rademacher"}),
        (bootar.bootstrap, {"weights": "webb"}),
        (bootar.wild_bootstrap, {}),
    ],
)
def test_a_wild_scheme_says_which_statistics_it_cannot_serve(rng, function, options):
    with pytest.warns(bootar.BootarWarning, match="not a standard deviation, a median, a quantile"):
        result = function(ar_series(rng, 100), statistic=deviation, **options, **FEW)
    assert "wild" in result.options["scheme"]


@pytest.mark.parametrize(
    ("options", "scheme"),
    [
        ({}, "wild"),
        ({"statistic": deviation}, "block"),
        ({"block_length": 4}, "block"),
        ({"statistic": deviation, "scheme": "residual", "weights": "rademacher"}, "residual"),
    ],
)
def test_the_scheme_in_force(rng, options, scheme):
    assert bootar.bootstrap(ar_series(rng, 100), **options, **FEW).options["scheme"] == scheme


def test_simulate_is_wild_by_default(walk):
    assert bootar.simulate(walk, rng=0).equals(bootar.simulate(walk, scheme="wild", rng=0))


@pytest.mark.parametrize(("n", "block_length"), [(12, 1), (200, 5), (1000, 25), (8000, 89)])
def test_naming_the_default_block_length_changes_nothing(rng, n, block_length):
    x, options = ar_series(rng, n), {"statistic": deviation, "rng": 0} | FEW
    named = bootar.bootstrap(x, scheme="block", block_length=block_length, **options)
    assert bootar.bootstrap(x, **options).to_dict() == named.to_dict()
    assert f"block length {block_length}" in named.summary()


def test_blocks_at_order_zero_are_runs_of_the_values(rng):
    x = rng.permutation(60).astype(float)
    paths = bootar.simulate(x, order=0, block_length=6, n_resamples=3000, rng=0).to_numpy().T
    np.testing.assert_allclose(paths, paths.round(), atol=1e-9)
    dates = np.argsort(x)[paths.round().astype(int)].reshape(-1, 6)
    assert (np.diff(dates) % 60 == 1).all()
    # The ends are drawn as often as the middle: by one block in ten.
    shares = np.bincount(dates.ravel()) / len(dates)
    np.testing.assert_allclose(shares, 0.1, atol=monte_carlo_margin(0.1, len(dates)))


def test_resampled_counts_stay_exact(rng):
    counts = rng.poisson(0.7, 300)
    paths = bootar.simulate(counts, order=0, scheme="block", rng=0, **FEW)
    assert set(np.unique(paths)) == set(counts)


def test_too_few_blocks_warn(rng):
    with pytest.warns(bootar.BootarWarning, match="fewer than 6 blocks"):
        bootar.simulate(ar_series(rng, 100), block_length=17, **FEW)


@pytest.mark.parametrize(
    ("options", "method"), [({"statistic": deviation}, "percentile"), ({}, "studentized")]
)
def test_conf_int_gives_the_summarys_interval(rng, options, method):
    result = bootar.bootstrap(ar_series(rng, 100), **options, **FEW)
    assert result.conf_int().equals(result.conf_int(method=method))
    assert result.conf_int()["low"].to_dict() == result.to_dict()["conf_int"]["low"]
    assert f"95% {method} interval" in result.summary()


def test_a_walks_statistic_is_not_sent_to_confidence_interval(rng):
    result = bootar.bootstrap(rng.standard_normal(200).cumsum(), statistic=deviation, **FEW)
    with pytest.warns(bootar.NearUnitRootWarning, match="differences or returns"):
        result.conf_int()
    assert "confidence_interval" not in result.summary()
