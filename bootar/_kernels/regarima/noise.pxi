# Given the terms, the noise: a lane for each theta, and Burg's method for every AR order.
#
# The lanes' scores leave out how the terms would move, so they only pick the noise that the
# regression then scores.

cdef enum:
    PATIENCE = 3  # lags past the best order that are tried
    MOST_ZOOMS = 4
    WHITE_LANE = 5  # of the first values of theta, the one that is 0

# Past these the AR part would not be stationary in floating point, nor the MA part invertible.
cdef double LARGEST_PARTIAL = 1 - 1e-10, LARGEST_THETA = 0.9

ctypedef struct Polynomial:
    # An AR polynomial at 1: its value, which is the pull to the mean, and minus its derivative.
    lanes pull, mean_lag

ctypedef struct Pace:
    double slowest  # the fewest returns to the mean that cost nothing
    double delay  # the mean lag, in rows, that the seasons' memory adds

ctypedef struct Orders:
    int reach  # lags up to this are tried, however little the earlier ones gain
    int most

ctypedef struct Burg:
    lanes[MOST_ORDER + 1] products  # of the rows, at each lag
    lanes[MOST_ORDER + 1] filter  # 1, then minus the AR coefficients so far


cdef inline void add_lag(Polynomial* polynomial, int lag, lanes partial) noexcept nogil:
    polynomial.mean_lag += partial * (polynomial.mean_lag + <double>lag * polynomial.pull)
    polynomial.pull *= 1.0 - partial


cdef Pace pace_of(const Series* series, const Fit* fit) noexcept nogil:
    """A stationary series must be seen to return between its breaks, memory and all."""
    cdef Pace pace = Pace(series.priors.slowest_return, 0)
    cdef const Season* season
    cdef int k
    if not fit.noise.differences:
        pace.slowest *= 1 + count_breaks(fit)
        for k in range(series.n_seasons):
            season = &series.seasons[k]
            if season.ar < 1:
                pace.delay += season.lag * (1 / (1 - season.ar) - 1 / (1 - season.ma))
    pace.slowest = min(pace.slowest, series.length / 2.0)
    return pace


cdef inline lanes slowness_price(
    Py_ssize_t length, Pace pace, const Polynomial* at_one
) noexcept nogil:
    """The prior against a return too slow to tell from a unit root.

    It is about what the likelihood would lose if the return were held to the slowest allowed.
    """
    cdef lanes lag = larger(splat(1e-3), at_one.mean_lag) + pace.delay * at_one.pull
    cdef lanes returns = <double>length * at_one.pull / lag
    cdef lanes short = larger(splat(0), pace.slowest - returns)
    return short * short / (2.0 * returns + TRACE)


cdef double noise_price(const Series* series, const Fit* fit) noexcept nogil:
    cdef const Noise* noise = &fit.noise
    cdef Polynomial at_one = Polynomial(splat(1), splat(0))
    cdef int lag
    for lag in range(1, noise.order + 1):
        add_lag(&at_one, lag, splat(noise.partial[lag - 1]))
    return (
        noise.order * series.priors.lag_price * log(series.length)
        + (noise.theta != 0) * series.priors.moving_average_price
        + lane(slowness_price(series.length, pace_of(series, fit), &at_one), 0)
    )


