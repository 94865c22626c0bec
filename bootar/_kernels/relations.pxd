from libc.stdint cimport int64_t

from bootar._kernels.regarima cimport MOST_ORDER, Model

ctypedef struct Walk:
    # A variable is origin + marks + course + a walk of ARMA steps, in units of its mean step.
    Py_ssize_t start, length  # of the variable, among the values
    int findings
    bint broken  # by a jump or a change of slope
    int order
    double[MOST_ORDER] ar
    double theta, origin
    double* marks  # its seasons, spikes, shocks and jumps
    double* course  # its drift
    double* noise  # what those leave
    double* innovations  # of the steps, about their mean


cdef class Walks:
    cdef const double[::1] values
    cdef double[::1] parts
    cdef unsigned char[::1] memory
    cdef Walk* walks  # by start, then length
    cdef Py_ssize_t count

    cdef const Walk* find(self, int64_t start, Py_ssize_t length) except NULL nogil
