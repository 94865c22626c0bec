"""Forecasts and model intervals of many series, against a loop over them and a second thread."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from benchmarks.designs import autoregressions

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
