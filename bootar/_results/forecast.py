"""A forecast with its prediction intervals."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from bootar._results import plotting
from bootar._results.base import TREND_NAMES, Result
from bootar._results.report import Report, number, percent, shortened
from bootar._types import Floats, Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = ("mean", "low", "high")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ForecastResult(Result):
    """The outcome of `forecast`.

    Attributes
    ----------
    order : int
        The AR order.
    confidence_level : float
        That of each step's interval.
    n_resamples, n_failed, seed, name
        As in `UnitRootResult`.
    """

    order: int
    confidence_level: float
    _bands: Floats
    _paths: Floats
    _index: Labels
    _history: Floats  # the end of the series, for the plot
    _history_index: Labels

    @property
    def paths(self) -> pd.DataFrame:
        """The simulated futures: a row for each step and a column for each replicate."""
        return pd.DataFrame(self._paths, index=self._index, copy=True)

    def to_frame(self) -> pd.DataFrame:
        """``mean``, the bias-corrected model's forecast, with ``low`` and ``high``."""
        return pd.DataFrame(self._bands, index=self._index, columns=_COLUMNS, copy=True)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a fan chart after the last observations."""
        history = pd.Series(self._history, index=self._history_index)
        return plotting.fan(self, history, self._titled("Forecast"), ax)

    def _labels(self) -> list[str]:
        return list(self._index.astype(str))

    def _details(self) -> dict[str, Any]:
        return {"index": self._labels(), **dict(zip(_COLUMNS, self._bands.T, strict=True))}

    def _report(self) -> Report:
        facts = [
            ("Order", self._chosen(self.order)),
            ("Trend", TREND_NAMES[self._options["trend"]]),
            *self._resampling_facts(),
        ]
        rows = [
            [label, *map(number, row)]
            for label, row in zip(self._labels(), self._bands, strict=True)
        ]
        note = (
            f"low and high bound each step's {percent(self.confidence_level)} prediction interval."
        )
        return Report(self._titled("Forecast"), facts, [note], [["", *_COLUMNS], *shortened(rows)])
