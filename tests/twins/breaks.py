import numpy as np

from tests.twins.unit_root import Twin, choose_lags, least_squares


def break_columns(dates, date, breaks):
    shift, kink = 1.0 * (dates > date), np.maximum(dates - date, 0.0)
    return {"level": [shift], "trend": [kink], "both": [shift, kink]}[breaks]


def zivot_andrews(x, breaks, max_lags, trim=0.15, criterion="aic"):
    """The least t-ratio, its date and its persistence."""
    n, lags = len(x), choose_lags(x, 2, max_lags, criterion) if criterion else max_lags
    dates, steps = np.arange(lags + 1, n), np.r_[np.nan, np.diff(x)]
    plain = [x[dates - 1], np.ones(len(dates)), dates, *(steps[dates - j - 1] for j in range(lags))]
    found = []
    for date in np.arange(int(n * trim), n - int(n * trim)) - (breaks == "trend"):
        design = np.column_stack(plain + break_columns(dates, date, breaks))
        if np.linalg.matrix_rank(design) == design.shape[1]:
            fit = least_squares(design, steps[dates])
            variance = fit.residuals @ fit.residuals / np.subtract(*design.shape)
            error = np.sqrt(variance) * np.linalg.norm(np.linalg.inv(fit.r)[0])
            found.append((fit.coefficients[0] / error, date, 1 + fit.coefficients[0]))
    return min(found)


def change_of_drift(x):
    """The broken line that the null keeps: zeros unless the mean step clearly changes."""
    steps, margin = np.diff(x), max((len(x) - 1) // 10, 2)
    means = [
        np.repeat([steps[:t].mean(), steps[t:].mean()], [t, len(steps) - t])
        for t in range(margin, len(steps) - margin + 1)
    ]
    best = min(means, key=lambda mean: ((steps - mean) ** 2).sum())
    f = (steps.var() / (steps - best).var() - 1) * (len(steps) - 2)
    return np.r_[0, best.cumsum()] * (f > 8)


def paths(x, max_lags, seed, count):
    """With the sieve inside."""
    line, lags = change_of_drift(x), choose_lags(x, 2, max_lags, "aic")
    return (line + path for path in Twin(trend="ct", lags=lags).paths(x - line, seed, count))
