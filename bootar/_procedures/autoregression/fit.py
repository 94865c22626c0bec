"""Models fitted to a block of series, and their replicates. One series is a block of one.

The kernels work on each series scaled by a power of two and less its fitted line. Their
coefficients are the trend's (which is zero at the middle date), the constant's and the lags',
padded with zeros to the block's highest order.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, partial

import numpy as np

from bootar._engine import Job, Poll, replicate_seconds
from bootar._input.batch import Batch
from bootar._kernels import loops
from bootar._kernels.screening import OutlierScreen
from bootar._model.fitting import Modeller
from bootar._model.seasons import Offer
from bootar._options import stream_key
from bootar._procedures.autoregression import roots
from bootar._procedures.autoregression.spec import ModelSpec
from bootar._procedures.findings import write_notes
from bootar._procedures.lag_orders import observations_needed
from bootar._procedures.testing import make_plan
from bootar._results.notes import Note
from bootar._types import Flags, Floats, Integers, Records

TREND, CONSTANT, FIRST_LAG = range(3)
_SCALE_CAUSE = "has a scale past the limits of 1e-280 and 1e+300. Multiply it by a constant."
OUTLIERS = ("jump", "spike", "shock")
_MODELLER = Modeller()
_RESAMPLED = {
    code: f"The model treats {code}s as ordinary noise, so they may sway its estimates. Compare "
    "the stretch before or after."
    for code in OUTLIERS
}


def in_blocks(
    batch: Batch, spec: ModelSpec, job: Job, use: Callable[[ModelBlock], None], steps: int = 0
) -> None:
    """Threads take a block of series each, or share the replicates of a lone series."""
    lowest = max(spec.max_order or 0, spec.lowest_order)
    batch.require_length(observations_needed(lowest, spec.terms))
    usable = batch.usable()
    plan = make_plan(batch, spec.ceiling_for).take(usable)

    def run(start: int, stop: int, poll: Poll) -> None:
        series = usable[start:stop]
        use(ModelBlock(batch, offer, spec, series, plan[start:stop], job.within_task()))

    if len(usable) == 1:
        use(ModelBlock(batch, None, spec, usable, plan, job))
    elif len(usable):
        offer = Offer(batch, None)
        # A block is a short time's work, which also bounds its memory.
        each = replicate_seconds(plan["length"].mean() + 20 * steps, plan["max_lags"].mean())
        job.run(run, len(usable), (spec.n_resamples + 8 * loops.WIDTH + 500 * bool(steps)) * each)


class ModelBlock:
    """Arrays have a row for each of `series`. Those of a refused one mean nothing.

    Blocks share an `offer`. A lone one has None, and reads the calendar only if it needs the model.
    """

    def __init__(
        self,
        batch: Batch,
        offer: Offer | None,
        spec: ModelSpec,
        series: Integers,
        plan: Records,
        job: Job,
    ) -> None:
        self.batch, self.spec, self.series, self.job = batch, spec, series, job
        reports = np.zeros(len(plan), loops.fit_type(max(plan["max_lags"].tolist())))
        self._offer = offer
        screen = OutlierScreen(lambda: (_MODELLER.kernel(job.poll), self.offer.kernel_of(series)))
        self.kernel = loops.FittedModels(batch.values, plan, spec, screen, reports, job.poll)
        # _kernels/models/fits.pxi says what these are.
        self.units: Floats = reports["unit"]
        self.heights: Floats = reports["height"]
        self.slopes: Floats = reports["slope"]
        self.findings: Integers = reports["findings"].astype(np.int64)
        orders = reports["order"]
        if spec.volatility is not None:  # a forecast's
            self.removed: Integers = reports["removed"].astype(np.int64)
            self.late: Flags = reports["late"] > 0
            self.volatility_changes: Flags = reports["volatility_changes"] > 0
            self.volatility: Floats = reports["volatility"]
            self.constant: Flags = orders == loops.ONE_VALUE
        self.lengths: Integers = plan["length"]
        self.orders = orders.astype(np.int64)
        self.refused, chosen = np.zeros(len(plan), bool), self.orders.tolist()
        self.longest, self.most = max(self.lengths.tolist()), max(0, *chosen)
        self.coefficients: Floats = reports["coefficients"][:, : FIRST_LAG + self.most].copy()
        if min(chosen) < 0:
            self.orders[orders < 0] = 0
            flat = (orders == loops.ONE_VALUE) & (spec.volatility is None)
            self.refuse((orders == loops.NO_RANDOM_PART) | flat)
            self.refuse(orders == loops.OUT_OF_SCALE, lambda _: _SCALE_CAUSE)
        if (size := spec.sample_size) is not None:
            fewest = 2 * self.orders + observations_needed(0, spec.terms)
            self.refuse(
                (size < fewest) | (size > self.lengths),
                lambda row: (
                    f"has {self.lengths[row]} observations and a model of order "
                    f"{self.orders[row]}, so sample_size must be from {fewest[row]} to "
                    f"{self.lengths[row]}, not {size}."
                ),
            )

    @cached_property
    def offer(self) -> Offer:
        return self._offer or Offer(self.batch, None)

    def refuse(self, which: Flags, cause: Callable[[int], str] | None = None) -> None:
        """By default, for having no random part."""
        for row in which.nonzero()[0].tolist():
            if self.refused[row]:
                continue
            self.refused[row] = True
            if cause is not None:
                self.batch.refuse(int(self.series[row]), cause(row))
            else:
                self.batch.refuse_degenerate(self.series[row : row + 1])

    def residual_count(self, row: int) -> int:
        """An autoregression has none for its first values; a moving average has one for each."""
        return int(self.lengths[row] - (self.orders[row] if self.spec.model == "ar" else 0))

    def notes(self, responses: Mapping[str, str] = _RESAMPLED) -> tuple[Note, ...]:
        """On the outliers of a block of one."""
        if not self.findings[0]:
            return ()
        s = self.series.item(0)
        _, model = _MODELLER.fit(self.batch, self.offer, s, self.job.poll)
        return () if model is None else write_notes(model, self.batch.index(s), responses)

    @cached_property
    def roots(self) -> roots.Roots:
        lags = self.coefficients[:, FIRST_LAG:]
        return roots.roots_of(lags if self.spec.model == "ar" else 0 * lags, self.orders)

    @cached_property
    def generating(self) -> Floats:
        """The coefficients that replicates follow: the fit's, unless the threshold moves a root."""
        if not self.spec.threshold:
            return self.coefficients
        moved = self.coefficients.copy()
        self.kernel.move_roots(roots.within_threshold(self.roots, self.lengths), moved)
        return moved

    def simulation(self, coefficients: Floats, stage: int = 0) -> loops.Simulation:
        burn_ins = np.zeros(len(coefficients), np.int64)
        if self.spec.start == "stationary":
            if coefficients is self.coefficients:
                all_roots = self.roots
            else:
                all_roots = roots.roots_of(coefficients[:, FIRST_LAG:], self.orders)
            radii = np.abs(all_roots).max(axis=1, initial=0)
            self.refuse(
                radii >= 1 - 1e-12,
                lambda row: (
                    f'has a fitted root of size {radii[row]:.4g}, so start="stationary" has no '
                    'stationary distribution to start from. Use start="observed".'
                ),
            )
            burn_ins = roots.burn_ins(radii)
        coefficients = np.where(self.refused[:, None], np.nan, coefficients)
        key = stream_key(self.spec.seed, stage)
        return loops.Simulation(self.kernel, coefficients, burn_ins, self.spec, key, self.job.poll)

    def observe(self, contrasts: Floats, method: str) -> Floats:
        """The contrasts of the coefficients, and their errors: shape (2, series, contrasts, 1)."""
        out = np.empty((2, len(self.series), len(contrasts), 1))
        self.kernel.observe(method, self.spec.wild, contrasts, out, self.job.poll)
        self.refuse(np.isnan(out[0, :, 0, 0]))
        return out

    def replicate(
        self, simulation: loops.Simulation, contrasts: Floats, method: str, out: Floats
    ) -> Flags:
        """As `observe`, with replicates along the last axis of `out`. Returns those that failed."""
        task = partial(simulation.estimate, method, self.spec.wild, contrasts, out)
        passes = 12 if self.spec.model == "ma1" else 1 + self.spec.wild * len(contrasts)
        length = self.spec.sample_size or self.longest
        self.run(task, out.shape[-1], passes * length)
        return np.isnan(out[0, :, 0])

    def run(self, task: Callable[[int, int, Poll], None], replicates: int, length: int) -> None:
        self.job.run_replicates(task, replicates, length, self.most)
