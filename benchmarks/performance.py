"""Run the benchmarks, print every figure with its target, and write docs/performance.md.

The best build runs them all, and the others only those against `adfuller`. The page gets the
figures chosen below. Given files from `pytest benchmarks --figures=FILE`, this runs nothing.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import cpuinfo
import pandas as pd

from benchmarks.pages import DOCS, replace_generated, section, table
from bootar._kernels import AVAILABLE

BEST = AVAILABLE[0]
SAVED = DOCS.parent / "build" / "figures"
PACKAGES = ("numpy", "pandas", "statsmodels", "arch", "statsforecast", "tsecon", "tsbootstrap")
SPEED_UP = "x as fast as "

# The page's name for each row, and how the benchmark's own line, "work: unit", begins.
TRIAL_SERIES = "default test, trial series, n = {:,}:"
AGAINST_PEERS = {
    **{f"`unit_root_test`, n = {n:,}": TRIAL_SERIES.format(n) for n in (100, 250, 1000)},
    "`unit_root_test`, a walk of 100": "default test, n = 100: x as fast as `tsecon",
    "`unit_root_test`, asymptotic, n = 1,000": "asymptotic test, n = 1,000:",
    "`unit_root_test`, 2,000 walks of 250, `early_stop=20`": (
        "2,000 series of 250, `early_stop=20`: x as fast as"
    ),
    "`unit_root_test`, 2,000 walks of 250, asymptotic": "2,000 series of 250, asymptotic:",
    '`unit_root_test`, `breaks="level"`, n = 250': '`breaks="level"`, n = 250:',
    "`stationarity_test`, n = 250": "`stationarity_test`, n = 250:",
    **{
        f"{call}, n = {n:,}": f"{work}, roots of 0 to 1, n = {n:,}:"
        for call, work in [
            ("`confidence_interval`", "grid interval"),
            ("`wild_bootstrap`", "`wild_bootstrap`, order 1"),
        ]
        for n in (100, 1000)
    },
    '`bootstrap`, `scheme="residual"`, n = 1,000': "AR(1) residual `bootstrap`, n = 1,000:",
    "`diagnose`, n = 250": "`diagnose`, n = 250:",
    "`diagnose`, a frame of 84 months, a series": "`diagnose` of the hospital frame, a series:",
    "`diagnose`, 10,000 half-hours": "`diagnose` of 10,000 half-hours, with day and week:",
    "`forecast`, 12 steps, n = 240": "`forecast`, 12 steps, 240 months:",
    "`forecast`, 12 steps, `order=1`, n = 250": "AR(1) `forecast`, 12 steps, n = 250:",
    "`cointegration_test`, n = 250": "cointegration test, n = 250:",
    "`cointegrated_pairs`, 100 walks of 250": "the pairs of 100 walks, n = 250:",
    "`bubble_test`, n = 400": "bubble test, n = 400:",
}
# The page's name for each row, and the call's name in test_scaling.py.
GROWING = {
    "`unit_root_test`": "unit_root_test",
    "`unit_root_test`, with a break": "unit_root_test, with a break",
    "`stationarity_test`": "stationarity_test",
    "`seasonal_unit_root_test`": "seasonal_unit_root_test",
    "`confidence_interval`": "confidence_interval",
    "`diagnose`": "diagnose",
    '`forecast`, `model="ar"`': "forecast",
    "`cointegration_test`": "cointegration_test",
}
RESOURCES = {
    "Two threads, `unit_root_test`, n = 20,000": "two threads, default test, n = 20,000:",
    "Two threads, `unit_root_test`, 80 series of 250": "two threads, 80 series of 250:",
    "Two threads, bare multiply-adds": "two threads, bare multiply-adds:",
    "Memory, `unit_root_test`, 20,000 series of 250": "memory, 20,000 series of 250:",
    "Memory, `diagnose`, n = 1,000,000": "memory, `diagnose`, n = 1,000,000:",
    "`import bootar`, after pandas": "`import bootar` after pandas:",
    "The same, and the first use of `.arboot`": "the same, and the accessor's first use:",
}


def measure(build):
    """Save a build's figures. A missed target fails its benchmark, and is still recorded."""
    path = SAVED / f"{build}.json"
    SAVED.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    command = [sys.executable, "-m", "pytest", "-q", "--tb=line", "--benchmark-quiet"]
    command += [] if build == BEST else ["-k", "against_adfuller"]
    done = subprocess.run(
        [*command, Path(__file__).parent, f"--figures={path}"],
        env=os.environ | {"BOOTAR_BUILD": build},
    )
    return path, done.returncode


