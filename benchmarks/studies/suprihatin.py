"""Suprihatin, Guritno and Haryatmi's table, on an embedded series."""

import pandas as pd

import bootar
from benchmarks.pages import section, table


def report():
    series, rows = bootar.datasets.load_us_macro()["infl"], {}
    for n in (20, 30, 50, 100):
        estimates, errors = rows[n, "estimate"], rows[n, "standard error"] = {}, {}
        for count in (50, 200, 1000, 2000):
            result = series.iloc[60 : 60 + n].arboot.bootstrap(
                estimator="yule-walker", scheme="residual", n_resamples=count, rng=6
            )
            estimates[f"B = {count:,}"] = result.distribution["ar.L1"].mean()
            errors[f"B = {count:,}"] = result.standard_error["ar.L1"]
        estimates["Sample"] = result.params["ar.L1"]
        errors["Sample"] = result.asymptotic_standard_error["ar.L1"]
    return section(
        "## Suprihatin, Guritno and Haryatmi's table",
        """Their exchange-rate data are not available, so this is their layout on US inflation from
        1974 Q1: the mean and the standard error of B Yule-Walker replicates, beside the sample's
        estimate and its delta-method standard error. As in their table, the replicates' mean lies
        below the estimate, which is the estimator's bias.""",
        table(pd.DataFrame(rows).T.rename_axis(["n", "Quantity"]), 4),
    )


if __name__ == "__main__":
    print(report())
