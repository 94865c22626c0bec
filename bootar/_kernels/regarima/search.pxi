# The search: which scale, seasons, terms and noise each class should have.

cdef enum:
    MOST_ROUNDS = 24  # of adding terms to one fit
    MOST_REFITS = 3

# A fall of the score that is not worth another round.
cdef double SETTLED = 0.5
# A class this far behind the lead is not searched for terms of its own.
cdef double HOPELESS = 50
# A trial this far behind after its noise is chosen once is given up.
cdef double BEATEN = 8
# No noise could stand in for a season that gains this much.
cdef double PLAIN_SEASON = 100
# Nor a change of volatility for a term that gains this much, or terms for such a change.
cdef double PLAIN_GAIN = 30


@cython.final
cdef class Model(Unshared):
    """Fits one series after another, on one thread.

    One class, the lead, settles what all of them share: the scale, the seasons and the volatility.
    Each then starts from the lead's dated terms, and finds its own.
    """

    def __cinit__(self, priors, int kinds, int searched, int logarithm, bint memory, poll):
        insist(0 < kinds < 1 << CLASSES, "some of the classes")
        self.priors, self.kinds, self.logarithm, self.memory = priors, kinds, logarithm, memory
        self.searched, self.space = searched, Scratch(poll)
        self.series.priors = self.other_scale.priors = &self.priors

    cdef bint fit(
        self, const double* values, Py_ssize_t length, const Calendar* calendar
    ) except -1 nogil:
        """Whether it could: not for a constant, nor for a logarithm of negative values."""
        cdef Range extent
        cdef double plain
        cdef bint either
        insist(2 <= length <= LONGEST, "two or more values")
        if not has_room(self, length, calendar):
            with gil:
                reserve(self, length, calendar)
        self.fitted, extent = False, range_of(values, length)
        self.series.length = self.other_scale.length = length
        self.series.sparse = extent.at_floor >= max(self.priors.sparse_share * length, 3.0)
        self.other_scale.sparse = self.series.sparse
        either = self.logarithm < 0 and not self.series.sparse and (
            0 <= self.priors.least_range * extent.least < extent.greatest
        )
        if self.logarithm > 0 and extent.least < 0:
            return False
        if not standardise(&self.series, values, &extent, self.logarithm > 0):
            return False
        plain = self.outline(calendar)
        if either and standardise(&self.other_scale, values, &extent, True):
            swap_scales(self)
            if not self.outline(calendar) + logarithm_price(&self.series) < plain:
                swap_scales(self)
        self.choose_volatility()
        if self.series.weighted and lacks_a_season(&self.series):
            # A noisy stretch may have hidden it.
            offer_seasons(&self.series, calendar)
            self.regress(self.lead)
            self.choose_seasons()
            self.search(self.lead)
        if self.memory:
            self.choose_memory()
        self.fit_classes()
        self.fitted = isfinite(self.fits[<int>self.best].score)
        return self.fitted

    cdef double outline(self, const Calendar* calendar) except? -1 nogil:
        """Find the lead, its seasons and its plainest outliers.

        The score returned is comparable across scales.
        """
        self.series.surcharge = PLAIN_GAIN
        offer_seasons(&self.series, calendar)
        begin_class(self.lead, DRIFT)
        zero(self.lead.amplitudes, 2 * self.series.n_waves)
        self.lead.n_shocks = 0
        # Halfway between a walk and white noise, which serves either for a start.
        make_white(&self.lead.noise, 1)
        self.lead.noise.theta = -0.5
        self.regress(self.lead)
        self.choose_lead()
        if self.search(self.lead):
            self.choose_lead()
            self.search_afresh()
        if self.series.n_waves:
            self.choose_seasons()
        return self.lead.score + self.series.log_jacobian

    cdef int choose_lead(self) except -1 nogil:
        """The best of a line, a drift and, if it is searched, an explosion, on the same terms."""
        cdef Kind[3] kinds = [DRIFT, LINE, EXPLOSIVE]
        cdef Kind first = self.lead.kind
        cdef int k
        self.refit(self.lead)
        for k in range(2 + ((self.kinds & self.searched) >> <int>EXPLOSIVE & 1)):
            if kinds[k] != first:
                self.adapt(self.rival, self.lead, kinds[k])
                if self.rival.score < self.lead.score:
                    swap_fits(self.rival, self.lead)
        return 0

    cdef int search_afresh(self) except -1 nogil:
        """Terms that were found while they still distorted the noise may have the wrong shape."""
        copy_fit(self.rival, self.lead, &self.series)
        begin_class(self.rival, self.lead.kind)
        self.rival.n_shocks = 0
        self.regress(self.rival)
        self.search(self.rival)
        if self.rival.score < self.lead.score:
            swap_fits(self.rival, self.lead)
        return 0

    cdef int choose_seasons(self) except -1 nogil:
        cdef Series* series = &self.series
        cdef double[MOST_SEASONS] gains
        cdef int k
        self.recall(self.lead)
        for k in range(series.n_seasons):
            gains[k] = keep_waves_that_pay(series, self.lead, &series.seasons[k])
        self.regress(self.lead)
        # The noise was fitted with every wave out, so it may not show a cycle that would explain
        # them as well.
        self.refit(self.lead)
        for k in range(series.n_seasons - 1, -1, -1):
            if series.seasons[k].kept and gains[k] < PLAIN_SEASON:
                copy_fit(self.saved, self.lead, series)
                series.seasons[k].kept = False
                self.regress(self.lead)
                self.choose_lead()
                if self.saved.score < self.lead.score:
                    series.seasons[k].kept = True
                    swap_fits(self.saved, self.lead)
        return 0

    cdef int choose_volatility(self) except -1 nogil:
        """And the modest terms, which may be only a spell of high volatility."""
        cdef Series* series = &self.series
        cdef Fit* unweighted = self.saved
        cdef Fit* outlined = self.outlined
        cdef double gain = 0, price = 0
        series.surcharge = 0
        self.regress(self.lead, True)
        if not series.sparse:
            gain = weigh(series, self.buffers.innovations, &self.buffers, &price)
        unweighted.score = INFINITY
        if gain < PLAIN_GAIN:
            unweigh(series)
            copy_fit(outlined, self.lead, series)
            self.search(self.lead)
            if not gain > 0:
                return 0
            swap_fits(unweighted, self.lead)
            swap_fits(outlined, self.lead)
            self.recall(self.lead)
            weigh(series, self.buffers.innovations, &self.buffers, &price)
        self.regress(self.lead)
        self.choose_lead()
        self.search(self.lead)
        if unweighted.score < self.lead.score + price:
            unweigh(series)
            swap_fits(unweighted, self.lead)
        return 0

    cdef int choose_memory(self) except -1 nogil:
        """Let each season's departures from its pattern carry over to the next cycle."""
        cdef Season* season
        cdef bint changed = False
        cdef int k, _round
        for k in range(self.series.n_seasons):
            season = &self.series.seasons[k]
            if season.stop_wave == season.first_wave or self.series.length < 3 * season.lag:
                continue
            if not season.kept:
                # A season that wanders may have been left to an autoregression as long as itself.
                if self.lead.noise.order + self.lead.noise.differences >= max(season.lag, 4):
                    season.kept = True
                    season.kept = self.try_memory(season, True)
                    changed = changed or season.kept
                continue
            # Noise that was fitted under too short a memory hides some of it, so ask again.
            for _round in range(MOST_REFITS):
                if season.ar == 1 or not self.try_memory(season, False):
                    break
                changed = True
        if changed:
            self.search_afresh()
        return 0

    cdef bint try_memory(self, Season* season, bint roots_only) except -1 nogil:
        """The one that suits the lead's noise best. Whether that lowered the score."""
        cdef Series* series = &self.series
        cdef double ar = season.ar, ma = season.ma, best, score
        cdef Orders few = Orders(0, (season.lag - 1) // 2)
        cdef int m, chosen = -1
        copy_fit(self.saved, self.lead, series)
        # More lags would stand in for the memory: lag - 1 and a difference make a seasonal one.
        if self.lead.noise.order > few.most:
            choose_noise(self.space, series, self.lead, &self.buffers, few)
        season.ar = season.ma = 0
        self.regress(self.lead)
        best = memory_score(series, season, 0, 0, self.buffers.innovations, self.buffers.table)
        for m in range(MEMORIES):
            if roots_only and self.priors.memory_ar[m] < 1:
                continue
            score = memory_price(&self.priors, self.priors.memory_ar[m]) + memory_score(
                series, season, self.priors.memory_ar[m], self.priors.memory_ma[m],
                self.buffers.innovations, self.buffers.table,
            )
            self.space.spend(8.0 * series.length)
            if score < best:
                best, chosen = score, m
        if chosen >= 0:
            season.ar, season.ma = self.priors.memory_ar[chosen], self.priors.memory_ma[chosen]
            if season.ar != ar or season.ma != ma:
                self.regress(self.lead)
                self.choose_lead()
                if self.lead.score < self.saved.score:
                    return True
        season.ar, season.ma = ar, ma
        swap_fits(self.saved, self.lead)
        return False

    cdef int fit_classes(self) except -1 nogil:
        cdef int k
        for k in range(CLASSES):
            self.fits[k].score = INFINITY
        for k in range(CLASSES):
            if self.kinds >> k & 1:
                self.fit_class(<Kind>k, self.searched >> k & 1)
        self.best = self.best_of(self.kinds).kind
        return 0

    cdef const Fit* fit_class(self, Kind kind, bint searched) except NULL nogil:
        """Unless it is `searched`, it keeps the lead's dated terms."""
        cdef Fit* fit = &self.fits[<int>kind]
        if kind == self.lead.kind:
            copy_fit(fit, self.lead, &self.series)
            return fit
        self.adapt(fit, self.lead, kind)
        if searched and fit.score < self.lead.score + HOPELESS:
            self.search(fit, fit.noise.differences == self.lead.noise.differences)
        return fit

    cdef int adapt(self, Fit* fit, const Fit* source, Kind kind) except -1 nogil:
        """Fit a class with another's dated terms."""
        cdef const Term* term
        cdef int j
        copy_fit(fit, source, &self.series)
        begin_class(fit, kind)
        for j in range(source.n_columns):
            term = &source.columns[j]
            if term.shape == SHIFT or (term.shape == KINK and allows_kinks(kind)):
                add_column(fit, term.shape, term.date)
        if differences_of(kind) != source.noise.differences:
            make_white(&fit.noise, differences_of(kind))
        self.regress(fit, True)
        if not isfinite(fit.score):
            return 0
        # A distant lag that only one class had seen would decide between them.
        return self.refit(
            fit, source.score + HOPELESS, source.noise.order + source.noise.differences
        )

    cdef int refit(self, Fit* fit, double rival=INFINITY, int reach=0) except -1 nogil:
        """Choose the noise and the sizes in turn, for a fit that has its score.

        One that is still behind the `rival` score after a round gets no more.
        """
        cdef Orders orders = Orders(max(reach, fit.noise.order), highest_order(self.series.length))
        cdef int _round
        cdef Noise noise
        cdef double score
        for _round in range(MOST_REFITS):
            noise, score = fit.noise, fit.score
            choose_noise(self.space, &self.series, fit, &self.buffers, orders)
            self.regress(fit)
            if fit.score > score + SETTLED:
                fit.noise = noise
                self.regress(fit)
            if fit.score > min(score - SETTLED, rival) or not (fit.n_shocks or count_breaks(fit)):
                break
        return 0

    cdef bint search(self, Fit* fit, bint scanned=False) except -1 nogil:
        """Add and drop dated terms while the score falls. Whether it ends with any.

        A fit is `scanned` if noise much like its own has shown no more outliers.
        """
        cdef int _round
        for _round in range(MOST_ROUNDS):
            if self.settle_terms(fit, scanned):
                self.refit(fit)
            elif self.series.surcharge or not self.try_break(fit):
                break
            scanned = False
        return fit.n_shocks or count_breaks(fit)

    cdef bint settle_terms(self, Fit* fit, bint scanned) except -1 nogil:
        """Under the noise that it has. Whether that lowered the score."""
        cdef double first = fit.score
        cdef Py_ssize_t most_shocks = self.series.length // ROWS_A_SHOCK
        cdef int _round
        while drop_terms(&self.series, fit):
            self.regress(fit)
        for _round in range(0 if scanned else MOST_ROUNDS):
            self.recall(fit)
            copy_fit(self.trial, fit, &self.series)
            if not add_outliers(&self.series, self.trial, &self.buffers, most_shocks):
                break
            self.regress(self.trial)
            while drop_terms(&self.series, self.trial):
                self.regress(self.trial)
            if not self.trial.score < fit.score - SETTLED:
                break
            swap_fits(self.trial, fit)
        return fit.score < first - SETTLED

    cdef bint try_break(self, Fit* fit) except -1 nogil:
        """A shift or a kink that shows only once the noise is fitted again. Whether one did."""
        cdef Shape[2] shapes = [SHIFT, KINK]
        cdef Fit* best = self.best_trial
        cdef Fit* trial = self.trial
        cdef Py_ssize_t date
        cdef int k
        best.score, best.n_columns = fit.score - SETTLED, 0
        if fit.noise.differences and allows_kinks(fit.kind):
            self.recall(fit)
        for k in range(2):
            date = likeliest_break(&self.series, fit, shapes[k], &self.buffers)
            if date < 0:
                continue
            copy_fit(trial, fit, &self.series)
            add_column(trial, shapes[k], date)
            self.regress(trial, True)
            if wald_of(trial, &trial.columns[fit.n_columns]) < HINT:
                continue
            if not fit.noise.differences:
                make_white(&trial.noise, 0)
                self.regress(trial, True)
            self.refit(trial, best.score + BEATEN)
            if trial.score < best.score:
                swap_fits(trial, best)
        if not best.n_columns:
            return False
        swap_fits(best, fit)
        return True

    cdef int regress(self, Fit* fit, bint lasting_only=False) except -1 nogil:
        self.regressions += 1
        fit.serial = self.regressions
        return regress(self.space, &self.series, fit, &self.buffers, lasting_only)

    cdef int recall(self, Fit* fit) except -1 nogil:
        """Put its innovations in the buffers, and its information in the waves."""
        return 0 if fit.serial == self.regressions else self.regress(fit, True)

    cdef const Fit* best_of(self, int kinds) noexcept nogil:
        """Among the classes with these bits, one of which must have been asked for."""
        cdef const Fit* best = NULL
        cdef int k
        for k in range(CLASSES):
            if (kinds & self.kinds) >> k & 1 and (best == NULL or self.fits[k].score < best.score):
                best = &self.fits[k]
        return best

    cdef int findings(self) noexcept nogil:
        return findings_of(self)

    cdef void add_seasons(self, const Fit* fit, double factor, double* out) noexcept nogil:
        cdef int k
        for k in range(self.series.n_seasons):
            add_season(&self.series, k, fit.amplitudes, factor, self.buffers.table, out)

    cdef void add_terms(
        self, const Fit* fit, int shapes, double factor, double* out
    ) noexcept nogil:
        add_terms(&self.series, fit, shapes, factor, out)


cdef void swap_scales(Model model) noexcept nogil:
    cdef Series held = model.series
    model.series = model.other_scale
    model.other_scale = held
    swap_fits(model.lead, model.other_lead)
