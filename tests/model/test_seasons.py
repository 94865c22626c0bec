"""Which seasons the dates offer, and which the model finds."""

import numpy as np
import pandas as pd
import pytest

import bootar
from benchmarks import families
from bootar._input.calendar import Calendar
from bootar._model.seasons import later_slots
from tests.model.support import fit, summarise
from tests.support import monte_carlo_margin

YEAR = 365.25
OPENING_HOURS = pd.DatetimeIndex(
    [
        day + pd.Timedelta(hours=h)
        for day in pd.bdate_range("2024", periods=30)
        for h in range(9, 17)
    ]
)


def names(model):
    return [season.name for season in model.best().seasons]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (pd.date_range("2000", periods=60, freq="MS"), {"year": 12}),
        (pd.date_range("2000", periods=60, freq="QE"), {"year": 4}),
        (pd.date_range("2000", periods=60, freq="SMS"), {"year": 24}),
        (pd.date_range("1950", periods=60, freq="YS"), {}),
        (pd.period_range("2000", periods=60, freq="M"), {"year": 12}),
        (pd.period_range("2000", periods=60, freq="W"), {"year": YEAR / 7}),
        (pd.Index([f"{2000 + q // 4}Q{q % 4 + 1}" for q in range(60)]), {"year": 4}),
        (pd.Index(2000 + np.arange(60) / 12), {"year": 12}),
        (pd.date_range("2000", periods=60, freq="W"), {"year": YEAR / 7}),
        (pd.date_range("2000", periods=60), {"week": 7, "year": YEAR}),
        (pd.bdate_range("2000", periods=60), {"week": 5, "year": YEAR * 5 / 7}),
        (pd.date_range("2000", periods=60, freq="h"), {"day": 24, "week": 168, "year": YEAR * 24}),
        (OPENING_HOURS, {"day": 8, "week": 40, "year": YEAR * 40 / 7}),
        (pd.timedelta_range(0, periods=60, freq="h"), {"day": 24}),
        (pd.RangeIndex(60), {}),
    ],
    ids=lambda value: str(value[1]) if isinstance(value, pd.Index) else "",
)
def test_the_seasons_on_offer(labels, expected):
    whole, gapped = Calendar.of(labels).timeline, Calendar.of(labels.delete([20, 21, 40])).timeline
    assert dict(whole.seasons) == dict(gapped.seasons) == pytest.approx(expected)
    assert whole.slots is None
    np.testing.assert_array_equal(gapped.slots, np.delete(np.arange(len(labels)), [20, 21, 40]))


def test_a_day_goes_by_the_local_clock(rng):
    hours = pd.date_range("2024-02-20", periods=1000, freq="h", tz="America/New_York")
    model = fit(pd.Series(10.0 * (hours.hour == 9) + rng.normal(size=1000), hours))
    assert names(model) == ["day"]
    assert model.best().deviation == pytest.approx(1, abs=0.1)


def test_each_window_goes_by_its_own_clock(rng):
    hours = pd.date_range("2024-02-01", periods=1500, freq="h", tz="America/New_York")
    series = pd.Series(10.0 * (hours.hour == 9) + rng.normal(size=1500), hours)
    options = {"seasonal": True, "method": "asymptotic"}
    last = series.arboot.rolling(750, step=750).unit_root_test(**options).iloc[-1]
    assert last["statistic"] == series[750:].arboot.unit_root_test(**options).statistic


def test_an_absent_date_does_not_shift_the_week(rng):
    days = pd.date_range("2020", periods=400)
    series = pd.Series(10.0 * (days.day_of_week > 4) + rng.normal(size=400), days).drop(days[200])
    assert names(fit(series)) == ["week"]
    assert series.arboot.unit_root_test(seasonal=True, rng=0).statistic < -10


@pytest.mark.parametrize(
    ("period", "expected"),
    [
        (None, ["day", "week"]),
        ((168, 24), [24, 168]),
        (["1D", "7D"], ["1D", "7D"]),
        (pd.Timedelta(days=7), ["7 days 00:00:00"]),
        (1, []),
    ],
)
def test_the_forms_of_period(rng, period, expected):
    hours = pd.date_range("2020", periods=1000, freq="h")
    pattern = 4 * np.sin(hours.hour * np.pi / 12) + 5 * (hours.day_of_week > 4)
    assert names(fit(pd.Series(pattern + rng.normal(size=1000), hours), period)) == expected


def test_a_fractional_period(rng):
    x = 8 * np.sin(2 * np.pi * np.arange(2000) / 52.18) + rng.normal(size=2000)
    assert fit(x, 52.18).best().deviation == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize(
    ("period", "words"),
    [
        (1.5, "period must be"),
        (True, "period must be"),
        ("12", "period must be"),
        ("often", "period must be"),
        (np.nan, "period must be"),
        ((), "one to 4"),
        ((2, 3, 5, 7, 11), "one to 4"),
        ("7D", "no regular dates"),
        ((4, 60), "at least 121"),
    ],
)
def test_periods_that_cannot_be_used(walk, period, words):
    with pytest.raises(bootar.InputError, match=words):
        bootar.unit_root_test(walk, period=period)


def test_later_dates_keep_their_slots():
    days = pd.bdate_range("2024", periods=80)
    labels = days[:60].delete(10)
    slots = later_slots(labels, Calendar.of(labels).timeline, days[[60, 61, 70]])
    assert slots.tolist() == [60, 61, 70]


@pytest.mark.parametrize(("n", "freq"), [(100, "MS"), (800, "D"), (400, "h")])
def test_few_series_without_a_season_are_given_one(n, freq):
    kinds = families.WALKS | families.STATIONARY
    frame = pd.concat(
        [families.sample(k, n, 25, 22, freq) for k in kinds], axis=1, ignore_index=True
    )
    assert (summarise(frame).seasons > 0).mean() <= 0.05 + monte_carlo_margin(0.05, 150)


def test_dropping_dates_seldom_changes_the_seasons(rng):
    frame = families.sample("walk + noise", 240, 200, 22, extras=True)
    whole = summarise(frame).seasons
    gapped = summarise(frame.mask(rng.random(frame.shape) < 0.03)).seasons
    assert (whole != gapped).mean() <= 0.05 + monte_carlo_margin(0.05, 200)


def test_a_duration_shorter_than_a_step_is_not_rounded_to_nothing(rng):
    quarters = pd.Series(rng.standard_normal(80), pd.date_range("2000", periods=80, freq="QS"))
    with pytest.raises(bootar.InputError, match=r"has 0\.0767 observations in period='7D'"):
        bootar.diagnose(quarters, period="7D")
