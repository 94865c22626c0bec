"""From one series to its verdict and advice."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from bootar._procedures.diagnosis import measures
from bootar._procedures.diagnosis.evidence import Evidence, Tester
from bootar._procedures.features import BITS, Features, Parts, take_apart
from bootar._types import Floats

STATIONARY, TRENDING, BROKEN = "stationary", "trend-stationary", "stationary with a break"
UNIT_ROOT, TWO_ROOTS, EXPLOSIVE = "unit root", "two unit roots", "explosive"
INCONCLUSIVE = "inconclusive"

# The log likelihood by which logarithms fit clearly better, or worse.
_LOG_GAIN = 3.0
# "Explosive" is an alarm, and is tested at this share of the level.
_ALARM = 0.2
# Twice-integrated series seldom have a t-ratio above this.
_BEYOND_TWO_ROOTS = 4.0
# The lead in BIC at which a stationary model fits clearly better than a walk.
_CLEAR_LEAD = 3.0
# A series has not been seen to return unless it lasts so many half-lives.
_FEWEST_RETURNS = 10


@dataclass
class Findings:
    """Its arrays are in logarithms if `log`."""

    values: Floats
    period: int
    log: bool
    features: Features
    parts: Parts
    evidence: dict[str, Evidence]
    verdict: str = INCONCLUSIVE
    seasonal_differences: int = 0
    differences: int = 0
    shape: measures.Shape | None = None  # if it is taken for stationary
    intermittent: bool = False
    half_life: int = 0  # of its departures from that

    def has(self, code: str) -> bool:
        return bool(int(self.features.flags.item()) & BITS[code])

    @property
    def remove_season(self) -> bool:
        return self.has("season") and not self.seasonal_differences

    @property
    def break_place(self) -> int:
        return -1 if self.shape is None else self.shape.date

    @property
    def detrend(self) -> bool:
        return self.shape is not None and (self.shape.trending or self.shape.shifts)

    @property
    def plain(self) -> Floats:
        """Without its spikes and season."""
        return self.values - self.parts.removable - self.parts.season

    @property
    def plain_jumps(self) -> Floats:
        """Those that are left in `plain`, which has lost the ones next to an end."""
        removed = np.diff(self.parts.removable - self.parts.spikes, prepend=np.nan)
        return np.where(np.abs(removed) > np.abs(self.parts.jumps) / 2, 0, self.parts.jumps)

    def transformed(self) -> Floats:
        """It lacks the first values, which differences lose."""
        values = self.values
        if self.seasonal_differences:
            values = values[self.period :] - values[: -self.period]
        if self.remove_season:
            values = values - self.parts.season
        if self.shape is not None and self.detrend:
            values = values - self.shape.values
        return np.diff(values, self.differences)


def examine(values: Floats, period: int, tester: Tester) -> Findings | None:
    """None if the series has no random part."""
    gain, matters = measures.weigh_logs(values) if values.min() > 0 else (None, False)
    if log := gain is not None and gain > _LOG_GAIN and matters:
        values = np.log(values)
    features, parts = take_apart(values, period, tester.job.poll)
    found = Findings(values, period, log, features, parts, tester.evidence)
    unit = math.ldexp(1, min(math.frexp(np.abs(values).max())[1], 1023))
    plain = found.plain / unit
    if measures.is_intermittent(plain):
        found.intermittent = True
    elif _is_explosive(found, plain, tester, gain):
        found.verdict, found.differences = EXPLOSIVE, 2
    elif _has_two_roots(plain, tester):
        found.verdict, found.differences = TWO_ROOTS, 2
    if found.has("season") and _season_wanders(found, plain, unit, tester):
        return found
    if found.verdict == INCONCLUSIVE and not _weigh_unit_root(found, plain, unit, tester):
        return None
    return found


def _weigh_unit_root(found: Findings, plain: Floats, unit: float, tester: Tester) -> bool:
    """Complete the findings, unless the series is degenerate.

    A verdict needs a test that rejects its opposite, and a fit that does not contradict it.
    """
    if math.isnan(pvalue := tester.union(plain).pvalue):
        return False
    if found.intermittent:
        shape = measures.intermittent_shape(plain)
    else:
        shape = measures.best_shape(plain, tester.job.poll)
    lead = measures.walk_score(plain, found.plain_jumps / unit, tester.job.poll) - shape.score
    found.half_life = measures.half_life(plain - shape.values)
    if found.half_life > max(len(plain) / _FEWEST_RETURNS, 2):
        lead = -math.inf
    drifts = found.has("drift")
    quick = tester.quick_return(plain, "ct" if drifts else "c")
    kpss = tester.stationarity(plain, "ct" if drifts or shape.trending else "c")
    plain_mean = not shape.trending and shape.date < 0
    # The tests are least exact on short series, so there the fit must agree more clearly.
    fits = lead > (2 if plain_mean else 6) - len(plain) / 25
    if fits and plain_mean and pvalue > tester.level and kpss.pvalue > tester.level:
        # Allowing for a line makes weak noise hard to tell from a walk under noise.
        pvalue = tester.unit_root("mean alone", plain).pvalue
    if pvalue <= tester.level:
        if fits:
            found.verdict = STATIONARY if plain_mean else TRENDING if shape.date < 0 else BROKEN
    elif lead < _CLEAR_LEAD and (quick.pvalue <= tester.level or kpss.pvalue <= tester.level):
        found.verdict = UNIT_ROOT
    if found.verdict != UNIT_ROOT and (found.verdict != INCONCLUSIVE or lead > 0):
        found.shape = shape._replace(values=shape.values * unit)
    else:
        found.differences = 1
    return True


def _is_explosive(found: Findings, plain: Floats, tester: Tester, gain: float | None) -> bool:
    """Steady growth by a percentage is not, so it is tested in logarithms wherever they fit."""
    tested = plain
    if not found.log and plain.min() > 0:
        gain = measures.weigh_logs(plain)[0] if gain is None else gain
        tested = np.log(plain) if gain > -_LOG_GAIN else plain
    _, statistic, pvalue = tester.explosive(tested)
    if not (statistic > 0 and pvalue <= max(_ALARM * tester.level, 1 / (tester.n_resamples + 1))):
        return False
    return statistic > _BEYOND_TWO_ROOTS or not _has_two_roots(plain, tester)


def _has_two_roots(plain: Floats, tester: Tester) -> bool:
    steps = np.diff(plain)
    return (
        tester.unit_root("differences", steps).pvalue > tester.level
        and tester.quick_return(steps, "c", "persistence, differences").pvalue <= tester.level
    )


def _season_wanders(found: Findings, plain: Floats, unit: float, tester: Tester) -> bool:
    """If so, complete the findings. That HEGY does not reject is too little to go on."""
    period, seasonal = found.period, plain + found.parts.season / unit
    change = Evidence("a fixed season", *measures.season_change(plain, period))
    tester.evidence["season's change"] = change
    trend = "ct" if found.has("drift") else "c"
    if not (change.pvalue <= tester.level and tester.seasonal_roots(seasonal, period, trend)):
        return False
    found.seasonal_differences = 1
    if found.verdict != INCONCLUSIVE:
        found.differences -= 1  # a seasonal difference includes an ordinary one
    else:
        again = tester.unit_root("seasonal differences", seasonal[period:] - seasonal[:-period])
        found.verdict, found.differences = UNIT_ROOT, int(again.pvalue > tester.level)
    return True
