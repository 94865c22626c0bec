from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import brentq
from scipy.signal import lfilter

from tests.twins.draws import Stream, innovations
from tests.twins.unit_root import TERMS, deterministic, least_squares


def design_of(x, order, terms):
    """Lags, then the constant and the trend, for the dates that have every lag."""
    dates = np.arange(order, len(x))
    lagged = [x[dates - j] for j in range(1, order + 1)]
    return np.column_stack([*lagged, deterministic(dates + 1, terms)])


def standard_errors(gram, design, residuals, variance, robust):
    inverse = np.linalg.inv(gram)
    if robust:
        return np.linalg.norm(design @ inverse * residuals[:, None], axis=0)
    return np.sqrt(variance * np.diag(inverse))


def ols(design, target, robust):
    fit = least_squares(design, target)
    variance = np.mean(fit.residuals**2)
    fit.errors = standard_errors(design.T @ design, design, fit.residuals, variance, robust)
    return fit


def yule_walker(x, order, terms, robust):
    n, lags = len(x), np.arange(1, order + 1)
    line = deterministic(np.arange(1, n + 1), terms)
    detrending = least_squares(line, x)
    net = detrending.residuals
    sums = np.array([net[j:] @ net[: n - j] for j in range(order + 1)])
    phi = np.linalg.solve(toeplitz(sums[:order]), sums[1:]) if order else np.empty(0)
    height, slope = np.r_[detrending.coefficients, 0, 0][:2]
    # The Jacobian from the detrended model's (phi, 0, 0) to the intercept form.
    jacobian = np.eye(order + 2)
    jacobian[order, :order], jacobian[order + 1, :order] = slope * lags - height, -slope
    jacobian = jacobian[: order + terms, : order + terms]
    coefficients = jacobian[:, :order] @ phi + np.r_[np.zeros(order), detrending.coefficients]
    gram = np.zeros((order + terms,) * 2)
    gram[:order, :order] = toeplitz(sums[:order]) if order else 0
    gram[order:, order:] = line.T @ line
    inverse = np.linalg.inv(jacobian)
    design = design_of(x, order, terms)
    residuals = x[order:] - design @ coefficients
    variance = (sums[0] - phi @ sums[1:]) / n
    errors = standard_errors(inverse.T @ gram @ inverse, design, residuals, variance, robust)
    return SimpleNamespace(
        coefficients=coefficients, residuals=residuals, errors=errors, variance=variance
    )


def moving_average(x, terms, robust):
    line = deterministic(np.arange(1, len(x) + 1), terms)
    detrending = least_squares(line, x)

    def residuals_and_slopes(theta):
        residuals = lfilter([1], [1, theta], detrending.residuals)
        return residuals, lfilter([0, 1], [1, theta], residuals)

    theta = brentq(lambda theta: np.dot(*residuals_and_slopes(theta)), -0.95, 0.95, xtol=1e-14)
    residuals, slopes = residuals_and_slopes(theta)
    errors = [
        standard_errors(part.T @ part, part, residuals, np.mean(residuals**2), robust)
        for part in (slopes[:, None], line / (1 + theta))
    ]
    coefficients = np.r_[theta, detrending.coefficients]
    return SimpleNamespace(coefficients=coefficients, residuals=residuals, errors=np.hstack(errors))


@dataclass
class Twin:
    order: int = 1
    trend: str = "c"
    model: str = "ar"
    estimator: str = "ols"
    scheme: str = "wild"
    weights: str = "rademacher"
    block_length: int | None = None
    start: str = "observed"
    sample_size: int | None = None

    @property
    def terms(self):
        return TERMS[self.trend]

    def fit(self, x, regressors_from=None):
        robust = "wild" in self.scheme
        if self.model == "ma1":
            return moving_average(x, self.terms, robust)
        if self.estimator == "yule-walker":
            return yule_walker(x, self.order, self.terms, robust)
        source = x if regressors_from is None else regressors_from
        return ols(design_of(source, self.order, self.terms), x[self.order :], robust)

    def shocks(self, stream, residuals, n, count):
        if self.scheme == "block":
            size, block = len(residuals), self.block_length
            starts = stream.whole_word_indices(size, count // block + 1)
            places = (starts[:, None] + np.arange(block)).ravel()[:count] % size
            return residuals[places] - residuals.mean()
        if "wild" not in self.scheme:
            return innovations(stream, residuals, count, self.scheme, None, self.order + self.terms)
        kept = len(residuals) - (n - (self.sample_size or n))
        thinned = residuals[np.arange(kept) * len(residuals) // kept]
        dated = np.resize(thinned[::-1], count)[::-1]
        return innovations(stream, dated, count, "wild", self.weights)

    def paths(self, x, seed, count, coefficients=None, stage=0):
        fit, p, m = self.fit(x), self.order, self.sample_size or len(x)
        coefficients = fit.coefficients if coefficients is None else coefficients
        phi, line = coefficients[:p], coefficients[p:]
        for replicate in range(count):
            stream = Stream(seed, replicate, stage)
            if self.model == "ma1":
                e = self.shocks(stream, fit.residuals, len(x), m + 1)
                yield deterministic(np.arange(1, m + 1), self.terms) @ line + e[1:] + phi * e[:-1]
            elif self.scheme == "fixed-wild":
                e = self.shocks(stream, fit.residuals, len(x), m - p)
                yield np.r_[x[:p], x[p:] - fit.residuals + e]
            elif self.start == "stationary":
                radius = np.abs(np.roots(np.r_[1, -phi])).max()
                burn = max(int(np.ceil(np.log(1e-4) / np.log(radius))), 50)
                # The burn-in starts on the series' fitted line.
                fitted = least_squares(deterministic(np.arange(len(x)), self.terms), x)
                first = deterministic(np.arange(-burn - p, -burn), self.terms) @ fitted.coefficients
                e = self.shocks(stream, fit.residuals, len(x), burn + m)
                yield self.run(first, coefficients, e, -burn)[-m:]
            elif self.start == "residual":
                e = self.shocks(stream, fit.residuals, len(x), m)
                yield self.run(e[:p], coefficients, e[p:], p)
            else:
                first = x[:p] if self.start == "observed" else np.zeros(p)
                yield self.run(
                    first, coefficients, self.shocks(stream, fit.residuals, len(x), m - p), p
                )

    def run(self, first, coefficients, shocks, date):
        path = list(first)
        for t, shock in enumerate(shocks, date + 1):
            row = np.r_[path[::-1][: self.order], [1, t][: self.terms]]
            path.append(row @ coefficients + shock)
        return np.array(path)

    def replicates(self, x, seed, count, **options):
        fixed = x if self.scheme == "fixed-wild" else None
        fits = [self.fit(path, fixed) for path in self.paths(x, seed, count, **options)]
        return np.array([f.coefficients for f in fits]), np.array([f.errors for f in fits])
