"""Peak resident memory, in a fresh process each time, so that the kernels' own blocks count."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

SCRIPT = """
import ctypes, re, numpy as np, pandas as pd, bootar

def resident(field):
    return 1024 * int(re.search(field + r":\\s+(\\d+)", open("/proc/self/status").read())[1])

rng = np.random.default_rng(0)
def walks(*shape):
    steps = rng.standard_normal(shape)
    return np.cumsum(steps, axis=0, out=steps)

small = walks(50)
bootar.unit_root_test(small, method="asymptotic")
pd.DataFrame(small).arboot.unit_root_test()
{prepare}
ctypes.CDLL(None).malloc_trim(0)  # or a small call would hide in pages that were freed
with open("/proc/self/clear_refs", "w") as file:
    file.write("5")
before = resident("VmRSS")
{run}
print(resident("VmHWM") - before)
"""


def extra_bytes(prepare, run):
    script = SCRIPT.format(prepare=prepare, run=run)
    return int(subprocess.check_output([sys.executable, "-c", script]))


def test_replicates_cost_only_their_statistics(record):
    extra = extra_bytes("", "bootar.unit_root_test(small, n_resamples=10**7)")
    record(
        "memory, 10,000,000 replicates", extra / 8e7, "x the returned statistics", "at most", 1.05
    )


@pytest.mark.parametrize(
    ("work", "n", "options"),
    [
        ("asymptotic test, n = 1,000,000", 10**6, "method='asymptotic'"),
        ("dependent wild, n = 10,000,000", 10**7, "scheme='dependent-wild', n_resamples=16"),
    ],
)
def test_a_long_series(record, work, n, options):
    extra = extra_bytes(f"x = walks({n})", f"bootar.unit_root_test(x, {options})")
    record(f"memory, {work}", extra / (8 * n), "copies of the input", "at most", 5)


def test_many_series(record):
    prepare = "frame = pd.DataFrame(walks(250, 20_000), copy=False)"
    extra = extra_bytes(prepare, "frame.arboot.unit_root_test(early_stop=20, workers=1)")
    record("memory, 20,000 series of 250", extra / 4e7, "copies of the input", "at most", 3)


def test_repeated_calls(record):
    def calls(count):
        return (
            f"for i in range({count}):"
            " bootar.unit_root_test(small, n_resamples=19, workers=1 + (i % 10 == 0))"
        )

    record(
        "memory growth over 100,000 calls",
        extra_bytes(calls(2000), calls(100_000)) / 1e6,
        "MB",
        "at most",
        1,
    )
