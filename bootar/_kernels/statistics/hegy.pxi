# Hylleberg, Engle, Granger and Yoo's statistics for seasonal unit roots.
#
# Their regression with p lags is an autoregression of order period + p in other coordinates, and
# each hypothesis is that its lag polynomial is zero at a frequency. That is how they are found.
# Needs: base, paths, least_squares, interfaces

from libc.math cimport cos, sin


@cython.final
cdef class Hegy(Statistic):
    """The joint F, then a statistic for 0, 1, ... cycles a season; 0 past a series' period."""

    cdef SeasonalRegression regression
    cdef Factor joint
    cdef Criterion criterion
    cdef int terms, period
    cdef bint seasonal
    cdef double* levels
    cdef double* cosines
    cdef double* sines
    cdef lanes* contrasts  # L^-1 of each restriction: at 0, then each frequency's cosine and sine
    cdef lanes* covariances  # of the restrictions; a last row has how far each is from holding
    cdef lanes* ratios  # of the lanes that share the latest fit
    cdef lanes* values

    def __cinit__(self, spec):
        self.terms, self.seasonal, self.details_type = spec.terms, spec.seasonal, LAG_DETAILS
        self.criterion = CRITERIA[spec.criterion]
        insist(self.seasonal <= self.terms <= 2, "a trend that fits the seasonal means")
        insist(self.criterion <= BIC, "AIC or BIC")

    cdef int reserve(self, Capacity* capacity) except -1:
        cdef int period = capacity.period, order
        insist(period < 2 ** 12, "a shorter period")
        order, self.count = period + capacity.lags, period // 2 + 2
        self.paths = Paths(self.space, capacity.lags + 1)
        self.regression = SeasonalRegression(self.space, capacity.length, order, self.terms == 2)
        self.joint = Factor(self.space, period + 1)
        self.levels = self.space.doubles(capacity.length)
        self.cosines, self.sines = self.space.doubles(period), self.space.doubles(period)
        self.contrasts = self.space.vectors(period * (order + 1))
        self.covariances = self.space.vectors(packed_size(period + 1))
        self.ratios, self.values = self.space.vectors(self.count), self.space.vectors(self.count)
        return 0

    cdef Alternative side(self, int statistic) noexcept nogil:
        cdef bint is_t_ratio = statistic == 1 or 2 * (statistic - 1) == self.period
        return LOWER_TAIL if is_t_ratio else UPPER_TAIL

    cdef int observe(self, Sample* sample, double* observed, double* details) except -1 nogil:
        cdef const double* values = sample.values + sample.starts[0]
        cdef double energy
        cdef lanes lags
        cdef int c
        insist(sample.period >= 2, "a period")
        insist(self.freedom(sample, sample.max_lags) > 0, "more rows than regressors")
        if is_deterministic(values, sample.length, self.levels):
            return 0
        energy = normalise(values, sample.length, self.terms, False, self.levels)
        sample.levels, sample.terms, sample.fewest_terms = self.levels, self.terms, self.terms
        self.paths.observe(self.levels, sample.length)
        self.regression.load(self.paths, self.means(sample))
        self.test(sample, splat(DATA_RESOLUTION * DATA_RESOLUTION * energy), &lags, self.values)
        for c in range(self.count):
            observed[c] = lane(self.values[c], 0)
        (<LagDetails*>details).lags = sample.lags = <int>lane(lags, 0)
        return not isnan(observed[0])

    cdef int measure(self, const Sample* sample, lanes* out) except -1 nogil:
        cdef lanes lags
        self.regression.load(self.paths, self.means(sample))
        return self.test(
            sample, PATH_RESOLUTION * PATH_RESOLUTION * self.regression.energy, &lags, out
        )

    cdef inline int means(self, const Sample* sample) noexcept nogil:
        return sample.period if self.seasonal else self.terms > 0

    cdef inline double freedom(self, const Sample* sample, int lags) noexcept nogil:
        return sample.length - 2 * (sample.period + lags) - self.means(sample) - (self.terms == 2)

    cdef int test(self, const Sample* sample, lanes noise, lanes* lags, lanes* out) except -1 nogil:
        """Lanes with one order share a fit. `noise` is a sum of squares that rounding explains."""
        cdef words pending = ~splat_word(0), same, regular
        cdef int order, c
        self.set_period(sample.period)
        self.select(sample, noise, lags)
        clear(out, self.count)
        while any_lane(pending):
            order = <int>largest_lane(keep(pending, lags[0]))
            same = pending & at_most(splat(order), lags[0])
            self.regression.fit(self.period + order)
            self.restrict()
            self.find_ratios(self.freedom(sample, order))
            regular = self.regression.pivots_exceed(noise) & less(splat(0), self.ratios[0])
            for c in range(self.period // 2 + 2):
                out[c] = choose(same, choose(regular, self.ratios[c], splat(NAN)), out[c])
            pending &= ~same
        return 0

    cdef void set_period(self, int period) noexcept nogil:
        cdef int i
        if period != self.period:
            self.period = period
            for i in range(period):
                self.cosines[i] = cos(2 * M_PI * i / period)
                self.sines[i] = sin(2 * M_PI * i / period)

    cdef int select(self, const Sample* sample, lanes noise, lanes* chosen) except -1 nogil:
        """On the common sample, from one factor."""
        cdef int most = sample.max_lags, last = self.period + most + 1, p
        cdef double rows = sample.length - self.period - most
        cdef double growth = exp((2 if self.criterion == AIC else log(rows)) / rows)
        cdef lanes* gains = row_of(self.regression.factor.lower, last) + self.period
        cdef lanes* pivots = self.regression.factor.pivots + self.period
        cdef lanes rss, best
        cdef words better
        chosen[0] = splat(most)
        if self.criterion == FIXED or most == 0:
            return 0
        self.regression.fit(last - 1)
        best = rss = self.regression.factor.residual_sum()
        for p in range(most, 0, -1):
            rss += gains[p] * gains[p] * pivots[p]
            best *= growth
            better = at_most(rss, best) | at_most(pivots[p], noise)
            best, chosen[0] = choose(better, rss, best), choose(better, splat(p - 1), chosen[0])
        return 0

    cdef int restrict(self) except -1 nogil:
        cdef int period = self.period, last = self.regression.factor.last, r, other, i, turn
        cdef const lanes* gains = row_of(self.regression.factor.lower, last)
        cdef lanes* scaled = self.regression.row
        cdef lanes* contrast
        cdef const double* wave
        for r in range(period):
            contrast, turn = self.contrasts + r * last, 0
            wave = self.sines if r > 0 and r % 2 == 0 else self.cosines
            contrast[0] = splat(0)
            for i in range(1, last):
                turn += (r + 1) // 2
                if turn >= period:
                    turn -= period
                contrast[i] = splat(wave[turn])
            self.regression.factor.inverse_form(contrast)
            row_of(self.covariances, period)[r] = dot(contrast, gains, 1, last) - wave[0]
            for i in range(1, last):
                scaled[i] = contrast[i] * self.regression.factor.inverses[i]
            for other in range(r + 1):
                row_of(self.covariances, r)[other] = dot(
                    scaled, self.contrasts + other * last, 1, last
                )
            self.space.spend(4.0 * last * last)
        row_of(self.covariances, period)[period] = splat(0)
        return 0

    cdef void find_ratios(self, double freedom) noexcept nogil:
        cdef int period = self.period, cycles, r
        cdef lanes variance = self.regression.factor.residual_sum() * (1 / freedom)
        cdef const lanes* gap = row_of(self.covariances, period)
        cdef lanes aa, ab, bb
        # With 0 in the corner, the last pivot is minus the Wald form.
        self.joint.decompose(self.covariances, 1, period, splat(period))
        self.ratios[0] = -self.joint.residual_sum() / ((period - 1.0) * variance)
        for cycles in range(period // 2 + 1):
            r = max(2 * cycles - 1, 0)
            aa = entry(self.covariances, r, r)[0]
            if cycles == 0 or 2 * cycles == period:
                self.ratios[cycles + 1] = gap[r] / square_root(aa * variance)
            else:
                ab, bb = row_of(self.covariances, r + 1)[r], row_of(self.covariances, r + 1)[r + 1]
                self.ratios[cycles + 1] = (
                    gap[r] * (gap[r] * bb - 2.0 * gap[r + 1] * ab) + gap[r + 1] * gap[r + 1] * aa
                ) / (2.0 * (aa * bb - ab * ab) * variance)
