"""What every procedure does in every layout. A procedure is tested by being in the catalogue."""

import dataclasses
import inspect
import io
import json
import pickle
import pickletools
import typing
import warnings

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import bootar
import bootar.dask
from bootar import BootarWarning, InputError, _catalog
from tests.support import ar_series, long_form

PROCEDURES = _catalog.offered("dask")  # those that run in every layout
FEW = {"n_resamples": 79, "rng": 4}
REQUIRED = {"steps": 3}
LONG = {"column": "x", "by": "id", "time": "date"}
DATES = pd.date_range("2001", periods=96, freq="MS", name="date")

pytestmark = pytest.mark.parametrize("name", PROCEDURES)


def options_of(name):
    return inspect.signature(getattr(bootar, name)).parameters


def run(accessor, name, **options):
    required = {key: value for key, value in REQUIRED.items() if key in options_of(name)}
    return getattr(accessor, name)(**required | FEW | options)


def on_dask(long, name, partitions=3, **options):
    lazy = run(dd.from_pandas(long, partitions, sort=False).arboot, name, **LONG, **options)
    return lazy.compute(scheduler="sync")


@pytest.fixture
def wide():
    """Ragged series, some with things to note."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({f"s{i}": ar_series(rng, 96, r) for i, r in enumerate([0.3, 1, 0.9, 1])})
    frame.loc[50, "s1"] += 25
    frame["s2"] += 4 * np.tile(rng.standard_normal(12), 8)
    frame.loc[:6, "s0"] = frame.loc[90:, "s3"] = np.nan
    return frame.set_axis(DATES)


def assert_equals_alone(table, key, series, name, **options):
    """`key` picks the series' row, or its rows if it is a forecast."""
    alone, rows = run(series.arboot, name, **options), table.loc[key]
    if isinstance(table, pd.Series):
        assert rows == alone
        return
    notes = ", ".join(note.code for note in alone.notes)
    if isinstance(rows, pd.DataFrame):
        expected = alone.to_frame().assign(error=None, notes=notes)
        assert list(rows.index) == list(expected.index)
        assert rows[list(expected)].to_numpy().tolist() == expected.to_numpy().tolist()
        return
    assert (rows["error"], rows["notes"]) == (None, notes)
    for column, value in rows.iloc[:-2].items():
        expected = getattr(alone, column)
        expected = ", ".join(expected) if column == "seasons" else expected
        assert pd.isna(expected) if pd.isna(value) else value == expected, column


def assert_same(found, expected):
    """Dask changes the dtype of text labels, and a wide frame's names have no name."""
    assert list(map(str, found.index)) == list(map(str, expected.index))
    same = pd.testing.assert_series_equal if found.ndim == 1 else pd.testing.assert_frame_equal
    same(found.set_axis(expected.index), expected, check_exact=True)


@pytest.mark.kernel
def test_a_row_of_a_frame_equals_its_series_alone(wide, name):
    table = run(wide.arboot, name)
    assert table.attrs["seed"] == FEW["rng"]
    for column, series in wide.items():
        assert_equals_alone(table, column, series, name)
    assert_same(run(long_form(wide).arboot, name, **LONG), table)
    assert_same(run(long_form(wide).dropna().arboot, name, **LONG), table)


CUTS = {
    "rolling": (lambda data: data.rolling(60, 18), [(0, 60), (18, 78), (36, 96)]),
    "duration": (lambda data: data.rolling("1820D", 18), [(0, 60), (18, 78), (36, 96)]),
    "offset": (lambda data: data.rolling(pd.DateOffset(years=6), 24), [(0, 72), (24, 96)]),
    "expanding": (lambda data: data.expanding(56, 40), [(0, 56), (0, 96)]),
}


@pytest.mark.parametrize("kind", CUTS)
def test_a_row_of_windows_equals_its_window_alone(wide, name, kind):
    cut, bounds = CUTS[kind]
    table = run(cut(wide.arboot), name)
    assert list(table.index.unique(1)) == [DATES[stop - 1] for _, stop in bounds]
    for column in ("s1", "s3"):
        own = run(cut(wide[column].arboot), name)
        assert_same(own, table.loc[column])
        for start, stop in bounds:
            assert_equals_alone(own, DATES[stop - 1], wide[column].iloc[start:stop], name)
    assert_same(run(cut(long_form(wide).arboot), name, **LONG), table)


@pytest.mark.kernel
def test_threads_change_nothing(wide, name):
    assert_same(run(wide.arboot, name, workers=3), run(wide.arboot, name, workers=1))
    one, three = (run(wide["s1"].arboot, name, workers=workers) for workers in (1, 3))
    assert pickle.dumps(one) == pickle.dumps(three)


@pytest.mark.parametrize("partitions", [1, 7])
def test_partitions_change_nothing(wide, name, partitions):
    long = long_form(wide)
    assert_same(on_dask(long, name, partitions), run(long.arboot, name, **LONG))


def test_the_seed_that_is_kept_repeats_the_run(wide, name):
    table = run(wide.arboot, name, rng=None)
    assert_same(run(wide.arboot, name, rng=table.attrs["seed"]), table)


SAME_SERIES = {
    "newest first": lambda x: x[::-1],
    "text": lambda x: x.map(repr),
    "nullable": lambda x: x.astype("Float64"),
    "missing ends": lambda x: x.reindex(pd.date_range("2000", periods=120, freq="MS", name="date")),
}


