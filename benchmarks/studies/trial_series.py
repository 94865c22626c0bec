"""The default test, the grid and the order of integration on the trial series."""

import sys

import numpy as np
import pandas as pd

from benchmarks.designs import autoregressions, in_groups
from benchmarks.pages import section, table
from benchmarks.trials import FROM_PRICES, HARDER, STATIONARY, WALKS, late_drift, monthly, trial
from bootar._results.notes import CODES

COUNT = 2000
# Stopping at the 100th exceedance of 1,999 changes no verdict at 5%.
BOOTSTRAP = {"early_stop": 100}
ADFULLER = {"method": "asymptotic"}
ADJUSTED = {
    "AR(1), 0.5, with the season": {"seasonal": True},
    "AR(1), 0.5, with a spike": {"outliers": "remove"},
}
ORDERS = {"white noise": 0, "twice integrated": 2} | dict.fromkeys(
    ["Gaussian", "season", "one spike", "a zero for a price", "falling volatility"], 1
)


def dated(procedure, rows, size=25, **options):
    """A frame's method over monthly series."""

    def call(frame, seed):
        return getattr(monthly(frame.to_numpy().T).arboot, procedure)(
            rng=seed, workers=1, **options
        )

    return in_groups(rows, call, size)


def rejected(rows, **options):
    return float((dated("unit_root_test", rows, **options)["pvalue"] <= 0.05).mean())


def holding(intervals, truth):
    return float(((intervals["low"] <= truth) & (truth <= intervals["high"])).mean())


def grid(rows, **options):
    return dated("confidence_interval", rows, confidence_level=0.9, n_resamples=199, **options)


def by_series(rows, digits=3):
    return table(pd.DataFrame(rows).T.rename_axis("Series"), digits)


def rates(rng, names, trend, lengths):
    found = {name: {} for name in names}
    for name in names:
        for n in lengths:
            rows = trial(name, rng, COUNT, n)
            found[name][f"n = {n}"] = rejected(rows, trend=trend, **BOOTSTRAP)
            if n == 100:
                peer = rejected(rows, trend=trend, size=COUNT, **ADFULLER)
        found[name]["`adfuller`, n = 100"] = peer
    return by_series(found)


def size(rng):
    lengths = (50, 100, 250, 1000)
    return (
        f"""How often the default 5% test rejects a true unit root, in {COUNT:,} monthly series a
        cell (standard error 0.005 at 0.05). `benchmarks/trials.py` makes them.
        With `trend="c"`:""",
        rates(rng, WALKS, "c", lengths),
        'With `trend="ct"`:',
        rates(rng, WALKS, "ct", lengths),
    )


def power(rng):
    adjusted = {}
    for name, options in ADJUSTED.items():
        rows, ((option, value),) = trial(name, rng, COUNT, 100), options.items()
        adjusted[f"{name}, `{option}={value!r}`"] = {
            f'`"{trend}"`': rejected(rows, trend=trend, **options, **BOOTSTRAP)
            for trend in ("c", "ct")
        }
    return (
        'How often it rejects for a stationary series, with `trend="c"`:',
        rates(rng, STATIONARY, "c", (50, 100, 250)),
        'With `trend="ct"`:',
        rates(rng, STATIONARY, "ct", (50, 100, 250)),
        "With the season or the spike taken out, at n = 100:",
        by_series(adjusted),
    )


def other_tests(rng):
    tests = {
        "union of four": {"trend": ("c", "ct"), "detrend": ("ols", "gls"), "n_resamples": 199},
        "explosive": {"alternative": "explosive", **BOOTSTRAP},
        "explosive, sieve": {"alternative": "explosive", "null_model": "sieve", **BOOTSTRAP},
    }
    names = ["Gaussian", "drift", "drift and a crash", "walk under noise", "one spike", "season"]
    designs = {name: trial(name, rng, COUNT, 100) for name in names}
    designs["root of 1.03"] = autoregressions(rng, COUNT, 100, 1.03)
    designs["a drift of 0.7 that starts late"] = late_drift(rng, COUNT, 100)
    return (
        "Rejections by the union and against an explosive root, at n = 100:",
        by_series({k: {t: rejected(x, **o) for t, o in tests.items()} for k, x in designs.items()}),
    )


def notes(rng):
    shares = {}
    for name in [*WALKS, "white noise", "sparse counts", "GARCH returns"]:
        rows = trial(name, rng, COUNT, 100)
        noted = dated("unit_root_test", rows, size=COUNT, n_resamples=1)["notes"]
        shares[name] = {c: noted.str.contains(c).mean() for c in CODES[:7]}
        shares[name]["any"] = (noted != "").mean()
    return "The share of series with each note, at n = 100:", by_series(shares)


def orders(rng):
    shares = {}
    for name in ORDERS:
        found = dated("integration_order", trial(name, rng, COUNT, 100), **BOOTSTRAP)
        shares[name] = {f"order {d}": float(np.mean(found == d)) for d in range(3)}
    return "What `integration_order` finds at n = 100:", by_series(shares)


def intervals(rng):
    held = {}
    for name in WALKS:
        if name not in FROM_PRICES:
            rows = trial(name, rng, COUNT, 250)
            held[name] = {f'`"{t}"`': holding(grid(rows, trend=t), 1) for t in ("c", "ct")}
    return (
        """How often the 90% grid interval, from 199 replicates, holds 1 at n = 250. The series made
        from prices are left out, since their root is a little above 1.""",
        by_series(held),
    )


def interval_widths(rng):
    found = {}
    for design in ("normal", "garch", "falling"):
        for root in (0, 0.5, 0.9, 0.95, 0.99, 1, 1.02):
            rows = autoregressions(rng, COUNT, 100, root, design)
            matched, sieve = grid(rows, size=100), grid(rows, size=100, null_model="sieve")
            widths = [(ends["high"] - ends["low"]).mean() for ends in (matched, sieve)]
            found[f"AR(1), {root:g}, {design}"] = {
                "matched": holding(matched, root),
                "sieve": holding(sieve, root),
                "ratio of mean widths": widths[0] / widths[1],
            }
    return "Its coverage and width beside the sieve null's, at n = 100:", by_series(found)


def limits(rng):
    return (
        """Where the test still fails, with `trend="c"`. All but the last two have a unit root; for
        those, the matched null costs power.""",
        rates(rng, HARDER, "c", (100, 250)),
    )


PARTS = (size, power, other_tests, notes, orders, intervals, interval_widths, limits)


def report(names=()):
    chosen = [(i, part) for i, part in enumerate(PARTS) if not names or part.__name__ in names]
    texts = (text for i, part in chosen for text in part(np.random.default_rng([12, i])))
    return section("## The trial series", *texts)


if __name__ == "__main__":
    print(report(sys.argv[1:]))
