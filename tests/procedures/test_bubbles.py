import mpmath
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from statsmodels.tsa.stattools import adfuller

from benchmarks.studies.bubbles import DECIDED, bubbles, rejection_rate
from benchmarks.trials import monthly, trial
from bootar import DegenerateSeriesError, InputError, bubble_test
from tests.support import monte_carlo_margin
from tests.twins import bubbles as twin

FEW = {"n_resamples": 199, "rng": 0}


def with_bubble(rng, n, start, stop):
    """It grows by 15% a step to 15 deviations a step, and then walks on."""
    steps = rng.standard_normal(n)
    steps[start:stop] += 15 * 1.15 ** np.arange(start - stop, 0)
    return monthly(steps.cumsum())


@pytest.mark.kernel
@pytest.mark.parametrize("statistic", ["gsadf", "sadf"])
@pytest.mark.parametrize(
    ("lags", "scheme", "weights"),
    [
        (0, "wild", "rademacher"),
        (0, "parametric", "rademacher"),
        (1, "wild", "normal"),
        (2, "wild", "mammen"),
        (3, "wild", "rademacher"),
        (4, "wild", "rademacher"),
    ],
)
def test_it_equals_a_loop_over_windows(rng, statistic, lags, scheme, weights):
    x = 50 + rng.standard_normal(30).cumsum()
    options = {"statistic": statistic, "lags": lags, "scheme": scheme, "weights": weights}
    result = bubble_test(x, min_window=12, level=0.2, n_resamples=9, rng=2, **options)
    expected = twin.sequence(x, statistic, lags, 12)
    np.testing.assert_allclose(result.sequence["statistic"], expected, atol=1e-10)
    assert list(result.sequence.index) == list(range(12 + lags, 30))
    assert result.statistic == result.sequence["statistic"].max()
    paths = twin.replicates(x, scheme, weights, 2, 9)
    drawn = np.array([twin.sequence(path, statistic, lags, 12) for path in paths])
    np.testing.assert_allclose(result.null_distribution, drawn.max(axis=1), atol=1e-8)
    critical = np.sort(drawn, axis=0)[-2]
    np.testing.assert_allclose(result.sequence["critical_value"], critical, atol=1e-8)


@pytest.mark.filterwarnings("ignore:adfuller:FutureWarning")
@pytest.mark.parametrize("lags", [0, 2])
def test_the_longest_window_is_adfullers(walk, lags):
    sequence = bubble_test(walk, statistic="sadf", lags=lags, **FEW).sequence
    assert sequence["statistic"].iloc[-1] == pytest.approx(adfuller(walk, lags, autolag=None)[0])


@pytest.mark.kernel
@pytest.mark.parametrize("lags", [0, 1])
def test_flat_stretches_are_skipped(rng, lags):
    x = 0.1 * np.r_[np.zeros(14), rng.normal(size=12), np.zeros(14), rng.normal(size=5)].cumsum()
    result = bubble_test(x + 3, lags=lags, min_window=8, n_resamples=4, rng=0)
    expected = twin.sequence(x + 3, "gsadf", lags, 8)
    assert np.isnan(expected[:5]).all()
    np.testing.assert_allclose(result.sequence["statistic"], expected, atol=1e-8)
    np.testing.assert_allclose(result.null_distribution, twin.largest(x + 3, lags, 8, 4), rtol=1e-6)


def exact_t_ratio(x):
    with mpmath.workdps(60):
        values = np.array([mpmath.mpf(value) for value in x])
        levels, steps = (v - v.sum() / len(v) for v in (values[:-1], np.diff(values)))
        cross = levels @ steps
        left = (levels @ levels) * (steps @ steps) - cross**2
        return float(cross * mpmath.sqrt((len(steps) - 2) / left))


@pytest.mark.kernel
@pytest.mark.parametrize("kind", ["explosive", "prices", "collapse"])
def test_sums_stay_accurate_over_a_millionfold_growth(rng, kind):
    growth, noise = np.geomspace(1, 1e6, 50), rng.standard_normal(50)
    x = {
        "explosive": growth + 0.1 * noise,
        "prices": growth * np.exp(0.05 * noise.cumsum()),
        "collapse": np.r_[growth[::2], noise[:25].cumsum()] + noise[::-1],
    }[kind]
    result = bubble_test(x, min_window=10, n_resamples=9, rng=0)
    for end in (10, 24, 49):
        expected = max(exact_t_ratio(x[start : end + 1]) for start in range(end - 9))
        assert result.sequence.loc[end, "statistic"] == pytest.approx(expected, rel=1e-8)
    np.testing.assert_allclose(result.null_distribution[:3], twin.largest(x, 0, 10, 3), rtol=1e-6)


