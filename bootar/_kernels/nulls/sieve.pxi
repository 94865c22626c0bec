# The sieve: steps that follow a fitted autoregression, with a given persistence imposed.
# Needs: base, draws, paths, least_squares, interfaces

# The normal equations are used only where they lose at most three digits.
cdef double SIEVE_PIVOT = 1e-3


@cython.final
cdef class Sieve(NullModel):
    cdef Process process
    cdef int given_order  # or -1, for the statistic's own lags
    cdef int longest_order
    cdef bint unrestricted  # take the statistic's fitted level and trend out of the steps first
    cdef double origin
    cdef Factor factor
    cdef lanes* row
    cdef lanes* fitted
    cdef double* coefficients
    cdef double* work
    cdef double* errors  # what the sieve is fitted to; its presample comes before index 0
    cdef double* residuals
    cdef const double* shocks  # a known part of each innovation, kept out of the fit; NULL for none

    def __cinit__(self, spec):
        choose_scheme(&self.process.resampling, spec)
        self.given_order = -1 if spec.sieve_lags is None else spec.sieve_lags
        self.unrestricted = spec.residuals == "unrestricted"
        self.process.initial, self.process.n_initial = &self.origin, 1
        insist(-1 <= self.given_order < 2 ** 14, "an order for the sieve")

    cdef int reserve(self, Capacity* capacity) except -1:
        cdef int order = max(capacity.lags, self.given_order)
        capacity.lags = self.longest_order = order
        self.factor = Factor(self.space, LEVEL + order + 1)
        self.row = self.space.vectors(LEVEL + order + 1)
        self.fitted = self.space.vectors(LEVEL + order + 1)
        self.coefficients = self.space.doubles(order + 1)
        self.work = self.space.doubles(order)
        self.errors = self.space.doubles(order + capacity.length + LANES) + order
        self.residuals = self.space.doubles(capacity.length + LANES)
        return 0

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        paths.simulate(&self.process, first_replicate)
        return 0

    cdef int impose(self, const Sample* sample, int null_process, double gamma) except -1 nogil:
        """Impose persistence 1 + gamma."""
        cdef Process* process = &self.process
        cdef const double* levels = sample.levels
        cdef Py_ssize_t size = sample.length - 1, t
        cdef double midpoint = size / 2.0, total = 0
        cdef int order = sample.lags if self.given_order < 0 else self.given_order, j
        # Under a unit root, differencing removes one deterministic term.
        cdef int null_terms = sample.terms if gamma else max(sample.terms - 1, 0)
        insist(levels != NULL and order <= self.longest_order, "a statistic with levels and lags")
        place_in_time(&process.resampling, sample)
        process.length = sample.length
        # Only a regression without a constant depends on where a path starts.
        self.origin = 0 if sample.fewest_terms else levels[0]
        for t in range(size):
            self.errors[t] = levels[t + 1] - levels[t]
            if self.unrestricted:
                self.errors[t] -= (
                    sample.fitted[LEVEL] * levels[t] + sample.fitted[CONSTANT]
                    + sample.fitted[TREND] * (t + 1 - midpoint)
                )
            total += self.errors[t]
            self.residuals[t] = self.errors[t] - gamma * levels[t]
        if self.shocks != NULL:
            for t in range(size):
                self.residuals[t] -= self.shocks[t]
        for j in range(1, order + 1):
            self.errors[-j] = total / size if sample.terms == 2 else 0
        if null_terms + order:
            self.regress(size, null_terms, order, process.resampling.scheme == WILD)
        prepare_residuals(&process.resampling, self.residuals, size, null_terms + order)
        process.coefficients = self.coefficients
        process.integrated = gamma == 0
        if process.integrated:
            process.order = order
            shrink_to_stationary(self.coefficients, order, self.work)
        else:
            process.order = order + 1
            self.coefficients[order] = 0
            for j in range(order, 0, -1):
                self.coefficients[j] -= self.coefficients[j - 1]
            self.coefficients[0] += 1 + gamma
        return 0

    cdef int regress(self, Py_ssize_t size, int terms, int order, bint inflate) except -1 nogil:
        """Replace `residuals` by what the terms and the lagged errors leave of them."""
        cdef int first = LEVEL - terms, last = LEVEL + order, j
        cdef double work = 2.0 * last * (last + 32)
        cdef lanes residuals
        cdef Py_ssize_t t = 0
        if not self.factor_sums(size, first, last):
            self.factor_rows(size, first, last)
        self.factor.find_coefficients(self.fitted)
        for j in range(order):
            self.coefficients[j] = lane(self.fitted[LEVEL + j], 0)
        while t < size:
            self.fill_rows(t, size, last)
            residuals = self.row[last] - dot(self.row, self.fitted, first, last)
            if inflate:
                # A date with leverage 1 has no residual to inflate; the floor keeps it so.
                residuals /= larger(splat(1e-8), 1.0 - self.factor.inverse_form(self.row))
            (<lanes*>(self.residuals + t))[0] = residuals
            self.space.spend(work)
            t += LANES
        return 0

    cdef int factor_sums(self, Py_ssize_t size, int first, int last) except -1 nogil:
        """By the normal equations, with the dates spread over the lanes. Whether that is exact."""
        cdef lanes* gram = self.factor.lower
        cdef lanes* squares = self.fitted
        cdef Py_ssize_t t = 0
        cdef int i, j
        clear(gram, packed_size(last + 1))
        while t < size:
            self.fill_rows(t, size, last)
            for i in range(first, last + 1):
                for j in range(first, i + 1):
                    row_of(gram, i)[j] += self.row[i] * self.row[j]
            self.space.spend(last * (last + 32.0))
            t += LANES
        for i in range(first, last + 1):
            for j in range(first, i + 1):
                row_of(gram, i)[j] = splat(sum_of_lanes(row_of(gram, i)[j]))
            squares[i] = row_of(gram, i)[i]
        self.factor.decompose(gram, first, last, splat(last))
        for i in range(first, last + 1):
            if not lane(self.factor.pivots[i], 0) > SIEVE_PIVOT * lane(squares[i], 0):
                return False
        return True

    cdef int factor_rows(self, Py_ssize_t size, int first, int last) except -1 nogil:
        cdef Py_ssize_t t
        cdef int j
        self.factor.reset(first, last)
        for t in range(size):
            self.fill_rows(t, size, last)
            for j in range(last + 1):
                self.row[j] = splat(lane(self.row[j], 0))
            self.factor.absorb(self.row)
            self.space.spend(2.0 * last * (last + 32))
        return 0

    cdef inline void fill_rows(self, Py_ssize_t t, Py_ssize_t size, int last) noexcept nogil:
        """Lane i gets the row of date t + i, or zeros if that is past the end."""
        cdef lanes dates = lane_places() + <double>t
        cdef words within = less(dates, splat(size))
        cdef int j
        self.row[TREND] = keep(within, dates - size / 2.0)
        self.row[CONSTANT] = keep(within, splat(1))
        for j in range(last - LEVEL):
            self.row[LEVEL + j] = keep(within, (<const lanes*>(self.errors + t - 1 - j))[0])
        self.row[last] = keep(within, (<const lanes*>(self.residuals + t))[0])
