"""A wide or a long frame: a row for each pair of its series."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError, warn
from bootar._input.alignment import Aligned
from bootar._input.batch import Batch
from bootar._input.frames import read_frame
from bootar._layouts.corrections import adjust
from bootar._layouts.tables import Tabulation
from bootar._procedures.base import Procedure
from bootar._procedures.testing import BootstrapTest
from bootar._types import Names

MAX_SERIES = 2000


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
    tabulation, job = Tabulation.of(procedure, procedure["correction"], errors), procedure.job()
    batch = _every_pair(Batch(read_frame(frame, column, by, time), tabulation.drop_gaps))
    table = tabulation.rows_of(batch, job)
    if len(problems := table["error"].dropna()):
        warn(
            f"{len(problems)} of {len(table)} pairs could not be used (the error column says "
            f"why). The first: {problems.iloc[0]}"
        )
    if by is not None:  # in a wide frame, only missing="drop" can thin a pair
        lack = batch.thinned & table["error"].isna() & ~table["notes"].str.endswith("gap")
        table["notes"] = table["notes"].mask(lack, (table["notes"] + ", gap").str.lstrip(", "))
    add_adjusted(table, tabulation)
    ceiling = table.pop("n_resamples").to_numpy(np.int64, na_value=0).max()
    table.attrs.update(seed=tabulation.spec.seed, n_resamples=int(ceiling))
    return table


def add_adjusted(table: pd.DataFrame, tabulation: Tabulation) -> None:
    """A relation with a stationary series is no discovery, and must not help others to be one."""
    if tabulation.correction is not None:
        assert isinstance(tabulation.spec, BootstrapTest)
        pvalues = table["pvalue"].mask(table["notes"].str.contains("stationary"), 1.0)
        adjusted = adjust(pvalues.to_numpy(np.float64), tabulation.correction, tabulation.spec)
        table.insert(list(table).index("pvalue") + 1, "pvalue_adjusted", adjusted)


def _every_pair(whole: Batch) -> Aligned:
    if not 2 <= len(whole) <= MAX_SERIES:
        raise InputError(
            f"The frame has {len(whole):,} series, and its pairs need 2 to {MAX_SERIES:,}. "
            "Each series is a column, unless column= and by= say otherwise."
        )
    names = whole.source.names
    assert isinstance(names, pd.Index)
    earlier, later = np.triu_indices(len(whole), 1)
    names = names.to_flat_index()
    index = pd.MultiIndex.from_arrays([names[earlier], names[later]], names=["y", "x"])
    return Aligned(whole, np.column_stack([earlier, later]).astype(np.int64), index)
