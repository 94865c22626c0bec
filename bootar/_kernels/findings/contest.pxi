# Three models of the steps compete by Gaussian likelihood: a walk with AR steps, a walk with MA(1)
# steps, and a stationary autoregression, whose steps have an MA root of 1. A drift is integrated
# out and not estimated, which would pile the MA estimates up at -1.

cdef enum:
    THETAS = 12
    SHORTEST_MA = 26  # observations

cdef double MILDEST_THETA = -0.2
# With steps less negatively correlated than this, the MA walk cannot win and is not fitted.
cdef double LEAST_CORRELATION = -0.05
# A theta at the grid's end probably lies beyond it, so it moves this share of the way to -1.
cdef double OVERSHOOT = 0.3
# By how much each must beat the AR walk.
cdef double NOISE_MARGIN = 3.5, STATIONARY_MARGIN = 6

# The columns of a regression. The lags follow the terms, and the filtered steps come last.
cdef enum:
    START_TERM
    DRIFT_TERM
    FIRST_LAG
    TARGET = FIRST_LAG + CONTEST_ORDER
    COLUMNS


cdef int hold_contest(
    Scratch space, const double* steps, Py_ssize_t size, bint drifting, double* work, Contest* out
) except -1 nogil:
    """`work` has room for `size` values."""
    cdef double mean = mean_of(steps, size) if drifting else 0, products = 0, squares, walk, still
    cdef Py_ssize_t t
    # Up to 50 observations no test can tell strong noise from stationarity, so power comes first.
    cdef double caution = min(max((size + 1) / 50.0 - 1, 0), 1)
    cdef double allowance = 2 * drifting + caution - 1
    cdef Contestant* noise = &out.models[<int>MA_WALK]
    cdef int model
    memset(out, 0, sizeof(Contest))
    for model in range(3):
        out.models[model].score = INFINITY
    work[0] = steps[0] - mean
    squares = work[0] * work[0]
    for t in range(1, size):
        work[t] = steps[t] - mean
        products, squares = products + work[t] * work[t - 1], squares + work[t] * work[t]
    fit_autoregression(work, size, False, drifting, &out.models[<int>AR_WALK])
    space.spend(16.0 * size)
    if size + 1 >= SHORTEST_MA and products < LEAST_CORRELATION * squares:
        fit_moving_average(work, size, drifting, noise)
        if 1 + noise.theta < (1 + 1e-9) * nearest_root(size):
            noise.theta = nearest_root(size) * (1 - OVERSHOOT * caution) - 1
        space.spend(4.0 * THETAS * size)
    for t in range(1, size):
        work[t] += work[t - 1]
    fit_autoregression(work, size, True, drifting, &out.models[<int>STATIONARY_AR])
    for model in range(3 * drifting):
        out.models[model].drift += mean
    walk, still = out.models[<int>AR_WALK].score, out.models[<int>STATIONARY_AR].score
    if noise.score < walk - NOISE_MARGIN and noise.score < still + allowance:
        out.winner = MA_WALK
    elif still < walk - STATIONARY_MARGIN:
        out.winner = STATIONARY_AR
    return space.spend(16.0 * size)


cdef inline double nearest_root(Py_ssize_t size) noexcept nogil:
    """How close to -1 a theta can be and still be told from it."""
    return max(2 / sqrt(size + 1), 20.0 / (size + 1))