cdef inline int highest_order(Py_ssize_t length) noexcept nogil:
    return <int>min(<Py_ssize_t>MOST_ORDER, length // 8, max(length // 25, 4))


cdef double lowest_theta(const Series* series, int differences) noexcept nogil:
    """Nearer to -1, a walk would be too faint to see in a series of this length."""
    cdef double visible = max(2 / sqrt(series.length), 20.0 / series.length)
    cdef double share = min(series.priors.faintest_walk * visible, 0.5)
    if differences == 2:
        share = max(share, series.priors.faintest_second_root)
    return share - 1


cdef int choose_noise(
    Scratch space, const Series* series, Fit* fit, Buffers* buffers, Orders orders
) except -1 nogil:
    """From a coarse grid of theta, which closes in on the best while that could matter."""
    cdef double lowest = lowest_theta(series, fit.noise.differences)
    cdef double ratio = pow(0.8 / (1 + lowest), 1.0 / (WHITE_LANE - 1))
    cdef double best = INFINITY, low, high
    cdef double[TRIED] thetas, scores
    cdef int leader, zoom, i
    subtract_fit(series, fit, EVERY_SHAPE, buffers.table, buffers.levels)
    take_differences(series, fit.noise.differences, buffers.levels, series.length, buffers.table)
    thetas[0] = low = lowest
    high = LARGEST_THETA
    for i in range(1, WHITE_LANE):
        thetas[i] = (1 + thetas[i - 1]) * ratio - 1
    thetas[WHITE_LANE], thetas[WHITE_LANE + 1], thetas[WHITE_LANE + 2] = 0, 0.35, 0.7
    for zoom in range(MOST_ZOOMS):
        best = try_thetas(space, series, fit, buffers, orders, thetas, scores, best)
        if fit.noise.theta == 0 and fit.noise.order <= 1:
            break
        leader = 0
        for i in range(TRIED):
            if thetas[i] and scores[i] < scores[leader]:
                leader = i
        low = thetas[leader - 1] if leader else low
        high = thetas[leader + 1] if leader < TRIED - 1 else high
        if square(high - low) * series.length < 16 * (1 - square(thetas[leader])):
            break  # the nearest lane is within a standard error of the best theta
        for i in range(TRIED):
            thetas[i] = low + (high - low) * (i + 1) / (TRIED + 1)
    return 0


cdef double try_thetas(
    Scratch space, const Series* series, Fit* fit, Buffers* buffers, Orders orders,
    const double* thetas, double* scores, double best,
) except? -1 nogil:
    """Each lane's least score. The fit gets any noise that beats `best`, which is returned."""
    cdef Py_ssize_t length = series.length
    cdef lanes* rows = <lanes*>buffers.side_by_side + GROUPS * MOST_ORDER
    cdef lanes[MOST_ORDER][GROUPS] partials
    cdef lanes[GROUPS] squares, determinant, products, found
    cdef Burg[GROUPS] burg
    cdef Pace pace = pace_of(series, fit)
    cdef Polynomial[GROUPS] at_one
    cdef double lag_price = series.priors.lag_price * log(length), least = INFINITY, score
    cdef int wide_columns = (fit.noise.differences == 0) + has_slope(fit.kind)
    cdef int order, best_order = 0, g, i, j
    cdef lanes share, long_run, information
    undo_moving_averages(series, fit.noise.differences, thetas, buffers.levels, rows, determinant)
    for g in range(GROUPS):
        at_one[g] = Polynomial(splat(1), splat(0))
    for i in range(TRIED):
        scores[i] = INFINITY
    for order in range(orders.most + 1):
        if order > max(best_order + PATIENCE, orders.reach):
            break
        lag_products(rows, length, order, products)
        space.spend(4.0 * GROUPS * length)
        for g in range(GROUPS):
            burg[g].products[order] = products[g]
            if order == 0:
                squares[g], burg[g].filter[0] = products[g], splat(1)
            else:
                partials[order - 1][g] = next_partial(&burg[g], rows + g, length, order)
                share = 1.0 - partials[order - 1][g] * partials[order - 1][g]
                squares[g] *= share
                for j in range(order):
                    determinant[g] /= share
                add_lag(&at_one[g], order, partials[order - 1][g])
            # The less of a constant or a line that the filter leaves, the less they cost.
            long_run = at_one[g].pull / (1.0 + (<const lanes*>thetas)[g])
            information = determinant[g]
            for j in range(wide_columns):
                information *= long_run * long_run + 1.0 / length
            found[g] = (
                (length - 1.0) * logarithm(squares[g] + length * series.least_variance)
                + logarithm(information) + slowness_price(length, pace, &at_one[g])
            )
        for i in range(TRIED):
            score = (<double*>found)[i] + order * lag_price
            score += (thetas[i] != 0) * series.priors.moving_average_price
            scores[i] = min(scores[i], score)
            if score < least:
                least, best_order = score, order
            if score < best:
                best, fit.noise.theta, fit.noise.order = score, thetas[i], order
                for j in range(order):
                    fit.noise.partial[j] = (<double*>partials[j])[i]
    return best


cdef void undo_moving_averages(
    const Series* series, int differences, const double* thetas, const double* x, lanes* rows,
    lanes* determinant,
) noexcept nogil:
    """With the weights, between MOST_ORDER rows of zeros on each side.

    After a difference, each lane finds its own first level.
    """
    cdef lanes[GROUPS] root, value, transient, moment, total
    cdef Py_ssize_t length = series.length, reach = 0, t
    cdef double step, weight
    cdef int g
    if differences:
        reach = min(length, <Py_ssize_t>(8 / (1 - max(-thetas[0], thetas[TRIED - 1]))))
    for g in range(GROUPS):
        root[g], transient[g] = -(<const lanes*>thetas)[g], splat(1)
        value[g] = moment[g] = total[g] = splat(0)
    for t in range(reach):
        step = x[t] + TRACE
        for g in range(GROUPS):
            value[g] = root[g] * value[g] + step
            moment[g] += value[g] * transient[g]
            total[g] += transient[g] * transient[g]
            transient[g] = transient[g] * root[g] + TRACE
    for g in range(GROUPS):
        determinant[g] = total[g] if reach else splat(1)
        value[g] = -moment[g] / determinant[g]
    clear(rows - GROUPS * MOST_ORDER, GROUPS * MOST_ORDER)
    clear(rows + GROUPS * length, GROUPS * MOST_ORDER)
    for t in range(length):
        step, weight = x[t] + TRACE, series.weights[t]
        for g in range(GROUPS):
            value[g] += step
            rows[GROUPS * t + g] = value[g] * weight
            value[g] *= root[g]


cdef inline void lag_products(
    const lanes* rows, Py_ssize_t length, int lag, lanes* out
) noexcept nogil:
    cdef const lanes* later = rows + GROUPS * lag
    cdef lanes[GROUPS] sums
    cdef Py_ssize_t t
    cdef int g
    clear(sums, GROUPS)
    for t in range(length - lag):
        for g in range(GROUPS):
            sums[g] += rows[GROUPS * t + g] * later[GROUPS * t + g]
    for g in range(GROUPS):
        out[g] = sums[g]


cdef lanes next_partial(Burg* burg, const lanes* rows, Py_ssize_t length, int order) noexcept nogil:
    """Burg's partial autocorrelation at this lag, which then joins the filter.

    His sums of the forward and backward errors come from the lag products, less the rows at which
    the filter overhangs either end.
    """
    cdef lanes* filter = burg.filter
    cdef lanes[MOST_ORDER + 1] filtered
    cdef lanes product = splat(0), total = splat(0), forward, backward, partial
    cdef const lanes* row
    cdef int j, k
    for k in range(order + 1):
        filtered[k] = splat(0)
        for j in range(order):
            filtered[k] += filter[j] * burg.products[k - j if k > j else j - k]
    for j in range(order):
        product += filter[j] * filtered[order - j]
        total += 2.0 * filter[j] * filtered[j]
    for k in range(2 * order):
        row = rows + GROUPS * (k if k < order else length + k - order)
        forward = backward = splat(0)
        for j in range(order):
            forward += filter[j] * row[-GROUPS * j]
            backward += filter[j] * row[GROUPS * (j - order)]
        product -= forward * backward
        total -= forward * forward + backward * backward
    partial = 2.0 * product / larger(splat(TRACE), total)
    partial = larger(splat(-LARGEST_PARTIAL), -larger(splat(-LARGEST_PARTIAL), -partial))
    filter[order] = splat(0)
    for j in range(order + 1):
        filtered[j] = filter[order - j]
    for j in range(order + 1):
        filter[j] -= partial * filtered[j]
    return partial
