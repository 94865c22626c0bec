# A walk with drift and AR(1) steps, for the bubble test. Both are read from the steps' order and
# signs, and not their sizes, so that the few large steps of a bubble hardly move them.
# Needs: base, draws, paths, interfaces

from libc.math cimport sin
from libc.stdlib cimport qsort


@cython.final
cdef class MomentumWalk(NullModel):
    cdef Process process
    cdef double clear_drift, clear_momentum  # in standard errors
    cdef double origin, momentum
    cdef double* steps
    cdef double* residuals
    cdef double* forcing

    def __cinit__(self, spec):
        choose_scheme(&self.process.resampling, spec)
        insist(self.process.resampling.scheme == WILD, "the wild scheme")
        self.clear_drift, self.clear_momentum = spec.clear_drift, spec.clear_momentum
        self.process.initial, self.process.n_initial = &self.origin, 1
        self.process.coefficients, self.process.integrated = &self.momentum, True

    cdef int reserve(self, Capacity* capacity) except -1:
        self.steps = self.space.doubles(capacity.length)
        self.residuals = self.space.doubles(capacity.length)
        self.forcing = self.space.doubles(capacity.length)
        return 0

    cdef int fit(self, const Sample* sample, double* details) except -1 nogil:
        cdef Py_ssize_t size = sample.length - 1, t
        cdef double* steps = self.steps
        cdef double median, drift = 0, before = 0
        insist(sample.levels != NULL, "a statistic with levels")
        for t in range(size):
            steps[t] = sample.levels[t + 1] - sample.levels[t]
        median = median_of(steps, size, self.residuals)
        if fabs(sign_test(steps, size)) > self.clear_drift:
            drift = median
        self.momentum = self.momentum_about(median, size)
        for t in range(size):
            self.residuals[t] = steps[t] - drift - self.momentum * before
            self.forcing[t] = drift * (1 - self.momentum) if t else drift
            before = steps[t] - drift
        prepare_residuals(&self.process.resampling, self.residuals, size, 0)
        self.process.length, self.process.order = sample.length, self.momentum != 0
        self.process.forcing = self.forcing if drift else NULL
        return 1

    cdef double momentum_about(self, double median, Py_ssize_t size) noexcept nogil:
        """For Gaussian steps, from the correlation of neighbours' signs. 0 unless that is clear."""
        cdef double agreement = 0
        cdef Py_ssize_t t
        for t in range(1, size):
            agreement += sign_of(self.steps[t] - median) * sign_of(self.steps[t - 1] - median)
        if not agreement > self.clear_momentum * sqrt(size):
            return 0
        return sin(M_PI / 2 * agreement / size)

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        paths.simulate(&self.process, first_replicate)
        return 0


cdef inline double sign_of(double step) noexcept nogil:
    """The levels are about 1 in size. Rounding must not give a sign to a tie."""
    return <int>(step > DATA_RESOLUTION) - <int>(step < -DATA_RESOLUTION)


cdef double sign_test(const double* steps, Py_ssize_t size) noexcept nogil:
    """The excess of rises over falls, in standard errors."""
    cdef double excess = 0, moves = 0
    cdef Py_ssize_t t
    for t in range(size):
        excess += sign_of(steps[t])
        moves += fabs(sign_of(steps[t]))
    return excess / sqrt(max(moves, 1.0))


cdef double median_of(const double* values, Py_ssize_t size, double* work) noexcept nogil:
    memcpy(work, values, size * sizeof(double))
    qsort(work, size, sizeof(double), compare_doubles)
    return (work[(size - 1) // 2] + work[size // 2]) / 2


cdef int compare_doubles(const void* first, const void* second) noexcept nogil:
    cdef double a = (<const double*>first)[0], b = (<const double*>second)[0]
    return <int>(a > b) - <int>(a < b)
