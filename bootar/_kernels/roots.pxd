# Test an autoregression's roots, and keep them within a radius, without finding them.

from libc.math cimport INFINITY, fabs, isfinite, sqrt


cdef inline bint is_stationary(const double* coefficients, int order, double* work) noexcept nogil:
    """Run Levinson's recursion backwards: every partial autocorrelation must be inside (-1, 1)."""
    cdef double partial, scale, near, far
    cdef int p, j
    for j in range(order):
        work[j] = coefficients[j]
    for p in range(order - 1, -1, -1):
        partial = work[p]
        if not fabs(partial) < 1:
            return False
        scale = 1 / (1 - partial * partial)
        for j in range((p + 1) // 2):
            near, far = work[j], work[p - 1 - j]
            work[j] = (near + partial * far) * scale
            work[p - 1 - j] = (far + partial * near) * scale
    return True


cdef inline void shrink_to_stationary(double* coefficients, int order, double* work) noexcept nogil:
    """Pull all the roots inwards, 1% at a time, until they are inside the unit circle."""
    cdef double factor
    cdef int j
    for j in range(order):
        if not isfinite(coefficients[j]):
            coefficients[j] = 0
    while not is_stationary(coefficients, order, work):
        factor = 1
        for j in range(order):
            factor *= 0.99
            coefficients[j] *= factor


cdef inline void scale_roots(
    const double* lags, int order, double factor, double* out
) noexcept nogil:
    cdef double power = 1
    cdef int j
    for j in range(order):
        power *= factor
        out[j] = lags[j] * power


cdef inline bint roots_within(
    const double* lags, int order, double radius, double* work
) noexcept nogil:
    """`work` has room for twice the lags."""
    scale_roots(lags, order, 1 / radius, work + order)
    return is_stationary(work + order, order, work)


cdef inline bint pull_in(double* lags, int order, double radius, double* work) noexcept nogil:
    """Shrink all the roots alike, to just within the radius. Returns whether they were wild."""
    cdef double near_miss = 1.1  # a root more than this many times the radius is wild
    cdef double low = 1, high = near_miss, middle
    cdef bint wild = False
    cdef int _halving
    while high < INFINITY and not roots_within(lags, order, high * radius, work):
        low, high, wild = high, high * high, True
    for _halving in range(8):
        middle = sqrt(low * high)
        if roots_within(lags, order, middle * radius, work):
            high = middle
        else:
            low = middle
    scale_roots(lags, order, 1 / high, lags)
    return wild
