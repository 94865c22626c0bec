"""The matched null's level and power, its notes, and the options that come with it."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import nile
from statsmodels.tsa.adfvalues import mackinnonp

import bootar
from benchmarks import families
from benchmarks.designs import autoregressions
from benchmarks.studies.trial_series import ADJUSTED, ORDERS, dated, grid, holding, rejected
from benchmarks.trials import WALKS, late_drift, monthly, trial
from bootar._procedures.modelled import MODELLER
from bootar._procedures.unit_root.mackinnon import SURFACES
from tests.model.support import fit
from tests.support import monte_carlo_margin
from tests.twins.matched import seasons

QUICK = {"n_resamples": 199, "early_stop": 10, "size": 100}


def codes(result):
    return [note.code for note in result.notes]


@pytest.fixture
def crash():
    steps = 1 + np.random.default_rng(0).normal(size=200)
    steps[180] -= 100
    return monthly(steps.cumsum())


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("name", list(WALKS)[8:])
def test_size(rng, name, trend):
    level = 0.11 if name == "MA(-0.8) steps" else 0.05
    rate = rejected(trial(name, rng, 500, 100), trend=trend, **QUICK)
    assert rate <= level + monte_carlo_margin(level, 500)


@pytest.mark.parametrize(
    ("name", "power"),
    [("AR(1), 0.5", 0.91), ("differenced white noise", 0.98), *((name, 0.88) for name in ADJUSTED)],
)
def test_power(rng, name, power):
    rate = rejected(trial(name, rng, 500, 100), **ADJUSTED.get(name, {}), **QUICK)
    assert rate >= power - monte_carlo_margin(power, 500)


def test_changes_of_drift_do_not_hide_an_explosion(rng):
    """A null that traced it with them would find about a fifth."""
    options = {"alternative": "explosive", **QUICK}
    assert rejected(autoregressions(rng, 500, 100, 1.03), **options) >= 0.45
    assert rejected(late_drift(rng, 500, 100), **options) <= 0.25


def test_a_drift_is_not_explosive(rng):
    rate = rejected(trial("drift", rng, 1000, 100), alternative="explosive", **QUICK)
    assert rate == pytest.approx(0.05, abs=monte_carlo_margin(0.05, 1000))


def test_a_drift_that_slows_is_not_stationary(rng):
    rows = trial("a weak drift that stops early", rng, 200, 100, size=1, place=0.5)
    assert rejected(rows, **QUICK) <= 0.05 + monte_carlo_margin(0.05, 200)
    assert rejected(rows, null_model="sieve", **QUICK) > 0.4


@pytest.mark.parametrize("name", ["drift", "one spike", "walk under noise", "level shift"])
def test_the_grid_holds_one_and_agrees_with_the_test(rng, name):
    rows = trial(name, rng, 75, 150)
    intervals, tests = grid(rows), dated("unit_root_test", rows, n_resamples=199)
    assert holding(intervals, 1) >= 0.9 - monte_carlo_margin(0.9, 75)
    assert ((intervals["high"] < 1) == (tests["pvalue"] <= 0.05)).all()
    assert (intervals["notes"] == tests["notes"]).all()


@pytest.mark.parametrize("name", ORDERS)
def test_integration_order(rng, name):
    assert (
        np.mean(dated("integration_order", trial(name, rng, 300, 100), **QUICK) == ORDERS[name])
        > 0.9
    )


def test_series_that_were_called_twice_integrated(rng):
    orders = dated("integration_order", trial("white noise", rng, 300, 50), size=300)
    assert (orders < 2).all()
    assert np.mean(orders == 0) >= 0.95 - monte_carlo_margin(0.95, 300)
    assert bootar.integration_order(nile.load().data["volume"], rng=0) < 2
    rows = trial("sparse counts", rng, 200, 51, size=0.15)
    assert (dated("integration_order", rows[rows.sum(axis=1) > 2], **QUICK) < 2).all()


@pytest.mark.parametrize(
    "options", [{"lags": 2, "criterion": "aic"}, {"trend": "n"}, {"max_lags": 0}, {"period": 12}]
)
def test_integration_order_takes_the_tests_options(rng, options):
    assert bootar.integration_order(rng.standard_normal(200), rng=0, **options) == 0


def test_a_jump_does_not_let_explosive_candidates_into_the_grid(rng):
    """The jump hides the steps' correlation, so the statistic has fewer lags than the steps."""
    rows = trial("AR(0.5) steps", rng, 10, 250) + 300 * (np.arange(250) >= 125)
    assert (grid(rows)["high"] < 1.1).all()


