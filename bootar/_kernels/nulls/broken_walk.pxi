# The sieve of a break test: fitted to the series less any change of drift, which every replicate
# then gets back.
# Needs: base, paths, interfaces, nulls

# The F statistic, at its best date, above which a change in the mean step is kept.
cdef double DRIFT_CHANGE = 8


@cython.final
cdef class BrokenWalk(NullModel):
    cdef Sieve sieve
    cdef Sample unbroken
    cdef bint broken
    cdef double* levels
    cdef double* added

    def __cinit__(self, spec):
        self.sieve = Sieve(spec)

    cdef int reserve(self, Capacity* capacity) except -1:
        self.levels = self.space.doubles(capacity.length)
        self.added = self.space.doubles(capacity.length)
        return self.sieve.attach(self.space, capacity)

    cdef int fit(self, const Sample* sample, double* details) except -1 nogil:
        cdef Py_ssize_t t
        insist(sample.levels != NULL and sample.length >= 8, "a statistic with levels")
        self.unbroken = sample[0]
        self.broken = self.find_change_of_drift(sample.levels, sample.length - 1)
        if self.broken:
            self.unbroken.levels = self.levels
            for t in range(sample.length):
                self.levels[t] = sample.levels[t] - self.added[t]
        return 1

    cdef bint find_change_of_drift(self, const double* levels, Py_ssize_t steps) noexcept nogil:
        """The least-squares shift in the mean of the steps. `added` gets its broken line."""
        cdef double drift = (levels[steps] - levels[0]) / steps, total = 0, best = 0, gap, weight
        cdef double slope = 0, change = 0
        cdef Py_ssize_t margin = max(steps // 10, 2), date = 0, t
        for t in range(steps):
            total += (levels[t + 1] - levels[t] - drift) ** 2
        for t in range(margin, steps - margin + 1):
            gap, weight = levels[0] + drift * t - levels[t], steps / (<double>t * (steps - t))
            if gap * gap * weight > best:
                best, date, change, slope = gap * gap * weight, t, gap * weight, drift - gap / t
        for t in range(steps + 1):
            self.added[t] = slope * t + change * max(t - date, 0)
        return best * (steps - 2) > DRIFT_CHANGE * (total - best)

    cdef int impose(
        self, const Sample* sample, int null_process, double hypothesis
    ) except -1 nogil:
        return self.sieve.impose(&self.unbroken, null_process, hypothesis)

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        cdef Py_ssize_t length = self.unbroken.length, t
        cdef lanes* path
        self.sieve.draw(paths, first_replicate)
        if self.broken:
            path = paths.room(length)
            paths.store(path)
            for t in range(length):
                path[t] += self.added[t]
            paths.hold(path, length)
        return 0
