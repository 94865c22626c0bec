"""Models are fitted to many series at once, and no caller can take their kernels out of bounds."""

import contextlib
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bootar
from bootar._kernels import loops
from bootar._procedures.autoregression.spec import SCHEMES, ModelSpec
from tests.support import ar_series, outlier_screen, plan_of

pytestmark = pytest.mark.kernel

VALUES = np.random.default_rng(0).standard_normal(60)
SPEC = ModelSpec(2, None, "c", "wild", "rademacher", 9, 0)


def poll():
    pass


def fits(*rows, spec=SPEC, reports=None, screened=None):
    """A row is a start, a length and the highest order."""
    plan = plan_of(
        *(
            {"starts": start, "length": length, "max_lags": order}
            for start, length, order in rows or [(0, 60, 2)]
        )
    )
    if reports is None:
        reports = np.zeros(len(plan), loops.fit_type(2))
    return loops.FittedModels(
        VALUES, plan, spec, outlier_screen(screened or len(plan)), reports, poll
    )


def simulation(shape=(1, 4), burn_ins=(0,), of=None, **options):
    spec, burn_ins = replace(SPEC, **options), np.array(burn_ins, np.int64)
    return loops.Simulation(of or fits(), np.zeros(shape), burn_ins, spec, 0, poll)


def estimate(method="ols", columns=4, out=(2, 1, 4, 9), start=0, stop=9):
    simulation().estimate(method, True, np.eye(4, columns), np.empty(out), start, stop, poll)


def remove_bias(estimates=(1, 4, 9), bias=(1, 4), stop=9):
    loops.correct_estimates(fits(), np.zeros(estimates), np.zeros(bias), True, 0, stop, poll)


def run_forward(estimates=(1, 4, 9), out=(1, 3, 9), stop=9, volatility="auto"):
    made = fits(spec=replace(SPEC, volatility=volatility))
    loops.run_forward(made, np.zeros(estimates), 0, np.empty(out), 0, stop, poll)


MISUSES = {
    "before the values": lambda: fits((-1, 60, 2)),
    "past the values": lambda: fits((1, 60, 2)),
    "vast length": lambda: fits((0, 2**62, 2)),
    "too short": lambda: fits((0, 6, 2)),
    "negative order": lambda: fits((0, 60, -1)),
    "order that wraps": lambda: fits((0, 60, 2**32 + 2)),
    "unnamed reports": lambda: fits(reports=np.zeros(1, "V96")),
    "narrow reports": lambda: fits(reports=np.zeros(1, loops.fit_type(1))),
    "few reports": lambda: fits(reports=np.zeros(0, loops.fit_type(2))),
    "few seasons": lambda: fits(
        (0, 60, 2), (0, 60, 2), spec=replace(SPEC, volatility="auto"), screened=1
    ),
    "MA(0)": lambda: fits((0, 60, 0), spec=replace(SPEC, model="ma1")),
    "another model": lambda: estimate("ma1"),
    "no design": lambda: estimate("fixed-design"),
    "narrow contrasts": lambda: estimate(columns=3),
    "few estimates": lambda: estimate(out=(2, 1, 3, 9)),
    "three parts": lambda: estimate(out=(3, 1, 4, 9)),
    "past the replicates": lambda: estimate(stop=10),
    "before the replicates": lambda: estimate(start=-1),
    "nowhere to observe": lambda: fits().observe(
        "ols", True, np.eye(4), np.empty((2, 0, 4, 1)), poll
    ),
    "no such series": lambda: fits().residuals(1, np.empty(58)),
    "few residuals": lambda: fits().residuals(0, np.empty(57)),
    "few roots": lambda: fits().move_roots(np.empty(0), np.zeros((1, 4))),
    "few coefficients": lambda: simulation(shape=(1, 3)),
    "few burn-ins": lambda: simulation(burn_ins=()),
    "negative burn-in": lambda: simulation(burn_ins=(-1,)),
    "long sample": lambda: simulation(sample_size=61),
    "short sample": lambda: simulation(sample_size=2),
    "shortened design": lambda: simulation(scheme="fixed-wild", sample_size=30),
    "blocks": lambda: simulation(scheme="block"),
    "short paths": lambda: simulation().write_paths(np.empty((9, 59)), 0, 0, 9, poll),
    "few paths": lambda: simulation().write_paths(np.empty((8, 60)), 0, 0, 9, poll),
    "narrow bias": lambda: remove_bias(bias=(1, 3)),
    "past the estimates": lambda: remove_bias(stop=10),
    "narrow estimates": lambda: run_forward(estimates=(1, 3, 9)),
    "no pool": lambda: run_forward(volatility=None),
    "few futures": lambda: run_forward(out=(1, 3, 8), stop=8),
}


