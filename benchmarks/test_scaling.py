"""Ten times the length, or the series, at a fixed ceiling on the lags."""

import sys

import numpy as np
import pandas as pd
import pytest

import bootar  # noqa: F401  (registers the accessor)
from benchmarks.test_memory import extra_bytes

SHARED = "n_resamples=199, rng=0, workers=1, progress=False"
CALLS = {
    "unit_root_test": "max_lags=8",
    "unit_root_test, with a break": "max_lags=8, breaks='level'",
    "stationarity_test": "lags=8",
    "seasonal_unit_root_test": "max_lags=8, period=12",
    "confidence_interval": "max_order=8",
    "integration_order": "max_lags=3",
    "forecast": "12, max_order=8",
    "diagnose": "period=12",
    "cointegration_test": "x[::-1].to_numpy(), max_lags=8",
}
SHAPES = {
    "length": ((10**4,), (10**5,)),
    "series": ((250, 30), (250, 300)),
    "length, from 100,000": ((10**5,), (10**6,)),
}
# Their replicates are held whole, and leave the cache between the first two lengths.
WHOLE_PATHS = ["stationarity_test", "seasonal_unit_root_test", "cointegration_test"]
CASES = [
    *((name, "length") for name in CALLS),
    *((name, "length, from 100,000") for name in WHOLE_PATHS),
    *((name, "series") for name in CALLS if name != "cointegration_test"),
]


def code(name):
    return f"x.arboot.{name.partition(',')[0]}({CALLS[name]}, {SHARED})"


def data(shape):
    return f"pd.{'Series' if len(shape) == 1 else 'DataFrame'}(walks(*{shape}))"


@pytest.mark.parametrize(("name", "more"), CASES)
def test_time(race, record, name, more):
    rng, call = np.random.default_rng(0), compile(code(name), name, "eval")
    names = {"pd": pd, "walks": lambda *shape: rng.standard_normal(shape).cumsum(axis=0)}
    small, large = ({"x": eval(data(shape), names)} for shape in SHAPES[more])
    ours, peer = race(lambda: eval(call, large), lambda: eval(call, small), 3)
    record(f"`{name}`, ten times the {more}", ours / peer, "x the time", "at most", 13, ours)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    "name",
    [
        "unit_root_test",
        "confidence_interval",
        "integration_order",
        "forecast",
        "cointegration_test",
    ],
)
def test_memory(record, name):
    """test_diagnosis.py has the others."""
    warm_up = f"x = {data((500,))}; {code(name)}"
    small, large = (
        extra_bytes(f"{warm_up}; x = {data((n,))}", code(name).replace("=199", "=39"))
        for n in (10**5, 10**6)
    )
    record(f"`{name}`, ten times the length", large / small, "x the memory", "at most", 13)
