"""What the model found in a series, in the words of its notes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from bootar._input.dates import show
from bootar._model.fitted import ClassFit, FittedModel, Season, Term
from bootar._procedures.units import unit_of_rates
from bootar._results.notes import Note
from bootar._types import Floats, Labels

_DATES_NAMED = 3
_FIGURES = 3
_CLEAR_RATIO = 1.5  # of later surprises to earlier ones; a smaller one describes no change
_ADJECTIVES = {"day": "daily", "week": "weekly", "year": "yearly"}

_Finding: TypeAlias = tuple[str, str, tuple[Any, ...]]  # its code, its sentence and its dates


def write_notes(
    model: FittedModel, labels: Labels, responses: Mapping[str, str]
) -> tuple[Note, ...]:
    """`responses` has the codes to note, and says what was done about each."""
    return tuple(
        Note(code, f"{finding} {responses[code]}".rstrip(), dates)
        for code, finding, dates in _findings(model, model.best(), labels, responses)
    )


def plain_number(value: float, signed: bool = False) -> str:
    """To three figures, without an exponent unless it is vast or minute."""
    sign = "+" if signed else ""
    if 10**_FIGURES <= abs(float(f"{value:.{_FIGURES}g}")) < 1e15:
        return f"{float(f'{value:.{_FIGURES}g}'):{sign},.0f}"
    return f"{value:{sign}.{_FIGURES}g}"


def change(model: FittedModel, size: float) -> str:
    """On the model's scale, which in logarithms is one of percentages."""
    if not model.log:
        return plain_number(size, signed=True)
    return plain_number(100 * float(np.expm1(min(size, 700))), signed=True) + "%"


def _findings(
    model: FittedModel, fit: ClassFit, labels: Labels, wanted: Mapping[str, str]
) -> Iterator[_Finding]:
    codes = [code for code in ("noise", "drift", "season", "volatility") if model.has(code)]
    codes = [code for code in codes if code in wanted]
    if "noise" in codes:
        lasting = f"about {fit.long_run_response:.0%} of each surprise lasts"
        yield "noise", f"The series moves like a walk under noise: only {lasting}.", ()
    if "drift" in codes:
        yield _drift(model, fit, labels)
    last = len(model.values) - 1  # nothing shows yet that a move there will not last
    shocks = [shock for shock in fit.shaped("shock") if shock.place < last]
    for code, terms in {
        "jump": fit.shaped("shift") + fit.shaped("shock")[len(shocks) :],
        "spike": [shock for shock in shocks if not shock.decay],
        "shock": [shock for shock in shocks if shock.decay],
    }.items():
        if terms and code in wanted:
            yield _dated(model, code, terms, labels)
    if "season" in codes:
        *others, final = (_season(model, season) for season in fit.seasons)
        listed = f"{', '.join(others)}, and {final}" if others else final
        yield "season", f"The series has {listed}.", ()
    if "volatility" in codes and model.weights is not None:
        yield _volatility(model.weights, labels)


def _drift(model: FittedModel, fit: ClassFit, labels: Labels) -> _Finding:
    steps, unit = unit_of_rates(model)
    sentence = f"The series drifts by about {change(model, fit.slope * steps)} {unit}"
    dates = _labels_at(labels, [kink.place for kink in fit.shaped("kink")])
    if dates:
        first = change(model, fit.shaped("slope")[0].size * steps)
        sentence += f" after {show(dates[-1])}, and began at {first}"
    return "drift", sentence + ".", dates


def _dated(model: FittedModel, code: str, terms: list[Term], labels: Labels) -> _Finding:
    dates = _labels_at(labels, [term.place for term in terms])
    largest = sorted(range(len(terms)), key=lambda i: -abs(terms[i].size))[:_DATES_NAMED]
    *others, last = (f"{change(model, terms[i].size)} at {show(dates[i])}" for i in sorted(largest))
    if not others:
        fading = ", which fades" if code == "shock" else ""
        return code, f"The series has a {code} of {last}{fading}.", dates
    kind = "shocks that fade" if code == "shock" else f"{code}s"
    which = ", the largest" if len(terms) > _DATES_NAMED else ":"
    return code, f"The series has {len(terms)} {kind}{which} {', '.join(others)} and {last}.", dates


def _season(model: FittedModel, season: Season) -> str:
    pattern = season.at(model.slots[: int(season.period) + 1])
    span = f"from {change(model, pattern.min())} to {change(model, pattern.max())}"
    if not len(season.harmonics):
        span = "which wanders, with no fixed pattern"
    if season.name in _ADJECTIVES:
        return f"a {_ADJECTIVES[str(season.name)]} season, {span}"
    return f"a season of {season.period:.5g} observations, {span}"


def _volatility(weights: Floats, labels: Labels) -> _Finding:
    """At the date that best splits the log deviations in two, which have a mean of 0."""
    count, before = len(weights), np.arange(1, len(weights))
    totals = np.cumsum(np.log(weights[:-1]))
    split = int(np.argmax(totals**2 / (before * (count - before)))) + 1
    ratio = float(np.exp(totals[split - 1] * count / (split * (count - split))))
    if 1 / _CLEAR_RATIO < ratio < _CLEAR_RATIO:
        (date,) = dates = _labels_at(labels, [int(weights.argmin())])
        peak = f"the surprises are {1 / weights.min():.1f} times their usual size"
        return "volatility", f"The volatility comes and goes: around {show(date)} {peak}.", dates
    (date,) = dates = _labels_at(labels, [split])
    steps = f"from about {show(date)} on, the surprises are {ratio:.2g} times their earlier size"
    return "volatility", f"The volatility {'rises' if ratio > 1 else 'falls'}: {steps}.", dates


def _labels_at(index: Labels, places: list[int]) -> tuple[Any, ...]:
    """One by one, because making an index of them takes a quarter of a short test's time."""
    labels = (index[place] for place in places)
    return tuple(label.item() if isinstance(label, np.number) else label for label in labels)
