"""The default test, the grid and the seasons on the random families."""

import sys

import numpy as np
import pandas as pd

import bootar  # noqa: F401  (for the accessor)
from benchmarks import families
from benchmarks.pages import section, table
from benchmarks.studies.trial_series import rejected
from benchmarks.trials import trial

COUNT = 1000
SEED = 2026  # the constants were chosen on others
GROUP = 25  # series that share their replicates' draws
# Stopping at the 20th exceedance of 399 changes no verdict at 5%.
BOOTSTRAP = {"n_resamples": 399, "early_stop": 20}
ADJUSTED = {"seasonal": True, "outliers": "remove"}
KINDS = families.WALKS | families.STATIONARY


def by_groups(frame, procedure, **options):
    tables = []
    for first in range(0, frame.shape[1], GROUP):
        accessor = frame.iloc[:, first : first + GROUP].arboot
        tables.append(getattr(accessor, procedure)(rng=first, errors="raise", **options))
    return pd.concat(tables)


def rate(frame, **options):
    return (by_groups(frame, "unit_root_test", **options)["pvalue"] <= 0.05).mean()


def rejections():
    ours, peer, adjusted = {}, {}, {}
    for cell, (n, freq, extras) in families.CELLS.items():
        frames = {kind: families.sample(kind, n, COUNT, SEED, freq, extras) for kind in KINDS}
        ours[cell] = {kind: rate(frame, **BOOTSTRAP) for kind, frame in frames.items()}
        peer[cell] = {kind: rate(frame, method="asymptotic") for kind, frame in frames.items()}
        if extras:
            adjusted[cell] = {
                k: rate(frame, **BOOTSTRAP, **ADJUSTED) for k, frame in frames.items()
            }
    ours, peer = (pd.DataFrame(rates).map("{:.3f}".format) for rates in (ours, peer))
    crash = trial("a crash that fades", np.random.default_rng(SEED), COUNT, 250)
    return (
        f"""`benchmarks/families.py` draws each series with parameters of its own. The first three
        families have a unit root, and the others are stationary. In the last three columns a series
        may also have seasons, typos, a crash that fades and a multiplicative scale. How often the
        5% test rejects, with `adfuller` in brackets, in {COUNT:,} series a cell (standard error
        0.007 at 0.05) and with {BOOTSTRAP["n_resamples"]} replicates:""",
        table((ours + " (" + peer + ")").rename_axis("Family")),
        'With `seasonal=True` and `outliers="remove"`:',
        table(pd.DataFrame(adjusted).rename_axis("Family")),
        f"""After a crash of 40 deviations that fades by a quarter each step, at n = 250, it rejects
        {rejected(crash, **BOOTSTRAP):.3f} of walks, and `adfuller`
        {rejected(crash, method="asymptotic"):.3f}.""",
    )


def intervals():
    held = {}
    for kind in families.WALKS:
        frame = families.sample(kind, 300, COUNT, SEED)
        ends = by_groups(frame, "confidence_interval", confidence_level=0.9, n_resamples=199)
        held[kind] = {"holds 1": ((ends["low"] <= 1) & (ends["high"] >= 1)).mean()}
    return (
        "How often the 90% grid interval, from 199 replicates, holds 1 at n = 300:",
        table(pd.DataFrame(held).T.rename_axis("Family")),
    )


def seasons():
    rng, shares, count = np.random.default_rng(SEED), {}, COUNT // len(KINDS) + 1
    for cell, (n, freq, extras) in families.CELLS.items():

        def found(frame):
            return frame.arboot.diagnose(missing="drop")["seasons"].to_numpy()

        def mixed(extras, n=n, freq=freq):
            frames = (families.sample(kind, n, count, SEED, freq, extras) for kind in KINDS)
            return pd.concat(frames, axis=1, ignore_index=True)

        shares[cell] = {"given a season that it lacks": (found(mixed(False)) != "").mean()}
        if extras:
            frame = mixed(True)
            whole, gapped = found(frame), found(frame.mask(rng.random(frame.shape) < 0.03))
            changed = (whole != gapped)[whole != ""].mean()
            shares[cell]["seasons change if 3% of dates are dropped"] = changed
    return (
        f"The seasons that the model finds, in {count * len(KINDS):,} series of all six families:",
        table(pd.DataFrame(shares).T.rename_axis("Series")),
    )


PARTS = (rejections, intervals, seasons)


def report(names=()):
    texts = (text for part in PARTS if not names or part.__name__ in names for text in part())
    return section("## The random families", *texts)


if __name__ == "__main__":
    print(report(sys.argv[1:]))
