"""Each of the model's constants has a check that holds, and fails if it is badly wrong."""

from dataclasses import fields, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from benchmarks import families, trials
from benchmarks.studies.trial_series import rejected
from bootar._model import seasons
from bootar._model.fitted import STATIONARY, Kind
from bootar._model.priors import NULL_PRIORS, PRIORS, Priors
from bootar._procedures import modelled
from tests.model.support import fit, summarise

COUNT, N = 100, 120
ROWS = np.arange(N)


def normal(n=N, count=COUNT):
    return np.random.default_rng([22, n]).standard_normal((count, n))


def filtered(ma, ar, n=N):
    return lfilter(ma, ar, normal(n))


def seasonal_lag(coefficient):
    return [1, *[0] * 11, -coefficient]


WAVE = np.sin(ROWS * np.pi / 6)
RISING = np.linspace(1, 6, N)
# A row is a series.
SERIES = {
    "walk": lambda: normal().cumsum(1),
    "short walk": lambda: normal(40).cumsum(1),
    "long drift": lambda: (0.5 + normal(1000)).cumsum(1),
    "noise": normal,
    "noise about 20": lambda: 20 + 2 * normal(),
    "noise about 100": lambda: 100 + 3 * np.exp(0.7 * normal()),
    "AR(0.6)": lambda: filtered([1], [1, -0.6]),
    "AR(0.8)": lambda: filtered([1], [1, -0.8]),
    "AR(0.5) steps": lambda: filtered([1], [1, -0.5]).cumsum(1),
    "MA(-0.7) steps": lambda: filtered([1, -0.7], [1]).cumsum(1),
    "drift": lambda: (0.6 + normal()).cumsum(1),
    "slowing": lambda: ((ROWS < 60) + normal()).cumsum(1),
    "two roots": lambda: normal().cumsum(1).cumsum(1),
    "explosion": lambda: filtered([1], [1, -1.06]),
    "spike": lambda: normal().cumsum(1) + 8 * (ROWS == 50),
    "shock": lambda: normal().cumsum(1) + 30 * (ROWS >= 50) * 0.7 ** np.abs(ROWS - 50),
    "modest shift": lambda: normal() + 2.2 * (ROWS >= 30),
    "season": lambda: normal() + 1.2 * WAVE,
    "two cycles": lambda: normal(26) + 5 * WAVE[:26],
    "seasonal AR": lambda: filtered([1], seasonal_lag(0.5), 480) + 4 * np.tile(WAVE, 4),
    "seasonal walk": lambda: filtered([1], seasonal_lag(1)),
    "airline": lambda: filtered(seasonal_lag(0.6), seasonal_lag(1), 480).cumsum(1),
    "fixed season": lambda: normal() + 5 * WAVE,
    "volatility waves": lambda: (normal() * (1.15 + np.sin(ROWS / 10))).cumsum(1),
    "calm spell": lambda: (normal() * np.where(ROWS < 60, 1, 1e-4)).cumsum(1),
    "growth": lambda: np.exp((0.012 + 0.01 * normal() * np.sqrt(RISING[::-1] / 2)).cumsum(1)),
    "line from 1": lambda: 1 + 0.5 * ROWS + 0.3 * np.abs(normal()),
    "counts": lambda: 1.0 * (normal() > 1.6),
    "counts in spells": lambda: 1.0 * (filtered([1], [1, -0.9]) > 2),
    "sticky": lambda: (normal() * (normal(N + 1)[:, 1:] > 0.7)).cumsum(1),
    "staircase": lambda: 0.01 * normal() * (ROWS == 7) + np.abs(ROWS // 40 - 1.2),
}


@cache
def frame(name):
    return trials.monthly(SERIES[name]())


def share(name, having, at_least=0.0, at_most=1.0):
    """Of these series, the share whose summary has something."""

    def check(priors):
        return at_least <= np.mean(having(summarise(frame(name), priors=priors))) <= at_most

    return check


def share_of_fits(name, having, at_least):
    """The same for their whole models, of which a few will do."""

    def check(priors):
        models = (fit(frame(name)[column], priors=priors) for column in range(30))
        return np.mean([bool(having(model)) for model in models]) >= at_least

    return check


def best(*kinds):
    return lambda models: np.isin(models.best, kinds)


def noted(*codes):
    return lambda models: np.any([models.have(code) for code in codes], axis=0)


def surely(*kinds):
    return lambda models: models.probabilities[:, kinds].sum(axis=1) > 0.8


def logged(models):
    return models.log


def seasonal_root(models):
    return models.seasonal_lag > 0


def rejects(rows, at_least=0.0, at_most=1.0):
    def check(priors):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(modelled, "MODELLER", replace(modelled.MODELLER, priors=priors))
            rate = rejected(rows(), size=100, n_resamples=99, early_stop=6)
        return at_least <= rate <= at_most

    return check


def pattern_is_found(freq, n, pattern):
    def check(priors):
        dates = families.dates_of(n, freq)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(seasons, "PRIORS", priors)
            patch.setattr(seasons, "_seasons_on", seasons._seasons_on.__wrapped__)
            model = fit(
                pd.Series(pattern(dates) + normal(n, 1)[0], dates), priors=priors, memory=False
            )
        return np.std(model.noise(model.best())) < 1.3

    return check


OUTLIERS = noted("jump", "spike", "shock")

# The constant, a value that is badly wrong, and what that spoils.
CASES = [
    ("class_prices", (20, 20, 0, 0, 0, 10), share("noise", best(Kind.MEAN), 0.9)),
    ("class_prices", (0, 0, 0, 0, 20, 10), share("two roots", best(Kind.TWO_ROOTS), 0.75)),
    ("class_prices", (0, 0, 0, 0, 0, -10), share("walk", best(Kind.EXPLOSIVE), at_most=0.01)),
    ("lag_price", 0.1, share_of_fits("walk", lambda m: not len(m.best().ar), 0.7)),
    ("lag_price", 10, share_of_fits("AR(0.5) steps", lambda m: len(m.best().ar), 0.7)),
    ("moving_average_price", -2, share_of_fits("walk", lambda m: not m.best().theta, 0.7)),
    ("moving_average_price", 40, share("MA(-0.7) steps", noted("noise"), 0.7)),
    ("logarithm_price", -4, share("noise about 20", logged, at_most=0.15)),
    ("logarithm_price", 60, share("growth", logged, 0.8)),
    ("growth_discount", -20, share("growth", logged, 0.8)),
    ("growth_discount", 200, share("line from 1", logged, at_most=0.05)),
    ("largest_growth", 0.01, share("growth", logged, 0.8)),
    ("least_range", 10, share("growth", logged, 0.8)),
    ("least_range", 1, share("noise about 100", logged, at_most=0.15)),
    ("volatility_price", -10, share("walk", noted("volatility"), at_most=0.07)),
    ("volatility_price", 100, share("volatility waves", noted("volatility"), 0.95)),
    ("volatility_window", 1, share("volatility waves", noted("volatility"), 0.95)),
    ("volatility_floor", 0, share_of_fits("calm spell", lambda m: np.ptp(m.weights) < 10, 0.9)),
    ("volatility_floor", 100, share("volatility waves", noted("volatility"), 0.95)),
    ("date_price", -8, share("walk", OUTLIERS, at_most=0.07)),
    ("date_price", 100, share("spike", noted("spike"), 0.9)),
    ("decay_price", -6, share("spike", noted("spike"), 0.9)),
    ("decay_price", 200, share("shock", noted("shock"), 0.95)),
    (
        "decays",
        (0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.3, 1),
        share_of_fits("shock", lambda m: len(m.best().shaped("shock", "shift")) == 1, 0.8),
    ),
    ("kink_discount", 1e-6, share("walk", noted("drift"), at_most=0.07)),
    ("drift_change_discount", 10, share("walk", noted("drift"), at_most=0.07)),
    (
        "drift_change_discount",
        -15,
        share_of_fits("slowing", lambda m: m.best().shaped("kink"), 0.6),
    ),
    ("wave_price", -5, share("noise", noted("season"), at_most=0.06)),
    ("wave_price", 100, share("season", noted("season"), 0.9)),
    ("season_price", -1, share("noise", noted("season"), at_most=0.06)),
    ("season_price", 100, share("season", noted("season"), 0.9)),
    ("least_cycles", 4, share("two cycles", noted("season"), 0.9)),
    ("memory_price", -10, share_of_fits("fixed season", lambda m: not m.best().seasons[0].ar, 0.9)),
    ("memory_price", 300, share("seasonal walk", seasonal_root, 0.8)),
    ("seasonal_root_price", -30, share("fixed season", seasonal_root, at_most=0.03)),
    ("seasonal_root_price", 60, share("seasonal walk", seasonal_root, 0.8)),
    ("memory_ar", (1,) * 12, share("seasonal AR", seasonal_root, at_most=0.03)),
    ("memory_ma", (0,) * 12, share("airline", seasonal_root, 0.8)),
    ("sparse_share", 1, share("counts", noted("spike", "shock"), at_most=0)),
    ("sparse_price", 0, share("counts in spells", best(Kind.MEAN), 0.9)),
    ("least_moving", 1, share("sticky", OUTLIERS, at_most=0.1)),
    ("least_moving", 0, share("staircase", noted("jump"), 0.9)),
    ("clear_noise", 0.05, share("MA(-0.7) steps", noted("noise"), 0.7)),
    ("clear_drift", 60, share("drift", noted("drift"), 0.9)),
    ("clear_drift", -20, share("short walk", noted("drift"), at_most=0.07)),
    ("slope_spread", 1e6, share("drift", best(Kind.DRIFT), 0.8)),
    ("first_slope_spread", 1e8, share("two roots", best(Kind.TWO_ROOTS), 0.75)),
    ("term_spread", 1e20, share("spike", noted("spike"), 0.9)),
    (
        "slowest_return",
        0,
        share("walk", lambda m: m.probabilities[:, STATIONARY].sum(1) < 0.03, 0.3),
    ),
    ("slowest_return", 1000, share("AR(0.8)", best(Kind.MEAN), 0.75)),
    ("faintest_walk", 0.01, share("noise", surely(*STATIONARY), 0.9)),
    ("faintest_walk", 3, share("MA(-0.7) steps", noted("noise"), 0.7)),
    (
        "faintest_second_root",
        0,
        share("long drift", lambda m: m.probabilities[:, Kind.TWO_ROOTS] > 1e-6, at_most=0.1),
    ),
    ("break_margin", 0.45, share("modest shift", noted("jump"), 0.6)),
    ("mimic_margin", 30, rejects(SERIES["AR(0.6)"], at_least=0.8)),
    ("mimic_margin", -30, rejects(SERIES["MA(-0.7) steps"], at_most=0.12)),
    ("most_harmonics", 6, pattern_is_found("h", 1000, lambda dates: 20.0 * (dates.hour == 8))),
    (
        "most_yearly_harmonics",
        2,
        pattern_is_found(
            "W", 520, lambda dates: 6 * np.cos(dates.day_of_year * 2 * np.pi / 36.525)
        ),
    ),
]


@pytest.mark.parametrize(("name", "wrong", "check"), CASES, ids=[f"{c[0]}={c[1]}" for c in CASES])
def test_a_constant_matters(name, wrong, check):
    priors = NULL_PRIORS if name == "mimic_margin" else PRIORS
    assert check(priors)
    assert not check(replace(priors, **{name: wrong}))


def test_every_constant_has_a_case():
    assert {case[0] for case in CASES} == {field.name for field in fields(Priors)}
