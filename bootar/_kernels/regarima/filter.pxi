# The filter that turns a fit's noise into independent innovations, and its transpose.
#
# It takes differences, undoes each season's memory and the moving average, all from zeros, and then
# applies the autoregression. That last step starts in its stationary state, on a row before the
# first date, so with the presample term the likelihood is exact.

# An impulse is followed until this share of it is left.
cdef double FORGOTTEN = 1e-10

ctypedef struct Filter:
    const Series* series
    Py_ssize_t length  # the dates to filter, which may be only the first
    int differences, order
    double theta
    double[MOST_ORDER + 1][MOST_ORDER] ar  # the best predictor from each number of rows
    double[MOST_ORDER + 1] precision  # one over the deviation of its error
    double log_determinant


cdef void autoregression_of(const Noise* noise, double* coefficients) noexcept nogil:
    cdef Filter filter
    prepare_filter(&filter, NULL, noise)
    copy(coefficients, filter.ar[noise.order], noise.order)


cdef void prepare_filter(Filter* filter, const Series* series, const Noise* noise) noexcept nogil:
    """By Durbin and Levinson's recursion."""
    cdef double share = 1, product = 1
    cdef int rows, j
    filter.series, filter.theta = series, noise.theta
    filter.length = 0 if series == NULL else series.length
    filter.differences, filter.order = noise.differences, noise.order
    for rows in range(1, noise.order + 1):
        filter.ar[rows][rows - 1] = noise.partial[rows - 1]
        for j in range(rows - 1):
            filter.ar[rows][j] = (
                filter.ar[rows - 1][j] - noise.partial[rows - 1] * filter.ar[rows - 1][rows - 2 - j]
            )
    filter.precision[noise.order] = 1
    for rows in range(noise.order - 1, -1, -1):
        share *= 1 - square(noise.partial[rows])
        filter.precision[rows] = sqrt(share)
        product *= share
    filter.log_determinant = -log(max(product, 1e-300))


cdef void take_differences(
    const Series* series, int times, double* x, Py_ssize_t length, double* work
) noexcept nogil:
    """And undo the seasons' memory. `work` has a value for each phase."""
    cdef const Season* season
    cdef double value
    cdef Py_ssize_t t
    cdef int k
    for k in range(times):
        for t in range(length - 1, 0, -1):
            x[t] -= x[t - 1]
    for k in range(series.n_seasons):
        season = &series.seasons[k]
        if season.ar:
            zero(work, season.lag)
            for t in range(length):
                value = x[t]
                x[t] = value - work[season.phases[t]]
                work[season.phases[t]] = season.ar * value - season.ma * x[t] + TRACE


cdef inline void undo_moving_average(double theta, double* x, Py_ssize_t size) noexcept nogil:
    """Two dates a round, so that only one multiply-add in two waits for the last."""
    cdef double last = 0, first, second
    cdef Py_ssize_t t = 0
    if not theta:
        return
    while t + 1 < size:
        first, second = x[t], x[t + 1] - theta * x[t] + TRACE
        x[t] = first - theta * last
        last = second + theta * theta * last
        x[t + 1] = last
        t += 2
    if t < size:
        x[t] -= theta * last


cdef Py_ssize_t transient_length(const Filter* filter, bint memory) noexcept nogil:
    """The dates before the filter has forgotten an impulse, with or without the seasons' part."""
    cdef const Series* series = filter.series
    cdef double length = filter.differences + filter.order + 1
    cdef int k
    for k in range(series.n_seasons if memory else 0):
        if series.seasons[k].ar:
            return series.length
    if filter.theta:
        length += log(FORGOTTEN) / log(fabs(filter.theta))
    return <Py_ssize_t>min(length, <double>series.length)


cdef void whiten(const Filter* filter, double* x, double* out, double* work) noexcept nogil:
    """`x` is overwritten."""
    x[PREVIOUS] = 0
    take_differences(filter.series, filter.differences, x, filter.length, work)
    undo_moving_average(filter.theta, x, filter.length)
    apply_autoregression(filter, x - 1, out - 1)


