import numpy as np

from tests.twins.unit_root import TERMS, Twin, least_squares


def regression(x, period, trend, seasonal, lags, held_back):
    """As Hylleberg, Engle, Granger and Yoo write it. The weighted levels come first."""
    dates, back = np.arange(period + held_back, len(x)), np.arange(1, period + 1)
    terms, waves = TERMS[trend], [np.ones(period)]
    for cycles in range(1, period // 2 + 1):
        angles = 2 * np.pi * cycles * back / period
        waves += [np.cos(angles), np.sin(angles)]
    levels = x[dates[:, None] - back] @ np.array(waves[:period]).T
    differences = [x[dates - j] - x[dates - j - period] for j in range(lags + 1)]
    means = np.eye(period)[dates % period] if seasonal else np.ones((len(dates), min(terms, 1)))
    line = [dates] if trend == "ct" else []
    return np.column_stack([levels, means, *line, *differences[1:]]), differences[0]


def rss(design, target):
    return (least_squares(design, target).residuals ** 2).sum()


def hegy(x, period, trend, seasonal, max_lags, criterion):
    """The lags, and the joint statistic followed by each frequency's."""
    lags = max_lags
    if criterion:
        rows = len(x) - period - max_lags
        penalty = (2 if criterion == "aic" else np.log(rows)) / rows
        lags = min(
            range(max_lags + 1),
            key=lambda p: (
                np.log(rss(*regression(x, period, trend, seasonal, p, max_lags))) + penalty * p
            ),
        )
    design, target = regression(x, period, trend, seasonal, lags, lags)
    fit, full = least_squares(design, target), rss(design, target)
    variance = full / np.subtract(*design.shape)

    def ratio(columns):
        f = (rss(np.delete(design, columns, axis=1), target) - full) / len(columns) / variance
        return f if len(columns) > 1 else np.sign(fit.coefficients[columns[0]]) * np.sqrt(f)

    groups = [[c for c in (2 * j - 1, 2 * j) if 0 <= c < period] for j in range(period // 2 + 1)]
    joint = ratio(list(range(1, period)))
    return lags, np.array([joint if period > 2 else joint**2, *map(ratio, groups)])


def paths(x, period, trend, lags, seed, count):
    walk = np.r_[0, (x[period:] - x[:-period]).cumsum()]
    slope = walk[-1] / (len(walk) - 1) / period if trend == "ct" else 0
    for summed in Twin(trend=trend, lags=lags).paths(walk, seed, count):
        path = x - slope * np.arange(len(x))
        for t, step in enumerate(np.diff(summed)):
            path[t + period] = path[t] + step
        yield path
