"""The result of a diagnosis, and its picture."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from bootar._input.calendar import Calendar
from bootar._results.base import Result
from bootar._results.labels import label_at, spoken_label, stored_label
from bootar._results.plotting import OBSERVED, REFERENCE, SIMULATED, axes, finish, positions
from bootar._results.report import Report
from bootar._types import Axes, Column, Floats, Integers, Labels

_TEST_FIELDS = ("test", "null", "statistic", "pvalue")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Diagnosis(Result):
    """The outcome of `diagnose`. The advice is listed in the order in which it applies.

    Attributes
    ----------
    verdict : str
        ``"stationary"``, ``"trend-stationary"``, ``"stationary with a break"``, ``"unit root"``,
        ``"two unit roots"``, ``"explosive"`` or ``"inconclusive"``. It is of the series without
        its spikes and seasonal means, in logarithms if `log`.
    period : int
        The observations in a season, whether or not one was found; 1 for none.
    log : bool
        Take logarithms.
    seasonal_differences : int
        Subtract the value of a season before, so many times.
    remove_season : bool
        Subtract the seasonal means.
    differences : int
        Subtract the previous value, so many times.
    detrend : bool
        Subtract the fitted line or break.
    n_resamples, n_failed : int
        The most replicates of any test, and the singular ones of all, which were left out.
    seed : int
        Pass it as `rng` to repeat the run.
    name : str or None
        The series' name.
    notes : tuple of Note
        What else was found in the series.
    """

    verdict: str
    period: int
    log: bool
    seasonal_differences: int
    remove_season: bool
    differences: int
    detrend: bool
    _advice: str
    _paragraphs: tuple[str, ...]
    _tests: tuple[tuple[str, str, float, float], ...]
    _labels: Labels
    _values: Floats
    _transformed: Floats
    _trend: Floats  # in the series' own units; empty if it has none
    _break: int
    _spikes: Integers
    _jumps: Integers

    @property
    def break_date(self) -> Any:
        """The last label of the old regime, if the verdict has a break; otherwise None."""
        return label_at(self._labels, self._break)

    @property
    def transformed(self) -> Column:
        """The series with the advice applied, less the first dates, which differences lose."""
        labels = self._labels[len(self._labels) - len(self._transformed) :]
        return pd.Series(self._transformed.copy(), labels, name=self.name)

    @property
    def tests(self) -> pd.DataFrame:
        """The evidence: each test's ``null`` hypothesis, ``statistic`` and ``pvalue``."""
        return pd.DataFrame(list(self._tests), columns=_TEST_FIELDS).set_index("test")

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series, with its trend, break, spikes and jumps."""
        ax, values = axes(ax), self._values
        x: Any = Calendar.of(self._labels).spelled_dates()
        x = positions(self._labels) if x is None else x
        x = np.arange(len(values)) if x is None else x
        ax.plot(x, values, color=SIMULATED, linewidth=1.2, label="series")
        if len(self._trend):
            wandering = self.differences or self.seasonal_differences
            kind = (
                "drift" if wandering else "trend" if self._trend[0] != self._trend[1] else "level"
            )
            style: dict[str, Any] = {"color": REFERENCE, "linestyle": ":" if wandering else "-"}
            old, new = slice(self._break + 1), slice(self._break + 1, None)
            ax.plot(x[old], self._trend[old], **style)
            ax.plot(x[new], self._trend[new], label=kind, **style)
        if self._break >= 0:
            label = f"break, after {spoken_label(self.break_date)}".replace("$", r"\$")
            ax.axvline(x[self._break], color=OBSERVED, linestyle="--", linewidth=1, label=label)
        if len(jumps := self._jumps):
            ends = np.column_stack([values[jumps - 1], values[jumps], np.full(len(jumps), np.nan)])
            dates = x[np.column_stack([jumps - 1, jumps, jumps]).ravel()]
            ax.plot(dates, ends.ravel(), ".-", color="C1", linewidth=2, label="jump")
        if len(spikes := self._spikes):
            ax.plot(x[spikes], values[spikes], "o", color=OBSERVED, fillstyle="none", label="spike")
        if x.dtype.kind == "M":
            _date_ticks(ax)
        if self.log:
            _log_scale(ax, values)
        advice = textwrap.fill(f"Advice: {self._advice}", 64)
        title = f"{self.name or 'Diagnosis'}: {self.verdict}"
        return finish(ax, title, advice, "log scale" if self.log else "")

    def _details(self) -> dict[str, Any]:
        tests = [dict(zip(_TEST_FIELDS, row, strict=True)) for row in self._tests]
        return {"break_date": stored_label(self.break_date), "tests": tests}

    def _report(self) -> Report:
        facts = [("Verdict", self.verdict), ("Observations", f"{len(self._values):,}")]
        return Report(self._titled("Diagnosis"), facts, list(self._paragraphs))


def _date_ticks(ax: Axes) -> None:
    dates = import_module("matplotlib.dates")  # it has no type annotations
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))


def _log_scale(ax: Axes, values: Floats) -> None:
    """With plain numbers, and enough of them where the range is short."""
    from matplotlib import ticker

    ax.set_yscale("log")
    decades = np.log10(values.max()) - np.log10(values.min())
    if decades < 3:
        steps = (1, 2, 5) if decades > 1.2 else (1, 1.5, 2, 3, 4, 5, 7)
        ax.yaxis.set_major_locator(ticker.LogLocator(subs=steps))
        ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
        ax.yaxis.set_minor_locator(ticker.NullLocator())
