"""An AR forecast with a constant and a searched order, or with any trend and a fixed one."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from tests.twins.autoregression import Twin, design_of
from tests.twins.draws import Stream, innovations
from tests.twins.futures import model_of
from tests.twins.unit_root import deterministic, least_squares
from tests.twins.volatility import deviations_ahead, volatility, with_shocks


def radius(phi):
    return np.abs(np.roots(np.r_[1, -phi])).max(initial=0)


def without_outliers(x):
    """The series, the outliers at their first dates, and what is left of each at the last."""
    model = model_of(x)
    n, x, shocks, left = len(x), model.values.copy(), np.zeros(len(x)), {}
    for term in model.best().shaped("shift", "shock"):
        values = term.at(np.arange(n))
        shocks[term.place] += term.size
        if term.shape == "shift" and term.place < n - 3:
            x += term.size - values
        else:
            x, left[term] = x - values, values[-1]
    if model.log:
        return np.exp(x) - model.log_shift, np.exp(x) * np.expm1(shocks), left
    return x, shocks, left


def choose_order(x, most):
    e, rows = least_squares(design_of(x, 1, 1), np.diff(x)).residuals, len(x) - most
    kurtosis, orders = max(np.mean(e**4) / np.mean(e**2) ** 2 / 3, 1), np.arange(most + 1)
    fits = [least_squares(design_of(x[most - p :], p, 1), x[most:]) for p in orders]
    logs = np.log([fit.residuals @ fit.residuals for fit in fits])
    scores = logs + 2 * kurtosis * (orders + 2) / (rows - orders - 3)
    return int(scores[: (logs + 2 * orders / rows).argmin() + 1].argmin())


def tame(model, coefficients, x):
    p = model.order
    phi, last = coefficients[:p], x[::-1][:p]
    if radius(phi) < 1:
        return coefficients
    assert radius(phi) < 1.1, "the twin has near misses only"
    steps = np.floor(256 * np.log(radius(phi)) / np.log(1.1)) + 1
    pulled = phi / 1.1 ** (steps / 256 * np.arange(1, p + 1))
    # The series less its line is what is pulled in, so the line keeps its slope.
    line = least_squares(deterministic(np.arange(len(x)), model.terms), x).coefficients
    slope = (phi - pulled).sum() * np.r_[line, 0, 0][1]
    constant, trend = np.r_[coefficients[p:], 0, 0][:2]
    return np.r_[pulled, constant + (phi - pulled) @ last - slope * (len(x) + 1), trend + slope]


def remove_bias(p, coefficients, bias):
    share = 0
    if radius(coefficients[:p]) < 1:
        for step in 0.5 ** np.arange(11):
            share += step * (share < 1 and radius((coefficients - (share + step) * bias)[:p]) < 1)
    return coefficients - share * bias


def futures(x, steps, seed, count, order=None, max_order=None, volatility_option="auto", **options):
    """The mean, the paths, and what was found on the way."""
    model, n = Twin(**options), len(x)
    last = x[-1]
    x, shocks, left = without_outliers(x)
    largest = max(left, key=lambda term: abs(left[term]), default=None)
    late = largest is not None and largest.place >= n - 3
    p = model.order = choose_order(x, max_order) if order is None else order
    fit = model.fit(x)
    pool = with_shocks(fit.residuals, shocks[p:])
    mean_shock = np.mean(pool - fit.residuals)
    levels = np.r_[x[0], x][p:]
    early = min(np.argmax(np.abs(levels) >= 0.05 * abs(x[-1])), len(pool) - 20 - p)
    early *= volatility_option != "constant" and early > len(pool) / 10
    pool = pool[early:]
    followed = volatility(pool, pool, levels[early:], volatility_option)
    pool, variance, floor, memory = followed or (pool, 1.0, 0, 1)
    deviations = deviations_ahead(variance, floor, memory, steps)
    scheme = "parametric" if model.scheme == "parametric" else "residual"
    model = replace(model, scheme="wild") if followed and scheme == "residual" else model

    def run(estimate, e, fading=None):
        estimate = np.r_[tame(model, remove_bias(p, estimate, bias), x), 0, 0]
        e = e + mean_shock * deviations[0]
        e += estimate[p] + estimate[p + 1] * np.arange(n + 1, n + steps + 1)
        path = replace(model, trend="n").run(x[n - p :], estimate[:p], e, n)[-steps:]
        if largest is None:
            return path
        if fading is None and largest.place == n - 1:
            fading = np.clip(estimate[:p].sum(), 0, 1)
        elif fading is None:
            fading = largest.decay if largest.shape == "shock" else 1
        return path + (last - x[-1]) * fading ** np.arange(1, steps + 1)

    bias = model.replicates(x, seed, 500)[0].mean(axis=0) - fit.coefficients
    corrected, paths = remove_bias(p, fit.coefficients, bias), []
    for b, estimate in enumerate(
        model.replicates(x, seed, count, coefficients=corrected, stage=1)[0]
    ):
        e = innovations(Stream(seed, b, 2), pool, steps, scheme, None, p + model.terms)
        paths.append(run(estimate, e * deviations, b % 8 if late and b % 8 < 2 else None))
    found = SimpleNamespace(order=p, late=late, left=last - x[-1])
    return run(fit.coefficients, np.zeros(steps)), np.array(paths).T, found
