"""The cointegration test beside the tabulated one, and the scan of pairs."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from statsmodels.tsa.adfvalues import mackinnonp

import bootar
from benchmarks import families
from benchmarks.pages import section, table
from benchmarks.trials import trial

# Stopping at the 21st exceedance of 399 changes no decision at 5%.
DECIDED = {"n_resamples": 399, "early_stop": 21}
LENGTHS = (100, 250)
SCANS = {"default": {}, "BIC": {"criterion": "bic"}, "`coint`": {"method": "asymptotic"}}


def independent(design, rng, count, n, regressors=1):
    """Relations as (count, variable, date), with y first. Every variable has the design."""
    if design == "cross-correlated steps":
        own, common = trial("Gaussian", rng, count * (1 + regressors), n), 2 * _walks(rng, count, n)
        return own.reshape(count, -1, n) + common[:, None]
    if design == "y follows x":
        x = _walks(rng, count, n + 1)
        return np.stack([x[:, :-1] + 0.4 * _walks(rng, count, n), x[:, 1:]], axis=1)
    if design == "bid and ask on a common factor":
        return independent("bid and ask", rng, count, n) + 5 * _walks(rng, count, n)[:, None]
    return _series(design, rng, count * (1 + regressors), n).reshape(count, -1, n)


def _series(design, rng, count, n):
    if design in families.WALKS:
        return np.array([families.WALKS[design](rng, n) for _ in range(count)])
    if design == "bid and ask":
        return _walks(rng, count, n) + rng.choice([-2, 2], (count, n))
    if design == "fading crash":
        since = np.arange(n) - int(0.6 * n)
        return _walks(rng, count, n) - 40 * (since >= 0) * 0.75 ** np.maximum(since, 0)
    return trial(design, rng, count, n)


def with_feature(design, variable, rng, count, n):
    relations = independent("Gaussian", rng, count, n)
    relations[:, variable] = _series(design, rng, count, n)
    return relations


def cointegrated(rng, count, n, root):
    x = _walks(rng, count, n)
    return np.stack([x + lfilter([1], [1, -root], rng.standard_normal((count, n))), x], axis=1)


def half_lives(rng, count, n, half_life, noise):
    relations = cointegrated(rng, count, n, 0.5 ** (1 / half_life))
    relations[:, 0] += rng.choice([-noise, noise], (count, n))
    return [result.half_life for result in results(relations, method="asymptotic")]


def market(rng, series=100, n=500, planted=5, root=0.8, cycling=True):
    """Walks whose deviation cycles twice from 0.5 to 2. The planted pairs come first.

    With `cycling`, their spreads' innovations have that cycle too.
    """
    deviations = 2 ** np.sin(2 * np.pi * (2 * np.arange(n) / n + rng.random()))
    shocks = rng.standard_normal((series, n)) * deviations
    walks = shocks.cumsum(axis=1)
    for y in range(0, 2 * planted, 2):
        walks[y] = walks[y + 1] + lfilter(
            [1], [1, -root], shocks[y] / (1 if cycling else deviations)
        )
    return pd.DataFrame(walks.T)


def _walks(rng, count, n):
    return trial("Gaussian", rng, count, n)


def results(relations, **options):
    for seed, (y, *x) in enumerate(relations):
        yield bootar.cointegration_test(y, np.transpose(x), rng=seed, workers=1, **options)


def rejection_rate(relations, **options):
    return float(np.mean([result.reject() for result in results(relations, **options)]))


def both_rates(relations):
    """The bootstrap's rejections, `coint`'s, and the statistics, which the two share."""
    tests, variables = list(results(relations, **DECIDED)), relations.shape[1]
    statistics, tabulated = np.array([test.statistic for test in tests]), np.nan
    if variables <= 6:
        tabulated = np.mean([mackinnonp(t, "c", variables) <= 0.05 for t in statistics])
    return np.mean([test.reject() for test in tests]), tabulated, statistics


def sizes(designs):
    rates = {name: {} for name in designs}
    for name, make in designs.items():
        for n in LENGTHS:
            ours, tabulated, _ = both_rates(make(n))
            rates[name] |= {f"bootstrap, n = {n}": ours, f"`coint`, n = {n}": tabulated}
    return table(pd.DataFrame(rates).T.rename_axis("Walks"))


def symmetric_sizes(designs):
    rates = {}
    for name, make in designs.items():
        ours, tabulated, _ = both_rates(relations := make(250))
        symmetric = rejection_rate(relations, symmetric=True, **DECIDED)
        rates[name] = {"bootstrap": ours, "symmetric": symmetric, "`coint`": tabulated}
    return table(pd.DataFrame(rates).T.rename_axis("Walks, n = 250"))


def exact_critical_value(rng, count, n):
    """The pairs are laid end to end, as windows, to test them in one call."""
    y, x = np.hstack(independent("Gaussian", rng, count, n))
    windows = bootar.rolling(y, n, step=n).cointegration_test(x, method="asymptotic", workers=1)
    return windows["statistic"].quantile(0.05)


def powers(rng, count):
    rates = {}
    for n, roots in {100: (0, 0.5, 0.7, 0.8, 0.9), 250: (0, 0.8, 0.9, 0.95)}.items():
        exact = exact_critical_value(rng, 10 * count, n)
        for root in roots:
            ours, tabulated, statistics = both_rates(relations := cointegrated(rng, count, n, root))
            rates[f"{root}, n = {n}"] = {
                "bootstrap": ours,
                "symmetric": rejection_rate(relations, symmetric=True, **DECIDED),
                "`coint`": tabulated,
                "`coint` at a true 5%": np.mean(statistics < exact),
            }
    return table(pd.DataFrame(rates).T.rename_axis("Root of the spread"))


def median_half_lives(rng, count):
    medians = {
        f"{half_life}, n = {n:,}": {
            name: np.median(half_lives(rng, count, n, half_life, noise))
            for name, noise in {"no noise": 0, "± 2 at random": 2}.items()
        }
        for half_life in (5, 30)
        for n in (250, 2000)
    }
    return table(pd.DataFrame(medians).T.rename_axis("True half-life"), digits=1)


def scans(rng, runs, cycling, tests):
    found, planted = [], [(y, y + 1) for y in range(0, 10, 2)]
    for seed in range(runs):
        frame = market(rng, cycling=cycling)
        for name in tests:
            pairs = frame.arboot.cointegrated_pairs(rng=seed, workers=1, **SCANS[name])
            discovered = pairs["pvalue_adjusted"] <= 0.05
            true, false = discovered[planted].sum(), discovered.drop(planted).sum()
            row = f"{'cycles too' if cycling else 'steady'}: {name}, {runs} runs"
            found.append((row, true == 5, true, false, false / max(true + false, 1)))
    columns = ["all 5 found", "true pairs", "false pairs", "false-discovery rate"]
    found = pd.DataFrame(found, columns=["Spreads' deviation: scan", *columns])
    return found.groupby(found.columns[0], sort=False).mean()


def all_scans(runs=4):
    return table(
        pd.concat(
            [
                scans(np.random.default_rng(16), runs, False, ["default", "`coint`"]),
                scans(np.random.default_rng(17), runs, True, ["default", "`coint`"]),
                scans(np.random.default_rng(17), runs, True, ["BIC"]),
            ]
        )
    )


def report(count=600):
    rng = np.random.default_rng(15)

    def both(design, regressors=1, count=count // 2):
        return lambda n: independent(design, rng, count, n, regressors)

    def one(design, variable):
        return lambda n: with_feature(design, variable, rng, count // 2, n)

    steps = ("AR(0.5) steps", "GARCH steps", "cross-correlated steps", "falling volatility")
    ordinary = {design: both(design, 1, count) for design in ("Gaussian", *steps)}
    features = {f"AR(0.5) steps, {k} regressors": both("AR(0.5) steps", k) for k in (3, 6)}
    features |= {"drift in both": both("drift"), "MA(-0.5) steps in both": both("MA(-0.5) steps")}
    for design in ("drift", "level shift", "drift and a crash", "one spike", "scattered spikes"):
        features |= {f"{design} in {name}": one(design, v) for v, name in enumerate("yx")}
    features["level shift in both, at one date"] = both("level shift")
    hard = {"fading crash in y": lambda n: with_feature("fading crash", 0, rng, count, n)}
    noisy = ("bid and ask", *families.WALKS, "y follows x", "bid and ask on a common factor")
    hard |= {design: both(design, 1, count) for design in ("Gaussian", *noisy)}
    return section(
        "## Cointegration",
        f"""How often the 5% test rejects, in {count:,} sets of walks that are not cointegrated,
        with 399 replicates. The `coint` columns have MacKinnon's p-value, as `method="asymptotic"`
        does. Steps that are cross-correlated are so by 0.8; the other designs are those of
        `benchmarks/trials.py`.""",
        sizes(ordinary),
        f"In {count // 2:,} sets with more regressors, or with drift, noise, jumps or spikes:",
        sizes(features),
        f"""In {count:,} pairs with what prices often have. The crash is 40 steps deep, and a
        quarter of it fades each step. Bid and ask are ± 2 steps at random. The three after that
        are the random families of `benchmarks/families.py`. Where y follows x, it is x's last
        value plus 0.4 of a walk. The common factor has steps of 5, which hide each price's noise
        from its own model:""",
        symmetric_sizes(hard),
        f"""Power, in {count:,} pairs where y is a Gaussian walk x plus an AR(1) spread.
        `coint` owes its lead to rejecting too often: the last column gives it the critical value
        that Gaussian walks of that length pass 5% of the time.""",
        powers(rng, count),
        f"The median `half_life` of {count // 4:,} such pairs, with and without noise in y:",
        median_half_lives(np.random.default_rng(18), count // 4),
        """The scan of 100 walks of length 500, whose deviation cycles between 0.5 and 2 together,
        with 5 planted pairs whose spreads have a root of 0.8. The figures are means over runs, with
        discoveries at an adjusted p-value of 5%. Where the spreads' own deviation cycles, AIC gives
        them needless lags, and true pairs are missed. `criterion="bic"` finds more of them.""",
        all_scans(),
    )


if __name__ == "__main__":
    print(report())
