"""The checked options of a cointegration test, and its run over sets of matched series."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bootar._engine import Job, Poll, replicate_seconds
from bootar._errors import DegenerateSeriesError, InputError
from bootar._input.alignment import Aligned
from bootar._input.batch import Batch, degenerate
from bootar._kernels import loops, relations
from bootar._model.fitting import have
from bootar._model.seasons import Offer, Periods
from bootar._options import TRENDS
from bootar._procedures.base import Outcome, caution_failures, counts
from bootar._procedures.cointegration import modelling
from bootar._procedures.cointegration.mackinnon import SURFACES
from bootar._procedures.cointegration.modelling import RESPONSES, Variables
from bootar._procedures.cointegration.result import CointegrationResult
from bootar._procedures.lag_orders import default_ceiling, observations_needed
from bootar._procedures.testing import BootstrapTest, Tests, make_plan
from bootar._procedures.unit_root.mackinnon import critical_value
from bootar._results.labels import distinct_keys
from bootar._types import Flags, Floats, Records

MAX_REGRESSORS = 12
MAX_VALUES = 10**7  # in all the series of a relation, whose replicates are held whole

_OTHER_COLUMNS = ("statistic", "pvalue", "pvalue_adjusted", "half_life", "error", "notes")

# A spread with less than this share of the variance is as small as single precision's rounding.
_ROUNDING = 1e-11


class Relations:
    """What was found: a value or a row for each relation, NaN for those with a problem."""

    def __init__(self, count: int, variables: int) -> None:
        self.statistic, self.pvalue, self.half_life, self.unexplained = np.full((4, count), np.nan)
        self.drawn, self.failed_share, self.findings = np.full((3, count), np.nan)
        self.slopes = np.full((count, variables - 1), np.nan)
        self.stationary = np.zeros((count, variables), bool)

    def record(self, variables: Variables, tests: Tests) -> None:
        rows = variables.rows
        self.statistic[rows], self.pvalue[rows] = tests.statistic, tests.pvalue
        self.drawn[rows], self.failed_share[rows] = tests.used + tests.failed, tests.failed_share
        self.slopes[rows] = tests.details["slopes"]
        self.unexplained[rows] = tests.details["unexplained"]
        if tests.null_details.dtype.names:
            self.findings[rows] = tests.null_details["findings"]

    @property
    def notes(self) -> dict[str, Flags]:
        notes = {code: have(counts(self.findings), code) for code in RESPONSES}
        return notes | {"stationary": np.any(self.stationary, axis=1)}


@dataclass(frozen=True, kw_only=True)
class CointegrationSpec(BootstrapTest[CointegrationResult]):
    trend: str
    max_lags: int | None  # the fixed order if there is no criterion; None for the default ceiling
    criterion: str | None
    symmetric: bool = False
    periods: Periods = None
    walks: relations.Walks | None = None  # of the variables that it is about to test

    @property
    def terms(self) -> int:
        return TRENDS[self.trend]

    def statistic_kernel(self) -> loops.Statistic:
        return loops.EngleGranger(self)

    def null_kernel(self) -> loops.NullModel:
        return loops.VectorSieve(self)

    def replicate_seconds(self, length: float, lags: float) -> float:
        return 1.4 * (1 + self.symmetric) * replicate_seconds(length, lags)

    def plan(self, batch: Aligned) -> Records:
        """A row for each set. Those too short or too long join the batch's problems."""
        regressors = batch.members.shape[1] - 1
        if regressors > MAX_REGRESSORS:
            raise InputError(
                f"x has {regressors:,} columns, past the limit of {MAX_REGRESSORS} regressors. "
                "Each regressor is a column."
            )
        if not self.n_resamples and regressors > (tabulated := len(SURFACES[self.trend])):
            raise InputError(
                f'method="asymptotic" has a table for up to {tabulated} regressors, '
                f'and x has {regressors}. Use method="bootstrap".'
            )
        others = self.terms + regressors + 2
        batch.require_length(observations_needed(self.max_lags or 0, others))
        longest = MAX_VALUES // (regressors + 1)
        for s in (batch.lengths > longest).nonzero()[0].tolist():
            batch.refuse(s, f"has more than the limit of {longest:,} dates. Use a part of it.")
        return make_plan(
            batch,
            lambda n: default_ceiling(n, others) if self.max_lags is None else self.max_lags,
            starts=batch.member_starts,
        )

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[CointegrationResult]:
        assert isinstance(batch, Aligned)
        plan = self.plan(batch)
        found, tests = self.test_relations(batch, plan, job)
        columns: dict[str, Any] = {}
        if not detailed:
            coefficients = np.full((len(batch), found.slopes.shape[1] + self.terms), np.nan)
            for s in batch.usable().tolist():
                coefficients[s] = self._fit(batch, s, found.slopes[s])[0]
            terms = self._term_names
            names = distinct_keys(batch.regressors, taken=[*terms, *_OTHER_COLUMNS]) + terms
            columns = {"statistic": found.statistic, "pvalue": found.pvalue}
            columns |= dict(zip(names, coefficients.T, strict=True))
            columns["half_life"] = found.half_life
        result = partial(self._result, batch, plan, found, tests, job.poll)
        return Outcome(columns, result, found.notes)

    def test_relations(
        self, batch: Aligned, plan: Records, job: Job
    ) -> tuple[Relations, Tests | None]:
        """Also the kernel's reports on the last group of them."""
        offer, found, tests = Offer(batch, self.periods), Relations(*batch.members.shape), None
        for variables in Variables.in_groups(batch, batch.usable(), self.periods):
            found.stationary[variables.rows] = variables.stationary(job)
            tests = self.test_group(batch, plan, variables, job)
            found.record(variables, tests)
        if self.n_resamples:
            caution_failures(batch, found.failed_share)
        else:
            surface = SURFACES[self.trend][batch.members.shape[1] - 2]
            found.pvalue = surface.pvalues(found.statistic, self.alternative)
        batch.caution(
            (found.unexplained < _ROUNDING).nonzero()[0],
            "{} is exact to five digits or more, so its spread may be only rounding error. Check "
            "that one series is not computed from the others.",
        )
        found.half_life = modelling.half_lives(batch, offer, found.slopes, self.terms == 2, job)
        return found, tests

    def test_group(self, batch: Aligned, plan: Records, variables: Variables, job: Job) -> Tests:
        """Degenerate relations join the batch's problems."""
        rows = variables.rows
        spec = replace(self, walks=variables.walks(job)) if self.n_resamples else self
        tests = spec.test(group := batch.select(rows), plan[rows], job)
        for s in rows[list(group.problems)].tolist():
            batch.problems[s] = _why_degenerate(batch, s, self.terms)
        return tests

    @property
    def _term_names(self) -> list[str]:
        return ["const", "trend"][: self.terms]

    def _fit(self, batch: Aligned, s: int, slopes: Floats) -> tuple[Floats, Floats]:
        """The coefficients and the spread."""
        spread, *regressors = batch.variables(s)
        coefficients, length = slopes.tolist(), len(spread)
        for slope, regressor in zip(coefficients, regressors, strict=True):
            spread = spread - slope * regressor
        if self.terms:
            coefficients.append(float(spread.sum()) / length)
            spread -= coefficients[-1]
        if self.terms == 2:
            # The trend counts from 1, as in statsmodels.
            middle = (length + 1) / 2
            dates = np.arange(1, length + 1) - middle
            rise = float(spread @ dates / (dates @ dates))
            coefficients[-1:] = coefficients[-1] - rise * middle, rise
            spread -= rise * dates
        return np.array(coefficients), spread

    def _result(
        self, batch: Aligned, plan: Records, found: Relations, tests: Tests | None, poll: Poll
    ) -> CointegrationResult:
        assert tests is not None
        statistic, lags = float(found.statistic[0]), int(tests.details["lags"][0])
        if tests.draws is None:
            tail = partial(critical_value, SURFACES[self.trend][found.slopes.shape[1] - 1])
            evidence = self.asymptotic_evidence(statistic, float(found.pvalue[0]), tail)
        else:
            evidence = self.evidence(tests.draws[0, 0], statistic)
        coefficients, spread = self._fit(batch, 0, found.slopes[0])
        options: dict[str, Any] = {
            "method": "bootstrap" if self.n_resamples else "asymptotic",
            "trend": self.trend,
            "symmetric": self.symmetric,
            "criterion": self.criterion,
            "max_lags": int(plan["max_lags"][0]) if self.criterion else None,
        }
        if self.n_resamples:
            options |= {"scheme": self.scheme, "weights": self.weights}
            options |= {
                "sieve_lags": int(tests.null_details["order"][0]),
                "period": self._period_in_force(batch),
            }
            options |= {"early_stop": self.early_stop}
        noted, notes = {code for code, flags in found.notes.items() if flags[0]}, []
        if noted & RESPONSES.keys():
            notes += modelling.notes_on_walks(batch, self.periods, noted, poll)
        if "stationary" in noted:
            notes.append(modelling.note_on_stationarity(batch, found.stationary[0]))
        names = [*batch.regressors, *self._term_names]
        return CointegrationResult(
            name=batch.name(0),
            lags=lags,
            nobs=len(spread) - 1 - lags,
            half_life=float(found.half_life[0]),
            r_squared=1 - float(found.unexplained[0]),
            _coefficients=coefficients,
            _names=pd.Index(names, dtype=object, tupleize_cols=False),
            _spread=spread,
            _index=batch.index(0),
            _options=options,
            notes=tuple(notes),
            **evidence,
        )

    def _period_in_force(self, batch: Batch) -> Any:
        if self.periods is None:
            return int(batch.periods()[0])
        names = tuple(period.name for period in self.periods) or (1,)
        return names[0] if len(names) == 1 else names


def _why_degenerate(batch: Aligned, s: int, terms: int) -> DegenerateSeriesError:
    variables = batch.variables(s)
    subjects = [batch.whole.subject(member) for member in batch.members[s].tolist()]
    for subject, values in zip(subjects, variables, strict=True):
        if np.ptp(np.diff(values / 2)) <= 1e-13 * np.abs(values).max():
            return degenerate(subject, values)
    length = len(variables[0])
    columns = [np.ones(length), np.arange(length)][:terms] + variables[1:] + variables[:1]
    design = np.column_stack([column / np.abs(column).max() for column in columns])
    left = np.abs(np.linalg.qr(design)[1].diagonal()[terms:]) / math.sqrt(length)
    if not len(dependent := np.flatnonzero(left < 1e-12)):
        return degenerate(batch.subject(s))
    if dependent[0] < len(variables) - 1:
        return DegenerateSeriesError(
            f"{subjects[dependent[0] + 1]} is collinear with the regressors before it, or with "
            "the trend, so it adds nothing to them. Leave it out."
        )
    return DegenerateSeriesError(
        f"{batch.subject(s)} is exact, so there is no spread to test: the first is the same "
        "series as a regressor, or is computed from them. Leave that regressor out."
    )
