"""The diagnosis: its verdicts on series whose truth is known, and its advice on real ones."""

import warnings
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

import bootar
from benchmarks import families, trials
from benchmarks.pages import section, table
from benchmarks.studies.diagnosis import with_a_break

SEED = 2310
COUNT = 500
PEERS_COUNT = 200  # ndiffs is slow
VERDICTS = {
    "stationary": "stationary",
    "trend-stationary": "trend",
    "stationary with a break": "break",
    "unit root": "unit root",
    "two unit roots": "two roots",
    "explosive": "explosive",
    "inconclusive": "inconclusive",
}
STATIONARY, ROOTED = list(VERDICTS)[:3], list(VERDICTS)[3:6]
PROBABILITY_BINS = (0, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99, 1)


def around_a_line(rng, count, n, size=0.05):
    return trials.stationary(rng, count, n, 0.6) + size * np.arange(n)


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


def diagnosed(frame, **options):
    return frame.arboot.diagnose(workers=1, errors="raise", **options)


def usual_rule(frame):
    """Where the tables of ADF and KPSS agree on stationarity, and where on a unit root."""
    with warnings.catch_warnings(action="ignore"):
        adf = frame.arboot.unit_root_test(method="asymptotic", workers=1)["pvalue"] <= 0.05
        kpss = frame.arboot.stationarity_test(method="asymptotic", workers=1)["pvalue"] <= 0.05
    return adf & ~kpss, kpss & ~adf


def peers_differences(frame):
    from pmdarima.arima import ndiffs

    return frame.iloc[:, :PEERS_COUNT].apply(lambda series: ndiffs(series.to_numpy()))


def on_families(seed, count):
    """A row of rates for each family and cell, and each series' probability beside its truth."""
    rates, probabilities = {}, []
    for name in families.WALKS | families.STATIONARY:
        wanders = name in families.WALKS
        for cell, (n, freq, extras) in families.CELLS.items():
            frame = families.sample(name, n, count, seed, freq, extras)
            found, (rule_stationary, rule_root) = diagnosed(frame), usual_rule(frame)
            verdicts = found["verdict"]
            rates[name, cell] = {
                "right": (verdicts == ("unit root" if wanders else "stationary")).mean(),
                "wrong": verdicts.isin(STATIONARY if wanders else ROOTED).mean(),
                "inconclusive": (verdicts == "inconclusive").mean(),
                "rule: right": (rule_root if wanders else rule_stationary).mean(),
                "rule: wrong": (rule_stationary if wanders else rule_root).mean(),
                "`differences` right": (found["differences"] == wanders).mean(),
                "`ndiffs` right": (peers_differences(frame) == wanders).mean(),
            }
            probabilities.append(found[["probability_stationary"]].assign(truth=not wanders))
    rates = pd.DataFrame(rates).T.astype(float).rename_axis(["Family", "Series"])
    return rates, pd.concat(probabilities)


def calibration(probabilities):
    stated = probabilities["probability_stationary"]
    names = [f"{low} to {high}" for low, high in pairwise(PROBABILITY_BINS)]
    bins = pd.cut(stated, PROBABILITY_BINS, labels=names, include_lowest=True)
    groups = probabilities.groupby(bins.rename("Probability"), observed=True)
    return pd.DataFrame(
        {
            "Series": groups.size(),
            "Mean probability": groups["probability_stationary"].mean(),
            "Share stationary": groups["truth"].mean(),
        }
    )


def on_kinds(rng, count):
    shares = {}
    for name, (make, _, _) in KINDS.items():
        verdicts = diagnosed(trials.monthly(make(rng, count, 250)))["verdict"]
        shares[name] = {short: (verdicts == verdict).mean() for verdict, short in VERDICTS.items()}
    return pd.DataFrame(shares).T.astype(float).rename_axis("Series")


def explained(values, groups):
    """The adjusted R² of the groups' means."""
    grouped = values.groupby(groups)
    left = ((values - grouped.transform("mean")) ** 2).sum() / (len(values) - grouped.ngroups)
    return float(1 - left / values.var())


def on_seasonal_files(folder):
    rows = {}
    for path in sorted(Path(folder, "seasonal").glob("*.csv")):
        series = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0]
        found = bootar.diagnose(series, missing="drop")
        left = found.transformed
        dates, hourly, monthly = left.index, np.nan, np.nan
        if (dates[1:] - dates[:-1]).median() < pd.Timedelta("7D"):
            hourly = explained(left, 24 * dates.day_of_week + dates.hour)
        if dates[-1] - dates[0] > pd.Timedelta("730D"):
            monthly = explained(left, dates.month)
        rows[path.stem] = {
            "Verdict": found.verdict,
            "Seasons": ", ".join(found.seasons),
            "R², hour of the week": hourly,
            "R², month": monthly,
        }
    return pd.DataFrame(rows).T.rename_axis("Series")


def competitions(folder):
    """Each series' past, with its period."""
    for row in pd.read_csv(Path(folder, "competitions.csv")).itertuples():
        yield np.array(row.values.split(), float)[: -row.horizon], int(row.period)


def on_collections(folder):
    verdicts = {
        "competitions": pd.Series(
            bootar.diagnose(values, period=period).verdict
            for values, period in competitions(folder)
        )
    }
    for name in ("fred-md", "hospital", "car-parts"):
        frame = pd.read_csv(Path(folder, f"{name}.csv"), index_col=0, parse_dates=True)
        with warnings.catch_warnings(action="ignore"):  # of series with no random part
            verdicts[name] = frame.arboot.diagnose(missing="drop", workers=1)["verdict"].dropna()
    shares = {
        name: {short: (found == verdict).mean() for verdict, short in VERDICTS.items()}
        for name, found in verdicts.items()
    }
    return pd.DataFrame(shares).T.astype(float).rename_axis("Series")


def real_series(folder):
    return (
        """On the real seasonal series, with the adjusted R² of group means in `transformed`. The
        hour of the week is for series with several dates a week, and the month for those that span
        two years.""",
        table(on_seasonal_files(folder)),
        "The shares of each verdict among other real series:",
        table(on_collections(folder), 2),
    )


def report(folder=None):
    on_real_series = real_series(folder) if folder else ()
    rates, probabilities = on_families(SEED, COUNT)
    return section(
        "## The diagnosis",
        f"""On {COUNT:,} series of each random family, whose parameters are drawn afresh for each
        series. The last three kinds of series have seasons, typos, shocks and logarithms at random.
        A verdict is right if it is "unit root" for a walk and "stationary" for the others. It is
        wrong if it calls a walk stationary in any sense, or gives a stationary series a unit root.
        The rule believes the tables of ADF and KPSS where they agree. pmdarima's `ndiffs`, which
        never abstains, ran on the first {PEERS_COUNT}.""",
        table(rates, 2),
        "The same series, half of them stationary, by their `probability_stationary`:",
        table(calibration(probabilities)),
        f"Its verdicts on {COUNT:,} series of each of these kinds, with n = 250:",
        table(on_kinds(np.random.default_rng(SEED), COUNT), 2),
        *on_real_series,
    )
