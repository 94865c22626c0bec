"""What the model says of relations: of each variable once, and of each spread."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from bootar._engine import Job, Poll, per_thread
from bootar._input.alignment import Aligned
from bootar._input.batch import Batch
from bootar._kernels import regarima, relations
from bootar._model.fitted import WALKS, Kind
from bootar._model.fitting import SECONDS_A_VALUE, Modeller
from bootar._model.seasons import Offer, Periods
from bootar._procedures import verdicts
from bootar._procedures.findings import write_notes
from bootar._results.notes import Note
from bootar._types import Flags, Floats, Integers

WALK_MODELLER = Modeller(WALKS, log=False, memory=False)

RESPONSES = {
    "noise": "Every replicate has such noise too, since it can look like cointegration.",
    "jump": "The p-value allows for that, but a relation that shifts with it will not be found.",
    "spike": "Every replicate has the same, since spikes alone can look like cointegration.",
    "shock": "Every replicate has the same, since the recovery can look like cointegration.",
    "season": "Every replicate has the same, which costs power; seasonally adjusted data do not.",
}

_VALUES_AT_ONCE = 2**22  # of variables whose walks are held, unless the data have more


@dataclass(frozen=True)
class Variables:
    """The distinct variables of some relations."""

    rows: Integers  # the relations' numbers in their batch
    members: Integers  # for each of those, a row of its variables' numbers
    batch: Batch
    offer: Offer

    @classmethod
    def in_groups(cls, batch: Aligned, chosen: Integers, periods: Periods) -> Iterator[Variables]:
        """Windows, and pairs whose dates differ, can have far more values than the data."""
        if not len(chosen):
            return
        variables, members = batch.distinct_members(chosen)
        if variables.lengths.sum() <= max(_VALUES_AT_ONCE, len(batch.values)) or len(chosen) == 1:
            yield cls(chosen, members, variables, Offer(variables, periods))
        else:
            for half in np.array_split(chosen, 2):
                yield from cls.in_groups(batch, half, periods)

    def stationary(self, job: Job) -> Flags:
        """A row for each relation: which of its variables `diagnose` calls stationary."""
        summaries = Modeller().summarise(self.batch, self.offer, job)
        return verdicts.called_stationary(summaries)[self.members]

    def walks(self, job: Job) -> relations.Walks:
        batch, model = self.batch, per_thread(partial(WALK_MODELLER.kernel, job.poll))
        walks = relations.Walks(batch.values, batch.starts, batch.lengths)

        def fit(start: int, stop: int, poll: Poll) -> None:
            walks.fit(model(), self.offer.kernel, start, stop)

        job.run(fit, len(batch), SECONDS_A_VALUE * batch.lengths.mean())
        return walks


def half_lives(batch: Aligned, offer: Offer, slopes: Floats, trending: bool, job: Job) -> Floats:
    """Of the largest AR root in each spread's stationary fit, whose MA term takes up any noise."""
    usable, found = batch.usable(), np.full(len(batch), np.nan)
    if not len(usable):
        return found
    # A search for terms of its own would cut a slow spread into shifts, and slow a scan.
    kind = Kind.LINE if trending else Kind.MEAN
    modeller = Modeller((kind,), log=False, memory=False, searched=())
    model, seasons = per_thread(partial(modeller.kernel, job.poll)), offer.kernel_of(usable)
    starts, lengths, slopes = batch.member_starts[usable], batch.lengths[usable], slopes[usable]
    ar = np.zeros((len(usable), regarima.LIMITS["order"]))

    def fit(start: int, stop: int, poll: Poll) -> None:
        relations.fit_spreads(
            model(), seasons, batch.values, starts, lengths, slopes, ar, start, stop
        )
        found[usable[start:stop]] = [half_life(root) for root in _largest_roots(ar[start:stop])]

    job.run(fit, len(usable), SECONDS_A_VALUE * lengths.mean())
    return found


def half_life(root: float) -> float:
    """The steps in which a power of the root's modulus halves."""
    if not 0 < root < 1:
        return 0.0 if root <= 0 else math.inf
    return math.log(0.5) / math.log(root)


def _largest_roots(ar: Floats) -> Floats:
    """Their moduli. Each row has its own order, and is then padded with zeros."""
    orders, moduli = np.count_nonzero(ar, axis=1), np.abs(ar[:, 0])
    for order in np.unique(orders[orders > 1]).tolist():
        rows = np.flatnonzero(orders == order)
        companions = np.tile(np.eye(order, k=-1), (len(rows), 1, 1))
        companions[:, 0] = ar[rows, :order]
        moduli[rows] = np.abs(np.linalg.eigvals(companions)).max(axis=1)
    return moduli


def notes_on_walks(batch: Aligned, periods: Periods, codes: set[str], poll: Poll) -> list[Note]:
    """For a batch of one: a note for each code, which names the series that it concerns."""
    found: dict[str, Note] = {}
    for v in range(batch.members.shape[1]):
        member = batch.member(v)
        _, model = WALK_MODELLER.fit(member, Offer(member, periods), 0, poll)
        assert model is not None  # a constant has been refused
        for note in write_notes(
            model, member.index(0), dict.fromkeys(codes & RESPONSES.keys(), "")
        ):
            earlier = found.get(note.code, Note(note.code, ""))
            finding = note.message.replace("The series", member.subject(0), 1)
            dates = tuple(dict.fromkeys(earlier.dates + note.dates))
            found[note.code] = Note(note.code, f"{earlier.message}{finding} ", dates)
    return [Note(code, note.message + RESPONSES[code], note.dates) for code, note in found.items()]


def note_on_stationarity(batch: Aligned, stationary: Flags) -> Note:
    """For a batch of one, and those of its variables."""
    subjects = (batch.whole.subject(member) for member in batch.members[0, stationary].tolist())
    findings = " ".join(f"{subject} is stationary by itself." for subject in subjects)
    return Note(
        "stationary",
        f"{findings} Cointegration is between series with unit roots: a stationary one can pass "
        "this test with any other. Leave it out, or see what diagnose says of it.",
    )
