# A bootstrap test as the loops over series see it. _core.pyx has the one implementation.

# The columns of a plan, which has a row for each series. From START on, one for each variable.
cdef enum:
    LENGTH
    MAX_LAGS
    PERIOD
    BLOCK_LENGTH
    SKIPPED_DATES
    START

# Far past what Python allows, and far short of any overflow.
cdef enum:
    LONGEST = 1 << 30
    WIDEST = 1 << 14


cdef class Test(Unshared):
    """Tests one series of a plan after another, on one thread.

    After load(), observe() fills `observed` and `details`, and says how many null models, or
    worlds, the series has: none if it is degenerate. replicate() follows the last one imposed.
    """

    def __cinit__(
        self, const double[::1] values not None, const int64_t[:, ::1] plan not None, poll, *pieces
    ):
        cdef Capacity* most = &self.capacity
        cdef Py_ssize_t s
        insist(START < plan.shape[1] < WIDEST, "a plan with a start for each variable")
        self.values, self.plan = values, plan
        most.variables = plan.shape[1] - START
        for s in range(plan.shape[0]):
            most.length = max(most.length, min(plan[s, LENGTH], values.shape[0], LONGEST))
            most.lags = max(most.lags, min(plan[s, MAX_LAGS], WIDEST))
            most.period = max(most.period, min(plan[s, PERIOD], most.length))
        self.space = Scratch(poll)
        self.starts = <int64_t*>self.space.allocate(most.variables, sizeof(int64_t))

    cdef int load(self, Py_ssize_t s) except -1 nogil:
        cdef Sample* sample = &self.sample
        cdef int64_t[START] row
        cdef int v
        insist(0 <= s < self.plan.shape[0], "a row of the plan")
        memcpy(row, &self.plan[s, 0], sizeof(row))
        insist(2 <= row[LENGTH] <= self.capacity.length, "two or more of the values")
        insist(0 <= row[MAX_LAGS] <= self.capacity.lags, "a number of lags")
        insist(1 <= row[PERIOD] <= self.capacity.period, "a period within the series")
        insist(0 <= row[BLOCK_LENGTH] <= LONGEST, "a block length")
        insist(0 <= row[SKIPPED_DATES] <= LONGEST, "a number of skipped dates")
        for v in range(self.capacity.variables):
            self.starts[v] = self.plan[s, START + v]
            insist(0 <= self.starts[v] <= self.values.shape[0] - row[LENGTH], "a slice of values")
        sample.values, sample.starts = &self.values[0], self.starts
        sample.length, sample.max_lags, sample.period = row[LENGTH], row[MAX_LAGS], row[PERIOD]
        sample.block_length, sample.skipped_dates = row[BLOCK_LENGTH], row[SKIPPED_DATES]
        sample.variables, sample.levels = self.capacity.variables, NULL
        return 0

    cdef int observe(self) except -1 nogil:
        return insist(False, "a statistic")

    cdef int impose(self, int world, double hypothesis) except -1 nogil:
        """`hypothesis` is 0 in a test; the grid interval gives the persistence less 1."""
        return 0

    cdef int replicate(
        self, Py_ssize_t start, Py_ssize_t stop, double* out, Py_ssize_t stride
    ) except -1 nogil:
        """Write statistic c of replicate start + i to out[c * stride + i]."""
        return 0

    cdef Alternative side(self, int statistic) noexcept nogil:
        return LOWER_TAIL


cdef int claim(Test test) except -1:
    """A test has scratch for one loop at a time. Set `busy` to False to release it."""
    insist(not test.busy, "a test that nothing else is running")
    test.busy = True
    return 0
