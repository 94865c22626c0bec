# The Dickey-Fuller statistics, and their unions.
# Needs: base, paths, least_squares, interfaces, statistics

cdef enum:
    MAX_COMPONENTS = 6  # three trends, two ways to detrend

cdef struct RegressionDetails:
    double lags
    double persistence, standard_error

cdef object REGRESSION_DETAILS = record_type((<RegressionDetails*>numbered_fields())[0])

cdef enum Ratio:
    T_RATIO
    COEFFICIENT
    Z_RATIO

RATIOS = {"t": T_RATIO, "coefficient": COEFFICIENT, "z": Z_RATIO}

cdef struct Estimate:
    lanes gamma  # NaN where the regression is singular
    lanes sigma
    lanes unit_error  # gamma's standard error if sigma were 1
    lanes normalisation  # nobs / (1 - the sum of the lag coefficients)


cdef Line gls_line(Regression regression, int terms) noexcept nogil:
    """Elliott, Rothenberg and Stock's line: least squares on quasi-differences.

    With pull = -c / n, a quasi-difference is the step plus pull times the lagged level, so the
    sums it needs are in the Gram matrix of the regression without lags.
    """
    cdef lanes[10] sums
    cdef double pull = (7.0 if terms == 1 else 13.5) / regression.moments.length
    cdef double start = -regression.moments.midpoint
    cdef lanes origin = regression.moments.early_levels[0]
    cdef lanes rows, trend, trend2, data, trend_data, cc, ct, tt, cy, ty
    cdef Line line
    regression.moments.extend(sums, splat(0), 0)
    rows, trend, trend2 = sums[2], sums[1], sums[0]
    data = entry(sums, LEVEL + 1, CONSTANT)[0] + pull * entry(sums, LEVEL, CONSTANT)[0]
    trend_data = entry(sums, LEVEL + 1, TREND)[0] + pull * entry(sums, LEVEL, TREND)[0]
    # The quasi-differenced constant is pull and the trend is 1 - pull + pull * trend,
    # except in the first row, which is not differenced.
    cc = 1.0 + pull * pull * rows
    cy = origin + pull * data
    if terms == 1:
        line.height, line.slope = cy / cc, splat(0)
        return line
    ct = start + pull * ((1 - pull) * rows + pull * trend)
    tt = start * start + (
        (1 - pull) * (1 - pull) * rows + 2 * (1 - pull) * pull * trend + pull * pull * trend2
    )
    ty = start * origin + (1 - pull) * data + pull * trend_data
    line.slope = (cc * ty - ct * cy) / (cc * tt - ct * ct)
    line.height = (cy - ct * line.slope) / cc
    return line


cdef int estimate_gamma(
    Regression regression, int terms, bint gls, lanes lags, Estimate* out
) except -1 nogil:
    cdef lanes rows = <double>(regression.moments.length - 1) - lags
    cdef lanes lag_sum = splat(0)
    cdef Line line
    cdef int column
    if gls:
        line = gls_line(regression, terms)
        terms = 0
        regression.fit(terms, lags, &line)
    else:
        regression.fit(terms, lags, NULL)
    for column in range(LEVEL + 1, regression.factor.last):
        lag_sum += regression.coefficients[column]
    out.gamma = choose(regression.regular, regression.coefficients[LEVEL], splat(NAN))
    out.sigma = square_root(regression.factor.residual_sum() / (rows - lags - (terms + 1.0)))
    out.unit_error = square_root(regression.level_variance_factor())
    out.normalisation = rows / (1.0 - lag_sum)
    return 0


cdef inline lanes test_statistic(
    const Estimate* fit, Ratio kind, double null_gamma, lanes observed_sigma
) noexcept nogil:
    cdef lanes value = fit.gamma - null_gamma
    if kind == COEFFICIENT:
        value *= fit.normalisation
    elif kind == Z_RATIO:
        value /= fit.unit_error * observed_sigma
    else:
        value /= fit.unit_error * fit.sigma
    return choose(less(magnitude(value), splat(INFINITY)), value, splat(NAN))


cdef struct Component:
    int terms
    bint gls


