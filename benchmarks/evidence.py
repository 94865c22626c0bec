"""Regenerate docs/evidence.md: the sections of the studies named, or of them all."""

import argparse
import inspect
import re
from importlib import import_module

from benchmarks.pages import DOCS, replace_generated

STUDIES = re.findall(r"<!-- generated: (\w+) -->", (DOCS / "evidence.md").read_text())

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=", ".join(STUDIES))
    parser.add_argument("--data", help="the folder of real series that the page describes")
    arguments = parser.parse_args()
    for name in arguments.studies or STUDIES:
        report = import_module(f"benchmarks.studies.{name}").report
        options = (
            {"folder": arguments.data} if "folder" in inspect.signature(report).parameters else {}
        )
        replace_generated("evidence.md", name, report(**options))
