# Models fitted to some observed series. Their sizes are kept here, where Python cannot change them.
# Needs: base, least_squares, models

# The columns of a table of fits. The coefficients come last.
cdef enum:
    FIT_ORDER
    FIT_UNIT
    FIT_HEIGHT
    FIT_SLOPE
    FIT_COEFFICIENTS

# In place of an order.
cdef enum:
    NO_RANDOM_PART = -1
    OUT_OF_SCALE = -2

# Room for a path to be larger than the data, and for a standard error to be smaller.
cdef double SMALLEST_SCALE = 1e-280, LARGEST_SCALE = 1e300

cdef struct Fit:
    # The series is unit * (values[t] + height + slope * trend), with the trend zero at its middle.
    double* values
    Py_ssize_t length
    double unit, height, slope
    double raw_energy  # the sum of squares with the line, by which rounding error is judged
    int order
    double* residuals  # for the last dates: an autoregression has none for its first `order`
    Py_ssize_t n_residuals


cdef inline double trend_at(const Fit* fit, Py_ssize_t date) noexcept nogil:
    return date - (fit.length - 1) / 2.0


cdef inline double line_at(const Fit* fit, Py_ssize_t date) noexcept nogil:
    return fit.height + fit.slope * trend_at(fit, date)


cdef void fit_line(
    const double* values, Py_ssize_t count, int terms, double* height, double* slope
) noexcept nogil:
    cdef double total = 0, moment = 0, middle = (count - 1) / 2.0
    cdef double first = values[0]  # the sums would round at the scale of a large offset
    cdef Py_ssize_t t
    for t in range(count):
        total += values[t] - first
        moment += (values[t] - first) * (t - middle)
    height[0] = first + total / count if terms >= 1 else 0
    slope[0] = 12 * moment / (count * (<double>count * count - 1)) if terms == 2 else 0


cdef bint standardise(Fit* fit, const double* raw, int terms) noexcept nogil:
    """False if the scale is past the limits."""
    cdef double largest = 0, energy = 0, scale
    cdef Py_ssize_t t
    cdef int exponent
    for t in range(fit.length):
        largest = max(largest, fabs(raw[t]))
    if not SMALLEST_SCALE <= largest <= LARGEST_SCALE:
        return False
    frexp(largest, &exponent)
    fit.unit, scale = ldexp(1, exponent), ldexp(1, -exponent)
    for t in range(fit.length):
        fit.values[t] = raw[t] * scale
        energy += fit.values[t] * fit.values[t]
    fit.raw_energy = energy
    fit_line(fit.values, fit.length, terms, &fit.height, &fit.slope)
    for t in range(fit.length):
        fit.values[t] -= line_at(fit, t)
    return True


cdef void find_residuals(const Fit* fit, const double* coefficients, double* out) noexcept nogil:
    """An autoregression's."""
    cdef const double* values = fit.values + fit.order
    cdef Py_ssize_t count = fit.length - fit.order, t, j
    cdef double constant = coefficients[CONSTANT], trend = coefficients[TREND], weight
    for t in range(count):
        out[t] = values[t] - (constant + trend * trend_at(fit, fit.order + t))
    for j in range(fit.order):
        weight = coefficients[LEVEL + j]
        for t in range(count):
            out[t] -= weight * values[t - 1 - j]