def load(paths):
    """The figures by build and line. A later file's replace an earlier one's."""
    return {
        (figure["build"], "{work}: {unit}".format(**figure)): figure
        for path in paths
        for figure in json.loads(path.read_text())
    }


def find(figures, start, build=BEST):
    for (its_build, line), figure in figures.items():
        if its_build == build and line.startswith(start):
            return figure
    return None


def choose(figures, rows):
    found = {name: find(figures, start) for name, start in rows.items()}
    for name in rows:
        if found[name] is None:
            print(f"Not measured, so left off the page: {name}", file=sys.stderr)
            del found[name]
    return found


def rounded(value, digits=2):
    return f"{float(f'{value:.{digits}g}'):,g}"


def listing(rows, columns):
    return table(pd.DataFrame(rows, columns=columns).set_index(columns[0]))


def everything(figures):
    rows = []
    for (build, _), figure in figures.items():
        target = "{side} {target}".format(**figure) if figure["side"] else ""
        if not figure["met"]:
            target += " (missed)"
        rows.append([figure["work"], build, rounded(figure["value"], 3), figure["unit"], target])
    return listing(rows, ["Work", "Build", "Figure", "Measure", "Target"])


def against_peers(figures):
    chosen = choose(figures, AGAINST_PEERS)
    for build in AVAILABLE[1:]:
        if figure := find(figures, TRIAL_SERIES.format(250), build):
            chosen[f"`unit_root_test`, n = 250, on the {build} build"] = figure
    rows = [
        [
            name,
            rounded(1000 * figure["seconds"]),
            figure["unit"].removeprefix(SPEED_UP),
            rounded(figure["value"]),
        ]
        for name, figure in chosen.items()
    ]
    return listing(rows, ["Call", "Time, ms", "Peer", "Times as fast"])


def growth(figures):
    def factor(call, more):
        figure = find(figures, f"`{call}`, ten times the {more}: x the time")
        return rounded(figure["value"]) if figure else ""

    rows = [
        [name, factor(call, "length"), factor(call, "length, from 100,000"), factor(call, "series")]
        for name, call in GROWING.items()
    ]
    columns = ["Call", "n from 10,000 to 100,000", "n on to 1,000,000", "30 to 300 series of 250"]
    return listing([row for row in rows if any(row[1:])], columns)


def resources(figures):
    rows = [
        [name, f"{rounded(figure['value'])} {figure['unit'].replace('x as', 'times as')}"]
        for name, figure in choose(figures, RESOURCES).items()
    ]
    return listing(rows, ["What", "Figure"])


def machine():
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    return section(
        f"Measured on {os.cpu_count()} cores of {cpuinfo.get_cpu_info()['brand_raw']}, with the "
        f"{BEST} build: {platform.system()}, Python {platform.python_version()}, {packages}."
    )


def write_page(figures):
    parts = {part.__name__: part(figures) for part in (against_peers, growth, resources)}
    for name, text in (parts | {"machine": machine()}).items():
        replace_generated("performance.md", name, text)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="figures saved on this machine")
    paths, status = parser.parse_args().files, 0
    if not paths:
        paths, (status, *_) = zip(*map(measure, AVAILABLE), strict=True)
    figures = load(paths)
    print(everything(figures))
    write_page(figures)
    sys.exit(status)
