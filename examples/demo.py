"""Diagnose and test the embedded US series."""

import numpy as np

import bootar

macro = bootar.datasets.load_us_macro()
print(f"Kernels: {bootar.kernel_build()}\n")
print(macro["realgdp"].arboot.diagnose(rng=0))

print("\nMany series in one call:")
series = macro[["realgdp", "realinv", "cpi", "tbilrate", "unemp", "infl"]].assign(
    growth=np.log(macro["realgdp"]).diff()
)
print(series.arboot.diagnose(rng=0)[["verdict", "log", "differences", "notes"]].to_string())

print("\nHow often a 5% test calls a random walk stationary, in 500 walks of 100 observations:")
rng, dates = np.random.default_rng(0), np.arange(100)
steps = rng.standard_normal((500, 100))
kinds = {
    "plain": steps.cumsum(axis=1),
    "volatility falls": (steps * np.where(dates < 20, 3, 1)).cumsum(axis=1),
    "under noise": steps.cumsum(axis=1) + 3 * rng.standard_normal(steps.shape),
    "one typo": steps.cumsum(axis=1) + 20 * (dates == 50),
}
print(f"{'':18}bootar  adfuller's table")
for kind, walks in kinds.items():
    ours = [bootar.unit_root_test(x, early_stop=20, rng=seed) for seed, x in enumerate(walks)]
    table = [bootar.unit_root_test(x, method="asymptotic") for x in walks]
    rates = (np.mean([test.reject() for test in tests]) for tests in (ours, table))
    print("{:18}{:6.0%}{:10.0%}".format(kind, *rates))
