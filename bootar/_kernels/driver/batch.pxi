# The loop over series: each is observed, replicated in each of its worlds, and tallied.

# The columns of the output. Then come each statistic, each one's p-value, and the details.
cdef enum:
    STATISTIC  # the first one, or their union
    PVALUE
    USED
    FAILED
    STOPPED
    LEADER  # the statistic that decides a union
    WORLD
    EACH

# The union scales each statistic by its quantile at this level.
cdef double UNION_LEVEL = 0.05


def run_tests(
    Test test not None, Py_ssize_t count, Py_ssize_t early_stop, double[:, ::1] out not None,
    double[:, :, ::1] kept, share, Py_ssize_t start, Py_ssize_t stop,
):
    """Test series start to stop - 1 by `count` replicates. Return those that are degenerate.

    `kept`, unless None, gets each series' replicates of its first statistics. `share`, unless
    None, is asked to put replicates in `kept`, as ``share(first, stop)``.
    """
    cdef int statistics = test.n_statistics, rows = 0 if kept is None else kept.shape[1]
    cdef Py_ssize_t s, column
    cdef list degenerate = []
    cdef Trial trial
    insist(0 <= start <= stop <= out.shape[0], "a row of output for each series")
    insist(out.shape[1] == EACH + 2 * statistics + test.n_details, "a column for each figure")
    insist(0 <= count <= LONGEST and 0 <= early_stop <= LONGEST, "a number of replicates")
    insist(not (early_stop and test.united), "all the replicates of a union")
    insist(share is None or rows == statistics, "room for the replicates that are shared")
    if kept is not None:
        insist(
            stop <= kept.shape[0] and 1 <= rows <= statistics and kept.shape[2] == count > 0,
            "room for each series' replicates",
        )
    trial = Trial(test, count, early_stop, share, rows < statistics)
    claim(test)
    try:
        with nogil:
            for s in range(start, stop):
                if rows == statistics and rows:
                    trial.draws = &kept[s, 0, 0]
                for column in range(out.shape[1]):
                    out[s, column] = NAN
                if not trial.run(s, &out[s, 0]):
                    with gil:
                        degenerate.append(s)
                elif 0 < rows < statistics:
                    memcpy(&kept[s, 0, 0], trial.draws, rows * count * sizeof(double))
    finally:
        test.busy = False
    return degenerate


@cython.final
@cython.internal
cdef class Trial:
    cdef Test test
    cdef Scratch space
    cdef object share
    cdef Py_ssize_t count, early_stop
    cdef double* draws  # a row for each statistic
    cdef double* set_aside  # the same, from an earlier world
    cdef double* found  # a row of output, up to the details

    def __init__(self, Test test, Py_ssize_t count, Py_ssize_t early_stop, share, bint own_draws):
        self.test, self.count, self.early_stop, self.share = test, count, early_stop, share
        self.space = Scratch(test.space.poll)
        self.found = self.space.doubles(EACH + 2 * test.n_statistics)
        if own_draws:
            self.draws = self.space.doubles(test.n_statistics * count)

    cdef int run(self, Py_ssize_t s, double* out) except -1 nogil:
        """Keep the world with the largest p-value. Returns whether any gave one."""
        cdef int statistics = self.test.n_statistics, columns = EACH + 2 * statistics
        cdef int worlds, world, best = -1
        self.test.load(s)
        worlds = self.test.observe()
        if worlds and not self.count:
            out[STATISTIC], out[LEADER], best = self.test.observed[0], 0, 0
            memcpy(out + EACH, self.test.observed, statistics * sizeof(double))
        for world in range(worlds if self.count else 0):
            if world and best == world - 1:
                self.move_draws(out, False)
            self.test.impose(world, 0)
            self.replicate()
            if self.found[USED] and (best < 0 or self.found[PVALUE] > out[PVALUE]):
                memcpy(out, self.found, columns * sizeof(double))
                out[WORLD] = best = world
        if best < 0:
            return 0
        if self.count and best < worlds - 1:
            self.move_draws(out, True)
        memcpy(out + columns, self.test.details, self.test.n_details * sizeof(double))
        return 1

    cdef int move_draws(self, const double* found, bint back) except -1 nogil:
        cdef size_t size = <size_t>(found[USED] + found[FAILED]) * sizeof(double)
        cdef Py_ssize_t row
        cdef int c
        if self.set_aside == NULL:
            with gil:
                self.set_aside = self.space.doubles(self.test.n_statistics * self.count)
        for c in range(self.test.n_statistics):
            row = c * self.count
            if back:
                memcpy(self.draws + row, self.set_aside + row, size)
            else:
                memcpy(self.set_aside + row, self.draws + row, size)
        return 0

    cdef int replicate(self) except -1 nogil:
        """Fill `draws` and `found`."""
        cdef int statistics = self.test.n_statistics, c
        cdef const double* observed = self.test.observed
        cdef Alternative side = self.test.side(0)
        cdef Tally tally = Tally(0, 0, 0, 0, False), other
        cdef double* found = self.found
        cdef Py_ssize_t done = 0, size
        while done < self.count and not tally.stopped:
            size = self.draw_from(done)
            count_replicates(&tally, self.draws + done, size, observed[0], side, self.early_stop)
            done += size
        memcpy(found + EACH, observed, statistics * sizeof(double))
        found[EACH + statistics] = pvalue_of(&tally, side)
        for c in range(1, statistics):
            other = Tally(0, 0, 0, 0, False)
            count_replicates(
                &other, self.draws + c * self.count, tally.used + tally.failed, observed[c],
                self.test.side(c), 0,
            )
            found[EACH + statistics + c] = pvalue_of(&other, self.test.side(c))
            self.space.spend(4.0 * done)
        found[STATISTIC], found[LEADER] = observed[0], 0
        if self.test.united:
            self.unite()
            tally = Tally(0, 0, 0, 0, False)
            count_replicates(&tally, self.draws, self.count, found[STATISTIC], side, 0)
        found[PVALUE] = pvalue_of(&tally, side)
        found[USED], found[FAILED], found[STOPPED] = tally.used, tally.failed, tally.stopped
        return 0

    cdef Py_ssize_t draw_from(self, Py_ssize_t first) except -1 nogil:
        """An early stop draws in waves, which double if they have to repay threads."""
        cdef Py_ssize_t size = self.count - first
        if self.share is None:
            size = min(size, <Py_ssize_t>self.test.width) if self.early_stop else size
            self.test.replicate(first, first + size, self.draws + first, self.count)
        else:
            size = min(size, max(first, 2 * self.early_stop)) if self.early_stop else size
            with gil:
                self.share(first, first + size)
        return size

    cdef int unite(self) except -1 nogil:
        """Leave in the first row of `draws` the least of the scaled statistics."""
        cdef Py_ssize_t used, b
        cdef double* row
        cdef double scale, value
        cdef int c
        for c in range(self.test.n_statistics):
            row = self.draws + c * self.count
            used = count_used(row, self.count)
            scale = order_statistic(
                self.space, row, self.count, used, max(tail_rank(UNION_LEVEL, used, False), 1)
            )
            scale = fabs(scale) if scale else 1
            for b in range(self.count):
                value = row[b] / scale
                if c == 0 or value < self.draws[b] or isnan(value):
                    self.draws[b] = value
            value = self.test.observed[c] / scale
            if c == 0 or value < self.found[STATISTIC]:
                self.found[STATISTIC], self.found[LEADER] = value, c
        return 0
