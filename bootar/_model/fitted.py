"""One series' fitted model, as plain numbers.

Everything is on the model's scale: the series' units, or those of log(x + log_shift).
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from bootar._input.timeline import Timeline
from bootar._kernels import regarima
from bootar._model.seasons import Offer
from bootar._types import Floats, Integers

_SHOCK_ROWS = 200  # after which nothing is left of the slowest


class Kind(IntEnum):
    """The classes of series."""

    MEAN = regarima.KINDS["MEAN"]
    LINE = regarima.KINDS["LINE"]
    WALK = regarima.KINDS["WALK"]
    DRIFT = regarima.KINDS["DRIFT"]
    TWO_ROOTS = regarima.KINDS["TWO_ROOTS"]
    EXPLOSIVE = regarima.KINDS["EXPLOSIVE"]


STATIONARY = (Kind.MEAN, Kind.LINE)
WALKS = (Kind.WALK, Kind.DRIFT)


def probabilities_of(scores: Floats) -> Floats:
    """Along the last axis."""
    odds = np.exp((scores.min(axis=-1, keepdims=True) - scores) / 2)
    shares: Floats = odds / odds.sum(axis=-1, keepdims=True)
    return shares


class Term(NamedTuple):
    """A "constant", a "slope", a "shift", a "kink" (a change of slope), a "shock" or "growth".

    Growth adds its size times the level, less the first value, to the next step.
    """

    shape: str
    place: int  # the first row that it moves; a kink's last before the new slope
    decay: float  # of a shock: the share that is left after a step, which is 0 for a spike
    size: float
    error: float  # the standard error of the size

    def at(self, rows: Integers) -> Floats:
        """Its values, unless it is growth, which depends on the series."""
        since = rows - self.place
        if self.shape in ("slope", "kink"):
            return self.size * np.maximum(since, 0.0)
        decay = self.decay if self.shape == "shock" else 1.0
        values: Floats = self.size * (since >= 0) * decay ** np.maximum(since, 0.0)
        return values


class Season(NamedTuple):
    """A pattern of waves, in slots from the series' first date."""

    name: int | float | str  # "day", "week" or "year", or the period as it was given
    period: float
    harmonics: Integers
    amplitudes: Floats  # a row for each harmonic: of its cosine and its sine
    errors: Floats  # the standard error of each harmonic's amplitudes
    # The noise has the factor (1 - ma L^lag) / (1 - ar L^lag), by slots. With `ar` 0 the season is
    # fixed. With `ar` 1 it has unit roots, and the waves are its pattern at the start.
    lag: int
    ar: float
    ma: float

    def at(self, slots: Integers) -> Floats:
        return pattern_at(self.period, self.harmonics, self.amplitudes, slots)


def pattern_at(period: float, harmonics: Integers, amplitudes: Floats, slots: Integers) -> Floats:
    turns, which = np.unique(slots % period / period, return_inverse=True)
    pattern = np.zeros(len(turns))
    for harmonic, (cosine, sine) in zip(harmonics, amplitudes, strict=True):
        angles = 2 * np.pi * harmonic * turns
        pattern += cosine * np.cos(angles) + sine * np.sin(angles)
    return pattern[which]


@dataclass(frozen=True)
class ClassFit:
    """values = seasons + terms + noise, where the noise is an ARIMA(len(ar), differences, 1).

    Its filter starts from zeros: the differences, then each season's memory, then 1 / (1 + theta L)
    and the AR polynomial.
    """

    kind: Kind
    score: float
    differences: int
    ar: Floats
    theta: float
    deviation: float  # of an innovation with a weight of 1
    freedom: float  # its degrees of freedom
    terms: tuple[Term, ...]
    seasons: tuple[Season, ...]  # shortest first
    innovations: Floats  # times their weights; the first `differences` of them are near 0

    def shaped(self, *shapes: str) -> list[Term]:
        """In order of date."""
        return sorted((term for term in self.terms if term.shape in shapes), key=lambda t: t.place)

    @property
    def slope(self) -> float:
        """At the end of the series."""
        return sum(term.size for term in self.shaped("slope", "kink"))

    @property
    def long_run_response(self) -> float:
        """In a walk, the share of an innovation that stays for good."""
        return float((1 + self.theta) / (1 - self.ar.sum()))


