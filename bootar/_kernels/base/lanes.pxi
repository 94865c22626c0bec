# Cython's view of lanes.h. It takes the vectors for scalars, and so lets us do arithmetic on
# them; a scalar must go through splat() before it is assigned to one or meets one in a division.

cdef extern from "lanes.h" nogil:
    enum: LANES
    enum: SHARED_DATES
    ctypedef double lanes
    ctypedef uint64_t words
    double lane(lanes x, int i)
    void set_lane(lanes* x, int i, double value)
    lanes splat(double x)
    words splat_word(uint64_t x)
    words bits_of(lanes x)
    lanes from_bits(words x)
    words less(lanes a, lanes b)
    words at_most(lanes a, lanes b)
    lanes keep(words mask, lanes x)
    lanes choose(words mask, lanes yes, lanes no)
    lanes magnitude(lanes x)
    bint any_lane(words mask)
    double largest_lane(lanes x)
    words lane_numbers()
    lanes square_root(lanes x)
    words multiply_halves(words a, words b)
    void make_opaque(const void* pointer)
    void look_up(const double* table, lanes* values, int count)

    enum: SINGLES
    ctypedef float singles
    float single(singles x, int i)
    singles splat_single(float x)
    singles flip_signs(singles x, words halves)
    singles if_less(singles a, singles b, singles yes, singles no)
    singles single_root(singles x)

# A function that takes these is built for each precision.
ctypedef fused vector:
    lanes
    singles


# The index before a pointer. Cython would warn of a literal -1, taking it for Python's "last".
cdef enum:
    PREVIOUS = -1


cdef inline vector zero_like(const vector* kind) noexcept nogil:
    if vector is lanes:
        return splat(0)
    else:
        return splat_single(0)


cdef inline vector splat_like(const vector* kind, const void* scalars, Py_ssize_t i) noexcept nogil:
    """One of some scalars that have the precision of `kind`."""
    if vector is lanes:
        return splat((<const double*>scalars)[i])
    else:
        return splat_single((<const float*>scalars)[i])


cdef inline lanes larger(lanes best, lanes value) noexcept nogil:
    """`best` where `value` is NaN. Written by lanes, it compiles to one instruction."""
    cdef int i
    for i in range(LANES):
        set_lane(&best, i, lane(value, i) if lane(value, i) > lane(best, i) else lane(best, i))
    return best


cdef inline singles lesser_of(singles a, singles b) noexcept nogil:
    return if_less(a, b, a, b)


cdef inline singles greater_of(singles a, singles b) noexcept nogil:
    return if_less(b, a, a, b)


cdef inline lanes dot(const lanes* a, const lanes* b, int first, int stop) noexcept nogil:
    cdef lanes total = splat(0)
    cdef int i
    for i in range(first, stop):
        total += a[i] * b[i]
    return total


cdef inline lanes lane_places() noexcept nogil:
    """lane_numbers() as doubles."""
    return from_bits(lane_numbers() | bits_of(splat(2.0 ** 52))) - 2.0 ** 52


cdef inline double sum_of_lanes(lanes x) noexcept nogil:
    cdef double total = 0
    cdef int i
    for i in range(LANES):
        total += lane(x, i)
    return total


cdef inline void clear(lanes* values, Py_ssize_t count) noexcept nogil:
    memset(values, 0, count * sizeof(lanes))


cdef inline lanes logarithm(lanes x) noexcept nogil:
    """ln x for positive normal x: the exponent, plus an atanh series for the mantissa."""
    # Adding the gap between the bits of sqrt(1/2) and 1 puts the mantissa in [sqrt(1/2), sqrt(2)).
    cdef words biased = (bits_of(x) + 0x00095f619980c433ULL) >> 52
    cdef lanes mantissa = from_bits(bits_of(x) - (biased << 52) + bits_of(splat(1)))
    cdef lanes exponent = from_bits(biased | bits_of(splat(2.0 ** 52))) - (2.0 ** 52 + 1023.0)
    cdef lanes ratio = (mantissa - 1.0) / (mantissa + 1.0)
    cdef lanes series = splat(0)
    cdef int k
    for k in range(10, -1, -1):
        series = series * (ratio * ratio) + 2.0 / (2 * k + 1)
    return exponent * M_LN2 + ratio * series
