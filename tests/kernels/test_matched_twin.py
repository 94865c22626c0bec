"""The features and the matched null, against the NumPy twin on the same draws."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import bootar
from benchmarks.trials import STATIONARY, WALKS, trial
from bootar._kernels import features
from bootar._procedures.features import BITS, take_apart
from tests.twins.matched import MatchedTwin, despiked, find

pytestmark = pytest.mark.kernel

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
    if kind == "everything":
        marks = 40 * np.isin(dates, [9, n // 3, n // 3 + 1]) - 50 * (dates > 0.7 * n)
        marks += 30 * (dates == 0) + 35 * (dates == n - 1)
        return trial("AR(0.5) steps", rng, 1, n)[0] + marks + 4 * np.sin(dates * np.pi / 6)
    return trial(kind, rng, 1, n)[0]


@pytest.mark.parametrize(("n", "trending"), [(60, True), (150, False)])
@pytest.mark.parametrize("kind", [*WALKS, *STATIONARY, "slowing", "everything"])
def test_features(rng, kind, n, trending):
    x = make(kind, rng, n)
    (found, parts), twin = take_apart(x, 12, lambda: None, trending), find(x, 12, trending)
    assert {code for code in BITS if found.have(code)[0]} == twin.codes
    assert found.volatility_date[0] == twin.change
    assert found.theta[0] == pytest.approx(twin.contest.winner.theta)
    assert found.drift[0] == pytest.approx(twin.drift, abs=1e-9)
    expected = twin.season, twin.spikes, np.r_[0, twin.jumps], x - despiked(x, twin)
    np.testing.assert_allclose(parts, expected, atol=1e-8)


def assert_matches_twin(in_double, x, count=9, **options):
    test = partial(bootar.unit_root_test, x, period=12, max_lags=4, n_resamples=count, rng=3)
    result = in_double(test, **options)
    twin = MatchedTwin(period=12, max_lags=4, **options)
    tested = twin.tested(x)
    assert result.statistic == pytest.approx(twin.value(tested))
    null_processes = [
        twin.null_distribution(tested, 3, count, null_process=w)
        for w in twin.null_processes(tested)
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
@pytest.mark.parametrize("kind", ["everything", "walk under noise", "drift"])
def test_options(rng, in_double, kind, options):
    assert_matches_twin(in_double, make(kind, rng, 163), **options)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("kind", ["everything", "MA(-0.8) steps", "slowing", "drift"])
def test_grid_quantiles(rng, kind, trend):
    x, twin = make(kind, rng), MatchedTwin(trend=trend, period=12, max_lags=2)
    result = bootar.confidence_interval(
        x, trend=trend, period=12, max_order=3, confidence_level=0.8, n_resamples=19, rng=3
    )
    curves = result._curves
    for candidate, _, *quantiles in [curves[0], curves[-1], curves[curves[:, 0] == 1][0]]:
        expected = np.sort(twin.null_distribution(x, 3, 19, candidate - 1))[[17, 9, 1]]
        if candidate == 1 and len(replace(twin, alternative="explosive").null_processes(x)) == 2:
            drifting = np.sort(twin.null_distribution(x, 3, 19, null_process=1))
            expected[0] = max(expected[0], drifting[17])
            if len(twin.null_processes(x)) == 2:
                expected[2] = min(expected[2], drifting[1])
        np.testing.assert_allclose(quantiles, expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    ("row", "columns", "parts"),
    [
        ((0, 61, 1), 5, None),
        ((1, 60, 1), 5, None),
        ((-1, 60, 1), 5, None),
        ((0, 1, 1), 5, None),
        ((0, 60, 0), 5, None),
        ((0, 60, 61), 5, None),
        ((0, 60, 1), 4, None),
        ((0, 60, 1), 5, np.empty((4, 59))),
        ((0, 60, 1), 5, np.empty((3, 60))),
    ],
)
def test_sizes_that_do_not_fit_are_refused(row, columns, parts):
    rows, out = np.array([row], np.int64), np.empty((1, columns))
    with pytest.raises(ValueError, match="The kernel needs"):
        features.scan(np.arange(60.0), rows, False, out, parts, 0, 1, lambda: None)


def test_any_length_and_period_gives_finite_parts(rng):
    for length in range(2, 30):
        for period in range(1, length + 1):
            x = rng.standard_cauchy(length).round(rng.integers(3)) * 10.0 ** rng.integers(-300, 300)
            assert np.isfinite(take_apart(x, period, lambda: None)[1]).all()


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_values_that_are_not_finite_end_the_search(rng, bad):
    x = np.where(rng.random(99) < 0.3, bad, rng.standard_cauchy(99))
    assert take_apart(x, 4, lambda: None)[0].flags[0] >= 0
