"""Redraw the manual's pictures. One that follows a block of code is what that block plots."""

import contextlib
import doctest
import re
import tempfile
from pathlib import Path

from matplotlib import pyplot

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"```pycon\n(.*?)```(?:\n\n!\[[^]]*\]\(([^)]+)\))?", re.DOTALL)


def redraw(page):
    names = {}
    for code, picture in BLOCK.findall(page.read_text(encoding="utf-8")):
        for example in doctest.DocTestParser().get_examples(code):
            exec(example.source, names)
        if picture:
            pyplot.savefig(page.parent / picture, dpi=100, metadata={"Software": None})
        pyplot.close("all")


if __name__ == "__main__":
    pyplot.switch_backend("agg")
    pyplot.rcParams.update({"figure.figsize": (8, 3.8), "figure.constrained_layout.use": True})
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for page in PAGES:
            redraw(page)
