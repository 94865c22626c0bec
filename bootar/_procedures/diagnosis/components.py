"""Split a series into its trend, seasons, shocks and noise.

The model's own noise holds whatever wanders. Wiener and Kolmogorov's filters hand the level's part
of that to the trend, and a changing season's part to the season.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bootar._model.fitted import ClassFit, FittedModel, Season
from bootar._types import Floats, Integers


@dataclass(frozen=True)
class Components:
    """On the model's scale."""

    line: Floats  # the terms that last: a constant, a slope and breaks
    wandering: Floats  # the rest of the trend
    seasons: tuple[Floats, ...]
    # For each season that changes, the mean at each phase of what its waves miss.
    phase_means: tuple[Floats, ...]
    shocks: Floats
    noise: Floats

    @classmethod
    def of(cls, model: FittedModel, fit: ClassFit) -> Components:
        slots, line, shocks = model.slots, model.trend(fit), model.shocks(fit)
        waves = tuple(season.at(slots) for season in fit.seasons)
        # In deviations, so that no sum overflows.
        noise = (model.values - line - shocks - sum(waves)) / fit.deviation
        seasons, phase_means = [], []
        for season, pattern in zip(fit.seasons, waves, strict=True):
            change = np.zeros(len(noise))
            if season.ar:
                means, change = _change_of(season, noise, slots)
                if season.lag == season.period:
                    phase_means.append(fit.deviation * means)
            seasons.append(pattern + fit.deviation * change)
            noise = noise - change
        wandering = np.zeros(len(noise))
        if fit.differences:
            wandering = _permanent_part(noise, fit)
        elif lags := [season.lag for season in fit.seasons if season.ar == 1]:
            wandering = _moving_average(noise, lags[-1])
        noise, wandering = fit.deviation * (noise - wandering), fit.deviation * wandering
        return cls(line, wandering, tuple(seasons), tuple(phase_means), shocks, noise)

    @property
    def trend(self) -> Floats:
        return self.line + self.wandering

    @property
    def permanent_share(self) -> float:
        """Of the variance that the line, the seasons and the shocks leave."""
        both = self.wandering + self.noise
        if not np.ptp(both / (unit := np.abs(both).max() or 1)):
            return 1.0
        return max(float(1 - np.var(self.noise / unit) / np.var(both / unit)), 0.0)

    @property
    def half_life(self) -> int:
        """The first lag at which the noise's autocorrelation is below a half."""
        scaled = self.noise / (np.abs(self.noise).max() or 1)
        products = np.fft.irfft(np.abs(np.fft.rfft(scaled, 2 * len(scaled))) ** 2)
        return int(np.argmax(products < products[0] / 2))


def _permanent_part(noise: Floats, fit: ClassFit) -> Floats:
    """At each frequency, the share that a pure walk with the same long-run variance would have."""

    def gain(turns: Floats) -> Floats:
        lag = np.exp(-2j * np.pi * turns)
        autoregression = np.polynomial.polynomial.polyval(lag, np.r_[1, -fit.ar])
        spectrum = np.abs((1 + fit.theta * lag) / autoregression) ** 2
        shares: Floats = np.minimum(spectrum[0] / spectrum, 1)
        return shares

    return _filtered(noise, gain)


def _change_of(season: Season, noise: Floats, slots: Integers) -> tuple[Floats, Floats]:
    """Each phase's mean departure from the level, and the departures smoothed across the cycles."""

    def gain(turns: Floats) -> Floats:
        lag = np.exp(-2j * np.pi * turns)
        inverse_spectrum = np.abs((1 - season.ar * lag) / (1 - season.ma * lag)) ** 2
        shares: Floats = 1 - inverse_spectrum / inverse_spectrum.max()
        return shares

    cycles = np.cumsum(np.diff(slots // season.lag, prepend=0) > 0)  # less those wholly absent
    phases = slots % season.lag
    departures = noise - _moving_average(noise, season.lag)
    counts = np.bincount(phases, minlength=season.lag)
    means = np.bincount(phases, departures, season.lag) / np.maximum(counts, 1)
    table = np.zeros((season.lag, cycles[-1] + 1))
    table[phases, cycles] = departures - means[phases]
    # An absent date takes the departure of the cycle before.
    latest = np.zeros(table.shape, np.int64)
    latest[phases, cycles] = cycles
    table = np.take_along_axis(table, np.maximum.accumulate(latest, axis=1), axis=1)
    return means, means[phases] + _filtered(table, gain)[phases, cycles]


def _filtered(values: Floats, gain: Callable[[Floats], Floats]) -> Floats:
    """Along the last axis, mirrored so that the ends do not meet. `gain` takes cycles a step."""
    count = values.shape[-1]
    # Transforms are many times slower at lengths with a large prime factor.
    size = 1 << (2 * count - 1).bit_length()
    before = (size - count) // 2
    margins = [(0, 0)] * (values.ndim - 1) + [(before, size - count - before)]
    spectrum = np.fft.rfft(np.pad(values, margins, "symmetric"))
    smooth = np.fft.irfft(spectrum * gain(np.arange(size // 2 + 1) / size))
    return smooth[..., before : before + count]


def _moving_average(values: Floats, width: int) -> Floats:
    """Centred, and level within half its width of an end."""
    totals = np.concatenate([[0], np.cumsum(values)])
    means = (totals[width:] - totals[:-width]) / width
    centres = np.arange(len(means)) + (width - 1) / 2
    smooth: Floats = np.interp(np.arange(len(values)), centres, means)
    return smooth
