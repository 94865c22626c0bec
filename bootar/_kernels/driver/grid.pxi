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

# In units of the t-ratio. The quantiles' own Monte Carlo error is about 0.05 at 1,999 replicates.
cdef double CROSSING_TOLERANCE = 0.005


@cython.final
cdef class CandidateTests:
    """One thread's share of testing a candidate for each row of a test's plan."""

    cdef Test test
    cdef int null_process  # or a series' last, if it has fewer
    cdef Py_ssize_t imposed  # the row whose null model the test holds

    def __cinit__(self, Test test not None, int null_process=0):
        insist(test.n_statistics == 1 and null_process >= 0, "one statistic, and a null process")
        claim(test)
        self.test, self.null_process, self.imposed = test, null_process, -1

    def replicate(
        self, Point[::1] points not None, double[:, ::1] draws not None, Py_ssize_t start,
        Py_ssize_t stop,
    ):
        """`start` and `stop` count the cells of `draws`, so that threads can share a candidate."""
        cdef Py_ssize_t count = draws.shape[1], first, row
        check_points(points.shape[0], draws)
        insist(0 <= start < stop <= draws.shape[0] * count, "cells of the replicates")
        with nogil:
            for row in range(start // count, (stop - 1) // count + 1):
                if row != self.imposed:
                    self.impose(row, points[row].candidate)
                first = max(start - row * count, 0)
                if first == 0:
                    points[row].observed = self.test.observed[0]
                self.test.replicate(
                    first, min(stop - row * count, count), &draws[row, first], count
                )

    cdef int impose(self, Py_ssize_t row, double candidate) except -1 nogil:
        cdef int n_processes
        self.imposed = -1
        self.test.load(row)
        n_processes = self.test.observe()
        insist(n_processes, "a series that is not degenerate")
        self.test.impose(min(self.null_process, n_processes - 1), candidate - 1)
        self.imposed = row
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


cdef double propose(
    const Curves* curves, int quantile, Py_ssize_t beyond, double error, int attempt, double* guess
) noexcept nogil:
    """Guess at a crossing, and return the next candidate for it, or NaN if it is pinned down."""
    cdef Py_ssize_t left = max(beyond - 1, 0), right = min(beyond, curves.count - 1)
    cdef double at = candidate_at(curves, left), width = candidate_at(curves, right) - at
    cdef double left_gap = gap_at(curves, left, quantile)
    cdef double right_gap = gap_at(curves, right, quantile)
    cdef double fall = left_gap - right_gap if left_gap > right_gap else 1, stride
    guess[0] = at + width * min(max(left_gap / fall, 0), 1)
    if left == right:
        stride = (min(fabs(left_gap), 2) + 0.25) * error * pow(1.5, attempt)
        return at + stride if beyond else at - stride
    if min(fabs(left_gap), fabs(right_gap), width / error) < CROSSING_TOLERANCE:
        return NAN
    # Interpolation crawls towards a jump, so later rounds also bisect.
    if attempt >= 3 and attempt & 1:
        return at + width / 2
    return guess[0]


def locate_crossings(
    const Point[:, ::1] points not None, const double[::1] errors not None, int attempt,
    double[:, ::1] ends not None, double[:, ::1] proposals not None,
):
    """Each series' low end, median-unbiased estimate and high end, and what to try next for each.

    points[series] holds its tested candidates in rising order, then NaN.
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
    with nogil:
        for series in range(points.shape[0]):
            curves.points, curves.count = &points[series, 0], points.shape[1]
            while curves.count > 1 and isnan(candidate_at(&curves, curves.count - 1)):
                curves.count -= 1
            # The high end agrees with the test: if that rejects, nothing from 1 up is kept.
            ceiling = INFINITY
            if rejects_unit_root(&curves):
                ceiling = nextafter(1, 0)
            for quantile in range(3):
                beyond = first_beyond(&curves, quantile, ceiling)
                proposals[series, quantile] = propose(
                    &curves, quantile, beyond, errors[series], attempt, &ends[series, quantile]
                )
            ends[series, 2] = min(ends[series, 2], ceiling)
            ends[series, 0] = min(ends[series, 0], ends[series, 2])
            ends[series, 1] = min(max(ends[series, 1], ends[series, 0]), ends[series, 2])
