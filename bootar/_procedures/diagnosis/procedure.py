"""The diagnosis."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from bootar._engine import Job, Poll, replicate_seconds
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._options import MAX_OBSERVATIONS, check_output_size, probability, seed_from
from bootar._procedures.base import Outcome, Places, Procedure, Spec
from bootar._procedures.diagnosis import wording
from bootar._procedures.diagnosis.evidence import Tester
from bootar._procedures.diagnosis.examination import Findings, examine
from bootar._procedures.diagnosis.result import Diagnosis
from bootar._procedures.features import season_lengths, write_notes
from bootar._results.labels import label_at, spoken_label
from bootar._results.notes import CODES, Note
from bootar._types import Floats

_SHORTEST = 12
_ADVICE = {
    "log": bool,
    "seasonal_differences": np.int64,
    "remove_season": bool,
    "differences": np.int64,
    "detrend": bool,
}


@dataclass(kw_only=True, eq=False, repr=False)
class Diagnose(Procedure[Diagnosis]):
    """The options of `diagnose`."""

    columns = ", ".join(f"``{name}``" for name in ("verdict", "period", "break_date", *_ADVICE))

    level: float
    period: int | None
    n_resamples: int

    def check(self) -> DiagnosisSpec:
        level, count = probability("level", self.level), self.resamples()
        if level * (count + 1) < 1:
            raise InputError(
                f"n_resamples={count} is too small for any test to reject at level={self.level}. "
                f"Use at least {1 / level:.0f}."
            )
        check_output_size(3 * count, "The union's replicates")
        period = self.optional_integer("period", 1, MAX_OBSERVATIONS)
        return DiagnosisSpec(level, period, count, seed_from(self.rng))


@dataclass(frozen=True)
class DiagnosisSpec(Spec[Diagnosis]):
    level: float
    period: int | None
    n_resamples: int
    seed: int

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[Diagnosis]:
        """Which tests a series needs depends on the earlier ones, so each is examined alone."""
        batch.require_length(_SHORTEST)
        periods, usable = season_lengths(batch, self.period), batch.usable().tolist()
        verdicts, breaks = np.full(len(batch), "", object), np.full(len(batch), -1)
        advice: dict[str, Any] = {
            name: np.zeros(len(batch), kind) for name, kind in _ADVICE.items()
        }
        notes = {code: np.zeros(len(batch), bool) for code in CODES}
        kept = []

        def record(s: int, own: Job) -> None:
            tester = Tester(batch, own, self.level, self.n_resamples, self.seed)
            if (found := examine(batch.series(s), periods.item(s), tester)) is None:
                return
            verdicts[s], breaks[s] = found.verdict, found.break_place
            for name, column in advice.items():
                column[s] = getattr(found, name)
            for code in wording.responses(found):
                notes[code][s] = found.has(code)
            if detailed:
                kept.append((found, tester.failed))

        def record_some(start: int, stop: int, poll: Poll) -> None:
            for s in usable[start:stop]:
                record(s, job.within_task())

        if len(usable) == 1:
            record(usable[0], job)
        elif usable:
            seconds = 8 * self.n_resamples * replicate_seconds(batch.lengths[usable].mean(), 6)
            job.run(record_some, len(usable), 0.001 + seconds)
        batch.refuse_degenerate(np.array([s for s in usable if not verdicts[s]], np.int64))
        columns = {"verdict": verdicts, "period": periods, "break_date": Places(breaks), **advice}
        return Outcome(columns, lambda: self._result(batch, *kept[0], job.poll), notes)

    def _result(self, batch: Batch, found: Findings, failed: int, poll: Poll) -> Diagnosis:
        labels = batch.index(0)
        date = spoken_label(label_at(labels, found.break_place))
        return Diagnosis(
            name=batch.name(0),
            seed=self.seed,
            n_resamples=self.n_resamples,
            n_failed=failed,
            notes=_notes(batch, found, poll),
            verdict=found.verdict,
            period=found.period,
            **{name: getattr(found, name) for name in _ADVICE},
            _options={"level": self.level, "period": found.period},
            _advice=", then ".join(wording.steps_to_take(found)) or "model it as it is",
            _paragraphs=wording.explain(found, self.level, date),
            _tests=tuple((name, *row) for name, row in found.evidence.items()),
            _labels=labels,
            _values=batch.series(0).copy(),
            _transformed=found.transformed().copy(),
            _trend=np.exp(_trend(found)) if found.log else _trend(found),
            _break=found.break_place,
            _spikes=found.parts.spikes.nonzero()[0],
            _jumps=found.parts.jumps.nonzero()[0],
        )


def _trend(found: Findings) -> Floats:
    """What the series returns to, or a line through it with the slope of its drift."""
    if found.shape is not None:
        return found.shape.values
    if "drift" not in wording.responses(found) or not found.has("drift"):
        return np.empty(0)
    line: Floats = found.features.drift * np.arange(len(found.values))
    return line + float(np.mean(found.plain - line))


def _notes(batch: Batch, found: Findings, poll: Poll) -> tuple[Note, ...]:
    if found.log:
        batch = copy(batch)
        batch.values = batch.values.copy()
        batch.series(0)[:] = found.values
    notes = write_notes(batch, found.period, poll, wording.responses(found))
    return tuple(wording.reworded(found, note) for note in notes)
