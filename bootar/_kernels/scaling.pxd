# Scaling by a power of two, which rounds nothing and keeps sums of squares in range.

from libc.math cimport fabs, frexp, ldexp


cdef inline double unit_scale(
    const double* values, Py_ssize_t length, int largest_exponent
) noexcept nogil:
    """The factor that brings the largest value to about 1; at most 2 ** largest_exponent."""
    cdef double largest = 0
    cdef int exponent = 0
    cdef Py_ssize_t t
    for t in range(length):
        largest = max(largest, fabs(values[t]))
    frexp(largest, &exponent)
    return ldexp(1, min(-exponent, largest_exponent))


cdef inline double rescale(
    const double* values, Py_ssize_t length, int largest_exponent, double* out
) noexcept nogil:
    """Multiply by unit_scale(), which is returned. `out` may be `values`."""
    cdef double scale = unit_scale(values, length, largest_exponent)
    cdef Py_ssize_t t
    for t in range(length):
        out[t] = values[t] * scale
    return scale


# Limits for `largest_exponent`.
cdef enum:
    FULL_RANGE = 1000
    RANGE_WITH_HEADROOM = 900  # for a factor that will be multiplied by another