@cython.final
cdef class DickeyFuller(Statistic):
    """A statistic for each of the spec's components, which come in order of trend."""

    cdef Regression regression
    # None unless the spec allows it, and it computes this statistic.
    cdef SinglePrecisionPass single_pass
    cdef Component[MAX_COMPONENTS] components
    cdef Estimate[MAX_COMPONENTS] estimates  # of the observed series
    cdef Criterion criterion
    cdef Ratio ratio
    cdef bint alternate
    cdef double* levels
    cdef double null_gamma
    cdef int min_lags, observed_lags

    def __cinit__(self, spec):
        cdef list components = list(spec.components)
        cdef int c, terms, fewest = 0
        insist(1 <= len(components) <= MAX_COMPONENTS, "one to six components")
        for c, (terms, gls) in enumerate(components):
            insist(fewest <= terms <= 2, "components in order of trend")
            self.components[c].terms, self.components[c].gls, fewest = terms, gls, terms
        self.count, self.united = len(components), len(components) > 1
        self.details_type = with_fields(
            NO_DETAILS, (("regressions", REGRESSION_DETAILS, (self.count,)),)
        )
        self.criterion, self.ratio = CRITERIA[spec.criterion], RATIOS[spec.statistic]
        self.alternate = spec.root == -1
        self.alternative = side_of(spec.alternative)

    cdef int reserve(self, Capacity* capacity) except -1:
        cdef int most_terms = self.components[self.count - 1].terms
        self.regression = Regression(self.space, capacity.lags + 1, True, most_terms)
        self.paths = self.regression.paths
        self.levels = self.space.doubles(capacity.length)
        if (
            self.spec.single_precision and self.count == 1 and most_terms
            and not self.components[0].gls and self.ratio == T_RATIO
            and self.criterion in (AIC, BIC)
        ):
            self.single_pass = SinglePrecisionPass(
                self.space, capacity.length, capacity.lags + 1, most_terms, self.criterion == BIC
            )
        return 0

    cdef int observe(self, Sample* sample, double* observed, double* details) except -1 nogil:
        cdef const double* values = sample.values + sample.starts[0]
        cdef RegressionDetails* regressions = <RegressionDetails*>details
        cdef Component* richest = &self.components[self.count - 1]
        cdef Estimate* fit
        cdef lanes lags
        cdef double energy
        cdef int c
        insist(sample.length >= 2 * sample.max_lags + 4, "more rows than regressors")
        if is_deterministic(values, sample.length, self.levels):
            return 0
        sample.levels = self.levels
        sample.terms, sample.fewest_terms = richest.terms, self.components[0].terms
        energy = normalise(values, sample.length, sample.fewest_terms, self.alternate, self.levels)
        self.regression.load_observed(self.levels, sample.length, sample.max_lags, energy)
        self.min_lags = 0
        for c in range(self.count):
            fit = &self.estimates[c]
            self.estimate(c, &lags, fit)
            observed[c] = lane(test_statistic(fit, self.ratio, 0, fit.sigma), 0)
            if isnan(observed[c]):
                return 0
            regressions[c].lags, regressions[c].persistence = lane(lags, 0), self.persistence()
            regressions[c].standard_error = lane(fit.unit_error, 0) * lane(fit.sigma, 0)
        if richest.gls:
            # GLS would let a series through that its own trend fits exactly.
            self.regression.fit(richest.terms, lags, NULL)
        sample.lags = self.observed_lags = <int>lane(lags, 0)
        for c in range(LEVEL + 1):
            sample.fitted[c] = lane(self.regression.coefficients[c], 0)
        return any_lane(self.regression.regular)

    cdef int suppose(self, double gamma, double* observed) except -1 nogil:
        cdef Estimate* fit
        cdef int c
        self.null_gamma = gamma
        # An explosive path that drops a lag estimates the dominant root and not the
        # persistence, so precisely that its t-ratio is unbounded. So it may only add lags.
        self.min_lags = self.observed_lags if fabs(1 + gamma) > 1 else 0
        for c in range(self.count):
            fit = &self.estimates[c]
            observed[c] = lane(test_statistic(fit, self.ratio, gamma, fit.sigma), 0)
        return 0

    cdef int follow(self, Statistic leader) except -1:
        cdef DickeyFuller other = leader
        self.null_gamma, self.min_lags = other.null_gamma, other.min_lags
        memcpy(self.estimates, other.estimates, sizeof(self.estimates))
        return 0

    cdef int measure(self, const Sample* sample, lanes* out) except -1 nogil:
        cdef Estimate fit
        cdef lanes lags
        cdef int c
        self.regression.load_paths(sample.max_lags)
        for c in range(self.count):
            self.estimate(c, &lags, &fit)
            out[c] = test_statistic(&fit, self.ratio, self.null_gamma, self.estimates[c].sigma)
        return 0

    cdef bint begin_single_precision(self, const Sample* sample) noexcept nogil:
        if self.single_pass is None or self.paths.process == NULL:
            return False
        return self.single_pass.follow(self.paths.process, self.min_lags, sample.max_lags)

    cdef int measure_single(self, Py_ssize_t first, double observed, singles* out) except -1 nogil:
        return self.single_pass.measure(first, observed, out)

    cdef int estimate(self, int c, lanes* lags, Estimate* out) except -1 nogil:
        """Components with one trend share the lag order that OLS detrending gives."""
        cdef Component* component = &self.components[c]
        cdef lanes fewest = splat(self.min_lags)
        if c == 0 or component.terms != component[PREVIOUS].terms:
            self.regression.select(component.terms, self.criterion, lags)
            lags[0] = choose(less(lags[0], fewest), fewest, lags[0])
        return estimate_gamma(self.regression, component.terms, component.gls, lags[0], out)

    cdef double persistence(self) noexcept nogil:
        """The sum of the AR coefficients of the series as it was given."""
        cdef double gamma = lane(self.regression.coefficients[LEVEL], 0), alternating = 0
        cdef int column
        if not self.alternate:
            return 1 + gamma
        # Undoing the change of signs evaluates the fitted lag polynomial at -1.
        for column in range(self.regression.factor.last - 1, LEVEL, -1):
            alternating = -(alternating + lane(self.regression.coefficients[column], 0))
        return 2 * alternating - 1 - gamma
