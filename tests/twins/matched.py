"""The features of a series and the matched null, by plain regressions and sorts."""

from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
from scipy.signal import lfilter
from scipy.stats import f as f_law

from tests.twins.draws import Stream
from tests.twins.unit_root import Twin, least_squares


def upper_median(values):
    return np.sort(values)[len(values) // 2]


def fit_season(x, period, wildness=None):
    """The pattern by date, or None. The kernel approximates this F test's tail."""
    steps, phases = np.diff(x), np.arange(len(x) - 1) % period
    used = np.ones(len(steps), bool)
    if wildness is not None:
        worst = np.array([wildness[phases == phase].max() for phase in range(period)])
        used = wildness <= 0.6 * worst[phases]
    if len(set(phases[used])) < period:
        return None
    fit = least_squares(np.eye(period)[phases[used]], steps[used])
    within, freedom = fit.residuals @ fit.residuals, used.sum() - period
    between = used.sum() * steps[used].var() - within
    errors = steps - fit.coefficients[phases]
    freedoms = (period - 1) / np.array(
        [1, 1 + 2 * (errors[1:] @ errors[:-1] / (errors @ errors)) ** 2]
    )
    if f_law.sf(between / (period - 1) / (within / freedom), freedoms, freedom).max() >= 0.001:
        return None
    pattern = np.r_[0, (fit.coefficients - fit.coefficients.mean())[:-1].cumsum()]
    return (pattern - pattern.mean())[np.arange(len(x)) % period]


def is_sparse(x):
    level = x - upper_median(np.diff(x)) * np.arange(len(x))
    return 3 * np.isclose(level, level.min(), rtol=0, atol=1e-9).sum() >= len(x)


def moving(sizes):
    return np.abs(sizes[np.abs(sizes) > 1e-11])


def deviation_around(centred, first, last, overall):
    before, after = moving(centred[:first][::-1])[:16], moving(centred[last + 1 :])[:16]
    found = [overall]
    for sizes in before, after, np.r_[before[:4], after[:4]]:
        if len(sizes) >= 4:
            kept = sizes[sizes <= 4 * max(upper_median(sizes) / 0.6744897501960817, overall)]
            found.append(np.sqrt(np.mean(kept**2)))
    return max(found)


def spike_length(centred, t, overall):
    for dates in range(1, min(3, len(centred) - 1 - t) + 1):
        away = np.abs(centred[t : t + dates + 1].cumsum())
        ends, peak = np.abs(centred[[t, t + dates]]), away[:-1].max()
        deviation = deviation_around(centred, t, t + dates, overall)
        tolerance = min(peak / 2, max(2.5 * deviation * np.sqrt(dates + 1), peak / 4))
        if ends.min() > 2.5 * deviation and ends.mean() > 3.5 * deviation and away[-1] <= tolerance:
            return dates
    return 0


def take_out(x, season):
    """The spikes by date; and the jumps, and what is left, by step."""
    y, jumps = x - season, np.zeros(len(x) - 1)
    steps = np.diff(y)
    sizes, median = np.abs(steps - steps.mean()), upper_median(steps)
    alike = np.mean(sizes >= sizes.max() * 0.6744897501960817 / 3.5) >= 0.5
    if alike or len(moving(steps - median)) < 8 or is_sparse(x):
        return np.zeros(len(x)), jumps, steps
    overall, t = upper_median(moving(steps - median)) / 0.6744897501960817, 0
    while t < len(steps):
        large = abs(steps[t] - median) > 2.5 * overall
        if dates := large and spike_length(np.diff(y) - median, t, overall):
            y[t : t + dates + 2] = np.linspace(y[t], y[t + dates + 1], dates + 2)
        t += dates + 1
    steps = np.diff(y)
    far = np.abs(steps - median) > 5 * overall
    for t in np.flatnonzero(far):
        far[t] = abs(steps[t] - median) > 5 * deviation_around(steps - median, t, t, overall)
    jumps[far] = steps[far] - steps[~far].mean()
    return x - season - y, jumps, steps - jumps


def contestant(steps, theta, order, drifting):
    """Filter the steps, and regress them on the filtered start, the drift and their own lags."""
    size, mean = len(steps), steps.mean() * drifting
    u, drift = (lfilter([1], [1, theta], y) for y in (steps - mean, np.ones(size)))
    start = (-theta) ** np.arange(1.0, size + 1)
    lags = [np.r_[np.zeros(j), u[:-j]] for j in range(1, order + 1)]
    design = np.column_stack([start, *[drift] * drifting, *lags])
    fit = least_squares(np.vstack([np.eye(design.shape[1])[0], design]), np.r_[0, u])
    rss, terms = fit.residuals @ fit.residuals, 1 + drifting
    rest = 1 - fit.coefficients[terms:].sum()
    score = (size - drifting) * np.log(rss) + order * np.log(size + 1)
    score += np.log(np.diag(fit.r)[:terms] ** 2).sum()
    found = SimpleNamespace(theta=theta, order=order, drift=mean, ratio=0)
    found.score = score + (2 * np.log(max(rest, 0.1)) if drifting and theta == -1 else 0)
    found.presample = -theta * fit.coefficients[0]
    if drifting and rest > 0:
        error = np.linalg.norm(np.linalg.inv(fit.r)[1]) * np.sqrt(rss / (size - 1 - order))
        found.drift += fit.coefficients[1] / rest
        found.ratio = abs(found.drift) * rest / error
    return found


def hold_contest(steps, drifting):
    def best(thetas, orders):
        fits = (contestant(steps, theta, p, drifting) for theta in thetas for p in orders)
        return min(fits, key=lambda fit: fit.score)

    n, centred = len(steps) + 1, steps - steps.mean() * drifting
    orders, caution = range(min(3, (n - 5) // 4) + 1), np.clip(n / 50 - 1, 0, 1)
    walk, still, nearest = best([0], orders), best([-1], orders), max(2 / np.sqrt(n), 20 / n)
    contest = SimpleNamespace(walk=walk, still=still, winner=walk)
    if still.score < walk.score - 6:
        contest.winner = still
    if n > 25 and centred[1:] @ centred[:-1] < -0.05 * (centred @ centred):
        noise = best(np.geomspace(0.8, nearest, 12) - 1, [0])
        if noise.score < min(walk.score - 3.5, still.score + 2 * drifting + caution - 1):
            contest.winner = noise
            if np.isclose(1 + noise.theta, nearest):
                noise.theta = nearest * (1 - 0.3 * caution) - 1
    return contest


def volatility_date(steps):
    sizes, size = np.abs(steps - steps.mean()), len(steps)
    dates = np.arange(margin := max(8, size // 20), size - margin + 1)
    if not len(dates):
        return 0
    gaps = (sizes - sizes.mean()).cumsum()[dates - 1]
    date = dates[np.argmax(gaps**2 / (dates * (size - dates)))]
    before, after = max(sizes[:date].mean(), 1e-14), max(sizes[date:].mean(), 1e-14)
    errors = sizes / np.where(np.arange(size) < date, before, after) - 1
    variance = (errors @ errors + 2 * max(errors[1:] @ errors[:-1], 0)) / (date * (size - date))
    change = abs(np.log(after / before))
    clear = change >= np.log(1.5) and min(change, np.log(10)) > 3.7 * np.sqrt(variance)
    return date + 1 if clear else 0


def find(x, period=1, trending=False):
    season = fit_season(x, period) if period > 1 else None
    spikes, jumps, steps = take_out(x, 0 if season is None else season)
    spikes[np.abs(spikes) < 1e-11] = 0
    if period > 1 and (spikes.any() or jumps.any()):
        again = fit_season(x, period, np.abs(np.diff(spikes) + jumps))
        season = season if again is None else again
        spikes, jumps, steps = take_out(x, 0 if season is None else season)
        spikes[np.abs(spikes) < 1e-11] = 0
    plain, drifting = hold_contest(steps, False), hold_contest(steps, True)
    levels, size = np.r_[0, steps.cumsum()[:-1]], len(steps)
    looked = trending or plain.winner is not plain.walk or plain.walk.order
    looked = looked or abs(steps.mean()) * np.sqrt(size) > 1.8 * steps.std()
    slows = drifting.walk.ratio > 2 and np.corrcoef(levels, steps)[0, 1] * np.sqrt(size) < -2
    walks = looked and (slows or drifting.walk.ratio > 2.7)
    drifts = walks or (looked and drifting.winner.ratio > 2.7)
    contest = drifting if trending or (drifts and drifting.winner is not drifting.still) else plain
    winner, change = contest.winner, volatility_date(steps)
    lead = contest.walk.score - winner.score
    has = {
        "noise": -1 < winner.theta < 0 and lead > 6.5,
        "drift": drifts,
        "jump": jumps.any(),
        "spike": spikes.any(),
        "season": season is not None,
        "volatility": change > 0,
        "slowdown": looked and slows,
        "floor": winner.theta == -1 and lead > 0.15 * size and is_sparse(x),
        "lean": looked and max(drifting.walk.ratio, drifting.winner.ratio) > 1.8,
    }
    return SimpleNamespace(
        season=np.zeros(len(x)) if season is None else season,
        spikes=spikes,
        jumps=jumps,
        steps=steps,
        drift=drifting.winner.drift if drifts and not walks else steps.mean(),
        contest=contest,
        change=change,
        codes={code for code, found in has.items() if found},
    )


def drifts(found, slowing):
    steps = found.steps
    if slowing and "slowdown" in found.codes:
        levels = np.r_[0, steps.cumsum()[:-1]]
        return np.polyval(np.polyfit(levels, steps, 1), levels)
    if not found.jumps.any():
        return np.full(len(steps), found.drift)
    parts = filter(len, np.split(steps, [np.argmax(np.abs(found.jumps))]))
    return np.concatenate(
        [
            y - least_squares(np.vander(np.arange(len(y)), min(len(y), 3)), y).residuals
            for y in parts
        ]
    )


def despiked(x, found):
    reach = min(3, (len(x) - 1) // 4)
    early, late = found.jumps.copy(), found.jumps.copy()
    early[reach:] = late[: len(late) - reach] = 0
    return x - found.spikes - np.r_[0, (early + late).cumsum()] + early.sum()


@dataclass
class MatchedTwin(Twin):
    period: int = 1
    seasonal: bool = False
    outliers: str = "keep"
    alternative: str = "stationary"

    def deseasoned(self, x):
        if not self.seasonal:
            return x
        dates = np.arange(len(x))
        dummies = np.eye(self.period)[dates % self.period]
        fit = least_squares(np.column_stack([dummies, *[dates] * (self.trend == "ct")]), x)
        return x - dummies @ fit.coefficients[: self.period]

    def tested(self, x):
        return self.deseasoned(
            despiked(x, find(x, self.period)) if self.outliers == "remove" else x
        )

    def null_processes(self, x):
        codes = find(x, self.period, self.trend == "ct").codes
        drifting = ("slowdown" if self.alternative == "stationary" else "lean") in codes
        return range(1 + ("jump" in codes or (self.trend == "c" and drifting)))

    def paths(self, x, seed, count, gamma=0, null_process=0):
        """The features are added to each path, where the kernel forces its recursion."""
        found = find(x, self.period, self.trend == "ct")
        marks, winner = found.season + found.spikes, found.contest.winner
        order = self.fit(x).lags
        if found.codes & {"season", "spike", "jump"} and abs(1 + gamma) <= 1:
            order = max(order, found.contest.walk.order)
        noisy = gamma == 0 and -1 < winner.theta < 0
        if gamma == 0 and winner.theta:
            order = max(winner.order - 1, 0)
        fixed = found.jumps * (gamma != 0)
        steps, average = found.steps + fixed, [1]
        sieve = Twin(trend="ct" if null_process else self.trend, lags=0, sieve_lags=order)
        residuals, coefficients, _ = sieve.fit_sieve(np.r_[0, steps.cumsum()], gamma, fixed)
        if gamma == 0:
            shifts = found.jumps + (drifts(found, self.trend == "c") if null_process else 0)
            marks = marks + np.r_[0, shifts.cumsum()]
            if "floor" in found.codes:
                residuals = np.full(len(steps), np.sqrt(np.mean(residuals**2)))
        if noisy:
            average, fixed[0] = [1, winner.theta], winner.presample
            residuals = lfilter([1], average, steps - winner.drift - fixed)
        recursion = np.convolve([1, -1], np.r_[1, -coefficients])
        recursion[1] -= gamma
        for replicate in range(count):
            shocks = residuals * Stream(seed, replicate).multipliers(self.weights, len(steps))
            shocks = lfilter(average, [1], shocks) + fixed
            yield marks + np.r_[0, lfilter([1], recursion, shocks)]

    def null_distribution(self, x, seed, count, gamma=0, null_process=0):
        """`x` is the series as it was tested."""
        observed = self.fit(x)
        twin = replace(self, min_lags=observed.lags) if abs(1 + gamma) > 1 else self
        paths = self.paths(x, seed, count, gamma, null_process)
        return np.array([twin.value(self.deseasoned(path), observed, gamma) for path in paths])
