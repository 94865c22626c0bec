import ctypes
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tsbootstrap
import tsecon
from arch.unitroot import ADF
from statsmodels.tsa.stattools import adfuller

import bootar
from benchmarks.designs import autoregressions
from benchmarks.interruption import LONG_JOBS, seconds_to_stop
from benchmarks.trials import STATIONARY, WALKS, monthly, trial
from bootar._kernels import AVAILABLE, BUILD

pytestmark = pytest.mark.filterwarnings("ignore:adfuller:FutureWarning")

B = 1999
ONE_THREAD = {"rng": 0, "workers": 1, "progress": False}
default_test = partial(bootar.unit_root_test, **ONE_THREAD)
# The same test with every replicate in double precision, as the other schemes have.
sieve_test = partial(default_test, null_model="sieve")


def at_least(with_avx512, with_avx2):
    """The baseline build has no target."""
    target = {"avx512": with_avx512, "avx2": with_avx2}.get(BUILD)
    return ("at least", target) if target else ()


def series(n, root=1.0):
    return autoregressions(np.random.default_rng(n), 1, n, root)[0]


def frame(count):
    return pd.DataFrame(autoregressions(np.random.default_rng(count), count, 250).T)


@pytest.mark.parametrize("n", [50, 100, 250, 1000])
@pytest.mark.parametrize("mixed", [True, False], ids=["trial series", "Gaussian walk"])
def test_default_test_against_adfuller(race_over, record, n, mixed):
    rng = np.random.default_rng(n)
    rows = [
        trial(name, rng, 1, n)[0] for name in ([*WALKS, *STATIONARY] if mixed else ["Gaussian"])
    ]
    ours, peer = race_over(
        [column for _, column in monthly(np.array(rows)).items()],
        lambda x: x.arboot.unit_root_test(**ONE_THREAD),
        adfuller,
        rounds=6 if mixed else 60,
    )
    target = at_least(8, 6) if mixed else ()
    work = f"default test, {'trial series' if mixed else 'a Gaussian walk'}, n = {n:,}"
    record(work, peer / ours, "x as fast as `adfuller`", *target, seconds=ours)


BOOTSTRAPS = {
    "`wild_bootstrap`, order 1": (partial(bootar.wild_bootstrap, order=1), 8, 6),
    "residual `bootstrap`, order 1": (partial(bootar.bootstrap, order=1, scheme="residual"), 8, 6),
    "grid interval": (bootar.confidence_interval, 1, 0.75),
}


@pytest.mark.parametrize("n", [100, 250, 1000])
@pytest.mark.parametrize("work", BOOTSTRAPS)
def test_bootstraps_against_adfuller(race_over, record, work, n):
    call, *targets = BOOTSTRAPS[work]
    rng = np.random.default_rng(n)
    rows = [row for root in (0, 0.5, 0.9, 1) for row in autoregressions(rng, 3, n, root)]
    ours, peer = race_over(
        [monthly(row) for row in rows], partial(call, **ONE_THREAD), adfuller, rounds=8
    )
    work = f"{work}, roots of 0 to 1, n = {n:,}"
    record(work, peer / ours, "x as fast as `adfuller`", *at_least(*targets), seconds=ours)


@pytest.mark.parametrize(
    ("name", "peer"), [("`tsecon.adf`", tsecon.adf), ("arch's `ADF`", lambda x: ADF(x).pvalue)]
)
def test_default_test_against_the_faster_asymptotic_tests(race, record, name, peer):
    x = series(100)
    ours, theirs = race(lambda: default_test(x), lambda: peer(x), 300, 3)
    record("default test, n = 100", theirs / ours, f"x as fast as {name}", seconds=ours)


def numpy_test(x, rng):
    """The residual bootstrap with no trend or lags, in blocks that stay in the cache."""

    def t_ratios(steps):
        levels = steps.cumsum(axis=1)
        levels += x[0] - steps
        xx, xy, yy = (
            np.einsum("ij,ij->i", a, b)
            for a, b in ((levels, levels), (levels, steps), (steps, steps))
        )
        return xy / np.sqrt((xx * yy - xy**2) / (steps.shape[1] - 1))

    steps = np.diff(x)
    centred = steps - steps.mean()
    draws = [
        t_ratios(centred.take(rng.integers(len(steps), size=(len(block), len(steps)))))
        for block in np.array_split(np.arange(B), 64)
    ]
    observed = t_ratios(steps[None])[0]
    return observed, (1 + np.sum(np.concatenate(draws) <= observed)) / (B + 1)


def test_simplest_bootstrap_against_numpy(race, record):
    x, rng = series(1000), np.random.default_rng(0)
    test = partial(default_test, x, trend="n", lags=0, scheme="residual")
    assert numpy_test(x, rng) == pytest.approx((test().statistic, test().pvalue), abs=0.05)
    ours, peer = race(test, lambda: numpy_test(x, rng), 150, 3)
    work = '`trend="n", lags=0, scheme="residual"`, n = 1,000'
    record(work, peer / ours, "x as fast as vectorised NumPy", "at least", 10, ours)


