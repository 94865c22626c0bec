"""The checked options of a cointegration test, and its run over sets of matched series."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bootar._engine import Job, Poll, replicate_seconds
from bootar._errors import DegenerateSeriesError, InputError
from bootar._input.alignment import Aligned
from bootar._input.batch import Batch, degenerate
from bootar._kernels import loops
from bootar._options import TRENDS
from bootar._procedures.base import Outcome, caution_failures
from bootar._procedures.cointegration.mackinnon import SURFACES
from bootar._procedures.cointegration.result import CointegrationResult
from bootar._procedures.features import season_lengths, write_notes
from bootar._procedures.lag_orders import default_ceiling, observations_needed
from bootar._procedures.testing import BootstrapTest, Tests, make_plan
from bootar._procedures.unit_root.mackinnon import critical_value
from bootar._results.notes import Note
from bootar._types import Records

MAX_REGRESSORS = 12
MAX_VALUES = 10**7  # in all the series of a relation, whose replicates are held whole

RESPONSES = {
    "jump": "The p-value allows for that, but a relation that shifts with it will not be found.",
    "spike": "Every replicate has the same, since spikes alone can look like cointegration.",
    "season": "Every replicate has the same, which costs power; seasonally adjusted data do not.",
}

# A spread with less than this share of the variance is as small as single precision's rounding.
_ROUNDING = 1e-11


def half_life(root: float) -> float:
    """The steps in which an AR(1) with this root closes half its distance from the mean."""
    if not 0 < root < 1:
        return 0.0 if root <= 0 else math.inf
    return math.log(0.5) / math.log(root)


@dataclass(frozen=True, kw_only=True)
class CointegrationSpec(BootstrapTest[CointegrationResult]):
    trend: str
    max_lags: int | None  # the fixed order if there is no criterion; None for the default ceiling
    criterion: str | None
    period: int | None = 1

    @property
    def terms(self) -> int:
        return TRENDS[self.trend]

    def statistic_kernel(self) -> loops.Statistic:
        return loops.EngleGranger(self)

    def null_kernel(self) -> loops.NullModel:
        return loops.VectorSieve(self)

    def replicate_seconds(self, length: float, lags: float) -> float:
        return 1.4 * replicate_seconds(length, lags)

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
        plan = make_plan(
            batch,
            lambda n: default_ceiling(n, others) if self.max_lags is None else self.max_lags,
            starts=batch.member_starts,
        )
        if self.n_resamples:
            plan["period"] = season_lengths(batch, self.period)
        return plan

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[CointegrationResult]:
        assert isinstance(batch, Aligned)
        plan = self.plan(batch)
        tests = self.test_relations(batch, plan, job)
        return Outcome({}, partial(self._result, batch, plan, tests, job.poll))

    def test_relations(self, batch: Aligned, plan: Records, job: Job) -> Tests:
        known = set(batch.problems)
        tests = self.test(batch, plan, job)
        for s in batch.problems.keys() - known:
            batch.problems[s] = _why_degenerate(batch, s, self.terms)
        if self.n_resamples:
            caution_failures(batch, tests.failed_share)
        else:
            surface = SURFACES[self.trend][batch.members.shape[1] - 2]
            tests.pvalue[:] = surface.pvalues(tests.statistic, self.alternative)
        batch.caution(
            (tests.details["unexplained"] < _ROUNDING).nonzero()[0],
            "{} is exact to five digits or more, so its spread may be only rounding error. Check "
            "that one series is not computed from the others.",
        )
        return tests

    def _result(
        self, batch: Aligned, plan: Records, tests: Tests, poll: Poll
    ) -> CointegrationResult:
        statistic, details = float(tests.statistic[0]), tests.details[0]
        spread, *regressors = batch.variables(0)
        if tests.draws is None:
            tail = partial(critical_value, SURFACES[self.trend][len(regressors) - 1])
            evidence = self.asymptotic_evidence(statistic, float(tests.pvalue[0]), tail)
        else:
            evidence = self.evidence(tests.draws[0, 0], statistic)
        coefficients, length = details["slopes"].tolist(), len(spread)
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
        names = ["x" if name is None else name for name in batch.whole.source.names[1:]]
        names += ["const", "trend"][: self.terms]
        options: dict[str, Any] = {
            "method": "bootstrap" if self.n_resamples else "asymptotic",
            "trend": self.trend,
            "criterion": self.criterion,
            "max_lags": int(plan["max_lags"][0]) if self.criterion else None,
        }
        if self.n_resamples:
            options |= {"scheme": self.scheme, "weights": self.weights}
            options |= {
                "sieve_lags": int(tests.null_details["order"][0]),
                "period": int(plan["period"][0]),
            }
            options |= {"early_stop": self.early_stop}
        noted = self.n_resamples and tests.null_details["flags"][0]
        return CointegrationResult(
            name=batch.name(0),
            lags=int(details["lags"]),
            nobs=length - 1 - int(details["lags"]),
            half_life=half_life(float(details["root"])),
            r_squared=1 - float(details["unexplained"]),
            _coefficients=np.array(coefficients),
            _names=pd.Index(names, dtype=object, tupleize_cols=False),
            _spread=spread,
            _index=batch.index(0),
            _options=options,
            notes=_notes(batch, options["period"], poll) if noted else (),
            **evidence,
        )


def _notes(batch: Aligned, period: int, poll: Poll) -> tuple[Note, ...]:
    """One for each code, which names the series that it concerns."""
    found: dict[str, Note] = {}
    for v in range(batch.members.shape[1]):
        member = batch.member(v)
        for note in write_notes(member, period, poll, dict.fromkeys(RESPONSES, "")):
            earlier = found.get(note.code, Note(note.code, ""))
            message = earlier.message + note.message.replace("The series", member.subject(0), 1)
            dates = tuple(dict.fromkeys(earlier.dates + note.dates))
            found[note.code] = Note(note.code, message, dates)
    return tuple(
        Note(code, found[code].message + response, found[code].dates)
        for code, response in RESPONSES.items()
        if code in found
    )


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
