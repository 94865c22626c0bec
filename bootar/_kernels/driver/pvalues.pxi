# From replicates to p-values and quantiles. NaN marks a failed replicate. Nothing here copies
# all the replicates or reorders them, so memory stays at the size of what is returned.

ALTERNATIVES = {"stationary": LOWER_TAIL, "explosive": UPPER_TAIL, "two-sided": BOTH_TAILS}

# Once no more draws than this can be the one sought, a search copies them and reads only those.
cdef enum:
    SHORTLIST = 2048

cdef struct Tally:
    Py_ssize_t used, failed, below, above
    bint stopped


cdef Alternative side_of(alternative) except *:
    return ALTERNATIVES[alternative]


cdef inline Py_ssize_t exceedances(const Tally* tally, Alternative side) noexcept nogil:
    if side == BOTH_TAILS:
        return min(tally.below, tally.above)
    if side == LOWER_TAIL:
        return tally.below
    return tally.above


cdef void count_replicates(
    Tally* tally, const double* draws, Py_ssize_t count, double observed, Alternative side,
    Py_ssize_t early_stop,
) noexcept nogil:
    """Add draws in order, up to the exceedance that `early_stop` names, unless that is 0."""
    cdef Tally sums = tally[0]  # a local copy stays in registers
    cdef Py_ssize_t seen = 0, failed = 0
    while seen < count and not sums.stopped:
        failed += isnan(draws[seen]) != 0
        sums.below += draws[seen] <= observed
        sums.above += draws[seen] >= observed
        sums.stopped = early_stop and exceedances(&sums, side) == early_stop
        seen += 1
    sums.used, sums.failed = sums.used + seen - failed, sums.failed + failed
    tally[0] = sums


cdef double pvalue_of(const Tally* tally, Alternative side) noexcept nogil:
    # Besag and Clifford's h / L after a stop; otherwise the observed sample counts as a draw.
    cdef double itself = not tally.stopped
    cdef double tails = 2 if side == BOTH_TAILS else 1
    if tally.used == 0:
        return NAN
    return min(1.0, tails * (exceedances(tally, side) + itself) / (tally.used + itself))


cdef inline Py_ssize_t tail_rank(double level, Py_ssize_t used, bint stopped) noexcept nogil:
    """The k for which a tail's p-value is at most `level` exactly beyond its k-th draw."""
    # The margin undoes the rounding in a level such as (1 - 0.9) / 2.
    return <Py_ssize_t>(level * (1 + 1e-12) * (used + (not stopped))) + stopped


cdef inline uint64_t sort_key(double value) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &value, 8)
    return bits ^ ((0 - (bits >> 63)) | 0x8000000000000000ULL)


cdef inline double value_of_key(uint64_t key) noexcept nogil:
    cdef uint64_t bits = key ^ (((key >> 63) - 1) | 0x8000000000000000ULL)
    cdef double value
    memcpy(&value, &bits, 8)
    return value


cdef inline bint has_prefix(double value, uint64_t prefix, uint64_t known) noexcept nogil:
    # No short circuit: which draws match is too random for a branch.
    return (sort_key(value) & known == prefix) & (not isnan(value))


cdef double order_statistic(
    Scratch space, const double* draws, Py_ssize_t count, Py_ssize_t used, Py_ssize_t rank
) except? -1 nogil:
    """The rank-th smallest of the `used` draws that are not NaN, found a byte at a time."""
    cdef Py_ssize_t[256] counts
    cdef double[SHORTLIST + 1] shortlist
    cdef uint64_t prefix = 0, known = 0
    cdef Py_ssize_t listed, b
    cdef int shift, byte
    if rank < 1:
        return -INFINITY
    if rank > used:
        return INFINITY
    for shift in range(56, -8, -8):
        memset(counts, 0, sizeof(counts))
        for b in range(count):
            counts[(sort_key(draws[b]) >> shift) & 255] += has_prefix(draws[b], prefix, known)
        space.spend(4.0 * count)
        byte = 0
        while byte < 255 and rank > counts[byte]:
            rank -= counts[byte]
            byte += 1
        prefix |= <uint64_t>byte << shift
        known |= <uint64_t>255 << shift
        if counts[byte] <= SHORTLIST:
            listed = 0
            for b in range(count):
                shortlist[listed] = draws[b]
                listed += has_prefix(draws[b], prefix, known) & (listed < SHORTLIST)
            if listed == 1:
                return shortlist[0]
            draws, count = shortlist, listed
    return value_of_key(prefix)


cdef Py_ssize_t count_used(const double* draws, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t used = 0, b
    for b in range(count):
        used += not isnan(draws[b])
    return used


def tally_draws(
    const double[::1] draws not None, double observed, alternative, Py_ssize_t early_stop
):
    """(p-value, draws used, draws failed, whether the early stop was reached)."""
    cdef Tally tally = Tally(0, 0, 0, 0, False)
    cdef Alternative side = side_of(alternative)
    insist(draws.shape[0] > 0, "replicates")
    with nogil:
        count_replicates(&tally, &draws[0], draws.shape[0], observed, side, early_stop)
    return pvalue_of(&tally, side), tally.used, tally.failed, tally.stopped


def drop_failed(double[::1] draws not None):
    """Move the draws that are not NaN to the front, in order."""
    cdef Py_ssize_t used = 0, b
    for b in range(draws.shape[0]):
        if not isnan(draws[b]):
            draws[used] = draws[b]
            used += 1


def critical_value(const double[::1] draws not None, double level, bint upper, bint stopped, poll):
    """The value beyond which one tail's p-value is at most `level`."""
    cdef Py_ssize_t count = draws.shape[0], used, rank
    insist(count > 0 and 0 <= level <= 1, "replicates and a probability")
    used = count_used(&draws[0], count)
    rank = tail_rank(level, used, stopped)
    if upper:
        rank = used + 1 - rank
    return order_statistic(Scratch(poll), &draws[0], count, used, rank)
