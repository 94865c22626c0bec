"""Rejection rates at the 5% level."""

import numpy as np
import pandas as pd

from benchmarks.designs import autoregressions, factor_panel, rejection_rate
from benchmarks.pages import section, table

UNION = {"trend": ("c", "ct"), "detrend": ("ols", "gls")}
DEPENDENT = ("block", "block-wild", "dependent-wild", "autoregressive-wild")
TESTS = {
    "`adfuller`": {"method": "asymptotic"},
    "default": {},
    "sieve": {"null_model": "sieve"},
    "sieve, MAIC": {"null_model": "sieve", "criterion": "maic"},
}


def compare(designs):
    rates = {
        name: {test: rejection_rate(rows, **options) for test, options in TESTS.items()}
        for name, rows in designs.items()
    }
    return table(pd.DataFrame(rates).T.rename_axis("Series"))


def gls_rates(rng, count, start, **options):
    """Power at a root of 0.9, from `start` stationary standard deviations off the mean."""
    rows = autoregressions(rng, count, 150, 0.9, start=start / np.sqrt(1 - 0.9**2))
    ways = {"OLS": "ols", "GLS": "gls", "union": ("ols", "gls")}
    return {name: rejection_rate(rows, detrend=way, **options) for name, way in ways.items()}


def joint_rates(rng, count, balanced, **options):
    panel = stepdown = 0
    for seed in range(count):
        frame = factor_panel(rng, balanced=balanced)
        panel += frame.arboot.panel_test(rng=seed, **options).reject()
        tests = frame.arboot.unit_root_test(correction="stepdown", rng=seed, **options)
        stepdown += (tests["pvalue_adjusted"] <= 0.05).any()
    return {"panel test": panel / count, "step-down, any rejection": stepdown / count}


def report():
    rng = np.random.default_rng(1)

    def walks(design, n=100):
        return autoregressions(rng, 3000, n, 1, design)

    def stationary(root, n=100):
        return autoregressions(rng, 3000, n, root)

    step = np.arange(100) >= 50
    family = {
        "union of four": UNION,
        "GLS": {"detrend": "gls"},
        "`early_stop=20`": {"early_stop": 20},
    }
    family |= {f"{s}, MAIC": {"scheme": s, "criterion": "maic"} for s in DEPENDENT}
    rows = autoregressions(rng, 2000, 150, 1, "ar 0.5")
    sizes = pd.Series({name: rejection_rate(rows, **options) for name, options in family.items()})
    starts = pd.DataFrame({start: gls_rates(rng, 2000, start) for start in (0, 1, 2, 3, 4)}).T
    panels = {
        name: joint_rates(rng, 2000, name == "balanced") for name in ("balanced", "unbalanced")
    }
    return section(
        "## Other nulls, short series and breaks",
        """How often the 5% test rejects, with `trend="c"`, in 3,000 series of n = 100 unless a row
        says otherwise. The `adfuller` column is `method="asymptotic"`, which the tests hold equal
        to it. With the sieve null, negative moving-average errors make it reject true unit roots,
        and MAIC does not cure that. A very short series has almost no power. A structural break
        makes a stationary series look like a unit root, unless `breaks` allows for it.""",
        compare(
            {
                "random walk, MA(-0.5) errors": walks("ma -0.5"),
                "random walk, MA(-0.8) errors": walks("ma -0.8"),
                "random walk, n = 15": walks("normal", 15),
                "AR(1) at 0.5, n = 15 (should reject)": stationary(0.5, 15),
                "AR(1) at 0.5 (should reject)": stationary(0.5),
                "the same, its mean moving by 5 at 0.5 n (should reject)": stationary(0.5)
                + 5 * step,
            }
        ),
        "## The rest of the family",
        "Size, in 2,000 random walks of n = 150 with AR(0.5) errors:",
        table(sizes.rename("Rejected").rename_axis("Test")),
        """Power against a root of 0.9 at n = 150, in 2,000 series a row, by how far the first value
        is from the mean. The union is that of OLS and GLS with a constant.""",
        table(starts.rename_axis("Start, in standard deviations")),
        "Size in 2,000 panels of 8 random walks that share a factor, with n = 100:",
        table(pd.DataFrame(panels).T.rename_axis("Panel")),
    )


if __name__ == "__main__":
    print(report())
