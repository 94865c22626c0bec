# One observed series, made ready for a regression.
# Needs: base

# Residuals below these shares of the values are rounding error. Data get the wider margin
# because whatever produced them also rounded.
cdef double DATA_RESOLUTION = 1e-13
cdef double PATH_RESOLUTION = 4e-15


cdef inline double median_of_three(double a, double b, double c) noexcept nogil:
    return max(min(a, b), min(max(a, b), c))


cdef double normalise(
    const double* values, Py_ssize_t length, int terms, bint alternate, double* out
) noexcept nogil:
    """Scale by a power of two and remove what `terms` deterministic terms would absorb.

    Returns the sum of squares before the removal, by which rounding error is judged.
    """
    cdef double scale = unit_scale(values, length, FULL_RANGE), energy = 0, origin, slope = 0
    cdef Py_ssize_t third = (length - 1) // 3, t
    for t in range(length):
        out[t] = values[t] * (-scale if alternate and t & 1 else scale)
        energy += out[t] * out[t]
    if terms:
        # Any line will do, but one through an outlier would round the other values away.
        if terms == 2:
            slope = median_of_three(
                out[third] - out[0], out[2 * third] - out[third], out[3 * third] - out[2 * third]
            ) / third
        origin = median_of_three(
            out[0], out[third] - slope * third, out[2 * third] - slope * (2 * third)
        )
        for t in range(length):
            out[t] = out[t] - origin - slope * t
    return energy


cdef bint is_deterministic(const double* values, Py_ssize_t length, double* work) noexcept nogil:
    """Whether the series is a line or a cycle, which some regressions would not reveal."""
    cdef double first = values[0], last = values[length - 1], weight
    cdef double tolerance = DATA_RESOLUTION * max(fabs(first), fabs(last))
    cdef Py_ssize_t t
    for t in range(length):
        weight = t / (length - 1.0)
        if fabs(values[t] - (first * (1 - weight) + last * weight)) > tolerance:
            return repeats_exactly(values, length, work)
    return True


cdef bint repeats_exactly(const double* values, Py_ssize_t length, double* work) noexcept nogil:
    """Whether the series is one cycle, of any length, three or more times over."""
    # Knuth, Morris and Pratt: work[t] is the longest prefix that also ends at t.
    cdef Py_ssize_t border = 0, t
    work[0] = 0
    for t in range(1, length):
        while border and values[t] != values[border]:
            border = <Py_ssize_t>work[border - 1]
        if values[t] == values[border]:
            border += 1
        if 3 * (t + 1 - border) > length:
            return False
        work[t] = border
    return True
