# Engle and Granger's statistic: the Dickey-Fuller t-ratio of the spread that is left when the
# first variable is regressed on the others.
# Needs: base, paths, least_squares, interfaces, statistics

cdef struct SpreadDetails:
    # The slope on each regressor comes after these.
    double lags
    double root  # its first autoregressive coefficient
    double unexplained  # its share of the first variable's variation

cdef object SPREAD_DETAILS = record_type((<SpreadDetails*>numbered_fields())[0])

# A replicate whose variables are more nearly collinear than this has no spread but rounding.
cdef double SMALLEST_SPREAD = 1e-13


@cython.final
cdef class EngleGranger(Statistic):
    cdef Relation relation
    cdef Regression regression
    cdef Factor factor  # of the trend, the constant, the regressors and the first variable
    cdef lanes* gram
    cdef lanes* coefficients
    cdef Criterion criterion
    cdef int terms

    def __cinit__(self, spec):
        self.terms, self.criterion = spec.terms, CRITERIA[spec.criterion]
        self.alternative = LOWER_TAIL
        insist(0 <= self.terms <= 2, "at most a constant and a trend")

    cdef int reserve(self, Capacity* capacity) except -1:
        cdef int columns = LEVEL + capacity.variables
        insist(2 <= capacity.variables <= 64, "2 to 64 variables")
        self.details_type = with_fields(
            SPREAD_DETAILS, (("slopes", float, (capacity.variables - 1,)),)
        )
        self.relation = Relation(self.space, capacity.length, capacity.variables)
        self.regression = Regression(self.space, capacity.lags + 1, True, 0)
        self.paths = self.regression.paths
        self.factor = Factor(self.space, columns)
        self.gram = self.space.vectors(packed_size(columns))
        self.coefficients = self.space.vectors(columns)
        return 0

    cdef int observe(self, Sample* sample, double* observed, double* details) except -1 nogil:
        cdef Py_ssize_t length = sample.length
        cdef SpreadDetails* report = <SpreadDetails*>details
        cdef double* slopes = <double*>(report + 1)
        cdef double* spread = self.relation.parts
        cdef lanes lags, t_ratio
        cdef int v
        insist(length >= 2 * sample.max_lags + 4, "more rows than regressors")
        for v in range(sample.variables):
            if is_deterministic(sample.values + sample.starts[v], length, spread):
                return 0
        if not self.relation.fit(sample, self.terms):
            return 0
        sample.terms = sample.fewest_terms = self.terms
        self.regression.load_observed(spread, length, sample.max_lags, self.relation.energies[0])
        self.estimate(&lags, &t_ratio)
        observed[0] = lane(t_ratio, 0)
        report.lags, report.unexplained = lane(lags, 0), self.relation.unexplained
        report.root = inner_product(spread, spread + 1, length - 1)
        report.root /= inner_product(spread, spread, length - 1)
        for v in range(1, sample.variables):
            slopes[v - 1] = self.relation.slope(v)
        return not isnan(observed[0])

    cdef int measure(self, const Sample* sample, lanes* out) except -1 nogil:
        cdef lanes* levels = self.paths.spare
        cdef words regular
        cdef lanes lags, t_ratio
        insist(
            levels != NULL and self.paths.held == levels
            and self.paths.spare_size >= sample.variables * sample.length,
            "a null model with a path for each variable",
        )
        regular = self.regress(levels, sample.length, sample.variables)
        self.subtract_fit(levels, sample.length, sample.variables)
        self.regression.load_paths(sample.max_lags)
        self.estimate(&lags, &t_ratio)
        out[0] = choose(regular, t_ratio, splat(NAN))
        return 0

    cdef int estimate(self, lanes* lags, lanes* t_ratio) except -1 nogil:
        cdef Estimate fit
        self.regression.select(0, self.criterion, lags)
        estimate_gamma(self.regression, 0, False, lags[0], &fit)
        t_ratio[0] = test_statistic(&fit, T_RATIO, 0, fit.sigma)
        return 0

    cdef words regress(self, const lanes* levels, Py_ssize_t length, int variables) noexcept nogil:
        """Find the coefficients, and the lanes in which they are not singular."""
        cdef int last = LEVEL + variables - 1, i, j
        cdef Py_ssize_t first = 0, count
        cdef const lanes* path
        cdef lanes* row
        cdef words regular = ~splat_word(0)
        fill_deterministic(self.gram, splat(length), splat(0))
        clear(row_of(self.gram, LEVEL), packed_size(last + 1) - packed_size(LEVEL))
        while first < length:
            count = min(length - first, <Py_ssize_t>STRETCH)
            for i in range(1, variables + 1):
                path = levels + i % variables * length + first
                row = row_of(self.gram, LEVEL + i - 1)
                add_against_terms(path, count, first - (length - 1) / 2.0, row)
                for j in range(1, i + 1):
                    row[LEVEL + j - 1] += sum_of_products(
                        path, levels + j % variables * length + first, count
                    )
            first += count
        self.factor.decompose(self.gram, LEVEL - self.terms, last, splat(last))
        self.factor.find_coefficients(self.coefficients)
        for i in range(LEVEL, last + 1):
            regular &= less(SMALLEST_SPREAD * entry(self.gram, i, i)[0], self.factor.pivots[i])
        return regular

    cdef int subtract_fit(self, lanes* levels, Py_ssize_t length, int variables) except -1 nogil:
        """Turn the first variable into the spread."""
        cdef lanes rise = self.coefficients[TREND], slope = self.coefficients[LEVEL]
        cdef lanes height = self.coefficients[CONSTANT] - rise * ((length - 1) / 2.0)
        cdef const lanes* regressor = levels + length
        cdef Py_ssize_t t
        cdef int v
        for t in range(length):
            levels[t] -= height + slope * regressor[t]
        if self.terms == 2:
            for t in range(length):
                levels[t] -= rise * <double>t
        for v in range(2, variables):
            slope, regressor = self.coefficients[LEVEL + v - 1], levels + v * length
            for t in range(length):
                levels[t] -= slope * regressor[t]
        return self.space.spend(<double>length * variables * variables)


cdef inline void add_against_terms(
    const lanes* path, Py_ssize_t length, double first_trend, lanes* row
) noexcept nogil:
    """The sum of the running sums counts each date once for every date from it to the end."""
    cdef lanes total = splat(0), nested = splat(0)
    cdef Py_ssize_t t
    for t in range(0, length - 1, 2):
        nested += 2.0 * total + (2.0 * path[t] + path[t + 1])
        total += path[t] + path[t + 1]
    if length & 1:
        total += path[length - 1]
        nested += total
    row[CONSTANT] += total
    row[TREND] += total * (first_trend + length) - nested
