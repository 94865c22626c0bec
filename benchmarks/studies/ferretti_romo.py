"""Ferretti and Romo's (1993) four tables of rejection rates, beside ours."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.designs import autoregressions, rejection_rate
from benchmarks.pages import section, table

CALL = {"trend": "n", "lags": 0, "scheme": "residual", "residuals": "unrestricted"}
CELL = ["innovations", "alternative", "n", "beta"]
NAMES = {"ljung-box": "Ljung-Box", "t": "Dickey-Fuller", "coefficient": "B*", "z": "Z*"}


def read_tables():
    return pd.read_csv(Path(__file__).with_suffix(".csv"), comment="#")


def published():
    return read_tables().set_index([*CELL, "test"])["rejection_rate"].sort_index()


def ljung_box_rate(rows, lags=5):
    """On the differences, which are the residuals under the null."""
    steps = np.diff(rows)
    n = steps.shape[1]
    products = [np.sum(steps[:, k:] * steps[:, : n - k], axis=1) for k in range(lags + 1)]
    statistics = (
        n * (n + 2) * sum((products[k] / products[0]) ** 2 / (n - k) for k in range(1, lags + 1))
    )
    return float(np.mean(stats.chi2.sf(statistics, lags) <= 0.05))


def dickey_fuller_rates(rng, rows, alternative):
    """Against finite-sample Gaussian percentiles, made as Fuller's tables were: by simulation."""
    null, found = (
        pd.DataFrame(series.T).arboot.unit_root_test(trend="n", lags=0, method="asymptotic")
        for series in (autoregressions(rng, 50_000, rows.shape[1], start=0), rows)
    )
    rates = {}
    for test, column in (("t", "statistic"), ("tabulated coefficient", "persistence")):
        low, high = null[column].quantile(0.05), np.inf
        if alternative == "two-sided":
            low, high = null[column].quantile([0.025, 0.975])
        rates[test] = float(1 - found[column].between(low, high).mean())
    return rates


def rejection_rates(rng, count, innovations, alternative, n, beta, n_resamples=4999):
    rows = autoregressions(rng, count, n + 1, beta, innovations, start=0)
    options = {"alternative": alternative, "n_resamples": n_resamples, **CALL}
    return {
        "ljung-box": ljung_box_rate(rows),
        **dickey_fuller_rates(rng, rows, alternative),
        **{name: rejection_rate(rows, statistic=name, **options) for name in ("coefficient", "z")},
    }


def report():
    rng, cells = np.random.default_rng(3), read_tables()
    for cell, rows in cells.groupby(CELL):
        rates = rejection_rates(rng, 2000, *cell)
        cells.loc[rows.index, "ours"] = rows["test"].map(rates)
        cells.loc[rows.index[rows["test"] == "t"], "other"] = rates["tabulated coefficient"]
    other = (cells["other"] - cells["rejection_rate"]).abs()
    cells["Test"] = cells["test"].map(NAMES).str.replace("*", r"\*")
    gaps = (cells["ours"] - cells["rejection_rate"]).abs().groupby(cells["Test"], sort=False)
    gaps = gaps.agg(["size", "mean", "max"]).set_axis(["Cells", "Mean gap", "Largest gap"], axis=1)
    cells["both"] = [
        f"{a:.2f} / {b:.2f}" for a, b in zip(cells["rejection_rate"], cells["ours"], strict=True)
    ]
    parts = [
        "## Ferretti and Romo's tables",
        """Their 1993 power study, repeated with 2,000 series a cell and 4,999 replicates. Their
        own figures have a Monte Carlo error of up to 0.011 and are rounded to 0.01.""",
        table(gaps),
        f"""Their Dickey-Fuller row is labelled as the t-ratio, and ours is that test. The two part
        above a root of 1, where their figures are those of the tabulated coefficient test: against
        that, their row's mean gap is {other.mean():.3f} and its largest {other.max():.3f}.""",
        "Each cell is theirs / ours, by the true root.",
    ]
    for (number, innovations, alternative), rows in cells.groupby(["table", *CELL[:2]]):
        wide = rows.pivot_table("both", ["n", "Test"], "beta", "first", sort=False)
        law = "Gaussian" if innovations == "normal" else "t(3)"
        sides = "two-sided" if alternative == "two-sided" else "one-sided"
        parts += [f"### Table {number}: {law}, {sides}", table(wide)]
    return section(*parts)


if __name__ == "__main__":
    print(report())
