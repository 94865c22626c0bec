"""The findings in plain sentences: what the series is, why, and what to do."""

from __future__ import annotations

import math
from dataclasses import replace

from bootar._procedures.diagnosis import examination
from bootar._procedures.diagnosis.examination import Findings
from bootar._procedures.diagnosis.measures import Shape
from bootar._results.notes import Note

# A shorter half-life is not worth a sentence.
_SLOW = 6
_CLEAR_CHANGE = 0.01
_UNION = "union of the three"


def responses(found: Findings) -> dict[str, str]:
    """The codes to note, and what was done about each."""
    said = {
        "spike": "The tests left spikes out, but .transformed has them. Are they errors?",
        "jump": "The tests allowed for that.",
        "volatility": "The tests allowed for that.",
        "season": "Fixed means take it out.",
    }
    if found.seasonal_differences:
        said["season"] = "That is its average: the pattern changes."
    elif found.has("season") and found.evidence["season's change"].pvalue <= _CLEAR_CHANGE:
        said["season"] = "The pattern changes, but too little to need a seasonal difference."
    if found.shape is None and found.differences + found.seasonal_differences == 1:
        said["drift"] = ""  # reworded() writes it
        if found.differences:
            said["noise"] = "Exponential smoothing suits such a series."
    return said


def reworded(found: Findings, note: Note) -> Note:
    """A note on the values that were examined, for a reader who has the series itself."""
    message = note.message
    if note.code == "drift":
        drift = _change(found, found.features.drift.item())
        message = f"On average the series changes by {drift} a step."
    elif found.log and note.code in ("jump", "spike", "season"):
        message = message.replace("The series", "In logarithms, the series", 1)
    return replace(note, message=message)


def explain(found: Findings, level: float, break_date: str) -> tuple[str, ...]:
    subject = "In logarithms, the series" if found.log else "The series"
    if found.verdict == examination.EXPLOSIVE:
        said = (
            f"{subject} is explosive: the further it goes, the faster it moves. A random walk, "
            f"even with drift, seldom does that {_p(found, 'explosive')}."
        )
    elif found.verdict == examination.TWO_ROOTS:
        said = (
            f"{subject} has two unit roots: it wanders, and so does its rate of change. The "
            f"differences pass for a random walk {_p(found, 'ADF, differences')}, and do not "
            f"return quickly to a mean {_p(found, 'persistence, differences')}."
        )
    elif found.seasonal_differences:
        said = _wandering_season(found, subject)
    elif found.verdict == examination.UNIT_ROOT:
        said = _unit_root(found, subject, level)
    elif found.verdict == examination.INCONCLUSIVE:
        said = _inconclusive(found, level, break_date)
    else:
        assert found.shape is not None
        said = _stationary(found, found.shape, subject, break_date)
    if found.intermittent:
        floor = _level(found, float(found.values.min()))
        said += f" Half or more of its values are {floor}, which suits a model for sparse counts."
    return said, _advice(found)


def _p(found: Findings, test: str) -> str:
    pvalue = found.evidence[test].pvalue
    return "(p<0.001)" if pvalue < 0.001 else f"(p={pvalue:.{2 if pvalue > 0.095 else 3}f})"


def _amount(value: float, digits: int = 3) -> str:
    return f"{value:,.0f}" if 99.5 <= abs(value) < 1e12 else f"{value:.{digits}g}"


def _level(found: Findings, value: float) -> str:
    return _amount(math.exp(min(value, 709)) if found.log else value)


def _change(found: Findings, change: float) -> str:
    if not found.log:
        return f"{'+' * (change > 0)}{_amount(change)}"
    return f"{'+' * (change > 0)}{_amount(100 * math.expm1(min(change, 700)), 2)}%"


