"""The long form on a Dask DataFrame: shuffle each series into one partition and run pandas'."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.frames import Names, as_list, read_frame
from bootar._intervals.interval import tabulate_intervals
from bootar._options import Options, one_of, seed_from
from bootar._tables import IN_ERROR_COLUMN, error_policy, warn_of_problems
from bootar._unit_root.corrections import adjust
from bootar._unit_root.single import unit_root_test
from bootar._unit_root.spec import TestSpec, check_test
from bootar._unit_root.tables import SEPARATE_CORRECTIONS, tabulate_tests

try:
    from dask.dataframe.extensions import register_dataframe_accessor
except ImportError as error:
    raise ImportError("bootar.dask needs Dask: install bootar's [dask] extra.") from error


class DaskAccessor:
    """The long form, lazily. Computing it gives what pandas gives, in one sorted partition."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def unit_root_test(
        self,
        *,
        column: Hashable = None,
        by: Names = None,
        time: Hashable = None,
        correction: str | None = None,
        errors: str = "report",
        **options: Any,
    ) -> Any:
        """As ``df.arboot.unit_root_test``, but `column`, `by` and `time` are required.

        Each task uses one thread. `correction` cannot be ``"stepdown"``.
        """
        options = _for_tasks(options)
        spec = check_test(Options(unit_root_test, options))
        if correction is not None:
            correction = one_of("correction", correction, SEPARATE_CORRECTIONS)
        return self._tabulate(_Call(True, column, by, time, errors, options), correction, spec)

    def confidence_interval(
        self,
        *,
        column: Hashable = None,
        by: Names = None,
        time: Hashable = None,
        errors: str = "report",
        **options: Any,
    ) -> Any:
        """As ``df.arboot.confidence_interval``, but `column`, `by` and `time` are required."""
        return self._tabulate(_Call(False, column, by, time, errors, _for_tasks(options)))

    def _tabulate(
        self, call: _Call, correction: str | None = None, spec: TestSpec | None = None
    ) -> Any:
        frame = self._frame
        needed = list(dict.fromkeys([call.column, *call.by, call.time]))
        if frame.index.name in needed and frame.index.name not in frame.columns:
            frame = frame.reset_index()
        # The pandas code checks names and options on the empty frame, before anything runs.
        empty = call.on_partition(frame._meta)
        shuffled = frame[needed].shuffle(on=call.by, ignore_index=True)
        rows = shuffled.map_partitions(call.on_partition, meta=empty)
        meta = call.gather(empty, correction, spec)
        return rows.repartition(npartitions=1).map_partitions(
            call.gather, correction, spec, meta=meta
        )


class _Call:
    """One call's arguments, which travel to the workers."""

    def __init__(
        self,
        tests: bool,
        column: Hashable,
        by: Names,
        time: Hashable,
        errors: str,
        options: dict[str, Any],
    ) -> None:
        if column is None or by is None or time is None:
            raise InputError(
                "A Dask DataFrame needs column=, by= and time=: it has only the long form, and "
                "Dask may reorder the rows of a series."
            )
        self.tests, self.column, self.by, self.time = tests, column, as_list(by), time
        self.policy, self.options = error_policy(errors), options

    def on_partition(self, frame: pd.DataFrame) -> pd.DataFrame:
        read = partial(read_frame, frame, self.column, self.by, self.time)
        # A partition stays quiet about its problems, so that the whole job can warn once.
        policy = "raise" if self.policy == "raise" else "quiet"
        if self.tests:
            return tabulate_tests(read, None, policy, self.options)
        return tabulate_intervals(read, policy, self.options)

    def gather(
        self, rows: pd.DataFrame, correction: str | None, spec: TestSpec | None
    ) -> pd.DataFrame:
        rows = rows.sort_index()
        if len(problems := rows["error"].dropna()):
            warn_of_problems(len(problems), len(rows), problems.iloc[0], IN_ERROR_COLUMN)
        if correction is not None and spec is not None:
            adjusted = adjust(rows["pvalue"].to_numpy(np.float64), correction, spec)
            rows.insert(2, "pvalue_adjusted", adjusted)
        rows.attrs["seed"] = self.options["rng"]
        return rows


def _for_tasks(options: dict[str, Any]) -> dict[str, Any]:
    """The seed is fixed now, so that a task that runs again gives the same answer."""
    if options.get("workers") not in (None, 1) or options.get("progress"):
        raise InputError(
            "workers and progress do not apply on Dask, which runs one thread a task and shows "
            "its own progress. Leave them out."
        )
    return options | {"rng": seed_from(options.get("rng")), "workers": 1, "progress": False}


register_dataframe_accessor("arboot")(DaskAccessor)  # type: ignore[no-untyped-call]