@pytest.mark.kernel
@pytest.mark.parametrize(("code", "decay"), [("jump", 1), ("spike", 0), ("shock", 0.75)])
def test_outliers_raise_the_replicates_by_what_they_add(rng, code, decay):
    x = rng.standard_normal(40).cumsum()
    x[20:] += 200 * decay ** np.arange(20)
    result = bubble_test(x, min_window=14, n_resamples=40, rng=0, workers=3)
    assert code in {note.code for note in result.notes}
    np.testing.assert_allclose(result.null_distribution[-2:], twin.largest(x, 0, 14, 40, 38))


@pytest.mark.kernel
def test_a_series_that_only_jumps_has_those_for_its_steps():
    x = np.repeat([2, 2.25, 2.75, 2.5], 15)
    result = bubble_test(x, min_window=20, n_resamples=5, rng=0)
    paths = twin.replicates(x, "wild", "rademacher", 0, 5)
    expected = [np.nanmax(twin.sequence(path, "gsadf", 0, 20)) for path in paths]
    np.testing.assert_allclose(result.null_distribution, expected, atol=1e-8)


def test_a_collapse_does_not_hide_its_bubble(rng):
    rows = bubbles(rng, 100, 100, 2.5, collapse=True)
    wild, gaussian = (rejection_rate(rows, scheme=s, **DECIDED) for s in ("wild", "parametric"))
    assert wild > gaussian - 0.08


@pytest.mark.kernel
def test_replicates_have_the_drift_and_the_momentum(rng):
    x = trial("AR(0.5) steps", rng, 1, 160)[0] - np.arange(160)
    assert all(twin.drift_and_momentum(np.diff(x)))
    result = bubble_test(x, min_window=140, n_resamples=9, rng=0)
    np.testing.assert_allclose(result.null_distribution, twin.largest(x, 0, 140, 9), atol=1e-8)


@pytest.mark.parametrize(
    ("design", "parameters", "usual"),
    [("drift", {"size": 0.5}, 0.05), ("drift", {"size": 0.2}, 0.1), ("AR(0.5) steps", {}, 0.05)],
)
def test_drift_and_momentum_are_not_bubbles(rng, design, parameters, usual):
    rate = rejection_rate(trial(design, rng, 200, 200, **parameters), n_resamples=19, early_stop=2)
    assert rate < usual + monte_carlo_margin(usual, 200)


def test_momentum_is_pointed_out_to_the_parametric_test(rng):
    x = trial("AR(0.5) steps", rng, 1, 300)[0]
    options = FEW | {"level": 0.9, "min_duration": 300, "scheme": "parametric"}
    assert "check with lags=1" in " ".join(str(bubble_test(x, **options)).split())
    assert "check with" not in str(bubble_test(x, lags=1, **options))


def test_steady_growth_is_told_to_take_logarithms(rng):
    prices = pd.DataFrame(trial("prices", rng, 40, 200, growth=0.01).T)
    options = {"statistic": "sadf", "n_resamples": 19, "rng": 0}
    for frame, share in (prices, 1), (np.log(prices), 0), (prices[::-1].reset_index(drop=True), 0):
        noted = frame.arboot.bubble_test(**options)["notes"].str.contains("growth")
        assert noted.mean() == pytest.approx(share, abs=0.1)
    for scheme in "wild", "parametric":
        note = bubble_test(prices[0], scheme=scheme, **options).notes[-1]
        assert note.code == "growth"
        assert "test its logarithm" in note.message


@pytest.mark.parametrize(("n", "window", "duration"), [(100, 19, 5), (400, 40, 6), (1680, 90, 7)])
def test_the_default_window_and_duration(rng, n, window, duration):
    options = bubble_test(rng.standard_normal(n).cumsum(), statistic="sadf", **FEW).options
    assert (options["min_window"], options["min_duration"]) == (window, duration)


