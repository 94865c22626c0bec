"""The default forecast, from the fitted model's plain numbers: one path at a time, by filters."""

from types import SimpleNamespace

import numpy as np
from scipy.signal import lfilter

from bootar._input.batch import Batch
from bootar._input.series import read_series
from bootar._model.fitted import Kind
from bootar._model.fitting import Modeller
from bootar._model.seasons import Offer, check_periods
from bootar._procedures.forecast.auto import HEDGES
from tests.twins.draws import Stream
from tests.twins.volatility import deviations_ahead, volatility, with_shocks


def model_of(x, period=None, **options):
    batch = Batch(read_series(x), True)
    return Modeller(**options).fit(batch, Offer(batch, check_periods(period)), 0, lambda: None)[1]


def shares_of(model):
    scores = {
        kind: fit.score + HEDGES.two_roots_price * (kind == Kind.TWO_ROOTS)
        for kind, fit in model.fits.items()
    }
    odds = {
        kind: np.exp((min(scores.values()) - score) / (2 * HEDGES.temperature))
        for kind, score in scores.items()
    }
    odds = {kind: each for kind, each in odds.items() if each > HEDGES.least_share}
    return {kind: each / sum(odds.values()) for kind, each in odds.items()}


def weights_of(model):
    return np.ones(len(model.values)) if model.weights is None else model.weights


