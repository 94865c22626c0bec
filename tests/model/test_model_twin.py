"""The model's kernel, against its NumPy twin and statsmodels."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

from benchmarks import families
from benchmarks.trials import monthly, trial
from bootar._kernels import regarima
from bootar._model.fitted import Kind, Term
from bootar._model.fitting import Modeller
from bootar._model.priors import PRIORS
from tests.model.support import fit
from tests.twins import model as twin

pytestmark = pytest.mark.kernel

ROWS = np.arange(150)
PLAIN = [*families.WALKS, *families.STATIONARY]


def plain_series(rng, kind):
    return (families.WALKS | families.STATIONARY)[kind](rng, len(ROWS))


def marked_series(rng, kind):
    x = plain_series(rng, "arima")
    wave = 5 * np.sin(ROWS * np.pi / 6) + 2 * (-1) ** ROWS
    if kind == "breaks":
        return x + 30 * (ROWS > 40) + 3 * np.maximum(ROWS - 100, 0)
    if kind == "shocks":
        return x + 25 * np.isin(ROWS, [0, 60, 149]) - 30 * (ROWS >= 90) * 0.75 ** np.abs(ROWS - 90)
    if kind == "season with absent dates":
        return monthly(x + wave).drop(monthly(x).index[[7, 8, 70, 101]])
    if kind == "airline":
        steps = lfilter([1], [1, *[0] * 11, -1], rng.normal(size=len(ROWS)))
        return monthly(steps.cumsum() + wave)
    if kind == "explosion":
        return lfilter([1], [1, -1.05], rng.normal(size=len(ROWS)))
    return trial(kind, rng, 1, len(ROWS))[0]


@pytest.mark.parametrize("kind", [*PLAIN, "breaks", "explosion", "twice integrated"])
def test_each_classes_score(rng, kind):
    x = plain_series(rng, kind) if kind in PLAIN else marked_series(rng, kind)
    model = fit(x, log=False)
    exact = [class_fit for class_fit in model.fits.values() if not class_fit.shaped("shock")]
    assert len(exact) >= 2
    for class_fit in exact:
        expected = twin.regress(model, class_fit)
        assert class_fit.score == pytest.approx(expected.score, abs=1e-4)
        assert class_fit.deviation == pytest.approx(expected.deviation)
        np.testing.assert_allclose(model.noise(class_fit), expected.noise, rtol=1e-6, atol=1e-4)


@pytest.mark.parametrize(
    "kind", ["shocks", "season with absent dates", "airline", "falling volatility"]
)
def test_waves_and_shocks_are_least_squares(rng, kind):
    """Conjugate gradients stop within a fraction of a standard error."""
    model = fit(marked_series(rng, kind), log=False)
    best = model.best()
    assert {
        "shocks": len(best.shaped("shock")) >= 3,
        "season with absent dates": model.timeline.slots is not None and best.seasons,
        "airline": [season.ar for season in best.seasons] == [1],
        "falling volatility": model.weights is not None,
    }[kind]
    expected = twin.regress(model, best)
    assert np.linalg.norm(best.innovations - expected.innovations) < 0.5 * best.deviation
    assert best.deviation == pytest.approx(expected.deviation, rel=1e-3)


@pytest.mark.parametrize("kind", PLAIN)
def test_a_walks_likelihood_is_statsmodels(rng, kind):
    x = plain_series(rng, kind)
    no_terms = replace(PRIORS, date_price=1e3, volatility_price=1e3)
    walk = fit(x, log=False, priors=no_terms).fits[Kind.WALK]
    steps = np.diff(x) / np.abs(np.diff(x)).mean()
    peer = ARIMA(steps, order=(len(walk.ar), 0, 1), trend="n", concentrate_scale=True)
    deviance = -2 * peer.loglike(np.r_[walk.ar, walk.theta]) - len(steps) * np.log(2 * np.pi)
    assert walk.score - twin.noise_price(walk, len(x)) == pytest.approx(deviance, abs=1e-4)


@pytest.mark.parametrize("kind", PLAIN)
def test_the_autoregression_is_burgs(rng, kind):
    """The terms are fitted once more after it, which moves it a little."""
    model = fit(lfilter([1], [1, -1, 0.8], plain_series(rng, kind)))
    best = model.best()
    assert len(best.ar) >= 2
    np.testing.assert_allclose(best.ar, twin.autoregression(model, best), atol=0.02)


@pytest.mark.parametrize(
    "deviations", [1 + 4 * (ROWS < 50), 1.2 + np.sin(ROWS / 12)], ids=["step", "wave"]
)
def test_the_weights(rng, deviations):
    x = (deviations * rng.normal(size=150)).cumsum()
    options = {"log": False, "kinds": (Kind.DRIFT,)}
    priors = replace(PRIORS, lag_price=1e3, moving_average_price=1e3)
    steps = np.diff(x)
    expected = twin.local_weights(np.r_[0, steps - steps.mean()])
    np.testing.assert_allclose(fit(x, priors=priors, **options).weights, expected, rtol=1e-6)


@pytest.mark.parametrize("kind", ["breaks", "shocks", "scattered spikes", "t(3) steps"])
def test_no_term_added_or_dropped_would_do_better(rng, kind):
    """Within the little that the search's approximate determinants can miss."""
    model = fit(marked_series(rng, kind), log=False)
    best = model.best()
    taken = {term.place for term in best.terms}
    dropped = [
        [other for other in best.terms if other is not term]
        for term in best.shaped("shift", "kink", "shock")
    ]
    added = [
        [*best.terms, Term(shape, place, 0, 1, 0)]
        for place in np.argsort(-np.abs(best.innovations))[:8].tolist()
        for shape in ("shock", "shift")
        if place not in taken and place > 1
    ]
    least = min(twin.regress(model, best, terms).score for terms in dropped + added)
    assert least > twin.regress(model, best).score - 2


