# The scale on which a series is modelled, and its volatility.

# Innovations below this share of the values are rounding error.
cdef double RESOLUTION = 1e-13
# In mean absolute innovations. An outlier is not a change of volatility.
cdef double LARGEST_SWING = 5

ctypedef struct Range:
    double least, least_positive, greatest
    Py_ssize_t at_floor  # how many values are the least, or are zero if those are more


cdef Range range_of(const double* values, Py_ssize_t length) noexcept nogil:
    cdef Range found = Range(INFINITY, INFINITY, -INFINITY, 0)
    cdef Py_ssize_t zeros = 0, t
    for t in range(length):
        found.least, found.greatest = min(found.least, values[t]), max(found.greatest, values[t])
        if 0 < values[t] < found.least_positive:
            found.least_positive = values[t]
    for t in range(length):
        found.at_floor += values[t] == found.least
        zeros += values[t] == 0
    found.at_floor = max(found.at_floor, zeros)
    return found


cdef double logarithm_price(const Series* series) noexcept nogil:
    """For a series in logarithms."""
    cdef const Priors* priors = series.priors
    cdef Py_ssize_t fifth = max(series.length // 5, 1), t
    cdef double growth = 0
    for t in range(fifth):
        growth += series.values[series.length - 1 - t] - series.values[t]
    growth = min(fabs(growth) * series.unit / fifth, log(priors.largest_growth))
    return priors.logarithm_price - priors.growth_discount * growth


cdef bint standardise(
    Series* series, const double* values, const Range* extent, bint logarithm
) noexcept nogil:
    """Start it at 0, with a mean absolute step of 1. Whether it moves at all."""
    cdef Py_ssize_t length = series.length, moves = 0, t
    cdef double* out = series.values
    cdef double scale = 1, largest, first, unit = 0, logs = 0
    cdef int exponent
    series.logarithm, series.log_shift = logarithm, 0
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
        moves += values[t] != values[t - 1]
    series.moving = max(moves / (length - 1.0), series.priors.least_moving)
    first, unit = out[0], unit / (length - 1)
    if not 0 < unit < INFINITY:
        return False
    for t in range(length):
        out[t] = (out[t] - first) / unit
    unweigh(series)
    series.origin, series.unit = first / scale, unit / scale
    series.least_variance = square(RESOLUTION * largest / unit)
    series.log_jacobian = 2 * (length - 1) * (log(unit) - log(scale) + logs / length)
    return True


cdef double weigh(
    Series* series, const double* innovations, Buffers* buffers, double* price
) noexcept nogil:
    """Weight the rows by a deviation that changes smoothly or at one date, if either pays.

    The innovations were found without weights. Returns the gain, less the weights' `price`.
    """
    cdef Py_ssize_t length = series.length, t
    cdef double* sizes = buffers.levels
    cdef double* smooth = buffers.direction
    cdef double* stepped = buffers.side_by_side
    cdef double mean = 0, gain, other_gain
    for t in range(1, length):
        mean += fabs(innovations[t])
    mean = mean / (length - 1) + TRACE
    for t in range(length):
        sizes[t] = min(fabs(innovations[max(t, 1)]) / mean, LARGEST_SWING) + TRACE
    smooth_weights(series, sizes, smooth, stepped)
    stepped_weights(series, sizes, stepped)
    price[0] = series.priors.volatility_price
    gain = normalise_weights(sizes, smooth, length) - price[0]
    other_gain = normalise_weights(sizes, stepped, length) - date_price(series)
    if other_gain > gain:
        smooth, gain, price[0] = stepped, other_gain, date_price(series)
    series.weighted = gain > 0
    if series.weighted:
        copy(series.weights, smooth, length)
        series.weights[PREVIOUS] = smooth[0]
    return gain


cdef void unweigh(Series* series) noexcept nogil:
    cdef Py_ssize_t t
    series.weighted = False
    for t in range(-1, series.length):
        series.weights[t] = 1


cdef void smooth_weights(
    const Series* series, const double* sizes, double* out, double* counts
) noexcept nogil:
    """From each row's neighbours, and not from itself, so that their gain is no fit to luck."""
    cdef const Priors* priors = series.priors
    cdef double decay = 1 - 1 / max(priors.volatility_window * series.length, 4.0)
    cdef double total = 0, count = 0
    cdef Py_ssize_t t
    for t in range(series.length):
        out[t], counts[t] = total, count
        total, count = decay * total + sizes[t], decay * count + 1
    total = count = 0
    for t in range(series.length - 1, -1, -1):
        counts[t] += count
        out[t] = counts[t] / (out[t] + total + priors.volatility_floor * counts[t])
        total, count = decay * total + sizes[t], decay * count + 1


cdef void stepped_weights(const Series* series, const double* sizes, double* out) noexcept nogil:
    cdef Py_ssize_t length = series.length, date, t
    cdef double floor = square(series.priors.volatility_floor), before, after
    copy(out, sizes, length)
    date = best_split(out, length, 2 * break_margin(series), False, False, &before)
    if date < 0:
        date = length
    before = inner(sizes, sizes, date) / date
    after = inner(sizes + date, sizes + date, length - date) / max(length - date, 1)
    before, after = 1 / sqrt(before + floor), 1 / sqrt(after + floor)
    for t in range(length):
        out[t] = before if t < date else after


cdef double normalise_weights(
    const double* sizes, double* weights, Py_ssize_t length
) noexcept nogil:
    """Give them a geometric mean of 1. Returns what they take off the score."""
    cdef double weighted = 0, product = 1, logs = 0, scale
    cdef Py_ssize_t t
    for t in range(length - 1, -1, -1):
        product *= weights[t]
        if t % 32 == 0:
            logs, product = logs + log(product), 1
    scale = exp(-logs / length)
    for t in range(length):
        weights[t] *= scale
        weighted += square(sizes[t] * weights[t])
    return length * log(inner(sizes, sizes, length) / weighted)
