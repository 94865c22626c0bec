from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
from scipy.signal import lfilter

from tests.twins.draws import Stream, innovations

TERMS = {"n": 0, "c": 1, "ct": 2}


def deterministic(dates, terms):
    return np.column_stack([np.ones(len(dates)), dates])[:, :terms]


def least_squares(design, target):
    q, r = np.linalg.qr(design)
    coefficients = np.linalg.solve(r, q.T @ target) if design.size else np.empty(0)
    residuals = target - design @ coefficients
    return SimpleNamespace(coefficients=coefficients, residuals=residuals, q=q, r=r)


def dickey_fuller(x, terms, lags, held_back=None):
    dates = np.arange((lags if held_back is None else held_back) + 1, len(x))
    steps = np.r_[np.nan, np.diff(x)]
    lagged = [steps[dates - j] for j in range(1, lags + 1)]
    fit = least_squares(
        np.column_stack([deterministic(dates, terms), x[dates - 1], *lagged]), steps[dates]
    )
    fit.rows, fit.lags, fit.gamma = len(dates), lags, fit.coefficients[terms]
    fit.rss = fit.residuals @ fit.residuals
    fit.sigma = np.sqrt(fit.rss / (fit.rows - len(fit.coefficients)))
    fit.unit_errors = np.linalg.norm(np.linalg.inv(fit.r), axis=1)
    fit.unit_error = fit.unit_errors[terms]
    fit.lag_sum = fit.coefficients[terms + 1 :].sum()
    net_level = least_squares(deterministic(dates, terms), x[dates - 1]).residuals
    fit.tau = fit.gamma**2 * (net_level @ net_level) / (fit.rss / fit.rows)
    return fit


def choose_lags(x, terms, most, criterion):
    fits = [dickey_fuller(x, terms, lags, most) for lags in range(most + 1)]
    if criterion == "t-stat":
        ratios = [abs(f.coefficients[-1] / (f.sigma * f.unit_errors[-1])) for f in fits]
        return max(p for p in range(most + 1) if p == 0 or ratios[p] >= 1.6448536269514722)
    penalty = 2 if "aic" in criterion else np.log(fits[0].rows)
    modified = criterion.startswith("m")
    scores = [np.log(f.rss) + penalty * (f.lags + modified * f.tau) / f.rows for f in fits]
    return int(np.argmin(scores))


def gls_detrend(x, terms):
    root = 1 - (7 if terms == 1 else 13.5) / len(x)
    line = deterministic(np.arange(len(x)), terms)
    quasi_line, quasi_x = (lfilter([1, -root], [1], values, axis=0) for values in (line, x))
    return x - line @ least_squares(quasi_line, quasi_x).coefficients


@dataclass
class Twin:
    trend: str = "c"
    detrend: str = "ols"
    lags: int | None = None
    min_lags: int = 0
    max_lags: int | None = None
    criterion: str = "aic"
    statistic: str = "t"
    scheme: str = "wild"
    weights: str = "rademacher"
    residuals: str | None = None
    sieve_lags: int | None = None
    block_length: int | None = None

    @property
    def terms(self):
        return TERMS[self.trend]

    def fit(self, x):
        most = self.max_lags
        if most is None:
            n = len(x)
            most = min(int(np.ceil(12 * (n / 100) ** 0.25)), n // 4, (n - self.terms - 5) // 2)
        lags = choose_lags(x, self.terms, most, self.criterion) if self.lags is None else self.lags
        lags = max(lags, self.min_lags)
        if self.detrend == "gls":
            return dickey_fuller(gls_detrend(x, self.terms), 0, lags)
        return dickey_fuller(x, self.terms, lags)

    def value(self, x, observed=None, gamma=0):
        fit = self.fit(x)
        if self.statistic == "coefficient":
            return fit.rows * fit.gamma / (1 - fit.lag_sum)
        sigma = observed.sigma if observed and self.statistic == "z" else fit.sigma
        return (fit.gamma - gamma) / (sigma * fit.unit_error)

    def fit_sieve(self, x, gamma=0, shocks=0):
        """Its residuals, its coefficients, and how many deterministic terms it has."""
        dependent = self.scheme not in ("wild", "residual", "parametric")
        fit = dickey_fuller(x, self.terms, self.fit(x).lags)
        order = (0 if dependent else fit.lags) if self.sieve_lags is None else self.sieve_lags
        dates, errors = np.arange(1, len(x)), np.diff(x)
        if self.residuals == "unrestricted" or (dependent and self.residuals is None):
            line = deterministic(dates, self.terms) @ fit.coefficients[: self.terms]
            errors = errors - fit.gamma * x[:-1] - line
        padded = np.r_[np.full(order, errors.mean() if self.trend == "ct" else 0), errors]
        kept = self.terms if gamma else max(self.terms - 1, 0)
        lagged = [padded[order - j : -j] for j in range(1, order + 1)]
        null = least_squares(
            np.column_stack([deterministic(dates, kept), *lagged]), errors - gamma * x[:-1] - shocks
        )
        residuals, sieve = null.residuals, null.coefficients[kept:]
        if self.scheme == "wild":
            residuals = residuals / (1 - (null.q**2).sum(axis=1))
        while gamma == 0 and np.abs(np.roots(np.r_[1, -sieve])).max(initial=0) >= 1:
            sieve = sieve * 0.99 ** np.arange(1, order + 1)
        return residuals, sieve, kept

    def paths(self, x, seed, count, gamma=0, skipped=0):
        residuals, sieve, kept = self.fit_sieve(x, gamma)
        order = len(sieve)
        block = self.block_length or round(1.75 * len(x) ** (1 / 3))
        for replicate in range(count):
            shocks = innovations(
                Stream(seed, replicate), residuals, len(x) - 1, self.scheme, self.weights,
                kept + order, block, skipped,
            )  # fmt: skip
            path, steps = [x[0] if self.trend == "n" else 0.0], np.zeros(order)
            for shock in shocks:
                step = gamma * path[-1] + sieve @ steps + shock
                steps = np.r_[step, steps][:order]
                path.append(path[-1] + step)
            yield np.array(path)

    def null_distribution(self, x, seed, count, gamma=0, skipped=0):
        observed = self.fit(x)
        paths = self.paths(x, seed, count, gamma, skipped)
        twin = replace(self, min_lags=observed.lags) if abs(1 + gamma) > 1 else self
        return np.array([twin.value(path, observed, gamma) for path in paths])
