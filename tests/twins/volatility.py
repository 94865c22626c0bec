"""The forecast of the innovations' variance, which both of the forecasts' models use."""

import numpy as np
from scipy.signal import lfilter

FILTERS = [(0.05, 0.95), (0.1, 0.9), (0.2, 0.8), (0.1, 0.85), (0.2, 0.7)]


def with_shocks(residuals, shocks):
    totals = residuals.copy()
    for t in shocks.nonzero()[0]:
        squares = [np.mean(e**2) for e in (residuals, totals[max(t - 8, 0) : t]) if len(e)]
        limit = 6 * max(squares) ** 0.5
        totals[t] += np.clip(shocks[t], -limit, limit)
    return totals


def volatility(residuals, totals, levels, wanted):
    """The pool, the next variance, and the floor and memory of its recursion; or None."""
    squares, models, size = totals**2 / np.mean(totals**2), [], len(totals)
    first = squares[:20].mean() + 0.02
    for a, b in FILTERS:
        path = lfilter([1], [1, -b], 1.001 - a - b + a * squares, zi=[b * first])[0]
        models.append((np.r_[first, path], 1.001 - a - b, a + b))
    if (levels > 0).all():
        models.append((levels**2 / np.mean(levels[:-1] ** 2), 0, 1))

    def score(variances):
        return 2 * size * np.log(np.sqrt(squares / variances).sum()) + np.log(variances).sum()

    variances, floor, memory = min(models, key=lambda model: score(model[0][:-1]))
    gain = score(np.ones(size)) - score(variances[:-1])
    if wanted == "constant" or (wanted == "auto" and gain <= (0 if variances[-1] > 1.5 else 2)):
        return None
    limit = 6 * np.sqrt(np.mean(totals**2))
    return np.clip(residuals / np.sqrt(variances[:-1]), -limit, limit), variances[-1], floor, memory


def deviations_ahead(variance, floor, memory, steps):
    return np.sqrt(lfilter([1], [1, -memory], np.r_[variance, np.full(steps - 1, floor)]))
