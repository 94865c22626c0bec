# The recursion over a tile of dates. It takes STRIDE of them at a time, and so may run on into
# the slack after the tile.
# Needs: base

cdef enum:
    STRIDE = 4
    NEAR = STRIDE - 1  # the lags that can fall inside a group


cdef inline void recurse_with(
    int near, vector* y, vector* other, int count, const void* coefficients, int order,
    bint integrated,
) noexcept nogil:
    """The first `near` lags come from registers, and the rest from memory."""
    cdef vector[NEAR + STRIDE] window  # the NEAR dates before the group, then the group
    cdef vector[NEAR] nearest
    cdef vector total = other[PREVIOUS]
    cdef Py_ssize_t j
    cdef int date, lag, _group
    for lag in range(NEAR):
        window[lag] = y[lag - NEAR]
    for lag in range(near):
        nearest[lag] = splat_like(y, coefficients, lag)
    for _group in range((count + STRIDE - 1) // STRIDE):
        for date in range(STRIDE):
            window[NEAR + date] = y[date]
        # Oldest first: only the last multiply-add has to wait for the previous date.
        for j in range(order if near == NEAR else 0, NEAR, -1):
            for date in range(STRIDE):
                window[NEAR + date] += splat_like(y, coefficients, j - 1) * y[date - j]
        for date in range(STRIDE):
            for lag in range(near, 0, -1):
                window[NEAR + date] += nearest[lag - 1] * window[NEAR + date - lag]
            y[date] = window[NEAR + date]
            if integrated:
                total += window[NEAR + date]
                other[date] = total
            else:
                other[date] = window[NEAR + date] - window[NEAR + date - 1]
        for lag in range(NEAR):
            window[lag] = window[STRIDE + lag]
        y += STRIDE
        other += STRIDE


cdef void recurse(
    vector* y, vector* other, int count, const void* coefficients, int order, bint integrated
) noexcept nogil:
    """Turn innovations into y in place; `other` gets its running sum, or its differences."""
    if order == 0:
        recurse_with(0, y, other, count, coefficients, order, integrated)
    elif order == 1:
        recurse_with(1, y, other, count, coefficients, order, integrated)
    elif order == 2:
        recurse_with(2, y, other, count, coefficients, order, integrated)
    else:
        recurse_with(NEAR, y, other, count, coefficients, order, integrated)


cdef inline void accumulate(const vector* steps, vector* levels, int count) noexcept nogil:
    """The running sum. Only one addition in each STRIDE dates waits for the dates before."""
    cdef vector total = levels[PREVIOUS], within
    cdef int date, _group
    for _group in range((count + STRIDE - 1) // STRIDE):
        within = -zero_like(steps)
        for date in range(STRIDE):
            within += steps[date]
            levels[date] = total + within
        total += within
        steps += STRIDE
        levels += STRIDE