def pool_of(model, wanted, steps):
    """The innovations to draw, and the factor on them at each step."""
    fit, n = model.best(), len(model.values)
    first = min(fit.differences + sum(s.lag for s in fit.seasons if s.ar == 1), n // 2)
    pool, shocks = (fit.innovations / weights_of(model))[first:], np.zeros(n)
    for term in fit.shaped("shift", "shock"):
        shocks[term.place] += term.size
    totals = with_shocks(pool, shocks[first:])
    levels = np.r_[model.values[0], model.values][first:] * (not model.log)
    followed = volatility(pool, totals, levels, wanted)
    waves = sum(
        1 if abs(1 - 2 * harmonic / s.period) * (model.slots[-1] + 1) < 1 else 2
        for s in fit.seasons
        for harmonic in s.harmonics
        if s.ar != 1
    )
    scale = fit.deviation * np.sqrt((1 + waves / n) / np.mean(fit.innovations[first:] ** 2))
    pool = followed[0] if followed else pool
    pool, factors = scale * (pool - pool.mean()), np.ones(steps)
    if followed:
        kept = 1 - 1 / max(HEDGES.volatility_window * len(pool), 12)
        lasting = np.average(totals[::-1] ** 2, weights=kept ** np.arange(len(pool)))
        floor = (1 - HEDGES.volatility_memory) * lasting * scale**2 / pool.var()
        factors = deviations_ahead(followed[1], floor, HEDGES.volatility_memory, steps)
    return SimpleNamespace(values=pool, factors=factors, followed=bool(followed))


def partials_of(ar):
    partials = []
    while len(ar):
        partials.insert(0, ar[-1])
        ar = (ar[:-1] + ar[-1] * ar[-2::-1]) / (1 - ar[-1] ** 2)
    return np.array(partials)


def moved(fit, n, errors):
    """The AR coefficients and theta, each so many standard errors from its estimate."""
    partials, ar = partials_of(fit.ar), np.empty(0)
    limits = (1 + abs(partials)) / 2
    for partial in np.clip(partials + errors[1:] * np.sqrt((1 - partials**2) / n), -limits, limits):
        ar = np.r_[ar - partial * ar[::-1], partial]
    theta = fit.theta + errors[0] * (fit.theta != 0) * np.sqrt((1 - fit.theta**2) / n)
    return ar, np.clip(theta, -1, 1)


def remember(season, slots, x, undo):
    """Apply or undo (1 - ma L^lag) / (1 - ar L^lag), along the rows of each phase."""
    ma, ar, out = [1, -season.ma], [1, -season.ar], np.empty(len(x))
    for phase in range(season.lag):
        rows = slots % season.lag == phase
        if rows.any():
            out[rows] = lfilter(*((ar, ma) if undo else (ma, ar)), x[rows])
    return out


def noise_ahead(model, fit, surprise, innovations, ar, theta, slope_kept):
    """The whole past is filtered, continued, and filtered back."""
    n, p, steps = len(model.values), len(fit.ar), len(innovations)
    noise, seasons = model.noise(fit), [season for season in fit.seasons if season.ar]
    noise[-1] += surprise
    x = np.diff(np.r_[np.zeros(fit.differences), noise], fit.differences)
    for season in seasons:
        x = remember(season, model.slots, x, undo=True)
    lags = lfilter([1], [1, fit.theta], x)
    if fit.theta:  # what came before the first row shows in the model's own innovations
        presample, polynomial = (-fit.theta) ** np.arange(1, n + 1), np.r_[1, -fit.ar]
        gap = (fit.innovations / weights_of(model) - lfilter(polynomial, 1, lags))[p:-1]
        response = lfilter(polynomial, 1, presample)[p:-1]
        lags += presample * (gap @ response) / (response @ response)
    for innovation in innovations:
        lags = np.r_[lags, innovation + ar @ lags[: -p - 1 : -1]]
    x = np.r_[x, lags[n:] + theta * lags[n - 1 : -1]]
    slots = np.r_[model.slots, model.slots[-1] + np.arange(1, steps + 1)]
    for season in seasons[::-1]:
        x = remember(season, slots, x, undo=False)
    x = x[n:]
    if fit.differences == 2:
        x = lfilter([1], [1, -slope_kept], x, zi=[slope_kept * (noise[-1] - noise[-2])])[0]
    return noise[-1] + x.cumsum() if fit.differences else x


def fading_of(model, fit):
    if not (slopes := fit.shaped("slope", "kink")):
        return 0
    drift = model.fits[Kind.DRIFT]
    wald = (drift.slope / drift.shaped("slope", "kink")[-1].error) ** 2
    fading = HEDGES.slope_fading / (len(model.values) - slopes[-1].place)
    fading += HEDGES.growth_fading * max(fit.slope, 0) * model.log
    return min(fading / (1 + wald / HEDGES.clear_slope), 0.5)


def path_of(model, fit, innovations, errors, slope_kept, doubt=None):
    """`doubt` is the share of the late jumps that stays, if they do not go as in the model."""
    n, steps = len(model.values), len(innovations)
    rows, last = np.arange(n, n + steps), np.array([n - 1])
    path = fit.slope * (slope_kept ** np.arange(1.0, steps + 1)).cumsum()
    path += sum(season.at(model.slots[-1] + 1 + rows - n) for season in fit.seasons)
    surprise = 0
    for term in fit.terms:
        if term.shape in ("slope", "kink"):
            path += term.at(last)
        elif term.shape != "constant" and term.place >= n - 3 and doubt is not None:
            path += doubt * term.at(last)
        elif term.place == n - 1:
            surprise += term.size
        else:
            path += term.at(rows)
    return path + noise_ahead(model, fit, surprise, innovations, *moved(fit, n, errors), slope_kept)


def line_error(model, fit, errors, slope_kept, steps):
    """What an error in its mean or its line adds to the innovations, in their deviations."""
    roots = fit.differences + sum(season.ar == 1 for season in fit.seasons)
    terms = 1 + len(fit.shaped("slope")) - roots
    breaks = fit.shaped("kink") + ([] if roots else fit.shaped("shift"))
    places = [
        term.place for term in breaks if term.shape == "kink" or term.place < len(model.values) - 3
    ]
    rows, ahead = len(model.values) - max(places, default=0), np.arange(steps)
    level, tilt = (
        errors[0] * (terms > 0) / rows**0.5,
        errors[1] * (terms > 1) * (12 / rows**3) ** 0.5,
    )
    return (level + tilt * (rows / 2 + ahead)) * slope_kept**ahead


def accidents_of(model, fit, uniforms, rescaled, slope_kept):
    past = [term for term in fit.terms if term.shape in ("shift", "kink", "shock")]
    weights, level, slope, shock, decay, out = weights_of(model), 0, 0, 0, 0, []
    for place in uniforms * len(model.values):
        shock, slope = shock * decay, slope * slope_kept
        level += slope
        if place < len(past):
            term, sign = past[int(place)], 1 if place % 1 < 0.5 else -1
            size = term.size * (min(weights[term.place] / weights[-1], 1) if rescaled else 1)
            level += sign * size * (term.shape == "shift")
            slope += sign * size * (term.shape == "kink")
            if term.shape == "shock":
                shock, decay = shock + size, term.decay
        out.append(level + shock)
    return np.array(out)


def draws_of(pool, seed, replicate, steps, scheme, weights):
    stream = Stream(seed, replicate, 1)
    if scheme == "parametric":
        return pool.std() * stream.multipliers("normal", steps)
    draws = pool[stream.indices(len(pool), steps)]
    return draws * (
        Stream(seed, replicate, 2).multipliers(weights, steps) if scheme == "wild" else 1
    )


def futures(
    x, steps, seed, count, log=None, period=None, scheme="residual", weights="rademacher",
    volatility="auto",
):  # fmt: skip
    """The mean, the paths, and the model."""
    model = model_of(x, period, kinds=tuple(Kind)[:-1], log=log)
    shares, pool, mean, paths = shares_of(model), pool_of(model, volatility, steps), 0, []
    for kind, share in shares.items():
        fit = model.fits[kind]
        no_errors, slope_kept = np.zeros(1 + len(fit.ar)), 1 - fading_of(model, fit)
        mean += share * path_of(model, fit, np.zeros(steps), no_errors, slope_kept)
    for b in range(count):
        place = np.searchsorted(np.cumsum([*shares.values()]), (b + 1) * (5**0.5 - 1) / 2 % 1)
        fit, stream = model.fits[[*shares][place]], Stream(seed, b, 0)
        slope_kept = 1 - 2 * stream.uniforms(1)[0] * fading_of(model, fit)
        errors = stream.multipliers("normal", 4 + len(fit.ar))
        e = draws_of(pool.values, seed, b, steps, scheme, weights) * pool.factors
        e += pool.values.std() * line_error(model, fit, errors[1:3], slope_kept, steps)
        e *= (
            max(1 + errors[0] / np.sqrt(2 * fit.freedom), 0)
            * fit.deviation
            / model.best().deviation
        )
        path = path_of(model, fit, e, errors[3:], slope_kept, b % 8 if b % 8 < 2 else None)
        uniforms = Stream(seed, b, 3).uniforms(steps)
        paths.append(path + accidents_of(model, fit, uniforms, pool.followed, slope_kept))
    paths = np.array(paths).T
    if model.log:
        trusted = np.maximum(3 * np.exp(mean), np.exp(model.values[-max(steps, 24) :].max()))[
            :, None
        ]
        paths = np.where(
            np.exp(paths) < trusted, np.exp(paths), trusted * (1 + paths - np.log(trusted))
        )
        mean, paths = (np.maximum(v - model.log_shift, 0) for v in (np.exp(mean), paths))
    return mean, paths, model
