"""Fit the model to the series of a batch."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bootar._engine import Job, Poll, per_thread
from bootar._input.batch import Batch
from bootar._kernels import regarima
from bootar._model.fitted import FittedModel, Kind, probabilities_of
from bootar._model.priors import PRIORS, Priors
from bootar._model.seasons import Offer
from bootar._types import Flags, Floats, Integers

SECONDS_A_VALUE = 1.5e-6  # it only sizes chunks and thread counts

_SUMMARY = regarima.summary_type()


class Summaries:
    """A row for each series of a batch. Those that are not `fitted` have zeros."""

    def __init__(self, rows: NDArray[Any]) -> None:
        self.fitted: Flags = rows["fitted"] > 0  # not a constant, nor a negative's logarithm
        self.exact: Flags = rows["exact"] > 0  # its terms and seasons leave only rounding error
        self.sparse: Flags = rows["sparse"] > 0
        self.log: Flags = rows["logarithm"] > 0
        self.log_shift: Floats = rows["log_shift"]
        self.best: Integers = rows["best"]  # a Kind
        self.scores: Floats = rows["scores"]  # a column for each Kind; infinite if not fitted
        # For each Kind, the last place before its largest break, or -1.
        self.break_places: Integers = rows["break_dates"]
        self.seasons: Integers = rows["seasons"]  # a bit for each one on offer that was found
        self.seasonal_lag: Integers = rows["seasonal_lag"]  # of a seasonal unit root, or 0
        self.findings: Integers = rows["findings"]

    @property
    def probabilities(self) -> Floats:
        return probabilities_of(self.scores)

    def have(self, code: str) -> Flags:
        return have(self.findings, code)


def have(findings: Integers, code: str) -> Flags:
    """Which of these sums of bits have the note with this code."""
    flags: Flags = findings & regarima.FINDINGS[code] > 0
    return flags


@dataclass(frozen=True)
class Modeller:
    """What a procedure asks of the model."""

    kinds: tuple[Kind, ...] = tuple(Kind)
    log: bool | None = None  # None leaves it to the score
    memory: bool = True  # whether a season may change from one cycle to the next
    priors: Priors = PRIORS
    searched: tuple[Kind, ...] = tuple(Kind)  # the other classes make do with the best one's terms

    def kernel(self, poll: Poll) -> regarima.Model:
        """For one thread."""
        kinds, searched = _as_bits(self.kinds), _as_bits(self.searched)
        logarithm = -1 if self.log is None else int(self.log)
        return regarima.Model(vars(self.priors), kinds, searched, logarithm, self.memory, poll)

    def summarise(
        self, batch: Batch, offer: Offer, job: Job, series: Integers | None = None
    ) -> Summaries:
        """Of these series, or of all that are usable, on the job's threads."""
        chosen = batch.usable() if series is None else series
        chosen = chosen[batch.lengths[chosen] > 1]
        rows, kernel = np.zeros(len(batch), _SUMMARY), per_thread(partial(self.kernel, job.poll))

        def fit(start: int, stop: int, poll: Poll) -> None:
            _run(kernel(), batch, offer, chosen[start:stop], rows)

        if len(chosen):
            job.run(fit, len(chosen), SECONDS_A_VALUE * batch.lengths[chosen].mean())
        return Summaries(rows)

    def fit(
        self, batch: Batch, offer: Offer, s: int, poll: Poll
    ) -> tuple[Summaries, FittedModel | None]:
        """One series' summary, as the only row, and its whole model if it has one."""
        kernel, rows = self.kernel(poll), np.zeros(1, _SUMMARY)
        place = slice(s, s + 1)
        regarima.fit_batch(
            kernel,
            batch.values,
            batch.starts[place],
            batch.lengths[place],
            offer.kernel_of(place),
            np.zeros(1, np.int64),
            rows,
        )
        fitted = FittedModel.read(kernel, offer, s) if rows["fitted"][0] else None
        return Summaries(rows), fitted


@cache
def _as_bits(kinds: tuple[Kind, ...]) -> int:
    return sum(1 << kind for kind in kinds)


def _run(
    kernel: regarima.Model, batch: Batch, offer: Offer, series: Integers, rows: NDArray[Any]
) -> None:
    regarima.fit_batch(
        kernel, batch.values, batch.starts, batch.lengths, offer.kernel, series, rows
    )
