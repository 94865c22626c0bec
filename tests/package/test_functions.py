"""Each public function states its options once. Its procedure and every layout are held to it."""

import inspect
import re
from contextlib import suppress
from dataclasses import fields
from typing import Literal, get_args, get_origin

import pandas as pd
import pytest

import bootar
import bootar.dask
from bootar import InputError, _catalog
from bootar._accessors import Windows
from bootar._procedures.base import Procedure
from tests.support import run_python

ACCESSORS = {
    "series": pd.Series.arboot,
    "frame": pd.DataFrame.arboot,
    "windows": Windows,
    "dask": bootar.dask._DaskAccessor,
}
OF_LAYOUTS = {"column", "by", "time", "correction", "errors"}


def options_of(function):
    _, *options = inspect.signature(function).parameters.values()
    return {option.name: option for option in options}


def choices_in(annotation):
    if get_origin(annotation) is Literal:
        return set(get_args(annotation))
    return set().union(*map(choices_in, get_args(annotation)))


def call(name, macro, **options):
    """With the arguments that have no default."""
    function, frame = _catalog.function(name), macro[["unemp", "infl"]]
    required = {"steps": 2, "x": frame["infl"]}
    options |= {key: value for key, value in required.items() if key in options_of(function)}
    return function(frame["unemp"] if name in bootar.__all__ else frame, **options)


class Checked(Exception):
    """Carries a procedure whose options passed, in place of running it."""


@pytest.fixture
def without_running(monkeypatch):
    def stop(procedure):
        procedure.check()
        procedure.drops_gaps()
        raise Checked(procedure)

    monkeypatch.setattr(Procedure, "job", stop)


def test_the_package_exports_the_catalogue():
    assert {*_catalog.offered("series"), *_catalog.CLASSES} <= set(bootar.__all__)


def test_importing_the_package_loads_no_procedure():
    loaded = run_python("import sys, bootar; print(*sys.modules)")
    assert "bootar._accessors" in loaded
    assert not re.findall(r"bootar\._(?:functions|layouts|procedures|input)|scipy", loaded)


@pytest.mark.parametrize(
    ("name", "accessor"),
    [(name, accessor) for name, entry in _catalog.FUNCTIONS.items() for accessor in entry.layouts],
)
def test_a_method_has_its_functions_options_and_words(name, accessor):
    function, method = _catalog.function(name), getattr(ACCESSORS[accessor], name)
    declared, offered = options_of(function), options_of(method)
    assert {key: offered.get(key) for key in declared} == declared
    assert offered.keys() - declared.keys() <= (set() if accessor == "series" else OF_LAYOUTS)
    assert method.__doc__.startswith(inspect.getdoc(function).partition("\n\nParameters")[0])
    assert "\nReferences\n" in method.__doc__


@pytest.mark.parametrize("name", _catalog.FUNCTIONS)
def test_every_option_reaches_the_procedure(name, macro, without_running):
    with pytest.raises(Checked) as stopped:
        call(name, macro)
    received = {field.name for field in fields(stopped.value.args[0])}
    # wild_bootstrap turns its design into a scheme.
    assert options_of(_catalog.function(name)).keys() - received <= OF_LAYOUTS | {"design"}


@pytest.mark.parametrize("name", _catalog.FUNCTIONS)
def test_the_literal_types_are_the_choices_that_are_checked(name, macro, without_running):
    """An option that applies only beside another, such as a fixed order, is refused unread."""
    compared = 0
    for key, option in options_of(_catalog.function(name)).items():
        if not (typed := choices_in(option.annotation)):
            assert option.annotation not in (str, str | None), key
            continue
        with pytest.raises(InputError, match=key) as refusal:
            call(name, macro, **{key: "nonsense"})
        if "must be one of" not in str(refusal.value):
            continue
        compared += 1
        listed = set(re.findall(r'"([^"]+)"', str(refusal.value)))
        assert listed <= typed, key
        for choice in listed:
            with suppress(Checked):
                try:
                    call(name, macro, **{key: choice.upper()})
                except InputError as error:
                    assert "must be one of" not in str(error)
        # The interval's methods each take some of its schemes.
        assert listed == typed or (name, key) == ("confidence_interval", "scheme"), key
    assert compared


@pytest.mark.parametrize(
    ("name", "like", "own"),
    [
        ("panel_test", "unit_root_test", {"scheme"}),
        ("difference", "integration_order", set()),
        ("cointegrated_pairs", "cointegration_test", {"early_stop", "n_resamples"}),
        ("simulate", "bootstrap", {"statistic"}),
        ("wild_bootstrap", "bootstrap", {"scheme", "weights"}),
    ],
)
def test_functions_that_share_options_declare_them_alike(name, like, own):
    ours, theirs = (options_of(_catalog.function(each)) for each in (name, like))
    assert {key for key in ours.keys() & theirs.keys() if ours[key] != theirs[key]} == own


@pytest.mark.parametrize("name", [*_catalog.FUNCTIONS, "rolling", "expanding"])
def test_a_docstring_cites_a_paper_and_points_to_neighbours(name):
    function = _catalog.function(name) if name in _catalog.FUNCTIONS else getattr(bootar, name)
    text = inspect.getdoc(function)
    neighbours, papers = re.search(r"See Also\n-+\n(.*)References\n-+\n(.*)", text, re.S).groups()
    named = set(re.findall(r"(\w+) : ", neighbours))
    assert named and named <= {*_catalog.FUNCTIONS, *bootar.__all__} - {name}
    assert re.search(r"\(\d{4}\)", papers)
