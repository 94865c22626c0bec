from functools import partial

import numpy as np
import pytest
from statsmodels.tsa.stattools import adfuller, kpss, zivot_andrews

import bootar
from benchmarks import trials
from benchmarks.test_memory import extra_bytes

pytestmark = pytest.mark.filterwarnings(
    "ignore:adfuller", "ignore:kpss", "ignore:The test statistic is outside"
)

ONE_THREAD = {"rng": 0, "workers": 1, "progress": False}


@pytest.fixture(scope="module")
def mix():
    """One of each trial series, of 250 months."""
    rng = np.random.default_rng(0)
    return [trials.monthly(trials.trial(name, rng, 1, 250)[0]) for name in trials.TRIALS]


def over(mix, *calls):
    return lambda: [call(series) for series in mix for call in calls]


@pytest.mark.parametrize(("breaks", "regression"), [("level", "c"), ("trend", "t"), ("both", "ct")])
def test_the_break_test_against_statsmodels(race, record, mix, breaks, regression):
    ours, peer = race(
        over(mix, partial(bootar.unit_root_test, breaks=breaks, **ONE_THREAD)),
        over(mix, partial(zivot_andrews, regression=regression)),
        rounds=8,
        peer_every=2,
    )
    work, unit = f'`breaks="{breaks}"`, n = 250', "x as fast as `zivot_andrews`"
    record(work, peer / ours, unit, "at least", 3, ours / len(mix))


def test_the_stationarity_test_against_the_default_test(race_over, record, mix):
    tests = (
        partial(test, **ONE_THREAD) for test in (bootar.stationarity_test, bootar.unit_root_test)
    )
    ours, peer = race_over(mix, *tests, rounds=30, repeats=1)
    work, unit = "`stationarity_test`, n = 250", "x as fast as the default test"
    record(work, peer / ours, unit, "at least", 1, ours)


def test_the_diagnosis_against_the_usual_three_calls(race, record, mix):
    ours, peer = race(
        over(mix, partial(bootar.diagnose, **ONE_THREAD)), over(mix, adfuller, adfuller, kpss), 8
    )
    unit = "x as fast as two `adfuller` calls and a `kpss`"
    record("`diagnose`, n = 250", peer / ours, unit, "at least", 1, ours / len(mix))


@pytest.mark.parametrize(
    "call",
    [
        "stationarity_test(x, {})",
        "seasonal_unit_root_test(x, period=12, max_lags=4, {})",
        'unit_root_test(x, breaks="both", max_lags=4, {})',
        "diagnose(x, {})",
    ],
)
def test_memory_is_linear(record, call):
    # Past some length a test takes a second set of scratch; few replicates keep both lengths alike.
    run = "bootar." + call.format(f"n_resamples={19 if 'diagnose' in call else 8}, workers=1")
    short, long = (
        extra_bytes(f"x = walks(500); {run}; x = walks({n})", run) for n in (10**5, 10**6)
    )
    work = f"memory, `{call.partition('(')[0]}`{' with `breaks`' * ('breaks' in call)}"
    record(f"{work}, n = 1,000,000", long / 8e6, "copies of the input")
    record(f"{work}, ten times the length", long / short, "x", "at most", 13)
