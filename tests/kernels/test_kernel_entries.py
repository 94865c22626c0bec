"""No caller can make a kernel read or write out of bounds. `make sanitize` runs these too."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bootar._kernels import driver, loops
from bootar._procedures.testing import BLOCK_LENGTH, LENGTH, MAX_LAGS, PERIOD, SKIPPED_DATES, START
from bootar._procedures.unit_root.spec import SCHEMES
from tests.support import spec_of

pytestmark = pytest.mark.kernel

VALUES = np.random.default_rng(0).standard_normal(60).cumsum()
SPEC = spec_of("unit_root_test", n_resamples=9, rng=0, null_model="sieve")
PLAN = np.array([[60, 3, 1, 5, 0, 0]], np.int64)


def poll():
    pass


def run(spec=SPEC, plan=PLAN, rows=1, extra_columns=0, kept=None, stop=1):
    test = spec.kernel(VALUES, plan, poll)
    out = np.zeros((rows, 7 + 2 * test.n_statistics + test.n_details + extra_columns))
    driver.run_tests(test, 9, 0, out, kept, None, 0, stop)
    return test, out


@pytest.mark.parametrize(
    ("column", "value"),
    [
        *((LENGTH, value) for value in (-1, 1, 7, 61, 2**62)),
        *((START, value) for value in (-1, 1, 2**62)),
        *((MAX_LAGS, value) for value in (-1, 29, 2**40)),
        *((BLOCK_LENGTH, value) for value in (-1, 0, 60)),
        (PERIOD, 0),
        (PERIOD, 61),
        (SKIPPED_DATES, -1),
    ],
)
def test_a_plan_that_does_not_fit_is_refused(column, value):
    spec, plan = replace(SPEC, scheme="block"), PLAN.copy()
    assert 0 < run(spec, plan)[1][0, 1] <= 1
    plan[0, column] = value
    with pytest.raises(ValueError, match="The kernel needs"):
        run(spec, plan)


def imposed():
    return run()[0]


def candidates(points=(1, 6), stop=9):
    tests = driver.CandidateTests(SPEC.kernel(VALUES, PLAN, poll))
    tests.replicate(np.ones(points), np.empty((points[0], 9)), 0, stop)


def shared_piece():
    statistic = SPEC.statistic_kernel()
    for _ in range(2):
        loops.Bootstrap(VALUES, PLAN, poll, statistic, None)


MISUSES = {
    "narrow plan": lambda: run(plan=PLAN[:, :5].copy()),
    "no rows": lambda: run(rows=0),
    "narrow output": lambda: run(extra_columns=-1),
    "past the plan": lambda: run(rows=2, stop=2),
    "few kept": lambda: run(kept=np.empty((1, 1, 8))),
    "many kept": lambda: run(kept=np.empty((1, 2, 9))),
    "no null": lambda: run(replace(SPEC, n_resamples=0)),
    "vast sieve": lambda: run(replace(SPEC, sieve_lags=2**30)),
    "seven components": lambda: run(replace(SPEC, trends=("c",) * 7)),
    "shared piece": shared_piece,
    "bare test": lambda: driver.run_tests(
        driver.Test(VALUES, PLAN, poll), 0, 0, np.empty((1, 7)), None, None, 0, 1
    ),
    "early assistant": lambda: loops.Assistant(SPEC.kernel(VALUES, PLAN, poll), poll).replicate(
        np.empty((1, 9)), 0, 9
    ),
    "past the draws": lambda: loops.Assistant(imposed(), poll).replicate(np.empty((1, 9)), 0, 10),
    "narrow points": lambda: candidates(points=(1, 5)),
    "past the cells": lambda: candidates(stop=10),
    "more points than series": lambda: candidates(points=(2, 6), stop=18),
    "no draws": lambda: driver.tally_draws(np.empty(0), 0, "stationary", 0),
    "no level": lambda: driver.critical_value(VALUES, np.nan, False, False, poll),
}


@pytest.mark.parametrize("misuse", MISUSES)
def test_sizes_that_do_not_fit_are_refused(misuse):
    with pytest.raises(ValueError, match="The kernel needs"):
        MISUSES[misuse]()


@settings(max_examples=300)
@given(
    st.lists(st.integers(-2, 62), min_size=6, max_size=6),
    st.sampled_from(list(SCHEMES)),
    st.sampled_from([None, 0, 70]),
)
def test_any_plan_gives_a_p_value_or_a_refusal(row, scheme, sieve_lags):
    row[MAX_LAGS], row[START], row[PERIOD] = row[MAX_LAGS] // 4, row[START] // 8, row[PERIOD] // 8
    with contextlib.suppress(ValueError):
        spec = replace(SPEC, scheme=scheme, sieve_lags=sieve_lags)
        assert not run(spec, np.array([row], np.int64))[1][0, 1] > 1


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