@pytest.mark.parametrize("form", SAME_SERIES)
def test_other_forms_of_a_series_give_its_answer(wide, name, form):
    series = SAME_SERIES[form](wide["s1"])
    before = series.copy()
    assert_equals_alone(run(wide.arboot, name), "s1", series, name)
    pd.testing.assert_series_equal(series, before)


BAD_SERIES = {
    "missing value inside": lambda x: x.mask(x.index == DATES[40]),
    "infinite": lambda x: x.mask(x.index == DATES[40], np.inf),
    "not a number": lambda x: x.astype(object).mask(x.index == DATES[40], "n.a."),
    "too short": lambda x: x.mask(x.index > DATES[1]),
    "has 0 observations": lambda x: x * np.nan,
}


@pytest.mark.parametrize("cause", BAD_SERIES)
def test_a_bad_series_is_reported_and_the_rest_run(wide, name, cause):
    clean = run(wide.arboot, name)
    frame = wide.assign(z=BAD_SERIES[cause](wide["s1"]))
    with pytest.raises(InputError, match=cause) as alone:
        run(frame["z"].arboot, name)
    long = long_form(frame)
    for call in (
        lambda **options: run(frame.arboot, name, **options),
        lambda **options: run(long.arboot, name, **LONG, **options),
        lambda **options: on_dask(long, name, **options),
    ):
        with pytest.warns(BootarWarning, match=f"1 of 5 .*{cause}") as caught:
            table = call()
        assert len(caught) == 1
        if isinstance(table, pd.Series):
            assert table.tolist() == [*clean, pd.NA]
        else:
            assert_same(table.iloc[:-1], clean)
            assert table.iloc[-1, :-2].isna().all()
            assert table.iloc[-1, -2:].tolist() == [str(alone.value), ""]
        with pytest.raises(InputError, match=cause):
            call(errors="raise")


def test_a_gap_is_closed_on_request(wide, name):
    holed = wide.mask(np.outer(np.arange(96) == 40, [False, True, False, False]))
    table = run(holed.arboot, name, missing="drop")
    assert_equals_alone(table, "s1", holed["s1"], name, missing="drop")


def test_a_bad_window_is_reported_and_the_rest_run(wide, name):
    series = wide["s1"].mask(wide.index == DATES[10])
    with pytest.warns(BootarWarning, match="1 of 2 .*window to 2005-12-01"):
        table = run(series.arboot.rolling(60, 36), name)
    assert_equals_alone(table, DATES[-1], series.iloc[36:], name)


def test_no_series_give_no_rows(wide, name):
    table, empty = run(wide.arboot, name), long_form(wide).iloc[:0].arboot
    assert run(empty, name, **LONG).shape == (0, *table.shape[1:])
    assert len(run(empty.rolling(50), name, **LONG)) == 0


def test_tables_go_to_parquet_and_back(wide, name):
    with warnings.catch_warnings(action="ignore"):
        table = pd.DataFrame(run(wide.assign(z=np.nan).arboot, name))
    stored = pd.read_parquet(io.BytesIO(table.to_parquet()))
    assert_same(stored.astype(object).fillna(-1), table.astype(object).fillna(-1))


def test_corrections_are_offered_with_p_values(wide, name):
    table = run(wide.arboot, name)
    if "pvalue" in pd.DataFrame(table):
        adjusted = run(wide.arboot, name, correction="holm")["pvalue_adjusted"]
        assert adjusted.min() == min(4 * table["pvalue"].min(), 1)
    else:
        with pytest.raises(TypeError, match="correction"):
            run(wide.arboot, name, correction="holm")


def test_every_layout_shows_every_option(wide, name):
    lazy = dd.from_pandas(long_form(wide), 1)
    options = dict(list(options_of(name).items())[1:])
    for accessor in (wide["s0"].arboot, wide.arboot, wide.arboot.rolling(50), lazy.arboot):
        method = getattr(accessor, name)
        assert options.items() <= inspect.signature(method).parameters.items()
        assert options.keys() <= typing.get_type_hints(method).keys()
        assert method.__doc__.startswith(getattr(bootar, name).__doc__.splitlines()[0])
        with pytest.raises(TypeError, match=f"{name}.*maxlag"):
            run(accessor, name, maxlag=3)
    assert pickle.loads(pickle.dumps(getattr(bootar, name))) is getattr(bootar, name)


@pytest.mark.parametrize("column", ["s0", "s1", "s2"])
def test_results_pickle_print_and_plot(wide, name, column):
    result = run(wide[column].arboot, name)
    assert isinstance(result, typing.get_type_hints(getattr(bootar, name))["return"])
    if isinstance(result, int):
        return
    stored = pickle.dumps(result)
    texts = [text for _, text, _ in pickletools.genops(stored) if isinstance(text, str)]
    assert not [text for text in texts if text.startswith(("bootar.", "pandas."))]
    again = pickle.loads(stored)
    assert (again.to_dict(), again.notes, str(again)) == (
        result.to_dict(),
        result.notes,
        str(result),
    )
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    assert column in str(result)
    assert column in result._repr_html_()
    assert all(note.message in " ".join(str(result).split()) for note in result.notes)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.seed = 1
    ax = pyplot.subplots()[1]
    assert again.plot(ax) is ax
    assert ax.has_data()
    pyplot.close("all")
