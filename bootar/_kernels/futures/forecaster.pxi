# The loop over series: fit the model, weigh its classes, and give each its share of the paths.

# The one declaration of a report's layout. `run` refuses an array that does not match it.
cdef struct Report:
    double log_shift
    double volatility  # the latest, over its average
    int fitted, logarithm, findings, order
    int exact  # it is a line or a cycle and nothing else, so it has nothing to draw
    int late  # it has a jump or a shock in its last rows


def report_type():
    """The NumPy dtype of a row of `Forecaster.run`'s reports."""
    cdef Report report
    return np.asarray(<Report[:1]>&report).dtype


cdef void weigh_classes(Model model, const Hedges* hedges, double* shares) noexcept nogil:
    cdef double[CLASSES] scores
    cdef double least = model.fits[<int>model.best].score + hedges.two_roots_price, total = 0
    cdef int k
    for k in range(CLASSES):
        scores[k] = model.fits[k].score + (k == <int>TWO_ROOTS) * hedges.two_roots_price
        least = min(least, scores[k])
    for k in range(CLASSES):
        shares[k] = exp((least - scores[k]) / (2 * hedges.temperature))
        if not shares[k] > hedges.least_share:
            shares[k] = 0
        total += shares[k]
    for k in range(CLASSES):
        shares[k] /= total


cdef inline int class_of(Py_ssize_t replicate, const double* shares) noexcept nogil:
    """The golden ratio spreads each class evenly over the replicates, however few they are."""
    cdef double place = (<uint64_t>(replicate + 1) * 0x9e3779b97f4a7c15ULL >> 11) * 2.0 ** -53
    cdef int chosen = 0, k
    for k in range(CLASSES):
        if shares[k] and place >= 0:
            chosen = k
        place -= shares[k]
    return chosen


