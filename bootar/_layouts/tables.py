"""What a many-series call returns: a row for each series, with its problem and its notes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bootar._engine import Job
from bootar._input.batch import Batch, Source
from bootar._layouts.corrections import adjust
from bootar._layouts.reporting import (
    give_cautions,
    have_gaps,
    raise_first_problem,
    raises,
    warn_of_problems,
)
from bootar._options import one_of
from bootar._procedures.base import Outcome, Places, Procedure, Spec
from bootar._procedures.testing import CORRECTIONS, BootstrapTest
from bootar._results.notes import CODES
from bootar._types import Column, Flags, Integers, Labels

# From a batch and a number of steps: some labels, and for each series and step the place of its
# own among them. It may add columns, with a value for each series and step.
Ahead: TypeAlias = Callable[[Batch, int, dict[str, Any]], tuple[Labels, Integers]]


def future_labels(batch: Batch, steps: int, columns: dict[str, Any]) -> tuple[Labels, Integers]:
    futures, places = batch.futures(steps), np.full((len(batch), steps), -1)
    for number, (_, series) in enumerate(futures):
        places[series] = number * steps + np.arange(steps)
    first, *others = [labels for labels, _ in futures] or [batch.source.index[:0]]
    return first.append(others).rename(batch.source.index.name), places


@dataclass(frozen=True)
class Tabulation:
    """One call, checked. On Dask it travels to the workers."""

    spec: Spec[Any]
    drop_gaps: bool
    strict: bool
    correction: str | None
    only: str | None

    @classmethod
    def of(
        cls, procedure: Procedure[Any], correction: str | None, errors: str, joint: bool = False
    ) -> Tabulation:
        """A joint correction needs series that are distinct, and all in one batch."""
        if correction is not None:
            allowed = procedure.corrections if joint else CORRECTIONS
            correction = one_of("correction", correction, allowed)
        strict = raises(errors)
        return cls(procedure.check(), procedure.drops_gaps(), strict, correction, procedure.only)

    def rows(self, source: Source, job: Job, ahead: Ahead = future_labels) -> pd.DataFrame:
        """The table of some or all of the series."""
        return self.rows_of(Batch(source, self.drop_gaps), job, ahead)

    def rows_of(self, batch: Batch, job: Job, ahead: Ahead = future_labels) -> pd.DataFrame:
        if self.strict:
            raise_first_problem(batch)
        with job:
            outcome = self.spec.run(batch, job, detailed=False)
        if self.strict:
            raise_first_problem(batch)
        table = _tabulate(batch, outcome, ahead)
        give_cautions(batch)
        return table

    def finish(self, table: pd.DataFrame, series: int) -> pd.DataFrame | Column:
        """What needs the rows of all the series."""
        if len(problems := table["error"].dropna()):
            outcome = f"and have no {self.only}" if self.only else "(the error column says why)"
            warn_of_problems(len(problems), series, problems.iloc[0], outcome)
        if self.correction is not None:
            if "pvalue_adjusted" in table:
                adjusted = table.pop("pvalue_adjusted").to_numpy()
            else:
                assert isinstance(self.spec, BootstrapTest)
                adjusted = adjust(table["pvalue"].to_numpy(np.float64), self.correction, self.spec)
            table.insert(list(table).index("pvalue") + 1, "pvalue_adjusted", adjusted)
        finished: pd.DataFrame | Column = table
        if self.only:
            finished = table[self.only].astype("Int64" if len(problems) else "int64")
        finished.attrs["seed"] = self.spec.seed
        return finished


def _tabulate(batch: Batch, outcome: Outcome[Any], ahead: Ahead) -> pd.DataFrame:
    errors, failed = np.full(len(batch), None, dtype=object), np.zeros(len(batch), bool)
    for s, problem in batch.problems.items():
        errors[s], failed[s] = str(problem), True
    notes = _joined(outcome.notes | {"gap": have_gaps(batch)}, failed)
    columns, index = dict[str, Any](outcome.columns), batch.source.names
    assert isinstance(index, pd.Index)
    if getattr(first := next(iter(columns.values())), "ndim", 1) == 2:
        labels, places = ahead(batch, first.shape[1], columns)
        # A failed series has one row, with no date.
        series, steps = np.nonzero(~failed[:, None] | (np.arange(first.shape[1]) == 0))
        errors, notes, failed = errors[series], notes[series], failed[series]
        columns = {name: values[series, steps] for name, values in columns.items()}
        index = with_level(index[series], labels, np.where(failed, -1, places[series, steps]))
    table = pd.DataFrame({name: _column(v, failed, batch) for name, v in columns.items()})
    table["error"] = pd.Series(errors, dtype=object)
    table["notes"] = pd.Series(notes, dtype=str)
    table.index = index
    return table


def with_level(index: Labels, labels: Labels, places: Integers) -> pd.MultiIndex:
    """`index` with a last level of the labels at `places`, which is missing where one is -1."""
    outer = index if isinstance(index, pd.MultiIndex) else pd.MultiIndex.from_arrays([index])
    inner = pd.MultiIndex.from_arrays([labels])
    codes: list[Any] = [*outer.codes, np.append(inner.codes[0], -1)[places]]
    levels: list[Any] = [*outer.levels, *inner.levels]
    return pd.MultiIndex(levels, codes, names=[*outer.names, labels.name])


def _column(values: NDArray[Any] | Places, failed: Flags, batch: Batch) -> Any:
    if isinstance(values, Places):
        known = np.flatnonzero((values.places >= 0) & ~failed)
        rows = batch.source.rows(batch.in_source(batch.starts[known] + values.places[known]))
        labels = pd.Series(batch.source.index[rows], index=known)
        labels = labels.astype("Int64") if labels.dtype.kind in "iu" else labels
        return labels.reindex(pd.RangeIndex(len(failed)))
    if values.dtype.kind == "f":
        return np.where(failed, np.nan, values)
    if values.dtype.kind == "i":
        return pd.arrays.IntegerArray(values.astype(np.int64), failed.copy())
    if values.dtype.kind == "b":
        return pd.arrays.BooleanArray(values.copy(), failed.copy())
    return pd.Series(values, dtype=str).mask(failed)


def _joined(notes: dict[str, Flags], failed: Flags) -> NDArray[np.object_]:
    """Each series' codes, as text."""
    sets = np.zeros(len(failed), np.int64)
    for code, noted in notes.items():
        sets[noted & ~failed] |= 1 << CODES.index(code)
    distinct, which = np.unique(sets, return_inverse=True)
    texts = [", ".join(c for i, c in enumerate(CODES) if bits >> i & 1) for bits in distinct]
    return np.array(texts, dtype=object)[which]
