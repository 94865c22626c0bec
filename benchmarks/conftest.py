"""Every figure is a ratio to a peer timed in the same run, in alternating rounds."""

import json
import math
import operator
import os
import statistics
import time

import pytest

# One thread for every peer. These must be set before NumPy, Numba or tsecon load.
for variable in ("OPENBLAS", "OMP", "MKL", "NUMBA", "RAYON"):
    os.environ[f"{variable}_NUM_THREADS"] = "1"

COMPARISONS = {"at least": operator.ge, "at most": operator.le}
figures = []


def pytest_addoption(parser):
    parser.addoption("--figures", help="write the measured figures to this JSON file")
    parser.addoption("--data", default=os.environ.get("DATA"), help="the folder of real series")


def pytest_terminal_summary(terminalreporter, config):
    terminalreporter.section("figures")
    for figure in figures:
        target = " ({side} {target})" if figure["side"] else ""
        terminalreporter.line(("{work}: {value:.2f} {unit}" + target).format(**figure))
    if path := config.getoption("--figures"):
        from bootar._kernels import BUILD  # not at the top, where it would load NumPy too soon

        with open(path, "w") as file:
            json.dump([figure | {"build": BUILD} for figure in figures], file)


@pytest.fixture
def record():
    """Note a figure, and fail if it misses its target."""

    def record(work, value, unit, side=None, target=None, seconds=None):
        met = side is None or bool(COMPARISONS[side](value, target))
        figures.append(
            {"work": work, "value": value, "unit": unit, "side": side, "target": target}
            | {"seconds": seconds, "met": met}
        )
        assert met, f"{work}: {value:.2f} {unit}, against {side} {target}"

    return record


@pytest.fixture
def race(benchmark):
    """The best times of ``ours`` and of ``peer``, which take turns so that both meet the noise."""

    def race(ours, peer, rounds=30, peer_every=1):
        peer_times, turns = [], iter(range(rounds))

        def time_peer():
            if next(turns) % peer_every == 0:
                start = time.perf_counter()
                peer()
                peer_times.append(time.perf_counter() - start)

        benchmark.pedantic(ours, setup=time_peer, rounds=rounds)
        return benchmark.stats.stats.min, min(peer_times)

    return race


@pytest.fixture
def speed_up(benchmark):
    """The median over rounds of ``one``'s time over that of ``two``, and the best time of ``two``.

    Best times would flatter one thread, which needs only one core to be quiet.
    """

    def speed_up(two, one, rounds):
        times = []

        def time_one():
            start = time.perf_counter()
            one()
            times.append(time.perf_counter() - start)

        benchmark.pedantic(two, setup=time_one, rounds=rounds)
        stats = benchmark.stats.stats
        return statistics.median(map(operator.truediv, times, stats.data)), stats.min

    return speed_up


@pytest.fixture
def race_over(benchmark):
    """As `race`, for calls that take a series: the mean over the series of each one's best time."""

    def race_over(series, ours, peer, rounds, repeats=3):
        best = [[math.inf, math.inf] for _ in series]

        def one_round():
            for x, times in zip(series, best, strict=True):
                for side, call in [(1, peer), *[(0, ours)] * repeats]:
                    start = time.perf_counter()
                    call(x)
                    times[side] = min(times[side], time.perf_counter() - start)

        benchmark.pedantic(one_round, rounds=rounds)
        return [sum(side) / len(series) for side in zip(*best, strict=True)]

    return race_over
