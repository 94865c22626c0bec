import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

from benchmarks.studies.cointegration import market
from bootar import BootarWarning, InputError
from bootar._procedures.cointegration import modelling
from tests.support import long_form, ragged_frame

FEW = {"n_resamples": 199, "correction": None, "rng": 1}
LONG = {"column": "x", "by": "id", "time": "date"}
COLUMNS = ["statistic", "pvalue", "pvalue_adjusted", "coefficient", "half_life", "error", "notes"]


def assert_rows_equal_pairs_alone(table, series, **options):
    options |= {"rng": table.attrs["seed"], "n_resamples": table.attrs["n_resamples"]}
    for (y, x), row in table.iterrows():
        alone = series[y].arboot.cointegration_test(series[x], early_stop=20, **options)
        expected = [alone.statistic, alone.pvalue, alone.coefficients[x], alone.half_life]
        assert row[["statistic", "pvalue", "coefficient", "half_life"]].tolist() == expected
        assert row["notes"] == ", ".join(note.code for note in alone.notes)


@pytest.mark.kernel
@pytest.mark.parametrize(
    "options", [{}, {"trend": "ct", "lags": 1, "weights": "normal"}, {"symmetric": True}]
)
def test_a_row_equals_its_pair_alone(rng, options):
    frame = ragged_frame(rng, 4)
    frame.iloc[[3, 70], [0, 3]] += 30  # only some pairs share the first date
    table = frame.arboot.cointegrated_pairs(rng=1, **options)
    assert list(table) == COLUMNS
    assert list(table.index) == [(y, x) for y in frame for x in frame if y < x]
    assert_rows_equal_pairs_alone(table, frame, **options)
    for other in (
        frame.arboot.cointegrated_pairs(rng=1, workers=3, **options),
        long_form(frame).dropna().arboot.cointegrated_pairs(rng=1, **LONG, **options),
    ):
        pd.testing.assert_frame_equal(other, table, check_exact=True)


def test_each_pair_keeps_every_date_that_it_shares(rng):
    frame = ragged_frame(rng, 4)
    frame.iloc[50, 0] = frame.iloc[[50, 90], 1] = frame.iloc[100] = np.nan
    table = frame.arboot.cointegrated_pairs(missing="drop", **FEW)
    assert_rows_equal_pairs_alone(table, frame, missing="drop")
    table = long_form(frame).dropna().arboot.cointegrated_pairs(**LONG, **FEW)
    assert_rows_equal_pairs_alone(table, {name: x.dropna() for name, x in frame.items()})


@pytest.mark.parametrize(("correction", "method"), [("fdr", "fdr_bh"), ("holm", "holm")])
def test_one_pair_among_many_can_be_a_discovery(rng, correction, method):
    frame = market(rng, series=24, n=300, planted=1, root=0.3)
    table = frame.arboot.cointegrated_pairs(correction=correction, lags=0, rng=0)
    assert table.attrs["n_resamples"] == 40 * len(table) - 1
    assert table.loc[(0, 1), "pvalue_adjusted"] <= 0.025 + 1e-12
    eligible = table["pvalue"].mask(table["notes"].str.contains("stationary"), 1)
    expected = multipletests(eligible, method=method)[1]
    np.testing.assert_allclose(table["pvalue_adjusted"], expected)
    assert_rows_equal_pairs_alone(table.nsmallest(4, "pvalue"), frame, lags=0)


def test_many_discoveries_need_fewer_replicates(rng):
    frame = pd.DataFrame(5 * rng.standard_normal((80, 1)).cumsum(0) + rng.standard_normal((80, 15)))
    table = frame.arboot.cointegrated_pairs(lags=0, rng=0)
    assert table.attrs["n_resamples"] == 1999 < 20 * len(table)
    assert (table["pvalue_adjusted"] <= 0.05).all()


