from bootar._kernels.driver cimport Scratch, Unshared
from bootar._kernels.features cimport Finder

ctypedef struct Screening:
    int flags  # its jumps and spikes, as in features.pxd
    int removed  # the same, for those that were taken out; late jumps aside
    double late  # the size of the jumps in its last few steps, which were taken out
    bint flat  # many of its steps are zero
    double kurtosis  # of what one lag leaves, over the normal's; at least 1
    double growth  # the largest root that its steady growth justifies; at least 1

ctypedef struct Volatility:
    # The variance expected h steps after the next is floor + memory * that of the step before.
    double variance, floor, memory
    double ratio  # of the latest deviation to the average one
    bint changes, followed

ctypedef struct Wandering:
    # A second model, whose constant keeps `gain` of each innovation and has moved by `shift`.
    double probability, gain, shift


cdef class OutlierScreen(Unshared):
    cdef Finder finder
    cdef double* work  # one more than the longest series

    cdef int inspect(
        self, double* levels, Py_ssize_t length, int period, int terms, double* shocks,
        Screening* out,
    ) except -1 nogil
    cdef void clean(
        self, double* levels, Py_ssize_t length, int terms, double* shocks, Screening* out
    ) noexcept nogil


cdef double add_shocks(const double* residuals, double* shocks, Py_ssize_t size) noexcept nogil
cdef void follow_volatility(
    double* residuals, const double* levels, Py_ssize_t size, int wanted, Volatility* out
) noexcept nogil
cdef Wandering weigh_wandering(
    const double* residuals, Py_ssize_t size, double persistence
) noexcept nogil
