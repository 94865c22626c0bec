"""Unit-root tests that give a row for each series: of a frame, or of rolling windows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bootar._input.frames import Collection, Reader
from bootar._input.series import read_windows
from bootar._options import MAX_OBSERVATIONS, Options, one_of, whole_number
from bootar._tables import IN_ERROR_COLUMN, error_policy, report_failures, report_problems, table
from bootar._types import SeriesLike
from bootar._unit_root.corrections import adjust, check_resolution, step_down
from bootar._unit_root.joint import check_joint_test, run_jointly
from bootar._unit_root.many import run_tests
from bootar._unit_root.single import unit_root_test
from bootar._unit_root.spec import check_test

SEPARATE_CORRECTIONS = ("fdr", "holm")


def tabulate_tests(
    read: Reader, correction: str | None, policy: str, given: dict[str, Any]
) -> pd.DataFrame:
    if correction is not None:
        correction = one_of("correction", correction, (*SEPARATE_CORRECTIONS, "stepdown"))
    joint = correction == "stepdown"
    if joint:
        options, spec = check_joint_test(given)
    else:
        options = Options(unit_root_test, given)
        spec = check_test(options)
    with options.job() as job:
        collection = read(options.drops_gaps())
        batch = collection.batch
        if policy == "raise":
            batch.raise_first_problem()
        if joint:
            outcomes, _, usable, draws = run_jointly(collection, spec, job)
        else:
            outcomes = run_tests(batch, spec, job)
    report_problems(batch, policy, IN_ERROR_COLUMN)
    report_failures(batch, outcomes.failed_share)
    columns = {"statistic": outcomes.statistic, "pvalue": outcomes.pvalue}
    if joint:
        check_resolution(1, "stepdown", spec)
        columns["pvalue_adjusted"] = adjusted = np.full(len(batch), np.nan)
        adjusted[usable] = step_down(outcomes.statistic[usable], draws, spec.alternative)
    elif correction is not None:
        columns["pvalue_adjusted"] = adjust(outcomes.pvalue, correction, spec)
    columns |= {
        "lags": outcomes.lags,
        "nobs": batch.lengths - 1 - outcomes.lags,
        "persistence": outcomes.persistence,
    }
    return table(columns, batch, collection.names, spec.seed)


@dataclass(frozen=True, eq=False, repr=False)
class Rolling:
    """The windows of a series, as `rolling` returns them."""

    _series: SeriesLike
    _window: int
    _step: int

    def __repr__(self) -> str:
        return f"Rolling(window={self._window}, step={self._step})"

    def unit_root_test(
        self, *, correction: str | None = None, errors: str = "report", **options: Any
    ) -> pd.DataFrame:
        """Test every window. A row equals what its window gives alone with the same `rng`.

        Parameters
        ----------
        correction : {"fdr", "holm"}, optional
            Add ``pvalue_adjusted``.
        errors : {"report", "raise"}
            What to do with a window that cannot be tested.
        **options
            Those of `bootar.unit_root_test`.

        Returns
        -------
        DataFrame
            A row for each window, labelled by its last date, with the columns of
            ``df.arboot.unit_root_test``.
        """
        if correction is not None:
            one_of("correction", correction, SEPARATE_CORRECTIONS)

        def read(drop_gaps: bool) -> Collection:
            batch, labels = read_windows(self._series, self._window, self._step, drop_gaps)
            return Collection(batch, labels, None)

        return tabulate_tests(read, correction, error_policy(errors), options)


def rolling(series: SeriesLike, /, window: int, step: int = 1) -> Rolling:
    """Cut a series into windows, to be tested in one call.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    window : int
        The rows in a window. The first window starts at the first row.
    step : int
        The rows from one window to the next.

    Returns
    -------
    Rolling

    Examples
    --------
    >>> import bootar
    >>> inflation = bootar.datasets.load_us_macro()["infl"]
    >>> bootar.rolling(inflation, 100, 50).unit_root_test(rng=0)[["pvalue", "lags"]]
                pvalue  lags
    date
    1983-10-01  0.4170    10
    1996-04-01  0.4315     2
    2008-10-01  0.0340     3
    """
    return Rolling(
        series,
        whole_number("window", window, 1, MAX_OBSERVATIONS),
        whole_number("step", step, 1, MAX_OBSERVATIONS),
    )
