"""Bertail's comparison of the exact, bootstrap and asymptotic laws of the AR(1) estimate."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

import bootar
from benchmarks.designs import autoregressions
from benchmarks.pages import save, section, table

N = 100


def rate(phi):
    return np.sqrt(N / (1 - phi**2)) if phi < 1 else phi**N / (phi**2 - 1)


def exact_errors(rng, phi):
    rows = autoregressions(rng, 200_000, N + 1, phi, start=0)
    return np.sum(rows[:, 1:] * rows[:, :-1], axis=1) / np.sum(rows[:, :-1] ** 2, axis=1) - phi


def bootstrap_errors(x, seed):
    result = bootar.bootstrap(x, trend="n", scheme="residual", n_resamples=20_000, rng=seed)
    return result.distribution["ar.L1"] - result.params["ar.L1"]


def report():
    rng, distances = np.random.default_rng(5), {}
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    for ax, phi in zip(figure.subplots(1, 3), (0.95, 1.01, 1.1), strict=True):
        limit = stats.norm if phi < 1 else stats.cauchy
        exact = rate(phi) * exact_errors(rng, phi)
        samples = autoregressions(rng, 101, N + 1, phi, start=0)
        bootstraps = [rate(phi) * bootstrap_errors(x, seed) for seed, x in enumerate(samples)]
        gaps = [
            stats.ks_2samp(exact[:20_000], draws, method="asymp").statistic for draws in bootstraps
        ]
        edges = np.linspace(-7, 4, 56)
        middles = (edges[1:] + edges[:-1]) / 2
        for label, draws, style in (
            ("exact", exact, ":"),
            ("bootstrap", bootstraps[np.argsort(gaps)[50]], "-"),
        ):
            density = np.histogram(draws, edges)[0] / len(draws) / np.diff(edges)
            ax.plot(middles, density, style, linewidth=2, label=label)
        ax.plot(middles, limit.pdf(middles), "--", color="0.3", label="asymptotic")
        ax.set(title=f"φ = {phi}", xlabel="scaled estimation error")
        distances[f"{phi}"] = {
            "asymptotic": stats.kstest(exact, limit.cdf).statistic,
            "bootstrap, median sample": np.median(gaps),
            "bootstrap, 90th percentile": np.quantile(gaps, 0.9),
        }
    figure.axes[0].legend()
    return section(
        "## Bertail's densities",
        """The law of the scaled error of the least-squares estimate, for n = 100, Gaussian
        innovations and a zero start. The limit is normal at 0.95 and Cauchy above 1. A bootstrap
        density depends on its sample, so the one shown is from the median sample of 101, ranked by
        the Kolmogorov distance from the exact law, which the table gives.""",
        save(figure, "bertail.png", "Exact, bootstrap and asymptotic densities at three roots"),
        table(pd.DataFrame(distances).T.rename_axis("φ")),
    )


if __name__ == "__main__":
    print(report())
