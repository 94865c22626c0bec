"""One seed, one answer: whatever the threads, the number of replicates or the build."""

import json
import os

import numpy as np
import pytest

import bootar
from bootar._kernels import AVAILABLE
from tests.support import ar_series, run_python

CALLS = {
    "test": lambda x, **o: bootar.unit_root_test(x, **o).null_distribution,
    "sieve": lambda x, **o: bootar.unit_root_test(x, null_model="sieve", **o).null_distribution,
    "gls": lambda x, **o: (
        bootar.unit_root_test(
            x, detrend="gls", criterion="maic", scheme="block", **o
        ).null_distribution
    ),
    "qr": lambda x, **o: bootar.unit_root_test(x.cumsum().cumsum().cumsum(), **o).null_distribution,
    "bootstrap": lambda x, **o: bootar.bootstrap(x, order=3, **o).distribution.to_numpy(),
    "fixed": lambda x, **o: bootar.wild_bootstrap(x, design="fixed", **o).distribution.to_numpy(),
    "ma1": lambda x, **o: bootar.bootstrap(np.diff(x), model="ma1", **o).distribution.to_numpy(),
    "simulate": lambda x, **o: bootar.simulate(x, scheme="parametric", **o).to_numpy().T,
    "forecast": lambda x, **o: bootar.forecast(x, 3, confidence_level=0.5, **o).paths.to_numpy().T,
}


@pytest.mark.kernel
@pytest.mark.parametrize("call", CALLS)
def test_workers_and_n_resamples_do_not_change_a_replicate(walk, call):
    expected = CALLS[call](walk, n_resamples=203, rng=1, workers=1)
    for workers, count in [(2, 203), (7, 203), (None, 203), (1, 5), (3, 66)]:
        found = CALLS[call](walk, n_resamples=count, rng=1, workers=workers)
        np.testing.assert_array_equal(found, expected[:count])
    assert not np.array_equal(CALLS[call](walk, n_resamples=203, rng=2), expected)


@pytest.mark.kernel
@pytest.mark.parametrize("sums", [0, 3])
def test_workers_do_not_change_a_grid_interval(walk, sums):
    for _ in range(sums):
        walk = walk.cumsum()
    results = [
        bootar.confidence_interval(walk, n_resamples=203, rng=1, workers=w) for w in (1, 2, 5)
    ]
    assert results[0].to_dict() == results[1].to_dict() == results[2].to_dict()


@pytest.mark.parametrize("build", AVAILABLE)
def test_builds_agree_to_rounding(build):
    code = (
        "import json, bootar, numpy as np; from tests.kernels.test_reproducibility import CALLS;"
        "x = np.random.default_rng(0).standard_normal(200).cumsum();"
        "print(json.dumps([bootar.kernel_build(),"
        " {name: call(x, n_resamples=21, rng=1).tolist() for name, call in CALLS.items()}]))"
    )
    used, found = json.loads(run_python(code, env=os.environ | {"BOOTAR_BUILD": build}))
    assert used == build
    x = np.random.default_rng(0).standard_normal(200).cumsum()
    for name, call in CALLS.items():
        tolerance = {"test": 1e-4, "qr": 1e-6}.get(name, 1e-9)  # "test" is in single precision
        np.testing.assert_allclose(found[name], call(x, n_resamples=21, rng=1), atol=tolerance)


def test_the_best_build_is_the_default_and_an_unknown_one_is_refused():
    code = "try:\n import bootar; print(bootar.kernel_build())\nexcept ImportError as e: print(e)"
    assert run_python(code, env=os.environ | {"BOOTAR_BUILD": ""}).strip() == AVAILABLE[0]
    assert "runs only" in run_python(code, env=os.environ | {"BOOTAR_BUILD": "sse9"})


@pytest.mark.parametrize(
    "make",
    [
        lambda: None,
        lambda: np.int64(4),
        lambda: 2**200,
        lambda: [1, 2],
        lambda: np.random.default_rng(4),
        lambda: np.random.SeedSequence(4),
        lambda: np.random.PCG64(4),
    ],
)
def test_the_seed_repeats_the_run(walk, make):
    first = bootar.unit_root_test(walk, n_resamples=20, rng=make())
    again = bootar.unit_root_test(walk, n_resamples=20, rng=first.seed)
    np.testing.assert_array_equal(first.null_distribution, again.null_distribution)


def test_a_generator_advances_and_global_state_is_untouched(walk, rng):
    before = np.random.get_state()  # noqa: NPY002
    seeds = {
        bootar.unit_root_test(walk, n_resamples=9, rng=source).seed
        for source in (rng, rng, None, None)
    }
    assert len(seeds) == 4
    np.testing.assert_equal(np.random.get_state(), before)  # noqa: NPY002


def test_a_statistic_sees_the_simulated_paths_in_bounded_batches(rng):
    x, shapes = ar_series(rng, 3000, 0.5), []

    def extremes(paths):
        shapes.append(paths.shape)
        return np.column_stack([paths.min(axis=1), paths.max(axis=1)])

    result = bootar.bootstrap(x, statistic=extremes, n_resamples=500, rng=1)
    assert len(shapes) > 3
    assert max(rows * columns for rows, columns in shapes) <= 2**19
    paths = bootar.simulate(x, scheme="block", n_resamples=500, rng=1)
    np.testing.assert_array_equal(result.distribution, extremes(paths.to_numpy().T))
    assert result.params.to_dict() == {"statistic[0]": x.min(), "statistic[1]": x.max()}
