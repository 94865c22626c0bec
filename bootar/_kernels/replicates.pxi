# The replicate loop. A null model makes paths and a statistic reads them; neither knows which the
# other is. Each is made from a spec, takes its memory in reserve(), and insists on what it needs
# of a series before it reads it.
# Needs: base, paths

# Replicates this close to the observed statistic differ from it by rounding alone.
cdef double TIE = 1e-11


@cython.internal
cdef class Piece(Unshared):
    cdef Workspace space
    cdef int n_details  # the figures that it reports for each series

    cdef int attach(self, Workspace space, Capacity* capacity) except -1:
        insist(self.space is None, "pieces that no other test has")
        self.space = space
        return self.reserve(capacity)

    cdef int reserve(self, Capacity* capacity) except -1:
        """A null model raises `capacity.lags` to the order of its paths, less one."""
        raise NotImplementedError


@cython.internal
cdef class NullModel(Piece):
    """Threads share one, so draw() must write only to the paths."""

    cdef int fit(self, const Sample* sample, double* details) except -1 nogil:
        """Return how many worlds the series might live in; the largest p-value is reported."""
        return 1

    cdef int impose(self, const Sample* sample, int world, double hypothesis) except -1 nogil:
        return 0

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        """Make `paths` those of LANES consecutive replicates."""
        return 0


@cython.internal
cdef class Statistic(Piece):
    """Each thread has its own. It may measure several things of each path."""

    cdef object spec
    cdef Paths paths  # made by reserve()
    cdef int count
    cdef bint united  # the test is of the least of them, each scaled by its critical value
    cdef Alternative alternative

    def __cinit__(self, spec):
        self.spec = spec
        self.count = 1

    cdef int observe(self, Sample* sample, double* observed, double* details) except -1 nogil:
        """Measure the series itself. Return 0 if it is degenerate."""
        return 0

    cdef int suppose(self, double hypothesis, double* observed) except -1 nogil:
        return 0

    cdef int follow(self, Statistic leader) except -1:
        """Copy what measure() needs of the series that another thread's statistic observed."""
        return 0

    cdef int measure(self, const Sample* sample, lanes* out) except -1 nogil:
        """Measure `paths`. NaN marks a failed replicate."""
        return 0

    cdef bint begin_sketch(self, const Sample* sample) noexcept nogil:
        """Whether sketch() can stand in for the process that `paths` simulates."""
        return False

    cdef int sketch(self, Py_ssize_t first, double observed, singles* out) except -1 nogil:
        """Measure SINGLES replicates roughly. NaN marks one that measure() must decide."""
        return 0

    cdef Alternative side(self, int statistic) noexcept nogil:
        return self.alternative


@cython.final
@cython.internal
cdef class Replicator(Unshared):
    """One thread's replicates."""

    cdef Statistic statistic
    cdef lanes* values
    cdef Py_ssize_t world  # the test's count of those imposed, when this last looked
    cdef bint sketching
    cdef singles sketch
    cdef Py_ssize_t sketched  # the first replicate in `sketch`

    def __init__(self, Statistic statistic):
        self.statistic = statistic
        self.values = statistic.space.vectors(statistic.count)

    cdef int replicate(
        self, Bootstrap test, Py_ssize_t start, Py_ssize_t stop, double* out, Py_ssize_t stride
    ) except -1 nogil:
        cdef Py_ssize_t first = start
        cdef int c, i
        if self.world != test.worlds_imposed:
            self.try_sketch(test)
        if self.sketching:
            return self.replicate_roughly(test, start, stop, out)
        while first < stop:
            test.null.draw(self.statistic.paths, first)
            self.measure(test)
            for c in range(self.statistic.count):
                for i in range(min(stop - first, <Py_ssize_t>LANES)):
                    out[c * stride + first - start + i] = lane(self.values[c], i)
            first += LANES
        return 0

    cdef int try_sketch(self, Bootstrap test) except -1 nogil:
        """The first group shows whether few enough are in doubt for sketching to pay."""
        cdef int doubts = 0, i
        test.null.draw(self.statistic.paths, 0)
        self.sketching = self.statistic.begin_sketch(&test.sample)
        if self.sketching:
            self.statistic.sketch(0, test.observed[0], &self.sketch)
            for i in range(SINGLES):
                doubts += isnan(single(self.sketch, i)) != 0
            self.sketching, self.sketched = 2 * doubts <= SINGLES, 0
        self.world = test.worlds_imposed
        return 0

    cdef int replicate_roughly(
        self, Bootstrap test, Py_ssize_t start, Py_ssize_t stop, double* out
    ) except -1 nogil:
        """Those in doubt wait until they fill the lanes."""
        cdef uint64_t[LANES] doubtful
        cdef Py_ssize_t b
        cdef int waiting = 0, i
        memset(doubtful, 0, sizeof(doubtful))
        for b in range(start, stop):
            # A sketch's rounding depends on the other lanes, so its groups must not move.
            if <size_t>(b - self.sketched) >= SINGLES:
                self.statistic.sketch(b - b % SINGLES, test.observed[0], &self.sketch)
                self.sketched = b - b % SINGLES
            out[b - start] = (<float*>&self.sketch)[b - self.sketched]
            if isnan(out[b - start]):
                doubtful[waiting], waiting = b, waiting + 1
            if waiting == LANES or (waiting and b == stop - 1):
                memcpy(&self.statistic.paths.replicates, doubtful, sizeof(doubtful))
                self.measure(test)
                for i in range(waiting):
                    out[doubtful[i] - start] = lane(self.values[0], i)
                waiting = 0
        return 0

    cdef int measure(self, Bootstrap test) except -1 nogil:
        cdef lanes value, observed
        cdef int c
        self.statistic.measure(&test.sample, self.values)
        for c in range(self.statistic.count):
            value, observed = self.values[c], splat(test.observed[c])
            self.values[c] = choose(
                less(magnitude(value - observed), TIE * (1.0 + magnitude(observed))),
                observed, value,
            )
        return 0


