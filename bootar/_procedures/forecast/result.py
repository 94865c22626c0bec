"""A forecast with its prediction intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bootar._input.calendar import Calendar
from bootar._procedures.autoregression.limits import quantiles
from bootar._results.base import TREND_NAMES, Result
from bootar._results.notes import caption
from bootar._results.plotting import OBSERVED, REFERENCE, SIMULATED, axes, finish, positions
from bootar._results.report import Report, number, percent, shortened
from bootar._types import Axes, Column, Floats, Labels

_COLUMNS = ("mean", "low", "high")
_CYCLES_SHOWN = 2
_LEGEND_ROOM = 0.16  # of the data's height
_LONG_SEASON = 366  # rows


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ForecastResult(Result):
    """The outcome of `forecast`.

    Attributes
    ----------
    order : int
        The AR order; under ``model="auto"``, that of the likeliest class.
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
        """``mean``, with ``low`` and ``high``. In logarithms it is a median."""
        return pd.DataFrame(self._bands, index=self._index, columns=_COLUMNS, copy=True)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a fan chart after the last observations."""
        history = pd.Series(self._history, index=self._history_index)
        return _draw_fan(self, history, self._titled("Forecast"), ax)

    def _labels(self) -> list[str]:
        return list(self._index.astype(str))

    def _details(self) -> dict[str, Any]:
        return {"index": self._labels(), **dict(zip(_COLUMNS, self._bands.T, strict=True))}

    def _model_facts(self) -> list[tuple[str, str]]:
        options = self._options
        if options["model"] != "auto":
            return [("Order", self._chosen(self.order)), ("Trend", TREND_NAMES[options["trend"]])]
        periods = ", ".join(f"{period:.5g}" for period in options["period"])
        return [
            ("Model", "auto, in logarithms" if options["log"] else "auto"),
            ("Seasons", f"{periods} observations" if periods else "none"),
        ]

    def _report(self) -> Report:
        facts = [*self._model_facts(), *self._resampling_facts()]
        rows = [
            [label, *map(number, row)]
            for label, row in zip(self._labels(), self._bands, strict=True)
        ]
        note = (
            f"low and high bound each step's {percent(self.confidence_level)} prediction interval."
        )
        return Report(self._titled("Forecast"), facts, [note], [["", *_COLUMNS], *shortened(rows)])


def rows_shown(steps: int, periods: Sequence[float]) -> int:
    """Of the past, in the plot. A season is left out if it would dwarf the forecast and another."""
    seen = [period for period in periods if period <= max(_LONG_SEASON, 10 * steps)] or periods[:1]
    return max(5 * steps, 40, *(math.ceil(_CYCLES_SHOWN * period) for period in seen))


def _draw_fan(result: ForecastResult, history: Column, title: str, ax: Axes | None) -> Axes:
    ax = axes(ax)
    frame, paths = result.to_frame(), result.paths.to_numpy()
    history = history.iloc[-rows_shown(len(frame), result.options.get("period", ())) :]
    past, future = positions(history.index), positions(frame.index)
    if (dates := Calendar.of(history.index.append(frame.index)).spelled_dates()) is not None:
        past, future = dates[: len(history)], dates[len(history) :]
    if past is None or future is None or (past.dtype.kind == "M") != (future.dtype.kind == "M"):
        future = np.arange(1, len(frame) + 1)
        past, x_label = np.arange(1 - len(history), 1), "steps ahead"
    else:
        x_label = ""
    # The fan opens from the last observation, so that even one step has a width.
    dates, last = np.concatenate([past[-1:], future]), history.iloc[-1]
    levels = [result.confidence_level] + [p for p in (0.8, 0.5) if p < result.confidence_level]
    for depth, level in enumerate(levels, 1):
        low, high = (np.r_[last, end] for end in quantiles(paths, level))
        label = f"{percent(level)} interval"
        ax.fill_between(dates, low, high, color=SIMULATED, alpha=0.14 * depth, lw=0, label=label)
    ax.plot(past, history.to_numpy(), color=REFERENCE, label="observed")
    ax.plot(dates, np.r_[last, frame["mean"].to_numpy()], color=OBSERVED, label="forecast")
    if dates.dtype.kind == "M":
        from matplotlib.dates import ConciseDateFormatter

        formatter: Any = ConciseDateFormatter
        ax.xaxis.set_major_formatter(formatter(ax.xaxis.get_major_locator()))
    finish(ax, title, x_label + caption(result.notes), "")
    # A season fills the axes, so the legend gets room of its own above it.
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, top + _LEGEND_ROOM * (top - bottom))
    ax.legend(fontsize="small", loc="upper left", ncols=3)
    return ax
