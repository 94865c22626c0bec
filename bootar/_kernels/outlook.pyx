"""What a model must know of a series to stay sane: its outliers, its growth and its volatility."""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, pow, sqrt
from libc.string cimport memset

from bootar._kernels.features cimport HAS_JUMP, HAS_SPIKE

cdef enum:
    LATE = 3  # steps; a jump among the last so many may yet turn out a spike
    NEIGHBOURS = 16
    SETTLING = 20  # residuals that give the first variance
    SHORTEST_HALVED = 40
    FILTERS = 5

# The t-ratio of a root that is clearly above 1, in the whole series and in its second half.
cdef double GROWTH_RATIO = 3.5, HALF_RATIO = 5
# A weighty step, in mean absolute steps and as a share of the sum of squares.
cdef double WEIGHTY_SIZE = 4.4, WEIGHTY_SHARE = 0.02
cdef double LARGEST_SHOCK = 6  # in deviations

# The weights of the last squared residual and of the last variance, in each filter.
cdef double[FILTERS] REACTIONS = [0.05, 0.1, 0.2, 0.1, 0.2]
cdef double[FILTERS] INERTIAS = [0.95, 0.9, 0.8, 0.85, 0.7]
cdef double LEAST_WEIGHT = 0.001  # of the average variance, so that none falls to zero
# The gain in twice the log likelihood that shows a changing volatility. Any gain will do if the
# latest variance is turbulent, since intervals that are too narrow are the worse mistake.
cdef double CLEAR_GAIN = 2, TURBULENT = 1.5
cdef double LASTING_SHARE = 0.15  # of a shock, if the mean wanders

cdef struct FirstOrder:
    double excess, ratio  # the root less 1, and its t-ratio
    double squares, kurtosis  # of the residuals


