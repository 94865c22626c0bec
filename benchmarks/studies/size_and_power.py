"""Rejection rates at the 5% level."""

import numpy as np
import pandas as pd

from benchmarks.designs import autoregressions, factor_panel, rejection_rate
from benchmarks.pages import section, table

SIEVE = {"null_model": "sieve"}
UNION = {"trend": ("c", "ct"), "detrend": ("ols", "gls")}
DEPENDENT = ("block", "block-wild", "dependent-wild", "autoregressive-wild")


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
    family = {
        "union of four": UNION,
        "GLS": {"detrend": "gls"},
        "`early_stop=20`": {"early_stop": 20},
    }
    family |= {f"{s}, MAIC": {"scheme": s, "criterion": "maic"} for s in DEPENDENT}
    rows = autoregressions(rng, 2000, 150, 1, "ar 0.5")
    sizes = pd.Series(
        {name: rejection_rate(rows, **options, **SIEVE) for name, options in family.items()}
    )
    starts = pd.DataFrame(
        {start: gls_rates(rng, 2000, start, **SIEVE) for start in (0, 1, 2, 3, 4)}
    ).T
    panels = {
        name: joint_rates(rng, 2000, name == "balanced") for name in ("balanced", "unbalanced")
    }
    return section(
        "## The rest of the family",
        'This section is of the sieve null, `null_model="sieve"`.',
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
