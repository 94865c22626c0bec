from itertools import combinations

import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import coint

import bootar
from benchmarks.designs import autoregressions

B = 1999
ONE_THREAD = {"rng": 0, "workers": 1, "progress": False}


def walks(count, n):
    return pd.DataFrame(autoregressions(np.random.default_rng(count * n), count, n).T)


def test_cointegration_against_coint(race, record):
    frame = walks(20, 250)
    pairs = [(frame[y], frame[y + 1]) for y in range(0, 20, 2)]
    ours, peer = race(
        lambda: [y.arboot.cointegration_test(x, **ONE_THREAD) for y, x in pairs],
        lambda: [coint(y, x) for y, x in pairs],
    )
    work, unit = "cointegration test, n = 250", "x as fast as `coint`"
    record(work, peer / ours, unit, "at least", 3, ours / len(pairs))


def test_the_scan_against_a_loop_of_coint(race, record):
    frame = walks(100, 250)
    pairs = list(combinations(frame, 2))
    some = pairs[::50]
    ours, peer = race(
        lambda: frame.arboot.cointegrated_pairs(**ONE_THREAD),
        lambda: [coint(frame[y], frame[x]) for y, x in some],
        rounds=5,
    )
    ratio, unit = peer * len(pairs) / len(some) / ours, "x as fast as a `coint` loop"
    record("the pairs of 100 walks, n = 250", ratio, unit, "at least", 30, ours)


def numpy_bubble_test(x, window, count):
    """The wild bootstrap, with all replicates and start dates at once from cumulative sums."""
    steps = np.diff(x) * np.random.default_rng(0).choice([-1.0, 1.0], (count, len(x) - 1))
    levels = steps.cumsum(axis=1) - steps
    terms = (levels, steps, levels**2, levels * steps, steps**2)
    totals = [np.pad(term.cumsum(axis=1), ((0, 0), (1, 0))) for term in terms]
    largest = np.full(count, -np.inf)
    for end in range(window, len(x)):
        rows = end - np.arange(end - window + 1)
        a, b, aa, ab, bb = (total[:, end, None] - total[:, : len(rows)] for total in totals)
        aa, ab, bb = aa - a * a / rows, ab - a * b / rows, bb - b * b / rows
        largest = np.maximum(largest, (ab * np.sqrt((rows - 2) / (aa * bb - ab * ab))).max(axis=1))
    return largest


def test_bubbles_against_the_wild_bootstrap_of_pyexuber(race, record):
    """The peer's time is in proportion to its replicates, so it draws a tenth of them."""
    x, some = walks(1, 400)[0].to_numpy(), 200
    try:
        from exuber import radf_wb_cv
    except ImportError:
        name, peer = "vectorised NumPy", lambda: numpy_bubble_test(x, 40, some)
    else:
        name, peer = "pyexuber", lambda: radf_wb_cv(x, nboot=some, dist_rad=True, seed=0)
    ours, theirs = race(lambda: bootar.bubble_test(x, **ONE_THREAD), peer, rounds=10)
    ratio = theirs * B / some / ours
    record("bubble test, n = 400", ratio, f"x as fast as {name}", "at least", 15, ours)
