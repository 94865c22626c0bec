# A stationary autoregression fitted to the levels, with wild weights on its residuals.
# Needs: base, draws, paths, least_squares, modelling, interfaces

# The persistence is at most 1 - MARGIN / sqrt(n). Nearer to 1, a walk would pass for stationary.
cdef double MARGIN = 2

cdef struct AutoregressionDetails:
    double order, persistence

cdef object AUTOREGRESSION_DETAILS = record_type((<AutoregressionDetails*>numbered_fields())[0])


@cython.final
cdef class StationarySieve(NullModel):
    """Every replicate has the seasons that the model found, unless they were taken out."""

    cdef Process process
    cdef Regression regression
    cdef Criterion criterion
    cdef lanes* deviations
    cdef double* coefficients
    cdef double* work
    cdef double* residuals
    cdef double* forcing

    def __cinit__(self, spec):
        choose_scheme(&self.process.resampling, spec)
        insist(self.process.resampling.scheme == WILD, "the wild scheme")
        self.criterion = CRITERIA[spec.criterion]
        self.details_type = AUTOREGRESSION_DETAILS

    cdef int reserve(self, Capacity* capacity) except -1:
        self.regression = Regression(self.space, capacity.lags + 1, True, 0)
        insist(self.modelling is not None, "a model of the series")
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
        cdef bint seasonal = self.find_seasons(sample)
        cdef int j
        insist(sample.levels != NULL, "a statistic with levels")
        insist(length > 2 * sample.max_lags + 3, "more rows than terms")
        for t in range(length):
            self.deviations[t] = splat(sample.levels[t] - self.forcing[t])
        remove_means(self.deviations, length, 1, sample.terms == 2)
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
        persistence = min(persistence, limit)
        self.impose_persistence(persistence)
        # The first value has the variance that the later ones settle to.
        self.residuals[0] = self.residuals[1] / sqrt(1 - max(persistence, 0.0) ** 2)
        prepare_residuals(&self.process.resampling, self.residuals, length, 0)
        self.process.forcing = NULL
        if seasonal:
            self.process.forcing = self.forcing
            for t in range(length - 1, 0, -1):
                for j in range(min(<Py_ssize_t>self.process.order, t)):
                    self.forcing[t] -= self.coefficients[j] * self.forcing[t - 1 - j]
                self.space.spend(4.0 * self.process.order)
        (<AutoregressionDetails*>details)[0] = AutoregressionDetails(
            order=self.process.order, persistence=persistence
        )
        return 1

    cdef bint find_seasons(self, const Sample* sample) noexcept nogil:
        """Put them in `forcing`, in the units of the levels. Whether there are any."""
        memset(self.forcing, 0, sample.length * sizeof(double))
        if self.modelling.seasonal or not self.modelling.has_seasons():
            return False
        self.modelling.model.add_seasons(
            &self.modelling.model.fits[<int>self.modelling.model.best],
            self.modelling.level_unit(sample), self.forcing,
        )
        return True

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