@dataclass(frozen=True)
class FittedModel:
    log: bool
    log_shift: float
    sparse: bool  # many of its values are its least, as with counts of rare events
    findings: int  # a sum of regarima.FINDINGS, by the best class
    values: Floats
    weights: Floats | None  # one over each row's local deviation; None if that is constant
    timeline: Timeline
    fits: dict[Kind, ClassFit]  # those asked for; an explosion only if the series grows

    @classmethod
    @np.errstate(over="ignore")  # a step between the largest floats has no size that one can hold
    def read(
        cls, kernel: regarima.Model, offer: Offer, s: int, only_best: bool = False
    ) -> FittedModel:
        """The series that the kernel fitted last, which is the offer's series `s`."""
        shared, seasons, classes = regarima.describe(kernel, only_best)
        origin, unit = shared.pop("origin"), shared.pop("unit")
        patterns = {k: (*offer.seasons(s)[k][:2], *rest) for k, rest in seasons.items()}
        fits = {
            kind: _class_fit(kind, described, patterns, origin, unit)
            for kind, described in zip(Kind, classes, strict=True)
            if described is not None
        }
        shared["values"] = origin + unit * shared["values"]
        return cls(**shared, timeline=offer.timeline(s), fits=fits)

    @property
    def slots(self) -> Integers:
        slots = self.timeline.slots
        return np.arange(len(self.values)) if slots is None else slots

    @property
    def probabilities(self) -> dict[Kind, float]:
        shares = probabilities_of(np.array([fit.score for fit in self.fits.values()]))
        return dict(zip(self.fits, shares.tolist(), strict=True))

    def best(self, *kinds: Kind) -> ClassFit:
        """Of these classes, or of all."""
        fits = (fit for kind, fit in self.fits.items() if kind in kinds or not kinds)
        return min(fits, key=lambda fit: fit.score)

    def has(self, code: str) -> bool:
        return bool(self.findings & regarima.FINDINGS[code])

    def trend(self, fit: ClassFit) -> Floats:
        """The terms that last: the constant, the line, the breaks and any growth."""
        rows, total = np.arange(len(self.values)), np.zeros(len(self.values))
        for term in fit.shaped("constant", "slope", "shift", "kink"):
            total += term.at(rows)
        for term in fit.shaped("growth"):
            total[1:] += term.size * np.cumsum(self.values[:-1] - self.values[0])
        return total

    def shocks(self, fit: ClassFit) -> Floats:
        """The spikes and the shocks that fade."""
        total = np.zeros(len(self.values))
        for shock in fit.shaped("shock"):
            rows = np.arange(shock.place, min(shock.place + _SHOCK_ROWS, len(total)))
            total[rows] += shock.at(rows)
        return total

    def noise(self, fit: ClassFit) -> Floats:
        """What the terms and the seasons' waves leave."""
        seasons = sum(season.at(self.slots) for season in fit.seasons)
        noise: Floats = self.values - self.trend(fit) - self.shocks(fit) - seasons
        return noise


def _class_fit(
    kind: Kind, described: dict[str, Any], patterns: dict[int, Any], origin: float, unit: float
) -> ClassFit:
    deviation = unit * described["variance"] ** 0.5
    terms = []
    for term in described["terms"]:
        shape = regarima.SHAPES[term["shape"]]
        size, error = term["size"] * unit, deviation / term["information"] ** 0.5
        if shape == "growth":
            size, error = size / unit, error / unit
        size += origin * (shape == "constant")
        terms.append(Term(shape, term["date"], term["decay"], size, error))
    seasons = []
    for k, (name, period, harmonics, *memory) in patterns.items():
        waves = np.array(described["waves"][k]).reshape(-1, 3)
        errors = deviation / np.sqrt(waves[:, 2])
        numbers = np.array(harmonics, np.int64)
        seasons.append(Season(name, period, numbers, unit * waves[:, :2], errors, *memory))
    return ClassFit(
        kind=kind,
        score=described["score"],
        differences=described["differences"],
        ar=described["ar"],
        theta=described["theta"],
        deviation=deviation,
        freedom=described["freedom"],
        terms=tuple(terms),
        seasons=tuple(seasons),
        innovations=unit * described["innovations"],
    )
