"""The verdict and the advice for every series of a batch, from the model's summaries."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bootar._engine import Job
from bootar._input.batch import Batch, number_alike
from bootar._model.fitted import STATIONARY as STATIONARY_KINDS
from bootar._model.fitted import WALKS, Kind
from bootar._model.fitting import Summaries
from bootar._model.seasons import Offer, Offered
from bootar._procedures import verdicts
from bootar._procedures.lag_orders import default_ceiling
from bootar._procedures.testing import make_plan
from bootar._procedures.unit_root.spec import TestSpec
from bootar._types import Flags, Integers

STATIONARY, TRENDING, BROKEN = "stationary", "trend-stationary", "stationary with a break"
UNIT_ROOT, TWO_ROOTS, EXPLOSIVE = "unit root", "two unit roots", "explosive"
INCONCLUSIVE = "inconclusive"

_VERDICTS = np.array([STATIONARY, TRENDING, UNIT_ROOT, UNIT_ROOT, TWO_ROOTS, EXPLOSIVE], object)
_DIFFERENCES = np.array([0, 0, 1, 1, 2, 2], np.int64)
# At the usual level, a mean need only be likelier than not. A lower level asks for more.
_ADVISED_DOUBT_A_LEVEL = 10
_RECURRENCE = TestSpec(trends=("c",), max_lags=None, criterion="bic")
_ALIKE = (STATIONARY_KINDS, WALKS, (Kind.TWO_ROOTS,), (Kind.EXPLOSIVE,))


class Advice:
    """A value for each series. Those that were not fitted have meaningless ones."""

    def __init__(self, summaries: Summaries, level: float) -> None:
        self.summaries, self._level = summaries, level
        self.kinds = _likeliest_kinds(summaries, _left_undifferenced(summaries, level))
        self.differences: Integers = _DIFFERENCES[self.kinds]
        self.seasonal_differences: Integers = (summaries.seasonal_lag > 0).astype(np.int64)
        self.break_places: Integers = summaries.break_places[np.arange(len(self.kinds)), self.kinds]
        self.returns: Flags = self.differences + self.seasonal_differences == 0
        self.detrend: Flags = self.returns & ((self.kinds == Kind.LINE) | (self.break_places >= 0))

    @property
    def verdicts(self) -> NDArray[Any]:
        named = _VERDICTS[self.kinds]
        named[self.returns & (self.break_places >= 0)] = BROKEN
        named[~self.returns & (self.differences == 0)] = UNIT_ROOT  # in its season
        decided = verdicts.called_stationary(self.summaries, self._level)
        decided |= verdicts.called_wandering(self.summaries, self._level)
        return np.where(decided, named, INCONCLUSIVE)

    @property
    def orders(self) -> Integers:
        """The ordinary differences that would do in place of all the advice."""
        replaced = self.detrend | (self.seasonal_differences > 0)
        return np.maximum(self.differences, replaced)


def _left_undifferenced(summaries: Summaries, level: float) -> Flags:
    """In doubt, a line or a break is differenced: that takes it out too, and is safe for a walk."""
    probability = summaries.probabilities[:, STATIONARY_KINDS].sum(axis=1)
    likelier = probability > 1 - min(_ADVISED_DOUBT_A_LEVEL * level, 0.5)
    plain = summaries.scores[:, Kind.MEAN] <= summaries.scores[:, Kind.LINE]
    plain &= summaries.break_places[:, Kind.MEAN] < 0
    flags: Flags = (likelier & plain) | (probability > 1 - verdicts.doubt_allowed(level))
    return flags


def _likeliest_kinds(summaries: Summaries, undifferenced: Flags) -> Integers:
    """Classes that call for the same differences pool their probability."""
    probabilities = summaries.probabilities
    pooled = np.column_stack([probabilities[:, kinds].sum(axis=1) for kinds in _ALIKE])
    groups = np.where(undifferenced, 0, 1 + pooled[:, 1:].argmax(axis=1))
    chosen = np.zeros(len(groups), np.int64)
    for group, kinds in enumerate(_ALIKE):
        members = groups == group
        chosen[members] = np.array(kinds)[summaries.scores[members][:, kinds].argmin(axis=1)]
    return chosen


def refuse_unfitted(batch: Batch, summaries: Summaries, log: bool | None, job: Job) -> None:
    """And those with no random part. A flat line with jumps or lumps has one: their dates."""
    dated = summaries.have("jump") | summaries.have("spike") | summaries.have("shock")
    usable = batch.usable()
    failed = usable[(~summaries.fitted | (summaries.exact & ~dated))[usable]]
    for s in failed.tolist() if log else ():
        if (least := batch.series(s).min()) < 0:
            batch.refuse(
                s, f"has a value of {least:.6g}, which has no logarithm. Leave log=True out."
            )
    batch.refuse_degenerate(np.array([s for s in failed if s not in batch.problems], np.int64))
    # The model's noise is never quite periodic, so a short regression looks for exact recurrences.
    others = batch.usable()
    others = others[~dated[others]]
    chosen = batch.select(others)
    _RECURRENCE.test(chosen, make_plan(chosen, lambda n: min(default_ceiling(n, 3), 3)), job)
    batch.refuse_degenerate(others[list(chosen.problems)])


@dataclass
class SeasonalAdvice:
    """A value for each series."""

    names: NDArray[Any]  # of the seasons found, as text
    periods: Integers
    remove: Flags

    @classmethod
    def of(cls, batch: Batch, offer: Offer, summaries: Summaries) -> SeasonalAdvice:
        count = len(batch)
        periods = np.ones(count, np.int64) if offer.given else batch.periods()
        advice = cls(np.full(count, "", object), periods, np.zeros(count, bool))
        for members, offered, bits, lag in _alike_in_seasons(offer, summaries):
            found = [season for k, season in enumerate(offered) if bits >> k & 1]
            advice.names[members] = ", ".join(str(season.name) for season in found)
            # A seasonal difference takes out every pattern that repeats within its lag.
            advice.remove[members] = any(not lag or lag % season.period for season in found)
            if found or (offer.given and offered):
                advice.periods[members] = lag or round((found or offered)[0].period)
        return advice


def _alike_in_seasons(
    offer: Offer, summaries: Summaries
) -> Iterator[tuple[Integers, tuple[Offered, ...], int, int]]:
    """Some series, with the seasons on offer to them, the bits of those found, and their lag."""
    groups = [np.zeros(1, np.int64)] if len(summaries.seasons) == 1 else []
    if len(summaries.seasons) > 1:
        numbers = number_alike(offer.calendars, summaries.seasons, summaries.seasonal_lag)
        order = np.argsort(numbers, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
    for members in groups:
        s = members.item(0)
        yield members, offer.seasons(s), summaries.seasons.item(s), summaries.seasonal_lag.item(s)
