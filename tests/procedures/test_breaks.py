import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ZivotAndrews
from statsmodels.datasets import nile

import bootar
from benchmarks.designs import in_groups
from benchmarks.studies.diagnosis import change_of_drift, with_a_break
from benchmarks.trials import trial
from bootar import DegenerateSeriesError, InputError
from tests.support import ar_series, monte_carlo_margin
from tests.twins import breaks as twin

ARCH = {"level": "c", "trend": "t", "both": "ct"}


@pytest.mark.kernel
@pytest.mark.parametrize("breaks", ARCH)
@pytest.mark.parametrize(
    ("n", "coefficients", "trim"),
    [(41, [1], 0.3), (100, [0.5], 0.15), (163, [1.5, -0.5], 0.1), (300, [1.02], 0.05)],
)
def test_the_statistic_equals_arch(rng, n, coefficients, trim, breaks):
    x = 30 + ar_series(rng, n, *coefficients) + 4 * (np.arange(n) > n // 3)
    for ours, theirs in [
        ({"lags": 0}, {"lags": 0}),
        ({"lags": 3}, {"lags": 3}),
        *(({"max_lags": 6, "criterion": c}, {"max_lags": 6, "method": c}) for c in ("aic", "bic")),
        ({"max_lags": 6, "criterion": "t-stat"}, {"max_lags": 6, "method": "t-stat"}),
    ]:
        result = bootar.unit_root_test(x, breaks=breaks, trim=trim, n_resamples=1, **ours)
        peer = ZivotAndrews(x, trend=ARCH[breaks], trim=trim, **theirs)
        assert (result.statistic, result.lags) == (pytest.approx(peer.stat, abs=1e-8), peer.lags)


@pytest.mark.kernel
@pytest.mark.parametrize("breaks", ARCH)
@pytest.mark.parametrize(("n", "lags", "trim"), [(13, 2, 0.0), (30, 7, 0.15), (50, 0, 0.49)])
def test_dates_without_rows_are_skipped(rng, n, lags, trim, breaks):
    for _ in range(4):
        x = ar_series(rng, n, 1)
        ours = bootar.unit_root_test(x, breaks=breaks, lags=lags, trim=trim, n_resamples=1)
        expected = twin.zivot_andrews(x, breaks, lags, trim, None)
        assert (ours.statistic, ours.break_date, ours.persistence) == pytest.approx(expected)


@pytest.mark.kernel
@pytest.mark.parametrize("breaks", ARCH)
@pytest.mark.parametrize("change", [0, 2])
def test_replicates_equal_the_twins(rng, breaks, change):
    x = change_of_drift(rng, 1, 50, change)[0]
    assert twin.change_of_drift(x).any() == bool(change)
    ours = bootar.unit_root_test(
        x, breaks=breaks, max_lags=9, null_model="sieve", n_resamples=11, rng=2
    )
    expected = [twin.zivot_andrews(path, breaks, 9)[0] for path in twin.paths(x, 9, 2, 11)]
    assert ours.null_distribution == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("breaks", ["level", "both"])
def test_the_nile_breaks_after_1898(breaks):
    flow = (
        nile.load_pandas().data["volume"].set_axis(pd.period_range("1871", periods=100, freq="Y"))
    )
    result = flow.arboot.unit_root_test(breaks=breaks, n_resamples=199, rng=0)
    assert (result.break_date, result.reject(0.01)) == (pd.Period("1898", "Y"), True)
    assert result.to_dict()["break_date"] == "1898"
    assert "after 1898" in str(result)
    assert flow.arboot.unit_root_test(n_resamples=9).break_date is None


@pytest.mark.parametrize("options", [{}, {"seasonal": True, "outliers": "remove"}])
def test_rows_and_threads_equal_the_series_alone(rng, options):
    dates = pd.date_range("2000", periods=90, freq="QS")
    frame = pd.DataFrame(with_a_break(rng, 3, 90).T + np.resize([0, 5, 1], 90)[:, None], dates)
    frame.iloc[:9, 1], frame.iloc[60, 2] = np.nan, 40
    options = options | {"breaks": "both", "period": 3, "n_resamples": 39, "rng": 1}
    table = frame.arboot.unit_root_test(**options)
    for name, series in frame.items():
        alone = series.arboot.unit_root_test(workers=3, **options)
        assert table.loc[name].iloc[:-2].to_dict() == {
            c: getattr(alone, c) for c in table.columns[:-2]
        }
        assert table.loc[name, "notes"] == ", ".join(note.code for note in alone.notes)


def rejections(rows, breaks):
    tests = in_groups(
        rows,
        lambda frame, seed: frame.arboot.unit_root_test(breaks=breaks, n_resamples=59, rng=seed),
        size=25,
    )
    return (tests["pvalue"] <= 0.05).mean()


@pytest.mark.parametrize(
    ("kind", "breaks"),
    [("falling volatility", "both"), ("level shift", "level"), ("drift", "trend")],
)
def test_size_on_walks_that_break(rng, kind, breaks):
    rows = change_of_drift(rng, 500, 100, 2) if kind == "drift" else trial(kind, rng, 500, 100)
    assert rejections(rows, breaks) < 0.05 + monte_carlo_margin(0.05, 500)


def test_power(rng):
    assert rejections(with_a_break(rng, 100, 250), "level") > 0.9


@pytest.mark.parametrize(
    "options",
    [
        {"breaks": "slope"},
        {"breaks": True},
        {"trim": 0.2},
        *({"breaks": "level", "trim": trim} for trim in (-0.1, 0.5, "0.1", np.nan, None)),
        {"breaks": "level", "trend": "n"},
        {"breaks": "level", "trend": ("c", "ct")},
        {"breaks": "level", "detrend": "gls"},
        {"breaks": "level", "method": "asymptotic"},
        {"breaks": "level", "alternative": "explosive"},
    ],
    ids=str,
)
def test_bad_options(walk, options):
    with pytest.raises(InputError, match=list(options)[-1]):
        bootar.unit_root_test(walk, **options)


def test_a_step_down_has_no_breaks(rng):
    accessor = pd.DataFrame(rng.standard_normal((50, 2))).arboot
    assert len(accessor.unit_root_test(correction="stepdown", breaks=None, n_resamples=99)) == 2
    with pytest.raises(InputError, match="stepdown"):
        accessor.unit_root_test(correction="stepdown", breaks="level")


def test_unusable_series_are_refused(walk):
    with pytest.raises(InputError, match="too short"):
        bootar.unit_root_test(walk[:8], breaks="both")
    with pytest.raises(DegenerateSeriesError):
        bootar.unit_root_test(np.arange(40.0) ** 2, breaks="level")
