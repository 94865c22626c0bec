# Many series in one call. Each is a slice of one array, named by a row of a plan.

# The columns of run_tests' output.
cdef enum:
    STATISTIC
    PVALUE
    LAGS
    PERSISTENCE
    STANDARD_ERROR
    FAILED_SHARE


cdef Tester tester_for(spec, const int64_t[:, ::1] plan, Py_ssize_t start, Py_ssize_t stop, poll):
    cdef int64_t max_lags = 0, length = 0
    cdef Py_ssize_t s
    for s in range(start, stop):
        max_lags = max(max_lags, plan[s, MAX_LAGS])
        length = max(length, plan[s, LENGTH])
    return Tester(spec, max_lags, length, poll)


def run_tests(
    spec, const double[::1] values, const int64_t[:, ::1] plan, double[:, ::1] out,
    double[:, ::1] kept_draws, Py_ssize_t start, Py_ssize_t stop, poll,
):
    """Test series start to stop - 1. A degenerate one leaves its row of `out` untouched.

    With no replicates in the spec, only the observed fits are made. `kept_draws`, unless None,
    gets each series' replicates.
    """
    cdef Tester tester = tester_for(spec, plan, start, stop, poll)
    cdef Py_ssize_t count = spec.n_resamples, early_stop = spec.early_stop or 0, s, first, size
    cdef Alternative side = ALTERNATIVES[spec.alternative]
    cdef double* draws = tester.space.doubles(LANES if early_stop else count * tester.n_components)
    cdef bint keep_draws = kept_draws is not None
    cdef Component* leader
    cdef Tally tally
    cdef double statistic
    cdef int c
    with nogil:
        for s in range(start, stop):
            if not tester.observe(&values[0], &plan[s, 0]):
                continue
            leader = &tester.case.components[0]
            statistic = leader.statistic
            if count:
                tester.impose(0)
                memset(&tally, 0, sizeof(tally))
                first = 0
                while first < count and not tally.stopped:
                    size = min(count - first, <Py_ssize_t>LANES) if early_stop else count
                    tester.replicate(first, first + size, draws, size)
                    c = tester.unite(draws, size)
                    leader, statistic = &tester.case.components[c], tester.scaled_statistic(c)
                    count_replicates(&tally, draws, size, statistic, side, early_stop)
                    first += size
                if tally.used == 0:
                    continue
                out[s, PVALUE] = pvalue_of(&tally, side)
                out[s, FAILED_SHARE] = tally.failed / <double>(tally.failed + tally.used)
                if keep_draws:
                    memcpy(&kept_draws[s, 0], draws, count * sizeof(double))
            out[s, STATISTIC] = statistic
            out[s, LAGS] = leader.lags
            out[s, PERSISTENCE] = leader.persistence
            out[s, STANDARD_ERROR] = leader.standard_error
