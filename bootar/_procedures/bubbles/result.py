"""The result of a bubble test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bootar._results.notes import caption
from bootar._results.plotting import OBSERVED, REFERENCE, SIMULATED, axes, finish, positions
from bootar._results.report import Report, percent, shortened
from bootar._results.test import TestResult
from bootar._types import Axes, Floats, Integers, Labels

_SEQUENCE = ("statistic", "critical_value")
_EPISODE = ("start", "peak", "end", "duration")
_CLEAR_RATIO = 2.5


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BubbleResult(TestResult):
    """The outcome of `bubble_test`.

    Attributes
    ----------
    statistic : float
        The largest t-ratio of any window.
    pvalue : float
        The probability, for a random walk, of a statistic at least as large.
    lags, nobs : int
        The lagged differences, and the rows of the longest window.
    pvalue_se, null_distribution, n_resamples, n_failed, seed, name, notes
        As in `UnitRootResult`.
    """

    lags: int
    nobs: int
    _series: Floats
    _index: Labels
    _sequence: Floats  # a row for each date of the series
    _episodes: Integers  # the places of each one's start, peak and last date

    @property
    def sequence(self) -> pd.DataFrame:
        """By date, the largest ``statistic`` of the windows that end there; ``critical_value``.

        The statistic is missing where the series is flat in all of them.
        """
        dates = slice(self._first_date, None)
        return pd.DataFrame(self._sequence[dates], self._index[dates], _SEQUENCE, copy=True)

    @property
    def episodes(self) -> pd.DataFrame:
        """The runs of dates above the critical value; none unless the test rejects.

        ``start`` and ``end`` are a run's first and last dates, ``peak`` is where the statistic is
        highest, and ``duration`` counts the dates. ``end`` is missing while an episode goes on.
        """
        starts, peaks, lasts = (pd.Series(self._index[places]) for places in self._episodes.T)
        if lasts.dtype.kind in "iu":
            starts, peaks, lasts = (labels.astype("Int64") for labels in (starts, peaks, lasts))
        ends = lasts.where(self._episodes[:, 2] < len(self._series) - 1)
        durations = self._episodes[:, 2] - self._episodes[:, 0] + 1
        return pd.DataFrame(dict(zip(_EPISODE, (starts, peaks, ends, durations), strict=True)))

    @property
    def n_episodes(self) -> int:
        """The rows of `episodes`."""
        return len(self._episodes)

    @property
    def latest_start(self) -> Any:
        """The first date of the latest episode, or None."""
        return self._index[self._episodes[-1, 0]] if self.n_episodes else None

    @property
    def latest_end(self) -> Any:
        """The last date of the latest episode; None if it goes on, or there is none."""
        ended = self.n_episodes and self._episodes[-1, 2] < len(self._series) - 1
        return self._index[self._episodes[-1, 2]] if ended else None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series with its episodes shaded, and below it the sequence."""
        ax, dates = axes(ax), positions(self._index)
        dates = np.arange(len(self._series)) if dates is None else dates
        label = f"series (p = {self.pvalue:.3g})"
        ax.plot(dates, self._series, color=REFERENCE, linewidth=1.2, label=label)
        for i, (start, _, last) in enumerate(self._episodes):
            label = "" if i else "explosive episode"
            ax.axvspan(dates[start], dates[last], color=OBSERVED, alpha=0.2, label=label)
        # The sequence gets the lowest third, with its own scale on the right.
        low, high = ax.get_ylim()
        ax.set_yticks([tick for tick in ax.get_yticks() if low <= tick <= high])
        ax.set_ylim(low - (high - low) / 2, high)
        below = ax.inset_axes((0, 0, 1, 0.32), sharex=ax, facecolor="none")
        critical = f"{percent(self._options['level'])} critical value"
        for values, color, label in zip(
            self._sequence.T, (SIMULATED, OBSERVED), ("statistic", critical), strict=True
        ):
            below.plot(dates, values, color=color, linewidth=0.9)
            ax.plot([], [], color=color, linewidth=0.9, label=label)
        below.yaxis.tick_right()
        below.xaxis.set_visible(False)
        finish(ax, self._title(), caption(self.notes).strip(), "")
        ax.legend(fontsize="small", loc="upper left")
        return ax

    @property
    def _first_date(self) -> int:
        return int(self.lags + self._options["min_window"])

    def _episode_rows(self) -> list[tuple[str, str, str | None, int]]:
        labels, final = list(self._index.astype(str)), len(self._series) - 1
        return [
            (labels[start], labels[peak], labels[last] if last < final else None, last - start + 1)
            for start, peak, last in self._episodes.tolist()
        ]

    def _details(self) -> dict[str, Any]:
        dates = slice(self._first_date, None)
        sequence = dict(zip(_SEQUENCE, self._sequence[dates].T, strict=True))
        return super()._details() | {
            "episodes": [dict(zip(_EPISODE, row, strict=True)) for row in self._episode_rows()],
            "sequence": {"index": list(self._index[dates].astype(str)), **sequence},
        }

    def _title(self) -> str:
        return self._titled("Bubble test")

    def _report(self) -> Report:
        facts = [
            ("Null hypothesis", "a random walk throughout"),
            ("Alternative", "explosive at some time"),
            ("Lags", str(self.lags)),
            ("Observations", f"{self.nobs:,}, in windows of {self._options['min_window']} or more"),
            *self._resampling_facts(),
            *self._test_facts(self._options["statistic"].upper()),
        ]
        rows = [[a, b, c or "goes on", str(d)] for a, b, c, d in self._episode_rows()]
        table = [list(_EPISODE), *shortened(rows)] if rows else []
        return Report(self._title(), facts, self._verdict(), table)

    def _verdict(self) -> list[str]:
        level, shortest = self._options["level"], self._options["min_duration"]
        at = f"at the {percent(level)} level"
        if not self.reject(level):
            return [f"Verdict: no bubble found {at}.", *(self._too_few() if level <= 0.05 else [])]
        count = self.n_episodes
        found = f"in {count} episode{'s' * (count > 1)}"
        lines = [f"Verdict: explosive {at}, {found if count else 'but only briefly'}."]
        if not count:
            lines.append(f"No episode lasts min_duration={shortest} dates.")
        statistic, critical = self._sequence[-1]
        if statistic > critical and not (count and self.latest_end is None):
            lines.append("The last date is above its critical value: an episode may be starting.")
        if self._options["scheme"] == "parametric" and not self.lags and self._has_momentum():
            lines.append(
                "Outside the episodes, each step tends to continue the last. With lags=0 that "
                "alone can look explosive: check with lags=1."
            )
        return lines

    def _has_momentum(self) -> bool:
        """By a t-ratio of the steps' first autocorrelation that allows for changing volatility."""
        steps = np.diff(self._series / np.abs(self._series).max())
        steps -= np.median(steps)
        for start, _, last in self._episodes:
            steps[start - 1 : last + 1] = 0
        products = steps[1:] * steps[:-1]
        return bool(products.sum() > _CLEAR_RATIO * np.linalg.norm(products))
