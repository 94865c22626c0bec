"""What the two models' forecasts share: from paths to intervals, a table and a result."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from bootar._engine import Job
from bootar._input.batch import Batch, check_rows
from bootar._model.fitting import have
from bootar._procedures.autoregression.limits import quantiles, too_few_resamples
from bootar._procedures.autoregression.spec import ModelSpec
from bootar._procedures.base import Outcome, Spec
from bootar._procedures.forecast.notes import NOTED
from bootar._procedures.forecast.result import ForecastResult, rows_shown
from bootar._results.notes import Note
from bootar._types import Flags, Floats, Integers

_HISTORY_KEPT = 200  # rows, unless the seasons need more


class Details(NamedTuple):
    """What only the result of a lone series has."""

    order: int
    notes: tuple[Note, ...]
    options: dict[str, Any]  # those that its model resolved
    paths: Floats


@dataclass
class Forecasts:
    """Of a batch, filled in a block of series at a time."""

    batch: Batch
    detailed: bool
    bands: Floats  # the mean, the low end and the high end, by series and step
    findings: Integers  # the bits of the notes' codes
    constant: Flags
    details: list[Details] = field(default_factory=list)


@dataclass(frozen=True)
class ForecastSpec(Spec[ForecastResult]):
    model: ModelSpec
    seed: int
    steps: int
    level: float
    lower: float | None
    upper: float | None

    @abstractmethod
    def _forecast(self, out: Forecasts, job: Job) -> None:
        """Call `_record` for each block of the usable series."""

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[ForecastResult]:
        size = len(batch)
        check_rows(size * self.steps, "The forecasts", "Ask for fewer steps, or fewer series.")
        bands = np.full((3, size, self.steps), np.nan)
        out = Forecasts(batch, detailed, bands, np.zeros(size, np.int64), np.zeros(size, bool))
        self._forecast(out, job)
        if complaint := too_few_resamples(self.model.n_resamples, self.level):
            batch.caution(batch.usable(), complaint)
        notes = {code: have(out.findings, code) for code in NOTED} | {"constant": out.constant}
        columns: dict[str, Any] = dict(zip(("mean", "low", "high"), bands, strict=True))
        return Outcome(columns, lambda: self._result(out), notes)

    def _record(self, out: Forecasts, series: Integers, means: Floats, paths: Floats) -> None:
        """By series, step and replicate, in the series' own units. The paths are cut in place."""
        batch = out.batch
        if len(rows := out.constant[series].nonzero()[0]):
            means[rows] = batch.values[batch.starts[series[rows]], None]
            paths[rows] = means[rows, :, None]
        if (self.lower, self.upper) != (None, None):
            np.clip(means, self.lower, self.upper, out=means)
            np.clip(paths, self.lower, self.upper, out=paths)
        finite = np.isfinite(paths).all(axis=(1, 2)) & np.isfinite(means).all(axis=1)
        for s in series[~finite].tolist():
            batch.refuse(
                s, f"has paths that overflow within {self.steps:,} steps. Ask for fewer steps."
            )
        ends = quantiles(paths.reshape(-1, paths.shape[-1]), self.level)
        out.bands[0, series], out.bands[1:, series] = means, ends.reshape(2, -1, self.steps)

    def _result(self, out: Forecasts) -> ForecastResult:
        batch, (details,) = out.batch, out.details
        options = {"volatility": self.model.volatility, "lower": self.lower, "upper": self.upper}
        kept = max(_HISTORY_KEPT, rows_shown(self.steps, details.options.get("period", ())))
        return ForecastResult(
            name=batch.name(0),
            seed=self.seed,
            order=details.order,
            confidence_level=self.level,
            n_resamples=self.model.n_resamples,
            n_failed=0,
            notes=details.notes,
            _options=self.model.describe() | options | details.options,
            _bands=out.bands[:, 0].T,
            _paths=details.paths,
            _index=batch.futures(self.steps)[0][0],
            _history=batch.series(0)[-kept:].copy(),
            _history_index=batch.index(0)[-kept:].copy(deep=True),
        )
