# Seasonal means in the steps.

# The standard normal's quantile for the F test's level of 0.001.
cdef double SEASON_SCORE = 3.090232306167813
# A wild step moves its season's mean, so the season's other steps look up to half as wild.
cdef double CULPRIT_SHARE = 0.6


cdef bint fit_season(
    const double* levels, Py_ssize_t size, int period, const double* wildness, double* work,
    double* season,
) noexcept nogil:
    """Whether an F test finds a season, whose pattern in the levels then goes to `season`.

    `wildness`, unless NULL, is nonzero at outlying steps. Each season's worst are left out.
    """
    cdef double* means = work
    cdef double* counts = work + period
    cdef double within = 0, between = 0, used = 0, overall = 0, step, limit, total, squares, count
    cdef double ratio, correlation
    cdef Py_ssize_t t
    cdef int phase
    for phase in range(period):
        limit = total = squares = count = 0
        t = phase
        while wildness != NULL and t < size:
            limit = max(limit, CULPRIT_SHARE * wildness[t])
            t += period
        t = phase
        while t < size:
            if wildness == NULL or wildness[t] <= limit:
                # About the first step, so that a steep drift cannot cancel the digits.
                step = (levels[t + 1] - levels[t]) - (levels[1] - levels[0])
                total, squares, count = total + step, squares + step * step, count + 1
            t += period
        if not count:
            return False
        means[phase], counts[phase] = total / count, count
        within += squares - total * total / count
        used, overall = used + count, overall + total
    total = 0
    for phase in range(period):
        between += counts[phase] * (means[phase] - overall / used) ** 2
        total += means[phase]
    if used <= period or between <= used * RESOLUTION * RESOLUTION:
        return False
    if within > 0:
        ratio = between / (period - 1) * (used - period) / within
        if f_score(ratio, period - 1, used - period) <= SEASON_SCORE:
            return False
        # Correlated steps have correlated means, which are worth fewer degrees of freedom.
        correlation = correlate(levels, size, period, means)
        if f_score(ratio, (period - 1) / (1 + 2 * correlation ** 2), used - period) <= SEASON_SCORE:
            return False
    season[0] = 0
    for phase in range(1, period):
        season[phase] = season[phase - 1] + means[phase - 1] - total / period
    total = mean_of(season, period)
    for phase in range(period):
        season[phase] -= total
    return True


cdef double correlate(
    const double* levels, Py_ssize_t size, int period, const double* means
) noexcept nogil:
    """The first autocorrelation of the steps, less their seasons' means."""
    cdef double products = 0, squares = 0, previous = 0, step
    cdef Py_ssize_t t
    for t in range(size):
        step = (levels[t + 1] - levels[t]) - (levels[1] - levels[0]) - means[t % period]
        products, squares, previous = products + step * previous, squares + step * step, step
    return products / squares


cdef double f_score(double ratio, double between, double within) noexcept nogil:
    """Paulson's normal score of an F ratio with these degrees of freedom."""
    cdef double root = cbrt(ratio), a = 2 / (9 * between), b = 2 / (9 * within)
    return ((1 - b) * root - (1 - a)) / sqrt(a + b * root * root)


cdef double mean_of(const double* values, Py_ssize_t size) noexcept nogil:
    """In two sums, so that an addition need not wait for the last."""
    cdef double even = values[size - 1] if size & 1 else 0, odd = 0
    cdef Py_ssize_t t
    for t in range(0, size - 1, 2):
        even, odd = even + values[t], odd + values[t + 1]
    return (even + odd) / size
