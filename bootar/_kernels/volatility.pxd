# What both models' forecasts make of outliers.
cdef enum:
    LARGEST_SHOCK = 6  # in deviations, of an innovation that is drawn again
    LATE = 3  # rows; a jump among the last so many may yet turn out a spike, or a spike a jump
    DOUBTERS = 8  # after a late jump, one path in so many undoes it at once, and one keeps it

ctypedef struct Volatility:
    # The variance expected h steps after the next is floor + memory * that of the step before.
    double variance, floor, memory
    double ratio  # of the latest deviation to the average one
    bint changes, followed


cdef double add_shocks(const double* residuals, double* shocks, Py_ssize_t size) noexcept nogil
cdef void follow_volatility(
    double* residuals, const double* totals, const double* levels, Py_ssize_t size, int wanted,
    Volatility* out,
) noexcept nogil
