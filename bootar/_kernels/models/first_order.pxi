# The commonest replicate: an AR(1) with a constant, refitted by least squares.
#
# Its recursion and its sums share one loop, and its regression has a closed form. Even and odd
# dates are summed apart, so that the additions do not wait for each other.
# Needs: base, draws, paths, least_squares

# White's errors read the path a second time, so it is held, and should stay in the cache.
cdef Py_ssize_t LONGEST_HELD = 2 ** 14

cdef struct Products:
    lanes first, mixed, second

cdef struct FirstOrderFit:
    double rows
    lanes constant, slope
    lanes mean, spread  # of the lagged level; the second is its centred sum of squares
    lanes residual_sum
    Products scores  # of the residual, and the residual times the centred lagged level
    words trusted  # the lanes that kept enough digits


cdef inline bint is_first_order(const Process* process) noexcept nogil:
    return (
        process.order == process.n_initial == 1 and process.forcing != NULL
        and not (process.noisy_start or process.moving_average) and process.length <= LONGEST_HELD
    )


cdef int fit_first_order(
    Innovations innovations, const Process* process, lanes* path, FirstOrderFit* fit
) except -1 nogil:
    """`path` has room for the levels, and gets them."""
    cdef Py_ssize_t rows = process.length - 1, done = 0
    cdef Products sums = Products(splat(0), splat(0), splat(0))
    cdef lanes share = splat(1.0 / rows), total, energy, cross, floor
    cdef int count
    path[0] = splat(process.initial[0])
    while done < rows:
        count = min(rows - done, <Py_ssize_t>TILE)
        innovations.draw(path + done + 1, count)
        recurse_and_sum(path + done, count, process.coefficients[0], process.forcing + done, &sums)
        done += count
    total = sums.first - path[0] + path[rows]
    energy = sums.second + path[rows] * path[rows]
    fit.rows, fit.mean = rows, sums.first * share
    fit.spread = sums.second - fit.mean * sums.first
    cross = sums.mixed - fit.mean * total
    fit.slope = cross / fit.spread
    fit.constant = total * share - fit.slope * fit.mean
    fit.residual_sum = energy - path[0] * path[0] - total * total * share - fit.slope * cross
    floor = TRUSTED_PIVOT * energy
    fit.trusted = less(floor, fit.spread) & less(floor, fit.residual_sum)
    return innovations.space.spend(32.0 * rows)


cdef inline void recurse_and_sum(
    lanes* path, int count, double root, const double* forcing, Products* sums
) noexcept nogil:
    """Turn the innovations after path[0] into levels, two dates to each wait for the last.

    The sums are of the lagged level: alone, times the level, and squared.
    """
    cdef Products even = sums[0], odd = Products(splat(0), splat(0), splat(0))
    cdef lanes lagged = path[0], shock, between, level
    cdef Py_ssize_t t
    for t in range(0, count - 1, 2):
        shock = path[t + 1] + forcing[t]
        between = shock + root * lagged
        level = (path[t + 2] + forcing[t + 1] + root * shock) + root * root * lagged
        add_lagged(&even, lagged, between)
        add_lagged(&odd, between, level)
        path[t + 1], path[t + 2], lagged = between, level, level
    if count & 1:
        path[count] += forcing[count - 1] + root * lagged
        add_lagged(&even, lagged, path[count])
    sums[0] = both_halves(&even, &odd)


cdef inline void add_lagged(Products* sums, lanes lagged, lanes level) noexcept nogil:
    sums.first += lagged
    sums.mixed += lagged * level
    sums.second += lagged * lagged


cdef void sum_scores(const lanes* path, FirstOrderFit* fit) noexcept nogil:
    cdef Products even = Products(splat(0), splat(0), splat(0)), odd = even
    cdef Py_ssize_t rows = <Py_ssize_t>fit.rows, t
    for t in range(0, rows - 1, 2):
        add_scores(&even, fit, path[t], path[t + 1])
        add_scores(&odd, fit, path[t + 1], path[t + 2])
    if rows & 1:
        add_scores(&even, fit, path[rows - 1], path[rows])
    fit.scores = both_halves(&even, &odd)


cdef inline void add_scores(
    Products* sums, const FirstOrderFit* fit, lanes lagged, lanes level
) noexcept nogil:
    cdef lanes residual = level - fit.constant - fit.slope * lagged
    cdef lanes score = residual * (lagged - fit.mean)
    sums.first += residual * residual
    sums.mixed += residual * score
    sums.second += score * score


cdef inline Products both_halves(const Products* a, const Products* b) noexcept nogil:
    return Products(a.first + b.first, a.mixed + b.mixed, a.second + b.second)


cdef inline lanes first_order_variance(
    FirstOrderFit* fit, double on_constant, double on_slope, bint robust
) noexcept nogil:
    """Of a contrast. White's needs sum_scores() first, and may lose a lane its trust."""
    # A row's influence is `flat`, plus `tilt` times its centred lagged level.
    cdef double flat = on_constant / fit.rows
    cdef lanes tilt = (on_slope - on_constant * fit.mean) / fit.spread, squares, variance
    if not robust:
        return fit.residual_sum * (flat * flat + tilt * tilt * fit.spread * (1 / fit.rows))
    squares = flat * flat * fit.scores.first + tilt * tilt * fit.scores.second
    variance = squares + 2 * flat * tilt * fit.scores.mixed
    fit.trusted &= at_most(TRUSTED_PIVOT * squares, variance)
    return variance
