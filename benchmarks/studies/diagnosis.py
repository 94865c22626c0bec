"""The stationarity, break and seasonal tests beside their tables, and the diagnosis' verdicts."""

import warnings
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
VERDICTS = {
    "stationary": "stationary",
    "trend-stationary": "trend",
    "stationary with a break": "break",
    "unit root": "unit root",
    "two unit roots": "two roots",
    "explosive": "explosive",
    "inconclusive": "inconclusive",
}
STATIONARY = list(VERDICTS)[:3]


def around_a_line(rng, count, n, size=0.05):
    return trials.stationary(rng, count, n, 0.6) + size * np.arange(n)


def change_of_drift(rng, count, n, size=1.0, place=0.5):
    return trials.walk(rng, count, n) + size * np.maximum(np.arange(n) - int(place * n), 0)


def seasonal_walk(rng, count, n, period, loud=1.0):
    """The first date of each season has `loud` times the others' deviation."""
    deviations = np.where(np.arange(n) % period == 0, loud, 1.0)
    return lfilter([1], np.r_[1, np.zeros(period - 1), -1], rng.normal(0, deviations, (count, n)))


with_a_break = partial(trials.level_shift, size=5.0, root=0.6)

# Each kind's maker, its verdict, and the differences that it needs.
KINDS = {
    "white noise": (partial(trials.stationary, root=0.0), "stationary", 0),
    "root 0.6": (partial(trials.stationary, root=0.6), "stationary", 0),
    "root 0.6, seasonal": (partial(trials.seasonal, root=0.6), "stationary", 0),
    "root 0.6, spiked": (partial(trials.scattered_spikes, root=0.6), "stationary", 0),
    "root 0.6, on a line": (around_a_line, "trend-stationary", 0),
    "root 0.6, with a break": (with_a_break, "stationary with a break", 0),
    "walk": (trials.walk, "unit root", 1),
    "walk, drifting": (trials.drifting, "unit root", 1),
    "walk, seasonal": (trials.seasonal, "unit root", 1),
    "walk, spiked": (trials.scattered_spikes, "unit root", 1),
    "walk with a crash": (trials.crash, "unit root", 1),
    "prices": (trials.prices, "unit root", 1),
    "twice integrated": (trials.twice_integrated, "two unit roots", 2),
    "root 1.03": (partial(trials.stationary, root=1.03), "explosive", None),
}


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


def usual_rule(rows):
    """Where the tables of ADF and KPSS agree on stationarity, and where on a unit root."""
    with warnings.catch_warnings(action="ignore"):
        frame = pd.DataFrame(rows.T).arboot
        adf = frame.unit_root_test(method="asymptotic")["pvalue"] <= 0.05
        kpss = frame.stationarity_test(method="asymptotic")["pvalue"] <= 0.05
    return adf & ~kpss, kpss & ~adf


def confusion(rng, count):
    from pmdarima.arima import ndiffs

    ours, peers = {}, {}
    for name, (make, _, needed) in KINDS.items():
        rows = make(rng, count, 250)
        found = dated(rows, "diagnose", **FEW)
        ours[name] = {short: (found["verdict"] == v).mean() for v, short in VERDICTS.items()}
        stationary, unit_root = usual_rule(rows)
        peers[name] = {
            "rule: stationary": stationary.mean(),
            "rule: unit root": unit_root.mean(),
            "rule: conflict": 1 - stationary.mean() - unit_root.mean(),
        }
        if needed is not None:
            peers[name]["`ndiffs` right"] = np.mean([ndiffs(row) == needed for row in rows])
            peers[name]["`differences` right"] = (found["differences"] == needed).mean()
    return (pd.DataFrame(rates).T.astype(float).rename_axis("Series") for rates in (ours, peers))


def walks_called_stationary(rng, count):
    rates = {name: {} for name in trials.WALKS}
    for (name, make), n in product(trials.WALKS.items(), (50, *LENGTHS)):
        rows = make(rng, count, n)
        rates[name][f"rule, n = {n}"] = usual_rule(rows)[0].mean()
        verdicts = dated(rows, "diagnose", **FEW)["verdict"]
        rates[name][f"bootar, n = {n}"] = verdicts.isin(STATIONARY).mean()
    return pd.DataFrame(rates).T.astype(float).rename_axis("Walk")


def report():
    streams = iter(np.random.default_rng(14).spawn(5))
    ours, peers = confusion(next(streams), 400)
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
        "## The diagnosis",
        "Its verdicts on 400 series of each kind, with n = 250 and 199 replicates:",
        table(ours, 2),
        "The same series under the usual rule, which believes the tables of ADF and KPSS where "
        "they agree, and how often pmdarima's `ndiffs` and the diagnosis advise the right number "
        "of differences:",
        table(peers, 2),
        "How often a trial walk is called stationary in any sense, on 600 series a cell:",
        table(walks_called_stationary(next(streams), 600)),
    )
