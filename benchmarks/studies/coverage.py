"""The coverage of 90% confidence and prediction intervals."""

import warnings

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import bootar
from benchmarks.designs import autoregressions, coverage, errors
from benchmarks.pages import section, table

ROOTS = (0, 0.5, 0.9, 0.95, 0.99, 1, 1.02)
SIEVE = {"null_model": "sieve"}
METHODS = {
    "asymptotic": {"method": "asymptotic"},
    "percentile": {"method": "percentile"},
    "basic": {"method": "basic"},
    "studentized": {"method": "studentized"},
    "studentized, threshold": {"method": "studentized", "threshold": True},
    "studentized, 25 out of 100": {"method": "studentized", "sample_size": 25},
    "grid": SIEVE,
}


def forecast_coverage(rng, count, root, design, **options):
    """At 1 and 8 steps. Each series is judged on 200 futures, which cuts the Monte Carlo error."""
    covered = []
    for seed, x in enumerate(autoregressions(rng, count, 100, root, design)):
        bands = bootar.forecast(x, 8, confidence_level=0.9, rng=seed, **options).to_frame()
        futures = lfilter([1], [1, -root], errors(design, rng, 200, 8)) + x[-1] * root ** np.arange(
            1, 9
        )
        inside = (bands["low"].to_numpy() <= futures) & (futures <= bands["high"].to_numpy())
        covered.append(inside.mean(axis=0))
    return np.mean(covered, axis=0)[[0, 7]]


def forecast_table():
    rng = np.random.default_rng(7)
    forecasts = pd.DataFrame(
        [
            (name, f"{root:g}", *forecast_coverage(rng, 1000, root, design))
            for name, design in (("Gaussian", "normal"), ("skewed (exponential)", "skewed"))
            for root in (0.6, 0.95, 1)
        ],
        columns=["Errors", "Root", "1 step", "8 steps"],
    )
    return table(forecasts.set_index("Errors"))


def report():
    rng = np.random.default_rng(2)
    by_method, by_design = {}, {}
    with warnings.catch_warnings(category=bootar.NearUnitRootWarning, action="ignore"):
        for root in ROOTS:
            rows = autoregressions(rng, 2000, 100, root)
            by_method[f"{root:g}"] = {
                name: coverage(rows, root, order=1, **o) for name, o in METHODS.items()
            }
            by_design[f"{root:g}"] = {"Gaussian": coverage(rows, root, **SIEVE)} | {
                name: coverage(autoregressions(rng, 2000, 100, root, design), root, **SIEVE)
                for name, design in (("GARCH", "garch"), ("falling volatility", "falling"))
            }
        means = {
            f"{root:g}": {
                "sieve, studentized": coverage(
                    autoregressions(rng, 2000, 100, root), 0, parameter="mean"
                )
            }
            for root in (0, 0.5, 0.9)
        }
    return section(
        "## Interval coverage",
        """How often a 90% interval holds the truth, by the true root, in 2,000 AR(1) series of
        n = 100 with a constant fitted. The grid has the sieve null here; the section on the trial
        series compares the two. First the grid, whose order AIC chooses:""",
        table(pd.DataFrame(by_design).rename_axis("Errors")),
        "Every method, with Gaussian errors and the order known:",
        table(pd.DataFrame(by_method).rename_axis("Method")),
        "The interval for the mean, which falls short as the root nears one:",
        table(pd.DataFrame(means).rename_axis("Method")),
        "Default 90% prediction intervals, from 1,000 series of n = 100, each with 200 futures:",
        forecast_table(),
    )


if __name__ == "__main__":
    print(report())
