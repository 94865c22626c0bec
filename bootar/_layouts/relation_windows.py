"""The windows of a series and its regressors, which are the procedure's `x`: a row for each."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError, warn
from bootar._input.alignment import Aligned
from bootar._input.batch import Batch, Source
from bootar._input.dates import show
from bootar._input.variables import read_variables
from bootar._layouts.pairs import add_adjusted
from bootar._layouts.tables import Tabulation
from bootar._layouts.windows import Cut, cut_windows
from bootar._procedures.base import Procedure
from bootar._types import Column


def apply(
    cut: Cut, procedure: Procedure[Any], /, *, correction: str | None = None, errors: str = "report"
) -> pd.DataFrame | Column:
    """Here for every window of the dates that `x` shares with the series, which is y.

    A row equals what its window gives alone with the same `rng`.

    Parameters
    ----------
    correction : {"fdr", "holm"}, optional
        Add ``pvalue_adjusted``, which is 1 for a window that is noted ``"stationary"``.
    errors : {"report", "raise"}
        What to do with a window that cannot be used.

    Returns
    -------
    DataFrame
        A row for each window, labelled by its last date:
        {columns}, ``error`` and ``notes``.
    """
    if cut.names is not None:
        raise InputError(
            "cointegration_test needs the windows of one series, which is y. Use "
            "df[y].arboot.rolling(...).cointegration_test(df[x])."
        )
    tabulation, job = Tabulation.of(procedure, correction, errors), procedure.job()
    whole, _ = read_variables(cut.data, procedure["x"])
    table = tabulation.rows_of(_relations(whole, cut, tabulation.drop_gaps), job)
    if len(problems := table["error"].dropna()):
        warn(
            f"{len(problems)} of {len(table)} windows could not be used (the error column says "
            f"why). The first: {problems.iloc[0]}"
        )
    add_adjusted(table, tabulation)
    table.attrs["seed"] = tabulation.spec.seed
    return table


def _relations(whole: Source, cut: Cut, drop_gaps: bool) -> Aligned:
    """Every variable has the same rows, and so the same windows."""
    windows, owners = cut_windows(whole, cut)
    variables = len(whole.starts)
    count = len(owners) // variables
    lasts = windows.names[:count]
    windows = replace(
        windows,
        names=[whole.names[v] for v in owners.tolist()],
        subject=lambda w: whole.subject(owners[w]),
    )
    members = np.arange(len(owners), dtype=np.int64).reshape(variables, count).T.copy()
    relations = Aligned(Batch(windows, drop_gaps), members, lasts)
    relation = relations.subject
    relations.subject = lambda w: f"{relation(w)} in the window to {show(lasts[w])}"
    return relations
