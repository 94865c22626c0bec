"""The simulated series that the studies and the statistical tests share. A row is a series."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import bootar  # noqa: F401  (registers the accessor)

BURN_IN = 100


def errors(design, rng, count, n):
    """Errors by name: "normal", "t3", "skewed", "garch", "falling", "rising", "alternating",
    or a serial correlation such as "ar 0.5" and "ma -0.8"."""
    kind, _, parameter = design.partition(" ")
    shape = (count, BURN_IN + n)
    if kind == "t3":
        return rng.standard_t(3, (count, n))
    if kind == "skewed":
        return rng.exponential(size=(count, n)) - 1
    shocks = rng.standard_normal(shape)
    if kind == "ar":
        shocks = lfilter([1], [1, -float(parameter)], shocks)
    elif kind == "ma":
        shocks = lfilter([1, float(parameter)], [1], shocks)
    elif kind == "garch":
        variance = np.ones(count)
        for t in range(shape[1]):
            shocks[:, t] *= np.sqrt(variance)
            variance = 0.05 + 0.25 * shocks[:, t] ** 2 + 0.70 * variance
    t = np.arange(n)
    deviations = {
        "falling": np.where(t < 0.2 * n, 3.0, 1.0),
        "rising": np.where(t < 0.8 * n, 1.0, 3.0),
        "alternating": np.sqrt(1 + 0.5 * (-1.0) ** t),
    }
    return shocks[:, BURN_IN:] * deviations.get(kind, 1.0)


def autoregressions(rng, count, n, root=1.0, design="normal", start=None):
    """AR(1) series. With `start`, that is the first value; otherwise the first error is."""
    shocks = errors(design, rng, count, n)
    if start is not None:
        shocks[:, 0] = start
    return lfilter([1], [1, -root], shocks)


def factor_panel(rng, n=100, columns=8, balanced=True):
    """Random walks that share a factor. Unbalanced ones lose up to a fifth at each end."""
    loadings = rng.uniform(0.5, 1.5, columns)
    walks = (rng.standard_normal((n, 1)) * loadings + rng.standard_normal((n, columns))).cumsum(0)
    if not balanced:
        dates = np.arange(n)[:, None]
        first, last = rng.integers(0, n // 5, (2, columns))
        walks[(dates < first) | (dates >= n - last)] = np.nan
    return pd.DataFrame(walks)


def in_groups(rows, call, size=10):
    """Apply ``call(frame, seed)`` to groups of series and stack the tables.

    The series of one call share their draws, so a fresh seed for each group keeps one lucky set
    of draws from tilting a whole study.
    """
    groups = np.array_split(rows, max(len(rows) // size, 1))
    return pd.concat(call(pd.DataFrame(group.T), seed) for seed, group in enumerate(groups))


def rejection_rate(rows, level=0.05, **options):
    tests = in_groups(
        rows, lambda frame, seed: frame.arboot.unit_root_test(rng=seed, errors="raise", **options)
    )
    return float((tests["pvalue"] <= level).mean())


def coverage(rows, truth, **options):
    """Of 90% intervals."""
    intervals = in_groups(
        rows,
        lambda frame, seed: frame.arboot.confidence_interval(
            confidence_level=0.9, rng=seed, errors="raise", **options
        ),
        size=25,
    )
    return float(((intervals["low"] <= truth) & (truth <= intervals["high"])).mean())
