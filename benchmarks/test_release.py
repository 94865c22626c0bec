"""Each kind of call against the last release, which `make bench` installs in build/release.

The two take turns on one core, each in a process of its own.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
TIMER = """
import os, sys, time, warnings, numpy as np, pandas as pd, bootar
from functools import cache
from scipy.signal import lfilter
if sys.platform == "linux":
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
warnings.simplefilter("ignore")

@cache
def walks(n, count):
    return pd.DataFrame(np.random.default_rng(n).standard_normal((n, count)).cumsum(axis=0))

@cache
def walk(n):
    return walks(n, 1)[0]

@cache
def stationary(n):
    return pd.Series(lfilter([1], [1, -0.6], np.random.default_rng(n).standard_normal(n)))

for line in sys.stdin:
    call = compile(line, "call", "eval")
    start = time.perf_counter()
    eval(call)
    print(time.perf_counter() - start, flush=True)
"""
TEST = "walk({}).arboot.unit_root_test({})"
FRAME = "walks(250, {}).arboot.{}"
DEPENDENT = ("block", "block-wild", "dependent-wild", "autoregressive-wild")

SAME_WORK = [
    *(TEST.format(n, "method='asymptotic'") for n in (1000, 10**6)),
    FRAME.format(2000, "unit_root_test(method='asymptotic')"),
    "stationary(1000).arboot.bootstrap(scheme='residual')",
    "stationary(250).arboot.wild_bootstrap()",
    "stationary(250).arboot.simulate()",
    "stationary(250).arboot.confidence_interval(method='studentized')",
    "stationary(100).arboot.confidence_interval()",
    *(f"walk({n}).arboot.confidence_interval()" for n in (250, 1000)),
    *(f"stationary({n}).arboot.forecast(12, order=1)" for n in (250, 1000)),
    "walks(100, 300).arboot.confidence_interval(method='studentized')",
    "walk(400).arboot.bubble_test()",
    "walk(250).arboot.diagnose()",
    FRAME.format(200, "diagnose()"),
    FRAME.format(200, "integration_order()"),
    TEST.format(10_000, "null_model='sieve'"),
]
# These now fit the model to each series, for the null or for the notes.
MORE_WORK = [
    *(TEST.format(n, "") for n in (100, 250, 1000, 20_000)),
    TEST.format(250, "null_model='sieve'"),
    TEST.format(1000, "trend='n', lags=0, scheme='residual'"),
    TEST.format(250, "trend=('c', 'ct'), detrend=('ols', 'gls')"),
    TEST.format(250, "breaks='level'"),
    *(TEST.format(250, f"scheme={scheme!r}") for scheme in DEPENDENT),
    FRAME.format(2000, "unit_root_test(early_stop=20)"),
    FRAME.format(20, "panel_test()"),
    "stationary(250).arboot.stationarity_test()",
    "walk(250).arboot.seasonal_unit_root_test(period=12)",
    "stationary(250).arboot.forecast(12)",
    "walks(100, 300).arboot.forecast(12)",
    "walks(250, 2)[0].arboot.cointegration_test(walks(250, 2)[1])",
    FRAME.format(100, "cointegrated_pairs()"),
]


@pytest.fixture(scope="module")
def timers():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    command = [sys.executable, "-c", TIMER]
    with (
        subprocess.Popen(command, cwd=ROOT, **pipes) as now,
        subprocess.Popen(command, cwd=ROOT / "build" / "release", **pipes) as then,
    ):
        yield now, then


def on_one_thread(call):
    opened = call.removesuffix(")")
    comma = "" if opened.endswith("(") else ", "
    return f"{opened}{comma}rng=0, workers=1, progress=False)"


def seconds(timer, call, repeats):
    timer.stdin.write(f"{on_one_thread(call)}\n" * repeats)
    return min(float(timer.stdout.readline()) for _ in range(repeats))


@pytest.mark.parametrize("call", SAME_WORK + MORE_WORK)
def test_against_the_last_release(timers, record, call):
    repeats = 10 if seconds(timers[0], call, 2) < 0.01 else 1
    rounds = [[seconds(timer, call, repeats) for timer in timers] for _ in range(12)]
    ours, peer = np.min(rounds, axis=0)
    target = ("at most", 1.15) if call in SAME_WORK else ()
    record(f"`{call}`", ours / peer, "x the time of release 0.2", *target, seconds=ours)
