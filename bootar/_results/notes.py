"""Notes on a series."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from bootar._results.storage import Stored, decode, encode

# In the order that tables and summaries give them.
CODES = ("noise", "drift", "jump", "spike", "season", "volatility", "gap", "constant")


@dataclass(frozen=True)
class Note(Stored):
    """Something about a series that bears on the answer. It is not a warning.

    Attributes
    ----------
    code : str
        ``"noise"``, ``"drift"``, ``"jump"``, ``"spike"``, ``"season"``, ``"volatility"``,
        ``"gap"`` or ``"constant"``.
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
        dates = list(pd.Index(self.dates, tupleize_cols=False).astype(str))
        return {"code": self.code, "message": self.message, "dates": dates}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"dates": [encode(date) for date in self.dates]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, dates=tuple(map(decode, state["dates"])))
