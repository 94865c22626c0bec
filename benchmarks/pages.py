"""Helpers for the pages under docs/ that the benchmarks write."""

import re
import textwrap
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"


def table(frame, digits=3):
    """A DataFrame as Markdown, with its index first."""

    def cell(value):
        return f"{value:.{digits}f}".replace("nan", "") if isinstance(value, float) else str(value)

    frame = frame.reset_index()
    rows = [map(str, frame.columns), ["---"] * frame.shape[1]]
    rows += [map(cell, row) for row in frame.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def section(*parts):
    """Join headings, tables and pictures as they are, and wrap the paragraphs."""
    return "\n\n".join(
        part if part[0] in "#|!<" else textwrap.fill(" ".join(part.split()), 100) for part in parts
    )


def save(figure, name, description):
    figure.savefig(DOCS / "images" / name, dpi=90, metadata={"Software": None})
    return f"![{description}](images/{name})"


def replace_generated(page, name, text):
    """Put `text` between the page's markers of that name."""
    path = DOCS / page
    markers = rf"(<!-- generated: {name} -->\n).*?(<!-- end of generated -->)"
    updated = re.sub(markers, lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text(), flags=re.DOTALL)
    path.write_text(updated)