def test_asymptotic_against_tsecon(race, record):
    x = series(1000)
    test = partial(default_test, x, method="asymptotic")
    assert test().statistic == pytest.approx(tsecon.adf(x)["statistic"])
    ours, peer = race(test, lambda: tsecon.adf(x), 600, 10)
    record(
        "asymptotic test, n = 1,000", peer / ours, "x as fast as `tsecon.adf`", "at least", 15, ours
    )


def test_long_asymptotic_against_arch(race, record):
    x = series(10**6)
    ours, peer = race(lambda: default_test(x, method="asymptotic"), lambda: ADF(x).pvalue, 10, 5)
    record(
        "asymptotic test, n = 1,000,000",
        peer / ours,
        "x as fast as arch's `ADF`",
        "at least",
        20,
        ours,
    )


def multiply_adds(build, folder):
    """A call that does so many rounds at a build's peak rate, and counts its multiply-adds."""
    flags = {"avx512": ["-mavx512f", "-mfma"], "avx2": ["-mavx2", "-mfma"], "baseline": []}
    here, library = Path(__file__).parent, folder / "peak.so"
    include = f"-I{here.parent / 'bootar' / '_kernels' / 'base'}"
    command = ["cc", "-O3", "-shared", "-fPIC", include, *flags[build]]
    subprocess.run([*command, here / "peak.c", "-o", library], check=True)
    loop = ctypes.CDLL(library).multiply_adds
    loop.restype = ctypes.c_long
    return lambda rounds: loop(ctypes.c_long(rounds), ctypes.c_double(0.5), (ctypes.c_double * 1)())


@pytest.mark.parametrize(
    ("build", "whose", "target"),
    [(AVAILABLE[0], "the core's", ("at least", 50)), (BUILD, "the build's own", ())],
    ids=["core", "build"],
)
def test_share_of_the_multiply_add_peak(race, record, tmp_path, build, whose, target):
    peak = partial(multiply_adds(build, tmp_path), 10**7)
    x = series(10_000)
    lags = default_test(x).options["max_lags"]
    # Only what the Gram matrix needs counts: lags 0 to p, and the level's two products.
    needed = B * (len(x) - 1 - lags) * (lags + 3)
    ours, peer = race(lambda: sieve_test(x), peak, 100)
    share = 100 * (needed / ours) / (peak() / peer)
    unit = f"% of {whose} multiply-add peak"
    record('`null_model="sieve"`, n = 10,000', share, unit, *target, seconds=ours)


THREADED_ROUNDS = 60
# Each takes at least 30 ms on one thread.
THREADED = {
    "default test, n = 20,000": lambda: partial(bootar.unit_root_test, series(20_000)),
    "80 series of 250": lambda: frame(80).arboot.unit_root_test,
    "`bootstrap`, n = 8,000": lambda: partial(bootar.bootstrap, series(8000, 0.6)),
    "grid interval, n = 1,000": lambda: partial(bootar.confidence_interval, series(1000, 0.9)),
    "grid interval, n = 500, root 1": lambda: partial(bootar.confidence_interval, series(500)),
    "`forecast`, 20 series of 250": lambda: partial(frame(20).arboot.forecast, 12),
    "`diagnose`, 200 series of 250": lambda: frame(200).arboot.diagnose,
    "break test, n = 2,000": lambda: partial(bootar.unit_root_test, series(2000), breaks="level"),
    "`bubble_test`, n = 600": lambda: partial(bootar.bubble_test, series(600)),
    "the pairs of 30 walks": lambda: frame(30).arboot.cointegrated_pairs,
}


@pytest.mark.parametrize("work", THREADED)
def test_two_threads(speed_up, record, work):
    call = partial(THREADED[work](), rng=0, progress=False)
    ratio, ours = speed_up(lambda: call(workers=2), lambda: call(workers=1), THREADED_ROUNDS)
    record(f"two threads, {work}", ratio, "x as fast as one", "at least", 1.7, ours)


def test_what_two_threads_can_give(speed_up, record, tmp_path):
    loop, rounds = multiply_adds(BUILD, tmp_path), 4 * 10**6
    with ThreadPoolExecutor(2) as pool:
        ratio, ours = speed_up(
            lambda: list(pool.map(loop, [rounds] * 2)), lambda: loop(2 * rounds), THREADED_ROUNDS
        )
    record("two threads, bare multiply-adds", ratio, "x as fast as one", seconds=ours)


@pytest.mark.parametrize("n", [100, 500, 1000])
def test_default_workers(race, record, n):
    x = series(n)
    ours, peer = race(lambda: default_test(x, workers=None), lambda: default_test(x), 1000)
    # Two timings of the same one-thread job differ by a few per cent.
    record(
        f"default `workers`, n = {n:,}",
        peer / ours,
        "x as fast as one thread",
        "at least",
        0.97,
        ours,
    )


@pytest.mark.parametrize("scheme", ["wild", "dependent-wild"])
def test_time_is_linear_in_length(race, record, scheme):
    short, long = (
        partial(default_test, series(n), max_lags=20, scheme=scheme) for n in (10**4, 10**5)
    )
    ours, peer = race(long, short, 8)
    record(
        f"n = 100,000, `max_lags=20`, {scheme}",
        ours / peer,
        "x the time of n = 10,000",
        "at most",
        13,
        ours,
    )


