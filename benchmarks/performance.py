"""Run the benchmarks, and write the figures into docs/performance.md.

The best build runs them all, and the others only those against `adfuller`.
"""

import json
import os
import platform
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import cpuinfo
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.pages import replace_generated, save, section, table
from bootar._kernels import AVAILABLE

PACKAGES = ("numpy", "pandas", "statsmodels", "arch", "tsecon", "tsbootstrap")


def measure(build):
    """A missed target fails its benchmark, and is still recorded."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "figures.json")
        command = [sys.executable, "-m", "pytest", "-q", "--tb=line", "--benchmark-quiet"]
        command += [] if build == AVAILABLE[0] else ["-k", "default_test_against_adfuller"]
        done = subprocess.run(
            [*command, Path(__file__).parent, f"--figures={path}"],
            env=os.environ | {"BOOTAR_BUILD": build},
        )
        figures = pd.DataFrame(json.loads(path.read_text())).set_index(["work", "unit"])
    return figures, done.returncode


def rounded(value):
    return f"{float(f'{value:.3g}'):,g}"


def tabulate(measured):
    best = measured[AVAILABLE[0]]
    columns = {
        "Target": (best["side"] + " " + best["target"].map("{:g}".format)).fillna(""),
        "Time, ms": (1000 * best["seconds"]).map(rounded).replace("nan", ""),
    }
    for build, figures in measured.items():
        columns[build] = figures["value"].map(rounded) + np.where(figures["met"], "", " (missed)")
        columns[build] = columns[build].reindex(best.index, fill_value="")
    return table(pd.DataFrame(columns, best.index).rename_axis(["Work", "Measure"]))


def chart(measured):
    speedups = pd.DataFrame({build: figures["value"] for build, figures in measured.items()})
    peers = [
        unit for _, unit in speedups.index if unit.startswith("x as fast as") and " one" not in unit
    ]
    speedups = speedups[speedups.index.isin(peers, level="unit")]
    labels = [
        f"{work}\nagainst {unit.removeprefix('x as fast as ')}" for work, unit in speedups.index
    ]
    figure = Figure(figsize=(9, 11), layout="constrained")
    ax = figure.subplots()
    for build, marker in zip(speedups, "osv", strict=False):
        ax.plot(speedups[build], range(len(labels)), marker, label=build)
    ax.set_yticks(range(len(labels)), [label.replace("`", "") for label in labels], fontsize=9)
    ax.axvline(1, color="0.2")
    ax.set(xscale="log", xlabel="times as fast as the peer (left of the line, the peer wins)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.invert_yaxis()
    ax.grid(color="0.9")
    ax.legend()
    return save(figure, "performance.png", "Speed against each peer, by build")


def machine():
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    return (
        f"Measured on {os.cpu_count()} cores of {cpuinfo.get_cpu_info()['brand_raw']}, "
        f"{platform.system()}, Python {platform.python_version()}, {packages}. "
        f"The times are the {AVAILABLE[0]} build's."
    )


if __name__ == "__main__":
    runs = {build: measure(build) for build in AVAILABLE}
    measured = {build: figures for build, (figures, _) in runs.items()}
    figures = section(machine(), tabulate(measured), chart(measured))
    replace_generated("performance.md", "figures", figures)
    sys.exit(runs[AVAILABLE[0]][1])
