# A bootstrap test as the loops over series see it. _core.pyx has the one implementation.

cdef struct Summary:
    # The start of a series' report. Then come each statistic, its p-value, and the details.
    double statistic  # the first one, or their union
    double pvalue
    double used, failed  # numbers of replicates
    double leader  # the statistic that decides a union
    double null_process  # the one that gave the largest p-value
    double findings  # the model's, as a sum of bits; 0 if the test has none

cdef object SUMMARY = record_type((<Summary*>numbered_fields())[0])


cdef class Test(Unshared):
    """Tests one series of a plan after another, on one thread.

    After load(), observe() fills `observed` and `details`, and says how many null processes the
    series has: none if it is degenerate. replicate() follows the last one imposed.
    """

    def __cinit__(self, const double[::1] values not None, plan, poll, *pieces):
        cdef Capacity* most = &self.capacity
        cdef Py_ssize_t series
        cdef PlanRow row
        self.values, self.plan = values, Plan(plan)
        most.variables = self.plan.variables
        for series in range(self.plan.count):
            row = self.plan.row(series)
            most.length = max(most.length, min(row.length, values.shape[0], LONGEST))
            most.lags = max(most.lags, min(row.max_lags, WIDEST))
            most.period = max(most.period, min(row.period, most.length))
        self.space = Scratch(poll)
        self.starts = <int64_t*>self.space.allocate(most.variables, sizeof(int64_t))

    cdef int declare_details(self, of_statistic, of_null) except -1:
        """Given the dtypes of what the statistic and the null model say of each series."""
        each = (self.n_statistics,)
        fields = (
            ("statistics", np.float64, each),
            ("pvalues", np.float64, each),
            ("details", of_statistic),
            ("null_details", of_null),
        )
        self.report_type = with_fields(SUMMARY, fields)
        self.n_details = (of_statistic.itemsize + of_null.itemsize) // sizeof(double)
        self.details = self.space.doubles(self.n_details)
        return 0

    cdef int load(self, Py_ssize_t series) except -1 nogil:
        cdef Sample* sample = &self.sample
        cdef PlanRow row
        cdef int variable
        insist(0 <= series < self.plan.count, "a row of the plan")
        row = self.plan.row(series)
        insist(2 <= row.length <= self.capacity.length, "two or more of the values")
        insist(0 <= row.max_lags <= self.capacity.lags, "a number of lags")
        insist(1 <= row.period <= self.capacity.period, "a period within the series")
        insist(0 <= row.block_length <= LONGEST, "a block length")
        insist(0 <= row.skipped_dates <= LONGEST, "a number of skipped dates")
        for variable in range(self.capacity.variables):
            self.starts[variable] = self.plan.start(series, variable)
            insist(
                0 <= self.starts[variable] <= self.values.shape[0] - row.length, "a slice of values"
            )
        sample.values, sample.starts, sample.row = &self.values[0], self.starts, series
        sample.length, sample.max_lags, sample.period = row.length, row.max_lags, row.period
        sample.block_length, sample.skipped_dates = row.block_length, row.skipped_dates
        sample.variables, sample.levels = self.capacity.variables, NULL
        return 0

    cdef int observe(self) except -1 nogil:
        return insist(False, "a statistic")

    cdef int impose(self, int null_process, double hypothesis) except -1 nogil:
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
