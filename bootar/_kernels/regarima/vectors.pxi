# Arithmetic on arrays of doubles.

cdef enum:
    GROUPS = TRIED // LANES  # the vectors that hold one value for each thing tried

# Added to what a recursion decays, since subnormal numbers are a hundred times as slow.
cdef double TRACE = 1e-100


cdef inline double inner(const double* a, const double* b, Py_ssize_t size) noexcept nogil:
    cdef lanes[GROUPS] sums
    cdef Py_ssize_t whole = size - size % TRIED, t = 0
    cdef double total = 0
    cdef int g
    clear(sums, GROUPS)
    while t < whole:
        for g in range(GROUPS):
            sums[g] += (<const lanes*>(a + t))[g] * (<const lanes*>(b + t))[g]
        t += TRIED
    for g in range(GROUPS):
        total += sum_of_lanes(sums[g])
    for t in range(whole, size):
        total += a[t] * b[t]
    return total


cdef inline void add_multiple(
    double* out, double factor, const double* values, Py_ssize_t size
) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(size):
        out[t] += factor * values[t]


cdef inline void zero(double* values, Py_ssize_t size) noexcept nogil:
    memset(values, 0, size * sizeof(double))


cdef inline void copy(double* out, const double* values, Py_ssize_t size) noexcept nogil:
    memcpy(out, values, size * sizeof(double))


cdef inline double square(double x) noexcept nogil:
    return x * x
