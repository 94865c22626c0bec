# Sums and regressions over whole paths in memory.
# Needs: base, least_squares

# Dates that stay in the cache while each block of lags passes over them.
cdef enum:
    STRETCH = 256


cdef lanes* padded_path(Workspace space, Py_ssize_t length, int reach) except NULL:
    """Room for a path, after zeros that stand in for the `reach` dates before it."""
    cdef lanes* path = space.vectors(reach + LAG_BLOCK + length) + reach + LAG_BLOCK
    clear(path - reach - LAG_BLOCK, reach + LAG_BLOCK)
    return path


cdef int lag_products(
    Workspace space, const lanes* signal, const lanes* path, Py_ssize_t first, Py_ssize_t stop,
    int lags, lanes* out,
) except -1 nogil:
    """out[j] = sum(signal[t] * path[t - j]) for j <= lags. LAG_BLOCK more are overwritten."""
    cdef int count
    clear(out, lags + 1 + LAG_BLOCK)
    while first < stop:
        count = min(stop - first, <Py_ssize_t>STRETCH)
        add_lag_products(out, signal + first, path + first, count, lags + 1)
        space.spend(count * (lags + 16.0))
        first += count
    return 0


cdef inline lanes squared_distance(const lanes* a, const lanes* b, Py_ssize_t count) noexcept nogil:
    """Four sums, so that the additions do not wait for each other."""
    cdef lanes[4] sums
    cdef lanes gap
    cdef Py_ssize_t t
    cdef int i
    clear(sums, 4)
    for t in range(0, count - 3, 4):
        for i in range(4):
            gap = a[t + i] - b[t + i]
            sums[i] += gap * gap
    for t in range(count - count % 4, count):
        gap = a[t] - b[t]
        sums[0] += gap * gap
    return sums[0] + sums[1] + (sums[2] + sums[3])


cdef inline Py_ssize_t dates_in_season(
    Py_ssize_t first, Py_ssize_t length, int seasons
) noexcept nogil:
    return (length - 1 - first) // seasons + 1


cdef void remove_means(lanes* path, Py_ssize_t length, int seasons, bint trending) noexcept nogil:
    """Leave the residuals from each season's mean and one trend, centred within each season."""
    cdef lanes total, moment = splat(0), slope
    cdef double spread = 0
    cdef Py_ssize_t count, cycle
    cdef int season
    for season in range(seasons):
        count = dates_in_season(season, length, seasons)
        total = splat(0)
        for cycle in range(count):
            total += path[season + cycle * seasons]
        total *= 1.0 / count
        for cycle in range(count):
            path[season + cycle * seasons] -= total
            if trending:
                moment += seasons * (cycle - (count - 1) / 2.0) * path[season + cycle * seasons]
        spread += count * (<double>count * count - 1) * seasons * seasons / 12
    if trending:
        slope = moment * (1 / spread)
        for season in range(seasons):
            count = dates_in_season(season, length, seasons)
            for cycle in range(count):
                path[season + cycle * seasons] -= seasons * (cycle - (count - 1) / 2.0) * slope
