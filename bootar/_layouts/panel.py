"""All the series of a frame together: one result."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._input.frames import read_frame
from bootar._layouts.reporting import give_cautions, raises, report_problems
from bootar._procedures.base import Procedure, Returned
from bootar._types import Names


def apply(
    frame: pd.DataFrame,
    procedure: Procedure[Returned],
    /,
    *,
    column: Names,
    by: Names,
    time: Hashable,
    errors: str,
) -> Returned:
    strict, spec = raises(errors), procedure.check()
    with procedure.job() as job:
        batch = Batch(read_frame(frame, column, by, time), procedure.drops_gaps())
        if not len(batch):
            raise InputError("The frame has no series. Give the panel at least one.")
        outcome = spec.run(batch, job, detailed=True)
        none_left = len(batch.problems) == len(batch)
        report_problems(batch, strict or none_left, "and were left out of the panel")
        result = outcome.result()
    give_cautions(batch)
    return result
