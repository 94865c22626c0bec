"""A result's summary, laid out as text or as HTML."""

from __future__ import annotations

import html
import textwrap
from dataclasses import dataclass, field

_WIDTH = 78


def number(value: float) -> str:
    return f"{value:.4f}" if 1e-3 <= abs(value) < 1e6 or value == 0 else f"{value:.4g}"


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


@dataclass(frozen=True)
class Report:
    title: str
    facts: list[tuple[str, str]]
    notes: list[str]
    table: list[list[str]] = field(default_factory=list)  # its first row is the header

    def text(self) -> str:
        indent = max(len(label) for label, _ in self.facts) + 2
        lines = [self.title, "-" * min(len(self.title), _WIDTH)]
        lines += [f"{label:<{indent}}{value}" for label, value in self.facts]
        if self.table:
            widths = [max(map(len, column)) for column in zip(*self.table, strict=True)]
            lines.append("")
            for name, *cells in self.table:
                right = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
                lines.append("  ".join([name.ljust(widths[0]), *right]))
        lines.append("")
        return "\n".join(lines + [textwrap.fill(note, _WIDTH) for note in self.notes])

    def html(self) -> str:
        facts = "".join(_row(fact, "td", "left") for fact in self.facts)
        parts = [f"<table><caption>{_escape(self.title)}</caption>{facts}</table>"]
        if self.table:
            header, *rows = self.table
            body = _row(header, "th", "right") + "".join(_row(row, "td", "right") for row in rows)
            parts.append(f"<table>{body}</table>")
        parts += [f"<p>{_escape(note)}</p>" for note in self.notes]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def shortened(rows: list[list[str]], most: int = 12) -> list[list[str]]:
    if len(rows) <= most:
        return rows
    return [*rows[: most // 2], ["..."] * len(rows[0]), *rows[-(most // 2) :]]


def _row(cells: list[str] | tuple[str, str], tag: str, side: str) -> str:
    name, *values = map(_escape, cells)
    rest = "".join(f'<{tag} style="text-align:{side}">{value}</{tag}>' for value in values)
    return f'<tr><th style="text-align:left">{name}</th>{rest}</tr>'


def _escape(text: str) -> str:
    # Notebooks that ignore the classes above do not pair dollar signs across elements.
    return html.escape(text).replace("$", "<span>&#36;</span>")
