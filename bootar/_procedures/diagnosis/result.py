"""The result of a diagnosis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from operator import methodcaller
from typing import Any, cast

import numpy as np
import pandas as pd

from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._input.series import read_series
from bootar._procedures.diagnosis.dates import FittedDates, Placement
from bootar._procedures.diagnosis.evidence import FIELDS, Evidence
from bootar._procedures.diagnosis.picture import Picture
from bootar._procedures.diagnosis.transformation import Transformation
from bootar._procedures.diagnosis.wording import chance
from bootar._results.base import Result
from bootar._results.labels import label_at, stored_label
from bootar._results.report import Report
from bootar._types import Axes, Column, Floats, Integers, Labels, SeriesLike


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Diagnosis(Result):
    """The outcome of `diagnose`.

    The advice runs from `log` to `detrend`, and `transform` applies it.

    Attributes
    ----------
    verdict : str
        ``"stationary"``, ``"trend-stationary"``, ``"stationary with a break"``, ``"unit root"``,
        ``"two unit roots"``, ``"explosive"`` or ``"inconclusive"``. It is of the series without
        its unusual dates and fixed seasons, in logarithms if `log`.
    probability_stationary : float
        That it returns to a mean, a line or a broken one, given the model's classes.
    seasons : tuple
        Those found, shortest first: of ``"day"``, ``"week"`` and ``"year"``, or of the periods
        that were given.
    period : int
        The lag of the seasonal difference if one is advised; else the observations in the shortest
        season found, rounded; else in the one on offer, or 1 for none.
    log : bool
        Take logarithms.
    log_shift : float
        Add this first. It is 0 unless the series has zeros.
    seasonal_differences : int
        Subtract the value of a season before, so many times.
    remove_season : bool
        Subtract the seasons' fitted patterns.
    differences : int
        Subtract the previous value, so many times.
    detrend : bool
        Subtract the fitted line and breaks.
    n_resamples, n_failed : int
        The most replicates of any test, and the singular ones of all, which were left out.
    seed : int
        Pass it as `rng` to repeat the tests. Nothing else is random.
    name : str or None
        The series' name.
    notes : tuple of Note
        What else was found in the series.
    """

    # A field, as in every result, but known only once the tests have run.
    n_failed: int = field(init=False, default=cast(int, property(methodcaller("_count_failed"))))
    verdict: str
    probability_stationary: float
    seasons: tuple[int | float | str, ...]
    period: int
    log: bool
    log_shift: float
    seasonal_differences: int
    remove_season: bool
    differences: int
    detrend: bool
    _advice: str
    _paragraphs: tuple[str, ...]
    _evidence: Callable[[], Evidence]  # stored as what it returns
    _labels: Labels
    _values: Floats
    _drops_gaps: bool
    _transformation: dict[str, Any] | None  # its plain state; None before format 3
    _transformed: Floats  # NaN where differences used a value up
    _components: Floats  # a row for each
    _periods: tuple[float, ...]  # of the seasons
    _trend: Floats  # its line or drift, in the series' own units; empty if it has none
    _break: int
    _breaks: Integers
    _spikes: Integers  # and the first dates of shocks that fade
    _jumps: Integers

    @property
    def break_date(self) -> Any:
        """The last label before the largest break, if the verdict has a break; otherwise None."""
        return label_at(self._labels, self._break)

    @property
    def break_dates(self) -> tuple[Any, ...]:
        """The last label before each shift of level or change of slope, whatever the verdict."""
        return tuple(label_at(self._labels, place) for place in self._breaks.tolist())

    @property
    def components(self) -> pd.DataFrame:
        """By date: ``trend``, a column for each of `seasons`, ``shocks`` and ``noise``.

        They sum to the series, or to ``log(series + log_shift)`` if `log`. Where the series wanders
        the trend wanders with it, so a pure random walk is all trend.
        """
        if not len(self._components):
            return pd.DataFrame()
        names = ["trend", *self.seasons, "shocks", "noise"]
        return pd.DataFrame(self._components.T.copy(), self._labels, names)

    @property
    def transformed(self) -> Column:
        """The series with the advice applied, less the first dates, which differences use up."""
        return _series(self._transformed, self._labels, self.name)

    @property
    def tests(self) -> pd.DataFrame:
        """Bootstrap tests of the series less its seasons and unusual dates, as a second opinion.

        A row has a test's ``null`` hypothesis, ``statistic`` and ``pvalue``. They run when they
        are first read, printed or stored.
        """
        return pd.DataFrame(list(self._evidence().rows), columns=FIELDS).set_index("test")

    def transform(self, series: SeriesLike, /) -> Column:
        """Apply the advice as it was fitted. Nothing is estimated again.

        Parameters
        ----------
        series : Series, 1-D array or list
            Values at the diagnosed dates, at dates that continue them, or both. Values without
            labels continue the series, unless they are the diagnosed ones.

        Returns
        -------
        Series
            Later dates lose nothing to differences, since the last diagnosed values are kept.

        Raises
        ------
        InputError
            If differences need values that are absent, or a value has no logarithm.
        """
        transformation = self._fitted_advice()
        values, labels, placement, name = self._read(series, transformation, self._values)
        return _series(transformation.apply(values, placement), labels, name)

    def inverse_transform(self, series: SeriesLike, /) -> Column:
        """Bring transformed values back to the series' own units.

        Parameters
        ----------
        series : Series, 1-D array or list
            Values at dates of `transformed`, at future ones, or both: another model's forecast of
            it, say. Values without labels are for the dates that come next, unless they are those
            of `transformed`.

        Returns
        -------
        Series
            Under logarithms a forecast of the mean comes back as one of the median. Differences
            are summed, so the ends of an interval are not those of an interval afterwards: pass
            simulated paths, one by one.

        Raises
        ------
        InputError
            If differences need values that are absent.
        """
        transformation = self._fitted_advice()
        values, labels, placement, name = self._read(series, transformation, self._transformed)
        return pd.Series(transformation.undo(values, placement), labels, name=name, copy=True)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series, with its trend, seasons, breaks and unusual dates.

        Without `ax`, the last cycle of each season has a panel of its own below.
        """
        return Picture(
            title=f"{self.name or 'Diagnosis'}: {self.verdict}",
            advice=self._advice,
            labels=self._labels,
            values=self._values,
            log_shift=(self.log_shift or 0.0) if self.log else None,
            line=self._trend,
            wanders=bool(self.differences or self.seasonal_differences),
            components=self._components,
            seasons=dict(zip(self.seasons, self._periods, strict=True)),
            breaks=sorted({self._break, *self._breaks.tolist()} - {-1}),
            unusual=self._spikes,
            jumps=self._jumps,
        ).draw(ax)

    def _fitted_advice(self) -> Transformation:
        if self._transformation is None:
            raise InputError(
                "This diagnosis was stored by bootar 0.2, which kept too little to transform other "
                "values. Rerun diagnose() on the series."
            )
        state = dict(self._transformation)
        return Transformation(FittedDates(self._labels, state.pop("slots")), self._values, **state)

    def _read(
        self, series: SeriesLike, transformation: Transformation, own: Floats
    ) -> tuple[Floats, Labels, Placement, Any]:
        """`own` are the values that stand for the fitted dates, when they come without labels."""
        batch = Batch(read_series(series), self._drops_gaps)
        if batch.problems:
            raise batch.problems[0]
        values, name = batch.series(0), batch.source.names[0]
        labels = batch.index(0) if len(values) else batch.source.index[:0]
        if isinstance(series, np.ndarray | list | tuple):
            rows = np.flatnonzero(~np.isnan(own))
            if np.array_equal(values, own[rows]):
                return values, _labels_at(self._labels, rows), Placement(rows), self.name
            following, _ = transformation.dates.place_next(len(series))
            if len(values) == len(series):
                return values, *transformation.dates.place_next(len(values)), self.name
            labels, name = following[labels], self.name
        if not transformation.needs_dates:
            return values, labels, Placement.anywhere(len(values)), name
        return values, labels, transformation.dates.place(labels), name

    def _count_failed(self) -> int:
        return self._evidence().n_failed

    def _details(self) -> dict[str, Any]:
        return {
            "break_date": stored_label(self.break_date),
            "break_dates": [stored_label(date) for date in self.break_dates],
            "tests": [dict(zip(FIELDS, row, strict=True)) for row in self._evidence().rows],
        }

    def _report(self) -> Report:
        facts = [("Verdict", self.verdict)]
        if self._transformation is not None:
            facts.append(("Chance it is stationary", chance(self.probability_stationary)))
        if self.seasons:
            facts.append(("Seasons", ", ".join(map(str, self.seasons))))
        facts.append(("Observations", f"{len(self._values):,}"))
        finding, *others = self._paragraphs
        finding = f"{finding} {self._evidence().remark}".rstrip()
        return Report(self._titled("Diagnosis"), facts, [finding, *others])

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_evidence": tuple(self._evidence())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format_version"] < 3:
            state = _from_format_2(state)
        super().__setstate__(state)
        evidence = Evidence(*state["_evidence"])
        vars(self)["_evidence"] = lambda: evidence


def _from_format_2(state: dict[str, Any]) -> dict[str, Any]:
    state = dict(state)
    used_up = np.full(len(state["_values"]) - len(state["_transformed"]), np.nan)
    evidence = state.pop("_tests"), "", state.pop("n_failed")
    return state | {
        "probability_stationary": None,
        "seasons": (),
        "log_shift": None,
        "_evidence": evidence,
        "_drops_gaps": False,
        "_transformation": None,
        "_transformed": np.concatenate([used_up, state["_transformed"]]),
        "_components": np.empty((0, 0)),
        "_periods": (),
        "_breaks": np.empty(0, np.int64),
    }


def _series(values: Floats, labels: Labels, name: Any) -> Column:
    """Less the values that are NaN."""
    rows = np.flatnonzero(~np.isnan(values))
    return pd.Series(values[rows], _labels_at(labels, rows), name=name)


def _labels_at(labels: Labels, rows: Integers) -> Labels:
    if len(rows) and rows[0] + len(rows) == len(labels):
        return labels[rows[0] :]  # a slice keeps the frequency
    return labels[rows]
