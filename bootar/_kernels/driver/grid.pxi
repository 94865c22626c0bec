# The grid interval's kernels: the test at each candidate persistence, and the search among them.

# The columns of a point, which is a tested candidate.
cdef enum:
    CANDIDATE
    OBSERVED
    UPPER_QUANTILE
    MIDDLE_QUANTILE
    LOWER_QUANTILE
    FAILED_DRAWS  # as a share
    POINT_COLUMNS

# In units of the t-ratio. The quantiles' own Monte Carlo error is about 0.05 at 1,999 replicates.
cdef double CROSSING_TOLERANCE = 0.005


@cython.final
cdef class CandidateTests:
    """One thread's share of testing a candidate for each row of a test's plan."""

    cdef Test test
    cdef int world  # or a series' last, if it has fewer
    cdef Py_ssize_t imposed  # the row whose null model the test holds

    def __cinit__(self, Test test not None, int world=0):
        insist(test.n_statistics == 1 and world >= 0, "one statistic, and a world")
        claim(test)
        self.test, self.world, self.imposed = test, world, -1

    def replicate(
        self, double[:, ::1] points not None, double[:, ::1] draws not None, Py_ssize_t start,
        Py_ssize_t stop,
    ):
        """`start` and `stop` count the cells of `draws`, so that threads can share a candidate."""
        cdef Py_ssize_t count = draws.shape[1], first, s
        cdef int worlds
        check_points(points, draws)
        insist(0 <= start < stop <= draws.shape[0] * count, "cells of the replicates")
        with nogil:
            for s in range(start // count, (stop - 1) // count + 1):
                if s != self.imposed:
                    self.imposed = -1
                    self.test.load(s)
                    worlds = self.test.observe()
                    insist(worlds, "a series that is not degenerate")
                    self.test.impose(min(self.world, worlds - 1), points[s, CANDIDATE] - 1)
                    self.imposed = s
                first = max(start - s * count, 0)
                if first == 0:
                    points[s, OBSERVED] = self.test.observed[0]
                self.test.replicate(first, min(stop - s * count, count), &draws[s, first], count)


cdef int check_points(const double[:, ::1] points, const double[:, ::1] draws) except -1:
    return insist(
        points.shape[0] == draws.shape[0] and points.shape[1] == POINT_COLUMNS
        and draws.shape[1] > 0,
        "a point for each row of replicates",
    )


def candidate_quantiles(
    const double[:, ::1] draws not None, double tail, double normal, double[:, ::1] points not None,
    Py_ssize_t start, Py_ssize_t stop, poll,
):
    """Fill in the points' quantiles and failed shares. `normal` is the upper one's limit."""
    cdef Scratch space = Scratch(poll)
    cdef Py_ssize_t count = draws.shape[1], s, used, rank
    cdef double upper, middle, lower
    check_points(points, draws)
    insist(0 <= start <= stop <= draws.shape[0] and 0 <= tail <= 1, "rows and a probability")
    with nogil:
        for s in range(start, stop):
            used = count_used(&draws[s, 0], count)
            rank = tail_rank(tail, used, False)
            upper = order_statistic(space, &draws[s, 0], count, used, used + 1 - rank)
            middle = order_statistic(space, &draws[s, 0], count, used, (used + 1) // 2)
            lower = order_statistic(space, &draws[s, 0], count, used, rank)
            # Replicates fail when their paths explode, and there the t-ratio tends to the normal.
            if 2 * used < count or rank == 0:
                upper, middle, lower = normal, 0, -normal
            points[s, UPPER_QUANTILE], points[s, LOWER_QUANTILE] = upper, lower
            points[s, MIDDLE_QUANTILE] = middle
            points[s, FAILED_DRAWS] = 1 - used / <double>count


cdef struct Curves:
    # One series' tested candidates, in rising order.
    const double* points
    Py_ssize_t count


cdef inline double candidate_at(const Curves* curves, Py_ssize_t i) noexcept nogil:
    return curves.points[i * POINT_COLUMNS + CANDIDATE]


cdef inline double gap_at(const Curves* curves, Py_ssize_t i, int quantile) noexcept nogil:
    cdef const double* point = curves.points + i * POINT_COLUMNS
    return point[OBSERVED] - point[quantile]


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
    return at + width / 2 if attempt >= 3 and attempt & 1 else guess[0]


def locate_crossings(
    const double[:, :, ::1] points not None, const double[::1] errors not None, int attempt,
    double[:, ::1] ends not None, double[:, ::1] proposals not None,
):
    """Each series' low end, median-unbiased estimate and high end, and what to try next for each.

    points[s] holds its tested candidates in rising order, then rows of NaN.
    """
    cdef Curves curves
    cdef double ceiling
    cdef Py_ssize_t s, beyond
    cdef int end
    insist(
        points.shape[0] == errors.shape[0] == ends.shape[0] == proposals.shape[0]
        and points.shape[1] > 0 and points.shape[2] == POINT_COLUMNS
        and ends.shape[1] == proposals.shape[1] == 3,
        "points, an error and three ends for each series",
    )
    with nogil:
        for s in range(points.shape[0]):
            curves.points, curves.count = &points[s, 0, 0], points.shape[1]
            while curves.count > 1 and isnan(candidate_at(&curves, curves.count - 1)):
                curves.count -= 1
            # The high end agrees with the test: if that rejects, nothing from 1 up is kept.
            ceiling = nextafter(1, 0) if rejects_unit_root(&curves) else INFINITY
            for end in range(3):
                beyond = first_beyond(&curves, UPPER_QUANTILE + end, ceiling)
                proposals[s, end] = propose(
                    &curves, UPPER_QUANTILE + end, beyond, errors[s], attempt, &ends[s, end]
                )
            ends[s, 2] = min(ends[s, 2], ceiling)
            ends[s, 0] = min(ends[s, 0], ends[s, 2])
            ends[s, 1] = min(max(ends[s, 1], ends[s, 0]), ends[s, 2])
