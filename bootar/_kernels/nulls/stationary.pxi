# A stationary autoregression fitted to the levels, with wild weights on its residuals.
# Needs: base, draws, paths, least_squares, interfaces

from bootar._kernels.features cimport Finder, HAS_SEASON

# The persistence is at most 1 - MARGIN / sqrt(n). Nearer to 1, a walk would pass for stationary.
cdef double MARGIN = 2

cdef struct AutoregressionDetails:
    double order, persistence

cdef object AUTOREGRESSION_DETAILS = record_type((<AutoregressionDetails*>numbered_fields())[0])


@cython.final
cdef class StationarySieve(NullModel):
    """Every replicate has the series' seasonal means, if it shows some or the spec has them."""

    cdef Process process
    cdef Regression regression
    cdef Criterion criterion
    cdef bint at_limit  # impose the largest persistence allowed, whatever the estimate
    cdef bint seasonal
    cdef Finder finder
    cdef lanes* deviations
    cdef double* coefficients
    cdef double* work
    cdef double* residuals
    cdef double* forcing

    def __cinit__(self, spec):
        choose_scheme(&self.process.resampling, spec)
        insist(self.process.resampling.scheme == WILD, "the wild scheme")
        self.criterion, self.at_limit = CRITERIA[spec.criterion], spec.at_limit
        self.seasonal, self.details_type = spec.seasonal, AUTOREGRESSION_DETAILS

    cdef int reserve(self, Capacity* capacity) except -1:
        self.regression = Regression(self.space, capacity.lags + 1, True, 0)
        if capacity.period > 1 and not self.seasonal:
            self.finder = Finder(self.space, capacity.length, capacity.period)
        self.deviations = self.space.vectors(capacity.length)
        self.coefficients = self.space.doubles(capacity.lags + 1)
        self.work = self.space.doubles(capacity.lags + 1)
        self.residuals = self.space.doubles(capacity.length)
        self.forcing = self.space.doubles(capacity.length)
        self.process.coefficients = self.coefficients
        return 0

    cdef int fit(self, const Sample* sample, double* details) except -1 nogil:
        cdef Py_ssize_t length = sample.length, t
        cdef double estimate, persistence, limit = 1 - MARGIN / sqrt(length)
        cdef lanes lags
        cdef int period = sample.period, j
        insist(sample.levels != NULL, "a statistic with levels")
        insist(length > max(2 * sample.max_lags + 3, sample.period + 2), "more rows than terms")
        if period > 1 and not self.seasonal:
            if not self.finder.separate(sample.levels, length, period) & HAS_SEASON:
                period = 1
        for t in range(length):
            self.deviations[t] = splat(sample.levels[t])
        remove_means(self.deviations, length, period, sample.terms == 2)
        self.regression.paths.hold(self.deviations, length)
        self.regression.load_paths(sample.max_lags)
        self.regression.select(0, self.criterion, &lags)
        self.regression.fit(0, lags, NULL)
        if not any_lane(self.regression.regular):
            return 0
        self.process.length, self.process.order = length, <int>lane(lags, 0) + 1
        self.keep_innovations()
        estimate = 1 + lane(self.regression.coefficients[LEVEL], 0)
        # Kendall's and Marriott and Pope's bias, for a mean and for a line.
        persistence = estimate + (sample.terms + (sample.terms + 2) * max(estimate, -1.0)) / length
        if self.at_limit or persistence > limit:
            persistence = limit
        self.impose_persistence(persistence)
        # The first value has the variance that the later ones settle to.
        self.residuals[0] = self.residuals[1] / sqrt(1 - max(persistence, 0.0) ** 2)
        prepare_residuals(&self.process.resampling, self.residuals, length, 0)
        self.process.forcing = NULL
        if period > 1:
            self.process.forcing = self.forcing
            for t in range(length):
                self.forcing[t] = self.pattern(sample, t)
                for j in range(min(<Py_ssize_t>self.process.order, t)):
                    self.forcing[t] -= self.coefficients[j] * self.pattern(sample, t - 1 - j)
                self.space.spend(4.0 * self.process.order)
        (<AutoregressionDetails*>details)[0] = AutoregressionDetails(
            order=self.process.order, persistence=persistence
        )
        return 1

    cdef inline double pattern(self, const Sample* sample, Py_ssize_t t) noexcept nogil:
        return sample.levels[t] - lane(self.deviations[t], 0)

    cdef int keep_innovations(self) except -1 nogil:
        """Steps before the first date count as 0."""
        cdef const lanes* x = self.deviations
        cdef const lanes* fitted = self.regression.coefficients + LEVEL
        cdef lanes residual
        cdef Py_ssize_t t, j
        for t in range(1, self.process.length):
            residual = x[t] - x[t - 1] - fitted[0] * x[t - 1]
            for j in range(1, min(<Py_ssize_t>self.process.order, t)):
                residual -= fitted[j] * (x[t - j] - x[t - j - 1])
            self.residuals[t] = lane(residual, 0)
            self.space.spend(4.0 * self.process.order)
        return 0

    cdef void impose_persistence(self, double persistence) noexcept nogil:
        """The lagged steps keep their fitted coefficients."""
        cdef double step
        cdef int j
        self.coefficients[0] = persistence
        for j in range(1, self.process.order):
            step = lane(self.regression.coefficients[LEVEL + j], 0)
            self.coefficients[j - 1] += step
            self.coefficients[j] = -step
        shrink_to_stationary(self.coefficients, self.process.order, self.work)

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        paths.simulate(&self.process, first_replicate)
        return 0
