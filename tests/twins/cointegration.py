import numpy as np
import pandas as pd
from scipy.signal import lfilter

from bootar._procedures.cointegration.modelling import WALK_MODELLER
from tests.twins.draws import Stream
from tests.twins.unit_root import TERMS, choose_lags, deterministic, dickey_fuller, least_squares
from tests.twins.walks import best_walk, terms


def spread_of(levels, trend):
    """`levels` has a column for each variable, the dependent one first."""
    line = deterministic(np.arange(len(levels)), TERMS[trend])
    return least_squares(np.column_stack([levels[:, 1:], line]), levels[:, 0]).residuals


def statistic(levels, trend, max_lags, criterion):
    spread = spread_of(levels, trend)
    lags = choose_lags(spread, 0, max_lags, criterion) if criterion else max_lags
    fit = dickey_fuller(spread, 0, lags)
    return fit.gamma / (fit.sigma * fit.unit_error)


def symmetric_statistic(levels, *options):
    turns = range(levels.shape[1])
    return min(statistic(np.roll(levels, -turn, axis=1), *options) for turn in turns)


def vector_sieve(innovations, noise):
    """The coefficients and residuals. Yule and Walker's fit is least squares padded with zeros."""
    size, variables = innovations.shape
    most = min(len(noise) // (5 * variables), 4)
    lagged = [np.pad(innovations, ((lag, most - lag), (0, 0))) for lag in range(most + 1)]
    target, lagged = np.split(np.hstack(lagged), [variables], axis=1)
    levels = least_squares(deterministic(np.arange(size), 2), noise[:-1]).residuals
    levels = np.pad(levels, ((0, most), (0, 0)))

    def bic(order):
        left = least_squares(np.column_stack([levels, lagged[:, : order * variables]]), target)
        penalty = order * variables**2 * np.log(size) / size
        return np.linalg.slogdet(left.residuals.T @ left.residuals)[1] + penalty

    if not (order := min(range(most + 1), key=bic)):
        return np.empty((0, variables)), innovations
    fit = least_squares(lagged[:, : order * variables], target)
    return fit.coefficients, fit.residuals


def parts(model, fit):
    """A variable's innovations, its noise, what every replicate keeps, and its drift."""
    innovations = (fit.innovations / (1 if model.weights is None else model.weights))[1:]
    noise, course = model.noise(fit), terms(model, fit, "slope", "kink")
    marks = model.values - noise - course
    course += (noise[-1] - noise[0]) * np.linspace(0, 1, len(noise))
    return innovations - innovations.mean(), noise, marks, course


def kept_parts(walks, innovations, noise, marks):
    """The vector sieve that fits best; whether it has the walks' filters; and its marks."""

    def steps(levels):
        return np.diff(levels, axis=0) - np.diff(levels, axis=0).mean(axis=0)

    def bic(candidate):
        (coefficients, residuals), _, _ = candidate
        pivots = np.linalg.qr(residuals, "r").diagonal() ** 2
        size = len(noise) - 1
        floors = 1e-10 * (residuals**2).sum(axis=0)
        return np.log(np.maximum(pivots, floors)).sum() + coefficients.size * np.log(size) / size

    candidates = [(vector_sieve(innovations, noise), True, marks)]
    if any(len(fit.ar) or fit.theta for _, fit in walks):
        candidates.append((vector_sieve(steps(noise), noise), False, marks))
    if any(fit.seasons or fit.shaped("shift", "shock") for _, fit in walks):
        candidates.append((vector_sieve(steps(noise + marks), noise + marks), False, marks[0]))
    return min(candidates, key=bic)


def null_processes(levels, weights, seed, count):
    """Each is a list of replicates. `levels` may be a frame with dates."""
    columns = (column for _, column in pd.DataFrame(levels).items())
    walks = [best_walk(column, priors=WALK_MODELLER.priors) for column in columns]
    each = zip(*(parts(*walk) for walk in walks), strict=True)
    innovations, noise, marks, course = map(np.column_stack, each)
    (coefficients, residuals), filtered, marks = kept_parts(walks, innovations, noise, marks)
    size, variables = innovations.shape
    residuals = residuals[:size]
    paths = []
    for b in range(count):
        drawn = residuals * Stream(seed, b).multipliers(weights, size)[:, None]
        recent = np.zeros(len(coefficients))
        for t in range(size):
            drawn[t] += recent @ coefficients
            recent = np.r_[drawn[t], recent][:-variables]
        for v, (_, fit) in enumerate(walks if filtered else []):
            drawn[:, v] = lfilter([1, fit.theta], np.r_[1, -fit.ar], drawn[:, v])
        paths.append(marks + np.vstack([np.zeros(variables), drawn]).cumsum(axis=0))
    broken = any(fit.shaped("shift", "kink") for _, fit in walks)
    return [paths, [path + course for path in paths]] if broken else [paths]


def null_distribution(levels, measure, weights, seed, count):
    """That of the process with the larger p-value, and the process's number."""
    observed = measure(np.asarray(levels))
    processes = null_processes(levels, weights, seed, count)
    draws = np.array([[measure(path) for path in paths] for paths in processes])
    chosen = (draws <= observed).sum(axis=1).argmax()
    return draws[chosen], chosen


def half_life(spread, kind):
    _, fit = best_walk(spread, kinds=(kind,), searched=())
    return np.log(0.5) / np.log(np.abs(np.roots(np.r_[1, -fit.ar])).max())