def _stationary(found: Findings, shape: Shape, subject: str, break_date: str) -> str:
    test = "ADF, mean alone" if "ADF, mean alone" in found.evidence else _UNION
    fitted, date = shape.values.tolist(), shape.date
    first, last = (_change(found, b - a) for a, b in (fitted[:2], fitted[-2:]))
    if date < 0 and not shape.trending:
        what = f"is stationary: it keeps returning to a level of about {_level(found, fitted[0])}"
        why = "no trend or break improves the fit"
    elif date < 0:
        what = f"is trend-stationary: it keeps returning to a line whose slope is {first} a step"
        why = "a line fits better than a mean or a break"
    else:
        before, after = (_level(found, value) for value in fitted[date : date + 2])
        changes = [f"its level moves from about {before} to {after}"] * shape.shifts
        changes += [f"its slope changes from {first} to {last} a step"] * shape.bends
        around = " around a line" if shape.trending else ""
        what = (
            f"is stationary{around} apart from one break: after {break_date} "
            f"{', and '.join(changes)}"
        )
        why = "a break fits better than a plain mean or line"
    said = f"{subject} {what}. A unit root is rejected {_p(found, test)}, and {why}."
    if found.half_life >= _SLOW:
        said += f" It returns slowly: a departure takes about {found.half_life} steps to halve."
    return said


def _unit_root(found: Findings, subject: str, level: float) -> str:
    what = "a unit root: it wanders, and shocks to it last"
    if found.has("drift"):
        way = "upwards" if found.features.drift.item() > 0 else "downwards"
        what = f"a unit root with drift: it wanders {way}, and shocks to it last"
    rejected = f"stationarity is rejected {_p(found, 'KPSS')}"
    if found.evidence["persistence"].pvalue <= level:
        rejected = f"a quick return is ruled out {_p(found, 'persistence')}"
    return (
        f"{subject} has {what}. The tests do not find it returning to a mean, a line or a broken "
        f"line {_p(found, _UNION)}, and {rejected}."
    )


def _inconclusive(found: Findings, level: float, break_date: str) -> str:
    said = (
        f"These {len(found.values):,} observations cannot tell whether the series wanders (has a "
        "unit root) or keeps returning to a level or a line."
    )
    union = _p(found, _UNION)
    if found.evidence[_UNION].pvalue <= level:
        said += f" A unit root is rejected {union}, but no stationary model describes it clearly."
    elif found.evidence["KPSS"].pvalue > level:
        said += f" Neither a unit root {union} nor stationarity {_p(found, 'KPSS')} is rejected."
    else:
        said += f" A unit root is not rejected {union}, but it is not the best fit."
    if found.shape is None:
        return f"{said} A needless difference does less harm than a missing one."
    around = "a line" if found.shape.trending else "a mean"
    around += f" with a break after {break_date}" * (found.shape.date >= 0)
    return f"{said} The advice follows the best fit: stationary around {around}."


def _wandering_season(found: Findings, subject: str) -> str:
    left = "still wanders" if found.differences else "is stationary"
    change = _p(found, "season's change")
    return (
        f"{subject} has a unit root in its season: the seasonal pattern wanders, so fixed means do "
        f"not take it out {change}. Its change over {found.period} steps {left} "
        f"{_p(found, 'ADF, seasonal differences')}."
    )


def steps_to_take(found: Findings) -> list[str]:
    steps = ["take logarithms"] * found.log
    steps += [f"take a seasonal difference (lag {found.period})"] * found.seasonal_differences
    steps += ["subtract the seasonal means"] * found.remove_season
    if found.differences:
        steps.append(f"difference {'once' if found.differences == 1 else 'twice'}")
    if found.shape is not None and found.detrend:
        line = "the broken line" if found.break_place >= 0 else "the line"
        steps.append(f"subtract {line if found.shape.trending else 'the two levels'}")
    return steps


def _advice(found: Findings) -> str:
    if not (steps := steps_to_take(found)):
        return "What to do: nothing. Model it as it is."
    if found.log:
        steps[0] += ", since its swings grow with its level"
    said = f"What to do: {'; then '.join(steps)}. The result is in .transformed."
    if found.verdict == examination.EXPLOSIVE:
        said += (
            " That only tames it: no difference makes an explosive series stationary, and a "
            "forecast that extends it is unsafe. bubble_test() dates such episodes."
        )
    elif found.break_place >= 0:
        said += " Or use only the data after the break."
    return said
