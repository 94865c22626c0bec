"""A frame again, with each series differenced as often as a procedure's ``order`` column says."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, cast

import numpy as np
import pandas as pd

from bootar._input.batch import Batch
from bootar._input.frames import order_wide, read_long, read_wide
from bootar._layouts.reporting import give_cautions, raises, report_problems
from bootar._procedures.base import Procedure
from bootar._types import Flags, Floats, Integers, Names


def apply(
    frame: pd.DataFrame,
    procedure: Procedure[Any],
    /,
    *,
    column: Names,
    by: Names,
    time: Hashable,
    errors: str,
) -> pd.DataFrame:
    strict, spec = raises(errors), procedure.check()
    if by is None:
        frame = order_wide(frame, column, time)
        source = read_wide(frame)
    else:
        source, rows = read_long(frame, column, by, time)
    batch = Batch(source, procedure.drops_gaps())
    with procedure.job() as job:
        orders = np.array(spec.run(batch, job, detailed=False).columns["order"])
    report_problems(batch, strict, "and were left as they are")
    give_cautions(batch)
    orders[list(batch.problems)] = 0
    values, changed = _differenced(batch, orders)
    if by is None:
        wide = values.reshape(len(batch), len(frame))
        columns = {s: wide[s] if orders[s] else frame.iloc[:, s].array for s in range(len(batch))}
        output = pd.DataFrame(columns, frame.index).set_axis(frame.columns, axis=1)
    else:
        output, name = frame.copy(), cast(str, column)
        if np.isinf(values).any():  # what could not be read stays for its owner to see
            cells = np.array(frame[name], dtype=object)
            cells[rows[changed]] = values[changed]
        else:
            cells = np.full(len(frame), np.nan)
            cells[rows] = values
        output[name] = cells
    output.attrs["seed"] = spec.seed
    return output


def _differenced(batch: Batch, orders: Integers) -> tuple[Floats, Flags]:
    """The source's values, and which of them belong to a series that was differenced."""
    owners = np.repeat(np.arange(len(batch)), batch.lengths)
    values = batch.values.copy()
    for times in range(int(orders.max(initial=0))):
        with np.errstate(invalid="ignore"):
            steps = np.diff(values, prepend=np.nan)
        steps[batch.starts[batch.lengths > 0]] = np.nan
        values = np.where(orders[owners] > times, steps, values)
    differenced, source = batch.source.values.copy(), batch.source
    differenced[batch.in_source(np.arange(len(values)))] = values
    return differenced, np.repeat(orders > 0, source.stops - source.starts)
