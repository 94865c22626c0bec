# The scale on which a series is modelled, and its volatility.

# Innovations below this share of the values are rounding error.
cdef double RESOLUTION = 1e-13
# In mean absolute innovations. An outlier is not a change of volatility.
cdef double LARGEST_SWING = 5

ctypedef struct Range:
    double least, least_positive, greatest
    Py_ssize_t at_least  # how many values are the least


cdef Range range_of(const double* values, Py_ssize_t length) noexcept nogil:
    cdef Range found = Range(INFINITY, INFINITY, -INFINITY, 0)
    cdef Py_ssize_t t
    for t in range(length):
        found.least, found.greatest = min(found.least, values[t]), max(found.greatest, values[t])
        if 0 < values[t] < found.least_positive:
            found.least_positive = values[t]
    for t in range(length):
        found.at_least += values[t] == found.least
    return found


cdef double logarithm_price(const Priors* priors, const Range* extent) noexcept nogil:
    cdef double ratio = min(extent.greatest / extent.least_positive, priors.widest_range)
    return priors.logarithm_price - priors.range_discount * log(ratio)


cdef bint standardise(
    Series* series, const double* values, const Range* extent, bint logarithm
) noexcept nogil:
    """Start it at 0, with a mean absolute step of 1. Whether it moves at all."""
    cdef Py_ssize_t length = series.length, t
    cdef double* out = series.values
    cdef double scale = 1, largest, first, unit = 0, logs = 0
    cdef int exponent
    series.logarithm, series.weighted, series.log_shift = logarithm, False, 0
    if logarithm:
        series.log_shift = extent.least_positive if extent.least == 0 else 0
        for t in range(length):
            out[t] = log(values[t] / 2 + series.log_shift / 2) + M_LN2
            logs += out[t]
        largest = 1 + fabs(log(extent.greatest))
    else:
        largest = frexp(max(extent.greatest, -extent.least), &exponent)
        scale = ldexp(1, -max(exponent, -1000))
        for t in range(length):
            out[t] = values[t] * scale
    for t in range(1, length):
        unit += fabs(out[t] - out[t - 1])
    first, unit = out[0], unit / (length - 1)
    if not 0 < unit < INFINITY:
        return False
    for t in range(length):
        out[t] = (out[t] - first) / unit
    for t in range(-1, length):
        series.weights[t] = 1
    series.origin, series.unit = first / scale, unit / scale
    series.least_variance = square(RESOLUTION * largest / unit)
    series.log_jacobian = 2 * (length - 1) * (log(unit) - log(scale) + logs / length)
    return True


cdef bint weigh(Series* series, const double* innovations, Buffers* buffers) noexcept nogil:
    """Weight each row by its neighbours' innovations, if that pays. It has no weights yet."""
    cdef const Priors* priors = series.priors
    cdef Py_ssize_t length = series.length, t
    cdef double decay = 1 - 1 / max(priors.volatility_window * length, 4.0)
    cdef double* sizes = buffers.levels
    cdef double* local = buffers.direction
    cdef double* counts = buffers.lattice
    cdef double mean = 0, total = 0, count = 0, plain = 0, weighted = 0, product = 1, logs = 0
    for t in range(1, length):
        mean += fabs(innovations[t])
    mean = mean / (length - 1) + TRACE
    for t in range(length):
        sizes[t] = min(fabs(innovations[max(t, 1)]) / mean, LARGEST_SWING) + TRACE
        local[t], counts[t] = total, count
        total, count = decay * total + sizes[t], decay * count + 1
    total = count = 0
    for t in range(length - 1, -1, -1):
        local[t] = 1 / ((local[t] + total) / (counts[t] + count) + priors.volatility_floor)
        total, count = decay * total + sizes[t], decay * count + 1
        plain, weighted = plain + square(sizes[t]), weighted + square(sizes[t] * local[t])
        product *= local[t]
        if t % 32 == 0:
            logs, product = logs + log(product), 1
    series.weighted = length * log(plain / weighted) + 2 * logs > priors.volatility_price
    if series.weighted:
        mean = exp(-logs / length)
        for t in range(length):
            series.weights[t] = local[t] * mean
        series.weights[PREVIOUS] = series.weights[0]
    return series.weighted
