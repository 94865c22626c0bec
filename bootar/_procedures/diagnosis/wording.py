"""The findings in plain sentences: what the series is, how sure that is, and what to do."""

from __future__ import annotations

import math
from dataclasses import dataclass

from bootar._model.fitted import STATIONARY, ClassFit, FittedModel, Kind, Season
from bootar._procedures.diagnosis import advice
from bootar._procedures.diagnosis.components import Components
from bootar._procedures.findings import change, plain_number
from bootar._procedures.units import duration, unit_of_rates
from bootar._results.labels import label_at, spoken_label
from bootar._types import Labels

# The codes to note, and what was done about each.
RESPONSES = {
    "noise": "Exponential smoothing suits such a series.",
    "drift": "",
    "jump": "",
    "spike": "The verdict allows for unusual dates; .transformed keeps them.",
    "shock": "The verdict allows for that.",
    "season": "",
    "volatility": "The verdict allows for that.",
}

_SLOW = 6  # steps; a shorter half-life is not worth a sentence
_MOSTLY_PERMANENT = 0.8
_BREAKS_NAMED = 3
_ADJECTIVES = {"day": "daily", "week": "weekly", "year": "yearly"}


def chance(probability: float) -> str:
    """No model earns a claim of certainty."""
    if not 0.01 <= probability <= 0.99:
        return "under 1%" if probability < 0.5 else "over 99%"
    return f"{probability:.0%}"


