"""A diagnosis' advice as it was fitted, applied to values and undone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from bootar._errors import InputError
from bootar._input.dates import show
from bootar._model.fitted import pattern_at
from bootar._procedures.diagnosis.dates import FittedDates, Placement
from bootar._types import Flags, Floats, Integers


@dataclass(frozen=True)
class Transformation:
    """Take logarithms, subtract seasons and a trend, then difference by the season and the row."""

    dates: FittedDates
    values: Floats
    log_shift: float | None  # None for no logarithm
    waves: tuple[tuple[float, Integers, Floats], ...]  # a season's period, harmonics and amplitudes
    phase_means: tuple[Floats, ...]  # of what the waves miss
    trend: Floats  # at the fitted dates; empty if none is subtracted
    slope: float  # of that, after them
    lag: int  # of the seasonal difference, or 0
    differences: int

    @property
    def needs_dates(self) -> bool:
        return bool(self.waves or len(self.trend) or self.needs_history)

    @property
    def needs_history(self) -> bool:
        return bool(self.lag or self.differences)

    def plain_state(self) -> dict[str, Any]:
        """All but the labels and the values, which a diagnosis stores anyway."""
        state = {name: v for name, v in vars(self).items() if name not in ("dates", "values")}
        return state | {"slots": self.dates.slots}

    def apply(self, values: Floats, placement: Placement, afresh: bool = False) -> Floats:
        """NaN where differences use a value up. They start again after a gap if `afresh`."""
        levels = self._on_scale(values) - self._pattern(placement)
        if not (self.needs_history and len(values)):
            return levels
        if afresh and not placement.follows and not len(placement.rows):
            links = predecessors(placement.later, self.lag, self.differences)
            return differenced(levels, links)[-1]
        history, given, links = self._history(placement)
        history[given] = levels
        return differenced(history, links)[-1][given]

    def undo(self, values: Floats, placement: Placement) -> Floats:
        """Where differences used a fitted value up, that is given back."""
        levels = values
        if self.needs_history and len(values):
            history, given, links = self._history(placement)
            *stages, changes = differenced(history, links)
            changes[given] = values
            unknown = given & (links[-1] >= 0)
            for stage, earlier in zip(stages[::-1], links[::-1], strict=True):
                changes = _sums(np.where(unknown, changes, stage), np.where(unknown, earlier, -1))
            levels = changes[given]
        levels = levels + self._pattern(placement)
        if self.log_shift is None:
            return levels
        with np.errstate(over="ignore"):
            return np.exp(levels) - self.log_shift

    def _on_scale(self, values: Floats) -> Floats:
        if self.log_shift is None:
            return values
        if len(values) and (least := values.min()) <= -self.log_shift:
            raise InputError(
                f"The series has a value of {least:.6g}, and the advice takes logarithms, which "
                f"need values above {0 - self.log_shift:.6g}. Diagnose it with log=False, or on "
                "data that have such a value."
            )
        return np.log(values + self.log_shift)

    def _pattern(self, placement: Placement) -> Floats:
        """The seasons and the trend that are subtracted."""
        fitted = self.dates.slots
        slots = np.concatenate([fitted[placement.rows], placement.later])
        pattern = np.zeros(len(slots))
        for season in self.waves:
            pattern += pattern_at(*season, slots)
        for means in self.phase_means:
            pattern += means[slots % len(means)]
        if len(self.trend):
            later = self.trend[-1] + self.slope * (placement.later - fitted[-1])
            pattern += np.concatenate([self.trend[placement.rows], later])
        return pattern

    def _history(self, placement: Placement) -> tuple[Floats, Flags, list[Integers]]:
        """The fitted levels with room for later ones, which rows are placed, and their links."""
        size, labels = len(self.values), self.dates.labels
        slots = np.concatenate([self.dates.slots, placement.later])
        links = predecessors(slots, self.lag, self.differences)
        given = np.arange(len(slots)) >= size
        given[placement.rows] = True
        first, last = np.flatnonzero(given)[[0, -1]]
        skipped = first + np.flatnonzero((~given & (links[-1] >= 0))[first:last])
        if len(skipped) or not placement.follows or (np.diff(placement.rows) < 1).any():
            after = labels[skipped[0] - 1 if len(skipped) else -1]
            raise InputError(
                f"The dates do not continue the series: some are absent after {show(after)}, and "
                "differences need the values in between. Give those too."
            )
        history = np.full(len(slots), np.nan)
        history[:size] = self._on_scale(self.values) - self._pattern(Placement(np.arange(size)))
        return history, given, links


def predecessors(slots: Integers, lag: int, differences: int) -> list[Integers]:
    """For each difference in turn, the row that it subtracts from each row; -1 if there is none.

    Where the date a season before is absent, the one a season before that stands in.
    """
    rows, links = np.arange(len(slots)), []
    for period in [lag] * (lag > 0) + [1] * differences:
        chained = rows[np.argsort(slots[rows] % period, kind="stable")]
        same_phase = np.diff(slots[chained]) % period == 0
        earlier = np.full(len(slots), -1)
        earlier[chained[1:][same_phase]] = chained[:-1][same_phase]
        links.append(earlier)
        rows = np.flatnonzero(earlier >= 0)
    return links


def differenced(levels: Floats, links: list[Integers]) -> list[Floats]:
    """The levels, and what each difference leaves of them."""
    stages = [levels]
    for earlier in links:
        stages.append(np.where(earlier >= 0, stages[-1] - stages[-1][earlier], np.nan))
    return stages


def _sums(changes: Floats, earlier: Integers) -> Floats:
    """Each row's change plus those of all its predecessors. Every round doubles the reach."""
    totals, earlier = changes.copy(), earlier.copy()
    while len(rows := np.flatnonzero(earlier >= 0)):
        totals[rows] += totals[earlier[rows]]
        earlier[rows] = earlier[earlier[rows]]
    return totals
