"""No caller can make a kernel read or write out of bounds. `make sanitize` runs these too."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bootar._kernels import driver, loops, regarima
from bootar._procedures.unit_root.spec import SCHEMES
from tests.support import plan_of, spec_of

pytestmark = pytest.mark.kernel

VALUES = np.random.default_rng(0).standard_normal(60).cumsum()
SPEC = spec_of("unit_root_test", n_resamples=9, rng=0, null_model="sieve")
ROW = {"length": 60, "max_lags": 3, "block_length": 5}
PLAN = plan_of(ROW)


def poll():
    pass


YEARLY = regarima.Seasons(
    np.array([[0, -1]]),
    np.empty(0, np.int64),
    np.array([[12.0, 0, 0, 0]]),
    np.array([[6, 0, 0, 0]]),
)


def run(spec=SPEC, plan=PLAN, rows=1, report_type=None, draws=None, stop=1):
    modelling = None
    if getattr(spec, "has_modelled_null", False):
        modelling = spec.modelling(spec.modeller.kernel(poll), YEARLY)
    test = spec.kernel(VALUES, plan, poll, modelling)
    reports = np.zeros(rows, test.report_type if report_type is None else report_type)
    driver.run_tests(test, 9, 0, reports, draws, None, 0, stop)
    return test, reports


def pvalue(spec, row):
    return run(spec, plan_of(row))[1]["pvalue"].item()


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *(("length", value) for value in (-1, 1, 7, 61, 2**62)),
        *(("starts", value) for value in (-1, 1, 2**62)),
        *(("max_lags", value) for value in (-1, 29, 2**40)),
        *(("block_length", value) for value in (-1, 0, 60)),
        ("period", 0),
        ("period", 61),
        ("skipped_dates", -1),
    ],
)
def test_a_plan_that_does_not_fit_is_refused(field, value):
    spec = replace(SPEC, scheme="block")
    assert 0 < pvalue(spec, ROW) <= 1
    with pytest.raises(ValueError, match="The kernel needs"):
        pvalue(spec, ROW | {field: value})


def imposed():
    return run()[0]


def candidates(points=1, rows=1, stop=9, series=0, null_process=0):
    tests = driver.CandidateTests(SPEC.kernel(VALUES, PLAN, poll))
    tests.replicate(
        series, null_process, np.ones(points, driver.POINT), np.empty((rows, 9)), 0, stop
    )


def search(count=9, first=6, stop=1):
    tests = driver.CandidateTests(SPEC.kernel(VALUES, PLAN, poll))
    grid = driver.GridSearch(tests, count, (0.1, 1.3, 0.005, False), None)
    grid.solve(np.full((1, first), 0.9), np.full(1, 0.1), np.empty(1, driver.GRID_REPORT), 0, stop)


def shared_piece():
    statistic = SPEC.statistic_kernel()
    for _ in range(2):
        loops.Bootstrap(VALUES, PLAN, poll, statistic, None)


MISUSES = {
    "no starts": lambda: run(plan=np.zeros(1, driver.plan_type(0))),
    "unnamed plan": lambda: run(plan=PLAN.view(np.int64)[None]),
    "no rows": lambda: run(rows=0),
    "other reports": lambda: run(report_type=driver.POINT),
    "past the plan": lambda: run(rows=2, stop=2),
    "few draws": lambda: run(draws=np.empty((1, 1, 8))),
    "many draws": lambda: run(draws=np.empty((1, 2, 9))),
    "no null": lambda: run(replace(SPEC, n_resamples=0)),
    "vast sieve": lambda: run(replace(SPEC, sieve_lags=2**30)),
    "seven components": lambda: run(replace(SPEC, trends=("c",) * 7)),
    "shared piece": shared_piece,
    "bare test": lambda: driver.run_tests(
        driver.Test(VALUES, PLAN, poll), 0, 0, run()[1], None, None, 0, 1
    ),
    "early worker": lambda: loops.ReplicateWorker(SPEC.kernel(VALUES, PLAN, poll), poll).replicate(
        np.empty((1, 9)), 0, 9
    ),
    "past the draws": lambda: loops.ReplicateWorker(imposed(), poll).replicate(
        np.empty((1, 9)), 0, 10
    ),
    "few points": lambda: candidates(points=0),
    "past the cells": lambda: candidates(stop=10),
    "a null that the series lacks": lambda: candidates(null_process=1),
    "many first candidates": lambda: search(first=7),
    "a search past the reports": lambda: search(stop=2),
    "a search without replicates": lambda: search(count=0),
    "a series past the plan": lambda: candidates(series=1),
    "a series before the plan": lambda: candidates(series=-1),
    "no room for moments": lambda: driver.standardise_rows(np.ones((2, 9)), np.empty((2, 1))),
    "no draws": lambda: driver.tally_draws(np.empty(0), 0, "stationary", 0),
    "no level": lambda: driver.critical_value(VALUES, np.nan, False, False, poll),
}


@pytest.mark.parametrize("misuse", MISUSES)
def test_sizes_that_do_not_fit_are_refused(misuse):
    with pytest.raises(ValueError, match="The kernel needs"):
        MISUSES[misuse]()


@settings(max_examples=300)
@given(
    st.fixed_dictionaries(
        dict.fromkeys(["length", "block_length", "skipped_dates"], st.integers(-2, 62))
        | dict.fromkeys(["starts", "period"], st.integers(-1, 7))
        | {"max_lags": st.integers(-1, 15)}
    ),
    st.sampled_from(list(SCHEMES)),
    st.sampled_from([None, 0, 70]),
)
def test_any_plan_gives_a_p_value_or_a_refusal(row, scheme, sieve_lags):
    with contextlib.suppress(ValueError):
        spec = replace(SPEC, scheme=scheme, sieve_lags=sieve_lags)
        assert not pvalue(spec, row) > 1


def test_a_report_has_each_figure_under_its_own_name():
    """The dtypes come from the kernels' structs, and must keep their fields' order."""
    report = run(replace(SPEC, criterion=None))[1][0]
    regression = report["details"]["regressions"][0]
    assert (report["used"], report["failed"], regression["lags"]) == (9, 0, ROW["max_lags"])
    t_ratio = (regression["persistence"] - 1) / regression["standard_error"]
    assert report["statistic"] == report["statistics"][0] == pytest.approx(t_ratio)
    assert report["pvalue"] == report["pvalues"][0] in np.arange(1, 11) / 10


def test_each_file_names_the_folders_it_needs():
    root = Path(__file__).parents[2] / "bootar" / "_kernels"
    if not root.exists():
        pytest.skip("needs the source")
    names = re.findall(r'include "_kernels/(.*)"', (root.parent / "_core.pyx").read_text())
    assert names
    texts = {name: (root / name).read_text() for name in names}
    top_level = r"^cdef (?:class |struct |enum |inline )?(?:[\w\[\]*]+ )?(\w+)(?:\(|:| =)"
    homes = {
        defined: Path(name).parts[0].removesuffix(".pxi")
        for name, text in texts.items()
        for defined in re.findall(top_level, text, re.MULTILINE)
    }
    for name, text in texts.items():
        code = re.sub(r'(?s:""".*?""")|"[^"\n]*"|#.*|\n    cdef [^=\n]*?\w+\(', "", text)
        used = {
            homes[word]
            for word in re.findall(r"(?<![.\w])([A-Z]\w+|\w+(?=\())", code)
            if word in homes
        }
        needs = re.search(r"^# Needs: (.*)", text, re.MULTILINE)
        declared = {
            Path(name).parts[0].removesuffix(".pxi"),
            *(needs[1].split(", ") if needs else []),
        }
        assert used <= declared, name
