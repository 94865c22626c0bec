"""Forecasts and model intervals of many series, against a loop, a second thread and a peer."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from statsforecast.models import AutoETS

from benchmarks.designs import autoregressions
from benchmarks.families import WALKS, sample

pytestmark = pytest.mark.filterwarnings("ignore::bootar.BootarWarning")

FRAME = pd.DataFrame(autoregressions(np.random.default_rng(0), 300, 100, 0.6).T)
CALLS = {
    "forecast": lambda data, **o: data.arboot.forecast(12, rng=0, **o),
    "studentized interval": lambda data, **o: data.arboot.confidence_interval(
        method="studentized", rng=0, **o
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_frame_against_a_loop(race, record, name):
    call = partial(CALLS[name], workers=1)
    ours, peer = race(lambda: call(FRAME), lambda: [call(x) for _, x in FRAME.items()], 5)
    record(f"{name}, 300 series of 100", peer / ours, "x as fast as one at a time", seconds=ours)


@pytest.mark.parametrize("name", CALLS)
def test_a_frame_on_two_threads(speed_up, record, name):
    ratio, two = speed_up(*(partial(CALLS[name], FRAME, workers=workers) for workers in (2, 1)), 9)
    work = f"two threads, {name}, 300 series of 100"
    record(work, ratio, "x as fast as one", "at least", 1.7, two)


@pytest.mark.parametrize("n", [60, 240])
def test_a_monthly_forecast_against_auto_ets(race_over, record, n):
    """Each finds the season and gives 95% intervals. Half of the series are positive."""
    auto_ets = AutoETS(season_length=12)
    series = [x for kind in WALKS for _, x in sample(kind, n, 2, 0, "MS", True).items()]
    series[::2] = [x - x.min() + np.ptp(x) for x in series[::2]]
    ours, peer = race_over(
        series,
        lambda x: x.arboot.forecast(12, rng=0, workers=1).to_frame(),
        lambda x: auto_ets.forecast(x.to_numpy(), 12, level=[95]),
        rounds=3,
    )
    work, unit = f"`forecast`, 12 steps, {n} months", "x as fast as statsforecast's `AutoETS`"
    record(work, peer / ours, unit, "at least", 8, ours)
