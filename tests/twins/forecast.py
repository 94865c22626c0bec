"""A forecast with a constant and a searched order, or with any trend and a fixed one."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
from scipy.signal import lfilter

from bootar._procedures.features import take_apart
from tests.twins.autoregression import Twin, design_of
from tests.twins.draws import Stream, innovations
from tests.twins.unit_root import deterministic, least_squares

FILTERS = [(0.05, 0.95), (0.1, 0.9), (0.2, 0.8), (0.1, 0.85), (0.2, 0.7)]


def radius(phi):
    return np.abs(np.roots(np.r_[1, -phi])).max(initial=0)


def first_order(x, terms, kept=slice(None)):
    design = design_of(x, 1, terms)[kept]
    return design, least_squares(design, np.diff(x)[kept])


def without_outliers(x, terms):
    """The series, the shocks that were taken out, and the size of its late jumps."""
    n, parts = len(x), take_apart(x, 1, lambda: None)[1]
    late = parts.jumps * (np.arange(n) >= n - 3)
    x, early = x - parts.spikes - late.cumsum(), parts.jumps - late
    shocks = parts.spikes * (np.r_[0, parts.spikes[:-1]] == 0) + late
    shifted = x + early.sum() - early.cumsum()
    new, old = (first_order(y, terms, parts.jumps[1:] == 0)[1].residuals for y in (shifted, x))
    if new @ new <= (1 + 4 / n) * old @ old:
        x, shocks = shifted, shocks + early
    return x, shocks, late.sum()


def growth(x, clear=3.5):
    size = len(x) // 4
    quarters = x[-4 * size :]
    moves = np.diff(quarters.reshape(4, size).sum(axis=1))
    design, fit = first_order(quarters, 1)
    e = fit.residuals
    error, r = np.linalg.norm(np.linalg.pinv(design)[0] * e), e[1:] @ e[:-1] / (e @ e)
    ratio = fit.coefficients[0] / error * np.sqrt((1 - r) / (1 + r)) * min(1 - r, 1)
    if (least := min(moves[1:] / moves[:-1])) > 1 and ratio > clear:
        return 2 * least ** (1 / size) - 1
    return growth(x[len(x) // 2 :], 5) if clear < 5 and len(x) >= 40 else 1


def choose_order(x, most):
    e, rows = first_order(x, 1)[1].residuals, len(x) - most
    kurtosis, orders = max(np.mean(e**4) / np.mean(e**2) ** 2 / 3, 1), np.arange(most + 1)
    fits = [least_squares(design_of(x[most - p :], p, 1), x[most:]) for p in orders]
    logs = np.log([fit.residuals @ fit.residuals for fit in fits])
    scores = logs + 2 * kurtosis * (orders + 2) / (rows - orders - 3)
    return int(scores[: (logs + 2 * orders / rows).argmin() + 1].argmin())


def with_shocks(residuals, shocks):
    for t in shocks.nonzero()[0]:
        limit = 6 * max(np.mean(e**2) for e in (residuals, residuals[max(t - 16, 0) : t])) ** 0.5
        shocks[t] = np.clip(shocks[t], -limit, limit)
    return residuals + shocks, shocks.mean()


def volatility(e, levels, wanted):
    """The pool, the next variance, and the floor and memory of its recursion; or None."""
    squares, models = e**2 / np.mean(e**2), []
    first = squares[:20].mean() + 0.02
    for a, b in FILTERS:
        path = lfilter([1], [1, -b], 1.001 - a - b + a * squares, zi=[b * first])[0]
        models.append((np.r_[first, path], 1.001 - a - b, a + b))
    if (levels > 0).all():
        models.append((levels**2 / np.mean(levels[:-1] ** 2), 0, 1))

    def score(variances):
        return 2 * len(e) * np.log(np.sqrt(squares / variances).sum()) + np.log(variances).sum()

    variances, floor, memory = min(models, key=lambda model: score(model[0][:-1]))
    gain = score(np.ones(len(e))) - score(variances[:-1])
    if wanted == "constant" or (wanted == "auto" and gain <= (0 if variances[-1] > 1.5 else 2)):
        return None
    limit = 6 * np.sqrt(np.mean(e**2))
    return np.clip(e / np.sqrt(variances[:-1]), -limit, limit), variances[-1], floor, memory


def wandering(e, persistence):
    """Its probability, gain and shift."""
    m, gain = len(e), 0.15 * min(1 - persistence, 1)
    if gain <= 0:
        return 0, 0, 0
    levels, start = np.r_[0, lfilter([gain], [1, gain - 1], e)], (1 - gain) ** np.arange(m + 1)
    fit = least_squares(start[:-1, None], e - levels[:-1])
    odds = (fit.residuals @ fit.residuals / (m * e.var())) ** ((m - 1) / 2)
    odds *= np.sqrt(np.mean(start[:-1] ** 2))
    return 1 / (1 + odds), gain, levels[-1] + start[-1] * fit.coefficients[0]


def tame(model, coefficients, x, ceiling):
    p = model.order
    phi, last = coefficients[:p], x[::-1][:p]
    if radius(phi) < ceiling:
        return coefficients
    assert radius(phi) < 1.1 * ceiling, "the twin has near misses only"
    steps = np.floor(256 * np.log(radius(phi) / ceiling) / np.log(1.1)) + 1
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
    x, shocks, late = without_outliers(x, model.terms)
    p = model.order = choose_order(x, max_order) if order is None else order
    fit, ceiling = model.fit(x), growth(x)
    pool, mean_shock = with_shocks(fit.residuals, shocks[p:])
    levels = np.r_[x[0], x][p:]
    early = min(np.argmax(np.abs(levels) >= 0.05 * abs(x[-1])), len(pool) - 20 - p)
    early *= volatility_option != "constant" and early > len(pool) / 10
    pool = pool[early:]
    followed = volatility(pool, levels[early:], volatility_option)
    pool, variance, floor, memory = followed or (pool, 1.0, 0, 1)
    memory *= ceiling if variance > 1 else 1
    deviations = np.sqrt(lfilter([1], [1, -memory], np.r_[variance, np.full(steps - 1, floor)]))
    share, gain, shift = wandering(fit.residuals, fit.coefficients[:p].sum())
    share *= order is None
    scheme = "parametric" if model.scheme == "parametric" else "residual"
    model = replace(model, scheme="wild") if followed and scheme == "residual" else model

    def run(estimate, e, wanders, fading=None):
        estimate = np.r_[tame(model, remove_bias(p, estimate, bias), x, ceiling), 0, 0]
        e = e + wanders * (shift + gain * (e.cumsum() - e)) + mean_shock * deviations[0]
        e += estimate[p] + estimate[p + 1] * np.arange(n + 1, n + steps + 1)
        path = replace(model, trend="n").run(x[n - p :], estimate[:p], e, n)[-steps:]
        fading = np.clip(estimate[:p].sum(), 0, 1) if fading is None else fading
        return path + late * fading ** np.arange(1, steps + 1)

    bias = model.replicates(x, seed, 500)[0].mean(axis=0) - fit.coefficients
    corrected, paths = remove_bias(p, fit.coefficients, bias), []
    for b, estimate in enumerate(
        model.replicates(x, seed, count, coefficients=corrected, stage=1)[0]
    ):
        e = innovations(Stream(seed, b, 2), pool, steps, scheme, None, p + model.terms)
        wanders = (b + 1) * (5**0.5 - 1) / 2 % 1 < share
        paths.append(run(estimate, e * deviations, wanders, b % 8 if b % 8 < 2 else None))
    found = SimpleNamespace(order=p, late=late, growth=ceiling, followed=followed, wanders=share)
    return run(fit.coefficients, np.zeros(steps), share), np.array(paths).T, found
