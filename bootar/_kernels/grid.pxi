# The grid interval's kernels: the test at each candidate persistence, and the search among them.

# The columns of a tested candidate: the statistic, then its upper, middle and lower quantiles.
cdef enum:
    CANDIDATE
    OBSERVED
    FIRST_QUANTILE
    LOWER_QUANTILE = FIRST_QUANTILE + 2

# In units of the t-ratio. The quantiles' own Monte Carlo error is about 0.05 at 1,999 replicates.
cdef double CROSSING_TOLERANCE = 0.005


@cython.final
cdef class CandidateTests:
    """One thread's share of testing a candidate for each row of a plan."""

    cdef Tester tester
    cdef const double[::1] values, candidates
    cdef const int64_t[:, ::1] plan
    cdef Py_ssize_t imposed  # the row whose null model the tester holds

    def __init__(self, spec, values, plan, candidates, poll):
        self.values, self.plan, self.candidates = values, plan, candidates
        self.tester = tester_for(spec, self.plan, 0, len(plan), poll)
        self.imposed = -1

    def replicate(
        self, double[::1] statistics, double[:, ::1] draws, Py_ssize_t start, Py_ssize_t stop
    ):
        """`start` and `stop` count the cells of `draws`, so that threads can share a candidate."""
        cdef Py_ssize_t count = draws.shape[1], first, s
        with nogil:
            for s in range(start // count, (stop - 1) // count + 1):
                if s != self.imposed:
                    self.tester.observe(&self.values[0], &self.plan[s, 0])
                    self.tester.impose(self.candidates[s] - 1)
                    self.imposed = s
                first = max(start - s * count, 0)
                if first == 0:
                    statistics[s] = self.tester.case.components[0].statistic
                self.tester.replicate(first, min(stop - s * count, count), &draws[s, first], count)


def candidate_quantiles(
    const double[:, ::1] draws, double tail, double[:, ::1] out, Py_ssize_t start,
    Py_ssize_t stop, poll,
):
    """For each row: the upper, middle and lower quantiles, and the share of failed replicates."""
    cdef Workspace space = Workspace(poll)
    cdef Py_ssize_t count = draws.shape[1], s, used, rank
    with nogil:
        for s in range(start, stop):
            used = count_used(&draws[s, 0], count)
            rank = tail_rank(tail, used, False)
            out[s, 0] = order_statistic(space, &draws[s, 0], count, used, used + 1 - rank)
            out[s, 1] = order_statistic(space, &draws[s, 0], count, used, (used + 1) // 2)
            out[s, 2] = order_statistic(space, &draws[s, 0], count, used, rank)
            out[s, 3] = 1 - used / <double>count


cdef struct Curves:
    # One series' tested candidates, in rising order.
    const double* points
    Py_ssize_t count, columns


cdef inline double candidate_at(const Curves* curves, Py_ssize_t i) noexcept nogil:
    return curves.points[i * curves.columns + CANDIDATE]


cdef inline double gap_at(const Curves* curves, Py_ssize_t i, int quantile) noexcept nogil:
    cdef const double* point = curves.points + i * curves.columns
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
    const double[:, :, ::1] points, const double[::1] errors, int attempt, double[:, ::1] ends,
    double[:, ::1] proposals,
):
    """Each series' low end, median-unbiased estimate and high end, and what to try next for each.

    points[s] holds its tested candidates in rising order, then rows of NaN.
    """
    cdef Curves curves
    cdef double ceiling
    cdef Py_ssize_t s, beyond
    cdef int end
    curves.columns = points.shape[2]
    with nogil:
        for s in range(points.shape[0]):
            curves.points, curves.count = &points[s, 0, 0], points.shape[1]
            while isnan(candidate_at(&curves, curves.count - 1)):
                curves.count -= 1
            # The high end agrees with the test: if that rejects, nothing from 1 up is kept.
            ceiling = nextafter(1, 0) if rejects_unit_root(&curves) else INFINITY
            for end in range(3):
                beyond = first_beyond(&curves, FIRST_QUANTILE + end, ceiling)
                proposals[s, end] = propose(
                    &curves, FIRST_QUANTILE + end, beyond, errors[s], attempt, &ends[s, end]
                )
            ends[s, 2] = min(ends[s, 2], ceiling)
            ends[s, 0] = min(ends[s, 0], ends[s, 2])
            ends[s, 1] = min(max(ends[s, 1], ends[s, 0]), ends[s, 2])
