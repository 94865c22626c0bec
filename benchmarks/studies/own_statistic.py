"""The coverage of 95% intervals for a user's statistic, beside arch's stationary bootstrap."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import norm

import bootar
from benchmarks.pages import section, table

NAMES = ["standard deviation", "median", "5% quantile", "Sharpe ratio"]
MEAN = 0.1  # of all but the exponential values
GARCH = "GARCH(0.1, 0.8)"
SERIES = {200: 2000, 1000: 1000}  # by their length
MANY_SERIES = 20_000
FEWER_RESAMPLES = 399


def statistics(paths):
    """The four of NAMES, a row for each path."""
    deviation, ordered = paths.std(axis=-1, ddof=1), np.sort(paths)
    places = np.array([0.5, 0.05]) * (paths.shape[-1] - 1)
    below, above = (ordered[..., places.astype(int) + step] for step in (0, 1))
    # np.quantile's rule, which takes several times as long as the sort.
    median, tail = np.moveaxis(below + places % 1 * (above - below), -1, 0)
    return np.stack([deviation, median, tail, paths.mean(axis=-1) / deviation], axis=-1)


def simulated(design, rng, count, n):
    """A row for each series of "normal", "exponential", "AR(0.5)" or GARCH."""
    if design == "exponential":
        return rng.exponential(size=(count, n))
    values = rng.standard_normal((count, 200 + n))
    if design == "AR(0.5)":
        values = lfilter([np.sqrt(0.75)], [1, -0.5], values)
    elif design == GARCH:
        variance = np.ones(count)
        for today in values.T:
            today *= np.sqrt(variance)
            variance = 0.1 + 0.1 * today**2 + 0.8 * variance
    return MEAN + values[:, 200:]


@cache
def truth(design):
    if design == "exponential":
        return np.array([1, np.log(2), -np.log(0.95), 1])
    tail = MEAN + norm.ppf(0.05)
    if design == GARCH:
        tail = np.quantile(simulated(design, np.random.default_rng(0), 2000, 2000), 0.05)
    return np.array([1, MEAN, tail, MEAN])


def ours(x, seed, **options):
    return bootar.bootstrap(x, statistic=statistics, rng=seed, **options).conf_int().to_numpy().T


def stationary_bootstrap(x, seed):
    """arch's, with the mean block length that it recommends, and its percentile interval."""
    from arch.bootstrap import StationaryBootstrap, optimal_block_length

    length = max(optimal_block_length(x)["stationary"].iloc[0], 1)
    resampler = StationaryBootstrap(length, x, seed=seed)
    paths = np.array([x[resampler.update_indices()] for _ in range(FEWER_RESAMPLES)])
    return np.percentile(statistics(paths), [2.5, 97.5], axis=0)


def coverage(design, rows, interval=ours, **options):
    """For each of NAMES."""
    low, high = np.stack([interval(x, seed, **options) for seed, x in enumerate(rows)], axis=1)
    return ((low <= truth(design)) & (truth(design) <= high)).mean(axis=0)


def default_table(rng):
    found = {}
    for design in ("normal", "exponential", "AR(0.5)", GARCH):
        for n, count in SERIES.items():
            rows = simulated(design, rng, count, n)
            pairs = zip(
                coverage(design, rows), coverage(design, rows, stationary_bootstrap), strict=True
            )
            found[f"{design}, n = {n:,}"] = [f"{own:.3f} ({peer:.3f})" for own, peer in pairs]
    return table(pd.DataFrame(found, NAMES).T.rename_axis("Series"))


def scheme_table(rng):
    calls = {f'`scheme="{name}"`': {"scheme": name} for name in ("wild", "residual")}
    calls |= {f"`block_length={length}`": {"block_length": length} for length in (5, 10, 18, 25)}
    found = {}
    for design, n in (("exponential", 200), (GARCH, 1000)):
        rows = simulated(design, rng, SERIES[n], n)
        with warnings.catch_warnings(category=bootar.BootarWarning, action="ignore"):
            found[f"{design}, n = {n:,}"] = {
                name: coverage(design, rows, n_resamples=FEWER_RESAMPLES, **options)[0]
                for name, options in calls.items()
            }
    return table(pd.DataFrame(found).rename_axis("Option"))


def skewed_deviation(rng):
    """The hardest case of independent values, more precisely."""
    covered = 0
    for seed, x in enumerate(simulated("exponential", rng, MANY_SERIES, 200)):
        result = bootar.bootstrap(x, statistic=lambda paths: paths.std(axis=1, ddof=1), rng=seed)
        low, high = result.conf_int().to_numpy()[0]
        covered += low <= 1 <= high
    return covered / MANY_SERIES


def report():
    rng = np.random.default_rng(20)
    return section(
        "## Your own statistic",
        f"""How often `bootstrap(x, statistic=f).conf_int()` holds the truth, which should be 95%
        of the time, in {SERIES[200]:,} series of n = 200 and {SERIES[1000]:,} of n = 1,000. In
        brackets, on the same series, is the percentile interval of arch's `StationaryBootstrap`,
        with its `optimal_block_length` and {FEWER_RESAMPLES} replicates.""",
        default_table(rng),
        f"""The standard deviation in the two hard cases, by scheme, with {FEWER_RESAMPLES}
        replicates. Long blocks cost coverage in a short series, and short ones miss clusters of
        volatility. The default is 5 at n = 200 and 25 at n = 1,000.""",
        scheme_table(rng),
        f"""With every default, in {MANY_SERIES:,} more exponential series of n = 200, the standard
        deviation's interval covers {skewed_deviation(rng):.3f}, with a Monte Carlo error of
        0.002.""",
    )


if __name__ == "__main__":
    print(report())