def test_the_gaussian_critical_value_is_the_published_one(rng):
    result = bubble_test(rng.standard_normal(100).cumsum(), scheme="parametric", rng=0)
    assert abs(np.mean(result.null_distribution > 2.0) - 0.05) < monte_carlo_margin(0.05, 1999)


@pytest.mark.parametrize(("design", "lags"), [("rising volatility", 0), ("Gaussian", 3)])
def test_size(rng, design, lags):
    rate = rejection_rate(trial(design, rng, 600, 60), lags=lags, n_resamples=39, early_stop=3)
    assert abs(rate - 0.05) < monte_carlo_margin(0.05, 600)


def test_episodes_are_the_long_runs_above_the_critical_value(rng):
    x = with_bubble(rng, 160, 70, 100)
    result = bubble_test(x, **FEW)
    episodes, sequence = result.episodes, result.sequence
    above = sequence["statistic"] > sequence["critical_value"]
    runs = [run for _, run in sequence["statistic"][above].groupby((~above).cumsum())]
    expected = [(r.index[0], r.idxmax(), r.index[-1], len(r)) for r in runs if len(r) >= 5]
    assert list(episodes.itertuples(index=False, name=None)) == expected
    assert ((episodes["start"] < x.index[99]) & (x.index[99] <= episodes["end"])).sum() == 1
    assert len(result.plot().patches) == len(episodes)
    pyplot.close("all")
    assert len(bubble_test(x, min_duration=1, **FEW).episodes) == len(runs)
    assert "only briefly" in str(bubble_test(x, min_duration=100, **FEW))


@pytest.mark.parametrize("form", ["dates", "periods", "numbers", "text"])
def test_an_episode_that_goes_on_has_no_end(rng, form):
    x = with_bubble(rng, 100, 70, 100)
    labels = {"periods": x.index.to_period(), "numbers": range(100), "text": x.index.astype(str)}
    x = x.set_axis(labels.get(form, x.index))
    result = bubble_test(x, **FEW)
    start, _, end, duration = result.episodes.iloc[-1]
    assert pd.isna(end)
    assert start == result.latest_start == x.index[-duration]
    assert result.latest_end is result.to_dict()["episodes"][-1]["end"] is None
    assert "goes on" in str(result)


def test_a_table_dates_each_series_latest_episode(rng):
    frame = pd.DataFrame(
        {
            "over": with_bubble(rng, 200, 70, 100),
            "open": with_bubble(rng, 100, 70, 100),
            "none": monthly(rng.standard_normal(40)),
        }
    )
    table = frame.arboot.bubble_test(early_stop=20, **FEW)
    assert table[["latest_start", "latest_end"]].notna().sum(axis=1).tolist() == [2, 1, 0]
    for name, series in frame.items():
        alone = bubble_test(series, early_stop=20, **FEW)
        for column, value in table.loc[name].iloc[:-2].dropna().items():
            assert value == getattr(alone, column)


def test_there_are_no_episodes_unless_the_test_rejects(rng):
    result = bubble_test(with_bubble(rng, 100, 70, 100), level=0.004, min_duration=1, **FEW)
    assert result.episodes.shape == (0, 4)
    assert "no bubble found at the 0.4% level" in str(result)


@pytest.mark.parametrize(
    ("n", "options", "cause"),
    [
        (50, {"min_window": 50}, "min_window=50 rows needs 51"),
        (50, {"min_window": 48, "lags": 2}, "min_window=48 rows needs 51"),
        (50, {"min_window": 6, "lags": 2}, "min_window must be an integer from 7"),
        (5, {}, "too short"),
        (20_001, {}, "limit of 20,000"),
        (1000, {"n_resamples": 10**6}, "Use n_resamples=250000"),
        (50, {"scheme": "parametric", "weights": "normal"}, "does not apply"),
        (50, {"level": 5}, "level must be"),
    ],
)
def test_bad_input_is_explained(rng, n, options, cause):
    with pytest.raises(InputError, match=cause):
        bubble_test(rng.standard_normal(n).cumsum(), **options)


@pytest.mark.parametrize("x", [np.ones(50), np.arange(50.0), 1.1 ** np.arange(50)])
def test_a_series_with_no_random_part_is_refused(x):
    with pytest.raises(DegenerateSeriesError):
        bubble_test(x)