def _listed(items: list[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def break_places(fit: ClassFit) -> list[int]:
    """The last row before each shift or change of slope."""
    return sorted({term.place - (term.shape == "shift") for term in fit.shaped("shift", "kink")})


@dataclass(frozen=True)
class Explanation:
    model: FittedModel
    fit: ClassFit
    parts: Components
    labels: Labels
    verdict: str
    lag: int  # of the seasonal difference, or 0
    remove_season: bool
    differences: int
    detrend: bool
    log_was_asked: bool

    def finding(self) -> str:
        subject = "In logarithms, the series" if self.model.log else "The series"
        if self.verdict == advice.EXPLOSIVE:
            said = f"{subject} is explosive: the further it goes, the faster it moves."
        elif self.verdict == advice.TWO_ROOTS:
            said = f"{subject} has two unit roots: it wanders, and so does its rate of change."
        elif self.lag:
            said = f"{subject} {self._wandering_season()}"
        elif self.verdict == advice.UNIT_ROOT:
            said = f"{subject} {self._unit_root()}"
        elif self.verdict == advice.INCONCLUSIVE:
            said = self._inconclusive()
        else:
            said = f"{subject} {self._stationary()}"
        if self.model.sparse:
            least = self._level(float(self.model.values.min()))
            said += f" Many of its values are {least}, which suits a model for sparse counts."
        return said

    def steps(self) -> list[str]:
        steps = []
        if self.model.log:
            shift = self.model.log_shift
            steps.append(f"take log(x + {shift:.6g})" if shift else "take logarithms")
        if self.remove_season:
            removed = [s for s in self.fit.seasons if not self.lag or self.lag % s.period]
            steps.append(f"subtract {_patterns(removed)}")
        if self.lag:
            steps.append(f"take a seasonal difference (lag {self.lag})")
        if self.differences:
            steps.append(f"difference {'once' if self.differences == 1 else 'twice'}")
        if self.detrend:
            steps.append(f"subtract {self._shape()}")
        return steps

    def what_to_do(self) -> str:
        if not (steps := self.steps()):
            return "What to do: nothing. Model it as it is."
        reasons = [] if self.log_was_asked else ["its swings grow with its level"]
        reasons += ["it has zeros"] * bool(self.model.log_shift)
        if self.model.log and reasons:
            steps[0] += f", since {' and '.join(reasons)}"
        said = (
            f"What to do: {'; then '.join(steps)}. The result is in .transformed, and "
            ".inverse_transform() is the way back."
        )
        if self.verdict == advice.EXPLOSIVE:
            said += (
                " That only tames it: no difference makes an explosive series stationary, and a "
                "forecast that extends it is unsafe. bubble_test() dates such episodes."
            )
        return said

    def _level(self, value: float) -> str:
        if self.model.log:
            value = math.exp(min(value, 709)) - self.model.log_shift
        # The model's arithmetic leaves a trace where the series has a zero.
        rounding = 0 if self.model.log else 1e-9 * self.fit.deviation
        if 999.5 <= abs(value) < 1e5:
            return f"{value:,.0f}"
        return plain_number(value if abs(value) > rounding else 0)

    def _pace(self, slope: float) -> str:
        steps, unit = unit_of_rates(self.model)
        return f"{change(self.model, slope * steps)} {unit}"

    def _shape(self) -> str:
        count = len(break_places(self.fit))
        if self.fit.shaped("slope", "kink"):
            return "the broken line" if count else "the line"
        return "the two levels" if count == 1 else f"the {count + 1} levels"

    def _stationary(self) -> str:
        places = break_places(self.fit)
        if places:
            around = " around a line" if self.fit.kind == Kind.LINE else ""
            count = "one break" if len(places) == 1 else f"{len(places)} breaks"
            said = f"is stationary{around} apart from {count}{self._breaks(places)}."
        elif self.fit.kind == Kind.LINE:
            slope = self._pace(self.fit.slope)
            said = f"is trend-stationary: it keeps returning to a line whose slope is {slope}."
        else:
            level = self._level(self.parts.line.item(0))
            aside = "apart from its season, " if self.fit.seasons else ""
            said = f"is stationary: {aside}it keeps returning to a level of about {level}."
        if (steps := self.parts.half_life) >= _SLOW:
            said += f" A departure takes about {duration(self.model, steps)} to halve."
        return said

    def _breaks(self, places: list[int]) -> str:
        terms = sorted(self.fit.shaped("shift", "kink"), key=lambda t: -abs(t.size / t.error))
        clearest = dict.fromkeys(term.place - (term.shape == "shift") for term in terms)
        named = "; ".join(map(self._break, sorted(list(clearest)[:_BREAKS_NAMED])))
        return f": {named}" if len(places) <= _BREAKS_NAMED else f". The clearest: {named}"

    def _break(self, place: int) -> str:
        changes = []
        if any(shift.place == place + 1 for shift in self.fit.shaped("shift")):
            before, after = map(self._level, self.parts.line[place : place + 2].tolist())
            changes.append(f"its level moves from about {before} to {after}")
        slopes = self.fit.shaped("slope", "kink")
        for kink in self.fit.shaped("kink"):
            if kink.place == place:
                old = sum(term.size for term in slopes[: slopes.index(kink)])
                new = self._pace(old + kink.size)
                changes.append(f"its slope changes from {self._pace(old).split()[0]} to {new}")
        return f"after {spoken_label(label_at(self.labels, place))} {', and '.join(changes)}"

    def _unit_root(self) -> str:
        said = "has a unit root: it wanders, and shocks to it last."
        if self.fit.kind == Kind.DRIFT and not self.fit.shaped("kink"):
            way = "upwards" if self.fit.slope > 0 else "downwards"
            said = f"has a unit root with drift: it wanders {way}, and shocks to it last."
        return said + self._permanence()

    def _permanence(self) -> str:
        if (share := self.parts.permanent_share) >= _MOSTLY_PERMANENT:
            return ""
        set_aside = {"drift": self.fit.shaped("slope"), "jumps": self.fit.shaped("shift")}
        names = ["seasons"] * bool(self.fit.seasons) + [name for name, t in set_aside.items() if t]
        aside = f", {_listed(names)} aside," if names else ""
        faint = ", so the unit root is faint" * (share < 0.5)
        return f" About {max(share, 0.01):.0%} of its variance{aside} is permanent{faint}."

    def _wandering_season(self) -> str:
        season = [season for season in self.fit.seasons if season.lag == self.lag][-1]
        left = "still wanders" if self.differences else "is stationary"
        return (
            f"has a unit root in its season: {_patterns([season])} wanders, so no fixed one takes "
            f"it out. Its change over {duration(self.model, self.lag)} {left}."
        )

    def _inconclusive(self) -> str:
        said = (
            f"These {len(self.labels):,} observations cannot tell whether the series wanders (has "
            "a unit root) or keeps returning to a level or a line."
        )
        if self.differences and self.model.best().kind in STATIONARY:
            return f"{said} A difference is safe either way, and also takes out a line or a break."
        if self.differences:
            return (
                f"{said} The advice takes it to wander, since a needless difference does less harm "
                "than a missing one."
            )
        return f"{said} The advice follows the likelier view, that it {self._stationary()}"


def _patterns(seasons: list[Season]) -> str:
    plural = "s" * (len(seasons) > 1)
    if all(season.name in _ADJECTIVES for season in seasons):
        return f"the {_listed([_ADJECTIVES[str(s.name)] for s in seasons])} pattern{plural}"
    return f"the pattern{plural} of period {_listed([str(season.name) for season in seasons])}"
