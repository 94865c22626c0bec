"""The model's score, sizes and noise, by dense matrices. The search is the kernel's alone."""

from types import SimpleNamespace

import numpy as np
from scipy.linalg import solve_discrete_lyapunov, solve_triangular, toeplitz
from scipy.signal import lfilter

from bootar._model.fitted import Kind
from bootar._model.priors import PRIORS


def start_covariance(ar):
    """Of len(ar) consecutive values of a stationary autoregression with unit innovations."""
    companion = np.eye(len(ar), k=-1)
    companion[0] = ar
    return solve_discrete_lyapunov(companion, np.diag(np.arange(len(ar)) == 0).astype(float))


def without_memory(x, slots, season):
    errors, forecasts = np.empty_like(x), np.zeros((season.lag, *x.shape[1:]))
    for row, phase in enumerate(slots % season.lag):
        errors[row] = x[row] - forecasts[phase]
        forecasts[phase] = season.ar * x[row] - season.ma * errors[row]
    return errors


def whitener(model, fit):
    """The filter as a matrix, with a row before the first date; the presample's column; and the
    log determinant of the autoregression's start."""
    n, order = len(model.values), len(fit.ar)
    matrix = np.linalg.matrix_power(np.eye(n) - np.eye(n, k=-1), fit.differences)
    for season in fit.seasons:
        matrix = without_memory(matrix, model.slots, season)
    padded = np.eye(n + 1)
    padded[1:, 1:] = matrix
    padded = lfilter([1], [1, fit.theta], padded, axis=0)
    autoregression, determinant = lfilter(np.r_[1, -fit.ar], [1], np.eye(n + 1), axis=0), 0
    if order:
        root = np.linalg.cholesky(start_covariance(fit.ar))
        autoregression[:order, :order] = solve_triangular(root, np.eye(order), lower=True)
        determinant = 2 * np.log(np.diag(root)).sum()
    weights = np.ones(n) if model.weights is None else model.weights
    whole = np.r_[weights[0], weights][:, None] * (autoregression @ padded)
    return whole[:, 1:], whole[:, 0], determinant


def column(term, values):
    if term.shape == "growth":
        return np.r_[0, values[:-1].cumsum()]
    return term._replace(size=1.0).at(np.arange(len(values)))


def wave_columns(season, slots):
    angles = 2 * np.pi * np.outer(slots, season.harmonics) / season.period
    sines = np.sin(angles[:, 2 * season.harmonics != season.period])
    return np.column_stack([np.cos(angles), sines])


def size_price(wald, prior_ratio):
    ratio = max(1 + prior_ratio, wald)
    return wald / ratio + np.log(ratio)


def term_price(term, kind, n, wald, information):
    if term.shape == "constant":
        return np.log(information)
    spread = {
        "growth": 0,
        "slope": PRIORS.first_slope_spread if kind == Kind.TWO_ROOTS else PRIORS.slope_spread,
        "kink": PRIORS.slope_spread,
    }.get(term.shape, PRIORS.term_spread)
    choice = (term.shape not in ("slope", "growth")) * (2 * np.log(n) + PRIORS.date_price)
    choice -= (term.shape == "kink") * np.log(n / PRIORS.kink_discount)
    choice -= (term.shape == "kink" and kind == Kind.DRIFT) * PRIORS.drift_change_discount
    choice += (term.decay > 0) * PRIORS.decay_price
    return choice + size_price(wald, spread**2 * information)


def noise_price(fit, n):
    lags = np.arange(1, len(fit.ar) + 1)
    slowest, wait = PRIORS.slowest_return, max(lags @ fit.ar, 1e-3) / (1 - fit.ar.sum())
    if not fit.differences:
        slowest *= 1 + len(fit.shaped("shift", "kink"))
        wait += sum(s.lag * (1 / (1 - s.ar) - 1 / (1 - s.ma)) for s in fit.seasons if s.ar < 1)
    slowness = max(min(slowest, n / 2) - n / wait, 0) ** 2 / (2 * n / wait)
    choices = len(lags) * PRIORS.lag_price * np.log(n)
    return choices + (fit.theta != 0) * PRIORS.moving_average_price + slowness


