# The grid interval's kernels: the test at each candidate persistence, and the search among them.

cdef struct Point:
    # A tested candidate.
    double candidate
    double observed  # the statistic
    double upper, middle, lower  # its bootstrap quantiles
    double failed_share

POINT = record_type((<Point*>numbered_fields())[0])

# The statistic crosses them at the low end, the median-unbiased estimate and the high end.
cdef enum:
    UPPER_QUANTILE
    MIDDLE_QUANTILE
    LOWER_QUANTILE

# In standard errors: a crossing between two candidates this close is pinned down.
cdef double NARROWEST_BRACKET = 0.005
cdef double MOST_BEND = 0.6


@cython.final
cdef class CandidateTests:
    """One thread's share of testing candidates for the rows of a test's plan.

    It keeps the last series that it observed, with its model, and the last null that it imposed.
    """

    cdef Test test
    cdef Py_ssize_t series
    cdef int n_processes, null_process
    cdef double candidate

    def __cinit__(self, Test test not None):
        insist(test.n_statistics == 1, "one statistic")
        claim(test)
        self.test, self.series = test, -1

    def replicate(
        self, const int64_t[::1] series not None, int null_process, Point[::1] points not None,
        double[:, ::1] draws not None, Py_ssize_t start, Py_ssize_t stop,
    ):
        """`start` and `stop` count the cells of `draws`, so that threads can share a candidate.

        A series that lacks `null_process` has its last.
        """
        cdef Py_ssize_t count = draws.shape[1], first, row
        check_points(points.shape[0], draws)
        insist(series.shape[0] == points.shape[0] and null_process >= 0, "a null for each point")
        insist(0 <= start < stop <= draws.shape[0] * count, "cells of the replicates")
        with nogil:
            for row in range(start // count, (stop - 1) // count + 1):
                self.impose(series[row], null_process, points[row].candidate)
                first = max(start - row * count, 0)
                if first == 0:
                    points[row].observed = self.test.observed[0]
                self.test.replicate(
                    first, min(stop - row * count, count), &draws[row, first], count
                )

    cdef int impose(self, Py_ssize_t series, int null_process, double candidate) except -1 nogil:
        if series != self.series or series < 0:
            self.series, self.candidate = -1, NAN
            self.test.load(series)
            self.n_processes = self.test.observe()
            insist(self.n_processes, "a series that is not degenerate")
            self.series = series
        if candidate != self.candidate or null_process != self.null_process:
            self.candidate = NAN
            self.test.impose(min(null_process, self.n_processes - 1), candidate - 1)
            self.candidate, self.null_process = candidate, null_process
        return 0


cdef int check_points(Py_ssize_t n_points, const double[:, ::1] draws) except -1:
    return insist(
        n_points == draws.shape[0] and draws.shape[1] > 0, "a point for each row of replicates"
    )


def candidate_quantiles(
    const double[:, ::1] draws not None, double tail, double normal, Point[::1] points not None,
    Py_ssize_t start, Py_ssize_t stop, poll,
):
    """Fill in the points' quantiles and failed shares. `normal` is the upper one's limit."""
    cdef Scratch space = Scratch(poll)
    cdef Py_ssize_t count = draws.shape[1], row, used, rank
    cdef Point* point
    check_points(points.shape[0], draws)
    insist(0 <= start <= stop <= draws.shape[0] and 0 <= tail <= 1, "rows and a probability")
    with nogil:
        for row in range(start, stop):
            point, used = &points[row], count_used(&draws[row, 0], count)
            point.failed_share = 1 - used / <double>count
            rank = tail_rank(tail, used, False)
            if 2 * used < count or rank == 0:
                # Replicates fail when their paths explode, where the t-ratio tends to the normal.
                point.upper, point.middle, point.lower = normal, 0, -normal
                continue
            point.upper = order_statistic(space, &draws[row, 0], count, used, used + 1 - rank)
            point.middle = order_statistic(space, &draws[row, 0], count, used, (used + 1) // 2)
            point.lower = order_statistic(space, &draws[row, 0], count, used, rank)


cdef struct Curves:
    # One series' tested candidates, in rising order.
    const Point* points
    Py_ssize_t count
    double error  # the estimate's standard error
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
    cdef double error = curves.error, tolerance = curves.tolerance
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
        if fabs(right_gap if from_one else left_gap) < tolerance:
            return NAN
        if attempt >= 3 or fabs(left_gap if from_one else right_gap) < tolerance:
            return 1 + (0.1 if from_one else -0.1) * NARROWEST_BRACKET * error
    elif min(fabs(left_gap), fabs(right_gap)) < tolerance:
        return NAN
    # Interpolation crawls towards a jump, so later rounds also bisect.
    if attempt >= 3 and attempt & 1:
        return at + width / 2
    return guess[0]


def locate_crossings(
    const Point[:, ::1] points not None, const double[::1] errors not None, double tolerance,
    bint matched, int attempt, double[:, ::1] ends not None, double[:, ::1] proposals not None,
):
    """Each series' low end, median-unbiased estimate and high end, and what to try next for each.

    points[series] holds its tested candidates in rising order, then NaN. Curves explains the rest.
    """
    cdef Curves curves
    cdef double ceiling
    cdef Py_ssize_t series, beyond
    cdef int quantile
    insist(
        points.shape[0] == errors.shape[0] == ends.shape[0] == proposals.shape[0]
        and points.shape[1] > 0 and ends.shape[1] == proposals.shape[1] == 3,
        "points, an error and three ends for each series",
    )
    curves.tolerance, curves.matched = tolerance, matched
    with nogil:
        for series in range(points.shape[0]):
            curves.points, curves.count = &points[series, 0], points.shape[1]
            curves.error = errors[series]
            while curves.count > 1 and isnan(candidate_at(&curves, curves.count - 1)):
                curves.count -= 1
            # The high end agrees with the test: if that rejects, nothing from 1 up is kept.
            ceiling = INFINITY
            if rejects_unit_root(&curves):
                ceiling = nextafter(1, 0)
            for quantile in range(3):
                beyond = first_beyond(&curves, quantile, ceiling)
                proposals[series, quantile] = propose(
                    &curves, quantile, beyond, attempt, &ends[series, quantile]
                )
            ends[series, 2] = min(ends[series, 2], ceiling)
            ends[series, 0] = min(ends[series, 0], ends[series, 2])
            ends[series, 1] = min(max(ends[series, 1], ends[series, 0]), ends[series, 2])