@cython.final
cdef class OutlierScreen(Unshared):
    """For one thread, and series scaled to about 1."""

    def __cinit__(self, Scratch space not None, Py_ssize_t longest, int longest_period):
        self.finder = Finder(space, longest, longest_period)
        self.work = space.doubles(longest + 1)

    cdef int inspect(
        self, double* levels, Py_ssize_t length, int period, int terms, double* shocks,
        Screening* out,
    ) except -1 nogil:
        """With room for `shocks`, outliers move from `levels` to there, each at its first date."""
        cdef Py_ssize_t still = 0, t
        out[0] = Screening(0, 0, 0, False, 1, 1)
        if shocks != NULL or has_weighty_step(levels, length):
            out.flags = self.finder.separate(levels, length, period) & (HAS_JUMP | HAS_SPIKE)
        for t in range(length - 1):
            still += levels[t + 1] == levels[t]
        out.flat = 3 * still >= length
        if shocks != NULL:
            memset(shocks, 0, length * sizeof(double))
            if out.flags:
                self.clean(levels, length, terms, shocks, out)
            out.kurtosis = regress(levels, length, terms, NULL).kurtosis
        if shocks != NULL or out.flags or out.flat:
            out.growth = steady_growth(levels, length, GROWTH_RATIO)
            if out.growth == 1 and length >= SHORTEST_HALVED:  # noise may hide its beginning
                out.growth = steady_growth(levels + length // 2, length - length // 2, HALF_RATIO)
        return 0

    cdef void clean(
        self, double* levels, Py_ssize_t length, int terms, double* shocks, Screening* out
    ) noexcept nogil:
        """Outliers that are common stay, since lags may explain them."""
        cdef const double* spikes = self.finder.spikes
        cdef const double* jumps = self.finder.jumps
        cdef Py_ssize_t most = max(length // 20, 2), n_spikes = 0, n_jumps = 0, t
        cdef Py_ssize_t first_late = max(length - LATE, 1)
        cdef double shift = 0
        for t in range(1, length):
            n_spikes += spikes[t] != 0 and spikes[t - 1] == 0
            n_jumps += jumps[t - 1] != 0
        if 0 < n_spikes <= most:
            out.removed = HAS_SPIKE
            for t in range(1, length):
                levels[t] -= spikes[t]
                shocks[t] = 0 if spikes[t - 1] else spikes[t]
        if not 0 < n_jumps <= most or n_spikes > most:  # a late jump may be the next spike
            return
        for t in range(first_late, length):
            out.late += jumps[t - 1]
            levels[t] -= out.late
            shocks[t] += jumps[t - 1]
        for t in range(length - 1, -1, -1):
            self.work[t] = levels[t] + shift
            shift += jumps[t - 1] if 0 < t < first_late else 0
        # To take out a jump that faded would leave a shift in its place.
        if regress(self.work, length, terms, jumps).squares <= (
            (1 + 4.0 / length) * regress(levels, length, terms, jumps).squares
        ):
            out.removed |= HAS_JUMP
            for t in range(first_late):
                levels[t] = self.work[t]
                shocks[t] += jumps[t - 1] if t else 0


cdef bint has_weighty_step(const double* levels, Py_ssize_t length) noexcept nogil:
    """Whether one could sway a fit. This costs far less than a search for outliers."""
    cdef double mean = (levels[length - 1] - levels[0]) / (length - 1)
    cdef double largest = 0, total = 0, squares = 0, size
    cdef Py_ssize_t t
    for t in range(length - 1):
        size = fabs(levels[t + 1] - levels[t] - mean)
        largest, total, squares = max(largest, size), total + size, squares + size * size
    return largest * length > WEIGHTY_SIZE * total and largest * largest > WEIGHTY_SHARE * squares


cdef FirstOrder regress(
    const double* levels, Py_ssize_t length, int terms, const double* skipped
) noexcept nogil:
    """Each step on its level x, but for those where `skipped`, unless NULL, is not 0."""
    cdef double rows = 0, mean_t = 0, mean_x = 0, mean_y = 0, tt = 0, tx = 0, ty = 0, xx = 0, xy = 0
    cdef double fourths = 0, scores = 0, products = 0, e = 0, date, x, y, previous
    cdef FirstOrder fit = FirstOrder(0, 0, 0, 1)
    cdef Py_ssize_t t
    for t in range(length - 1):
        if skipped == NULL or not skipped[t]:
            rows, mean_t = rows + 1, mean_t + t
            mean_x, mean_y = mean_x + levels[t], mean_y + (levels[t + 1] - levels[t])
    mean_t, mean_x, mean_y = mean_t / rows, (terms > 0) * mean_x / rows, (terms > 0) * mean_y / rows
    for t in range(length - 1):
        if skipped == NULL or not skipped[t]:
            date, x, y = t - mean_t, levels[t] - mean_x, levels[t + 1] - levels[t] - mean_y
            tt, tx, ty = tt + date * date, tx + date * x, ty + date * y
            xx, xy = xx + x * x, xy + x * y
    tx, ty = (terms == 2) * tx / tt, (terms == 2) * ty / tt
    xx, xy = xx - tx * tx * tt, xy - tx * ty * tt
    fit.excess = xy / xx if xx > 0 else 0
    for t in range(length - 1):
        if skipped == NULL or not skipped[t]:
            x, previous = levels[t] - mean_x - tx * (t - mean_t), e
            e = levels[t + 1] - levels[t] - mean_y - ty * (t - mean_t) - fit.excess * x
            fit.squares, fourths = fit.squares + e * e, fourths + e * e * e * e
            scores, products = scores + x * x * e * e, products + e * previous
    if scores > 0:
        fit.kurtosis = max(rows * fourths / (3 * fit.squares * fit.squares), 1)
        # White's standard error, with the long-run variance of AR(1) residuals. Smooth ones count
        # against the root once more, since a twice-integrated series would pass as growth.
        products /= fit.squares
        fit.ratio = xy / sqrt(scores * (1 + products) / (1 - products)) * min(1 - products, 1)
    return fit


cdef double steady_growth(const double* levels, Py_ssize_t length, double clear) noexcept nogil:
    """1, unless each quarter of the series moves on further than the last, and a root is clear."""
    cdef Py_ssize_t size = length // 4, t
    cdef double[3] moves
    cdef double ratio
    cdef int i
    levels += length - 4 * size
    for i in range(3):
        moves[i] = 0
        for t in range(i * size, (i + 1) * size):
            moves[i] += levels[t + size] - levels[t]
    if moves[0] == 0 or moves[1] == 0:
        return 1
    ratio = min(moves[1] / moves[0], moves[2] / moves[1])
    if ratio > 1 and regress(levels, 4 * size, 1, NULL).ratio > clear:
        return 2 * pow(ratio, 1.0 / size) - 1  # twice the rate leaves room for its uncertainty
    return 1


cdef double mean_square(const double* values, Py_ssize_t size) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t t
    for t in range(size):
        total += values[t] * values[t]
    return total / max(size, 1)


cdef double add_shocks(const double* residuals, double* shocks, Py_ssize_t size) noexcept nogil:
    """Make `shocks` the residuals with the outliers put back, cut down to a few deviations.

    Returns the mean of what was put back.
    """
    cdef double overall = mean_square(residuals, size), total = 0, limit
    cdef Py_ssize_t t, near
    for t in range(size):
        if shocks[t]:
            near = min(t, <Py_ssize_t>NEIGHBOURS)
            limit = LARGEST_SHOCK * sqrt(max(overall, mean_square(residuals + t - near, near)))
            shocks[t] = min(max(shocks[t], -limit), limit)
        total, shocks[t] = total + shocks[t], shocks[t] + residuals[t]
    return total / size


cdef void follow_volatility(
    double* residuals, const double* levels, Py_ssize_t size, int wanted, Volatility* out
) noexcept nogil:
    """Choose a model of the variance, and divide the residuals by its deviations.

    The models are a few GARCH(1, 1) filters, and a deviation in proportion to `levels`, the values
    before each residual and after the last. The likelihood is Laplace's, which no single residual
    can sway. Nothing is divided if `wanted` is -1, or is 0 and the variance does not clearly vary.
    """
    cdef double average = mean_square(residuals, size), least = INFINITY, constant = 0
    cdef double first = mean_square(residuals, min(size, <Py_ssize_t>SETTLING)) / average
    cdef double unit = 1 / mean_square(levels, size), largest = LARGEST_SHOCK * sqrt(average)
    cdef double[FILTERS + 1] variances, sizes, products, logs
    cdef double square, score
    cdef bint positive = levels[size] > 0
    cdef Py_ssize_t t
    cdef int f, best = 0
    for f in range(FILTERS + 1):
        sizes[f], products[f], logs[f] = 0, 1, 0
        variances[f] = first_variance(f, first, levels[0] * levels[0] * unit)
    for t in range(size):
        square, positive = residuals[t] * residuals[t] / average, positive and levels[t] > 0
        constant += sqrt(square)
        for f in range(FILTERS + 1):
            sizes[f] += sqrt(square / variances[f])
            products[f] *= variances[f]
            variances[f] = next_variance(f, variances[f], square, levels[t + 1] ** 2 * unit)
            if t % 8 == 7 or t == size - 1:  # so few stay in range
                logs[f], products[f] = logs[f] + log(products[f]), 1
    for f in range(FILTERS + positive):
        score = 2 * size * log(sizes[f] / constant) + logs[f]
        if -INFINITY < score < least:
            least, best = score, f
    out[0] = Volatility(1, 0, 1, sqrt(variances[best]), False, False)
    out.changes = least < (0 if variances[best] > TURBULENT else -CLEAR_GAIN)
    out.followed = wanted + out.changes > 0
    if not out.followed:
        return
    out.variance = first_variance(best, first, levels[0] * levels[0] * unit)
    for t in range(size):
        square = residuals[t] * residuals[t] / average
        residuals[t] = min(max(residuals[t] / sqrt(out.variance), -largest), largest)
        out.variance = next_variance(best, out.variance, square, levels[t + 1] ** 2 * unit)
    if best < FILTERS:
        out.floor, out.memory = next_variance(best, 0, 0, 0), REACTIONS[best] + INERTIAS[best]


cdef inline double first_variance(int model, double early, double level) noexcept nogil:
    return level if model == FILTERS else early + SETTLING * LEAST_WEIGHT


cdef inline double next_variance(
    int model, double last, double square, double level
) noexcept nogil:
    """All are shares of their averages; `level` is squared."""
    if model == FILTERS:
        return level
    return 1 + LEAST_WEIGHT + REACTIONS[model] * (square - 1) + INERTIAS[model] * (last - 1)


cdef Wandering weigh_wandering(
    const double* residuals, Py_ssize_t size, double persistence
) noexcept nogil:
    """Smooth the residuals exponentially, and weigh that against a fixed mean, at even odds.

    An autoregression returns to the mean of the whole series, which is often out of date.
    """
    cdef double gain = LASTING_SHARE * min(1 - persistence, 1), level = 0, start = 1, error
    cdef double total = 0, squares = 0, products = 0, weights = 0, fixed, score
    cdef Py_ssize_t t
    if not gain > 0:
        return Wandering(0, 0, 0)
    for t in range(size):
        # `start` is what is left of the unknown first level, which a regression then finds.
        error, total = residuals[t] - level, total + residuals[t]
        squares, products = squares + error * error, products + error * start
        weights += start * start
        level, start = level + gain * error, start * (1 - gain) if start > 1e-30 else 0
    fixed = size * mean_square(residuals, size) - total * total / size
    squares -= products * products / weights
    score = (size - 1) * log(squares / fixed) + log(weights / size)
    return Wandering(1 / (1 + exp(score / 2)), gain, level + start * products / weights)
