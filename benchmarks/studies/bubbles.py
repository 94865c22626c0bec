"""The bubble test beside the one with Gaussian critical values."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import bootar
from benchmarks.designs import in_groups
from benchmarks.pages import section, table
from benchmarks.trials import trial

# Stopping at the 21st exceedance of 399 changes no decision at 5%.
DECIDED = {"n_resamples": 399, "early_stop": 21}
LENGTHS = (100, 250)


def bubbles(rng, count, n, growth, collapse, place=0.5):
    """A walk from 100 with steps of deviation 6.79, as in Phillips, Shi and Yu's study.

    For 0.15 n dates from `place` its root is such that it would grow by the factor `growth`. With
    `collapse`, it then falls back in one step to where that began.
    """
    start, stop = int(place * n), int(place * n) + int(0.15 * n)
    rows, root = 6.79 * rng.standard_normal((count, n)), growth ** (1 / (stop - start))
    rows[:, 0] += 100
    for t in range(1, n):
        before = rows[:, start - 1 if collapse and t == stop else t - 1]
        rows[:, t] += before * (root if start <= t < stop else 1)
    return rows


def run(rows, **options):
    def call(frame, seed):
        return frame.arboot.bubble_test(rng=seed, workers=1, errors="raise", **options)

    return in_groups(rows, call, size=20)


def rejection_rate(rows, **options):
    return float((run(rows, **options)["pvalue"] <= 0.05).mean())


def compare(designs, title, **options):
    rates = {name: {} for name in designs}
    for n in LENGTHS:
        walk = np.random.default_rng(n).standard_normal(n).cumsum()
        gaussian = bootar.bubble_test(walk, scheme="parametric", n_resamples=19_999, rng=0)
        for name, make in designs.items():
            tests = run(make(n), **DECIDED, **options)
            rates[name][f"wild, n = {n}"] = (tests["pvalue"] <= 0.05).mean()
            rejected = tests["statistic"] > gaussian.critical_values[0.05]
            rates[name][f"table, n = {n}"] = rejected.mean()
    return table(pd.DataFrame(rates).T.rename_axis(title))


def growth_notes(rng, count):
    def share(rows):
        notes = run(rows, statistic="sadf", n_resamples=1)["notes"]
        return notes.str.contains("growth").mean()

    prices = trial("prices", rng, count, 200, growth=0.01)
    drifting = 100 + trial("drift", rng, count, 200, size=0.5)
    return f"""Of {count:,} series of 200 prices that grow by 1% a step, with a deviation of 2%,
        {share(prices):.0%} get the note `"growth"`. So do {share(np.log(prices)):.0%} of their
        logarithms, and {share(drifting):.0%} of walks from 100 with a drift of 0.5."""


def price_dividend(folder):
    ratio = pd.read_csv(Path(folder, "sp500-price-dividend.csv"), index_col=0, parse_dates=True)
    rows = {}
    for statistic, scheme, lags in (
        ("gsadf", "parametric", 0),
        ("gsadf", "wild", 0),
        ("sadf", "parametric", 0),
        ("sadf", "wild", 0),
        ("gsadf", "parametric", 1),
    ):
        options = {"statistic": statistic, "scheme": scheme, "lags": lags}
        result = ratio.iloc[:, 0].arboot.bubble_test(rng=0, workers=1, **options)
        episodes = (f"{e.start:%Y-%m} to {e.end:%Y-%m}" for e in result.episodes.itertuples())
        rows[f"{statistic.upper()}, {scheme}, `lags={lags}`"] = {
            "statistic": result.statistic,
            "5% critical value": result.critical_values[0.05],
            "p-value": f"{result.pvalue:.4f}",
            "episodes": ", ".join(episodes) or "none",
        }
    return section(
        """Robert Shiller's monthly price-dividend ratio of the S&P 500, 1871 to 2010:""",
        table(pd.DataFrame(rows).T.rename_axis("Test"), digits=4),
    )


def report(folder=None, count=2000):
    """`folder` holds sp500-price-dividend.csv, which the project does not ship."""
    rng, fewer = np.random.default_rng(15), count // 4

    def walks(*designs, count=fewer):
        return {design: partial(trial, design, rng, count) for design in designs}

    ordinary = walks("Gaussian", "GARCH steps", "rising volatility", count=count)
    features = walks("t(3) steps", "level shift", "one spike", "scattered spikes")
    for size in 0.2, 0.5:
        features[f"a drift of {size}"] = partial(trial, "drift", rng, 2 * fewer, size=size)
    features["log prices"] = lambda n: np.log(trial("prices", rng, fewer, n))
    features |= walks("prices", "AR(0.5) steps")
    ends = {"goes on": (False, 0.85), "levels off": (False, 0.5), "collapses": (True, 0.5)}
    explosive = {
        f"grows {growth} times and {end}": partial(
            bubbles, rng, fewer, growth=growth, collapse=collapse, place=place
        )
        for end, (collapse, place) in ends.items()
        for growth in (2, 3)
    }
    return section(
        "## Bubbles",
        f"""How often the 5% GSADF test rejects, in {count:,} walks of `benchmarks/trials.py`, with
        399 replicates. The table's critical value is that of Gaussian walks with no lags.""",
        compare(ordinary, "Walk"),
        f"""In {fewer:,} walks with jumps, spikes or momentum, and twice as many with drift. A drift
        too weak for the steps' signs to show is left out of the null, and adds false alarms.
        Prices that grow by a percentage are explosive, and are noted instead:""",
        compare(features, "Walk"),
        growth_notes(np.random.default_rng(16), fewer),
        "With `lags=1`, which the replicates repeat and the table ignores:",
        compare(walks("Gaussian", "AR(0.5) steps"), "Walk", lags=1),
        f"""Power, in {fewer:,} Gaussian walks from 100 with steps of deviation 6.79, which are
        explosive for 0.15 n dates. A collapse undoes the bubble in one step.""",
        compare(explosive, "Bubble"),
    ) + (f"\n\n{price_dividend(folder)}" if folder else "")


if __name__ == "__main__":
    print(report(*sys.argv[1:2]))
