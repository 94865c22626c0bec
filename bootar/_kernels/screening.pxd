from bootar._kernels.driver cimport Unshared
from bootar._kernels.regarima cimport Model, Seasons

ctypedef struct Screening:
    int findings  # its jumps, spikes and shocks, as in regarima.pxd
    int removed  # the same, for those that were taken out
    double left, decay  # of those at the last row, and the share a step keeps; -1 if unknown
    bint late  # most of what is left began in the last few rows
    bint flat  # many of its steps are zero
    double kurtosis  # of what one lag leaves, over the normal's; at least 1
    double growth  # the largest root that it justifies, if the model finds growth; or 1


cdef class OutlierScreen(Unshared):
    cdef object make_model
    cdef bint busy
    cdef Model model
    cdef Seasons seasons

    cdef int claim(self, bint busy) except -1
    cdef int inspect(
        self, Py_ssize_t series, double* levels, Py_ssize_t length, double* shocks, Screening* out
    ) except -1 nogil
    cdef void clean(self, double* levels, double* shocks, Screening* out) noexcept nogil
    cdef void take_out(self, double* levels, double* shocks, Screening* out) noexcept nogil
