# The Dickey-Fuller regression of a window that grows a row at a time, from running sums.
# Needs: base

# With more lags than this the sums do not fit in the registers.
cdef enum:
    SUMMED_LAGS = 3
    SUMMED_COLUMNS = SUMMED_LAGS + 2

# In running sums, a column that the lags explain to within this share is collinear with them.
cdef double COLLINEAR = 1e-10

# The loops over its columns have fixed bounds, and test for the triangle, so that they unroll.
cdef struct Window:
    # Welford's running means and centred sums, of the lagged steps, the lagged level and the step.
    lanes[SUMMED_COLUMNS] means
    lanes[SUMMED_COLUMNS][SUMMED_COLUMNS] sums


cdef inline lanes with_sign(lanes size, lanes sign) noexcept nogil:
    cdef words sign_bit = bits_of(splat(-0.0))
    return from_bits((bits_of(size) & ~sign_bit) | (bits_of(sign) & sign_bit))


cdef inline void add_row(
    Window* window, const lanes* level, const lanes* step, int lags, double share
) noexcept nogil:
    """`share` is 1 over the rows, with this one."""
    cdef lanes[SUMMED_COLUMNS] row
    cdef int i, j
    for i in range(lags + 2):
        row[i] = step[-1 - i] if i < lags else level[0] if i == lags else step[0]
        row[i] -= window.means[i]
        window.means[i] += share * row[i]
    for i in range(lags + 2):
        for j in range(lags + 2):
            if j <= i:
                window.sums[i][j] += (row[i] - share * row[i]) * row[j]


cdef inline void empty_window(Window* window, int lags) noexcept nogil:
    cdef int i, j
    for i in range(lags + 2):
        window.means[i] = splat(0)
        for j in range(lags + 2):
            window.sums[i][j] = splat(0)


cdef inline lanes summed_square(const Window* window, int lags, lanes freedom) noexcept nogil:
    """t |t|, which ranks windows as t does, with no root; NaN if the regression is singular."""
    cdef lanes[SUMMED_COLUMNS][SUMMED_COLUMNS] net  # of the lags
    cdef lanes inverse, cross, left
    cdef words regular = ~splat_word(0)
    cdef int i, j, k
    for i in range(lags + 2):
        for j in range(lags + 2):
            net[i][j] = window.sums[i][j]
    for k in range(lags):
        inverse = splat(1) / net[k][k]
        for i in range(1, lags + 2):
            for j in range(1, lags + 2):
                if k < j <= i:
                    net[i][j] -= net[i][k] * inverse * net[j][k]
        regular &= less(COLLINEAR * window.sums[k + 1][k + 1], net[k + 1][k + 1])
    cross = net[lags + 1][lags]
    left = net[lags][lags] * net[lags + 1][lags + 1] - cross * cross
    if lags:
        regular &= less(COLLINEAR * net[lags][lags] * window.sums[lags + 1][lags + 1], left)
        left = choose(regular, left, splat(NAN))
    return freedom * (cross * cross) / with_sign(left, cross)


cdef inline lanes best_window(
    const lanes* levels, const lanes* steps, const double* shares, Py_ssize_t fewest,
    Py_ssize_t most, int lags,
) noexcept nogil:
    """Of those that end at levels[0]. Only a constant `lags` keeps the sums in registers."""
    cdef lanes best = splat(-INFINITY), freedom = splat(fewest - lags - 2)
    cdef Window window
    cdef Py_ssize_t rows
    empty_window(&window, lags)
    for rows in range(1, fewest):
        add_row(&window, levels - rows, steps - rows, lags, shares[rows])
    for rows in range(fewest, most + 1):
        add_row(&window, levels - rows, steps - rows, lags, shares[rows])
        best = larger(best, summed_square(&window, lags, freedom))
        freedom += 1.0
    return best
