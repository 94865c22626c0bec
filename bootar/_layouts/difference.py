"""The data again, each series differenced as often as a procedure's ``order`` column says."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeAlias, cast

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Batch, Source
from bootar._input.frames import order_wide, read_long, read_wide
from bootar._input.series import read_series
from bootar._layouts.reporting import give_cautions, raises, report_problems
from bootar._procedures.base import Procedure, Spec
from bootar._types import Column, Floats, Integers, Names, SeriesLike

_Differencer: TypeAlias = Callable[[Source], tuple[Floats, Integers]]


def apply(
    data: pd.DataFrame | SeriesLike,
    procedure: Procedure[Any],
    /,
    *,
    column: Names,
    by: Names,
    time: Hashable,
    errors: str,
) -> Any:
    strict, spec = raises(errors), procedure.check()
    found: pd.DataFrame | Column
    if isinstance(data, pd.DataFrame):
        found = _of_frame(data, partial(_difference, procedure, spec, strict), column, by, time)
    elif column is None and by is None and time is None:
        found = _of_series(data, partial(_difference, procedure, spec, strict))
    else:
        raise InputError("column, by and time name a DataFrame's columns. Leave them out.")
    found.attrs["seed"] = spec.seed
    return found


def _difference(
    procedure: Procedure[Any], spec: Spec[Any], strict: bool, source: Source
) -> tuple[Floats, Integers]:
    """The source's values, and how often each series was differenced."""
    batch = Batch(source, procedure.drops_gaps())
    with procedure.job() as job:
        orders = np.array(spec.run(batch, job, detailed=False).columns["order"])
    report_problems(batch, strict, "and were left as they are")
    give_cautions(batch)
    orders[list(batch.problems)] = 0
    return _differenced(batch, orders), orders


def _of_series(series: SeriesLike, difference: _Differencer) -> Column:
    source = read_series(series)
    values, _ = difference(source)
    if np.isinf(values).any():  # what could not be read stays for its owner to see
        values = source.originals(slice(None))
    return pd.Series(values, source.index, name=source.names[0])


def _of_frame(
    frame: pd.DataFrame, difference: _Differencer, column: Names, by: Names, time: Hashable
) -> pd.DataFrame:
    if by is None:
        frame = order_wide(frame, column, time)
        source = read_wide(frame)
    else:
        source, rows = read_long(frame, column, by, time)
    values, orders = difference(source)
    if by is None:
        wide = values.reshape(len(orders), len(frame))
        columns = {s: wide[s] if orders[s] else frame.iloc[:, s].array for s in range(len(orders))}
        output = pd.DataFrame(columns, frame.index).set_axis(frame.columns, axis=1)
    else:
        output, name = frame.copy(), cast(str, column)
        if np.isinf(values).any():  # what could not be read stays for its owner to see
            cells = np.array(frame[name], dtype=object)
            changed = np.repeat(orders > 0, source.stops - source.starts)
            cells[rows[changed]] = values[changed]
        else:
            cells = np.full(len(frame), np.nan)
            cells[rows] = values
        output[name] = cells
    return output


def _differenced(batch: Batch, orders: Integers) -> Floats:
    owners = np.repeat(np.arange(len(batch)), batch.lengths)
    values = batch.values.copy()
    for times in range(int(orders.max(initial=0))):
        with np.errstate(invalid="ignore"):
            steps = np.diff(values, prepend=np.nan)
        steps[batch.starts[batch.lengths > 0]] = np.nan
        values = np.where(orders[owners] > times, steps, values)
    differenced = batch.source.values.copy()
    differenced[batch.in_source(np.arange(len(values)))] = values
    return differenced
