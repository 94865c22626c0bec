# Another null model, fitted to the series less a break that every replicate then gets back.
# Needs: base, paths, interfaces, nulls

from bootar._kernels.shapes cimport KINK, SHIFT, Shape, fit_shape, score_around, value_at

# The F statistic, at its best date, above which a change in the mean step is kept.
cdef double DRIFT_CHANGE = 8
# By how much stationarity around a break must beat a walk under noise, in the contest's units.
cdef double BREAK_MARGIN = 15


@cython.final
cdef class BrokenWalk(NullModel):
    """Its details are the other model's. That one keeps jumps itself."""

    cdef NullModel walk
    cdef Matched matched  # the same, or None
    cdef Sample unbroken
    cdef Shape shape
    cdef double* levels
    cdef double* added
    cdef double* work

    def __cinit__(self, spec):
        self.walk = spec.walk_kernel()
        insist(self.walk is not None, "a null model to add the break to")
        self.matched = self.walk if isinstance(self.walk, Matched) else None
        self.details_type = self.walk.details_type

    cdef int reserve(self, Capacity* capacity) except -1:
        self.levels = self.space.doubles(capacity.length)
        self.added = self.space.doubles(capacity.length)
        self.work = self.space.doubles(2 * capacity.length)
        return self.walk.attach(self.space, capacity)

    cdef int fit(self, const Sample* sample, double* details) except -1 nogil:
        cdef const double* plain = sample.levels
        cdef Py_ssize_t t
        cdef int n_processes
        insist(sample.levels != NULL and sample.length >= 8, "a statistic with levels")
        self.unbroken, self.shape = sample[0], Shape(0, 0, 0, 0, -1)
        n_processes = self.walk.fit(sample, details)
        if self.matched is not None:
            plain = self.matched.plain_levels(with_jumps=False)
            self.find_hidden_break(plain, sample.length)
        if self.shape.date < 0:
            self.find_change_of_drift(plain, sample.length - 1)
        if self.shape.date < 0:
            return n_processes
        self.unbroken.levels = self.levels
        for t in range(sample.length):
            self.added[t] = value_at(&self.shape, t)
            self.levels[t] = sample.levels[t] - self.added[t]
        return self.walk.fit(&self.unbroken, self.work)

    cdef int find_hidden_break(self, const double* levels, Py_ssize_t length) except -1 nogil:
        """A stationary series with a break passes for a walk under noise, which it cannot reject.

        With the break out, the matched null sees it for what it is.
        """
        cdef double best = self.matched.finder.contest.models[<int>MA_WALK].score, score
        cdef Shape shape
        cdef int kind
        if self.matched.finder.contest.winner != MA_WALK:
            return 0
        for kind in range(SHIFT, KINK + 1):
            shape = fit_shape(levels, length, True, kind)
            score = score_around(self.space, levels, length, &shape, True, self.work) + BREAK_MARGIN
            if score < best:
                best, self.shape = score, shape
        return 0

    cdef void find_change_of_drift(self, const double* levels, Py_ssize_t steps) noexcept nogil:
        """The least-squares shift in the mean of the steps."""
        cdef double drift = (levels[steps] - levels[0]) / steps, total = 0, best = 0, gap, weight
        cdef Py_ssize_t margin = max(steps // 10, 2), t
        cdef Shape shape = self.shape
        for t in range(steps):
            total += (levels[t + 1] - levels[t] - drift) ** 2
        for t in range(margin, steps - margin + 1):
            gap, weight = levels[0] + drift * t - levels[t], steps / (<double>t * (steps - t))
            if gap * gap * weight > best:
                best, shape.date, shape.change = gap * gap * weight, t, gap * weight
                shape.slope = drift - gap / t
        if best * (steps - 2) > DRIFT_CHANGE * (total - best):
            self.shape = shape

    cdef int impose(
        self, const Sample* sample, int null_process, double hypothesis
    ) except -1 nogil:
        return self.walk.impose(&self.unbroken, null_process, hypothesis)

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        cdef Py_ssize_t length = self.unbroken.length, t
        cdef lanes* path
        self.walk.draw(paths, first_replicate)
        if self.shape.date >= 0:
            path = paths.room(length)
            paths.store(path)
            for t in range(length):
                path[t] += self.added[t]
            paths.hold(path, length)
        return 0