@pytest.mark.parametrize(
    ("work", "code", "target"),
    [
        ("`import bootar` after pandas", "import bootar", ("at most", 50)),
        (
            "the same, and the accessor's first use",
            "import bootar; series.arboot.unit_root_test",
            (),
        ),
    ],
)
def test_import_time(record, tmp_path, work, code, target):
    """With cached bytecode, as in any installed package."""
    script = (
        "import time, pandas; series = pandas.Series([0.0]); start = time.perf_counter();"
        f"{code}; print(time.perf_counter() - start)"
    )
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(tmp_path)}
    command = [sys.executable, "-c", script]
    seconds = min(float(subprocess.check_output(command, env=environment)) for _ in range(8))
    record(work, 1000 * seconds, "ms", *target)


def test_bootstrap_against_tsbootstrap(race, record):
    """tsbootstrap's compiled path only takes each replicate's mean; ours refits the model."""
    x, method = series(1000, 0.6), tsbootstrap.ResidualBootstrap(model=tsbootstrap.AR(order=1))
    ours, peer = race(
        lambda: bootar.bootstrap(x, scheme="residual", **ONE_THREAD),
        lambda: tsbootstrap.bootstrap_reduce(
            x, method=method, statistic="mean", n_bootstraps=B, random_state=0, backend="compiled"
        ),
        100,
        2,
    )
    record(
        "AR(1) residual `bootstrap`, n = 1,000",
        peer / ours,
        "x as fast as tsbootstrap's `bootstrap_reduce`",
        "at least",
        3,
        ours,
    )


@pytest.mark.parametrize("n", [250, 1000])
def test_forecast_against_tsbootstrap(race, record, n):
    """tsbootstrap holds the parameters fixed; ours refits them on every replicate."""
    x, model = series(n, 0.6), tsbootstrap.AR(order=1)
    ours, peer = race(
        lambda: bootar.forecast(x, 12, order=1, **ONE_THREAD),
        lambda: tsbootstrap.forecast_intervals(
            x, model=model, horizon=12, n_bootstraps=B, random_state=0
        ),
        100,
        4,
    )
    record(
        f"AR(1) `forecast`, 12 steps, n = {n:,}",
        peer / ours,
        "x as fast as tsbootstrap's `forecast_intervals`",
        "at least",
        8,
        ours,
    )


@pytest.mark.parametrize(("n", "root"), [(100, 0.9), (250, 1.0), (1000, 1.0)])
def test_grid_interval(race, record, n, root):
    x = series(n, root)
    ours, peer = race(
        lambda: bootar.confidence_interval(x, **ONE_THREAD), lambda: sieve_test(x), 20
    )
    record(
        f"grid interval, n = {n:,}, root {root:g}",
        ours / peer,
        "sieve tests",
        "at most",
        40,
        ours,
    )


@pytest.mark.parametrize(
    ("work", "options", "most"),
    [
        ("union of four tests", {"trend": ("c", "ct"), "detrend": ("ols", "gls")}, 4),
        *(
            (f'`scheme="{scheme}"`', {"scheme": scheme}, 2)
            for scheme in ("block", "block-wild", "dependent-wild", "autoregressive-wild")
        ),
    ],
)
def test_the_other_tests(race, record, work, options, most):
    x = series(250)
    ours, peer = race(lambda: default_test(x, **options), lambda: sieve_test(x), 100)
    record(f"{work}, n = 250", ours / peer, "sieve tests", "at most", most, ours)


@pytest.mark.parametrize(
    ("work", "options", "least"),
    [("`early_stop=20`", {"early_stop": 20}, 12), ("asymptotic", {"method": "asymptotic"}, 100)],
)
def test_many_series_against_a_loop(race, record, work, options, least):
    walks = frame(2000)
    ours, peer = race(
        lambda: walks.arboot.unit_root_test(**options, **ONE_THREAD),
        lambda: [adfuller(x) for x in walks.to_numpy().T],
        3,
        3,
    )
    record(
        f"2,000 series of 250, {work}",
        peer / ours,
        "x as fast as an `adfuller` loop",
        "at least",
        least,
        ours,
    )


def test_time_is_linear_in_series(race, record):
    few, many = (
        partial(frame(count).arboot.unit_root_test, early_stop=20, **ONE_THREAD)
        for count in (2000, 20_000)
    )
    ours, peer = race(many, few, 4)
    record(
        "20,000 series of 250, `early_stop=20`",
        ours / peer,
        "x the time of 2,000",
        "at most",
        12,
        ours,
    )


def test_ctrl_c(record):
    longest = LONG_JOBS | {"ten million": partial(bootar.unit_root_test, series(10**7))}
    slowest = max(seconds_to_stop(job, workers=w) for job in longest.values() for w in (1, 2))
    record(f"Ctrl-C, slowest of {len(longest)} long jobs", slowest, "s", "at most", 1)