def regress(model, fit, terms=None):
    """Generalised least squares on a fit's waves and terms, or on other terms, under its noise.

    The score has the exact determinant, and leaves out the prices of the waves.
    """
    terms = fit.terms if terms is None else terms
    unit = np.abs(np.diff(model.values)).mean()
    values, n = (model.values - model.values[0]) / unit, len(model.values)
    matrix, presample, determinant = whitener(model, fit)
    waves = [wave_columns(season, model.slots) for season in fit.seasons]
    columns = np.column_stack([*(column(term, values) for term in terms), *waves])
    design = np.column_stack([presample, matrix @ columns])
    basis, triangle = np.linalg.qr(design)
    coordinates = basis.T @ (matrix @ values)
    innovations = matrix @ values - basis @ coordinates
    freedom = n + 1 - design.shape[1]
    variance = innovations @ innovations / freedom
    score = (n - 1) * np.log(variance) + freedom + determinant + np.log(triangle[0, 0] ** 2)
    score += noise_price(fit, n) + PRIORS.class_prices[fit.kind]
    for j, term in enumerate(terms, 1):
        wald = coordinates[j] ** 2 / variance
        score += term_price(term, fit.kind, n, wald, triangle[j, j] ** 2)
    sizes = solve_triangular(triangle, coordinates)[1:]
    return SimpleNamespace(
        score=score,
        deviation=unit * np.sqrt(variance),
        innovations=unit * innovations[1:],
        noise=unit * (values - columns @ sizes),
    )


def burg(x, order):
    forward, backward, ar = x[1:], x[:-1], np.zeros(0)
    for _ in range(order):
        partial = 2 * forward @ backward / (forward @ forward + backward @ backward)
        ar = np.r_[ar - partial * ar[::-1], partial]
        forward, backward = (forward - partial * backward)[1:], (backward - partial * forward)[:-1]
    return ar


def autoregression(model, fit):
    """Burg's, of the fit's order, on what its terms and moving average leave."""
    noise = model.noise(fit)
    for _ in range(fit.differences):
        noise = np.diff(noise, prepend=0)
    filtered = lfilter([1], [1, fit.theta], noise)
    if fit.differences:
        transient = (-fit.theta) ** np.arange(len(noise))
        filtered -= transient * (transient @ filtered) / (transient @ transient)
    return burg(filtered, len(fit.ar))


def local_weights(innovations):
    """Smooth or stepped, whichever scores better, from innovations found without weights."""
    n = len(innovations)
    sizes = np.abs(np.r_[innovations[1], innovations[1:]])
    sizes = np.minimum(sizes / sizes[1:].mean(), 5)
    decay = 1 - 1 / max(PRIORS.volatility_window * n, 4)
    kernel = toeplitz(np.r_[0, decay ** np.arange(n - 1)])
    smooth = kernel @ sizes / kernel.sum(axis=1) + PRIORS.volatility_floor
    margin = 2 * max(int(PRIORS.break_margin * n), 5)
    splits = (np.split(sizes, [date]) for date in range(margin, n - margin + 1))
    parts = min(splits, key=lambda parts: sum(len(part) * part.var() for part in parts))
    levels = [np.sqrt(np.mean(part**2) + PRIORS.volatility_floor**2) for part in parts]
    stepped = np.repeat(levels, [len(part) for part in parts])
    scored = []
    for deviations, price in (
        (smooth, PRIORS.volatility_price),
        (stepped, 2 * np.log(n) + PRIORS.date_price),
    ):
        weights = np.exp(np.log(deviations).mean()) / deviations
        scored.append((n * np.log(np.sum((sizes * weights) ** 2)) + price, weights))
    return min(scored, key=lambda pair: pair[0])[1]
