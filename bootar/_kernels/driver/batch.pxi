# The loop over series: each is observed, replicated under each of its null processes, and tallied.

# The union scales each statistic by its quantile at this level.
cdef double UNION_LEVEL = 0.05

cdef struct Report:
    # Where the parts of one record of a test's report_type are.
    Summary* summary
    double* statistics
    double* pvalues
    double* details


cdef inline Report report_at(double* record, int n_statistics) noexcept nogil:
    cdef double* statistics = record + sizeof(Summary) // sizeof(double)
    return Report(
        <Summary*>record, statistics, statistics + n_statistics, statistics + 2 * n_statistics
    )


def run_tests(
    Test test not None, Py_ssize_t count, Py_ssize_t early_stop, reports,
    double[:, :, ::1] draws, share, Py_ssize_t start, Py_ssize_t stop,
):
    """Test series start to stop - 1 by `count` replicates. Return those that are degenerate.

    `reports` has a record of the test's report_type for each series. `draws`, unless None, gets
    each series' replicates of its first statistics. `share`, unless None, is asked to put
    replicates in `draws`, as ``share(first, stop)``.
    """
    cdef int n_statistics = test.n_statistics, n_saved = 0
    cdef Py_ssize_t series, field
    cdef list degenerate = []
    cdef double[:, ::1] out
    cdef TestRunner runner
    insist(test.report_type is not None, "a statistic")
    out = as_doubles(reports, test.report_type)
    insist(0 <= start <= stop <= out.shape[0], "a report for each series")
    insist(0 <= count <= LONGEST and 0 <= early_stop <= LONGEST, "a number of replicates")
    insist(not (early_stop and test.united), "all the replicates of a union")
    if draws is not None:
        n_saved = draws.shape[1]
        insist(
            stop <= draws.shape[0] and 1 <= n_saved <= n_statistics and draws.shape[2] == count > 0,
            "room for each series' replicates",
        )
    insist(share is None or n_saved == n_statistics, "room for the replicates that are shared")
    runner = TestRunner(test, count, early_stop, share)
    if n_saved < n_statistics:
        runner.draws = runner.space.doubles(n_statistics * count)
    claim(test)
    try:
        with nogil:
            for series in range(start, stop):
                if n_saved == n_statistics:
                    runner.draws = &draws[series, 0, 0]
                for field in range(out.shape[1]):
                    out[series, field] = NAN
                if not runner.run(series, report_at(&out[series, 0], n_statistics)):
                    with gil:
                        degenerate.append(series)
                elif 0 < n_saved < n_statistics:
                    memcpy(&draws[series, 0, 0], runner.draws, n_saved * count * sizeof(double))
    finally:
        test.busy = False
    return degenerate


