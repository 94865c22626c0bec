# The bootstrap unit-root test of one series: observed fit, null model, replicates.

cdef enum:
    MAX_COMPONENTS = 6  # three trends, two ways to detrend

# Replicates this close to the observed statistic differ from it by rounding alone.
cdef double TIE = 1e-11
# The union scales each component by its quantile at this level.
cdef double UNION_LEVEL = 0.05

# The columns of a plan, which has a row for each series.
cdef enum:
    START
    LENGTH
    MAX_LAGS
    BLOCK_LENGTH
    SKIPPED_DATES

cdef struct Component:
    int terms
    bint gls
    int lags
    double statistic, gamma, standard_error, persistence, sigma
    double scale  # its weight in a union

cdef struct Case:
    # Everything the replicates of one series need.
    Component[MAX_COMPONENTS] components
    int min_lags, max_lags
    double null_gamma
    Process process


@cython.final
cdef class Tester(Unshared):
    """Tests one series after another, on one thread. `spec` is a TestSpec."""

    cdef Workspace space
    cdef Regression regression
    cdef NullModel null_model
    cdef Case case
    cdef Estimate[MAX_COMPONENTS] estimates
    cdef double[3] unrestricted_fit
    cdef double* levels
    cdef double origin
    cdef int n_components, sieve_lags
    cdef Criterion criterion
    cdef Statistic statistic
    cdef bint alternate, unrestricted

    def __init__(self, spec, int max_lags, Py_ssize_t length, poll):
        cdef int capacity = max(max_lags, spec.sieve_lags or 0) + 1, c
        components = spec.components
        self.space = Workspace(poll)
        self.regression = Regression(self.space, capacity, True, max(components)[0])
        self.null_model = NullModel(self.space, capacity, length)
        self.levels = self.space.doubles(length)
        self.n_components = len(components)
        for c, (terms, gls) in enumerate(components):
            self.case.components[c].terms = terms
            self.case.components[c].gls = gls
        self.criterion = CRITERIA[spec.criterion]
        self.statistic = STATISTICS[spec.statistic]
        self.alternate = spec.root == -1
        self.unrestricted = spec.residuals == "unrestricted"
        self.sieve_lags = -1 if spec.sieve_lags is None else spec.sieve_lags
        self.case.process.resampling.scheme = SCHEMES[spec.scheme]
        self.case.process.resampling.law = LAWS[spec.weights]
        self.case.process.resampling.key = spec.key

    cdef int observe(self, const double* values, const int64_t* plan) except -1 nogil:
        """Fit the series that a row of a plan describes. Returns 0 if it is degenerate."""
        cdef Py_ssize_t length = plan[LENGTH]
        cdef Component* component = self.case.components
        cdef lanes lags
        cdef double energy
        cdef int c
        self.case.min_lags, self.case.max_lags = 0, plan[MAX_LAGS]
        self.case.process.length = length
        self.case.process.resampling.block_length = plan[BLOCK_LENGTH]
        self.case.process.resampling.skipped_dates = plan[SKIPPED_DATES]
        values += plan[START]
        if is_deterministic(values, length, self.levels):
            return 0
        # Components come in order of trend, so the first has the fewest terms.
        energy = normalise(
            values, length, self.case.components[0].terms, self.alternate, self.levels
        )
        self.regression.load_observed(self.levels, length, self.case.max_lags, energy)
        for c in range(self.n_components):
            self.estimate(c, &lags, &self.estimates[c])
            component = &self.case.components[c]
            component.lags = <int>lane(lags, 0)
            component.gamma = lane(self.estimates[c].gamma, 0)
            component.sigma = lane(self.estimates[c].sigma, 0)
            component.standard_error = lane(self.estimates[c].unit_error, 0) * component.sigma
            component.persistence = self.persistence()
            component.statistic = self.observed_statistic(c, 0)
            if isnan(component.statistic):
                return 0
        if component.gls:
            # GLS would let a series through that its own trend fits exactly.
            self.regression.fit(component.terms, lags, NULL)
        for c in range(LEVEL + 1):
            self.unrestricted_fit[c] = lane(self.regression.coefficients[c], 0)
        return any_lane(self.regression.regular)

    cdef int estimate(self, int c, lanes* lags, Estimate* out) except -1 nogil:
        """Components with one trend share the lag order that OLS detrending gives."""
        cdef Component* component = &self.case.components[c]
        cdef lanes fewest = splat(self.case.min_lags)
        if c == 0 or component.terms != component[PREVIOUS].terms:
            self.regression.select(component.terms, self.criterion, lags)
            lags[0] = choose(less(lags[0], fewest), fewest, lags[0])
        return estimate_gamma(self.regression, component.terms, component.gls, lags[0], out)

    cdef double observed_statistic(self, int c, double null_gamma) noexcept nogil:
        cdef Estimate* fit = &self.estimates[c]
        return lane(test_statistic(fit, self.statistic, null_gamma, fit.sigma), 0)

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

    cdef int impose(self, double null_gamma) except -1 nogil:
        """Build the null model of the series just observed, with the richest trend."""
        cdef Component* richest = &self.case.components[self.n_components - 1]
        cdef int c
        self.case.null_gamma = null_gamma
        if fabs(1 + null_gamma) > 1:
            # An explosive path that drops a lag estimates the dominant root and not the
            # persistence, so precisely that its t-ratio is unbounded. So it may only add lags.
            self.case.min_lags = richest.lags
        # Only a regression without a constant depends on where a path starts.
        self.origin = 0 if self.case.components[0].terms else self.levels[0]
        self.case.process.initial = &self.origin
        self.case.process.n_initial = 1
        for c in range(self.n_components):
            self.case.components[c].statistic = self.observed_statistic(c, null_gamma)
        return self.null_model.build(
            &self.case.process, self.levels, richest.terms,
            richest.lags if self.sieve_lags < 0 else self.sieve_lags, null_gamma,
            self.unrestricted_fit if self.unrestricted else NULL,
        )

    cdef int replicate(
        self, Py_ssize_t start, Py_ssize_t stop, double* out, Py_ssize_t stride
    ) except -1 nogil:
        """Write component c of replicate start + i to out[c * stride + i]."""
        cdef Component* component
        cdef Estimate fit
        cdef lanes lags, value
        cdef Py_ssize_t first = start
        cdef int c, i
        while first < stop:
            self.regression.load_replicates(&self.case.process, first, self.case.max_lags)
            for c in range(self.n_components):
                component = &self.case.components[c]
                self.estimate(c, &lags, &fit)
                value = test_statistic(
                    &fit, self.statistic, self.case.null_gamma, splat(component.sigma)
                )
                value = choose(
                    less(
                        magnitude(value - component.statistic),
                        splat(TIE * (1 + fabs(component.statistic))),
                    ),
                    splat(component.statistic), value,
                )
                for i in range(min(stop - first, <Py_ssize_t>LANES)):
                    out[c * stride + first - start + i] = lane(value, i)
            first += LANES
        return 0

    cdef int unite(self, double* draws, Py_ssize_t count) except -1 nogil:
        """Leave the union statistic in the first row of `draws`; return the leading component."""
        cdef Component* components = self.case.components
        cdef Py_ssize_t used, b
        cdef double* row
        cdef double quantile, value
        cdef int c, leader = 0
        if self.n_components == 1:
            components[0].scale = 1
            return 0
        for c in range(self.n_components):
            row = draws + c * count
            used = count_used(row, count)
            quantile = order_statistic(
                self.space, row, count, used, max(tail_rank(UNION_LEVEL, used, False), 1)
            )
            components[c].scale = fabs(quantile) if quantile else 1
            for b in range(count):
                value = row[b] / components[c].scale
                if c == 0 or value < draws[b] or isnan(value):
                    draws[b] = value
            if self.scaled_statistic(c) < self.scaled_statistic(leader):
                leader = c
        return leader

    cdef inline double scaled_statistic(self, int c) noexcept nogil:
        return self.case.components[c].statistic / self.case.components[c].scale


