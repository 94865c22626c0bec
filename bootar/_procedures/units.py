"""Rates and durations in a series' own units of time."""

from __future__ import annotations

from bootar._input.timeline import DAYS
from bootar._model.fitted import FittedModel

_DAYS_IN = {
    "second": 1 / 86_400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": DAYS["day"],
    "week": DAYS["week"],
    "month": DAYS["year"] / 12,
    "quarter": DAYS["year"] / 4,
    "year": DAYS["year"],
}
# A rate in a unit of which the series spans more than this is too small to picture.
_MOST_UNITS = 1000
_NEARLY = 0.9  # months differ in length


def unit_of_rates(model: FittedModel) -> tuple[float, str]:
    """The steps in the unit that suits a slope, and its name with an article: "an hour"."""
    step = model.timeline.days
    if not step:
        return 1.0, "a step"
    shortest = max(_NEARLY * step, step * model.slots[-1] / _MOST_UNITS)
    name = next((name for name, days in _DAYS_IN.items() if days >= shortest), "year")
    return _DAYS_IN[name] / step, f"{'an' if name == 'hour' else 'a'} {name}"


def duration(model: FittedModel, steps: float) -> str:
    """Such as "24 hours", in the longest unit of which it has two or more."""
    count, name = steps, "step"
    for unit, days in _DAYS_IN.items() if model.timeline.days else ():
        units = steps * model.timeline.days / days
        is_a_step = abs(days / model.timeline.days - 1) < 1 - _NEARLY
        if is_a_step or (units >= 2 and unit != "quarter"):
            count, name = units, unit
    return f"{count:,.0f} {name}{'' if round(count) == 1 else 's'}"
