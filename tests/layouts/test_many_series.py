import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import bootar
from bootar import BootarWarning, InputError
from tests.support import ar_series, long_form, ragged_frame

FEW = {"n_resamples": 99, "rng": 4}
FIELDS = ["statistic", "pvalue", "lags", "nobs", "persistence"]
LONG = {"column": "x", "by": "id", "time": "date"}
OPTIONS = [
    FEW,
    FEW | {"early_stop": 5, "alternative": "two-sided"},
    FEW | {"trend": ("c", "ct"), "detrend": ("ols", "gls")},
    FEW | {"scheme": "dependent-wild", "criterion": "maic"},
    FEW | {"scheme": "block", "root": -1, "trend": "n"},
    {"method": "asymptotic", "trend": "ct"},
]


@pytest.fixture
def wide(rng):
    return ragged_frame(rng)


def assert_row_equals(row, result, fields=FIELDS):
    assert row[fields].tolist() == [getattr(result, field) for field in fields]


@pytest.mark.kernel
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_series_gets_one_answer_alone_wide_long_and_as_a_window(wide, options):
    table = wide.arboot.unit_root_test(workers=3, **options)
    assert list(table) == [*FIELDS, "error", "notes"]
    long = long_form(wide).arboot.unit_root_test(workers=1, **LONG, **options)
    pd.testing.assert_frame_equal(long, table, check_names=False, check_exact=True)
    for name, series in wide.items():
        assert_row_equals(table.loc[name], series.arboot.unit_root_test(**options))
        window = series.arboot.rolling(len(series)).unit_root_test(**options)
        assert window[FIELDS].iloc[0].tolist() == table.loc[name, FIELDS].tolist()


@pytest.mark.kernel
@pytest.mark.filterwarnings("ignore::bootar.NearUnitRootWarning")
@pytest.mark.parametrize(
    "options", [{}, {"parameter": "half_life"}, {"parameter": "mean"}, {"method": "basic"}], ids=str
)
def test_intervals_equal_those_of_each_series_alone(wide, options):
    table = long_form(wide).arboot.confidence_interval(workers=2, **LONG, **FEW, **options)
    for name, series in wide.items():
        alone = series.arboot.confidence_interval(**FEW, **options)
        assert_row_equals(table.loc[name], alone, ["estimate", "low", "high", "order"])


def test_rolling_windows_are_labelled_by_their_last_date(macro):
    table = macro["infl"][::-1].arboot.rolling(60, 50).unit_root_test(**FEW)
    assert list(table.index) == list(macro.index[[59, 109, 159]])
    for end, (_, row) in zip((60, 110, 160), table.iterrows(), strict=True):
        assert_row_equals(row, macro["infl"].iloc[end - 60 : end].arboot.unit_root_test(**FEW))
    with pytest.raises(InputError, match="at least 300"):
        macro["infl"].arboot.rolling(300).unit_root_test()


def test_a_gap_spoils_only_the_windows_that_have_it_inside(walk):
    walk[60] = np.nan
    with pytest.warns(BootarWarning, match="28 of 91"):
        table = bootar.rolling(walk, 30).unit_root_test(**FEW)
    assert list(table["error"].dropna().index) == list(range(61, 89))
    dropped = bootar.rolling(walk, 30).unit_root_test(missing="drop", **FEW)
    assert_row_equals(dropped.loc[70], bootar.unit_root_test(walk[41:71], missing="drop", **FEW))


@pytest.mark.parametrize("method", ["unit_root_test", "confidence_interval"])
def test_bad_series_are_reported_and_lose_nothing(wide, method):
    bad = wide.assign(
        flat=1.0,
        text="1,5",
        flag=True,
        empty=np.nan,
        when=wide.index,
        gap=wide["s0"].mask(np.arange(len(wide)) == 70),
        infinite=np.inf,
    )
    with pytest.warns(BootarWarning, match="7 of 13") as caught:
        table = getattr(bad.arboot, method)(**FEW)
    assert len(caught) == 1
    pd.testing.assert_frame_equal(table.iloc[:6], getattr(wide.arboot, method)(**FEW))
    assert table.iloc[6:, :-2].isna().all(axis=None)
    for name, message in table["error"].iloc[6:].items():
        with pytest.raises(InputError) as alone:
            getattr(bad[name].arboot, method)()
        assert message == str(alone.value)
    with pytest.raises(InputError, match="Series '"):
        getattr(bad.arboot, method)(errors="raise", **FEW)


