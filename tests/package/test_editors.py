"""What an editor and a type checker see. The wheel check runs this file alone on the wheel."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import jedi
import pytest

import bootar

PACKAGE = Path(bootar.__file__).parent
FUNCTIONS = [name for name in bootar.__all__ if inspect.isfunction(getattr(bootar, name))]


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    """Jedi reads the source, as in an editor, and runs none of it."""
    project = jedi.Project(tmp_path_factory.mktemp("project"), added_sys_path=[PACKAGE.parent])
    environment = jedi.InterpreterEnvironment()
    return lambda line: jedi.Script(
        f"import bootar\n{line}", project=project, environment=environment
    )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_editor_shows_the_options_and_the_docstring(script, name):
    function = getattr(bootar, name)
    (shown,) = script(f"bootar.{name}(").get_signatures()
    assert [option.name for option in shown.params] == list(inspect.signature(function).parameters)
    assert shown.docstring(raw=True) == inspect.getdoc(function)


@pytest.mark.parametrize("name", [name for name in bootar.__all__ if name != "datasets"])
def test_an_editor_goes_to_the_definition(script, name):
    (found,) = script(f"bootar.{name}").goto(follow_imports=True)
    assert found.module_path.is_relative_to(PACKAGE)
    assert found.module_path.suffix == ".py"
    assert re.match(rf"(def|class) {name}\b", found.get_line_code())


def test_an_editor_completes_a_results_attributes(script):
    completions = script("bootar.unit_root_test([1.0]).pv").complete()
    assert "pvalue" in [completion.name for completion in completions]


RIGHT = [
    'p: float = bootar.unit_root_test(x, trend=("c", "ct"), missing="drop").pvalue',
    'bootar.forecast(x, 3, trend="ct").to_frame()',
    'bootar.bootstrap(x, scheme="block", statistic=lambda paths: paths.std(axis=1)).conf_int()',
    "found: bootar.Diagnosis = bootar.diagnose(x)",
]
WRONG = {
    'bootar.unit_root_test(x, trend="cc")': "arg-type",
    'bootar.stationarity_test(x, trend="n")': "arg-type",
    'bootar.bootstrap(x).conf_int(method="bca")': "arg-type",
    "bootar.unit_root_test(x, maxlag=3)": "call-arg",
    "bootar.adfuller(x)": "attr-defined",
    "text: str = bootar.integration_order(x)": "assignment",
}


def test_mypy_refuses_wrong_calls_and_no_others(tmp_path):
    lines = ["import bootar", "x = [1.0, 2.0]", *RIGHT, *WRONG]
    (tmp_path / "calls.py").write_text("\n".join(lines))
    # An installed package must be found as users' mypy finds it, by its py.typed.
    checkout = {} if PACKAGE.is_relative_to(sys.prefix) else {"MYPYPATH": str(PACKAGE.parent)}
    report = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "calls.py"],
        cwd=tmp_path,
        env=os.environ | checkout,
        capture_output=True,
        text=True,
    ).stdout
    errors = re.findall(r"^calls.py:(\d+): error: .*\[([\w-]+)\]$", report, re.MULTILINE)
    assert {lines[int(number) - 1]: code for number, code in errors} == WRONG, report