@cython.final
cdef class SingleTest:
    """One series, fitted once, whose replicates any number of threads may then draw."""

    cdef Tester tester
    cdef object spec
    cdef readonly bint degenerate

    def __init__(self, spec, const double[::1] values, const int64_t[::1] plan, poll):
        cdef bint bootstrap = spec.n_resamples > 0
        self.spec = spec
        self.tester = Tester(spec, plan[MAX_LAGS], plan[LENGTH], poll)
        with nogil:
            self.degenerate = not self.tester.observe(&values[0], &plan[0])
            if bootstrap and not self.degenerate:
                self.tester.impose(0)

    def components(self):
        """(statistic, lags, persistence) for each component."""
        cdef Component* found = self.tester.case.components
        return [
            (found[c].statistic, found[c].lags, found[c].persistence)
            for c in range(self.tester.n_components)
        ]

    def unite(self, double[:, ::1] draws):
        """Combine the components in draws[0]; return (statistic, leading component)."""
        cdef int leader = self.tester.unite(&draws[0, 0], draws.shape[1])
        return self.tester.scaled_statistic(leader), leader


@cython.final
cdef class Replicator:
    """Draws a SingleTest's replicates on one thread."""

    cdef SingleTest test  # owns the null model that the case points to
    cdef Tester tester

    def __init__(self, SingleTest test, poll):
        self.test = test
        self.tester = Tester(test.spec, test.tester.case.max_lags, 0, poll)
        self.tester.case = test.tester.case

    def replicate(self, double[:, ::1] draws, Py_ssize_t start, Py_ssize_t stop):
        with nogil:
            self.tester.replicate(start, stop, &draws[0, start], draws.shape[1])
