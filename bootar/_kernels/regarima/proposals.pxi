# Where a fit might want another dated term.

cdef enum:
    SEPARATION = 8  # rows between terms that one scan adds
    FEWEST_FOR_BREAKS = 30  # in fewer rows only a plain jump is a break
    SHIFT_LANE = TRIED - 1  # the last decay is 1

# One scan adds the terms with at least this share of the best one's gain. Smaller ones may be its
# echo, and wait for the next.
cdef double COMPANION = 0.25
# The Wald statistic, under noise that was fitted without it, below which a break is not pursued.
cdef double HINT = 5


cdef bint add_outliers(
    const Series* series, Fit* fit, Buffers* buffers, Py_ssize_t most_shocks
) noexcept nogil:
    """Add the shocks, and the best shift, that the innovations show. Whether there were any."""
    cdef Py_ssize_t length = series.length, before = fit.n_shocks, shift = -1, t
    cdef double* gains = buffers.direction
    cdef double* decays = buffers.levels
    cdef bint shifts = count_breaks(fit) < MOST_BREAKS
    cdef double best = 0
    if series.sparse or not scan_dates(series, fit, buffers, gains, decays):
        return False
    for t in range(fit.n_shocks):
        gains[fit.shocks[t].date] = 0
    for t in range(length):
        if gains[t] > 0 and not is_peak(gains, t, length):
            decays[t] = -1
        elif gains[t] > 0 and (decays[t] < 1 or shifts):
            best = max(best, gains[t])
            if decays[t] == 1 and (shift < 0 or gains[t] > gains[shift]):
                shift = t
    most_shocks = min(most_shocks, fit.n_shocks + <Py_ssize_t>fit.freedom // 4)
    for t in range(length if best else 0):
        if gains[t] > COMPANION * best and 0 <= decays[t] < 1 and fit.n_shocks < most_shocks:
            fit.shocks[fit.n_shocks] = Term(SHOCK, t, decays[t], 0, 0)
            fit.n_shocks += 1
    if shift >= 0 and gains[shift] > COMPANION * best and fit.freedom >= 4:
        add_column(fit, SHIFT, shift)
        return True
    return fit.n_shocks > before


cdef inline bint is_peak(const double* gains, Py_ssize_t t, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t other
    for other in range(max(t - SEPARATION, 0), min(t + SEPARATION + 1, length)):
        if gains[other] > gains[t] or (gains[other] == gains[t] and other < t):
            return False
    return True


cdef bint scan_dates(
    const Series* series, const Fit* fit, Buffers* buffers, double* gains, double* decays
) noexcept nogil:
    """For each date, the most that a shock or a shift would lower the score, and its decay.

    One backward pass correlates the innovations with every whitened shape at every date.
    """
    cdef const Priors* priors = series.priors
    cdef Py_ssize_t length = series.length, t
    cdef const lanes* squares
    cdef double[TRIED] prices, needed
    cdef lanes[GROUPS] moments
    cdef double weight, wald, gain, value
    cdef bint found = False
    cdef words enough
    cdef Filter filter
    cdef int g, i
    prepare_filter(&filter, series, &fit.noise)
    sum_squared_responses(&filter, buffers)
    transpose(&filter, buffers.innovations, buffers.levels, buffers.direction, buffers.table)
    for i in range(TRIED):
        prices[i] = choice_price(series, SHOCK, priors.decays[i]) + size_price(
            0, square(priors.term_spread) * buffers.side_by_side[TRIED * (length // 4) + i]
        )
        # Taking a term out lowers the variance that it is measured by.
        needed[i] = -fit.freedom * expm1(-prices[i] / fit.freedom)
    clear(moments, GROUPS)
    for t in range(length - 1, -1, -1):
        squares = <const lanes*>buffers.side_by_side + GROUPS * (length - 1 - t)
        weight, value = square(series.weights[t]) * fit.variance, buffers.levels[t] + TRACE
        enough = splat_word(0)
        for g in range(GROUPS):
            moments[g] = moments[g] * (<const lanes*>priors.decays)[g] + value
            enough |= less((<lanes*>needed)[g] * squares[g] * weight, moments[g] * moments[g])
        gains[t] = 0
        if any_lane(enough):
            # A shift after the first date is a spike at it.
            for i in range(<int>TRIED if t > 1 else <int>SHIFT_LANE):
                wald = square((<double*>moments)[i]) / ((<const double*>squares)[i] * weight)
                gain = (wald - needed[i]) * prices[i] / needed[i]
                if gain > gains[t] and (t < length - 1 or i == 0):
                    gains[t], decays[t], found = gain, priors.decays[i], True
    wald = square(lane(moments[0], 0)) / (first_information(&filter, fit, buffers) * fit.variance)
    gain = (wald - needed[0]) * prices[0] / needed[0]
    if gain > gains[0]:
        gains[0], decays[0], found = gain, 0, True
    return found


cdef double first_information(
    const Filter* filter, const Fit* fit, Buffers* buffers
) noexcept nogil:
    """Of a spike at the first date. The constant takes much of it, as of no later one."""
    cdef Filter part = filter[0]
    cdef double* spike = buffers.side_by_side + 1
    cdef double* whitened = buffers.side_by_side + buffers.stride
    cdef double information
    cdef int j
    part.length = transient_length(filter, True)
    zero(spike, part.length)
    spike[0] = 1
    whiten(&part, spike, whitened + 1, buffers.table)
    information = inner(whitened, whitened, part.length + 1)
    for j in range(fit.n_columns):
        information -= square(inner(
            whitened, buffers.basis + j * buffers.stride, min(part.length + 1, buffers.extents[j])
        ))
    return max(information, 1e-6)


cdef inline Py_ssize_t break_margin(const Series* series) noexcept nogil:
    return max(<Py_ssize_t>(series.priors.break_margin * series.length), 5)


cdef Py_ssize_t likeliest_break(
    const Series* series, const Fit* fit, Shape shape, Buffers* buffers
) noexcept nogil:
    """Its date by least squares, whatever the noise, which may have taken the break for its own.

    Returns -1 if there is none to try.
    """
    cdef Py_ssize_t length = series.length, date, other
    cdef Py_ssize_t margin = break_margin(series)
    cdef double* noise = buffers.levels
    cdef double strength, other_strength
    if length < FEWEST_FOR_BREAKS or count_breaks(fit) == MOST_BREAKS:
        return -1
    if (shape == KINK and not allows_kinks(fit.kind)) or (shape == SHIFT and fit.noise.differences):
        return -1
    subtract_fit(series, fit, EVERY_SHAPE, buffers.table, noise)
    if not fit.noise.differences:
        return best_split(noise, length, margin, has_slope(fit.kind), shape == KINK, &strength)
    for date in range(length - 1):
        noise[date] = noise[date + 1] - noise[date]
    date = best_split(noise, length - 1, margin, False, False, &strength)
    copy(noise, buffers.innovations + 1, length - 1)
    other = best_split(noise, length - 1, margin, False, False, &other_strength)
    if max(strength, other_strength) < HINT:
        return -1
    return date if strength > other_strength else other


cdef Py_ssize_t best_split(
    double* x, Py_ssize_t size, Py_ssize_t margin, bint sloped, bint kink, double* strength
) noexcept nogil:
    """The date at which a shift or a kink explains most of `x`, which loses its mean or line.

    `strength` gets a shift's F statistic.
    """
    cdef double middle = (size - 1) / 2.0, spread = size * (square(size) - 1) / 12
    cdef double mean = 0, slope = 0, total = 0, area = 0, best = 0, best_scale = 1, both, scale
    cdef Py_ssize_t date = -1, t
    for t in range(size):
        mean, slope = mean + x[t], slope + (t - middle) * x[t]
    mean, slope = mean / size, sloped * slope / spread
    spread = sloped / (4 * spread)
    for t in range(size):
        x[t] -= mean + slope * (t - middle)
    for t in range(1, size - margin + 1):
        total += x[t - 1]
        area += total
        both = <double>t * (size - t)
        scale = both * both * both if kink else both * (1.0 / size - both * spread)
        if t >= margin and square(area if kink else total) * best_scale > best * scale:
            best, best_scale, date = square(area if kink else total), scale, t
    strength[0] = best / best_scale * size / (inner(x, x, size) + TRACE)
    return date