def test_bad_groups_are_reported_and_lose_nothing(wide):
    long = long_form(wide).dropna().astype({"x": object})
    first = {name: long.index[long["id"] == name][0] for name in wide}
    long.loc[first["s0"], "x"] = "n.a."
    long.loc[first["s1"], "date"] = pd.NaT
    blank = pd.DataFrame({"x": [np.nan]})
    long = pd.concat(
        [long, long.loc[[first["s2"]]], long.loc[[first["s3"]]].assign(id=None), blank]
    )
    with pytest.warns(BootarWarning, match="4 of 7"):
        table = long.arboot.unit_root_test(**LONG, **FEW)
    causes = ["'n.a.'", "no date", "repeated dates", "by= value is missing"]
    assert all(cause in error for cause, error in zip(causes, table["error"].dropna(), strict=True))
    assert (
        table["pvalue"].dropna().tolist()
        == wide.arboot.unit_root_test(**FEW)["pvalue"].tolist()[3:]
    )


def test_the_ways_to_name_series_and_dates(wide):
    long, expected = long_form(wide), wide.arboot.unit_root_test(**FEW)["pvalue"].tolist()
    for frame, names in [
        (long.set_index(["id", "date"]), LONG),
        (long.set_index(["id", "date"]), {"column": "x", "by": "id"}),
        (long.set_index("date"), {"column": "x", "by": "id"}),
        (long.sort_values("date"), {"column": "x", "by": "id"}),
        (long.assign(region="north"), LONG | {"by": ["region", "id"]}),
        (long.assign(id=pd.Categorical(long["id"], ["unused", *wide])), LONG),
        (long.assign(date=long["date"].astype(str)), LONG),
        (long.assign(date=long["date"].dt.to_period("D")), LONG),
        (long.assign(date=long["date"].dt.day_of_year), LONG),
        (wide.reset_index()[::-1], {"time": "date"}),
        (wide.assign(other="text"), {"column": wide.columns}),
    ]:
        assert frame.arboot.unit_root_test(**names, **FEW)["pvalue"].tolist() == expected


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({"by": "id"}, "column="),
        (LONG | {"by": "nope"}, "nope"),
        (LONG | {"time": "id"}, "to_datetime"),
        ({"column": "nope"}, "nope"),
        ({"time": "date"}, "by="),
        (LONG | {"errors": "quiet"}, "errors"),
    ],
)
def test_wrong_names_are_errors(wide, names, message):
    with pytest.raises(InputError, match=message):
        long_form(wide).arboot.unit_root_test(**names)


def test_a_date_column_that_contradicts_the_row_order_warns(wide):
    backwards, long = wide[::-1].reset_index(), long_form(wide).sort_values("date")
    last_backwards = pd.concat([long[long["id"] != "s5"], long[long["id"] == "s5"][::-1]])
    by_year = last_backwards.assign(date=1800 + last_backwards["date"].dt.day_of_year)
    for frame, names in [
        (backwards, {"column": "s0"}),
        (backwards.astype({"date": str}), {"column": "s0"}),
        (long_form(wide).dropna(), {"column": "x", "by": "id"}),
        (last_backwards, {"column": "x", "by": "id"}),
        (last_backwards.astype({"date": str}).set_index("date"), {"column": "x", "by": "id"}),
        (by_year.set_index(["id", "date"]), {"column": "x", "by": "id"}),
    ]:
        with pytest.warns(BootarWarning, match="in time="):
            frame.arboot.unit_root_test(**names, **FEW)


def test_empty_frames_give_empty_tables(wide):
    assert pd.DataFrame().arboot.unit_root_test().shape == (0, 7)
    assert long_form(wide).iloc[:0].arboot.confidence_interval(**LONG).shape == (0, 7)
    with pytest.raises(InputError, match="no series"):
        pd.DataFrame().arboot.panel_test()


def test_the_tables_seed_repeats_the_run(wide):
    table = wide.arboot.unit_root_test(n_resamples=99)
    assert table.equals(wide.arboot.unit_root_test(n_resamples=99, rng=table.attrs["seed"]))


@pytest.mark.parametrize(("ours", "theirs"), [("fdr", "fdr_bh"), ("holm", "holm")])
def test_corrections_equal_statsmodels(rng, ours, theirs):
    frame = pd.DataFrame({root: ar_series(rng, 100, root) for root in np.linspace(0.6, 1, 20)})
    with pytest.warns(BootarWarning, match="1 of 21"):
        table = frame.assign(flat=0).arboot.unit_root_test(correction=ours, rng=0)
    expected = multipletests(table["pvalue"].iloc[:-1], method=theirs)[1]
    np.testing.assert_allclose(table["pvalue_adjusted"], [*expected, np.nan])
    assert not (table["pvalue_adjusted"] < table["pvalue"]).any()


@pytest.mark.parametrize("correction", ["fdr", "holm"])
def test_a_correction_warns_when_it_cannot_reach_five_percent(wide, correction):
    walks = wide.cumsum()
    with pytest.warns(BootarWarning, match="n_resamples=119 or more"):
        walks.arboot.unit_root_test(correction=correction, n_resamples=118, rng=0)
    walks.arboot.unit_root_test(correction=correction, n_resamples=119, rng=0)