@cython.final
@cython.internal
cdef class TestRunner:
    cdef Test test
    cdef Scratch space
    cdef object share
    cdef Py_ssize_t count, early_stop
    cdef double* draws  # a row for each statistic
    cdef double* set_aside  # the same, from an earlier null process
    cdef Summary latest  # of the null process that was replicated last
    cdef double* latest_pvalues

    def __init__(self, Test test, Py_ssize_t count, Py_ssize_t early_stop, share):
        self.test, self.count, self.early_stop, self.share = test, count, early_stop, share
        self.space = Scratch(test.space.poll)
        self.latest_pvalues = self.space.doubles(test.n_statistics)

    cdef bint run(self, Py_ssize_t series, Report report) except -1 nogil:
        """False if the series is degenerate."""
        cdef int n_processes
        self.test.load(series)
        n_processes = self.test.observe()
        if n_processes == 0:
            return False
        if self.count == 0:
            report.summary.statistic, report.summary.leader = self.test.observed[0], 0
            memcpy(report.statistics, self.test.observed, self.test.n_statistics * sizeof(double))
        elif not self.find_largest_pvalue(n_processes, report):
            return False
        report.summary.findings = self.test.findings
        memcpy(report.details, self.test.details, self.test.n_details * sizeof(double))
        return True

    cdef bint find_largest_pvalue(self, int n_processes, Report report) except -1 nogil:
        """Report that null process, and leave its replicates in `draws`. False if all failed."""
        cdef size_t row_size = self.test.n_statistics * sizeof(double)
        cdef int null_process, best = -1
        for null_process in range(n_processes):
            if null_process and best == null_process - 1:
                self.set_draws_aside(report.summary)
            self.test.impose(null_process, 0)
            self.replicate()
            if self.latest.used and (best < 0 or self.latest.pvalue > report.summary.pvalue):
                self.latest.null_process = best = null_process
                report.summary[0] = self.latest
                memcpy(report.statistics, self.test.observed, row_size)
                memcpy(report.pvalues, self.latest_pvalues, row_size)
        if 0 <= best < n_processes - 1:
            self.copy_draws(report.summary, self.set_aside, self.draws)
        return best >= 0

    cdef int set_draws_aside(self, const Summary* summary) except -1 nogil:
        if self.set_aside == NULL:
            with gil:
                self.set_aside = self.space.doubles(self.test.n_statistics * self.count)
        self.copy_draws(summary, self.draws, self.set_aside)
        return 0

    cdef void copy_draws(
        self, const Summary* summary, const double* source, double* target
    ) noexcept nogil:
        cdef size_t size = <size_t>(summary.used + summary.failed) * sizeof(double)
        cdef int statistic
        for statistic in range(self.test.n_statistics):
            memcpy(target + statistic * self.count, source + statistic * self.count, size)

    cdef int replicate(self) except -1 nogil:
        """Fill `draws`, `latest` and `latest_pvalues`. The first statistic decides when to stop."""
        cdef const double* observed = self.test.observed
        cdef Alternative side = self.test.side(0)
        cdef Tally tally = Tally(0, 0, 0, 0, False), other
        cdef Py_ssize_t done = 0, size
        cdef int statistic
        while done < self.count and not tally.stopped:
            size = self.draw_from(done)
            count_replicates(&tally, self.draws + done, size, observed[0], side, self.early_stop)
            done += size
        self.latest_pvalues[0] = pvalue_of(&tally, side)
        for statistic in range(1, self.test.n_statistics):
            other = Tally(0, 0, 0, 0, False)
            count_replicates(
                &other, self.draws + statistic * self.count, tally.used + tally.failed,
                observed[statistic], self.test.side(statistic), 0,
            )
            self.latest_pvalues[statistic] = pvalue_of(&other, self.test.side(statistic))
            self.space.spend(4.0 * done)
        self.latest.statistic, self.latest.leader = observed[0], 0
        if self.test.united:
            self.unite()
            tally = Tally(0, 0, 0, 0, False)
            count_replicates(&tally, self.draws, self.count, self.latest.statistic, side, 0)
        self.latest.pvalue = pvalue_of(&tally, side)
        self.latest.used, self.latest.failed = tally.used, tally.failed
        return 0

    cdef Py_ssize_t draw_from(self, Py_ssize_t first) except -1 nogil:
        """An early stop draws in waves, which double if they have to repay threads."""
        cdef Py_ssize_t size = self.count - first
        if self.share is None:
            if self.early_stop:
                size = min(size, <Py_ssize_t>self.test.width)
            self.test.replicate(first, first + size, self.draws + first, self.count)
        else:
            if self.early_stop:
                size = min(size, max(first, 2 * self.early_stop))
            with gil:
                self.share(first, first + size)
        return size

    cdef int unite(self) except -1 nogil:
        """Leave in the first row of `draws` the least of the scaled statistics."""
        cdef Py_ssize_t used, rank, replicate
        cdef double* row
        cdef double scale, value
        cdef int statistic
        for statistic in range(self.test.n_statistics):
            row = self.draws + statistic * self.count
            used = count_used(row, self.count)
            rank = max(tail_rank(UNION_LEVEL, used, False), 1)
            scale = fabs(order_statistic(self.space, row, self.count, used, rank))
            if scale == 0:
                scale = 1
            for replicate in range(self.count):
                value = row[replicate] / scale
                if statistic == 0 or value < self.draws[replicate] or isnan(value):
                    self.draws[replicate] = value
            value = self.test.observed[statistic] / scale
            if statistic == 0 or value < self.latest.statistic:
                self.latest.statistic, self.latest.leader = value, statistic
        return 0
