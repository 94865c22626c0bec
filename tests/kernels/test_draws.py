from itertools import islice

import numpy as np
import pytest
from scipy import stats

from bootar._kernels import loops
from bootar._options import stream_key
from bootar._procedures.autoregression.spec import ModelSpec
from tests.support import outlier_screen, plan_of
from tests.twins.draws import Stream, innovations, splitmix, xoshiro

pytestmark = pytest.mark.kernel

LAWS = ["rademacher", "mammen", "normal", "webb"]


def kernel_draws(scheme, weights, residuals, count, first=0):
    """A series' paths from a model with no terms, whose residuals are its values."""
    spec, length = ModelSpec(0, None, "n", scheme, weights, count, 7), len(residuals)
    plan, out = plan_of({"length": length}), np.empty((count, length))
    reports = np.zeros(1, loops.fit_type(0))
    fits = loops.FittedModels(residuals, plan, spec, outlier_screen(), reports, lambda: None)
    no_burn_in, key = np.zeros(1, np.int64), stream_key(7)
    simulation = loops.Simulation(fits, np.zeros((1, 2)), no_burn_in, spec, key, lambda: None)
    simulation.write_paths(out, first, 0, count, lambda: None)
    return out


def multipliers(law, length, count, first=0):
    residuals = np.r_[2.0, np.ones(length - 1)]
    return kernel_draws("wild", law, residuals, count, first) / residuals


def test_the_twin_generators_give_their_authors_known_output():
    assert list(islice(xoshiro(1, 2, 3, 4), 5)) == [
        41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205,
    ]  # fmt: skip
    assert [splitmix(1234567, i) for i in (1, 2)] == [6457827717110365317, 3203168211198807973]


@pytest.mark.parametrize("first", [0, 3, 10**8 - 11])
@pytest.mark.parametrize("law", LAWS)
def test_multipliers_match_the_twin(law, first):
    expected = [Stream(7, first + b).multipliers(law, 301) for b in range(11)]
    found = multipliers(law, 301, 11, first)
    np.testing.assert_allclose(found, expected, rtol=0, atol=2e-14)


def test_indices_match_exact_arithmetic_in_a_pool_of_a_million():
    pool = np.roll(np.arange(10.0**6), 1)
    expected = [innovations(Stream(7, b), pool, 200, "residual", None) for b in range(2)]
    np.testing.assert_array_equal(kernel_draws("residual", "normal", pool, 2)[:, :200], expected)


@pytest.mark.parametrize(
    ("law", "third", "fourth"),
    [("rademacher", 0, 1), ("mammen", 1, 2), ("normal", 0, 3), ("webb", 0, 7 / 6)],
)
def test_multipliers_have_their_moments_and_no_correlation(law, third, fourth):
    draws = multipliers(law, 500, 1000)
    products = [
        draws,
        draws**2,
        draws**3,
        draws**4,
        draws[1:] * draws[:-1],
        draws[:, 1:] * draws[:, :-1],
    ]
    for values, expected in zip(products, [0, 1, third, fourth, 0, 0], strict=True):
        assert abs(values.mean() - expected) <= 4 * values.std() / np.sqrt(values.size)


def test_normal_draws_are_normal():
    draws = multipliers("normal", 500, 400)
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.001