@cython.final
cdef class Bootstrap(Test):
    """A statistic joined to a null model. With None for that, series can only be observed."""

    cdef Statistic statistic
    cdef NullModel null
    cdef Replicator replicator
    cdef Capacity reserved
    cdef bint imposed
    cdef Py_ssize_t worlds_imposed

    def __cinit__(self, values, plan, poll, Statistic statistic not None, NullModel null):
        cdef Workspace space = Workspace(poll)
        self.statistic, self.null, self.reserved = statistic, null, self.capacity
        if null is not None:
            null.attach(space, &self.reserved)
        statistic.attach(space, &self.reserved)
        self.replicator = Replicator(statistic)
        self.width, self.united, self.n_statistics = LANES, statistic.united, statistic.count
        self.n_details = statistic.n_details + (0 if null is None else null.n_details)
        self.observed = space.doubles(self.n_statistics)
        self.details = space.doubles(self.n_details)

    cdef int observe(self) except -1 nogil:
        self.imposed = False
        if not self.statistic.observe(&self.sample, self.observed, self.details):
            return 0
        if self.null is None:
            return 1
        return self.null.fit(&self.sample, self.details + self.statistic.n_details)

    cdef int impose(self, int world, double hypothesis) except -1 nogil:
        insist(self.null is not None, "a null model")
        self.statistic.suppose(hypothesis, self.observed)
        self.null.impose(&self.sample, world, hypothesis)
        self.imposed = True
        self.worlds_imposed += 1
        return 0

    cdef int replicate(
        self, Py_ssize_t start, Py_ssize_t stop, double* out, Py_ssize_t stride
    ) except -1 nogil:
        return self.replicator.replicate(self, start, stop, out, stride)

    cdef Alternative side(self, int statistic) noexcept nogil:
        return self.statistic.side(statistic)


@cython.final
cdef class Assistant:
    """Draws, on one thread, replicates of the world that a test has imposed."""

    cdef Bootstrap test
    cdef Replicator replicator
    cdef bint busy

    def __cinit__(self, Bootstrap test not None, poll):
        cdef Statistic statistic = type(test.statistic)(test.statistic.spec)
        cdef Capacity capacity = test.reserved
        statistic.attach(Workspace(poll), &capacity)
        insist(statistic.count == test.n_statistics, "a spec that does not change")
        self.test, self.replicator = test, Replicator(statistic)

    def replicate(self, double[:, ::1] draws not None, Py_ssize_t start, Py_ssize_t stop):
        insist(self.test.imposed and not self.busy, "a null model, and a thread to itself")
        insist(
            draws.shape[0] == self.test.n_statistics and 0 <= start < stop <= draws.shape[1],
            "room for the replicates",
        )
        self.busy = True
        try:
            self.replicator.statistic.follow(self.test.statistic)
            with nogil:
                self.replicator.replicate(self.test, start, stop, &draws[0, start], draws.shape[1])
        finally:
            self.busy = False