@pytest.mark.parametrize("seed", [3, 8])
def test_a_crash_at_the_last_date_leaves_the_grid_its_replicates(seed):
    y = 100 + (0.2 + 0.1 * np.random.default_rng(seed).normal(size=120)).cumsum()
    y[-1] -= 15
    interval = bootar.confidence_interval(y, n_resamples=199, rng=0)
    assert interval.n_failed == 0
    assert interval.low <= 1 <= interval.high < 1.1
    assert "jump" in codes(interval)


def test_a_crash_is_noted_with_its_date(crash):
    result, interval = crash.arboot.unit_root_test(rng=0), crash.arboot.confidence_interval(rng=0)
    assert not result.reject()
    assert interval.low <= 1 <= interval.high
    assert result.notes == interval.notes
    assert codes(result) == ["drift", "jump"]
    assert result.notes[1].dates == (crash.index[180],)
    assert "jump of -100 at 1915-01-01" in " ".join(str(result).split())
    for drawn in result, interval:
        assert "drift; jump (1915-01-01)" in drawn.plot().get_xlabel()
    assert codes(crash.arboot.unit_root_test(trend="ct", rng=0)) == ["jump"]
    assert codes(crash.arboot.unit_root_test(method="asymptotic")) == []
    sieve = crash.arboot.unit_root_test(null_model="sieve", rng=0)
    assert sieve.reject()
    assert 'null_model="matched"' in sieve.notes[1].message


def test_a_notes_dates_allow_for_missing_values(rng):
    series = monthly(trial("one spike", rng, 1, 100)[0])
    series.iloc[[0, 1, 20]] = np.nan
    notes = {n.code: n for n in series.arboot.unit_root_test(missing="drop", rng=0).notes}
    assert notes["spike"].dates == (series.index[50],)


@pytest.mark.parametrize(
    ("name", "pattern", "low", "high"),
    [
        ("Gaussian", ".", 0, 0.08),
        *((name, "jump|spike|shock", 0, 0.07) for name in ("GARCH steps", "falling volatility")),
        ("sticky rate", "jump|spike|shock", 0, 0.07),
        ("sparse counts", "spike|shock", 0, 0),
        ("white noise", "season", 0, 0.025),
        ("walk under noise", "noise", 0.85, 1),
        ("level shift", "jump", 0.97, 1),
        ("a zero for a price", "spike", 0.99, 1),
        ("December peak", "season", 0.99, 1),
        ("rising volatility", "volatility", 0.9, 1),
    ],
)
def test_notes_are_believable(rng, name, pattern, low, high):
    notes = dated("unit_root_test", trial(name, rng, 2000, 100), size=2000, n_resamples=1)["notes"]
    assert low <= notes.str.contains(pattern).mean() <= high


def test_a_plain_walk_gets_the_sieve(in_double):
    x = np.random.default_rng(0).standard_normal(100).cumsum()
    matched, sieve = (
        in_double(bootar.unit_root_test, x, null_model=m, rng=0) for m in (None, "sieve")
    )
    assert (matched.options["null_model"], matched.notes) == ("matched", ())
    np.testing.assert_allclose(matched.null_distribution, sieve.null_distribution, atol=1e-10)


@pytest.mark.parametrize(
    "options",
    [{"scheme": "residual"}, {"residuals": "unrestricted"}, {"sieve_lags": 1}, {"trend": "n"}],
)
def test_options_of_the_sieve_choose_it(crash, options):
    assert crash.arboot.unit_root_test(rng=0, **options).options["null_model"] == "sieve"
    with pytest.raises(bootar.InputError, match='null_model="matched" does not apply'):
        crash.arboot.unit_root_test(null_model="matched", **options)


@pytest.mark.parametrize("method", ["bootstrap", "asymptotic"])
def test_seasonal_tests_the_series_less_its_season(rng, method):
    series = monthly(trial("AR(1), 0.5, with the season", rng, 1, 125)[0])
    model = fit(series, modeller=MODELLER)
    adjusted = series - seasons(model, model.best())
    result = series.arboot.unit_root_test(seasonal=True, method=method, rng=0)
    assert result.statistic == pytest.approx(adjusted.arboot.unit_root_test().statistic)
    assert "season" in codes(result)
    assert result.options["period"] == 12
    assert "season" not in codes(series.arboot.unit_root_test(period=1, rng=0))


def test_removal_keeps_the_spikes_row(rng):
    x = trial("AR(1), 0.5, with a spike", rng, 1, 100)[0]
    result = bootar.unit_root_test(x, outliers="remove", lags=1, rng=0)
    model = fit(x, modeller=MODELLER)
    x -= model.shocks(model.best())
    assert abs(x[50] - 0.4 * (x[49] + x[51])) < 1
    assert result.statistic == pytest.approx(bootar.unit_root_test(x, lags=1).statistic)
    assert (result.nobs, result.notes[0].dates) == (98, (50,))