@pytest.mark.parametrize("options", [{}, {"correction": "holm"}, {"method": "asymptotic"}])
def test_a_stationary_series_makes_no_discovery(rng, options):
    noted = discoveries = 0
    for seed in range(12):
        frame = pd.DataFrame(rng.standard_normal((250, 11)).cumsum(axis=0))
        frame[0] = rng.standard_normal(250)
        table = frame.arboot.cointegrated_pairs(rng=seed, **options)
        discoveries += (table["pvalue_adjusted"] <= 0.05).sum()
        if table.loc[0, "notes"].str.contains("stationary").all():
            noted += 1
            assert (table.loc[0, "pvalue_adjusted"] == 1).all()
            assert (table.loc[0, "pvalue"] < 1).all()
    # The model leaves 4% of such noise in doubt, and five of twelve once in 10,000 times.
    assert noted >= 8
    assert discoveries < 12


def test_stationary_is_what_diagnose_says(rng):
    frame = ragged_frame(rng, 8).dropna()
    stationary = frame.arboot.diagnose()["verdict"].str.contains("stationary")
    assert 0 < stationary.sum() < 8
    for (y, x), notes in frame.arboot.cointegrated_pairs(**FEW)["notes"].items():
        assert ("stationary" in notes) == (stationary[y] or stationary[x])


def test_variables_that_are_fitted_in_groups_give_the_same_table(rng, monkeypatch):
    frame = ragged_frame(rng, 6)
    expected = frame.arboot.cointegrated_pairs(**FEW)
    monkeypatch.setattr(modelling, "_VALUES_AT_ONCE", 0)
    pd.testing.assert_frame_equal(frame.arboot.cointegrated_pairs(**FEW), expected)


def test_too_few_replicates_for_a_discovery_are_pointed_out(rng):
    with pytest.warns(BootarWarning, match="Use n_resamples=899"):
        market(rng, 10, 100, 0).arboot.cointegrated_pairs(n_resamples=19, rng=0)


def test_the_asymptotic_scan(rng):
    frame = ragged_frame(rng, 3)
    table = frame.arboot.cointegrated_pairs(method="asymptotic")
    alone = frame["s1"].arboot.cointegration_test(frame["s2"], method="asymptotic")
    assert table.loc[("s1", "s2"), "pvalue"] == alone.pvalue


def test_bad_pairs_are_reported_and_the_rest_run(rng):
    clean = ragged_frame(rng, 3)
    frame = clean.assign(copy=clean["s0"], flat=1.0, text="a", early=clean["s0"][:5], none=np.nan)
    with pytest.warns(BootarWarning, match="23 of 28 pairs") as caught:
        table = frame.arboot.cointegrated_pairs(**FEW)
    assert len(caught) == 1
    expected = clean.arboot.cointegrated_pairs(**FEW)
    pd.testing.assert_frame_equal(table.loc[expected.index], expected)
    for pair, cause in {
        ("s0", "copy"): "is exact",
        ("s1", "flat"): "'flat' is constant",
        ("s1", "text"): "not a number",
        ("s0", "early"): "too short",
        ("s1", "early"): "no date on which",
        ("s2", "none"): "0 observations",
    }.items():
        assert cause in table.loc[pair, "error"]
        assert np.isnan(table.loc[pair, "pvalue"])
    with pytest.raises(InputError, match="not a number"):
        frame.arboot.cointegrated_pairs(errors="raise")
    with pytest.warns(BootarWarning, match="1 of 1 pairs"):
        frame[["text", "none"]].arboot.cointegrated_pairs()


def test_frames_that_have_no_pairs_or_no_dates_are_refused(rng):
    frame = ragged_frame(rng, 2)
    with pytest.raises(InputError, match="has 1 series"):
        frame[["s0"]].arboot.cointegrated_pairs()
    with pytest.raises(InputError, match="needs time="):
        frame.melt().arboot.cointegrated_pairs(column="value", by="variable")
    with pytest.raises(InputError, match="correction must be"):
        frame.arboot.cointegrated_pairs(correction="stepdown")
