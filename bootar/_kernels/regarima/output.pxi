# What Python asks of the model, and gets back.

cdef enum:
    LONGEST = 1 << 30
    MOST_HARMONICS = 1 << 12

# Python's view of the enums.
KINDS = {
    "MEAN": MEAN, "LINE": LINE, "WALK": WALK, "DRIFT": DRIFT, "TWO_ROOTS": TWO_ROOTS,
    "EXPLOSIVE": EXPLOSIVE,
}
SHAPES = {
    CONSTANT: "constant", SLOPE: "slope", GROWTH: "growth", SHIFT: "shift", KINK: "kink",
    SHOCK: "shock",
}
FINDINGS = {
    "noise": HAS_NOISE, "drift": HAS_DRIFT, "jump": HAS_JUMP, "spike": HAS_SPIKE,
    "shock": HAS_SHOCK, "season": HAS_SEASON, "volatility": HAS_VOLATILITY,
}
LIMITS = {"seasons": MOST_SEASONS, "breaks": MOST_BREAKS, "order": MOST_ORDER}

# The one declaration of a summary's layout. `fit_batch` refuses an array that does not match it.
cdef struct Summary:
    double[CLASSES] scores
    int64_t[CLASSES] break_dates
    double log_shift
    int64_t seasonal_lag
    int best, findings, seasons
    int fitted, logarithm, sparse, exact, _padding


def summary_type():
    """The NumPy dtype of a row of `fit_batch`'s output."""
    cdef Summary summary
    return np.asarray(<Summary[:1]>&summary).dtype


@cython.final
cdef class Seasons:
    """The seasons on offer to each series of a batch.

    A row of `rows` has a series' calendar, as a row of `periods` and `harmonics`, and where its
    `slots` begin, or -1 if they are its row numbers. A period of 0 ends a calendar's list.
    """

    def __cinit__(
        self, const int64_t[:, ::1] rows not None, const int64_t[::1] slots not None,
        const double[:, ::1] periods not None, const int64_t[:, ::1] harmonics not None,
    ):
        insist(rows.shape[1] == 2, "a calendar and a first slot for each series")
        insist(periods.shape[0] == harmonics.shape[0], "harmonics for each calendar")
        insist(periods.shape[1] == harmonics.shape[1] == MOST_SEASONS, "a column for each season")
        self.rows, self.slots, self.periods, self.harmonics = rows, slots, periods, harmonics

    cdef int load(self, Py_ssize_t series, Py_ssize_t length, Calendar* out) except -1 nogil:
        cdef Py_ssize_t calendar, first
        cdef int k
        insist(0 <= series < self.rows.shape[0] and length > 0, "the seasons of each series")
        calendar, first = self.rows[series, 0], self.rows[series, 1]
        insist(0 <= calendar < self.periods.shape[0], "a calendar for each series")
        insist(-1 <= first <= self.slots.shape[0] - length or first == -1, "a slot for each row")
        out.slots, out.n_seasons = NULL, 0
        if first >= 0:
            out.slots = &self.slots[first]
            insist(0 <= <double>out.slots[length - 1] - out.slots[0] < LONGEST, "slots that rise")
        for k in range(MOST_SEASONS):
            if not self.periods[calendar, k]:
                break
            insist(2 <= self.periods[calendar, k] < LONGEST, "periods of two slots or more")
            insist(0 <= self.harmonics[calendar, k] <= MOST_HARMONICS, "a number of harmonics")
            out.periods[k] = self.periods[calendar, k]
            out.harmonics[k] = self.harmonics[calendar, k]
            out.n_seasons += 1
        return 0


def fit_batch(
    Model model not None, const double[::1] values not None, const int64_t[::1] starts not None,
    const int64_t[::1] lengths not None, Seasons seasons not None,
    const int64_t[::1] chosen not None, Summary[::1] out not None,
):
    """Summarise the series numbered in `chosen`. The model is left with the last."""
    cdef Py_ssize_t i, series
    cdef Calendar calendar
    insist(starts.shape[0] == lengths.shape[0] == out.shape[0], "a row for each series")
    insist(not model.busy, "a model that nothing else is running")
    model.busy = True
    try:
        with nogil:
            for i in range(chosen.shape[0]):
                series = chosen[i]
                insist(0 <= series < starts.shape[0], "the number of a series")
                insist(0 <= starts[series] <= values.shape[0] - lengths[series], "a slice")
                seasons.load(series, lengths[series], &calendar)
                memset(&out[series], 0, sizeof(Summary))
                if model.fit(&values[starts[series]], lengths[series], &calendar):
                    summarise(model, &out[series])
    finally:
        model.busy = False


