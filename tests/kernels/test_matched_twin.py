"""The matched null, against the NumPy twin on the same draws."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import bootar
from benchmarks.trials import trial
from bootar._model.fitted import Kind
from bootar._procedures.modelled import MODELLER
from tests.model.support import fit
from tests.twins.matched import MatchedTwin

pytestmark = pytest.mark.kernel

WITH_EXPLOSION = replace(MODELLER, kinds=(*MODELLER.kinds, Kind.EXPLOSIVE))
KINDS = [
    "Gaussian",
    "MA(-0.8) steps",
    "drift and a crash",
    "scattered spikes",
    "season",
    "differenced white noise",
    "sparse counts",
    "slowing",
    "everything",
]


def make(kind, rng, n=120):
    dates = np.arange(n)
    if kind == "slowing":
        return (rng.standard_normal(n) + 1.5 * (dates < n / 2)).cumsum()
    if kind == "explosion":
        return 1.04**dates * (5 + (rng.standard_normal(n) / 1.04**dates).cumsum())
    if kind == "everything":
        marks = 40 * np.isin(dates, [9, n // 3, n // 3 + 1]) - 50 * (dates > 0.7 * n)
        marks += 30 * (dates == 0) + 35 * (dates == n - 1)
        return trial("AR(0.5) steps", rng, 1, n)[0] + marks + 4 * np.sin(dates * np.pi / 6)
    return trial(kind, rng, 1, n)[0]


def assert_matches_twin(in_double, x, count=9, **options):
    test = partial(bootar.unit_root_test, x, period=12, max_lags=4, n_resamples=count, rng=3)
    result = in_double(test, **options)
    twin, model = MatchedTwin(max_lags=4, **options), fit(x, 12, WITH_EXPLOSION)
    assert result.statistic == pytest.approx(twin.value(twin.tested(model)))
    null_processes = [
        twin.null_distribution(model, 3, count, null_process=w) for w in twin.null_processes(model)
    ]
    sign = 1 if twin.alternative == "stationary" else -1
    largest = max(null_processes, key=lambda draws: np.sum(sign * draws <= sign * result.statistic))
    np.testing.assert_allclose(result.null_distribution, largest, rtol=1e-7, atol=1e-7)
    np.testing.assert_allclose(test(**options).null_distribution, largest, atol=2e-3)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("kind", KINDS)
def test_replicates(rng, in_double, kind, trend):
    assert_matches_twin(in_double, make(kind, rng), trend=trend)


@pytest.mark.parametrize(
    "options",
    [
        {"seasonal": True},
        {"seasonal": True, "trend": "ct", "outliers": "remove"},
        {"outliers": "remove", "statistic": "z"},
        {"detrend": "gls", "weights": "mammen"},
        {"alternative": "explosive"},
    ],
    ids=str,
)
@pytest.mark.parametrize("kind", ["everything", "walk under noise", "drift", "explosion"])
def test_options(rng, in_double, kind, options):
    assert_matches_twin(in_double, make(kind, rng, 163), **options)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("kind", ["everything", "MA(-0.8) steps", "slowing", "drift"])
def test_grid_quantiles(rng, in_double, kind, trend):
    x, twin = make(kind, rng), MatchedTwin(trend=trend, max_lags=2, alternative="two-sided")
    model = fit(x, 12, WITH_EXPLOSION)
    options = {"period": 12, "max_order": 3, "confidence_level": 0.8, "n_resamples": 19, "rng": 3}
    curves = in_double(bootar.confidence_interval, x, trend=trend, **options)._curves
    for candidate, _, *quantiles in [curves[0], curves[-1], curves[curves[:, 0] == 1][0]]:
        expected = np.sort(twin.null_distribution(model, 3, 19, candidate - 1))[[17, 9, 1]]
        if candidate == 1 and len(twin.null_processes(model)) == 2:
            drifting = np.sort(twin.null_distribution(model, 3, 19, null_process=1))
            expected[0], expected[2] = max(expected[0], drifting[17]), min(expected[2], drifting[1])
        np.testing.assert_allclose(quantiles, expected, rtol=1e-6, atol=1e-6)
