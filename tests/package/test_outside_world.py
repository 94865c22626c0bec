"""What editors, documentation tools and the rest of the process see."""

import copy
import inspect
import pickle
import typing

import numpy as np
import pandas as pd
import pytest

import bootar
from bootar import _catalog, _engine
from bootar._kernels import AVAILABLE
from tests.support import run_python


def test_the_accessors_can_be_inspected_without_data():
    output = run_python(
        "import inspect, pandas as pd, bootar;"
        "print(inspect.signature(pd.DataFrame.arboot.panel_test));"
        "print(pd.Series.arboot.forecast.__doc__)"
    )
    assert "] = 'autoregressive-wild'" in output
    assert "How far ahead" in output


@pytest.mark.parametrize("name", _catalog.CLASSES)
def test_a_public_class_has_its_source_and_type_hints(name):
    public = getattr(bootar, name)
    assert f"class {name}(" in inspect.getsource(public)
    assert typing.get_type_hints(public)
    for member, function in inspect.getmembers(public, inspect.isfunction):
        assert member.startswith("_") or "return" in typing.get_type_hints(function)


def test_a_build_that_the_cpu_cannot_run_is_an_import_error():
    output = run_python("""
import importlib, pkgutil, sys, bootar
from bootar._kernels import driver
driver.supported_builds = lambda: ["baseline"]
for name in [name for name in sys.modules if ".avx" in name]:
    del sys.modules[name]
modules = pkgutil.walk_packages(bootar.__path__, "bootar.")
print(sum("avx512.loops" in module.name for module in modules))
try:
    importlib.import_module("bootar._kernels.avx512.loops")
except ImportError as error:
    print(error)
""")
    assert output.splitlines() == ["0", "This CPU cannot run bootar's avx512 kernels."]
    assert bootar.kernel_build() in AVAILABLE


def test_a_job_runs_on_the_threads_that_it_is_given(walk, monkeypatch):
    expected, start = bootar.unit_root_test(walk, rng=0).pvalue, _engine._thread.start_new_thread
    asked = []

    def only_one(*arguments):
        asked.append(arguments)
        if len(asked) > 1:
            raise RuntimeError("can't start new thread")
        return start(*arguments)

    monkeypatch.setattr(_engine._thread, "start_new_thread", only_one)
    assert bootar.unit_root_test(walk, rng=0, workers=4).pvalue == expected
    assert len(asked) == 2


def test_a_progress_bar_leaves_nothing_behind():
    output = run_python("""
import multiprocessing, threading, bootar
bootar.unit_root_test(bootar.datasets.load_us_macro()["infl"], progress=True)
print(multiprocessing.get_start_method(allow_none=True), threading.active_count())
""")
    assert output.split() == ["None", "1"]


ROWS = np.arange(40)
DAYS = pd.date_range("2021-10-20", periods=40, name="day")
INDEXES = {
    "range": pd.RangeIndex(5, 85, 2),
    "integers": pd.Index(ROWS * 3, name=7),
    "nullable": pd.Index(ROWS, dtype="Int64"),
    "text": pd.Index([f"r{i}" for i in ROWS]),
    "arrow text": pd.Index([f"r{i}" for i in ROWS], dtype="string[pyarrow]"),
    "days": DAYS,
    "seconds": DAYS.as_unit("s"),
    "zoned": DAYS.tz_localize("Europe/Madrid"),
    "offset": DAYS.tz_localize("+05:30"),
    "holidays": pd.bdate_range("2021", periods=40, freq="C", holidays=["2021-01-06"]),
    "periods": pd.period_range("2001", periods=40, freq="Q-MAR"),
    "durations": pd.to_timedelta(ROWS, "min"),
    "dates": pd.Index(DAYS.date),
    "timestamps": DAYS.astype(object),
    "categories": pd.CategoricalIndex(DAYS),
    "intervals": pd.interval_range(0, 40),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_labels_are_stored_whole_and_without_pandas(walk, kind):
    result = pd.Series(walk[:40], INDEXES[kind]).arboot.bootstrap(n_resamples=9)
    stored = pickle.dumps(result)
    assert b"pandas." not in stored
    assert b"pytz" not in stored
    same_dtype = kind != "arrow text" or pd.__version__ >= "3"  # pandas 2 names both storages alike
    for again in (pickle.loads(stored), copy.copy(result), copy.deepcopy(result)):
        pd.testing.assert_series_equal(
            again.residuals,
            result.residuals,
            check_freq=kind != "holidays",
            check_index_type=same_dtype,
        )


def test_a_note_pickles_by_itself():
    note = bootar.Note("gap", "A gap.", (DAYS[0], pd.Period("2020Q1"), 3))
    assert pickle.loads(pickle.dumps(note)) == note
    assert b"pandas." not in pickle.dumps(note)
