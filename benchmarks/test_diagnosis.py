from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import adfuller, kpss, zivot_andrews

import bootar
from benchmarks import families, trials
from benchmarks.test_memory import extra_bytes
from bootar._kernels import BUILD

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


def test_a_frames_diagnosis_against_adfuller(race, record, request):
    """On the hospital frame of docs/evidence.md, if `--data` names its folder."""
    if not (folder := request.config.getoption("--data")):
        pytest.skip("needs --data")
    frame = pd.read_csv(Path(folder, "hospital.csv"), index_col=0, parse_dates=True)
    some = [frame[name] for name in frame.columns[::16]]
    ours, peer = race(partial(frame.arboot.diagnose, **ONE_THREAD), over(some, adfuller), 12)
    ours, peer = ours / frame.shape[1], peer / len(some)
    work, least = "`diagnose` of the hospital frame, a series", 6 if BUILD == "avx2" else 8
    record(work, peer / ours, "x as fast as `adfuller`", "at least", least, ours)


def half_hours(n):
    """Persistent noise under a daily and a weekly season, with a spike every 1,000 rows."""
    rng, dates = np.random.default_rng(0), families.dates_of(n, "30min")
    seasons = 5 * families.season(rng, dates, "day") + 3 * families.season(rng, dates, "week")
    spikes = 20 * (np.arange(n) % 1000 == 500)
    return pd.Series(trials.stationary(rng, 1, n, 0.9)[0] + seasons + spikes, dates)


def test_a_long_diagnosis_against_adfuller(race, record):
    series = half_hours(10_000)
    assert bootar.diagnose(series).seasons == ("day", "week")
    ours, peer = race(partial(bootar.diagnose, series, **ONE_THREAD), partial(adfuller, series), 6)
    work = "`diagnose` of 10,000 half-hours, with day and week"
    record(work, peer / ours, "x as fast as `adfuller`", "at least", 1, ours)


def test_the_model_is_linear_with_seasons(race, record):
    """100,000 half-hours also span enough years to be offered that season."""
    short, long = (partial(bootar.diagnose, half_hours(n), **ONE_THREAD) for n in (10**4, 10**5))
    ours, peer = race(long, short, 4)
    work = "`diagnose` of half-hours, ten times the length"
    record(work, ours / peer, "x the time", "at most", 13, ours)
    prepare = "from benchmarks.test_diagnosis import half_hours; bootar.diagnose(half_hours(700))"
    small, large = (
        extra_bytes(f"{prepare}; x = half_hours({n})", "bootar.diagnose(x)") for n in (10**4, 10**5)
    )
    record(work, large / small, "x the memory", "at most", 13)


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