cdef void summarise(Model model, Summary* out) noexcept nogil:
    cdef const Series* series = &model.series
    cdef int k
    out.fitted, out.logarithm, out.sparse = True, series.logarithm, series.sparse
    out.best, out.findings, out.log_shift = model.best, findings_of(model), series.log_shift
    out.exact = model.fits[<int>model.best].variance <= series.least_variance
    for k in range(CLASSES):
        out.scores[k], out.break_dates[k] = model.fits[k].score, -1
        if isfinite(model.fits[k].score):
            out.break_dates[k] = largest_break(&model.fits[k])
    for k in range(series.n_seasons):
        out.seasons |= series.seasons[k].kept << k
        if series.seasons[k].ar == 1:
            out.seasonal_lag = series.seasons[k].lag


cdef Py_ssize_t largest_break(const Fit* fit) noexcept nogil:
    """The last date before the break with the largest t-ratio, or -1."""
    cdef const Term* term
    cdef Py_ssize_t date = -1
    cdef double largest = -1
    cdef int j
    for j in range(fit.n_columns):
        term = &fit.columns[j]
        if is_break(term) and wald_of(fit, term) > largest:
            largest, date = wald_of(fit, term), term.date - (term.shape == SHIFT)
    return date


cdef int findings_of(Model model) noexcept nogil:
    """By the best class."""
    cdef const Fit* fit = &model.fits[<int>model.best]
    cdef double level = min(model.fits[<int>MEAN].score, model.fits[<int>WALK].score)
    cdef int found = HAS_VOLATILITY if model.series.weighted else 0
    cdef Py_ssize_t j
    if has_slope(fit.kind) and fit.score < level - model.priors.clear_drift:
        found |= HAS_DRIFT
    if fit.noise.differences == 1 and long_run_response(&fit.noise) < model.priors.clear_noise:
        found |= HAS_NOISE if fit.noise.theta < 0 else 0
    for j in range(fit.n_columns):
        found |= HAS_JUMP if fit.columns[j].shape == SHIFT else 0
    for j in range(fit.n_shocks):
        if fit.shocks[j].date == model.series.length - 1:
            found |= HAS_JUMP  # nothing shows yet that it will not last
        else:
            found |= HAS_SHOCK if fit.shocks[j].decay else HAS_SPIKE
    for j in range(model.series.n_seasons):
        found |= HAS_SEASON if model.series.seasons[j].kept else 0
    return found


cdef double long_run_response(const Noise* noise) noexcept nogil:
    """The share of an innovation that a walk keeps for good."""
    cdef double response = 1 + noise.theta
    cdef int j
    for j in range(noise.order):
        response /= 1 - noise.partial[j]
    return response


def describe(Model model not None, bint only_best):
    """What the classes of the last series share, then each class, or None. Sizes are in `unit`s."""
    cdef const Series* series = &model.series
    cdef const Season* season
    insist(model.fitted and not model.busy, "a fitted model that nothing else is running")
    shared = {
        "log": bool(series.logarithm), "log_shift": series.log_shift, "origin": series.origin,
        "unit": series.unit, "sparse": bool(series.sparse), "findings": findings_of(model),
        "values": array_of(series.values, series.length),
        "weights": array_of(series.weights, series.length) if series.weighted else None,
    }
    seasons = {}
    for k in range(series.n_seasons):
        season = &series.seasons[k]
        if season.kept:
            harmonics = [series.waves[w].harmonic for w in kept_waves(series, k)]
            seasons[k] = (harmonics, season.lag, season.ar, season.ma)
    classes = [None] * CLASSES
    for k in [<int>model.best] if only_best else range(CLASSES):
        classes[k] = describe_class(model, &model.fits[k])
    return shared, seasons, classes


cdef list kept_waves(const Series* series, int k):
    cdef const Season* season = &series.seasons[k]
    return [w for w in range(season.first_wave, season.stop_wave) if is_kept(series, w)]


cdef describe_class(Model model, Fit* fit):
    cdef const Series* series = &model.series
    cdef double[MOST_ORDER] coefficients
    cdef Py_ssize_t w
    if not isfinite(fit.score):
        return None
    copy_fit(model.trial, fit, series)
    model.regress(model.trial, True)
    autoregression_of(&fit.noise, coefficients)
    waves = {}
    for k in range(series.n_seasons):
        if series.seasons[k].kept:
            waves[k] = [
                (fit.amplitudes[2 * w], fit.amplitudes[2 * w + 1], series.waves[w].information)
                for w in kept_waves(series, k)
            ]
    return {
        "score": fit.score, "variance": fit.variance, "freedom": fit.freedom,
        "differences": fit.noise.differences, "theta": fit.noise.theta,
        "ar": array_of(coefficients, fit.noise.order),
        "terms": [fit.columns[j] for j in range(1, fit.n_columns)]
        + [fit.shocks[j] for j in range(fit.n_shocks)],
        "waves": waves,
        "innovations": array_of(model.buffers.innovations, series.length),
    }


cdef array_of(const double* values, Py_ssize_t size):
    out = np.empty(size)
    cdef double[::1] view = out
    if size:
        copy(&view[0], values, size)
    return out
