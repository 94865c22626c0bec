# What the replicate loop asks of a null model and of a statistic; neither knows which the other
# is. Each is made from a spec, takes its memory in reserve(), and insists on what it needs of a
# series before it reads it.
# Needs: base, paths, modelling

from bootar._kernels.driver import NO_DETAILS

# The details of a statistic that has nothing else to say.
cdef struct LagDetails:
    double lags

cdef object LAG_DETAILS = record_type((<LagDetails*>numbered_fields())[0])


@cython.internal
cdef class Piece(Unshared):
    cdef Workspace space
    cdef object details_type  # the dtype of what it reports for each series: a struct of doubles

    def __cinit__(self, spec):
        self.details_type = NO_DETAILS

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

    cdef Modelling modelling  # the test's, or None; it has fitted the series before fit() is called

    cdef int fit(self, const Sample* sample, double* details) except -1 nogil:
        """Return how many null processes it offers, of which the largest p-value is reported."""
        return 1

    cdef int impose(
        self, const Sample* sample, int null_process, double hypothesis
    ) except -1 nogil:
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

    cdef bint begin_single_precision(self, const Sample* sample) noexcept nogil:
        """Whether measure_single() can stand in for the process that `paths` simulates."""
        return False

    cdef int measure_single(self, Py_ssize_t first, double observed, singles* out) except -1 nogil:
        """Measure SINGLES replicates in single precision. NaN leaves one to measure()."""
        return 0

    cdef Alternative side(self, int statistic) noexcept nogil:
        return self.alternative
