"""A wide or a long frame: a row for each series."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import pandas as pd

from bootar._input.frames import read_frame
from bootar._layouts.tables import Tabulation
from bootar._procedures.base import Procedure
from bootar._types import Column, Names


def apply(
    frame: pd.DataFrame,
    procedure: Procedure[Any],
    /,
    *,
    column: Names = None,
    by: Names = None,
    time: Hashable = None,
    correction: str | None = None,
    errors: str = "report",
) -> pd.DataFrame | Column:
    """Here for every series of a frame. A row equals what its series gives alone with one `rng`.

    Parameters
    ----------
    column : label or list of labels, optional
        With `by`, the column that holds the values. Otherwise the columns to use; by default all.
    by : label or list of labels, optional
        The columns or index levels that tell the series of a long frame apart.
    time : label, optional
        The column or index level that orders the rows: dates, numbers or date text. By
        default a date index does, or else the row order.
    correction : {"fdr", "holm", "stepdown"}, optional
        Add ``pvalue_adjusted``, by Benjamini and Hochberg's, Holm's, or Romano and Wolf's method.
        The last is for `unit_root_test`, and shares draws between series as `panel_test` does.
    errors : {"report", "raise"}
        By default a series that cannot be used gets its reason in ``error``, with one warning
        for them all.

    Returns
    -------
    DataFrame
        A row for each series, or for each of its future dates: {columns}, ``error`` and
        ``notes``. ``attrs["seed"]`` repeats the run.
    """
    tabulation, job = Tabulation.of(procedure, correction, errors, joint=True), procedure.job()
    source = read_frame(frame, column, by, time)
    return tabulation.finish(tabulation.rows(source, job), len(source.starts))
