"""Sets of series, each set cut to the dates on which all its members have a value."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._options import MAX_OUTPUT
from bootar._types import Floats, Integers, Labels


class Aligned(Batch):
    """As a batch, it holds the first member of each set.

    Row `s` of `members` numbers set `s`'s series in `whole`, and that of `member_starts` says
    where they begin in `values`. Only a member that loses dates from its middle is copied.
    """

    def __init__(self, whole: Batch, members: Integers, names: Labels | Sequence[Hashable]) -> None:
        vars(self).update(vars(whole.select(members[:, 0])))
        self.whole, self.members, self.member_starts = whole, members, whole.starts[members]
        self.subject = lambda s: _relation([whole.subject(m) for m in members[s].tolist()])
        self.source = replace(self.source, names=names, subject=self.subject)
        self.thinned = np.zeros(len(members), bool)  # which sets lost dates from their middle
        if whole.problems:
            for s, v in np.argwhere(np.isin(members, list(whole.problems))).tolist():
                self.problems.setdefault(s, whole.problems[members[s, v]])
        if whole.lengths.min(initial=len(whole.source.index)) < len(whole.source.index):
            self._cut_to_shared_dates()

    @property
    def regressors(self) -> list[Hashable]:
        """The names of the first set's members after its first."""
        names = (self.whole.source.names[member] for member in self.members[0, 1:].tolist())
        return ["x" if name is None else name for name in names]

    def variables(self, s: int) -> list[Floats]:
        length = self.lengths[s]
        return [self.values[start : start + length] for start in self.member_starts[s].tolist()]

    def member(self, v: int) -> Batch:
        """A batch of member `v` of each set, on the set's dates."""
        return self._cut(self.members[:, v], self.member_starts[:, v], self.lengths)

    def distinct_members(self, sets: Integers) -> tuple[Batch, Integers]:
        """A batch with each stretch of values that these sets use, by start and then length.

        Also each set's members' numbers in that batch.
        """
        starts = self.member_starts[sets]
        lengths = np.repeat(self.lengths[sets], starts.shape[1])
        keys = starts.ravel() * (lengths.max() + 1) + lengths
        _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
        members = self.members[sets].ravel()[firsts]
        distinct = self._cut(members, starts.ravel()[firsts], lengths[firsts])
        return distinct, numbers.reshape(starts.shape)

    def _cut(self, members: Integers, starts: Integers, lengths: Integers) -> Batch:
        chosen = self.whole.select(members)
        chosen.values, chosen.positions = self.values, self.positions
        chosen.starts, chosen.lengths = starts, lengths
        return chosen

    def _cut_to_shared_dates(self) -> None:
        whole, members = self.whole, self.members
        for s, v in np.argwhere(whole.lengths[members] == 0).tolist():
            empty = InputError(f"{whole.subject(members[s, v])} has 0 observations. Leave it out.")
            self.problems.setdefault(s, empty)
        if not len(usable := self.usable()):
            return
        dates = _date_numbers(whole)
        firsts = dates[whole.starts[members[usable]]]
        lasts = dates[(whole.starts + whole.lengths - 1)[members[usable]]]
        unbroken = (lasts - firsts + 1 == whole.lengths[members[usable]]).all(axis=1)
        latest = firsts.max(axis=1)
        self.lengths[usable] = np.maximum(lasts.min(axis=1) - latest + 1, 0)
        self.member_starts[usable] += latest[:, None] - firsts
        self._intersect(usable[~unbroken], dates)
        self.starts = self.member_starts[:, 0]
        for s in np.flatnonzero(self.lengths == 0).tolist():
            self.refuse(s, "has no date on which every series has a value. Check their dates.")

    def _intersect(self, sets: Integers, dates: Integers) -> None:
        whole, copied, size = self.whole, [], len(self.values)
        for s in sets.tolist():
            starts, lengths = whole.starts[self.members[s]], whole.lengths[self.members[s]]
            dates_of = [dates[start : start + n] for start, n in zip(starts, lengths, strict=True)]
            shared = reduce(partial(np.intersect1d, assume_unique=True), dates_of)
            self.lengths[s] = len(shared)
            for v in range(len(dates_of) if len(shared) else 0):
                places = starts[v] + np.searchsorted(dates_of[v], shared)
                self.member_starts[s, v] = places[0]
                if places[-1] - places[0] >= len(places):
                    self.member_starts[s, v], self.thinned[s] = size, True
                    copied.append(places)
                    size += len(places)
            if size > len(self.values) + MAX_OUTPUT // 4:
                raise InputError(
                    "The series lack different dates, and there are too many sets to match one "
                    "by one. Fill the missing values, or keep only the dates that all have."
                )
        if copied:
            places = np.concatenate([np.arange(len(self.values)), *copied])
            self.values, self.positions = whole.values[places], whole.in_source(places)


def _relation(subjects: list[str]) -> str:
    first, *others = (subject.removeprefix("Series ") for subject in subjects)
    return f"The relation of {first} to {', '.join(others)}"


def _date_numbers(batch: Batch) -> Integers:
    """For each value, its date's place among those on which any series has one."""
    source = batch.source
    if source.ranks is None:
        raise InputError("by= needs time=, or a date index, to match the series by.")
    ranks = source.ranks[source.rows(batch.in_source(np.arange(len(batch.values))))] + 1
    return np.asarray(np.cumsum(np.bincount(ranks) > 0)[ranks], np.int64)
