"""One series: a result, or an error."""

from __future__ import annotations

from dataclasses import replace

from bootar._engine import Job
from bootar._input.batch import Batch
from bootar._input.series import read_series
from bootar._layouts.reporting import gap_notes, give_cautions, raise_first_problem
from bootar._procedures.base import Procedure, Returned, Spec
from bootar._results.base import Result
from bootar._results.notes import CODES, Note
from bootar._types import SeriesLike


def apply(series: SeriesLike, procedure: Procedure[Returned], /) -> Returned:
    spec, job = procedure.check(), procedure.job()
    return result_of(Batch(read_series(series), procedure.drops_gaps()), spec, job)


def result_of(batch: Batch, spec: Spec[Returned], job: Job, gap: Note | None = None) -> Returned:
    """For a batch of one. `gap` replaces the note that its calendar would give."""
    raise_first_problem(batch)
    with job:
        outcome = spec.run(batch, job, detailed=True)
        raise_first_problem(batch)
        result = outcome.result()
    give_cautions(batch)
    gaps = gap_notes(batch) if gap is None else [gap]
    if isinstance(result, Result) and (unsorted := (*result.notes, *gaps)):
        notes = tuple(sorted(unsorted, key=lambda note: CODES.index(note.code)))
        if notes != result.notes:
            return replace(result, notes=notes)
    return result
