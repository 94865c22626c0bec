# Where one class stands at the end of the series, and what it foresees without its noise.

# Added to what a recursion decays, since subnormal numbers are a hundred times as slow.
cdef double TRACE = 1e-100

ctypedef struct Hedges:
    # _procedures/forecast/auto.py has their values and reasons.
    double temperature, least_share, two_roots_price, slope_fading, growth_fading, clear_slope
    double volatility_memory, volatility_window

ctypedef struct Origin:
    const Series* series
    const Fit* fit
    Py_ssize_t steps
    const int64_t* slots  # of the steps ahead, from the series' first date
    double* known  # by step: the waves, and the terms as they stand at the end or fade from there
    double* recent  # by step: the late jumps and shocks, but for the last row's
    double late  # all those, at the last row
    double surprise  # the part of `late` that began on the last row
    double slope, fading  # and the share of it that each step loses
    Py_ssize_t settled  # the rows that its mean or its line was estimated from
    int polynomial  # the terms of that mean or line which its differences leave
    # The state of the noise's filter.
    double[2] lasts  # the noise, and its step
    double* memories[MOST_SEASONS]  # by phase
    double[MOST_ORDER + 1] lags  # of the autoregression, the latest first


cdef inline const Term* term_number(const Fit* fit, Py_ssize_t j) noexcept nogil:
    """Its columns come first, and then its shocks."""
    if j < fit.n_columns:
        return &fit.columns[j]
    return &fit.shocks[j - fit.n_columns]


cdef double slope_wald(const Fit* fit) noexcept nogil:
    """Of its slope at the end, with the standard error of the last change to it."""
    cdef double slope = 0, information = 0
    cdef Py_ssize_t began = 0
    cdef int j
    for j in range(fit.n_columns if fit.score < INFINITY else 0):
        if fit.columns[j].shape == SLOPE or fit.columns[j].shape == KINK:
            slope += fit.columns[j].size
            if fit.columns[j].date >= began:
                began, information = fit.columns[j].date, fit.columns[j].information
    return slope * slope * information / fit.variance if information else 0


cdef int carry_terms(
    Scratch space, Origin* origin, const Hedges* hedges, double wald
) except -1 nogil:
    """`wald` says how clear the series' drift is."""
    cdef const Fit* fit = origin.fit
    cdef Py_ssize_t last = origin.series.length - 1, slope_began = 0, level_began = 0, j
    cdef const Term* term
    cdef bint sloped = False
    cdef double now, decay
    cdef int roots = fit.noise.differences
    memset(origin.known, 0, origin.steps * sizeof(double))
    memset(origin.recent, 0, origin.steps * sizeof(double))
    origin.late = origin.surprise = origin.slope = origin.fading = 0
    for j in range(fit.n_columns + fit.n_shocks):
        term = term_number(fit, j)
        if term.shape == SLOPE or term.shape == KINK:
            add_fading(origin.known, origin.steps, term.size * (last - term.date), 1)
            origin.slope += term.size
            sloped, slope_began = True, max(slope_began, term.date)
        elif term.shape == CONSTANT:
            add_fading(origin.known, origin.steps, term.size, 1)
        elif term.shape == SHIFT or term.shape == SHOCK:
            decay = term.decay if term.shape == SHOCK else 1
            now = term.size * pow(decay, last - term.date)
            if term.date <= last - LATE:
                add_fading(origin.known, origin.steps, now, decay)
                level_began = max(level_began, term.date if term.shape == SHIFT else 0)
            elif term.date < last:
                add_fading(origin.recent, origin.steps, now, decay)
                origin.late += now
            else:
                origin.late, origin.surprise = origin.late + now, origin.surprise + now
        space.spend(origin.steps)
    for j in range(origin.series.n_seasons):
        roots += origin.series.seasons[j].kept and origin.series.seasons[j].ar == 1
    origin.polynomial = 1 + sloped - roots
    origin.settled = last + 1 - max(slope_began, 0 if roots else level_began)
    if sloped:
        origin.fading = hedges.slope_fading / (last + 1 - slope_began)
        if origin.series.logarithm:
            origin.fading += hedges.growth_fading * max(origin.slope * origin.series.unit, 0.0)
        origin.fading = min(origin.fading / (1 + wald / hedges.clear_slope), 0.5)
    return 0


cdef inline void add_fading(double* out, Py_ssize_t steps, double now, double decay) noexcept nogil:
    cdef Py_ssize_t h
    for h in range(steps):
        now *= decay
        if -TRACE < now < TRACE:
            return
        out[h] += now


cdef int carry_waves(Scratch space, Origin* origin) except -1 nogil:
    cdef const Series* series = origin.series
    cdef const double* amplitudes = origin.fit.amplitudes
    cdef const Wave* wave
    cdef double period, angle
    cdef Py_ssize_t w, h
    for w in range(series.n_waves):
        wave = &series.waves[w]
        if wave.kept and series.seasons[wave.season].kept:
            period = series.seasons[wave.season].period
            for h in range(origin.steps):
                angle = 2 * M_PI * wave.harmonic * fmod(origin.slots[h], period) / period
                origin.known[h] += amplitudes[2 * w] * cos(angle)
                origin.known[h] += amplitudes[2 * w + 1] * sin(angle)
            space.spend(64.0 * origin.steps)
    return 0


cdef inline bint has_memory(const Season* season) noexcept nogil:
    return season.kept and season.ar != 0


cdef void filter_noise(Model model, Origin* origin, double* noise) noexcept nogil:
    """As regarima/filter.pxi does, for the state that it ends in. `noise` is room for the rows."""
    cdef const Series* series = origin.series
    cdef const Fit* fit = origin.fit
    cdef const Season* season
    cdef Py_ssize_t length = series.length, t
    cdef double* memory
    cdef double value, presample = -fit.columns[0].size
    cdef int k
    memcpy(noise, series.values, length * sizeof(double))
    model.add_seasons(fit, -1, noise)
    model.add_terms(fit, -1, -1, noise)
    for k in range(fit.noise.differences):
        origin.lasts[k] = noise[length - 1]
        for t in range(length - 1, 0, -1):
            noise[t] -= noise[t - 1]
    for k in range(series.n_seasons):
        season = &series.seasons[k]
        memory = origin.memories[k]
        if has_memory(season):
            memset(memory, 0, season.lag * sizeof(double))
            for t in range(length):
                value = noise[t]
                noise[t] = value - memory[season.phases[t]]
                memory[season.phases[t]] = season.ar * value - season.ma * noise[t]
    value = presample
    for t in range(length):
        value = noise[t] = noise[t] - fit.noise.theta * value
    for k in range(MOST_ORDER + 1):
        origin.lags[k] = noise[length - 1 - k] if k < length else presample * (k == length)
