"""The stationarity, break and seasonal tests beside their tables."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks import trials
from benchmarks.designs import autoregressions, in_groups
from benchmarks.pages import section, table

LENGTHS = (100, 250)
FEW = {"n_resamples": 199}


def change_of_drift(rng, count, n, size=1.0, place=0.5):
    return trials.walk(rng, count, n) + size * np.maximum(np.arange(n) - int(place * n), 0)


def seasonal_walk(rng, count, n, period, loud=1.0):
    """The first date of each season has `loud` times the others' deviation."""
    deviations = np.where(np.arange(n) % period == 0, loud, 1.0)
    return lfilter([1], np.r_[1, np.zeros(period - 1), -1], rng.normal(0, deviations, (count, n)))


with_a_break = partial(trials.level_shift, size=5.0, root=0.6)


def dated(rows, procedure, size=10, **options):
    """The table of a procedure, on monthly dates."""

    def call(frame, seed):
        accessor = trials.monthly(frame.to_numpy().T).arboot
        return getattr(accessor, procedure)(rng=seed, workers=1, errors="raise", **options)

    return in_groups(rows, call, size)


def rate(pvalues):
    return float((pvalues <= 0.05).mean())


def stationarity_rates(rng, count):
    designs = {
        "white noise": (0, "normal"),
        "root 0.5": (0.5, "normal"),
        "root 0.8": (0.8, "normal"),
        "root 0.9": (0.9, "normal"),
        "root 0.5, falling volatility": (0.5, "falling"),
        "walk": (1, "normal"),
    }
    rates = {name: {} for name in designs}
    for (name, design), n in product(designs.items(), LENGTHS):
        test = partial(dated, autoregressions(rng, count, n, *design), "stationarity_test")
        rates[name][f"table, n = {n}"] = rate(test(count, method="asymptotic")["pvalue"])
        rates[name][f"bootar, n = {n}"] = rate(test(early_stop=101)["pvalue"])
    return pd.DataFrame(rates).T.rename_axis("Series")


def break_rates(rng, count):
    designs = {
        "walk": trials.walk,
        "walk, falling volatility": trials.WALKS["falling volatility"],
        "walk, level shift of 15": trials.level_shift,
        "walk, drift changes by 1": change_of_drift,
        "root 0.6, level break of 5": with_a_break,
    }
    critical = {"level": -4.80, "trend": -4.42, "both": -5.08}  # Zivot and Andrews' own, at 5%
    rates = {key: {} for key in product(designs, critical)}
    for (name, make), n in product(designs.items(), LENGTHS):
        rows = make(rng, count, n)
        for breaks, value in critical.items():
            tests = dated(rows, "unit_root_test", breaks=breaks, early_stop=11, **FEW)
            rates[name, breaks][f"table, n = {n}"] = float((tests["statistic"] < value).mean())
            rates[name, breaks][f"bootar, n = {n}"] = rate(tests["pvalue"])
    return pd.DataFrame(rates).T.rename_axis(["Series", "`breaks`"])


def seasonal_rates(rng, count):
    rates = {}
    for period, n in product((4, 7, 12), LENGTHS):
        test = partial(dated, procedure="seasonal_unit_root_test", period=period)
        plain = test(seasonal_walk(rng, 5 * count, n, period), size=count, lags=0, n_resamples=1)
        for name, rows in {
            "seasonal walk": seasonal_walk(rng, count, n, period),
            "seasonal walk, seasonal volatility": seasonal_walk(rng, count, n, period, 3.0),
            "root 0.6, fixed means": trials.seasonal(rng, count, n, period=period, root=0.6),
        }.items():
            tests, row = test(rows, **FEW), rates.setdefault((name, period), {})
            beyond = tests["statistic"] > plain["statistic"].quantile(0.95)
            row |= {f"table, n = {n}": beyond.mean(), f"bootar, n = {n}": rate(tests["pvalue"])}
    return (
        pd.DataFrame(rates).T.sort_index(ascending=[False, True]).rename_axis(["Series", "Period"])
    )


def report():
    streams = iter(np.random.default_rng(14).spawn(4)[1:])
    return section(
        "## Stationarity, breaks and seasonal roots",
        "Rejection rates at the 5% level, with monthly dates. KPSS, with 1,999 replicates on 3,000 "
        "series a cell, beside its limiting distribution:",
        table(stationarity_rates(next(streams), 3000)),
        "The other tables have 199 replicates. The break test, on 2,000 series a cell, beside "
        "Zivot and Andrews' critical values. Breaks are in the middle.",
        table(break_rates(next(streams), 2000)),
        "HEGY's joint test, on 1,500 series a cell. Its table is made as the published ones are, "
        "from Gaussian seasonal walks with no lags. With seasonal volatility, one date in each "
        "season has three times the deviation.",
        table(seasonal_rates(next(streams), 1500)),
    )
