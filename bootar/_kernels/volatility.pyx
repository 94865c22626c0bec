"""A forecast of the innovations' variance, for both of the forecasts' models."""

from libc.math cimport INFINITY, log, sqrt

cdef enum:
    SETTLING = 20  # residuals that give the first variance
    FILTERS = 5
    NEIGHBOURS = 8

# The weights of the last squared residual and of the last variance, in each filter.
cdef double[FILTERS] REACTIONS = [0.05, 0.1, 0.2, 0.1, 0.2]
cdef double[FILTERS] INERTIAS = [0.95, 0.9, 0.8, 0.85, 0.7]
cdef double LEAST_WEIGHT = 0.001  # of the average variance, so that none falls to zero
# The gain in twice the log likelihood that shows a changing volatility. Any gain will do if the
# latest variance is turbulent, since intervals that are too narrow are the worse mistake.
cdef double CLEAR_GAIN = 2, TURBULENT = 1.5


cdef double mean_square(const double* values, Py_ssize_t size) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t t
    for t in range(size):
        total += values[t] * values[t]
    return total / max(size, 1)


cdef double add_shocks(const double* residuals, double* shocks, Py_ssize_t size) noexcept nogil:
    """Make `shocks` the residuals with the outliers put back, cut down to a few deviations.

    Each one raises the limit for the next few, so a run of them counts for more than a lone one.
    Returns the mean of what was put back.
    """
    cdef double overall = mean_square(residuals, size), total = 0, limit
    cdef Py_ssize_t t, near
    for t in range(size):
        if shocks[t]:
            near = min(t, <Py_ssize_t>NEIGHBOURS)
            limit = LARGEST_SHOCK * sqrt(max(overall, mean_square(shocks + t - near, near)))
            shocks[t] = min(max(shocks[t], -limit), limit)
        total, shocks[t] = total + shocks[t], shocks[t] + residuals[t]
    return total / size


cdef void follow_volatility(
    double* residuals, const double* totals, const double* levels, Py_ssize_t size, int wanted,
    Volatility* out,
) noexcept nogil:
    """Choose a model of the variance of `totals`, and divide the residuals by its deviations.

    The totals are the residuals with their outliers, and may be the same array.

    The models are a few GARCH(1, 1) filters, and a deviation in proportion to `levels`, the values
    before each residual and after the last. The likelihood is Laplace's, which no single residual
    can sway. Nothing is divided if `wanted` is -1, or is 0 and the variance does not clearly vary.
    """
    cdef double average = mean_square(totals, size), least = INFINITY, constant = 0
    cdef double first = mean_square(totals, min(size, <Py_ssize_t>SETTLING)) / average
    cdef double unit = 1 / mean_square(levels, size), largest = LARGEST_SHOCK * sqrt(average)
    cdef double[FILTERS + 1] variances, sizes, products, logs
    cdef double square, score
    cdef bint positive = levels[size] > 0
    cdef Py_ssize_t t
    cdef int f, best = 0
    if not average > 0:
        out[0] = Volatility(1, 0, 1, 1, False, False)
        return
    for f in range(FILTERS + 1):
        sizes[f], products[f], logs[f] = 0, 1, 0
        variances[f] = first_variance(f, first, levels[0] * levels[0] * unit)
    for t in range(size):
        square, positive = totals[t] * totals[t] / average, positive and levels[t] > 0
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
        square = totals[t] * totals[t] / average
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
