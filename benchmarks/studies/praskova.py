"""Prášková's (2002) comparison of three bootstraps when the variance alternates."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import bootar
from benchmarks.designs import autoregressions
from benchmarks.pages import save, section, table

BOOTSTRAPS = {
    "residual": {"scheme": "residual", "start": "residual"},
    "wild (fixed design)": {"scheme": "fixed-wild"},
    "modified wild (recursive)": {"scheme": "wild", "start": "zero"},
}


def true_variance(beta):
    """The limit of n Var(estimate)."""
    return (1 - beta**2) - (1 - beta**2) ** 2 / (4 * (1 + beta**2))


def scaled_variances(rng, count, n, beta, n_resamples=1000):
    """Each bootstrap's estimate of n times the mean square error, for each series."""
    found = {name: [] for name in BOOTSTRAPS}
    for seed, x in enumerate(autoregressions(rng, count, n + 1, beta, "alternating")):
        for name, options in BOOTSTRAPS.items():
            result = bootar.bootstrap(x, trend="n", n_resamples=n_resamples, rng=seed, **options)
            found[name].append(n * (result.standard_error.iloc[0] ** 2 + result.bias.iloc[0] ** 2))
    return pd.DataFrame(found)


def report():
    rng, betas = np.random.default_rng(4), np.arange(1, 10) / 10
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for ax, n in zip(figure.subplots(1, 2, sharey=True), (100, 200), strict=True):
        means = pd.DataFrame([scaled_variances(rng, 1000, n, beta).mean() for beta in betas], betas)
        ax.plot(betas, true_variance(betas), color="0.2", linewidth=3, label="true limit")
        for name, style in zip(BOOTSTRAPS, (":", "-", "--"), strict=True):
            ax.plot(betas, means[name], style, label=name)
        ax.set(title=f"n = {n}", xlabel="β")
    figure.axes[0].set_ylabel("n times the mean square error")
    figure.axes[0].legend()
    means.insert(0, "true limit", true_variance(betas))
    return section(
        "## Prášková's three bootstraps",
        """The innovations' variance alternates between 1.5 and 0.5. The residual bootstrap finds
        the variance that equal innovations would give, 1 - β², which is too large; both wild
        bootstraps follow the true one. There are 1,000 series a point, with 1,000 replicates each.
        The table is for n = 200.""",
        save(figure, "praskova.png", "Three bootstraps' variance estimates against the true limit"),
        table(means.rename(index="{:g}".format).rename_axis("β")),
    )


if __name__ == "__main__":
    print(report())
