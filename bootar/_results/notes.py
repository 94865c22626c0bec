"""Notes on a series."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import Any

from bootar._input.dates import show
from bootar._results.labels import label_texts
from bootar._results.storage import Stored, decode, encode

# In the order that tables and summaries give them.
CODES = (
    "noise",
    "drift",
    "jump",
    "spike",
    "shock",
    "season",
    "volatility",
    "stationary",
    "growth",
    "gap",
    "constant",
)

_DATES_SHOWN = 2
_CAPTION_WIDTH = 70


@dataclass(frozen=True)
class Note(Stored):
    """Something about a series that bears on the answer. It is not a warning.

    Attributes
    ----------
    code : str
        ``"noise"``, ``"drift"``, ``"jump"``, ``"spike"``, ``"shock"``, ``"season"``,
        ``"volatility"``, ``"stationary"``, ``"growth"``, ``"gap"`` or ``"constant"``.
    message : str
        What was found, what was done, and the option that does more.
    dates : tuple
        The labels concerned, perhaps none.
    """

    code: str
    message: str
    dates: tuple[Any, ...] = ()

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON types, with the dates as text."""
        dates = label_texts(self.dates)
        return {"code": self.code, "message": self.message, "dates": dates}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"dates": [encode(date) for date in self.dates]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, dates=tuple(map(decode, state["dates"])))


def caption(notes: tuple[Note, ...]) -> str:
    """Lines to put under an axis' label, with each note's code and first dates."""
    items = []
    for note in notes:
        dates = ", ".join(map(show, note.dates[:_DATES_SHOWN]))
        more = len(note.dates) - _DATES_SHOWN
        dates += f" and {more} more" if more > 0 else ""
        items.append(f"{note.code} ({dates})" if dates else note.code)
    text = textwrap.fill(f"Notes: {'; '.join(items)}", _CAPTION_WIDTH, break_on_hyphens=False)
    return "\n" + text.replace("$", r"\$") if notes else ""
