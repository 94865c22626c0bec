# One change in the size of the steps.

# Gaussian walks pass this score, at their most favourable date, under 1% of the time.
cdef double VOLATILITY_SCORE = 3.7
# A calm of exact zeros would be endless evidence without the second.
cdef double LEAST_RATIO = 1.5, MOST_RATIO = 10
cdef enum:
    SHORTEST_REGIME = 8


cdef Py_ssize_t find_change(
    const double* steps, Py_ssize_t size, double drift, double* sizes, double* ratio
) noexcept nogil:
    """The first step after a clear change in the mean absolute step, or 0."""
    cdef Py_ssize_t margin = max(<Py_ssize_t>SHORTEST_REGIME, size // 20), date = 0, t
    cdef double total = 0, running = 0, best = 0, spread = 1, before = 0, after, gap, mean
    cdef double squares = 0, products = 0, previous = 0, weight
    for t in range(size):
        sizes[t] = fabs(steps[t] - drift)
        total += sizes[t]
    mean = total / size
    for t in range(1, size - margin + 1):
        running += sizes[t - 1]
        gap, weight = running - mean * t, <double>t * (size - t)
        if t >= margin and gap * gap * spread > best * weight:
            date, best, spread, before = t, gap * gap, weight, running
    if not date:
        return 0
    before, after = before / date, (total - before) / (size - date)
    ratio[0] = max(after, RESOLUTION) / max(before, RESOLUTION)
    if 1 / LEAST_RATIO < ratio[0] < LEAST_RATIO:
        return 0
    before, after = 1 / max(before, RESOLUTION), 1 / max(after, RESOLUTION)
    for t in range(size):
        gap = sizes[t] * (before if t < date else after) - 1
        squares, products, previous = squares + gap * gap, products + gap * previous, gap
    # Noise makes neighbouring steps alike in size, which the variance must allow for.
    gap = min(fabs(log(ratio[0])), log(MOST_RATIO)) ** 2 * spread / (squares + 2 * max(products, 0))
    return date if gap > VOLATILITY_SCORE * VOLATILITY_SCORE else 0
