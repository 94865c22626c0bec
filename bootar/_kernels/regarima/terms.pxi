# A fit's terms: their shapes, and what each adds to the score.

cdef enum:
    EVERY_SHAPE = -1


cdef inline int differences_of(Kind kind) noexcept nogil:
    if kind == TWO_ROOTS:
        return 2
    return kind != MEAN and kind != LINE


cdef inline bint has_slope(Kind kind) noexcept nogil:
    return kind != MEAN and kind != WALK


cdef inline bint allows_kinks(Kind kind) noexcept nogil:
    return kind == LINE or kind == DRIFT


cdef inline bint is_break(const Term* term) noexcept nogil:
    return term.shape == SHIFT or term.shape == KINK


cdef int count_breaks(const Fit* fit) noexcept nogil:
    cdef int count = 0, j
    for j in range(fit.n_columns):
        count += is_break(&fit.columns[j])
    return count


cdef inline void add_column(Fit* fit, Shape shape, Py_ssize_t date) noexcept nogil:
    fit.columns[fit.n_columns] = Term(shape, date, 0, 0, 0)
    fit.n_columns += 1


cdef void begin_class(Fit* fit, Kind kind) noexcept nogil:
    """Leave it the columns that make its class, and no others."""
    fit.kind, fit.n_columns = kind, 0
    add_column(fit, PRESAMPLE, 0)
    add_column(fit, CONSTANT, 0)
    if has_slope(kind):
        add_column(fit, SLOPE, 0)
    if kind == EXPLOSIVE:
        add_column(fit, GROWTH, 0)


cdef inline void make_white(Noise* noise, int differences) noexcept nogil:
    noise.differences, noise.order, noise.theta = differences, 0, 0


cdef void copy_fit(Fit* out, const Fit* fit, const Series* series) noexcept nogil:
    cdef Term* shocks = out.shocks
    cdef double* amplitudes = out.amplitudes
    out[0] = fit[0]
    out.shocks, out.amplitudes = shocks, amplitudes
    memcpy(shocks, fit.shocks, fit.n_shocks * sizeof(Term))
    copy(amplitudes, fit.amplitudes, 2 * series.n_waves)


cdef inline void swap_fits(Fit* a, Fit* b) noexcept nogil:
    cdef Fit held = a[0]
    a[0] = b[0]
    b[0] = held


cdef void add_term(
    const Series* series, const Term* term, double size, double* out, Py_ssize_t length
) noexcept nogil:
    cdef Py_ssize_t t
    cdef double total = 0, share = 1
    cdef int steps
    if term.shape == CONSTANT or term.shape == SHIFT:
        for t in range(term.date, length):
            out[t] += size
    elif term.shape == SLOPE or term.shape == KINK:
        out += term.date
        for steps in range(<int>(length - term.date)):
            out[steps] += size * steps
    elif term.shape == GROWTH:
        for t in range(length):
            out[t] += size * total
            total += series.values[t]
    elif term.shape == SHOCK:
        t = term.date
        while t < length and share > FORGOTTEN:
            out[t] += size * share
            share, t = share * term.decay, t + 1


cdef double correlate_shock(const Term* shock, const double* x, Py_ssize_t length) noexcept nogil:
    cdef double total = 0, share = 1
    cdef Py_ssize_t t = shock.date
    while t < length and share > FORGOTTEN:
        total += x[t] * share
        share, t = share * shock.decay, t + 1
    return total


cdef void add_terms(
    const Series* series, const Fit* fit, int shapes, double factor, double* out
) noexcept nogil:
    """`shapes` has a bit for each shape to add."""
    cdef Py_ssize_t j
    for j in range(fit.n_columns):
        if shapes >> <int>fit.columns[j].shape & 1:
            add_term(series, &fit.columns[j], factor * fit.columns[j].size, out, series.length)
    for j in range(fit.n_shocks if shapes >> <int>SHOCK & 1 else 0):
        add_term(series, &fit.shocks[j], factor * fit.shocks[j].size, out, series.length)


cdef void subtract_fit(
    const Series* series, const Fit* fit, int shapes, double* table, double* out
) noexcept nogil:
    """The values less the seasons and the terms of these shapes."""
    cdef int k
    copy(out, series.values, series.length)
    for k in range(series.n_seasons):
        add_season(series, k, fit.amplitudes, -1, table, out)
    add_terms(series, fit, shapes, -1, out)


cdef inline double size_price(double wald, double prior_ratio) noexcept nogil:
    """What a coefficient adds to the score, beyond a fit that leaves it free.

    Its prior is Gaussian, with `prior_ratio` times its estimate's variance; or as wide as the
    estimate, if that is more, so that a vast outlier does not distort the rest.
    """
    cdef double ratio = max(1 + prior_ratio, wald)
    return wald / ratio + log(ratio)


cdef inline double date_price(const Series* series) noexcept nogil:
    return 2 * log(series.length) + series.priors.date_price


cdef double choice_price(const Series* series, Shape shape, double decay) noexcept nogil:
    """For picking a dated term's date and shape."""
    cdef const Priors* priors = series.priors
    cdef double price = date_price(series)
    if shape == KINK:
        return price - log(max(series.length / priors.kink_discount, 1.0))
    # Steps that do not move dilute the variance, and would make outliers of those that do.
    price += priors.decay_price if 0 < decay < 1 else 0
    return price / series.moving + series.surcharge


cdef double term_price(
    const Series* series, const Fit* fit, const Term* term, double wald, double information
) noexcept nogil:
    cdef const Priors* priors = series.priors
    cdef double spread = priors.term_spread, price = 0
    if term.shape == PRESAMPLE or term.shape == CONSTANT:
        return log(information)  # the flat prior, which makes any differences comparable
    if term.shape == GROWTH:
        spread = 0
    elif term.shape == SLOPE and fit.kind == TWO_ROOTS:
        spread = priors.first_slope_spread
    elif term.shape == SLOPE or term.shape == KINK:
        spread = priors.slope_spread
    if term.shape != SLOPE and term.shape != GROWTH:
        price = choice_price(series, term.shape, term.decay)
    if term.shape == KINK and fit.kind == DRIFT:
        price -= priors.drift_change_discount
    return price + size_price(wald, square(spread) * information)


cdef inline double wald_of(const Fit* fit, const Term* term) noexcept nogil:
    return square(term.size) * term.information / fit.variance


cdef double term_gain(const Series* series, const Fit* fit, const Term* term) noexcept nogil:
    """What the score would lose without it."""
    cdef double wald = wald_of(fit, term)
    return (
        (fit.freedom + 1) * log1p(wald / fit.freedom)
        - term_price(series, fit, term, wald, term.information)
    )


cdef bint drop_terms(const Series* series, Fit* fit) noexcept nogil:
    """The shocks that do not pay, or else the worst such break. Whether there were any."""
    cdef Py_ssize_t before = fit.n_shocks, worst = -1, j
    cdef double least = 0, gain
    fit.n_shocks = 0
    for j in range(before):
        if term_gain(series, fit, &fit.shocks[j]) > 0:
            fit.shocks[fit.n_shocks] = fit.shocks[j]
            fit.n_shocks += 1
    if fit.n_shocks < before:
        return True
    for j in range(fit.n_columns):
        if is_break(&fit.columns[j]):
            gain = term_gain(series, fit, &fit.columns[j])
            if gain < least:
                least, worst = gain, j
    if worst < 0:
        return False
    fit.n_columns -= 1
    for j in range(worst, fit.n_columns):
        fit.columns[j] = fit.columns[j + 1]
    return True