def kernel_call(rows=((0, -1),), slots=(), period=12.0, starts=(0,), lengths=(60,), chosen=(0,)):
    periods, harmonics = np.array([[period, 0, 0, 0]]), np.array([[6, 0, 0, 0]])
    seasons = regarima.Seasons(np.array(rows), np.array(slots, np.int64), periods, harmonics)
    out = np.zeros(len(starts), regarima.summary_type())
    model, values = Modeller().kernel(lambda: None), np.sin(np.arange(60.0) ** 2)
    regarima.fit_batch(
        model, values, *map(np.array, (starts, lengths)), seasons, np.array(chosen), out
    )
    return out


@pytest.mark.parametrize(
    "wrong",
    [
        {"starts": (1,)},
        {"starts": (-1,)},
        {"lengths": (1,)},
        {"chosen": (1,)},
        {"rows": ((1, -1),)},
        {"rows": ((0, 0),), "slots": range(59)},
        {"rows": ((0, 0),), "slots": range(60, 0, -1)},
        {"period": 1.5},
        {"period": np.nan},
    ],
    ids=str,
)
def test_sizes_that_do_not_fit_are_refused(wrong):
    assert kernel_call()["fitted"]
    with pytest.raises(ValueError, match="The kernel needs"):
        kernel_call(**wrong)


def test_slots_in_any_order_stay_within_their_tables(rng):
    slots = np.r_[0, rng.integers(-(10**12), 10**12, 58), 59]
    assert np.isfinite(kernel_call(rows=((0, 0),), slots=slots)["scores"][0, Kind.MEAN])


def test_any_length_period_and_scale_gives_finite_parts(rng):
    for length in range(2, 40):
        for period in {1, 2, max(length // 2 - 1, 1)} if length > 6 else [1]:
            x = rng.standard_cauchy(length).round(rng.integers(3)) * 10.0 ** rng.integers(-300, 300)
            model = fit(pd.Series(x), period)
            assert (model is None) == (x.min() == x.max())
            assert model is None or np.isfinite(model.noise(model.best())).all()
