# The test at a candidate persistence: its statistic, and the quantiles of its replicates.

cdef struct Point:
    # A tested candidate.
    double candidate
    double observed  # the statistic
    double upper, middle, lower  # its bootstrap quantiles
    double failed_share

POINT = record_type((<Point*>numbered_fields())[0])


@cython.final
cdef class CandidateTests:
    """One thread's tests of candidates, for the rows of a test's plan.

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
        self, Py_ssize_t series, int null_process, Point[::1] points not None,
        double[:, ::1] draws not None, Py_ssize_t start, Py_ssize_t stop,
    ):
        """`start` and `stop` count the cells of `draws`, so that threads can share a candidate."""
        cdef Py_ssize_t count = draws.shape[1], first, row
        check_points(points.shape[0], draws)
        insist(0 <= start < stop <= draws.shape[0] * count, "cells of the replicates")
        with nogil:
            insist(0 <= null_process < self.observe(series), "a null process of the series")
            for row in range(start // count, (stop - 1) // count + 1):
                first = max(start - row * count, 0)
                self.draw(
                    null_process, &points[row], first, min(stop - row * count, count),
                    &draws[row, 0],
                )

    cdef int observe(self, Py_ssize_t series) except -1 nogil:
        """Return its number of null processes: 0 if it is degenerate."""
        if series != self.series or series < 0:
            self.series, self.candidate = -1, NAN
            self.test.load(series)
            self.n_processes = self.test.observe()
            self.series = series
        return self.n_processes

    cdef int draw(
        self, int null_process, Point* point, Py_ssize_t start, Py_ssize_t stop, double* draws
    ) except -1 nogil:
        if point.candidate != self.candidate or null_process != self.null_process:
            self.candidate = NAN
            self.test.impose(null_process, point.candidate - 1)
            self.candidate, self.null_process = point.candidate, null_process
        if start == 0:
            point.observed = self.test.observed[0]
        return self.test.replicate(start, stop, draws + start, 0)


cdef int check_points(Py_ssize_t n_points, const double[:, ::1] draws) except -1:
    return insist(
        n_points == draws.shape[0] and draws.shape[1] > 0, "a point for each row of replicates"
    )


cdef int find_quantiles(
    Scratch space, const double* draws, Py_ssize_t count, double tail, double normal, Point* point
) except -1 nogil:
    """And the failed share. `normal` is the upper one's limit."""
    cdef Py_ssize_t used = count_used(draws, count), rank = tail_rank(tail, used, False)
    point.failed_share = 1 - used / <double>count
    if 2 * used < count or rank == 0:
        # Replicates fail when their paths explode, where the t-ratio tends to the normal.
        point.upper, point.middle, point.lower = normal, 0, -normal
    else:
        point.upper = order_statistic(space, draws, count, used, used + 1 - rank)
        point.middle = order_statistic(space, draws, count, used, (used + 1) // 2)
        point.lower = order_statistic(space, draws, count, used, rank)
    return 0


def candidate_quantiles(
    const double[:, ::1] draws not None, double tail, double normal, Point[::1] points not None,
    Py_ssize_t start, Py_ssize_t stop, poll,
):
    """find_quantiles() for each of these rows."""
    cdef Scratch space = Scratch(poll)
    cdef Py_ssize_t row
    check_points(points.shape[0], draws)
    insist(0 <= start <= stop <= draws.shape[0] and 0 <= tail <= 1, "rows and a probability")
    with nogil:
        for row in range(start, stop):
            find_quantiles(space, &draws[row, 0], draws.shape[1], tail, normal, &points[row])
