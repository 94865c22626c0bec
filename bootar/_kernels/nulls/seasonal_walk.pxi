# A seasonal walk: each value is that of a season before, plus a step that follows the sieve.
# Needs: base, paths, interfaces, nulls


@cython.final
cdef class SeasonalWalk(NullModel):
    cdef Sieve sieve
    cdef double* summed  # a walk whose steps are the seasonal differences
    cdef double* first_season
    cdef int period

    def __cinit__(self, spec):
        self.sieve = Sieve(spec)

    cdef int reserve(self, Capacity* capacity) except -1:
        self.summed = self.space.doubles(capacity.length)
        self.first_season = self.space.doubles(capacity.period)
        return self.sieve.attach(self.space, capacity)

    cdef int impose(
        self, const Sample* sample, int null_process, double hypothesis
    ) except -1 nogil:
        cdef Sample walk = sample[0]
        cdef const double* levels = sample.levels
        cdef double slope = 0
        cdef Py_ssize_t t
        insist(levels != NULL and sample.length > sample.period, "levels over more than a season")
        self.period = sample.period
        walk.levels, walk.length = self.summed, sample.length - self.period + 1
        self.summed[0] = 0
        for t in range(walk.length - 1):
            self.summed[t + 1] = self.summed[t] + (levels[t + self.period] - levels[t])
        # The sieve leaves the drift out, so the first season must not climb either.
        if sample.terms == 2:
            slope = self.summed[walk.length - 1] / ((walk.length - 1.0) * self.period)
        for t in range(self.period):
            self.first_season[t] = levels[t] - slope * t
        return self.sieve.impose(&walk, 0, 0)

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        cdef Py_ssize_t length, t
        cdef lanes* path
        cdef int i
        self.sieve.draw(paths, first_replicate)
        length = paths.length + self.period - 1
        path = paths.room(length)
        for t in range(self.period):
            path[t] = splat(self.first_season[t])
        paths.rewind(0, 0)
        while paths.advance():
            for i in range(paths.time == 0, paths.count):
                t = paths.time + i - 1
                path[t + self.period] = path[t] + paths.steps[i]
        paths.hold(path, length)
        return 0
