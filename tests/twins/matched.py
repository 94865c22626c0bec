"""The matched null, from a fitted model, by plain regressions and filters."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import lfilter

from bootar._model.fitted import STATIONARY, WALKS, Kind
from bootar._model.priors import PRIORS
from tests.twins.draws import Stream
from tests.twins.unit_root import Twin


def summed(model, fit, *shapes):
    rows = np.arange(len(model.values))
    return sum((term.at(rows) for term in fit.shaped(*shapes)), np.zeros(len(rows)))


def seasons(model, fit):
    return sum((season.at(model.slots) for season in fit.seasons), np.zeros(len(model.values)))


@dataclass
class MatchedTwin(Twin):
    seasonal: bool = False
    outliers: str = "keep"
    alternative: str = "stationary"

    def tested(self, model):
        best = model.best(*STATIONARY, *WALKS)
        removed = self.seasonal * seasons(model, best)
        return model.values - removed - (self.outliers == "remove") * model.shocks(best)

    def source(self, model):
        """The fit whose terms the replicates have, and their theta."""
        walk = model.best(*WALKS)
        stationary = model.best(*(STATIONARY if self.trend == "ct" else [Kind.MEAN]))
        if walk.theta < 0 and stationary.score < walk.score - PRIORS.mimic_margin:
            return stationary, 0
        explosion, rarity = model.fits.get(Kind.EXPLOSIVE), PRIORS.class_prices[Kind.EXPLOSIVE]
        if self.alternative != "stationary" and explosion and explosion.score - rarity < walk.score:
            return explosion, explosion.theta
        return walk, walk.theta

    def null_processes(self, model):
        fit, _ = self.source(model)
        if self.trend == "ct":
            return range(1 + bool(fit.shaped("kink")))
        matters = self.alternative != "stationary" or fit.shaped("kink", "shift", "shock")
        return range(1 + bool(fit.shaped("slope") and matters))

    def paths(self, model, seed, count, gamma=0, null_process=0):
        """The terms are added to each path, where the kernel forces its recursion."""
        fit, theta = self.source(model)
        shocks, shifts = model.shocks(fit), summed(model, fit, "shift")
        marks = (not self.seasonal) * seasons(model, fit) + (self.outliers == "keep") * shocks
        growth = model.trend(fit) - summed(model, fit, "constant", "slope", "shift", "kink")
        plain, order = model.noise(fit) + growth, len(fit.ar)
        fixed = np.zeros(len(plain) - 1)
        if gamma:
            plain, fixed, theta = (
                plain + summed(model, fit, "shift", "slope", "kink"),
                np.diff(shifts),
                0,
            )
            lags = self.fit(self.tested(model)).lags
            hidden = fit.shaped("shock", "shift") and abs(1 + gamma) <= 1
            order = max(order, lags) if hidden else lags
        else:
            marks = marks + shifts + null_process * summed(model, fit, "slope", "kink")
            plain = lfilter([1], [1, theta], np.diff(plain, prepend=0)).cumsum()
        sieve = Twin(trend=self.trend, lags=0, sieve_lags=order)
        residuals, coefficients, _ = sieve.fit_sieve(plain, gamma, fixed)
        if gamma == 0 and model.sparse and fit.differences == 0:
            residuals = np.full(len(residuals), np.sqrt(np.mean(residuals**2)))
        fixed[0] += theta * plain[0]
        recursion = np.convolve([1, -1], np.r_[1, -coefficients])
        recursion[1] -= gamma
        for replicate in range(count):
            draws = residuals * Stream(seed, replicate).multipliers(self.weights, len(residuals))
            yield marks + np.r_[0, lfilter([1], recursion, lfilter([1, theta], [1], draws) + fixed)]

    def null_distribution(self, model, seed, count, gamma=0, null_process=0):
        observed = self.fit(self.tested(model))
        twin = replace(self, min_lags=observed.lags) if abs(1 + gamma) > 1 else self
        paths = self.paths(model, seed, count, gamma, null_process)
        return np.array([twin.value(path, observed, gamma) for path in paths])