@pytest.mark.parametrize("alternative", ["stationary", "explosive", "two-sided"])
def test_joint_tests_do_not_depend_on_layout(wide, alternative):
    options = FEW | {"alternative": alternative}
    panel, table = (
        wide.arboot.panel_test(**options),
        wide.arboot.unit_root_test(correction="stepdown", **options),
    )
    assert panel.options["scheme"] == "autoregressive-wild"
    assert panel.components["pvalue"].tolist() == table["pvalue"].tolist()
    assert (table["pvalue_adjusted"] >= table["pvalue"]).all()
    for frame, names in [(wide.iloc[::-1, ::-1], {}), (long_form(wide).dropna(), LONG)]:
        np.testing.assert_array_equal(
            frame.arboot.panel_test(**names, **options).null_distribution, panel.null_distribution
        )
        again = frame.arboot.unit_root_test(correction="stepdown", **names, **options)
        assert again["pvalue_adjusted"].sort_index().tolist() == table["pvalue_adjusted"].tolist()


@pytest.mark.parametrize("scheme", ["block", "residual", "autoregressive-wild"])
def test_copies_of_one_series_make_no_more_evidence(walk, scheme):
    copies = pd.DataFrame({"a": walk, "b": 2 * walk, "c": walk + 1})
    alone = bootar.unit_root_test(walk, scheme=scheme, **FEW)
    assert copies.arboot.panel_test(scheme=scheme, **FEW).pvalue == alone.pvalue


def test_schemes_that_cannot_serve_a_panel_name_one_that_can(wide):
    for scheme in ("block", "residual", "parametric"):
        with pytest.raises(InputError, match="autoregressive-wild"):
            wide.arboot.panel_test(scheme=scheme)
    with pytest.raises(InputError, match="early_stop"):
        wide.arboot.unit_root_test(correction="stepdown", early_stop=5)


def test_a_panel_leaves_out_what_it_cannot_line_up(wide):
    holed = wide.assign(flat=1.0, holed=wide["s0"].mask(np.arange(len(wide)) == 70))
    with pytest.warns(BootarWarning, match="2 of 8"):
        panel = holed.arboot.panel_test(missing="drop", **FEW)
    assert panel.pvalue == wide.arboot.panel_test(**FEW).pvalue


def test_a_stray_date_costs_a_panel_only_its_own_series(wide):
    stray = pd.DataFrame({"date": [pd.Timestamp("2020-03-15 12:00")], "id": "s0", "x": 1.0})
    with pytest.warns(BootarWarning, match="1 of 6.*'s0'"):
        panel = pd.concat([long_form(wide), stray]).arboot.panel_test(**LONG, **FEW)
    assert list(panel.components.index) == list(wide)[1:]


def test_dates_that_cannot_be_ordered_are_quoted(wide):
    long = long_form(wide).astype({"date": object})
    for value, message in [
        (pd.Timestamp("2020", tz="UTC"), "cannot be compared"),
        ("n/a", "'n/a'"),
    ]:
        long.iloc[5, 0] = value
        with pytest.raises(InputError, match=message):
            long.arboot.unit_root_test(**LONG)


def test_columns_that_share_a_name_keep_their_own_orders(walk):
    frame = pd.DataFrame(np.column_stack([walk, walk]), columns=["x", "x"])
    assert frame.arboot.difference(pd.Series([0, 2], frame.columns)).isna().sum().tolist() == [0, 2]


def test_difference(rng):
    noise = rng.standard_normal((400, 3))
    frame = pd.DataFrame(
        {"i0": noise[:, 0], "i1": noise[:, 1].cumsum(), "i2": noise[:, 2].cumsum().cumsum()},
        pd.date_range("2001", periods=400),
    )
    frame.iloc[:5, 1] = np.nan
    options = {"level": 0.001, "rng": 0}
    orders = frame.arboot.integration_order(**options)
    assert orders.to_dict() == {"i0": 0, "i1": 1, "i2": 2}
    expected = frame.assign(i1=frame["i1"].diff(), i2=frame["i2"].diff().diff())
    for found in (
        frame[::-1].arboot.difference(**options),
        frame.arboot.difference(orders),
        frame.arboot.difference({"i1": 1, "i2": 2}),
    ):
        pd.testing.assert_frame_equal(found, expected, check_freq=False)
    pd.testing.assert_frame_equal(frame.arboot.difference(1), frame.diff())
    with pytest.warns(BootarWarning, match="left as they are"):
        assert frame.assign(note="a").arboot.difference(**options)["note"].eq("a").all()
    with pytest.warns(BootarWarning, match="have no order"):
        assert frame.assign(note="a").arboot.integration_order(**options).tolist() == [
            0,
            1,
            2,
            pd.NA,
        ]
    for wrong in ({"orders": {"nope": 1}}, {"orders": -1}, {"orders": 1, "trend": "ct"}):
        with pytest.raises(InputError, match="orders"):
            frame.arboot.difference(**wrong)