cdef void fit_autoregression(
    const double* y, Py_ssize_t size, bint summed, bint drifting, Contestant* out
) noexcept nogil:
    """`y` holds the steps or, if `summed`, their running sum. It is 0 before its first date."""
    cdef double[COLUMNS][COLUMNS] gram
    cdef double freedom = size - drifting, score, penalty = 0, pivot, rest
    cdef int most = min(<Py_ssize_t>CONTEST_ORDER, (size - 4) // 4), column, order, j
    fill_gram(y, size, summed, gram)
    out.theta = -<double>summed
    for column in range(FIRST_LAG + max(most, 0)):
        if column >= FIRST_LAG or (drifting if column == DRIFT_TERM else summed):
            pivot = gram[column][column]
            if not pivot > size * RESOLUTION * RESOLUTION:
                break
            penalty += log(pivot if column < FIRST_LAG else size + 1)
            sweep(gram, column)
        if column == START_TERM:
            continue
        order, rest = column - DRIFT_TERM, 1
        for j in range(order):
            rest -= gram[FIRST_LAG + j][TARGET]
        if not gram[TARGET][TARGET] > 0:
            break
        score = freedom * log(gram[TARGET][TARGET]) + penalty
        if drifting and summed:
            score += 2 * log(max(rest, 0.1))  # persistence makes the line less well known
        if score < out.score:
            out.score, out.order, out.drift, out.precision = score, order, 0, 0
            if drifting and rest > 0:
                out.drift = gram[DRIFT_TERM][TARGET] / rest
                out.precision = rest / sqrt(
                    gram[DRIFT_TERM][DRIFT_TERM] * gram[TARGET][TARGET] / (freedom - order)
                )


cdef void fill_gram(
    const double* y, Py_ssize_t size, bint summed, double[COLUMNS][COLUMNS] gram
) noexcept nogil:
    """Every lag's sums are those of y itself, less what falls off the end."""
    cdef double[CONTEST_ORDER + 1] products
    cdef double total = 0, moment = 0, n = size, p0 = 0, p1 = 0, p2 = 0, p3 = 0
    cdef double y1 = 0, y2 = 0, y3 = 0, value
    cdef Py_ssize_t t
    cdef int i, j, row, column
    for t in range(size):
        value = y[t]
        p0, p1, p2, p3 = p0 + value * value, p1 + value * y1, p2 + value * y2, p3 + value * y3
        total, moment = total + value, moment + value * (t + 1)
        y1, y2, y3 = value, y1, y2
    products[0], products[1], products[2], products[3] = p0, p1, p2, p3
    # The start is itself an innovation, which adds a row in which only it appears.
    gram[START_TERM][START_TERM] = n + 1
    gram[START_TERM][DRIFT_TERM] = gram[DRIFT_TERM][START_TERM] = n * (n + 1) / 2
    gram[DRIFT_TERM][DRIFT_TERM] = n * (n + 1) * (2 * n + 1) / 6 if summed else n
    for i in range(CONTEST_ORDER + 1):
        row = FIRST_LAG + i - 1 if i else TARGET
        gram[row][START_TERM] = gram[START_TERM][row] = total
        gram[row][DRIFT_TERM] = gram[DRIFT_TERM][row] = moment if summed else total
        for j in range(i, CONTEST_ORDER + 1):
            column = FIRST_LAG + j - 1 if j else TARGET
            gram[row][column] = gram[column][row] = products[j - i]
            if j < size:
                products[j - i] -= y[size - 1 - i] * y[size - 1 - j]
        if i < size:
            total -= y[size - 1 - i]
            moment += total - n * y[size - 1 - i]


cdef void sweep(double[COLUMNS][COLUMNS] gram, int k) noexcept nogil:
    """Gauss and Jordan's step: a swept row holds coefficients, and its block the inverse."""
    cdef double inverse = 1 / gram[k][k], factor
    cdef int i, j
    gram[k][k] = 1
    for j in range(COLUMNS):
        gram[k][j] *= inverse
    for i in range(COLUMNS):
        if i != k:
            factor, gram[i][k] = gram[i][k], 0
            for j in range(COLUMNS):
                gram[i][j] -= factor * gram[k][j]


cdef void fit_moving_average(
    const double* steps, Py_ssize_t size, bint drifting, Contestant* out
) noexcept nogil:
    """For each root a = -theta, regress u = steps / (1 - aL) on g = a^t and c = (1 - g) / (1 - a).

    Every sum but u'u has a closed form in the last u and the steps' polynomial at a.
    """
    cdef double[THETAS] roots, last, squares, polynomial
    cdef double nearest = nearest_root(size), total = 0, step, mirrored
    cdef double spacing = pow(min(nearest / (1 + MILDEST_THETA), 1), 1.0 / (THETAS - 1))
    cdef double a, power, g, gg, gu, gc, cc, cu, rss, score, drift = 0
    cdef Py_ssize_t t
    cdef int k
    for k in range(THETAS):
        roots[k] = 1 - (1 - roots[k - 1]) * spacing if k else -MILDEST_THETA
        last[k] = squares[k] = polynomial[k] = 0
    for t in range(size):
        step, mirrored = steps[t], steps[size - 1 - t]
        total += step
        for k in range(THETAS):
            last[k] = roots[k] * last[k] + step
            squares[k] += last[k] * last[k]
            polynomial[k] = roots[k] * polynomial[k] + mirrored
    for k in range(THETAS):
        a, power = roots[k], pow(roots[k], <double>size)
        g, gg = a * (1 - power) / (1 - a), a * a * (1 - power * power) / (1 - a * a)
        gu = a * (polynomial[k] - a * power * last[k]) / (1 - a * a)
        gc = (g - gg) / (1 - a)
        rss, cc = squares[k] - gu * gu / (1 + gg), 1
        if drifting:
            cc = (size - 2 * g + gg) / ((1 - a) * (1 - a)) - gc * gc / (1 + gg)
            cu = ((total - a * last[k]) / (1 - a) - gu) / (1 - a) - gc * gu / (1 + gg)
            drift = cu / cc
            rss -= drift * cu
        score = (size - drifting) * log(rss) + log((1 + gg) * cc)
        if rss > 0 and score < out.score:
            out.score, out.theta, out.drift = score, -a, drift
            out.presample = a * (gu - gc * drift) / (1 + gg)
            out.precision = drifting * sqrt(cc * (size - 1) / rss)
