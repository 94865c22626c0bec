"""The model on awkward series, and over a batch."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import sunspots

import bootar
from benchmarks import families
from benchmarks.trials import trial
from bootar._input.batch import Batch
from bootar._input.series import read_series
from bootar._model.fitted import Kind
from bootar._model.fitting import Modeller
from bootar._model.seasons import Offer
from tests.model.support import fit, summarise


@pytest.fixture
def frame():
    return families.sample("walk + cycle", 120, 40, 22, extras=True)


def test_threads_and_neighbours_change_nothing(frame):
    frame.iloc[:30, ::3] = np.nan
    together = summarise(frame, workers=3).scores
    alone = [summarise(frame[[name]]).scores[0] for name in frame]
    np.testing.assert_array_equal(together, alone)


@pytest.mark.parametrize("scale", [1e-300, 3.7, 1e300])
def test_the_scale_changes_nothing(frame, scale):
    frame /= frame.abs().max()
    plain, scaled = summarise(frame), summarise(frame * scale)
    np.testing.assert_array_equal(plain.findings, scaled.findings)
    np.testing.assert_allclose(plain.probabilities, scaled.probabilities, atol=1e-6)


def test_the_parts_sum_to_the_series(frame):
    for name in frame.columns[:8]:
        model = fit(frame[name])
        expected = np.log(frame[name]) if model.log else frame[name]
        np.testing.assert_allclose(model.values, expected, atol=1e-9)


def test_series_with_no_random_part():
    rows = np.arange(60.0)
    frame = pd.DataFrame({"constant": 3.0, "line": 2 * rows, "cycle": rows % 4, "jump": rows > 9})
    models = summarise(frame.astype(float), period=4, log=False)
    assert models.fitted.tolist() == [False, True, True, True]
    assert models.exact[1:].all()
    for name in "constant", "line", "cycle":
        with pytest.raises(bootar.DegenerateSeriesError):
            bootar.unit_root_test(frame[name])
    with pytest.raises(bootar.DegenerateSeriesError):
        bootar.unit_root_test(rows + frame["cycle"], period=4, seasonal=True)


@pytest.mark.parametrize("size", [30, 1e6, 1e11])
def test_a_typo_of_any_size_leaves_the_rest_alone(rng, size):
    x = families.persistent(rng, 300)
    clean, best = fit(x).best(), fit(x + size * (np.arange(300) == 100)).best()
    assert (best.kind, best.shaped("shock")[0].place) == (clean.kind, 100)
    assert best.deviation == pytest.approx(clean.deviation, rel=0.05)


@pytest.mark.parametrize("place", [0, 1, 118, 119])
@pytest.mark.parametrize("name", ["drift", "AR(1), 0.5"])
def test_a_typo_at_either_end_is_one_spike(rng, name, place):
    rows = trial(name, rng, 20, 120) + 1000 * (np.arange(120) == place)
    terms = [fit(x, log=False).best().shaped("shock", "shift") for x in rows]
    found = [[(term.place, term.decay) for term in each] == [(place, 0)] for each in terms]
    assert sum(found) >= 17


def test_a_long_series_keeps_all_its_spikes(rng):
    spikes = rng.choice(20_000, 300, replace=False)
    x = rng.normal(size=20_000).cumsum()
    x[spikes] += 15
    found = {term.place for term in fit(x, log=False).best().shaped("shock")}
    assert len(found ^ set(spikes.tolist())) <= 15


def test_three_shifts(rng):
    rows = np.arange(500)
    x = rng.normal(size=500) + 5 * (rows >= 120) - 8 * (rows >= 250) + 6 * (rows >= 380)
    best = fit(x).best()
    assert best.kind == Kind.MEAN
    assert [term.place for term in best.shaped("shift")] == pytest.approx([120, 250, 380], abs=1)


def test_a_logarithm_is_shifted_for_zeros_and_refused_for_negatives(rng):
    x = np.r_[0, np.exp(0.05 * np.arange(150) + 0.1 * rng.normal(size=150))]
    assert (fit(x).log, fit(x).log_shift) == (True, x[1:].min())
    assert fit(x - 1, log=True) is None


def test_a_long_fit_can_be_interrupted(rng):
    def poll():
        raise KeyboardInterrupt

    batch = Batch(read_series(rng.normal(size=500_000).cumsum()), False)
    with pytest.raises(KeyboardInterrupt):
        Modeller().fit(batch, Offer(batch, None), 0, poll)


def test_a_distant_lag_that_one_class_finds_is_offered_to_the_others():
    """The yearly sunspots are an AR(9), whose lags 3 to 8 gain almost nothing."""
    model = fit(sunspots.load_pandas().data["SUNACTIVITY"].to_numpy())
    assert len(model.fits[Kind.MEAN].ar) == len(model.fits[Kind.WALK].ar) + 1 == 9
    assert model.probabilities[Kind.MEAN] > 0.2
