# Zivot and Andrews' statistic: the least Dickey-Fuller t-ratio over the dates of one break.
# Needs: base, least_squares, interfaces, statistics

cdef struct BreakDetails:
    RegressionDetails regression
    double break_date

# As the other Dickey-Fuller statistics' details, with the date after them.
cdef object BREAK_DETAILS = with_fields(
    NO_DETAILS, (("regressions", REGRESSION_DETAILS, (1,)), ("break_date", float))
)


@cython.final
cdef class ZivotAndrews(Statistic):
    cdef BreakSearch breaks
    cdef Regression regression
    cdef Criterion criterion
    cdef int kind
    cdef double trim
    cdef double* levels
    cdef lanes lags

    def __cinit__(self, spec):
        self.kind, self.trim = BREAKS[spec.breaks], spec.trim
        self.criterion, self.alternative = CRITERIA[spec.criterion], LOWER_TAIL
        self.details_type = BREAK_DETAILS
        insist(0 <= self.trim < 0.5, "a trim below a half")

    cdef int reserve(self, Capacity* capacity) except -1:
        self.breaks = BreakSearch(self.space, capacity.length, capacity.lags)
        self.regression = self.breaks.regression
        self.paths = self.regression.paths
        self.levels = self.space.doubles(capacity.length)
        return 0

    cdef int observe(self, Sample* sample, double* observed, double* details) except -1 nogil:
        cdef const double* values = sample.values + sample.starts[0]
        cdef BestBreak* best = &self.breaks.best
        cdef BreakDetails* report = <BreakDetails*>details
        cdef lanes ratio
        cdef double energy, gamma
        cdef int c
        insist(sample.length >= 2 * sample.max_lags + 7, "more rows than regressors")
        if is_deterministic(values, sample.length, self.levels):
            return 0
        sample.levels, sample.terms, sample.fewest_terms = self.levels, 2, 2
        energy = normalise(values, sample.length, sample.fewest_terms, False, self.levels)
        self.paths.observe(self.levels, sample.length)
        self.regression.load_paths(sample.max_lags)
        self.regression.noise = splat(DATA_RESOLUTION * DATA_RESOLUTION * energy)
        self.find_ratio(&ratio)
        observed[0] = lane(ratio, 0)
        if isnan(observed[0]):
            return 0
        for c in range(LEVEL + 1):
            sample.fitted[c] = lane(self.regression.coefficients[c], 0)
        gamma = lane(best.gamma, 0) / lane(best.scale, 0)
        report.regression.lags = sample.lags = <int>lane(self.lags, 0)
        report.regression.persistence = 1 + gamma
        report.regression.standard_error = gamma / observed[0]
        report.break_date = lane(best.date, 0)
        return 1

    cdef int measure(self, const Sample* sample, lanes* out) except -1 nogil:
        self.regression.load_paths(sample.max_lags)
        return self.find_ratio(out)

    cdef int find_ratio(self, lanes* out) except -1 nogil:
        """The lags are chosen once, with a line and no break."""
        cdef BestBreak* best = &self.breaks.best
        cdef Estimate fit
        cdef lanes freedom, ratio
        self.regression.select(2, self.criterion, &self.lags)
        estimate_gamma(self.regression, 2, False, self.lags, &fit)
        self.breaks.search(self.kind, self.trim, self.lags + 1.0)
        freedom = <double>(self.paths.length - 5 - (self.kind > KINK)) - 2.0 * self.lags
        ratio = square_root(magnitude(best.score) / best.weight * freedom)
        ratio = choose(less(best.score, splat(0)), -ratio, ratio)
        out[0] = choose(self.regression.regular & at_most(splat(0), best.date), ratio, splat(NAN))
        return 0