def test_threads_take_the_season_out_alike(rng):
    x, options = trial("season", rng, 1, 200)[0], {"seasonal": True, "period": 12, "rng": 0}
    one, three = (bootar.unit_root_test(x, workers=w, **options) for w in (1, 3))
    np.testing.assert_array_equal(one.null_distribution, three.null_distribution)


def test_only_a_series_without_dates_is_put_out_of_step(rng):
    series = monthly(trial("AR(1), 0.5, with the season", rng, 1, 100)[0])
    series.iloc[50] = np.nan
    assert series.arboot.unit_root_test(seasonal=True, missing="drop", rng=0).statistic < -3.5
    series.index = [f"row {row}" for row in range(100)]
    with pytest.warns(bootar.BootarWarning, match="out of step"):
        series.arboot.unit_root_test(seasonal=True, period=12, missing="drop")


@pytest.mark.parametrize("kind", families.WALKS)
@pytest.mark.parametrize(("n", "extras", "level"), [(300, False, 0.07), (240, True, 0.1)])
def test_size_on_the_families(kind, n, extras, level):
    level = 0.1 if kind == "walk + cycle" else level
    rows = families.sample(kind, n, 400, 22, extras=extras).to_numpy().T
    assert rejected(rows, **QUICK) <= level + monte_carlo_margin(level, 400)


def test_power_with_extras_taken_out():
    rows = families.sample("persistent + noise", 240, 400, 22, extras=True).to_numpy().T
    rate = rejected(rows, seasonal=True, outliers="remove", **QUICK)
    assert rate >= 0.85 - monte_carlo_margin(0.85, 400)


def test_a_crash_that_fades(rng):
    tests = dated("unit_root_test", trial("a crash that fades", rng, 500, 250), **QUICK)
    assert (tests["pvalue"] <= 0.05).mean() <= 0.05 + monte_carlo_margin(0.05, 500)
    assert tests["notes"].str.contains("shock").all()


def test_a_long_period(rng):
    rows = np.arange(16_000)
    x = 5 * (rows % 288 < 100) + rng.normal(size=len(rows))
    result = bootar.unit_root_test(x, period=288, seasonal=True, n_resamples=19, rng=0)
    assert (result.pvalue, result.options["period"]) == (0.05, 288)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seasonal": True}, "Give period="),
        ({"seasonal": True, "period": 1}, "nothing to take out"),
        ({"seasonal": True, "period": 4, "trend": "n"}, "needs a mean"),
        ({"seasonal": "yes"}, "True or False"),
        ({"period": 60}, "at least 121"),
        ({"period": 0}, "period must be"),
        ({"period": 4, "method": "asymptotic"}, "does not apply"),
        ({"null_model": "sieve", "method": "asymptotic"}, "does not apply"),
        ({"null_model": "other"}, "must be one of"),
        ({"outliers": "drop"}, "must be one of"),
    ],
)
def test_options_that_cannot_apply(walk, options, words):
    with pytest.raises(bootar.InputError, match=words):
        bootar.unit_root_test(walk, **options)


def test_only_the_grid_has_a_null_model(walk):
    with pytest.raises(bootar.InputError, match="no null model"):
        bootar.confidence_interval(walk, method="percentile", null_model="sieve")


@pytest.mark.parametrize("trend", SURFACES)
def test_asymptotic_pvalues_are_positive_and_never_rise_with_the_evidence(trend):
    statistics = np.linspace(-90, 90, 1801)
    below, above, both = (
        SURFACES[trend].pvalues(statistics, side)
        for side in ("stationary", "explosive", "two-sided")
    )
    assert min(below.min(), above.min(), both.min()) > 0
    assert np.diff(below).min() >= 0 >= np.diff(above).max()
    inside = np.linspace(-16, 0.69, 20)
    expected = [mackinnonp(t, trend) for t in inside]
    np.testing.assert_allclose(SURFACES[trend].pvalues(inside, "stationary"), expected, rtol=1e-9)


def test_a_bound_is_printed_as_one(rng, walk):
    noise = bootar.unit_root_test(rng.standard_normal(5000), method="asymptotic", lags=0)
    growth = 1.05 ** np.arange(120) + walk
    boom = bootar.unit_root_test(growth, method="asymptotic", trend="ct", alternative="explosive")
    assert "< 2.0e-30" in str(noise)
    assert "< 0.0030" in str(boom)
    assert "p < 0.00" in boom.plot().get_legend().get_texts()[-1].get_text()
    assert "<" not in str(bootar.unit_root_test(pd.Series(growth), method="asymptotic"))
