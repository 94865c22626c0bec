# Where the statistic crosses its quantiles, as far as the tested candidates show.

# The statistic crosses them at the low end, the median-unbiased estimate and the high end.
cdef enum:
    UPPER_QUANTILE
    MIDDLE_QUANTILE
    LOWER_QUANTILE

# In standard errors: a crossing between two candidates this close is pinned down.
cdef double NARROWEST_BRACKET = 0.005
cdef double MOST_BEND = 0.6

cdef struct Curves:
    # One series' tested candidates, in rising order.
    const Point* points
    Py_ssize_t count
    double error  # the estimate's standard error
    double normal  # the upper quantile's limit
    double tolerance  # a gap this small, in units of the t-ratio, pins a crossing down
    bint matched  # the null, whose quantiles may jump at 1; the sieve's search goes by lines alone


cdef inline double candidate_at(const Curves* curves, Py_ssize_t i) noexcept nogil:
    return curves.points[i].candidate


cdef inline double gap_at(const Curves* curves, Py_ssize_t i, int quantile) noexcept nogil:
    cdef const Point* point = curves.points + i
    if quantile == UPPER_QUANTILE:
        return point.observed - point.upper
    if quantile == MIDDLE_QUANTILE:
        return point.observed - point.middle
    return point.observed - point.lower


cdef bint is_near(const Curves* curves, Py_ssize_t i, int quantile) noexcept nogil:
    """A jump can narrow the matched null's distribution, and its Monte Carlo error with it."""
    cdef double spread = (curves.points[i].upper - curves.points[i].lower) / (2 * curves.normal)
    cdef double tolerance = curves.tolerance * (min(spread, 1.0) if curves.matched else 1)
    return fabs(gap_at(curves, i, quantile)) <= tolerance


cdef bint rejects_unit_root(const Curves* curves) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(curves.count):
        if candidate_at(curves, i) == 1 and gap_at(curves, i, LOWER_QUANTILE) < 0:
            return True
    return False


cdef Py_ssize_t first_beyond(const Curves* curves, int quantile, double ceiling) noexcept nogil:
    """The first candidate past the outermost crossing, so that a set with holes gives its hull."""
    cdef Py_ssize_t i
    if quantile == LOWER_QUANTILE:
        for i in range(curves.count, 0, -1):
            if gap_at(curves, i - 1, quantile) >= 0 and candidate_at(curves, i - 1) <= ceiling:
                return i
        return 0
    for i in range(curves.count):
        if gap_at(curves, i, quantile) <= 0:
            return i
    return curves.count


cdef inline double slope_after(const Curves* curves, Py_ssize_t i, int quantile) noexcept nogil:
    cdef double rise = gap_at(curves, i + 1, quantile) - gap_at(curves, i, quantile)
    return rise / (candidate_at(curves, i + 1) - candidate_at(curves, i))


cdef double curvature(const Curves* curves, int quantile, Py_ssize_t left) noexcept nogil:
    """The gaps' second divided difference, over a bracket and its nearer neighbour; or 0.

    The curves turn or jump at 1, so the neighbour may not be 1 or lie across it.
    """
    cdef double shortest = INFINITY, found = 0, low, middle, high, neighbour
    cdef Py_ssize_t i
    for i in range(max(left - 1, 0), min(left + 1, curves.count - 2)):
        low, middle = candidate_at(curves, i), candidate_at(curves, i + 1)
        high = candidate_at(curves, i + 2)
        neighbour = low if i < left else high
        if low < middle < high and (neighbour - 1) * (middle - 1) > 0 and high - low < shortest:
            shortest = high - low
            found = slope_after(curves, i + 1, quantile) - slope_after(curves, i, quantile)
    return found / shortest


cdef double propose(
    const Curves* curves, int quantile, Py_ssize_t beyond, int attempt, double* guess
) noexcept nogil:
    """Guess at a crossing, and return the next candidate for it, or NaN if it is pinned down."""
    cdef Py_ssize_t left = max(beyond - 1, 0), right = min(beyond, curves.count - 1)
    cdef double at = candidate_at(curves, left), width = candidate_at(curves, right) - at
    cdef double left_gap = gap_at(curves, left, quantile)
    cdef double right_gap = gap_at(curves, right, quantile)
    cdef double fall = left_gap - right_gap if left_gap > right_gap else 1, stride, bend
    cdef double error = curves.error
    cdef bint from_one = at == 1, to_one = candidate_at(curves, right) == 1
    guess[0] = at + width * min(max(left_gap / fall, 0), 1)
    if left == right:
        stride = (min(fabs(left_gap), 2) + 0.25) * error * pow(1.5, attempt)
        return at + stride if beyond else at - stride
    if width / error < NARROWEST_BRACKET:
        return NAN
    if curves.matched and left_gap > 0 > right_gap:
        # The root of a parabola, in place of the line's. The limit keeps it falling throughout.
        bend = curvature(curves, quantile, left) * width * width
        bend = min(max(bend, -MOST_BEND * fall), MOST_BEND * fall)
        fall += bend
        guess[0] = at + 2 * width * left_gap / (fall + sqrt(fall * fall - 4 * bend * left_gap))
    if curves.matched and (from_one or to_one):
        # The gap at 1 does not tell the gap beside it, so that is tried if interpolation is slow.
        if is_near(curves, right if from_one else left, quantile):
            return NAN
        if attempt >= 3 or is_near(curves, left if from_one else right, quantile):
            return 1 + (0.1 if from_one else -0.1) * NARROWEST_BRACKET * error
    elif is_near(curves, left, quantile) or is_near(curves, right, quantile):
        return NAN
    # Interpolation crawls towards a jump, so later rounds also bisect.
    if attempt >= 3 and attempt & 1:
        return at + width / 2
    return guess[0]


cdef void locate(const Curves* curves, int attempt, double* ends, double* proposals) noexcept nogil:
    """The low end, median-unbiased estimate and high end, and what to try next for each."""
    # The high end agrees with the test: if that rejects, nothing from 1 up is kept.
    cdef double ceiling = nextafter(1, 0) if rejects_unit_root(curves) else INFINITY
    cdef int quantile
    for quantile in range(3):
        proposals[quantile] = propose(
            curves, quantile, first_beyond(curves, quantile, ceiling), attempt, ends + quantile
        )
    ends[2] = min(ends[2], ceiling)
    ends[0] = min(ends[0], ends[2])
    ends[1] = min(max(ends[1], ends[0]), ends[2])


def locate_crossings(
    const Point[::1] points not None, double error, double normal, double tolerance,
    bint matched, int attempt,
):
    """One round of the search, by which it is checked: the ends, and the proposals."""
    cdef double[3] ends, proposals
    cdef Curves curves
    insist(points.shape[0] > 0, "a point")
    curves = Curves(&points[0], points.shape[0], error, normal, tolerance, matched)
    locate(&curves, attempt, ends, proposals)
    return ends, proposals
