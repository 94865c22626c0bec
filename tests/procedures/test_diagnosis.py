import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from statsmodels.datasets import nile

import bootar
from benchmarks import trials
from benchmarks.studies.diagnosis import KINDS, STATIONARY, change_of_drift, dated, seasonal_walk
from bootar import DegenerateSeriesError, InputError
from bootar._kernels import shapes
from tests.kernels.test_kernel_entries import pvalue
from tests.support import ar_series, monte_carlo_margin, spec_of

ADVICE = ("log", "seasonal_differences", "remove_season", "differences", "detrend")


def diagnose(series, **options):
    return bootar.diagnose(series, **{"n_resamples": 199, "rng": 0} | options)


def advice(found):
    return {name: value for name in ADVICE if (value := getattr(found, name))}


def said(found):
    return " ".join(str(found).split())


def verdicts(rows):
    return dated(rows, "diagnose", n_resamples=99)["verdict"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_recognised(rng, kind):
    make, verdict, _ = KINDS[kind]
    assert (verdicts(make(rng, 30, 250)) == verdict).mean() > 0.93 - monte_carlo_margin(0.93, 30)


@pytest.mark.parametrize(("kind", "n"), [("MA(-0.5) steps", 50), ("walk under noise", 100)])
def test_noisy_walks_are_seldom_called_stationary(rng, kind, n):
    rate = verdicts(trials.trial(kind, rng, 200, n)).isin(STATIONARY).mean()
    assert rate < 0.1 + monte_carlo_margin(0.1, 200)


def test_a_change_of_drift_is_not_explosive(rng):
    assert (verdicts(change_of_drift(rng, 30, 250)) == "unit root").mean() > 0.7


def test_short_series_are_often_inconclusive_and_seldom_wrong(rng):
    shares = verdicts(trials.stationary(rng, 100, 30, 0.6)).value_counts(normalize=True)
    assert shares["inconclusive"] > 0.4
    assert shares.get("unit root", 0) < 0.25


def test_the_nile_has_a_break():
    flow = nile.load_pandas().data["volume"].set_axis(range(1871, 1971))
    found = diagnose(flow)
    assert (found.verdict, found.break_date) == ("stationary with a break", 1898)
    assert advice(found) == {"detrend": True}
    expected = flow - flow.groupby(flow.index > 1898).transform("mean")
    pd.testing.assert_series_equal(found.transformed, expected)
    assert "after 1898 its level moves from about 1,098 to 850" in said(found)


def test_air_passengers_want_logarithms_and_are_seasonal():
    found = diagnose(trials.monthly(pytest.importorskip("pmdarima.datasets").load_airpassengers()))
    assert (found.period, advice(found)) == (12, {"log": 1, "remove_season": 1, "differences": 1})
    assert "season" in [note.code for note in found.notes]
    assert found.transformed.groupby(found.transformed.index.month).mean().std() < 1e-12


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
    assert "+0.78% a step" in said(levels)


def test_a_wandering_season_is_differenced(rng):
    x = trials.monthly(seasonal_walk(rng, 1, 240, 12)[0])
    found = diagnose(x)
    assert (found.verdict, advice(found)) == ("unit root", {"seasonal_differences": 1})
    pd.testing.assert_series_equal(found.transformed, x.diff(12)[12:])
    assert advice(diagnose(x.cumsum())) == {"seasonal_differences": 1, "differences": 1}
    assert diagnose(x, period=1).seasonal_differences == 0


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
    assert (dated(rows, "diagnose", n_resamples=99)["differences"] > 0).all()


@pytest.mark.parametrize("kind", KINDS)
def test_the_advice_is_what_the_summary_says(rng, kind):
    found = diagnose(trials.monthly(KINDS[kind][0](rng, 1, 150)[0]), n_resamples=39)
    todo = said(found).partition("What to do:")[2].partition(". ")[0]
    words = {"log": "logarithms", "remove_season": "seasonal means", "differences": " difference "}
    assert {name: word in todo for name, word in words.items()} == {
        name: bool(getattr(found, name)) for name in words
    }
    assert len(found.transformed) == 150 - found.differences - 12 * found.seasonal_differences
    assert found.tests["pvalue"].between(0, 1).all()


def test_the_plot_marks_what_was_found(rng):
    x = ar_series(rng, 200, 0.3) + 0.05 * np.arange(200) + 15 * (np.arange(200) >= 120)
    x[40] += 20
    lines = {line.get_label(): line for line in diagnose(x).plot().lines}
    pyplot.close("all")
    assert list(lines["spike"].get_xdata()) == [40]
    assert list(lines["jump"].get_xdata()[:2]) == [119, 120]
    assert lines["break, after 119"].get_xdata()[0] == 119
    assert np.diff(lines["trend"].get_ydata()) == pytest.approx(0.05, abs=0.02)


def test_labels_that_spell_dates_are_plotted_as_dates(walk):
    codes = pd.period_range("2000", periods=len(walk), freq="M").strftime("%Y%m").astype(int)
    assert diagnose(pd.Series(walk, codes)).plot().lines[0].get_xdata().dtype.kind == "M"
    pyplot.close("all")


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


SPECS = [
    spec_of("stationarity_test", n_resamples=9, rng=0),
    spec_of("stationarity_test", n_resamples=9, rng=0, seasonal=True, trend="ct", lags=20),
    spec_of("seasonal_unit_root_test", n_resamples=9, rng=0, trend="ct"),
    spec_of("seasonal_unit_root_test", n_resamples=9, rng=0, trend="n", seasonal=False),
    spec_of("unit_root_test", n_resamples=9, rng=0, breaks="both", trim=0, seasonal=True),
    spec_of("unit_root_test", n_resamples=9, rng=0, breaks="level", trim=0.49, scheme="block"),
]


@pytest.mark.kernel
@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: type(spec).__name__)
def test_any_plan_gives_a_p_value_or_a_refusal(rng, spec):
    pvalues, refusals = [], []
    fields = "length", "max_lags", "period", "block_length", "skipped_dates", "starts"
    for row in rng.integers([0, -1, 0, 0, 0, -1], [62, 14, 16, 9, 3, 4], (400, 6)):
        try:
            pvalues.append(pvalue(spec, dict(zip(fields, row, strict=True))))
        except ValueError as error:
            refusals.append(str(error))
    assert all(text.startswith("The kernel needs") for text in refusals)
    assert min(len(refusals), (np.array(pvalues) > 0).sum()) > 20
    assert np.nanmax(pvalues) <= 1


@pytest.mark.kernel
@pytest.mark.parametrize(("length", "room", "kind"), [(7, 7, 0), (20, 19, 0), (20, 20, 2)])
def test_shapes_that_do_not_fit_are_refused(length, room, kind):
    with pytest.raises(ValueError, match="The kernel needs"):
        shapes.fit(np.ones(length), False, kind, np.empty(room), lambda: None)
