"""The picture of a diagnosis."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from bootar._input.calendar import Calendar
from bootar._results.labels import label_at, spoken_label
from bootar._results.plotting import OBSERVED, REFERENCE, SIMULATED, axes, positions
from bootar._types import Axes, Floats, Integers, Labels

_SEASONAL, _JUMP = "C2", "C1"
_LONG = 1000  # values, from which the series is drawn as a faint band
_FEW_CYCLES = 30  # a season with more would blot out that band, and goes behind it
# A trend that leaves less than this share of the steps' size would only hide the series.
_VISIBLE_NOISE = 0.3
_CYCLE_TICKS = {"day": "%H:%M", "week": "%a", "year": "%b"}
_LEGEND_COLUMNS = 4


@dataclass(frozen=True)
class Picture:
    title: str
    advice: str
    labels: Labels
    values: Floats
    log_shift: float | None  # None for no logarithm
    line: Floats  # what it returns to, or its drift; perhaps empty
    wanders: bool
    components: Floats  # rows on the model's scale, as in `Diagnosis.components`; perhaps none
    seasons: dict[int | float | str, float]  # the observations in each
    breaks: list[int]
    unusual: Integers
    jumps: Integers

    def draw(self, ax: Axes | None) -> Axes:
        x: Any = Calendar.of(self.labels).spelled_dates()
        x = positions(self.labels) if x is None else x
        x = np.arange(len(self.values)) if x is None else x
        if ax is None:
            ax = axes(None)
            self._add_cycles(ax, x)
        long = len(x) > _LONG
        style: dict[str, Any] = {"linewidth": 0.6, "alpha": 0.8} if long else {"linewidth": 1.2}
        ax.plot(x, self.values, color=SIMULATED, label="series", **style)
        self._draw_components(ax, x)
        self._draw_line(ax, x)
        self._draw_dates(ax, x)
        if x.dtype.kind == "M":
            _date_ticks(ax)
        self._scale(ax)
        ax.set_xlabel(textwrap.fill(f"Advice: {self.advice}", 72), parse_math=False)
        # Between the title and the axes, where there are no data.
        legend = ax.legend(
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=_LEGEND_COLUMNS,
            fontsize="small",
            frameon=False,
            borderaxespad=0,
            columnspacing=1.2,
        )
        for handle in legend.get_lines():
            handle.set_linewidth(1.5)
        rows = -(-len(legend.get_texts()) // _LEGEND_COLUMNS)
        ax.set_title(self.title, parse_math=False, pad=10 + 13 * rows)
        return ax

    def _in_own_units(self, values: Floats) -> Floats:
        return values if self.log_shift is None else np.exp(values) - self.log_shift

    def _draw_components(self, ax: Axes, x: Any) -> None:
        if not len(self.components):
            return
        trend, *seasons, _, noise = self.components
        if seasons:
            fitted = self._in_own_units(trend + sum(seasons))
            style: dict[str, Any] = {"linewidth": 2.5, "alpha": 0.45, "zorder": 1}
            if len(x) > _LONG:
                few_cycles = len(x) < _FEW_CYCLES * min(self.seasons.values())
                style = {"linewidth": 1} if few_cycles else style | {"linewidth": 0.4}
            ax.plot(x, fitted, color=_SEASONAL, label="trend and season", **style)
        noisy = np.abs(np.diff(noise)).mean() > _VISIBLE_NOISE * np.abs(np.diff(trend)).mean()
        if self.wanders and (seasons or noisy):
            ax.plot(x, self._in_own_units(trend), color=REFERENCE, linewidth=1, label="trend")

    def _draw_line(self, ax: Axes, x: Any) -> None:
        if not len(self.line):
            return
        if self.wanders:
            ax.plot(x, self.line, ":", color=REFERENCE, label="drift")
            return
        name = "level" if self.line[-1] == self.line[-2] == self.line[-3] else "trend"
        stretches = np.split(np.arange(len(x)), np.array(self.breaks, np.int64) + 1)
        for rows in stretches[:-1]:
            ax.plot(x[rows], self.line[rows], color=REFERENCE)
        ax.plot(x[stretches[-1]], self.line[stretches[-1]], color=REFERENCE, label=name)

    def _draw_dates(self, ax: Axes, x: Any) -> None:
        # A walk may jump often, and each jump has a mark of its own.
        marked = (self.jumps - 1).tolist() if self.wanders else []
        breaks, label = [place for place in self.breaks if place not in marked], "breaks"
        if len(breaks) == 1:
            date = spoken_label(label_at(self.labels, breaks[0]))
            label = f"break, after {date}".replace("$", r"\$")
        for place in breaks:
            ax.axvline(x[place], color=OBSERVED, linestyle="--", linewidth=0.8, label=label)
            label = "_nolegend_"
        values = self.values
        if len(jumps := self.jumps):
            ends = np.column_stack([values[jumps - 1], values[jumps], np.full(len(jumps), np.nan)])
            dates = x[np.column_stack([jumps - 1, jumps, jumps]).ravel()]
            ax.plot(dates, ends.ravel(), ".-", color=_JUMP, linewidth=2, label="jump")
        if len(rows := self.unusual):
            style: dict[str, Any] = {"fillstyle": "none", "markersize": 4 if len(x) > _LONG else 6}
            ax.plot(x[rows], values[rows], "o", color=OBSERVED, label="unusual date", **style)

    def _add_cycles(self, ax: Axes, x: Any) -> None:
        """Below the axes, which have a figure to themselves."""
        if not self.seasons:
            return
        figure: Any = ax.figure
        width, height = figure.get_size_inches()
        figure.set_size_inches(max(width, 8), 1.3 * height)
        grid = figure.add_gridspec(2, len(self.seasons), height_ratios=(3, 1))
        ax.set_subplotspec(grid[0, :])
        for column, (name, period) in enumerate(self.seasons.items()):
            rows, panel = slice(-round(period) - 1, None), figure.add_subplot(grid[1, column])
            pattern = self.components[1 + column, rows]
            if self.log_shift is not None:
                pattern = 100 * np.expm1(pattern)
            panel.plot(x[rows], pattern, color=_SEASONAL)
            panel.axhline(0, color=REFERENCE, linewidth=0.5)
            title = name if name in _CYCLE_TICKS else f"cycle of {name}"
            panel.set_title(f"the season's last {title}", fontsize="small", parse_math=False)
            panel.yaxis.set_major_formatter("{x:+,.10g}" + "%" * (self.log_shift is not None))
            panel.tick_params(labelsize="small")
            if x.dtype.kind == "M":
                _date_ticks(panel, _CYCLE_TICKS.get(str(name)))
            else:
                panel.locator_params(axis="x", integer=True)
        figure.sca(ax)

    def _scale(self, ax: Axes) -> None:
        """With plain numbers, and enough of them where the range is short."""
        from matplotlib import ticker

        plain = ticker.StrMethodFormatter("{x:,.12g}")
        ax.yaxis.set_major_formatter(plain)
        if self.log_shift is None:
            return
        ax.set_ylabel("log scale")
        shift, least, greatest = self.log_shift, self.values.min(), self.values.max()
        if shift:
            ax.set_yscale("symlog", linthresh=shift, linscale=0.4)
        else:
            ax.set_yscale("log")
        decades = np.log10(greatest + shift) - np.log10(least + shift)
        if decades < (1 if shift else 0.4):
            ax.yaxis.set_major_locator(ticker.AutoLocator())
        elif decades < 3 and not shift:
            steps = (1, 2, 5) if decades > 1.2 else (1, 1.5, 2, 3, 4, 5, 7)
            ax.yaxis.set_major_locator(ticker.LogLocator(subs=steps))
        ax.yaxis.set_major_formatter(plain)
        ax.yaxis.set_minor_locator(ticker.NullLocator())


def _date_ticks(ax: Axes, pattern: str | None = None) -> None:
    dates = import_module("matplotlib.dates")  # it has no type annotations
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    ax.xaxis.set_major_locator(locator)
    formatter = dates.DateFormatter(pattern) if pattern else dates.ConciseDateFormatter(locator)
    ax.xaxis.set_major_formatter(formatter)
