# The grid interval's search, a series at a time, so that each one's model is fitted once.

cdef enum:
    MOST_FIRST = 7  # candidates
    MOST_ROUNDS = 40
    MOST_POINTS = MOST_FIRST + 3 * MOST_ROUNDS

cdef struct GridReport:
    double low, middle, high
    double failed_share  # the largest, of the candidates within the interval
    double findings  # the model's; NaN if the series is degenerate

GRID_REPORT = record_type((<GridReport*>numbered_fields())[0])


@cython.final
cdef class GridSearch(Unshared):
    """For one thread. `share`, unless None, tests the candidates in its place.

    It is called as ``share(series, null_process, points)``, and fills in the points.
    """

    cdef CandidateTests tests
    cdef Scratch space
    cdef object share
    cdef Py_ssize_t count
    cdef double tail
    cdef double* draws
    cdef Point[MOST_POINTS] points
    cdef Curves curves

    def __cinit__(self, CandidateTests tests not None, Py_ssize_t count, rules, share):
        self.tests, self.count, self.share = tests, count, share
        self.tail, self.curves.normal, self.curves.tolerance, self.curves.matched = rules
        insist(0 < count <= LONGEST and 0 <= self.tail <= 1, "replicates and a probability")
        self.space = Scratch(tests.test.space.poll)
        self.draws = self.space.doubles(count if share is None else 0)
        self.curves.points = self.points

    def solve(
        self, const double[:, ::1] candidates not None, const double[:] errors not None,
        GridReport[::1] reports not None, Py_ssize_t start, Py_ssize_t stop,
    ):
        """Each series has a standard error, and first candidates besides 1, or NaN."""
        cdef int n_first = min(candidates.shape[1], MOST_FIRST) + 1, k
        cdef double[MOST_FIRST] first
        cdef Py_ssize_t series
        insist(
            candidates.shape[0] == errors.shape[0] == reports.shape[0] and n_first <= MOST_FIRST
            and 0 <= start <= stop <= reports.shape[0],
            "a few candidates, an error and a report for each series",
        )
        with nogil:
            for series in range(start, stop):
                reports[series] = GridReport(NAN, NAN, NAN, NAN, NAN)
                self.curves.count, self.curves.error = 0, errors[series]
                if self.tests.observe(series):
                    for k in range(n_first):
                        first[k] = candidates[series, k] if k < n_first - 1 else 1
                    self.add_points(first, n_first)
                    self.refine(&reports[series])

    def tested(self):
        """The last series' points, in rising order."""
        return as_points(self.points, self.curves.count)

    cdef int refine(self, GridReport* report) except -1 nogil:
        cdef double[3] ends, proposals
        cdef int attempt, i
        for attempt in range(MOST_ROUNDS):
            locate(&self.curves, attempt, ends, proposals)
            if not self.add_points(proposals, 3):
                break
        report[0] = GridReport(ends[0], ends[1], ends[2], 0, self.tests.test.findings)
        for i in range(self.curves.count):
            if report.low <= self.points[i].candidate <= report.high:
                report.failed_share = max(report.failed_share, self.points[i].failed_share)
        return 0

    cdef int add_points(self, const double* candidates, int size) except -1 nogil:
        """Test those that are not NaN, and return how many they were."""
        cdef Point[MOST_FIRST] fresh
        cdef int n_fresh = 0, k
        cdef Py_ssize_t place
        for k in range(size):
            if not isnan(candidates[k]):
                fresh[n_fresh] = Point(candidates[k], NAN, NAN, NAN, NAN, NAN)
                n_fresh += 1
        self.test(0, fresh, n_fresh)
        for k in range(n_fresh):
            if fresh[k].candidate == 1:
                self.allow_other_nulls(&fresh[k])
            place = self.curves.count
            while place and self.points[place - 1].candidate > fresh[k].candidate:
                self.points[place] = self.points[place - 1]
                place -= 1
            self.points[place] = fresh[k]
            self.curves.count += 1
        return n_fresh

    cdef int allow_other_nulls(self, Point* point) except -1 nogil:
        """A unit root stands if it does under any of the test's, with drift or without."""
        cdef Point other = point[0]
        cdef int null_process
        for null_process in range(1, self.tests.n_processes):
            self.test(null_process, &other, 1)
            point.upper, point.lower = max(point.upper, other.upper), min(point.lower, other.lower)
        return 0

    cdef int test(self, int null_process, Point* points, int size) except -1 nogil:
        cdef int k
        if self.share is None:
            for k in range(size):
                self.tests.draw(null_process, points + k, 0, self.count, self.draws)
                find_quantiles(
                    self.space, self.draws, self.count, self.tail, self.curves.normal, points + k
                )
        elif size:
            with gil:
                self.have_tested(null_process, points, size)
        return 0

    cdef int have_tested(self, int null_process, Point* points, int size) except -1:
        shared = as_points(points, size)
        cdef Point[::1] view = shared
        self.share(self.tests.series, null_process, shared)
        memcpy(points, &view[0], size * sizeof(Point))
        return 0


cdef object as_points(const Point* points, Py_ssize_t count):
    """A copy."""
    return np.frombuffer(bytearray((<const char*>points)[:count * sizeof(Point)]), POINT)
