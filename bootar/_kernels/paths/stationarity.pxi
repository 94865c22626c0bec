# Whether an autoregression is stationary, without finding its roots.


cdef bint is_stationary(const double* coefficients, int order, double* work) noexcept nogil:
    """Run Levinson's recursion backwards: every partial autocorrelation must be inside (-1, 1)."""
    cdef double partial, scale, near, far
    cdef int p, j
    memcpy(work, coefficients, order * sizeof(double))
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


cdef void shrink_to_stationary(double* coefficients, int order, double* work) noexcept nogil:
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
