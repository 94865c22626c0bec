"""The diagnosis: what the one model makes of each series."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from bootar._engine import Job
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._model.fitted import FittedModel, Kind
from bootar._model.fitting import Modeller
from bootar._model.seasons import Offer, Periods, check_periods
from bootar._options import check_output_size, probability, seed_from
from bootar._procedures.base import Outcome, Places, Procedure, Spec
from bootar._procedures.diagnosis import wording
from bootar._procedures.diagnosis.advice import BROKEN, Advice, SeasonalAdvice, refuse_unfitted
from bootar._procedures.diagnosis.components import Components
from bootar._procedures.diagnosis.dates import FittedDates, Placement
from bootar._procedures.diagnosis.evidence import SecondOpinion
from bootar._procedures.diagnosis.result import Diagnosis
from bootar._procedures.diagnosis.transformation import Transformation, differenced, predecessors
from bootar._procedures.findings import write_notes
from bootar._procedures.verdicts import probability_stationary
from bootar._types import Flags, Floats

SHORTEST = 12
_ADVICE = ("log", "seasonal_differences", "remove_season", "differences", "detrend")
_COLUMNS = (
    *("verdict", "period", "break_date", *_ADVICE),
    *("probability_stationary", "log_shift", "seasons"),
)


@dataclass(kw_only=True, eq=False, repr=False)
class Diagnose(Procedure[Diagnosis]):
    """The options of `diagnose`."""

    columns = ", ".join(f"``{name}``" for name in _COLUMNS)

    level: float
    log: bool | None
    period: object
    n_resamples: int

    def check(self) -> DiagnosisSpec:
        level, count = probability("level", self.level), self.resamples()
        if level * (count + 1) < 1:
            raise InputError(
                f"n_resamples={count} is too small for any test to reject at level={self.level}. "
                f"Use at least {1 / level:.0f}."
            )
        check_output_size(count, "A test's replicates")
        log = None if self.log is None else self.flag("log")
        periods = check_periods(self.period)
        return DiagnosisSpec(level, log, periods, count, seed_from(self.rng), self.workers)


@dataclass(frozen=True)
class DiagnosisSpec(Spec[Diagnosis]):
    level: float
    log: bool | None
    periods: Periods
    n_resamples: int
    seed: int
    workers: int | None  # for the tests, which outlive the job

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[Diagnosis]:
        batch.require_length(SHORTEST)
        offer, model = Offer(batch, self.periods), None
        if detailed and not batch.problems:
            summaries, model = Modeller(log=self.log).fit(batch, offer, 0, job.poll)
        else:
            summaries = Modeller(log=self.log).summarise(batch, offer, job)
        refuse_unfitted(batch, summaries, self.log, job)
        advice, seasonal = Advice(summaries, self.level), SeasonalAdvice.of(batch, offer, summaries)
        verdicts = advice.verdicts
        columns: dict[str, Any] = {
            "verdict": verdicts,
            "period": seasonal.periods,
            "break_date": Places(np.where(verdicts == BROKEN, advice.break_places, -1)),
            "log": summaries.log,
            "seasonal_differences": advice.seasonal_differences,
            "remove_season": seasonal.remove,
            "differences": advice.differences,
            "detrend": advice.detrend,
            "probability_stationary": probability_stationary(summaries),
            "log_shift": summaries.log_shift,
            "seasons": seasonal.names,
        }
        notes = _noted(advice)

        def result() -> Diagnosis:
            assert model is not None
            codes = [code for code, flags in notes.items() if flags[0]]
            return self._result(batch, model, Kind(advice.kinds.item()), columns, codes)

        return Outcome(columns, result, notes)

    def _result(
        self,
        batch: Batch,
        model: FittedModel,
        kind: Kind,
        columns: dict[str, Any],
        codes: list[str],
    ) -> Diagnosis:
        names = ("verdict", "period", "probability_stationary", "log_shift", *_ADVICE)
        row = {name: columns[name].item() for name in names}
        fit, labels, values = model.fits[kind], batch.index(0), batch.series(0).copy()
        parts = Components.of(model, fit)
        explanation = wording.Explanation(
            model,
            fit,
            parts,
            labels,
            verdict=row["verdict"],
            lag=row["period"] * row["seasonal_differences"],
            remove_season=row["remove_season"],
            differences=row["differences"],
            detrend=row["detrend"],
            log_was_asked=bool(self.log),
        )
        waves = tuple((s.period, s.harmonics, s.amplitudes) for s in fit.seasons)
        transformation = Transformation(
            FittedDates(labels, model.slots),
            values,
            log_shift=model.log_shift if model.log else None,
            waves=waves if row["remove_season"] else (),
            phase_means=parts.phase_means if row["remove_season"] else (),
            trend=parts.line if row["detrend"] else np.empty(0),
            slope=fit.slope,
            lag=explanation.lag,
            differences=row["differences"],
        )
        seasons = tuple(season.name for season in fit.seasons)
        return Diagnosis(
            name=batch.name(0),
            seed=self.seed,
            n_resamples=self.n_resamples,
            notes=write_notes(model, labels, {code: wording.RESPONSES[code] for code in codes}),
            **row,
            seasons=seasons,
            _options={"level": self.level, "period": row["period"], "log": self.log},
            _advice=", then ".join(explanation.steps()) or "model it as it is",
            _paragraphs=(explanation.finding(), explanation.what_to_do()),
            _evidence=cache(self._second_opinion(explanation).gather),
            _labels=labels,
            _values=values,
            _drops_gaps=batch.drop_gaps,
            _transformation=transformation.plain_state(),
            _transformed=transformation.apply(values, Placement(np.arange(len(values)))),
            _components=np.array([parts.trend, *parts.seasons, parts.shocks, parts.noise]),
            _periods=tuple(season.period for season in fit.seasons),
            _trend=_trend_to_draw(model, parts, kind),
            _break=columns["break_date"].places.item(),
            _breaks=np.array(wording.break_places(fit), np.int64),
            _spikes=np.array([shock.place for shock in fit.shaped("shock")], np.int64),
            _jumps=np.array([shift.place for shift in fit.shaped("shift")], np.int64),
        )

    def _second_opinion(self, found: wording.Explanation) -> SecondOpinion:
        model, parts = found.model, found.parts
        adjusted = model.values - parts.shocks
        for season, pattern in zip(found.fit.seasons, parts.seasons, strict=True):
            # Under a seasonal difference, a pattern that changes would take noise with it.
            adjusted -= season.at(model.slots) if found.lag else pattern
        if found.lag:
            adjusted = differenced(adjusted, predecessors(model.slots, found.lag, 0))[-1]
        broken = found.detrend and wording.break_places(found.fit)
        return SecondOpinion(
            adjusted[~np.isnan(adjusted)],
            breaks=parts.line if broken else None,
            verdict=found.verdict,
            trending=bool(found.fit.shaped("slope")) and not found.lag,
            differences=found.differences,
            seasonal=bool(found.lag),
            level=self.level,
            n_resamples=self.n_resamples,
            seed=self.seed,
            workers=self.workers,
        )


def _noted(advice: Advice) -> dict[str, Flags]:
    """By code, which series have that note. A line's slope is in the verdict's own sentence."""
    notes = {code: advice.summaries.have(code) for code in wording.RESPONSES}
    notes["drift"] &= advice.kinds == Kind.DRIFT
    notes["noise"] &= advice.differences == 1
    return notes


def _trend_to_draw(model: FittedModel, parts: Components, kind: Kind) -> Floats:
    """What the series returns to, or a line through it with the slope of its drift."""
    line = parts.line
    if kind == Kind.DRIFT:
        line = line + np.sum(parts.wandering / len(line))
    elif parts.wandering.any():
        return np.empty(0)
    with np.errstate(over="ignore"):
        return np.exp(line) - model.log_shift if model.log else line
