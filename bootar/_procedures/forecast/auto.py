"""Forecasts from the model of a series, averaged over its classes."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from bootar._engine import Job, Poll, per_thread
from bootar._input.batch import Batch
from bootar._kernels import futures, regarima
from bootar._model.fitted import FittedModel, Kind
from bootar._model.fitting import SECONDS_A_VALUE, Modeller
from bootar._model.seasons import Offer, Periods, later_slots
from bootar._options import stream_key
from bootar._procedures.forecast.notes import constant_note, model_notes
from bootar._procedures.forecast.spec import Details, Forecasts, ForecastSpec
from bootar._procedures.lag_orders import observations_needed
from bootar._types import Floats, Integers


@dataclass(frozen=True)
class Hedges:
    """How far a forecast doubts the model. No real series is of one class for good."""

    # The scores are divided by this before they give each class its share.
    temperature: float = 4.0
    # A class whose odds against the best are less than this gets none.
    least_share: float = 0.02
    # Added to that class's score, since a wrong slope of its own is the costliest mistake.
    two_roots_price: float = 4.0
    # A slope that has held for m rows loses this over m at each step.
    slope_fading: float = 2.0
    # Growth in the logarithm also loses this times itself; at 1, its steps would stay as they are.
    growth_fading: float = 1.0
    # Both are halved if the drift's Wald statistic is this, and are ever less beyond.
    clear_slope: float = 50.0
    # The next step's variance gives way to that of the recent past, and keeps this share a step.
    volatility_memory: float = 0.6
    # That past, as a share of the rows; it is at least 12 of them.
    volatility_window: float = 0.01


HEDGES = Hedges()

# Growth by a percentage is a drift in the logarithm. Any other explosion is not carried on.
_KINDS = tuple(kind for kind in Kind if kind != Kind.EXPLOSIVE)
_VOLATILITIES = {"constant": -1, "auto": 0, "recent": 1}
_STAGES = 4  # as in _kernels/futures/paths.pxi
# A logarithm is trusted up to this times the forecast, or to the greatest of so many last rows.
_TRUSTED_RISE, _RECENT_ROWS = 3.0, 24
_REPORT = futures.report_type()
# These only size chunks and thread counts.
_SECONDS_A_PATH, _SECONDS_A_STEP = 1e-7, 2e-8


@dataclass(frozen=True)
class ModelForecast(ForecastSpec):
    log: bool | None
    periods: Periods

    def _forecast(self, out: Forecasts, job: Job) -> None:
        batch, count = out.batch, self.model.n_resamples
        batch.require_length(observations_needed(0, 1))
        offer = Offer(batch, self.periods)
        usable, clock_changes = batch.usable(), _across_clock_changes(batch, offer, self.steps)
        kernels = per_thread(lambda: self._kernels(job.poll))

        def forecast(start: int, stop: int, poll: Poll) -> None:
            (model, forecaster), series = kernels(), usable[start:stop]
            ahead = np.tile(np.arange(1, self.steps + 1, dtype=np.int64), (len(series), 1))
            for row, s in enumerate(series.tolist() if clock_changes else ()):
                ahead[row] = clock_changes.get(s, ahead[row])
            means, paths = np.zeros(ahead.shape), np.zeros((*ahead.shape, count))
            reports = np.zeros(len(series), _REPORT)
            slices = batch.values, batch.starts[series], batch.lengths[series]
            forecaster.run(*slices, offer.kernel_of(series), ahead, means, paths, reports)
            for row in reports["logarithm"].nonzero()[0].tolist():
                past = batch.series(series[row])
                _undo_logarithm(past, reports["log_shift"][row], means[row], paths[row])
            out.findings[series] = reports["findings"]
            _judge_unfitted(out, series[reports["fitted"] == 0])
            batch.refuse_degenerate(series[reports["exact"] > 0])
            self._record(out, series, means, paths)
            if out.detailed:
                fitted = FittedModel.read(model, offer, 0) if reports["fitted"][0] else None
                out.details.append(self._details(batch, fitted, reports[0], paths[0]))

        if len(usable):
            seconds = count * (_SECONDS_A_PATH + _SECONDS_A_STEP * self.steps)
            job.run(forecast, len(usable), seconds + SECONDS_A_VALUE * batch.lengths[usable].mean())

    def _kernels(self, poll: Poll) -> tuple[regarima.Model, futures.Forecaster]:
        model, spec = Modeller(_KINDS, self.log).kernel(poll), self.model
        keys = tuple(stream_key(self.seed, stage) for stage in range(_STAGES))
        draws = spec.scheme, spec.weights, _VOLATILITIES[str(spec.volatility)], keys
        return model, futures.Forecaster(model, asdict(HEDGES), *draws, self.steps, poll)

    def _details(
        self, batch: Batch, model: FittedModel | None, report: np.void, paths: Floats
    ) -> Details:
        options: dict[str, Any] = {"model": "auto", "criterion": None, "trend": None}
        if model is None:
            options |= {"log": False, "period": []}
            return Details(0, (constant_note(batch),), options, paths)
        options |= {"log": model.log, "period": [season.period for season in model.best().seasons]}
        notes = model_notes(model, batch.index(0), report, self.model)
        return Details(int(report["order"]), notes, options, paths)


def _undo_logarithm(past: Floats, shift: float, means: Floats, paths: Floats) -> None:
    """In place. Far up, paths follow the tangent, or a wide interval would explode."""
    recent = past[-max(len(means), _RECENT_ROWS) :].max() + shift
    trusted = np.maximum(means + np.log(_TRUSTED_RISE), np.log(recent))[:, None]
    beyond = paths - trusted
    with np.errstate(over="ignore", under="ignore"):
        np.exp(means, out=means)
        np.exp(np.minimum(paths, trusted, out=paths), out=paths)
        paths *= 1 + np.maximum(beyond, 0, out=beyond)
    for values in (means, paths) if shift else ():
        np.maximum(values - shift, 0, out=values)


def _judge_unfitted(out: Forecasts, series: Integers) -> None:
    for s in series.tolist():
        values = out.batch.series(s)
        if values.min() == values.max():
            out.constant[s] = True
        elif values.min() < 0:
            out.batch.refuse(s, "has negative values, so it has no logarithm. Leave out log=True.")
        else:
            out.batch.refuse_degenerate(np.array([s]))


def _across_clock_changes(batch: Batch, offer: Offer, steps: int) -> dict[int, Integers]:
    """By series, each step's slots from the last date, where the local clock skips or repeats."""
    ahead: dict[int, Integers] = {}
    hourly = [s for s in batch.usable().tolist() if 0 < offer.timeline(s).days < 1]
    if not hourly:
        return ahead
    # A selection has cautions of its own, so those about the dates are not given twice.
    for later, members in batch.select(np.array(hourly)).futures(steps):
        if not isinstance(later, pd.DatetimeIndex) or later.tz is None:
            continue
        s = hourly[members[0]]
        labels, timeline = batch.index(s), offer.timeline(s)
        dates: list[Any] = [pd.Timestamp(labels[-1]), *later]
        if len({date.utcoffset() for date in dates}) > 1:
            last = len(labels) - 1 if timeline.slots is None else timeline.slots[-1]
            slots = later_slots(labels, timeline, later) - last
            ahead.update(dict.fromkeys((hourly[member] for member in members.tolist()), slots))
    return ahead