@cython.final
cdef class Forecaster(Unshared):
    """Forecasts one series after another, on one thread. The model is left with the last."""

    cdef Model model
    cdef Simulator simulator
    cdef Scratch space
    cdef Hedges hedges
    cdef int volatility
    cdef Py_ssize_t steps, longest, longest_lag
    cdef double* rows
    cdef int64_t* slots

    def __cinit__(
        self, Model model not None, hedges, scheme, weights, int volatility, keys,
        Py_ssize_t steps, poll,
    ):
        insist(not model.kinds >> <int>EXPLOSIVE & 1, "a model without the explosive class")
        insist(steps > 0 and len(keys) == STAGES, "steps, and a key for each stage")
        self.model, self.hedges, self.volatility, self.steps = model, hedges, volatility, steps
        self.space, self.simulator = Scratch(poll), Simulator()
        self.simulator.scheme, self.simulator.law = SCHEMES[scheme], LAWS[weights]
        self.simulator.keys = keys

    cdef int reserve(self, Py_ssize_t length, Py_ssize_t lag) except -1:
        """Take new memory for a series this long, whose seasons remember this far back."""
        cdef Simulator simulator = self.simulator
        cdef Origin* origin = &simulator.origin
        cdef Scratch space = Scratch(self.space.poll)
        cdef int k
        self.space = simulator.space = space
        self.longest, self.longest_lag = max(self.longest, length), max(self.longest_lag, lag)
        self.rows = space.doubles(2 * self.longest + 1)
        origin.slots = self.slots = <int64_t*>space.allocate(self.steps, sizeof(int64_t))
        origin.series, origin.steps = &self.model.series, self.steps
        origin.known, origin.recent = space.doubles(self.steps), space.doubles(self.steps)
        simulator.pool.innovations = space.doubles(self.longest)
        simulator.accidents = <Term*>space.allocate(self.longest + MOST_COLUMNS, sizeof(Term))
        for k in range(MOST_SEASONS if self.longest_lag else 0):
            origin.memories[k] = space.doubles(self.longest_lag)
            simulator.memories[k] = <lanes*>space.allocate(self.longest_lag, sizeof(lanes))
            simulator.phases[k] = <int*>space.allocate(self.steps, sizeof(int))
        return 0

    def run(
        self, const double[::1] values not None, const int64_t[::1] starts not None,
        const int64_t[::1] lengths not None, Seasons seasons not None,
        const int64_t[:, ::1] ahead not None, double[:, ::1] means not None,
        double[:, :, ::1] paths not None, Report[::1] reports not None,
    ):
        """Add to means[series, step] and paths[series, step, replicate], on the model's scale.

        ahead[series, step] counts the slots from the series' last date.
        """
        cdef Py_ssize_t count = starts.shape[0], series
        cdef Calendar calendar
        insist(
            count == lengths.shape[0] == ahead.shape[0] == means.shape[0] == paths.shape[0]
            and count == reports.shape[0],
            "a row for each series",
        )
        insist(
            self.steps == ahead.shape[1] == means.shape[1] == paths.shape[1] and paths.shape[2] > 0,
            "room for each step",
        )
        insist(not self.model.busy, "a model that nothing else is running")
        self.model.busy = True
        try:
            with nogil:
                for series in range(count):
                    insist(0 <= starts[series] <= values.shape[0] - lengths[series], "a slice")
                    seasons.load(series, lengths[series], &calendar)
                    memset(&reports[series], 0, sizeof(Report))
                    if self.model.fit(&values[starts[series]], lengths[series], &calendar):
                        self.look_ahead(&calendar, &ahead[series, 0])
                        self.forecast(&means[series, 0], &paths[series, 0, 0], paths.shape[2])
                        self.report(&reports[series])
        finally:
            self.model.busy = False

    cdef int look_ahead(self, const Calendar* calendar, const int64_t* ahead) except -1 nogil:
        """Number the steps as the series' own rows are."""
        cdef const Series* series = &self.model.series
        cdef int64_t last = series.length - 1
        cdef Py_ssize_t lag = 0, h
        cdef int k
        for k in range(series.n_seasons):
            if has_memory(&series.seasons[k]):
                lag = max(lag, series.seasons[k].lag)
        if series.length > self.longest or lag > self.longest_lag:
            with gil:
                self.reserve(series.length, lag)
        if calendar.slots != NULL:
            last = calendar.slots[last] - calendar.slots[0]
        for h in range(self.steps):
            insist(-last <= ahead[h] < 1LL << 40, "steps that come after the first date")
            self.slots[h] = last + ahead[h]
            for k in range(series.n_seasons):
                if has_memory(&series.seasons[k]):
                    self.simulator.phases[k][h] = self.slots[h] % series.seasons[k].lag
        return 0

    cdef int forecast(self, double* means, double* paths, Py_ssize_t count) except -1 nogil:
        cdef double[CLASSES] shares
        cdef Py_ssize_t[8] replicates
        cdef Py_ssize_t replicate
        cdef int kind, width
        weigh_classes(self.model, &self.hedges, shares)
        fill_pool(self.model, &self.hedges, self.volatility, self.rows, &self.simulator.pool)
        for kind in range(CLASSES):
            if not shares[kind]:
                continue
            self.start_from(&self.model.fits[kind])
            self.simulator.add_forecast(shares[kind], means)
            width = 0
            for replicate in range(count):
                if class_of(replicate, shares) == kind:
                    replicates[width] = replicate
                    width += 1
                if width == LANES or (width and replicate == count - 1):
                    self.simulator.add_paths(replicates, width, paths, count)
                    width = 0
        return 0

    cdef int start_from(self, const Fit* fit) except -1 nogil:
        cdef Origin* origin = &self.simulator.origin
        origin.fit = fit
        carry_terms(self.space, origin, &self.hedges, slope_wald(&self.model.fits[<int>DRIFT]))
        carry_waves(self.space, origin)
        filter_noise(self.model, origin, self.rows)
        self.simulator.n_accidents = list_accidents(
            origin.series, fit, self.simulator.pool.volatility.followed, self.simulator.accidents
        )
        return 0

    cdef void report(self, Report* out) noexcept nogil:
        cdef const Series* series = &self.model.series
        cdef const Fit* fit = &self.model.fits[<int>self.model.best]
        cdef const Volatility* volatility = &self.simulator.pool.volatility
        cdef Py_ssize_t count = list_accidents(series, fit, False, self.simulator.accidents), j
        out.fitted, out.logarithm, out.log_shift = True, series.logarithm, series.log_shift
        out.findings = self.model.findings() & ~<int>HAS_VOLATILITY
        out.findings |= HAS_VOLATILITY if volatility.changes else 0
        out.order, out.volatility = fit.noise.order, volatility.ratio
        out.exact = fit.variance <= series.least_variance and not (series.sparse or count)
        for j in range(count):
            if self.simulator.accidents[j].shape != KINK:
                out.late |= self.simulator.accidents[j].date >= series.length - LATE
