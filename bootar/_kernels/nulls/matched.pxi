# The matched null: the model's best walk. Its noise gets wild weights, and its seasons and dated
# terms are added to every replicate as they fell. Where a drift could change the answer, a second
# process has that too.
# Needs: base, draws, paths, least_squares, modelling, interfaces, nulls

# Sets of the model's shapes, and of its classes, as bits.
cdef enum:
    SHOCKS = 1 << <int>regarima.SHOCK
    SHIFTS = 1 << <int>regarima.SHIFT
    KINKS = 1 << <int>regarima.KINK
    SLOPES = 1 << <int>regarima.SLOPE
    CONSTANTS = 1 << <int>regarima.CONSTANT
    MEANS = 1 << <int>regarima.MEAN
    STATIONARY = MEANS | (1 << <int>regarima.LINE)
    WALKS = (1 << <int>regarima.WALK) | (1 << <int>regarima.DRIFT)


@cython.final
cdef class Matched(NullModel):
    cdef Sieve sieve  # fits the AR part, to what the model's terms and moving average leave
    cdef Process process
    cdef bint upper_tail
    cdef const regarima.Fit* source  # whose seasons and terms the replicates have
    cdef double theta
    cdef double* plain
    cdef double* marks
    cdef double* jumps

    def __cinit__(self, spec):
        self.sieve = Sieve(spec)
        self.upper_tail = side_of(spec.alternative) != LOWER_TAIL
        insist(self.sieve.process.resampling.scheme == WILD, "residuals that keep their dates")

    cdef int reserve(self, Capacity* capacity) except -1:
        insist(self.modelling is not None, "a model of the series")
        insist(self.modelling.model.kinds == WALKS | STATIONARY, "its walks and stationary classes")
        capacity.lags = max(capacity.lags, <int>regarima.MOST_ORDER)
        self.sieve.attach(self.space, capacity)
        self.plain = self.space.doubles(capacity.length)
        self.marks = self.space.doubles(capacity.length)
        self.jumps = self.space.doubles(capacity.length)
        return 0

    cdef int fit(self, const Sample* sample, double* details) except -1 nogil:
        cdef const regarima.Fit* walk
        cdef const regarima.Fit* stationary
        cdef const regarima.Fit* explosion
        cdef const regarima.Priors* priors = &self.modelling.model.priors
        cdef int shapes
        insist(sample.levels != NULL and sample.fewest_terms, "a statistic with levels and a mean")
        if not self.modelling.fitted:
            return 0
        walk = self.modelling.model.best_of(WALKS)
        # A test with only a mean does not ask about stationarity around a line.
        stationary = self.modelling.model.best_of(STATIONARY if sample.terms == 2 else MEANS)
        self.source, self.theta = walk, walk.noise.theta
        if self.theta < 0 and stationary.score < walk.score - priors.mimic_margin:
            # The walk's moving average only undoes its difference, and would copy a stationary
            # series into the null. An autoregression as short as that series' own cannot.
            self.source, self.theta = stationary, 0
        elif self.upper_tail:
            # Changes of drift can trace an explosion, and would copy that too. It is the
            # alternative here, so it does not pay for being rare.
            explosion = self.modelling.model.fit_class(regarima.EXPLOSIVE, False)
            if explosion.score - priors.class_prices[<int>regarima.EXPLOSIVE] < walk.score:
                self.source, self.theta = explosion, explosion.noise.theta
        # A test with a line does not see a drift. One with only a mean is moved upwards by it,
        # unless a dated term undoes that.
        shapes = shapes_in(self.source)
        if sample.fewest_terms == 2:
            return 1 + (shapes & KINKS != 0)
        if shapes & SLOPES and (self.upper_tail or shapes & (KINKS | SHIFTS | SHOCKS)):
            return 2
        return 1

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        paths.simulate(&self.process, first_replicate)
        return 0

    cdef int impose(self, const Sample* sample, int null_process, double gamma) except -1 nogil:
        cdef Py_ssize_t length = sample.length, t
        cdef double unit = self.modelling.level_unit(sample), carried = 0
        cdef int lasting = SHIFTS | SLOPES | KINKS, shapes = shapes_in(self.source)
        cdef Sample plain = sample[0]
        cdef bint seasons
        plain.levels = self.plain
        self.take_out(SHOCKS | CONSTANTS | (0 if gamma else lasting), unit)
        if gamma:
            # Away from a unit root a jump is an innovation, which fades like the others.
            self.trace(SHIFTS, False, unit, self.jumps)
            for t in range(length - 1):
                self.jumps[t] = self.jumps[t + 1] - self.jumps[t]
            # Outliers hide the steps' correlation from the statistic's lag search. But an
            # explosive path may not have more lags than the statistic is sure to fit.
            if shapes & (SHOCKS | SHIFTS) and fabs(1 + gamma) <= 1:
                plain.lags = max(plain.lags, self.source.noise.order)
        else:
            plain.lags = self.source.noise.order
            carried = self.undo_moving_average(length)
        self.sieve.shocks = self.jumps if gamma else NULL
        self.sieve.impose(&plain, 0, gamma)
        self.process = self.sieve.process
        if gamma == 0:
            self.process.moving_average = self.theta
            if self.modelling.model.series.sparse and self.source.noise.differences == 0:
                self.even_out(length - 1)
        shapes &= SHOCKS * (not self.modelling.despike) | (lasting if null_process else SHIFTS)
        seasons = self.modelling.has_seasons() and not self.modelling.seasonal
        if shapes or seasons or carried:
            self.trace(shapes & SHOCKS if gamma else shapes, seasons, unit, self.marks)
            self.force(length - 1)
            self.marks[0] += carried
        return 0

    cdef void take_out(self, int shapes, double unit) noexcept nogil:
        """`plain` gets the series less its seasons and these terms."""
        cdef const regarima.Series* series = &self.modelling.model.series
        cdef Py_ssize_t t
        self.trace(shapes, True, unit, self.plain)
        for t in range(series.length):
            self.plain[t] = unit * series.values[t] - self.plain[t]

    cdef void trace(self, int shapes, bint seasons, double unit, double* out) noexcept nogil:
        memset(out, 0, self.modelling.model.series.length * sizeof(double))
        self.modelling.model.add_terms(self.source, shapes, unit, out)
        if seasons:
            self.modelling.model.add_seasons(self.source, unit, out)

    cdef double undo_moving_average(self, Py_ssize_t length) noexcept nogil:
        """In the steps of `plain`. Returns what the first step inherits from the first value."""
        cdef double before = self.plain[0], step = before, value
        cdef Py_ssize_t t
        for t in range(1, length if self.theta else 0):
            value = self.plain[t]
            step = value - before - self.theta * step
            self.plain[t], before = self.plain[t - 1] + step, value
        return self.theta * self.plain[0]

    cdef int force(self, Py_ssize_t size) except -1 nogil:
        """Make `marks` the forcing under which every path has them: undo the recursion."""
        cdef double* forcing = self.marks
        cdef double before = forcing[0]
        cdef Py_ssize_t t
        cdef int j
        for t in range(size):
            forcing[t] = forcing[t + 1] - before
            before += self.process.integrated * forcing[t]
        for t in range(size - 1, -1, -1):
            for j in range(min(<Py_ssize_t>self.process.order, t)):
                forcing[t] -= self.process.coefficients[j] * forcing[t - 1 - j]
            self.space.spend(self.process.order + 1)
            if not self.process.integrated:
                forcing[t] += self.jumps[t]
        self.process.forcing = forcing
        return 0

    cdef void even_out(self, Py_ssize_t size) noexcept nogil:
        """Random signs on a few lumps among zeros would often give the series itself back."""
        cdef double squares = 0
        cdef Py_ssize_t t
        for t in range(size):
            squares += self.sieve.residuals[t] * self.sieve.residuals[t]
        for t in range(size):
            self.sieve.residuals[t] = sqrt(squares / size)


cdef int shapes_in(const regarima.Fit* fit) noexcept nogil:
    cdef int shapes = SHOCKS if fit.n_shocks else 0, j
    for j in range(fit.n_columns):
        shapes |= 1 << <int>fit.columns[j].shape
    return shapes
