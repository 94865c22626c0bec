import numpy as np
import pandas as pd
import pytest
from scipy.stats._hypotests import _cdf_cvm_inf
from statsmodels.datasets import nile
from statsmodels.tsa.stattools import kpss

import bootar
from benchmarks.designs import autoregressions, in_groups
from bootar import DegenerateSeriesError, InputError
from bootar._procedures.modelled import MODELLER
from bootar._procedures.stationarity import limit
from tests.model.support import fit
from tests.support import ar_series, monte_carlo_margin
from tests.twins import stationarity as twin
from tests.twins.matched import seasons
from tests.twins.unit_root import TERMS

pytestmark = pytest.mark.filterwarnings("ignore:The test statistic is outside", "ignore:kpss")


@pytest.mark.kernel
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("n", [9, 40, 145, 511, 513, 1500])
def test_the_statistic_equals_statsmodels(rng, n, trend):
    """At 512, n^(2/9) is 4, and which side statsmodels rounds it to depends on NumPy's build."""
    for root in (-0.9, -0.5, 0, 0.7, 1, 1.01):
        x = 50 + ar_series(rng, n, root)
        for lags in (None, 0, 3, n // 2, n - 1):
            ours = bootar.stationarity_test(x, trend=trend, lags=lags, method="asymptotic")
            statistic, _, chosen, *_ = kpss(x, trend, "auto" if lags is None else lags)
            assert (ours.statistic, ours.lags) == (pytest.approx(statistic, rel=1e-9), chosen)


@pytest.mark.parametrize(
    ("trend", "statistic", "lags"), [("c", 0.86912056, 5), ("ct", 0.23758698, 4)]
)
def test_the_nile(trend, statistic, lags):
    result = bootar.stationarity_test(nile.load_pandas().data["volume"], trend=trend, rng=0)
    assert (result.statistic, result.lags) == (pytest.approx(statistic, abs=1e-8), lags)


@pytest.mark.kernel
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(
    ("n", "coefficients", "weights"),
    [(30, [0.0], "normal"), (100, [-0.7], "rademacher"), (301, [1.4, -0.4], "mammen")],
)
def test_replicates_equal_the_twins(rng, n, coefficients, weights, trend):
    x = ar_series(rng, n, *coefficients)
    ours = bootar.stationarity_test(x, trend=trend, weights=weights, n_resamples=19, rng=3)
    paths = twin.paths(x, trend, 3, 19, weights=weights)
    expected = [twin.kpss(path, TERMS[trend]) for path in paths]
    assert ours.null_distribution == pytest.approx(expected, rel=1e-8)


@pytest.mark.kernel
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("seasonal", [False, True])
def test_a_season_is_in_every_replicate(rng, trend, seasonal):
    x = ar_series(rng, 100, 0.5) + np.resize([9, -4, 0, 3, 7, 1, -6], 100)
    ours = bootar.stationarity_test(
        x, trend=trend, period=7, seasonal=seasonal, n_resamples=19, rng=3
    )
    model = fit(x, 7, MODELLER)
    pattern = seasons(model, model.best())
    series = [x - pattern, *twin.paths(x - pattern, trend, 3, 19)]
    expected = [twin.kpss(path + (not seasonal) * pattern, TERMS[trend]) for path in series]
    assert [ours.statistic, *ours.null_distribution] == pytest.approx(expected, rel=1e-8)
    assert [note.code for note in ours.notes] == ["season"]


def test_the_limit_with_a_mean_is_cramer_and_von_mises():
    points = np.array([0.003, 0.005, 0.02, 0.1, 0.46, 1, 2])
    assert limit.pvalues(points, "c") == pytest.approx(1 - _cdf_cvm_inf(points), abs=1e-9)


@pytest.mark.parametrize(
    ("trend", "mean", "variance"), [("c", 1 / 6, 1 / 45), ("ct", 1 / 15, 11 / 6300)]
)
def test_the_limit_has_the_known_moments_and_is_never_clipped(trend, mean, variance):
    points = np.linspace(0, 6, 3001)
    tails = limit.pvalues(points, trend)
    moments = [(f[1:] + f[:-1]).sum() * points[1] / 2 for f in (tails, 2 * points * tails)]
    assert moments == pytest.approx([mean, variance + mean**2], rel=1e-3)
    far = limit.pvalues(np.array([1, 3, 10, 30, 1e4]), trend)
    assert (np.diff(far) < 0).all()
    assert far[-1] > 0


def test_asymptotic_critical_values_are_the_published_ones(walk):
    for trend, published in (("c", [0.739, 0.463, 0.347]), ("ct", [0.216, 0.146, 0.119])):
        result = bootar.stationarity_test(walk, trend=trend, method="asymptotic")
        assert list(result.critical_values.values()) == pytest.approx(published, abs=0.005)
        assert result.plot().has_data()


@pytest.mark.parametrize(
    ("root", "design"), [(0, "normal"), (0.8, "normal"), (0.5, "falling"), (1, "normal")]
)
def test_size_and_power(rng, root, design):
    tests = in_groups(
        autoregressions(rng, 1000, 100, root, design),
        lambda frame, seed: frame.arboot.stationarity_test(n_resamples=99, rng=seed),
        size=50,
    )
    rate = (tests["pvalue"] <= 0.05).mean()
    if root < 1:
        assert rate < 0.05 + monte_carlo_margin(0.05, 1000)
    else:
        assert rate > 0.52 - monte_carlo_margin(0.52, 1000)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_scale_changes_nothing(walk, scale):
    ours, scaled = (
        bootar.stationarity_test(x, n_resamples=99, rng=0) for x in (walk, walk * scale)
    )
    assert scaled.null_distribution == pytest.approx(ours.null_distribution)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": "n"}, "trend must be"),
        ({"lags": 120}, "too short"),
        ({"lags": -1}, "lags must be"),
        ({"method": "asymptotic", "n_resamples": 99}, "does not apply"),
        ({"seasonal": True}, "period"),
        ({"seasonal": True, "period": 1}, "period"),
        ({"seasonal": True, "period": 119}, "too short"),
    ],
)
def test_bad_options(walk, options, message):
    with pytest.raises(InputError, match=message):
        bootar.stationarity_test(walk, **options)


@pytest.mark.parametrize("x", [np.ones(50), np.arange(50.0), np.resize([1, 2, 5], 50)])
def test_series_with_no_random_part_are_refused(x):
    with pytest.raises(DegenerateSeriesError):
        bootar.stationarity_test(pd.Series(x))
