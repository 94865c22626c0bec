# Spikes and jumps: steps that are large for the whole series and for their neighbourhood.

cdef enum:
    NEIGHBOURS = 16  # steps on each side that show the local volatility
    NEAREST = 4  # those on each side that show a short burst of it
    FEWEST_MOVES = 8
    LONGEST_SPIKE = 3  # dates

# Smaller differences, in a series scaled to about 1, are rounding error.
cdef double RESOLUTION = 1e-14
cdef double NORMAL_MAD = 0.6744897501960817
# In deviations of a step: a jump, the mean of a spike's steps out and back, and the lesser of them.
cdef double JUMP_SIZE = 5, SPIKE_SIZE = 3.5, SPIKE_EDGE = 2.5
# A neighbour beyond this many median deviations is an outlier itself.
cdef double TRIMMED = 4

cdef struct Steps:
    double* values
    Py_ssize_t size
    double median, deviation


cdef double median_of(double* values, Py_ssize_t size, double* spare) noexcept nogil:
    """The upper median. Both arrays are overwritten, by a selection that hardly branches."""
    cdef Py_ssize_t rank = size // 2, below, above, i
    cdef uint64_t state = 0
    cdef double pivot, value
    while True:
        # Scattered pivots, since steps in order are common.
        state = state * 6364136223846793005ULL + 1442695040888963407ULL
        pivot, value = values[(state >> 32) * size >> 32], values[size // 2]
        pivot = max(min(pivot, value), min(max(pivot, value), values[size // 4]))
        below = above = 0
        for i in range(size):
            value = values[i]
            values[below] = spare[above] = value
            below += value < pivot
            above += value > pivot
        if rank < below:
            size = below
        elif rank < size - above:
            return pivot
        else:
            rank, size = rank - (size - above), above
            values, spare = spare, values


cdef bint are_all_alike(const double* steps, Py_ssize_t size) noexcept nogil:
    """Whether the largest is too near the median size to stand out. It spares two selections."""
    cdef double mean = mean_of(steps, size), largest = 0
    cdef Py_ssize_t large = 0, t
    for t in range(size):
        largest = max(largest, fabs(steps[t] - mean))
    for t in range(size):
        large += fabs(steps[t] - mean) >= largest * (NORMAL_MAD / SPIKE_SIZE)
    return 2 * large >= size


cdef bint measure_steps(Steps* steps, double* work) noexcept nogil:
    """Whether they have a deviation. It is that of the steps that move, as a sticky rate needs."""
    cdef Py_ssize_t moves = 0, t
    memcpy(work, steps.values, steps.size * sizeof(double))
    steps.median = median_of(work, steps.size, work + steps.size)
    for t in range(steps.size):
        work[moves] = fabs(steps.values[t] - steps.median)
        moves += work[moves] > RESOLUTION
    if moves < FEWEST_MOVES:
        return False
    steps.deviation = median_of(work, moves, work + steps.size) / NORMAL_MAD
    return True


cdef bint is_sparse(const double* levels, Py_ssize_t length, double* work) noexcept nogil:
    """Whether a third of the values lie on the series' floor, which detrending may have tilted."""
    cdef double lowest = INFINITY, slope
    cdef Py_ssize_t count = 0, t
    for t in range(length - 1):
        work[t] = levels[t + 1] - levels[t]
    slope = median_of(work, length - 1, work + length)
    for t in range(length):
        lowest = min(lowest, levels[t] - slope * t)
    for t in range(length):
        count += levels[t] - slope * t <= lowest + RESOLUTION * length
    return 3 * count >= length


cdef int gather(const Steps* steps, Py_ssize_t t, int direction, double* sizes) noexcept nogil:
    """The sizes of the nearest steps that move, on one side of step t."""
    cdef int count = 0
    t += direction
    while count < NEIGHBOURS and 0 <= t < steps.size:
        sizes[count] = fabs(steps.values[t] - steps.median)
        count += sizes[count] > RESOLUTION
        t += direction
    return count


cdef double trimmed_deviation(const double* sizes, int count, double least) noexcept nogil:
    cdef double[2 * NEIGHBOURS] work
    cdef double limit, squares = 0
    cdef int kept = 0, i
    if count < NEAREST:
        return 0
    memcpy(work, sizes, count * sizeof(double))
    limit = TRIMMED * max(median_of(work, count, work + NEIGHBOURS) / NORMAL_MAD, least)
    for i in range(count):
        if sizes[i] <= limit:
            squares, kept = squares + sizes[i] * sizes[i], kept + 1
    return sqrt(squares / kept)


cdef double deviation_around(const Steps* steps, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
    """The largest of four, so that a step is ordinary if it is so on either side of a change."""
    cdef double[NEIGHBOURS] before, after
    cdef double[2 * NEAREST] near
    cdef int earlier = gather(steps, first, -1, before), later = gather(steps, last, 1, after)
    cdef int split = min(earlier, <int>NEAREST), count = split + min(later, <int>NEAREST)
    memcpy(near, before, split * sizeof(double))
    memcpy(near + split, after, (count - split) * sizeof(double))
    return max(
        steps.deviation,
        trimmed_deviation(before, earlier, steps.deviation),
        trimmed_deviation(after, later, steps.deviation),
        trimmed_deviation(near, count, steps.deviation),
    )


cdef int spike_length(const Steps* steps, Py_ssize_t t) noexcept nogil:
    """For how many dates the series stays away after step t, if it comes back; otherwise 0."""
    cdef double out = fabs(steps.values[t] - steps.median), away = steps.values[t] - steps.median
    cdef double peak = out, back, deviation
    cdef int dates
    for dates in range(1, min(<Py_ssize_t>LONGEST_SPIKE, steps.size - 1 - t) + 1):
        back = steps.values[t + dates] - steps.median
        away, back = away + back, fabs(back)
        if 2 * fabs(away) <= peak and stands_out(out, back, steps.deviation):
            deviation = deviation_around(steps, t, t + dates)
            if stands_out(out, back, deviation) and (
                fabs(away) <= max(SPIKE_EDGE * deviation * sqrt(dates + 1), peak / 4)
            ):
                return dates
        peak = max(peak, fabs(away))
    return 0


cdef inline bint stands_out(double out, double back, double deviation) noexcept nogil:
    return min(out, back) > SPIKE_EDGE * deviation and out + back > 2 * SPIKE_SIZE * deviation


cdef int take_out_spikes(Scratch space, Steps* steps, double* spikes) except -1 nogil:
    """Draw a line under each, and return whether there were any."""
    cdef double slope
    cdef Py_ssize_t t = 0, i
    cdef int dates, found = 0
    while t < steps.size:
        dates = 0
        if fabs(steps.values[t] - steps.median) > SPIKE_EDGE * steps.deviation:
            dates = spike_length(steps, t)
            space.spend(64 * NEIGHBOURS)
        if dates:
            slope, found = mean_of(steps.values + t, dates + 1), 1
            for i in range(t, t + dates):
                spikes[i + 1] = spikes[i] + steps.values[i] - slope
            for i in range(t, t + dates + 1):
                steps.values[i] = slope
        t += dates + 1
    return found


cdef int take_out_jumps(Scratch space, Steps* steps, double* jumps) except -1 nogil:
    """Leave the mean of the other steps in each one's place, and return whether there were any."""
    cdef double size, total = 0
    cdef Py_ssize_t count = 0, t
    for t in range(steps.size):
        size = fabs(steps.values[t] - steps.median) / JUMP_SIZE
        if size > steps.deviation:
            space.spend(64 * NEIGHBOURS)
            if size > deviation_around(steps, t, t):
                jumps[t], count = 1, count + 1
                continue
        total += steps.values[t]
    for t in range(steps.size if count else 0):
        if jumps[t]:
            jumps[t] = steps.values[t] - total / (steps.size - count)
            steps.values[t] = total / (steps.size - count)
    return count > 0