cdef void apply_autoregression(const Filter* filter, const double* x, double* out) noexcept nogil:
    """With the weights. These arrays begin at the row before the first date."""
    cdef Py_ssize_t rows = filter.length + 1, row
    cdef const double* weights = filter.series.weights - 1
    cdef int order = filter.order, j
    copy(out, x, rows)
    for row in range(order):
        for j in range(row):
            out[row] -= filter.ar[row][j] * x[row - 1 - j]
        out[row] *= filter.precision[row]
    for j in range(order):
        add_multiple(out + order, -filter.ar[order][j], x + order - 1 - j, rows - order)
    if filter.series.weighted:
        for row in range(rows):
            out[row] *= weights[row]


cdef void transpose(
    const Filter* filter, const double* innovations, double* out, double* spare, double* work
) noexcept nogil:
    """The inner product of `out` with any series is that of `innovations` with it, whitened."""
    cdef const Series* series = filter.series
    cdef const Season* season
    cdef Py_ssize_t rows = series.length + 1, row, t
    cdef const double* weights = series.weights - 1
    cdef double* scaled = spare - 1
    cdef double* x = out - 1
    cdef double later = 0, value
    cdef int order = filter.order, j, k
    copy(scaled, innovations - 1, rows)
    if series.weighted:
        for row in range(rows):
            scaled[row] *= weights[row]
    for row in range(order):
        scaled[row] *= filter.precision[row]
    copy(x, scaled, rows)
    for row in range(order):
        for j in range(row):
            x[row - 1 - j] -= filter.ar[row][j] * scaled[row]
    for j in range(order):
        add_multiple(x + order - 1 - j, -filter.ar[order][j], scaled + order, rows - order)
    if filter.theta:
        for t in range(series.length - 1, -1, -1):
            later = (out[t] + TRACE) - filter.theta * later
            out[t] = later
    for k in range(series.n_seasons - 1, -1, -1):
        season = &series.seasons[k]
        if season.ar:
            zero(work, season.lag)
            for t in range(series.length - 1, -1, -1):
                later = work[season.phases[t]]
                value = out[t] - season.ma * later
                out[t] = value + season.ar * later
                work[season.phases[t]] = TRACE - value
    for k in range(filter.differences):
        for t in range(series.length - 1):
            out[t] -= out[t + 1]


cdef void impulse_response(
    const Filter* filter, double* out, double* spare, double* work
) noexcept nogil:
    """What the filter makes of a spike far from the start, without the weights."""
    cdef Py_ssize_t length = filter.length
    cdef int j
    zero(spare, length)
    spare[0] = 1
    take_differences(filter.series, filter.differences, spare, length, work)
    undo_moving_average(filter.theta, spare, length)
    copy(out, spare, length)
    for j in range(filter.order):
        add_multiple(out + 1 + j, -filter.ar[filter.order][j], spare, length - 1 - j)


cdef double power_gain(const Filter* filter, const Wave* wave) noexcept nogil:
    """The mean square of a whitened wave over that of the wave."""
    cdef const Series* series = filter.series
    cdef const Season* season
    cdef double real = 0, imaginary = 0, gain, turn, steady, cycles
    cdef int j, k
    for j in range(filter.order - 1, -1, -1):
        real += filter.ar[filter.order][j]
        real, imaginary = (
            real * wave.cosine - imaginary * wave.sine, real * wave.sine + imaginary * wave.cosine
        )
    gain = (square(1 - real) + square(imaginary)) / factor_gain(-filter.theta, wave.cosine)
    for j in range(filter.differences):
        gain *= square(1 - wave.cosine) + square(wave.sine)
    for k in range(series.n_seasons):
        season = &series.seasons[k]
        if season.ar:
            turn = cos(2 * M_PI * wave.harmonic * season.lag / series.seasons[wave.season].period)
            steady = factor_gain(season.ar, turn) / factor_gain(season.ma, turn)
            # A seasonal difference removes the wave, but for its first few cycles.
            cycles = series.length / <double>season.lag
            gain *= steady + max(1 - steady, 0.0) / max((1 - square(season.ma)) * cycles, 1.0)
    return gain


cdef inline double factor_gain(double root, double cosine) noexcept nogil:
    """Of 1 - root * L, at the angle with this cosine."""
    return 1 - 2 * root * cosine + root * root
