# Estimators of an autoregression, with standard errors.
#
# The coefficients are the trend's, the constant's and the lags', in that order. What comes out
# is a set of contrasts of them, so that callers get parameters, and standard errors, in
# whatever coordinates they want.
# Needs: base, draws, paths, least_squares, models

cdef enum Method:
    LEAST_SQUARES
    YULE_WALKER
    FIXED_DESIGN
    MOVING_AVERAGE
    SIEVE_MEAN

METHODS = {
    "ols": LEAST_SQUARES,
    "yule-walker": YULE_WALKER,
    "fixed-design": FIXED_DESIGN,
    "ma1": MOVING_AVERAGE,
    "mean": SIEVE_MEAN,
}


cdef inline void weigh_regressors(
    const lanes* weights, int order, const lanes* levels, double trend, int dates, lanes* out
) noexcept nogil:
    """The weighted sum of the trend, the constant and the lags, at consecutive dates."""
    cdef lanes first = weights[CONSTANT] + weights[TREND] * trend
    cdef Py_ssize_t j
    cdef int date
    for date in range(dates):
        out[date] = first + weights[TREND] * <double>date if date else first
    for j in range(order):
        for date in range(dates):
            out[date] += weights[LEVEL + j] * levels[date - 1 - j]


@cython.final
@cython.internal
cdef class Estimator(Unshared):
    """Estimates a model of any order up to `capacity`, on observed or simulated paths."""

    cdef Workspace space
    cdef Regression regression
    cdef Innovations innovations  # for the fixed design, and the first order
    cdef const double[:, ::1] contrasts
    cdef double[:, :, :, ::1] out
    cdef Method method
    cdef int terms, order, columns, n_contrasts
    cdef bint robust
    cdef lanes* values
    cdef lanes* variances
    cdef lanes* influence  # (X'X)^-1 times each contrast
    cdef lanes* shift
    cdef lanes* tile

    def __cinit__(self, poll, Method method, int terms, int capacity, bint robust, int contrasts):
        self.space = Workspace(poll)
        self.method, self.terms, self.robust, self.n_contrasts = method, terms, robust, contrasts
        self.regression = Regression(self.space, capacity, False, terms)
        self.innovations = Innovations(self.space)
        self.values = self.space.vectors(contrasts)
        self.variances = self.space.vectors(contrasts)
        self.influence = self.space.vectors(contrasts * (LEVEL + capacity))
        self.shift = self.space.vectors(LEVEL + capacity)
        self.tile = self.space.vectors(TILE)

    cdef int aim(
        self, double[:, :, :, ::1] out, Py_ssize_t series, Py_ssize_t start, Py_ssize_t stop
    ) except -1:
        self.out = out
        return insist(
            1 <= out.shape[0] <= 2 and out.shape[1] == series and out.shape[2] == self.n_contrasts
            and 0 <= start <= stop <= out.shape[3],
            "room for each series' estimates",
        )

    cdef int observe(
        self, const double* values, Py_ssize_t length, int order, double raw_energy
    ) except -1 nogil:
        self.order, self.columns = order, LEVEL + order
        self.regression.load_observed(values, length, order, raw_energy)
        return self.estimate(self.n_contrasts > 0)

    cdef int replicate(self, const Process* process, int order, Py_ssize_t first) except -1 nogil:
        """The fixed design takes its regressors from the series last observed."""
        if self.method == FIXED_DESIGN:
            return self.refit_fixed_design(&process.resampling, first)
        self.order, self.columns = order, LEVEL + order
        if self.method == LEAST_SQUARES and self.terms == order == 1 and is_first_order(process):
            return self.replicate_first_order(process, first)
        return self.replicate_any_order(process, first)

    cdef int replicate_any_order(self, const Process* process, Py_ssize_t first) except -1 nogil:
        self.regression.load_replicates(process, first, self.order)
        return self.estimate(self.out.shape[0] > 1)

    cdef int replicate_first_order(self, const Process* process, Py_ssize_t first) except -1 nogil:
        """A lane that the closed form cannot vouch for takes the general regression's answer."""
        cdef lanes* path = self.regression.paths.room(process.length + self.n_contrasts)
        cdef lanes* variances = path + process.length
        cdef bint robust = self.robust and self.out.shape[0] > 1
        cdef FirstOrderFit fit
        cdef lanes value
        cdef int k
        self.innovations.restart(&process.resampling, first)
        fit_first_order(self.innovations, process, path, &fit)
        if robust:
            sum_scores(path, &fit)
        for k in range(self.n_contrasts):
            variances[k] = first_order_variance(
                &fit, self.contrasts[k, CONSTANT], self.contrasts[k, LEVEL], robust
            )
        if any_lane(~fit.trusted):
            self.replicate_any_order(process, first)
        self.regression.regular |= fit.trusted
        for k in range(self.n_contrasts):
            value = self.contrasts[k, CONSTANT] * fit.constant
            value += self.contrasts[k, LEVEL] * fit.slope
            self.values[k] = choose(fit.trusted, value, self.values[k])
            self.variances[k] = choose(fit.trusted, variances[k], self.variances[k])
        return 0

    cdef void store(
        self, Py_ssize_t series, Py_ssize_t start, Py_ssize_t stop, bint estimated
    ) noexcept nogil:
        """All NaN, unless every estimate is finite and every error finite and not zero."""
        cdef words usable = self.regression.regular if estimated else splat_word(0)
        cdef lanes value
        cdef int part, i, k
        for k in range(self.n_contrasts if estimated else 0):
            usable &= less(magnitude(self.values[k]), splat(INFINITY))
            if self.out.shape[0] > 1:
                usable &= less(splat(0), self.variances[k])
                usable &= less(self.variances[k], splat(INFINITY))
        for part in range(self.out.shape[0]):
            for k in range(self.n_contrasts):
                value = square_root(self.variances[k]) if part else self.values[k]
                value = choose(usable, value, splat(NAN))
                for i in range(min(stop - start, <Py_ssize_t>LANES)):
                    self.out[part, series, k, start + i] = lane(value, i)

    cdef int estimate(self, bint with_errors) except -1 nogil:
        cdef Py_ssize_t rows = self.regression.moments.length
        if self.method == MOVING_AVERAGE:
            return self.estimate_moving_average()
        if self.method == YULE_WALKER or self.method == SIEVE_MEAN:
            self.fit_yule_walker()
        else:
            self.regression.fit(self.terms, splat(self.order), NULL)
            rows -= self.order
        if self.method == SIEVE_MEAN:
            self.estimate_mean()
            return 0
        self.apply_contrasts(self.regression.coefficients)
        if with_errors:
            self.find_classical_variances(self.regression.factor.residual_sum() / splat(rows))
            if self.robust:
                self.find_robust_variances(self.regression.coefficients, False)
        return 0

    cdef void apply_contrasts(self, const lanes* coefficients) noexcept nogil:
        cdef int k, j
        for k in range(self.n_contrasts):
            self.values[k] = splat(0)
            for j in range(self.columns):
                self.values[k] += self.contrasts[k, j] * coefficients[j]

    cdef void find_classical_variances(self, lanes residual_variance) noexcept nogil:
        cdef lanes* influence
        cdef lanes* work = self.regression.work
        cdef int k, j
        for k in range(self.n_contrasts):
            influence = self.influence + k * self.columns
            for j in range(self.columns):
                work[j] = influence[j] = splat(self.contrasts[k, j])
            self.variances[k] = residual_variance * self.regression.factor.inverse_form(work)
            if self.robust:
                self.regression.factor.solve(influence)
                clear(influence, LEVEL - self.terms)

    cdef int find_robust_variances(self, const lanes* coefficients, bint fixed) except -1 nogil:
        """White's (HC0) variances, from a second pass over the paths."""
        cdef const lanes* given = self.tile if fixed else self.regression.paths.levels
        cdef int i, count
        clear(self.variances, self.n_contrasts)
        self.regression.moments.rewind(self.order)
        while self.regression.paths.advance():
            i, count = self.begin_tile(fixed), self.regression.paths.count
            while i + STRIDE <= count:
                self.add_squared_scores(coefficients, given, i, STRIDE)
                i += STRIDE
            for i in range(i, count):
                self.add_squared_scores(coefficients, given, i, 1)
            self.space.spend(2.0 * TILE * self.columns * self.n_contrasts)
        return 0

    cdef inline void add_squared_scores(
        self, const lanes* coefficients, const lanes* given, int start, int dates
    ) noexcept nogil:
        cdef const lanes* levels = self.regression.paths.levels + start
        cdef double trend = self.regression.paths.time + start - self.regression.moments.midpoint
        cdef lanes[STRIDE] residuals, scores
        cdef lanes total
        cdef int date, k
        weigh_regressors(coefficients, self.order, levels, trend, dates, residuals)
        for date in range(dates):
            residuals[date] = given[start + date] - residuals[date]
        for k in range(self.n_contrasts):
            weigh_regressors(
                self.influence + k * self.columns, self.order, levels, trend, dates, scores
            )
            total = splat(-0.0)
            for date in range(dates):
                scores[date] *= residuals[date]
                total += scores[date] * scores[date]
            self.variances[k] += total

    cdef int begin_tile(self, bint draw) noexcept nogil:
        """The tile's first complete row. If asked, draw an innovation for each row from it on."""
        cdef int count = self.regression.paths.count
        cdef int early = max(0, min(self.order - self.regression.paths.time, <Py_ssize_t>count))
        if draw:
            self.innovations.draw(self.tile + early, count - early)
        return early

    cdef int refit_fixed_design(self, const Resampling* plan, Py_ssize_t start) except -1 nogil:
        """With the regressors held fixed, the estimate moves by (X'X)^-1 X' e."""
        cdef lanes* row = self.regression.moments.row
        cdef int i, j
        clear(self.shift, self.columns)
        self.innovations.restart(plan, start)
        self.regression.moments.rewind(self.order)
        while self.regression.paths.advance():
            for i in range(self.begin_tile(True), self.regression.paths.count):
                self.regression.moments.fill_row(i, self.order)
                for j in range(LEVEL - self.terms, self.columns):
                    self.shift[j] += row[j] * self.tile[i]
        self.regression.factor.solve(self.shift)
        self.innovations.restart(plan, start)
        self.find_robust_variances(self.shift, True)
        for j in range(self.columns):
            self.shift[j] += self.regression.coefficients[j]
        self.apply_contrasts(self.shift)
        return 0

    cdef void fit_yule_walker(self) noexcept nogil:
        """Write the Yule-Walker equations as a Gram matrix, so that least squares solves them."""
        cdef Line line = self.regression.moments.fitted_line(self.terms)
        cdef lanes* gram = self.regression.gram
        cdef lanes* autocovariances = self.regression.work
        cdef lanes* early = self.regression.residual_sums
        cdef int order = self.order, last = self.columns, i, j
        self.regression.moments.fill_gram(gram)
        self.shift_by_line(&line, -1)
        for i in range(order):
            early[i] = self.regression.moments.early_signal[i] - line.height - (
                line.slope * (i - self.regression.moments.midpoint)
            )
        for j in range(order + 1):
            autocovariances[j] = row_of(gram, last)[LEVEL + j - 1 if j else last]
            for i in range(j, order):
                autocovariances[j] += early[i] * early[i - j]
        clear(gram, packed_size(last + 1))
        fill_deterministic(gram, splat(self.regression.moments.length), splat(0))
        for i in range(LEVEL, last + 1):
            for j in range(LEVEL, i + 1):
                row_of(gram, i)[j] = autocovariances[abs(self.lag_of(i) - self.lag_of(j))]
        # Putting the line back gives the intercept and trend of the autoregression itself.
        self.shift_by_line(&line, 1)
        self.regression.factor.decompose(gram, LEVEL - self.terms, last, splat(last))
        self.regression.finish(splat(order))

    cdef inline int lag_of(self, int column) noexcept nogil:
        return 0 if column == self.columns else column - LEVEL + 1

    cdef void shift_by_line(self, const Line* line, double sign) noexcept nogil:
        cdef lanes height
        cdef int column
        for column in range(LEVEL, self.columns + 1):
            height = line.height - line.slope * <double>self.lag_of(column)
            shift_column(self.regression.gram, self.columns, column, CONSTANT, sign * height)
            shift_column(self.regression.gram, self.columns, column, TREND, sign * line.slope)

    cdef void estimate_mean(self) noexcept nogil:
        """The sample mean, with the long-run variance that the fitted sieve implies."""
        cdef lanes scale = splat(1)
        cdef int j
        for j in range(LEVEL, self.columns):
            scale -= self.regression.coefficients[j]
        scale *= <double>self.regression.moments.length
        self.values[0] = self.regression.moments.fitted_line(1).height
        self.variances[0] = self.regression.factor.residual_sum() / (scale * scale)

    cdef int estimate_moving_average(self) except -1 nogil:
        cdef Line line = self.regression.moments.fitted_line(self.terms)
        cdef double rows = self.regression.moments.length
        cdef double spread = rows * (rows * rows - 1) / 12, on_trend, on_constant, on_theta
        cdef lanes* coefficients = self.regression.coefficients
        cdef MovingAverageSums sums
        cdef lanes theta
        cdef int k
        fit_moving_average(self.regression.paths, &line, &theta, &sums)
        coefficients[TREND], coefficients[CONSTANT] = line.slope, line.height
        coefficients[LEVEL] = theta
        self.regression.regular = less(self.regression.noise, sums.gg)
        self.apply_contrasts(coefficients)
        if not self.robust:
            sums.eegg = sums.ee / splat(rows) * sums.gg
            sums.eet = splat(0)
            sums.eett = sums.ee / splat(rows) * spread
        for k in range(self.n_contrasts):
            on_trend = self.contrasts[k, TREND] / spread if self.terms == 2 else 0
            on_constant = self.contrasts[k, CONSTANT] / rows if self.terms else 0
            on_theta = self.contrasts[k, LEVEL]
            self.variances[k] = on_theta * on_theta * sums.eegg / (sums.gg * sums.gg) + (
                (1.0 + theta) * (1.0 + theta) * (
                    on_constant * on_constant * sums.ee + 2 * on_constant * on_trend * sums.eet
                    + on_trend * on_trend * sums.eett
                )
            )
        return 0
