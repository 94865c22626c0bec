from bootar._kernels.driver cimport Scratch

# The kinds of break, as bits.
cdef enum:
    SHIFT = 1
    KINK = 2

ctypedef struct Shape:
    # height + slope t, and after the date also shift + change (t - date).
    double height, slope, shift, change
    Py_ssize_t date  # the last of the old regime; -1 for no break


cdef inline double value_at(const Shape* shape, Py_ssize_t t) noexcept nogil:
    cdef double line = shape.height + shape.slope * t
    return line + shape.shift + shape.change * (t - shape.date) if t > shape.date else line


cdef Shape fit_shape(
    const double* levels, Py_ssize_t length, bint trending, int kind
) noexcept nogil
cdef double score_around(
    Scratch space, const double* levels, Py_ssize_t length, const Shape* shape, bint drifting,
    double* work,
) except? -1 nogil