@pytest.mark.parametrize("misuse", MISUSES)
def test_sizes_that_do_not_fit_are_refused(misuse):
    for sound in (estimate, remove_bias, run_forward):
        sound()
    with pytest.raises(ValueError, match="The kernel needs"):
        MISUSES[misuse]()


def test_a_kernel_is_made_whole_and_only_once():
    for kind in (loops.FittedModels, loops.Simulation):
        with pytest.raises(TypeError):
            kind.__new__(kind)
    made, before, after = fits(), np.empty(58), np.empty(58)
    made.residuals(0, before)
    made.__init__(VALUES[:9], plan_of({"length": 9}), SPEC, np.zeros(1, loops.fit_type(2)), poll)
    made.residuals(0, after)
    assert (before == after).all()


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(2, 52), st.integers(0, 2)), max_size=3),
    st.sampled_from(["ols", "yule-walker", "mean", "fixed-design"]),
    st.fixed_dictionaries(
        {
            "scheme": st.sampled_from(SCHEMES),
            "start": st.sampled_from(["observed", "residual"]),
            "sample_size": st.none() | st.integers(-1, 20),
        }
    ),
    st.sampled_from([0, 1, 200]),
)
def test_any_sizes_give_estimates_or_a_refusal(rows, method, options, burn_in):
    rows = [(0, 60, 2), *rows]
    out = np.full((2, len(rows), 4, 9), np.inf)
    with contextlib.suppress(ValueError):
        fitted = fits(*rows, spec=replace(SPEC, volatility="recent"))
        made = simulation((len(rows), 4), [burn_in] * len(rows), fitted, **options)
        made.estimate(method, True, np.eye(4), out, 0, 9, poll)
        assert not np.isinf(out).any()


@pytest.mark.parametrize(
    "options",
    [
        {"method": "studentized", "trend": "ct", "threshold": True},
        {"method": "basic", "sample_size": 60, "scheme": "residual"},
        {"method": "percentile", "scheme": "fixed-wild"},
        {"method": "asymptotic", "n_resamples": 1999},
        {"parameter": "mean"},
    ],
    ids=str,
)
def test_an_interval_in_a_block_equals_its_series_alone(rng, options):
    """Orders and lengths differ, some replicates fail, and some series are refused."""
    series = [ar_series(rng, 60 + 9 * i, *[0.9 / (i + 1)] * (i + 1)) for i in range(9)]
    series += [np.ones(70), 1e-290 * series[0], series[0][:40], np.r_[np.zeros(66), 1, 0, 2, 0]]
    frame, options = pd.DataFrame(map(pd.Series, series)).T, {"n_resamples": 39, "rng": 1} | options
    with warnings.catch_warnings(action="ignore"):
        table = frame.arboot.confidence_interval(**options)
        for x, row in zip(series, table.itertuples(), strict=True):
            try:
                alone = bootar.confidence_interval(pd.Series(x, name=row.Index), **options)
                expected = (alone.estimate, alone.low, alone.high, alone.order, None)
                found = (row.estimate, row.low, row.high, row.order, row.error)
            except bootar.InputError as error:
                expected, found = str(error), row.error
            assert found == expected
    assert table["order"].nunique() > 2


def test_thinned_residuals_do_not_overflow_32_bits(rng):
    x = rng.standard_normal(70_000)
    path = bootar.simulate(x, order=0, trend="n", sample_size=50_000, n_resamples=1, rng=0)[0]
    assert (path.abs() == np.abs(x[np.arange(50_000, dtype=np.int64) * 7 // 5])).all()
