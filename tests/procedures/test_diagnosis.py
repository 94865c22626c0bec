"""The diagnosis' verdicts, advice and words."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from statsmodels.datasets import co2, nile

import bootar
from benchmarks import families, trials
from benchmarks.studies.diagnosis import change_of_drift, seasonal_walk
from benchmarks.studies.verdicts import KINDS, ROOTED, STATIONARY, diagnosed, explained
from bootar import DegenerateSeriesError, InputError
from bootar._procedures.diagnosis.evidence import SecondOpinion
from tests.support import ar_series, monte_carlo_margin

ADVICE = ("log", "seasonal_differences", "remove_season", "differences", "detrend")


def diagnose(series, **options):
    return bootar.diagnose(series, **{"n_resamples": 199, "rng": 0} | options)


def advice(found):
    return {name: value for name in ADVICE if (value := getattr(found, name))}


def said(found):
    return " ".join(str(found).split())


def verdicts(rows, **options):
    return diagnosed(trials.monthly(rows), **options)["verdict"]


def daily(values):
    return pd.Series(values, pd.date_range("2015-01-01", periods=len(values)))


def half_hourly(rng, weeks=6):
    dates = pd.date_range("2024-01-01", periods=336 * weeks, freq="30min")
    pattern = 3000 * np.sin(2 * np.pi * dates.hour / 24) - 2000 * (dates.day_of_week > 4)
    return pd.Series(30_000 + pattern + 200 * ar_series(rng, len(dates), 0.95), dates)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_recognised(rng, kind):
    make, verdict, _ = KINDS[kind]
    assert (verdicts(make(rng, 200, 250)) == verdict).mean() > 0.85 - monte_carlo_margin(0.85, 200)


@pytest.mark.parametrize(("n", "right", "wrong"), [(300, 0.7, 0.09), (1000, 0.93, 0.03)])
@pytest.mark.parametrize("family", ["walk + cycle", "persistent + noise"])
def test_the_hardest_families(family, n, right, wrong):
    found = diagnosed(families.sample(family, n, 150, seed=7))["verdict"]
    wanders = family in families.WALKS
    truth, opposites = ("unit root", STATIONARY) if wanders else ("stationary", ROOTED)
    assert (found == truth).mean() > right - monte_carlo_margin(right, 150)
    assert found.isin(opposites).mean() < wrong + monte_carlo_margin(wrong, 150)


@pytest.mark.parametrize(("level", "doubt"), [(0.01, 0.04), (0.05, 0.2), (0.3, 0.5)])
def test_the_verdict_follows_the_probability(rng, level, doubt):
    found = diagnosed(trials.monthly(trials.stationary(rng, 300, 60, 0.7)), level=level)
    probability, verdict = found["probability_stationary"], found["verdict"]
    assert (verdict.isin(STATIONARY) == (probability > 1 - doubt)).all()
    assert (verdict.isin(ROOTED) == (probability <= doubt)).all()
    assert verdict.isin(STATIONARY).any() and verdict.isin(ROOTED).any()
    assert not found["detrend"][verdict == "inconclusive"].any()


@pytest.mark.parametrize(("kind", "n"), [("MA(-0.5) steps", 50), ("walk under noise", 100)])
def test_noisy_walks_are_seldom_called_stationary(rng, kind, n):
    rate = verdicts(trials.trial(kind, rng, 200, n)).isin(STATIONARY).mean()
    assert rate < 0.1 + monte_carlo_margin(0.1, 200)


def test_a_change_of_drift_is_not_explosive(rng):
    assert (verdicts(change_of_drift(rng, 30, 250)) == "unit root").mean() > 0.7


def test_short_series_are_often_inconclusive_and_seldom_wrong(rng):
    shares = verdicts(trials.stationary(rng, 300, 30, 0.6)).value_counts(normalize=True)
    assert shares["inconclusive"] > 0.4
    assert shares.get("unit root", 0) < 0.25


def test_the_nile_has_a_break():
    flow = nile.load_pandas().data["volume"].set_axis(range(1871, 1971))
    found = diagnose(flow)
    assert (found.verdict, found.break_date) == ("stationary with a break", 1898)
    assert advice(found) == {"detrend": True}
    expected = flow - flow.groupby(flow.index > 1898).transform("mean")
    pd.testing.assert_series_equal(found.transformed, expected, atol=5)
    assert found.break_dates == (1898,)
    assert "after 1898 its level moves from about 1,09" in said(found)


def test_air_passengers_want_logarithms_and_are_seasonal():
    found = diagnose(trials.monthly(pytest.importorskip("pmdarima.datasets").load_airpassengers()))
    assert (found.period, advice(found)) == (12, {"log": 1, "remove_season": 1, "differences": 1})
    assert "season" in [note.code for note in found.notes]
    assert explained(found.transformed, found.transformed.index.month) < 0.06


def test_real_gdp_has_a_unit_root_with_drift_in_logarithms(macro):
    levels, logs = diagnose(macro["realgdp"]), diagnose(np.log(macro["realgdp"]))
    assert (advice(levels), advice(logs)) == ({"log": 1, "differences": 1}, {"differences": 1})
    for found in levels, logs:
        assert "a unit root with drift" in said(found)
        assert (found.verdict, found.break_date, found.notes[0].code) == (
            "unit root",
            None,
            "drift",
        )
        pd.testing.assert_series_equal(found.transformed, np.log(macro["realgdp"]).diff()[1:])
    assert "% a quarter" in said(levels)


def test_a_wandering_season_is_differenced(rng):
    walks = trials.monthly(seasonal_walk(rng, 100, 240, 12))
    table = diagnosed(walks)
    assert table["seasonal_differences"].mean() > 0.9
    x = walks[table["seasonal_differences"].idxmax()].rename(None)
    found = diagnose(x)
    assert (found.verdict, advice(found)) == ("unit root", {"seasonal_differences": 1})
    pd.testing.assert_series_equal(found.transformed, x.diff(12)[12:])
    assert advice(diagnose(x.cumsum())) == {"seasonal_differences": 1, "differences": 1}
    assert diagnose(x, period=1).seasonal_differences == 0


@pytest.mark.parametrize(("period", "n", "share"), [(4, 250, 0.5), (7, 300, 0.8), (12, 400, 0.8)])
def test_long_autoregressions_do_not_stand_in_for_a_seasonal_root(rng, period, n, share):
    table = diagnosed(pd.DataFrame(seasonal_walk(rng, 60, n, period).T), period=period)
    assert ((table["seasonal_differences"] == 1) & (table["differences"] == 0)).mean() > share


def test_lumps_are_no_break_unless_their_frequency_changes(rng):
    lumps = np.zeros(51)
    lumps[[3, 37]] = 2, 1
    assert advice(found := diagnose(lumps)) == {}
    assert "sparse counts" in said(found)
    lumps[:20] = np.resize([0, 2, 1, 3], 20)
    assert (advice(found := diagnose(lumps)), found.break_date) == ({"detrend": True}, 19)


@pytest.mark.parametrize("place", [0, -1])
def test_a_spike_at_an_end_does_not_change_the_verdict(rng, place):
    rows = trials.walk(rng, 20, 250)
    rows[:, place] += 30
    assert (verdicts(rows) == "unit root").mean() > 0.7


def test_weak_correlation_is_not_taken_for_a_walk_under_noise(rng):
    assert (verdicts(trials.stationary(rng, 100, 100, 0.3)) == "stationary").mean() > 0.65


def test_growth_that_slows_is_not_stationary_around_a_far_mean(rng):
    rows = 100 * (1 - 0.995 ** np.arange(400)) + trials.walk(rng, 10, 400) / 10
    assert (diagnosed(trials.monthly(rows))["differences"] > 0).all()


@pytest.mark.parametrize("kind", KINDS)
def test_the_advice_is_what_the_summary_says(rng, kind):
    found = diagnose(trials.monthly(KINDS[kind][0](rng, 1, 150)[0]), n_resamples=39)
    todo = said(found).partition("What to do:")[2].partition(". ")[0]
    words = {"log": "logarithms", "remove_season": "pattern", "differences": " difference "}
    assert {name: word in todo for name, word in words.items()} == {
        name: bool(getattr(found, name)) for name in words
    }
    assert len(found.transformed) == 150 - found.differences - 12 * found.seasonal_differences
    assert found.tests["pvalue"].between(0, 1).all()


def test_the_plot_marks_what_was_found(rng):
    x = ar_series(rng, 200, 0.3) + 0.05 * np.arange(200) + 15 * (np.arange(200) >= 120)
    x[40] += 20
    decided = diagnose(x, level=0.125)  # at this level no verdict is inconclusive
    lines = {line.get_label(): line for line in decided.plot().lines}
    assert list(lines["unusual date"].get_xdata()) == [40]
    assert list(lines["jump"].get_xdata()[:2]) == [119, 120]
    assert lines["break, after 119"].get_xdata()[0] == 119
    assert np.diff(lines["trend"].get_ydata()) == pytest.approx(0.05, abs=0.02)


def test_labels_that_spell_dates_are_plotted_as_dates(walk):
    codes = pd.period_range("2000", periods=len(walk), freq="M").strftime("%Y%m").astype(int)
    assert diagnose(pd.Series(walk, codes)).plot().lines[0].get_xdata().dtype.kind == "M"


@pytest.mark.parametrize("scale", [1e-300, 1e300])
@pytest.mark.parametrize("kind", ["prices", "root 0.6, with a break", "walk, seasonal"])
def test_scale_changes_nothing(rng, kind, scale):
    x = trials.monthly(KINDS[kind][0](rng, 1, 250)[0])
    plain, scaled = diagnose(x, n_resamples=39), diagnose(x * scale, n_resamples=39)
    assert (scaled.verdict, advice(scaled)) == (plain.verdict, advice(plain))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 5}, "level must be"),
        ({"level": 0.001}, "Use at least 1000"),
        ({"log": "yes"}, "log must be"),
        ({"period": "7D"}, "no regular dates"),
        ({"period": 0}, "period must be"),
        ({"period": 60}, "too short"),
    ],
)
def test_bad_options(walk, options, message):
    with pytest.raises(InputError, match=message):
        diagnose(walk, **options)


@pytest.mark.parametrize(
    "x", [np.ones(50), np.arange(1.0, 51), np.resize([1, 2, 5], 50), 1.05 ** np.arange(50)]
)
def test_series_with_no_random_part_are_refused(x):
    with pytest.raises(DegenerateSeriesError):
        diagnose(x)


@pytest.mark.parametrize("steps", [[0] * 12 + [2, 1] + [0] * 37, [1] * 20 + [1.5] * 9 + [3] * 25])
def test_a_flat_line_with_lumps_or_jumps_is_not_refused(steps):
    found = diagnose(steps)
    assert found.verdict in said(found)
    np.testing.assert_allclose(
        found.inverse_transform(found.transformed)[-30:], steps[-30:], atol=1e-9
    )


@pytest.mark.parametrize(("period", "name"), [(None, "year"), (365, 365)])
def test_a_yearly_wave_in_daily_data_is_a_season(rng, period, name):
    wave = 10 * np.sin(2 * np.pi * np.arange(1461) / 365.25)
    found = diagnose(daily(wave + 2 * rng.standard_normal(1461)), period=period)
    assert (found.verdict, found.seasons, found.period) == ("stationary", (name,), 365)
    assert np.abs(found.components[name] - wave).max() < 1
    assert found.transformed.std() == pytest.approx(2, rel=0.06)


def test_an_absent_date_does_not_shift_a_season(rng):
    x = daily(rng.standard_normal(400))
    x += 10 * (x.index.day_of_week > 4)
    whole, holed = diagnose(x), diagnose(x.drop(x.index[200]))
    for found in whole, holed:
        assert (found.verdict, found.seasons, found.period) == ("stationary", ("week",), 7)
    assert (holed.transformed - whole.transformed).abs().max() < 0.1


def test_carbon_dioxide_has_a_unit_root_and_a_season():
    found = diagnose(co2.load_pandas().data["co2"], missing="drop")
    assert (found.verdict, found.seasons) == ("unit root", ("year",))
    assert explained(found.transformed, found.transformed.index.month) < 0.06


def test_two_seasons_are_taken_out_and_told_in_plain_units(rng):
    found = diagnose(half_hourly(rng))
    left = found.transformed
    assert (found.seasons, found.period) == (("day", "week"), 48)
    assert left.std() == pytest.approx(200 / np.sqrt(1 - 0.95**2), rel=0.25)
    assert "hours to halve" in said(found)
    assert "step" not in said(found)
    assert "e+0" not in said(found)


@pytest.mark.parametrize("period", [(24, 168), 52.18, ("1D", "7D")])
def test_several_periods_fractions_and_durations(rng, period):
    lengths = [24, 168] if isinstance(period, tuple) else [period]
    waves = sum(3 * np.sin(2 * np.pi * np.arange(700) / length) for length in lengths)
    hours = pd.date_range("2024", periods=700, freq="h")
    x = pd.Series(waves + rng.standard_normal(700), hours)
    found, names = diagnose(x, period=period), period if isinstance(period, tuple) else (period,)
    assert (found.seasons, found.period) == (names, round(lengths[0]))
    assert list(found.components) == ["trend", *names, "shocks", "noise"]
    assert found.transformed.std() < 1.1
    assert diagnosed(x.to_frame(), period=period)["seasons"].item() == ", ".join(map(str, names))


def test_a_long_period_on_many_rows(rng):
    x = np.resize(rng.standard_normal(288), 16_000) + rng.standard_normal(16_000)
    found = diagnose(x, period=288)
    assert (found.verdict, found.seasons) == ("stationary", (288,))
    assert found.transformed.std() < 1.05


def test_three_shifts_are_three_breaks(rng):
    rows = np.arange(500)
    levels = 5 * (rows >= 120) - 8 * (rows >= 250) + 6 * (rows >= 380)
    series = levels + rng.standard_normal((50, 500))
    assert (verdicts(series) == "stationary with a break").mean() > 0.9
    found = diagnose(series[0])
    assert (found.break_dates, found.break_date) == ((119, 249, 379), 249)
    assert "apart from 3 breaks" in said(found)


def test_a_walks_jump_is_among_its_breaks_but_not_in_its_verdict(rng):
    found = diagnose(trials.level_shift(rng, 1, 250)[0])
    assert (found.verdict, found.break_date, found.break_dates) == ("unit root", None, (124,))


def test_a_short_walk_with_drift_is_differenced(rng):
    found = diagnosed(pd.DataFrame((1 + rng.standard_normal((20, 300))).cumsum(axis=0)))
    assert found["detrend"].mean() < 0.05 + monte_carlo_margin(0.05, 300)
    assert (found["differences"] == 1).mean() > 0.9


def test_a_shock_that_fades_is_named_and_is_no_return(rng):
    since = np.arange(250) - 150
    shock = -40 * (since >= 0) * 0.75 ** np.maximum(since, 0)
    walks = trials.walk(rng, 100, 250) + shock
    assert verdicts(walks).isin(STATIONARY).mean() < 0.05
    found = diagnose(walks[0])
    assert {note.code: note.dates for note in found.notes}["shock"] == (150,)
    np.testing.assert_allclose(found.components["shocks"], shock, atol=4)


def test_growth_from_zero_takes_a_shifted_logarithm(rng):
    x = np.round(np.exp(np.cumsum(0.06 + 0.05 * rng.standard_normal(150))) * 5)
    x[0] = 0
    found = diagnose(x)
    assert (found.log, found.log_shift) == (True, x[1:].min())
    assert f"take log(x + {x[1:].min():g})" in said(found)
    assert "it has zeros" in said(found)
    plain = diagnose(x, log=False)
    assert (plain.log, plain.log_shift) == (False, 0.0)


def test_logarithms_can_be_asked_for(walk):
    found = diagnose(walk + 1000, log=True)
    assert (found.log, found.log_shift, diagnose(walk + 1000).log) == (True, 0.0, False)
    assert "swings" not in said(found)
    with pytest.raises(InputError, match="has no logarithm"):
        diagnose(walk - walk.mean(), log=True)


def test_holidays_are_named_and_not_called_errors(rng):
    x = daily(100 + rng.standard_normal(700))
    x[["2015-12-25", "2016-07-04"]] -= 30
    summary = said(diagnose(x))
    assert all(text in summary for text in ("2015-12-25", "2016-07-04", "unusual dates"))
    assert "error" not in summary


def test_a_faint_unit_root_is_said_to_be_faint(rng):
    level, noise = 0.03 * rng.standard_normal(5000).cumsum(), 2 * rng.standard_normal(5000)
    found = diagnose(level + noise)
    stated = float(said(found).partition("About ")[2].partition("% of its variance")[0]) / 100
    assert stated == pytest.approx(level.var() / (level + noise).var(), abs=0.05)
    assert "faint" in said(found)
    assert (found.components["trend"] - level).std() < 0.3


def test_the_components_follow_a_season_that_changes(rng):
    season = 0.3 * seasonal_walk(rng, 1, 360, 12)[0]
    season -= pd.Series(season).rolling(12, center=True, min_periods=1).mean()
    found = diagnose(trials.monthly(season.to_numpy() + 0.3 * rng.standard_normal(360)))
    fixed = season.groupby(np.arange(360) % 12).transform("mean")
    assert np.std(found.components["year"].to_numpy() - season) < 0.5 * np.std(fixed - season)


def test_the_summary_says_whether_a_test_agrees(rng):
    seen = set()
    for x in trials.stationary(rng, 40, 60, 0.55):
        found = diagnose(x, n_resamples=99)
        if found.verdict == "stationary":
            rejects = found.tests.loc["ADF, mean", "pvalue"] <= 0.05
            assert ("A bootstrap test disagrees" in said(found)) != rejects
            seen.add(bool(rejects))
    assert seen == {True, False}


def test_the_tests_run_once_and_only_when_they_are_needed(walk, monkeypatch):
    runs, gather = [], SecondOpinion.gather
    monkeypatch.setattr(SecondOpinion, "gather", lambda self: runs.append(1) or gather(self))
    found = diagnose(walk)
    found.inverse_transform(found.transformed)
    assert not runs
    stored = pickle.loads(pickle.dumps(found))
    assert (str(stored), stored.n_failed, runs) == (str(found), found.n_failed, [1])
    alone = bootar.unit_root_test(walk, n_resamples=199, early_stop=21, rng=0)
    assert stored.tests.loc["ADF, mean", "statistic"] == pytest.approx(alone.statistic)


def test_the_plot_shows_each_season_and_its_legend_covers_nothing(rng):
    ax = diagnose(half_hourly(rng)).plot()
    ax.figure.canvas.draw()
    assert "trend and season" in [line.get_label() for line in ax.lines]
    assert [panel.get_title().split()[-1] for panel in ax.figure.axes[1:]] == ["day", "week"]
    legend = ax.get_legend().get_window_extent()
    assert ax.get_window_extent().y1 - 1 <= legend.y0 < legend.y1 <= ax.title.get_window_extent().y0