@cython.final
cdef class Fits:
    """Fills `table` with a row for each row of `plan`: a start, a length and the highest order.

    Threads may share one. Wherever coefficients are NaN, that series or replicate is passed over.
    """

    cdef Workspace space
    cdef Fit* fits
    cdef Py_ssize_t count, longest
    cdef Method method
    cdef int terms, most  # the highest order that was chosen

    def __cinit__(
        self, const double[::1] values not None, const int64_t[:, ::1] plan not None, spec,
        double[:, ::1] table not None, poll,
    ):
        cdef Criterion criterion = CRITERIA[spec.criterion]
        cdef int lowest = spec.lowest_order, capacity = table.shape[1] - FIT_COEFFICIENTS - LEVEL
        cdef Py_ssize_t total = 0, s
        cdef Estimator estimator
        cdef int64_t* starts
        cdef double* room
        cdef Fit* fit
        self.space, self.count = Workspace(poll), plan.shape[0]
        self.method, self.terms = METHODS[spec.method], spec.terms
        insist(plan.shape[1] == 3 and table.shape[0] == self.count, "a row for each series")
        insist(0 <= self.terms <= 2 and 0 <= lowest <= capacity < 1 << 14, "terms and orders")
        self.fits = <Fit*>self.space.allocate(self.count, sizeof(Fit))
        starts = <int64_t*>self.space.allocate(self.count, sizeof(int64_t))
        for s in range(self.count):
            fit = self.fits + s
            starts[s], fit.length = plan[s, 0], plan[s, 1]
            fit.order = min(max(plan[s, 2], -1), capacity + 1)
            insist(lowest <= fit.order <= capacity, "room for each order")
            insist(
                self.method != MOVING_AVERAGE or (fit.order == 1 and criterion == FIXED),
                "order 1 for a moving average",
            )
            insist(2 * fit.order + self.terms + 2 <= fit.length < 1 << 30, "enough values")
            insist(0 <= starts[s] <= values.shape[0] - fit.length, "a slice of values")
            total, self.longest = total + fit.length, max(self.longest, fit.length)
        room = self.space.doubles(2 * total)
        estimator = Estimator(poll, self.method, self.terms, capacity, False, 0)
        with nogil:
            for s in range(self.count):
                fit = self.fits + s
                fit.values, fit.residuals = room, room + fit.length
                room += 2 * fit.length
                if is_deterministic(&values[starts[s]], fit.length, fit.residuals):
                    fit.order = NO_RANDOM_PART
                elif not standardise(fit, &values[starts[s]], self.terms):
                    fit.order = OUT_OF_SCALE
                else:
                    self.estimate(fit, estimator, criterion, lowest, &table[s, FIT_COEFFICIENTS])
                    table[s, FIT_UNIT], table[s, FIT_HEIGHT] = fit.unit, fit.height
                    table[s, FIT_SLOPE] = fit.slope
                table[s, FIT_ORDER], self.most = fit.order, max(self.most, fit.order)
                self.space.spend(16.0 * fit.length)

    cdef int estimate(
        self, Fit* fit, Estimator estimator, Criterion criterion, int lowest, double* coefficients
    ) except -1 nogil:
        cdef double previous = 0
        cdef lanes chosen
        cdef Py_ssize_t t
        if criterion != FIXED:
            estimator.regression.load_observed(fit.values, fit.length, fit.order, fit.raw_energy)
            estimator.regression.select(self.terms, criterion, &chosen)
            fit.order = max(<int>lane(chosen, 0), lowest)
        estimator.observe(fit.values, fit.length, fit.order, fit.raw_energy)
        if not any_lane(estimator.regression.regular):
            fit.order = NO_RANDOM_PART
            return 0
        for t in range(LEVEL + fit.order):
            coefficients[t] = lane(estimator.regression.coefficients[t], 0)
        if self.method == MOVING_AVERAGE:
            fit.n_residuals = fit.length
            for t in range(fit.length):
                previous = fit.residuals[t] = fit.values[t] - coefficients[LEVEL] * previous
        else:
            fit.n_residuals = fit.length - fit.order
            find_residuals(fit, coefficients, fit.residuals)
        return 0

    cdef int check(self, Py_ssize_t rows, Py_ssize_t columns) except -1:
        return insist(
            rows == self.count and columns == LEVEL + self.most, "each series' coefficients"
        )

    cdef Estimator estimator(self, method, bint robust, const double[:, ::1] contrasts, poll):
        cdef Estimator made = Estimator(
            poll, METHODS[method], self.terms, self.most, robust, contrasts.shape[0]
        )
        self.check(self.count, contrasts.shape[1])
        insist(0 < contrasts.shape[0] < 1 << 15, "contrasts")
        insist((made.method == MOVING_AVERAGE) == (self.method == MOVING_AVERAGE), "the same model")
        made.contrasts = contrasts
        return made

    def observe(
        self, method, bint robust, const double[:, ::1] contrasts not None,
        double[:, :, :, ::1] out not None, poll,
    ):
        """Write series s's contrasts to out[0, s, :, 0] and their errors to out[1, s, :, 0]."""
        cdef Estimator estimator = self.estimator(method, robust, contrasts, poll)
        cdef const Fit* fit
        cdef Py_ssize_t s
        estimator.aim(out, self.count, 0, 1)
        with nogil:
            for s in range(self.count):
                fit = self.fits + s
                if fit.order >= 0:
                    estimator.observe(fit.values, fit.length, fit.order, fit.raw_energy)
                estimator.store(s, 0, 1, fit.order >= 0)

    def residuals(self, Py_ssize_t s, double[::1] out not None):
        insist(0 <= s < self.count and self.fits[s].order >= 0, "a series that has a fit")
        insist(out.shape[0] == self.fits[s].n_residuals, "room for the residuals")
        memcpy(&out[0], self.fits[s].residuals, out.shape[0] * sizeof(double))

    def move_roots(self, const double[::1] roots not None, double[:, ::1] coefficients not None):
        """Move each real root that is not 0 to +1 or -1, and fit the deterministic terms again."""
        cdef const Fit* fit
        cdef double* row
        cdef double sign, quotient, earlier
        cdef Workspace space = Workspace(None)
        cdef double* left = space.doubles(self.longest)
        cdef Py_ssize_t s
        cdef int j
        self.check(coefficients.shape[0], coefficients.shape[1])
        insist(roots.shape[0] == self.count, "a root for each series")
        for s in range(self.count):
            fit, row, quotient = self.fits + s, &coefficients[s, 0], 1
            if roots[s] == 0 or fit.order < 1:
                continue
            sign = 1 if roots[s] > 0 else -1
            # Divide the lag polynomial by 1 - root L, and multiply it by 1 - sign L.
            for j in range(fit.order):
                earlier = quotient
                quotient = roots[s] * earlier - row[LEVEL + j] if j + 1 < fit.order else 0
                row[LEVEL + j] = sign * earlier - quotient
            row[TREND] = row[CONSTANT] = 0
            find_residuals(fit, row, left)
            # A root of +1 uses up a deterministic term: a constant would become a drift.
            fit_line(
                left, fit.length - fit.order, self.terms - (sign > 0), row + CONSTANT, row + TREND
            )
            row[CONSTANT] -= row[TREND] * fit.order / 2
