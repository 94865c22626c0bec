import numpy as np
from scipy.signal import lfilter

from tests.twins.draws import Stream
from tests.twins.unit_root import TERMS, choose_lags, dickey_fuller, least_squares


def deviations(x, terms):
    return least_squares(np.vander(np.arange(len(x)), terms), x).residuals


def kpss(x, terms, lags=None):
    e, n = deviations(x, terms), len(x)
    products = np.correlate(e, e, "full")[n - 1 :]
    if lags is None:
        pilot = np.arange(1, int(n ** (2 / 9)) + 1)
        ratio = 2 * pilot @ products[pilot] / (products[0] + 2 * products[pilot].sum())
        lags = min(int(1.1447 * (ratio**2 * n) ** (1 / 3)), n - 1)
    near = np.arange(1, lags + 1)
    variance = products[0] + 2 * (1 - near / (lags + 1)) @ products[near]
    return (e.cumsum() ** 2).sum() / (n * variance)


def paths(x, trend, seed, count, weights="rademacher"):
    terms, n = TERMS[trend], len(x)
    e = deviations(x, terms)
    most = min(int(np.ceil(12 * (n / 100) ** 0.25)), n // 4, (n - terms - 5) // 2)
    gamma, *lagged = dickey_fuller(e, 0, choose_lags(e, 0, most, "aic")).coefficients
    steps = np.r_[1, -np.array(lagged)]
    residuals = lfilter(steps, [1], np.diff(e)) - gamma * e[:-1]
    persistence = min(1 + gamma + (terms + (terms + 2) * (1 + gamma)) / n, 1 - 2 / np.sqrt(n))
    polynomial = np.convolve(steps, [1, -1])
    polynomial[1] += 1 - persistence
    while np.abs(np.roots(polynomial)).max() >= 1:
        polynomial = polynomial * 0.99 ** np.arange(len(polynomial))
    residuals = np.r_[residuals[0] / np.sqrt(1 - max(persistence, 0) ** 2), residuals]
    for replicate in range(count):
        shocks = residuals * Stream(seed, replicate).multipliers(weights, n)
        yield x - e + lfilter([1], polynomial, shocks)
