"""Every example runs and prints what the docs say."""

import doctest
import importlib
import pkgutil
import re
import runpy
from pathlib import Path

import pytest

import bootar

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MODULES = [
    module.name
    for module in pkgutil.walk_packages(bootar.__path__, "bootar.")
    if "_kernels" not in module.name
]


def run(examples):
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    results = [runner.run(example) for example in examples]
    assert not any(result.failed for result in results)
    return sum(result.attempted for result in results)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    assert "```python" not in text, "write examples as pycon, so that they are run"
    blocks = re.findall(r"```pycon\n(.*?)```", text, re.DOTALL)
    session = "\n".join(block.replace("\n\n", "\n<BLANKLINE>\n") for block in blocks)
    examples = doctest.DocTestParser().get_doctest(session, {}, page.name, str(page), 0)
    assert run([examples]) == text.count("\n>>> ")
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists()


def test_docstring_examples():
    finder = doctest.DocTestFinder()
    assert run(test for name in MODULES for test in finder.find(importlib.import_module(name))) > 10


def test_the_api_reference_lists_every_public_name():
    text = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs" / "api").iterdir())
    listed = re.findall(r"^::: bootar\.(?!dask|sklearn)([a-zA-Z]\w*)", text, re.MULTILINE)
    assert set(listed) == set(bootar.__all__)


def test_the_demo(capsys):
    runpy.run_path(ROOT / "examples" / "demo.py")
    assert "has a unit root with drift" in capsys.readouterr().out


def test_each_step_of_the_walk_through_is_where_it_says():
    if not (ROOT / "bootar").exists():
        pytest.skip("needs the source")
    page = (ROOT / "docs" / "architecture.md").read_text()
    steps = re.findall(r"^\| \d+ \| `(.+?)` \| `(\w+)` \|", page, re.MULTILINE)
    assert steps[-1] == ("_core.pyx", "recurse")
    for file, name in steps:
        source = (ROOT / "bootar" / file).read_text()
        assert re.search(rf"^ *(c?def|class) [\w ]*\b{name}[(:]", source, re.MULTILINE), name
