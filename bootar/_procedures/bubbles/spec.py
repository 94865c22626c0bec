"""The checked options of a bubble test, and its run over a batch."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from bootar._engine import Job, Poll
from bootar._input.batch import Batch
from bootar._kernels import driver, loops
from bootar._model.fitted import WALKS, Kind
from bootar._model.fitting import Modeller, Summaries
from bootar._model.seasons import Offer
from bootar._options import MAX_OUTPUT
from bootar._procedures.base import Outcome, Places, caution_failures
from bootar._procedures.bubbles.result import BubbleResult
from bootar._procedures.findings import change, write_notes
from bootar._procedures.lag_orders import RESIDUAL_FREEDOM
from bootar._procedures.testing import BootstrapTest, Tests, make_plan
from bootar._results.notes import Note
from bootar._types import Flags, Floats, Integers

MAX_LENGTH = 20_000
MAX_LAGS = 50
_DATES_AT_ONCE = 2**20

_OUTLIERS = ("jump", "spike", "shock")
_GAUSSIAN = 'Gaussian critical values can take that for a bubble; scheme="wild" does not.'
_RESPONSES = {
    "wild": {
        "drift": "The replicates drift too, if clearly more of its steps go one way.",
        **dict.fromkeys(_OUTLIERS, "The test rejects only if it also would without that."),
        "volatility": "The wild bootstrap keeps that, so a bubble in a volatile spell must be "
        'steeper to be found than with scheme="parametric".',
    },
    "parametric": dict.fromkeys(["drift", *_OUTLIERS, "volatility"], _GAUSSIAN),
}
_ON_EITHER_SCALE = Modeller((*WALKS, Kind.LINE))


def fewest_rows(lags: int) -> int:
    return lags + 2 + RESIDUAL_FREEDOM


@dataclass(frozen=True, kw_only=True)
class BubbleSpec(BootstrapTest[BubbleResult]):
    """The kernel's first statistic is the test's. Then comes one for each date."""

    statistic: str
    lags: int
    min_window: int | None
    min_duration: int | None
    level: float
    alternative: str = "explosive"

    # The wild null has a drift, or momentum, if the signs of the steps show it by so many standard
    # errors. A bubble moves both a little, and a null that always had them would cost power.
    clear_drift = 2.25
    clear_momentum = 2.0
    # It finds the jumps, spikes and shocks that the wild null leaves out.
    modeller = Modeller(WALKS, log=False)

    # For the parametric null: a sieve of no lags is a plain walk.
    sieve_lags = 0
    residuals = "restricted"

    def statistic_kernel(self) -> loops.Statistic:
        return loops.SupDickeyFuller(self)

    def null_kernel(self) -> loops.NullModel:
        return loops.MomentumWalk(self) if self.scheme == "wild" else loops.Sieve(self)

    def replicate_seconds(self, length: float, lags: float) -> float:
        windows = length * length / 2 if self.statistic == "gsadf" else length
        cycles = windows * (lags + 1) * (lags + 16) + 100 * length
        return cycles / loops.WIDTH / 2.5e9

    def window_for(self, length: int) -> int:
        # In integers, since at a square length the rule gives a tie.
        default = (length + math.isqrt(180**2 * length)) // 100
        return self.min_window or max(default, fewest_rows(self.lags))

    def duration_for(self, length: int) -> int:
        return self.min_duration or round(math.log(length))

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[BubbleResult]:
        plan = make_plan(batch, lambda _: self.lags, self.window_for)
        self._refuse_lengths(batch)
        statistic, pvalue, failed = np.full((3, len(batch)), np.nan)
        episodes = np.tile(np.array([[0], [-1], [-1]], np.int64), len(batch))
        groups = list(_groups(batch))
        job.expect(sum(len(group) * self.seconds_per_test(plan[group]) for group in groups))
        for group in groups:
            tests = self.test(part := batch.select(group), plan[group], job)
            batch.problems |= {int(group[s]): problem for s, problem in part.problems.items()}
            statistic[group], pvalue[group] = tests.statistic, tests.pvalue
            failed[group] = tests.failed_share
            for s in np.flatnonzero(tests.pvalue <= self.level).tolist():
                if len(found := self._episodes(tests, s, length := int(part.lengths[s]))):
                    start, _, end = found[-1]
                    episodes[:, group[s]] = len(found), start, end if end < length - 1 else -1
        caution_failures(batch, failed)
        columns: dict[str, Any] = {
            "statistic": statistic,
            "pvalue": pvalue,
            "n_episodes": episodes[0],
            "latest_start": Places(episodes[1]),
            "latest_end": Places(episodes[2]),
        }
        offer = Offer(batch, ())
        walks = self.modeller.summarise(batch, offer, job)
        notes = {code: walks.have(code) for code in _RESPONSES[self.scheme]}
        notes["growth"] = _grow_steadily(batch, _ON_EITHER_SCALE.summarise(batch, offer, job))

        def result() -> BubbleResult:
            noted = {code for code, flags in notes.items() if flags[0]}
            return self._result(batch, tests, self._notes(batch, offer, noted, job.poll), job.poll)

        return Outcome(columns, result, notes)

    def _refuse_lengths(self, batch: Batch) -> None:
        if self.min_window:
            for s in np.flatnonzero(batch.lengths <= self.min_window + self.lags).tolist():
                batch.refuse(
                    s,
                    f"is too short: it has {batch.lengths[s]} observations, and a window of "
                    f"min_window={self.min_window} rows needs {self.min_window + self.lags + 1}. "
                    "Lower min_window, or leave it out.",
                )
        batch.require_length(fewest_rows(self.lags) + self.lags + 1)
        for s in np.flatnonzero(batch.lengths > MAX_LENGTH).tolist():
            batch.refuse(
                s,
                f"has {batch.lengths[s]:,} observations, past the bubble test's limit of "
                f"{MAX_LENGTH:,}. Use a part of it, or a lower frequency.",
            )
        for s in np.flatnonzero(batch.lengths > MAX_OUTPUT // self.n_resamples).tolist():
            most = MAX_OUTPUT // batch.lengths[s]
            batch.refuse(s, f"has too many dates to replicate so often. Use n_resamples={most}.")

    def _episodes(self, tests: Tests, s: int, length: int) -> Integers:
        """The first, highest and last date of each."""
        sequence, pvalues = tests.statistics[s, 1 : length + 1], tests.pvalues[s, 1 : length + 1]
        above = (pvalues <= self.level) & (tests.pvalue[s] <= self.level)
        runs = np.flatnonzero(np.diff(above, prepend=False, append=False)).reshape(-1, 2).tolist()
        found = [
            (start, start + sequence[start:stop].argmax(), stop - 1)
            for start, stop in runs
            if stop - start >= self.duration_for(length)
        ]
        return np.array(found, np.int64).reshape(-1, 3)

    def _notes(self, batch: Batch, offer: Offer, codes: set[str], poll: Poll) -> tuple[Note, ...]:
        notes: tuple[Note, ...] = ()
        if codes - {"growth"} and (model := self.modeller.fit(batch, offer, 0, poll)[1]):
            notes = write_notes(model, batch.index(0), _RESPONSES[self.scheme])
        if "growth" in codes and (model := _ON_EITHER_SCALE.fit(batch, offer, 0, poll)[1]):
            pace = change(model, (model.values[-1] - model.values[0]) / (len(model.values) - 1))
            message = (
                f"The series grows by a percentage, about {pace} a step. Steady growth of that "
                "kind is explosive, with or without a bubble: test its logarithm."
            )
            notes += (Note("growth", message),)
        return notes

    def _result(
        self, batch: Batch, tests: Tests, notes: tuple[Note, ...], poll: Poll
    ) -> BubbleResult:
        assert tests.draws is not None
        length, drawn = int(batch.lengths[0]), int(tests.used[0] + tests.failed[0])
        window, draws = self.window_for(length), tests.draws[0, :, :drawn]
        sequence: Floats = np.full((length, 2), np.nan)
        for date in range(self.lags + window, length):
            sequence[date, 1] = driver.critical_value(
                draws[1 + date], self.level, True, False, poll
            )
        sequence[:, 0] = np.where(np.isinf(found := tests.statistics[0, 1:]), np.nan, found)
        return BubbleResult(
            name=batch.name(0),
            lags=self.lags,
            nobs=length - 1 - self.lags,
            _series=batch.series(0).copy(),
            _index=batch.index(0),
            _sequence=sequence,
            _episodes=self._episodes(tests, 0, length),
            notes=notes,
            _options={
                "statistic": self.statistic,
                "min_window": window,
                "min_duration": self.duration_for(length),
                "level": self.level,
                "scheme": self.scheme,
                "weights": self.weights if self.scheme == "wild" else None,
                "early_stop": self.early_stop,
            },
            **self.evidence(draws[0].copy(), float(tests.statistic[0])),
        )


def _grow_steadily(batch: Batch, summaries: Summaries) -> Flags:
    """Which series rise, and are best described in logarithms with a slope."""
    growing: Flags = summaries.log & summaries.have("drift")
    firsts = batch.starts[growing]
    growing[growing] = batch.values[firsts + batch.lengths[growing] - 1] > batch.values[firsts]
    return growing


def _groups(batch: Batch) -> Iterator[Integers]:
    """Series of about one length, since each gets a column for every date of the longest."""
    usable = batch.usable()
    sizes = np.frexp(batch.lengths[usable])[1]
    for size in np.unique(sizes).tolist():
        series = usable[sizes == size]
        yield from np.array_split(series, math.ceil(len(series) * 2**size / _DATES_AT_ONCE))
