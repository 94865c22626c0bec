"""One series: a result, or an error."""

from __future__ import annotations

from dataclasses import replace

from bootar._input.batch import Batch
from bootar._input.series import read_series
from bootar._layouts.reporting import gap_notes, give_cautions, raise_first_problem
from bootar._procedures.base import Procedure, Returned
from bootar._results.base import Result
from bootar._results.notes import CODES
from bootar._types import SeriesLike


def apply(series: SeriesLike, procedure: Procedure[Returned], /) -> Returned:
    spec = procedure.check()
    with procedure.job() as job:
        batch = Batch(read_series(series), procedure.drops_gaps())
        raise_first_problem(batch)
        outcome = spec.run(batch, job, detailed=True)
        raise_first_problem(batch)
        result = outcome.result()
    give_cautions(batch)
    if isinstance(result, Result) and (found := (*result.notes, *gap_notes(batch))):
        notes = tuple(sorted(found, key=lambda note: CODES.index(note.code)))
        if notes != result.notes:
            return replace(result, notes=notes)
    return result
