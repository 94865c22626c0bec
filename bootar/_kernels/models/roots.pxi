# Keep an autoregression's roots within a radius, without finding them.
# Needs: paths

# A root this many times the largest allowed is no near miss.
cdef double WILD_ROOT = 1.1


cdef inline void scale_roots(
    const double* lags, int order, double factor, double* out
) noexcept nogil:
    cdef double power = 1
    cdef int j
    for j in range(order):
        power *= factor
        out[j] = lags[j] * power


cdef bint roots_within(const double* lags, int order, double radius, double* work) noexcept nogil:
    """`work` has room for twice the lags."""
    scale_roots(lags, order, 1 / radius, work + order)
    return is_stationary(work + order, order, work)


cdef bint pull_in(double* lags, int order, double radius, double* work) noexcept nogil:
    """Shrink all the roots alike, to just within the radius. Returns whether they were wild."""
    cdef double low = 1, high = WILD_ROOT, middle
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
