"""A series and its regressors, which are the procedure's `x`: a result, or an error."""

from __future__ import annotations

import numpy as np

from bootar._input.alignment import Aligned
from bootar._input.batch import Batch
from bootar._input.dates import show
from bootar._input.variables import read_variables
from bootar._layouts.series import result_of
from bootar._procedures.base import Procedure, Returned
from bootar._results.notes import Note
from bootar._types import SeriesLike


def apply(y: SeriesLike, procedure: Procedure[Returned], /) -> Returned:
    spec = procedure.check()
    source, left_out = read_variables(y, procedure["x"])
    job, whole, gap = procedure.job(), Batch(source, procedure.drops_gaps()), None
    if left_out:
        message = (
            f"{len(left_out):,} of the dates in the middle are in only one of y and x, such as "
            f"{show(left_out[0])}. They were left out, and the rows on either side were taken to "
            "be one step apart."
        )
        gap = Note("gap", message, tuple(left_out))
    batch = Aligned(whole, np.arange(len(whole), dtype=np.int64)[None], source.names[:1])
    return result_of(batch, spec, job, gap)
