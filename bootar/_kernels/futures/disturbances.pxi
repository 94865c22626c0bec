# What the future draws from the past: the innovations, and the accidents that the model dated.

cdef enum Scheme:
    RESIDUAL
    WILD
    PARAMETRIC

SCHEMES = {"residual": RESIDUAL, "wild": WILD, "parametric": PARAMETRIC}

ctypedef struct Pool:
    # The best class's innovations, centred; over their deviations if the volatility is followed.
    double* innovations
    Py_ssize_t size
    double deviation, variance  # theirs, and that class's
    Volatility volatility

ctypedef struct Accidents:
    # What those so far add to each lane's path.
    lanes level, slope, shock, decay


cdef int fill_pool(
    Model model, const Hedges* hedges, int volatility, double* room, Pool* pool
) except -1 nogil:
    """`room` has twice the rows, and one more."""
    cdef const Series* series = &model.series
    cdef Fit* fit = &model.fits[<int>model.best]
    cdef Py_ssize_t first = fit.noise.differences, t
    cdef double squares = 0, total = 0, scale, innovation, lasting
    cdef double* totals = room
    cdef double* levels = room + series.length
    cdef const Term* term
    model.recall(fit)
    for t in range(series.n_seasons):
        if has_memory(&series.seasons[t]) and series.seasons[t].ar == 1:
            first += series.seasons[t].lag
    first = min(first, series.length // 2)  # those before were used up in starting the filter
    pool.size, pool.variance = series.length - first, fit.variance
    for t in range(pool.size):
        innovation = model.buffers.innovations[first + t]
        pool.innovations[t] = innovation / series.weights[first + t]
        squares += innovation * innovation
    for t in range(pool.size + 1):
        # The level that the volatility may be in proportion to, unless a logarithm sees to that.
        levels[t] = series.origin / series.unit + series.values[max(first + t - 1, 0)]
        levels[t] *= not series.logarithm
    # Outliers that come in runs are a sign of the volatility too.
    memset(totals, 0, pool.size * sizeof(double))
    for t in range(fit.n_columns + fit.n_shocks):
        term = term_number(fit, t)
        if (term.shape == SHIFT or term.shape == SHOCK) and term.date >= first:
            totals[term.date - first] += term.size
    add_shocks(pool.innovations, totals, pool.size)
    follow_volatility(pool.innovations, totals, levels, pool.size, volatility, &pool.volatility)
    # A fit's own innovations are too small, and each wave's error adds to a forecast's.
    scale = fit.variance * (1 + count_amplitudes(series) / <double>series.length)
    scale = sqrt(scale * pool.size / squares) if squares else 0
    for t in range(pool.size):
        total += pool.innovations[t]
    squares = 0
    for t in range(pool.size):
        pool.innovations[t] = scale * (pool.innovations[t] - total / pool.size)
        squares += pool.innovations[t] * pool.innovations[t]
    pool.deviation = sqrt(squares / pool.size)
    if pool.volatility.followed and pool.deviation:
        lasting = recent_square(totals, pool.size, max(hedges.volatility_window * pool.size, 12.0))
        pool.volatility.memory = hedges.volatility_memory
        pool.volatility.floor = (1 - hedges.volatility_memory) * lasting * scale * scale
        pool.volatility.floor /= pool.deviation * pool.deviation
    return 0


cdef double recent_square(const double* values, Py_ssize_t size, double reach) noexcept nogil:
    """Their mean square, with weights that fall by a factor of e over `reach` rows."""
    cdef double total = 0, count = 0, kept = 1 - 1 / reach
    cdef Py_ssize_t t
    for t in range(size):
        total, count = kept * total + values[t] * values[t], kept * count + 1
    return total / count


cdef Py_ssize_t count_amplitudes(const Series* series) noexcept nogil:
    """Those of a season with unit roots are only where it starts."""
    cdef const Season* season
    cdef Py_ssize_t count = 0, w
    for w in range(series.n_waves):
        season = &series.seasons[series.waves[w].season]
        if series.waves[w].kept and season.kept and season.ar != 1:
            count += series.waves[w].terms
    return count


cdef void draw_innovations(
    const Pool* pool, Scheme scheme, Law law, Source* source, Source* multipliers, lanes* out,
    int count,
) noexcept nogil:
    cdef lanes multiplier
    cdef int i
    if scheme == PARAMETRIC:
        draw_multipliers(source, NORMAL, out, count)
        for i in range(count):
            out[i] *= pool.deviation
        return
    draw_indices(source, pool.size, out, count)
    look_up(pool.innovations, out, count)
    for i in range(count if scheme == WILD else 0):
        draw_multipliers(multipliers, law, &multiplier, 1)
        out[i] *= multiplier


cdef Py_ssize_t list_accidents(
    const Series* series, const Fit* fit, bint rescaled, Term* out
) noexcept nogil:
    """Its dated terms; if `rescaled`, those of more volatile times than now are made smaller."""
    cdef const Term* term
    cdef double latest = series.weights[series.length - 1]
    cdef Py_ssize_t count = 0, j
    for j in range(fit.n_columns + fit.n_shocks):
        term = term_number(fit, j)
        if term.shape == SHIFT or term.shape == KINK or term.shape == SHOCK:
            out[count] = term[0]
            if rescaled:
                out[count].size *= min(series.weights[term.date] / latest, 1.0)
            count += 1
    return count


cdef inline lanes advance_accidents(
    Accidents* so_far, const Term* past, Py_ssize_t count, lanes places, lanes slope_kept
) noexcept nogil:
    """Each of `places` is uniform from 0 to the series' length, and picks that accident if any.

    A shock keeps its sign, since holidays and outages have theirs. A break may go either way.
    """
    cdef const Term* term
    cdef double place, size
    cdef int i
    so_far.shock = so_far.shock * so_far.decay + TRACE
    so_far.slope = so_far.slope * slope_kept + TRACE
    so_far.level += so_far.slope
    for i in range(LANES):
        place = lane(places, i)
        if place < count:
            term = &past[<Py_ssize_t>place]
            size = term.size if place - <Py_ssize_t>place < 0.5 else -term.size
            if term.shape == SHIFT:
                set_lane(&so_far.level, i, lane(so_far.level, i) + size)
            elif term.shape == KINK:
                set_lane(&so_far.slope, i, lane(so_far.slope, i) + size)
            else:
                set_lane(&so_far.shock, i, lane(so_far.shock, i) + term.size)
                set_lane(&so_far.decay, i, term.decay)
    return so_far.level + so_far.shock
