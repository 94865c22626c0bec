"""Regenerate docs/evidence.md from the studies."""

from benchmarks.pages import replace_generated
from benchmarks.studies import (
    bertail,
    coverage,
    ferretti_romo,
    praskova,
    size_and_power,
    suprihatin,
)

if __name__ == "__main__":
    studies = (size_and_power, coverage, ferretti_romo, praskova, bertail, suprihatin)
    replace_generated("evidence.md", "\n\n".join(study.report() for study in studies))
