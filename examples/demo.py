"""Test the embedded US series for unit roots."""

import numpy as np

import bootar

macro = bootar.datasets.load_us_macro()
print(f"Kernels: {bootar.kernel_build()}\n")
print(macro["infl"].arboot.unit_root_test(rng=0))

print("\nRates, around a constant:")
rates = macro[["tbilrate", "unemp", "infl", "realint"]]
print(rates.arboot.unit_root_test(rng=0).drop(columns="error").round(4))

print("\nLogarithms of growing series, around a trend:")
levels = np.log(macro[["realgdp", "realcons", "realinv", "cpi", "m1"]])
print(levels.arboot.unit_root_test(trend="ct", rng=0).drop(columns="error").round(4))
