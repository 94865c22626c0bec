"""A bootstrap test that fits the model to each series: to adjust it, to match it, or for notes."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from weakref import WeakKeyDictionary

from bootar._engine import Job
from bootar._input.batch import Batch
from bootar._kernels import loops, regarima
from bootar._model.fitted import STATIONARY, WALKS, FittedModel
from bootar._model.fitting import Modeller, have
from bootar._model.priors import NULL_PRIORS
from bootar._model.seasons import Offer, Periods, require_seasons
from bootar._options import MAX_OBSERVATIONS
from bootar._procedures.base import Returned
from bootar._procedures.findings import write_notes
from bootar._procedures.testing import BootstrapTest, Tests
from bootar._results.notes import Note
from bootar._types import Flags, Integers, Records

# A test is of the series in its own units, and replicates can have a season only if it is fixed.
MODELLER = Modeller(
    kinds=STATIONARY + WALKS, searched=WALKS, log=False, memory=False, priors=NULL_PRIORS
)

# Fitting the model only for the notes would be most of a longer series' memory.
_LONGEST_NOTED = 10**6

# Making an offer can refuse or caution a series, so a batch gets each one once.
_offers: WeakKeyDictionary[Batch, dict[Periods, Offer]] = WeakKeyDictionary()


@dataclass(frozen=True, kw_only=True)
class ModelledTest(BootstrapTest[Returned]):
    period: Periods = None
    seasonal: bool | None = False  # None takes seasons out too, but does not insist on a calendar
    outliers: str = "keep"

    @property
    @abstractmethod
    def responses(self) -> dict[str, str]:
        """The codes that it notes, and what it does about each."""

    @property
    @abstractmethod
    def has_modelled_null(self) -> bool: ...

    @property
    def modeller(self) -> Modeller:
        return MODELLER

    @property
    def adjusts(self) -> bool:
        """Whether it takes anything out of a series."""
        return self.seasonal is not False or self.outliers == "remove"

    def offer(self, batch: Batch) -> Offer:
        """Series that cannot have the seasons asked for join the batch's problems."""
        offers = _offers.setdefault(batch, {})
        if self.period not in offers:
            offers[self.period] = Offer(batch, self.period)
            if self.seasonal:
                require_seasons(batch, offers[self.period])
        return offers[self.period]

    def modelling(self, model: regarima.Model, seasons: regarima.Seasons) -> loops.Modelling:
        needed = self.adjusts or self.has_modelled_null
        longest = MAX_OBSERVATIONS if needed else _LONGEST_NOTED
        seasonal, despike = self.seasonal is not False, self.outliers == "remove"
        return loops.Modelling(model, seasons, seasonal, despike, longest)

    def test(self, batch: Batch, plan: Records, job: Job, keep: int = 0) -> Tests:
        if not self.responses:
            return super().test(batch, plan, job, keep)
        offer = self.offer(batch)
        seasons = offer.kernel_of(batch.usable() if batch.problems else slice(None))
        models: list[regarima.Model] = []

        def make_modelling() -> loops.Modelling:
            models.append(self.modeller.kernel(job.poll))
            return self.modelling(models[-1], seasons)

        tests = self._test_batch(batch, plan, job, keep, make_modelling)
        if len(batch) == 1 and tests.findings[0]:
            tests.model = partial(FittedModel.read, models[0], offer, 0, only_best=True)
        return tests

    def noted(self, findings: Integers) -> dict[str, Flags]:
        """By code, which series have that note."""
        return {code: have(findings, code) for code in self.responses}

    def notes(self, batch: Batch, tests: Tests) -> tuple[Note, ...]:
        """For a batch of one."""
        if tests.model is None:
            return ()
        return write_notes(tests.model(), batch.index(0), self.responses)
