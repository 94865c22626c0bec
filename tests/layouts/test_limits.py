import sys

import numpy as np
import pandas as pd
import pytest

import bootar


def test_too_many_windows_are_refused_before_they_are_cut():
    frame = pd.DataFrame(np.zeros((260_020, 100), np.int8))
    with pytest.raises(bootar.InputError, match="The windows would fill 26,000,100 rows"):
        frame.arboot.rolling(20).unit_root_test()


def test_too_many_forecasts_are_refused_before_they_are_made(walk):
    refusal = pytest.raises(bootar.InputError, match="The forecasts would fill")
    with refusal:
        bootar.forecast(walk, 80_000_000, n_resamples=1)
    with refusal:
        bootar.rolling(walk, 21).forecast(800_000, n_resamples=39)


@pytest.mark.parametrize("progress", [True, None])
def test_with_no_error_stream_there_is_no_bar(walk, monkeypatch, progress):
    expected = bootar.unit_root_test(walk, rng=0).pvalue
    monkeypatch.setattr(sys, "stderr", None)
    assert bootar.unit_root_test(walk, rng=0, progress=progress).pvalue == expected
