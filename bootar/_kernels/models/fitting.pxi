# A model fitted to one observed series.
# Needs: base, draws, least_squares, models

from bootar._kernels.screening cimport OutlierScreen, Screening
from bootar._kernels.volatility cimport DOUBTERS, Volatility, add_shocks, follow_volatility

# In place of an order.
cpdef enum:
    NO_RANDOM_PART = -1
    OUT_OF_SCALE = -2
    ONE_VALUE = -3

VOLATILITIES = {"constant": -1, "auto": 0, "recent": 1}

# Room for a path to be larger than the data, and for a standard error to be smaller.
cdef double SMALLEST_SCALE = 1e-280, LARGEST_SCALE = 1e300
cdef double SMALL_SHARE = 0.05
cdef enum:
    FEWEST_DRAWN = 20

cdef struct Fit:
    # The series is unit * (values[t] + height + slope * trend), with the trend zero at its middle.
    double* values
    Py_ssize_t number, length
    double unit, height, slope
    double raw_energy  # the sum of squares with the line, by which rounding error is judged
    int order
    double* residuals  # for the last dates: an autoregression has none for its first `order`
    Py_ssize_t n_residuals
    Screening screening
    # For a forecast, whose `values` are without their outliers.
    double* shocks
    double mean_shock  # which the outliers add, and centring takes from the innovations
    Resampling future
    Volatility volatility


cdef inline double trend_at(const Fit* fit, Py_ssize_t date) noexcept nogil:
    return date - (fit.length - 1) / 2.0


cdef inline double line_at(const Fit* fit, Py_ssize_t date) noexcept nogil:
    return fit.height + fit.slope * trend_at(fit, date)


cdef inline double level_at(const Fit* fit, Py_ssize_t date) noexcept nogil:
    return fit.values[date] + line_at(fit, date)


cdef void fit_line(
    const double* values, Py_ssize_t count, int terms, double* height, double* slope
) noexcept nogil:
    cdef double total = 0, moment = 0, middle = (count - 1) / 2.0
    cdef double first = values[0]  # the sums would round at the scale of a large offset
    cdef Py_ssize_t t
    for t in range(count):
        total += values[t] - first
        moment += (values[t] - first) * (t - middle)
    height[0] = slope[0] = 0
    if terms >= 1:
        height[0] = first + total / count
    if terms == 2:
        slope[0] = 12 * moment / (count * (<double>count * count - 1))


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


cdef void refit_terms(const Fit* fit, int terms, double* coefficients, double* work) noexcept nogil:
    """The deterministic terms that go with the lags."""
    coefficients[TREND] = coefficients[CONSTANT] = 0
    find_residuals(fit, coefficients, work)
    fit_line(work, fit.length - fit.order, terms, coefficients + CONSTANT, coefficients + TREND)
    coefficients[CONSTANT] -= coefficients[TREND] * fit.order / 2


@cython.final
@cython.internal
cdef class Fitter:
    cdef Estimator estimator
    cdef Regression regression
    cdef OutlierScreen screen
    cdef Criterion criterion
    cdef int terms, lowest, volatility
    cdef bint parametric
    cdef double* work
    cdef double* levels

    def __cinit__(
        self, spec, Estimator estimator, OutlierScreen screen, int lowest, int capacity,
        Py_ssize_t longest,
    ):
        self.estimator, self.regression, self.screen = estimator, estimator.regression, screen
        self.criterion, self.terms, self.lowest = CRITERIA[spec.criterion], estimator.terms, lowest
        self.volatility = VOLATILITIES[spec.volatility or "constant"]
        self.parametric = spec.scheme == "parametric"
        self.work = estimator.space.doubles(2 * capacity)
        self.levels = estimator.space.doubles(longest + 1 if spec.volatility else 0)

    cdef int fit(self, Fit* fit, const double* raw, double* coefficients) except -1 nogil:
        """`fit.order` comes in as the highest to try."""
        cdef double previous = 0, limit
        cdef Py_ssize_t t
        if not self.standardise(fit, raw):
            return 0
        # A path from a root past this grows too far for its own regression.
        limit = max(fit.screening.growth, 1 + 5.0 / max(fit.length, 100))
        if self.criterion != FIXED:
            self.choose_order(fit)
        while not self.estimate(fit, limit, coefficients):
            fit.order -= 1
            coefficients[LEVEL + fit.order] = 0
        if not any_lane(self.regression.regular):
            fit.order = NO_RANDOM_PART
        elif self.estimator.method == MOVING_AVERAGE:
            fit.n_residuals = fit.length
            for t in range(fit.length):
                previous = fit.residuals[t] = fit.values[t] - coefficients[LEVEL] * previous
        else:
            if fit.shocks and not roots_within(coefficients + LEVEL, fit.order, limit, self.work):
                pull_in(coefficients + LEVEL, fit.order, 1, self.work)
                refit_terms(fit, self.terms, coefficients, fit.residuals)
            fit.n_residuals = fit.length - fit.order
            find_residuals(fit, coefficients, fit.residuals)
            if fit.shocks:
                self.prepare_future(fit)
        return 0

    cdef bint standardise(self, Fit* fit, const double* raw) except -1 nogil:
        """False if the series cannot be fitted."""
        cdef double low = raw[0], high = raw[0], energy = 0
        cdef Py_ssize_t t
        cdef bint sparse
        for t in range(fit.length):
            low, high = min(low, raw[t]), max(high, raw[t])
        if low == high:
            fit.order = ONE_VALUE
            return False
        if not SMALLEST_SCALE <= max(-low, high) <= LARGEST_SCALE:
            fit.order = OUT_OF_SCALE
            return False
        fit.unit = 1 / rescale(raw, fit.length, FULL_RANGE, fit.values)
        self.screen.inspect(fit.number, fit.values, fit.length, fit.shocks, &fit.screening)
        # Rare sales can fall into a cycle by chance, and still need a forecast.
        sparse = fit.shocks != NULL and fit.screening.flat
        if not sparse and is_deterministic(raw, fit.length, fit.residuals):
            fit.order = NO_RANDOM_PART
            return False
        fit_line(fit.values, fit.length, self.terms, &fit.height, &fit.slope)
        for t in range(fit.length):
            energy += fit.values[t] * fit.values[t]
            fit.values[t] -= line_at(fit, t)
        fit.raw_energy = energy
        return True

    cdef int choose_order(self, Fit* fit) except -1 nogil:
        """For a forecast a lag costs more in a short series, and where a few residuals dominate."""
        cdef double rows = fit.length - fit.order, least = INFINITY, noise, rss, score
        cdef double penalty = (2 if self.criterion == AIC else log(rows)) * fit.screening.kurtosis
        cdef lanes chosen
        cdef int p, size
        self.regression.load_observed(fit.values, fit.length, fit.order, fit.raw_energy)
        self.regression.select(self.terms, self.criterion, &chosen)
        fit.order, noise = <int>lane(chosen, 0), lane(self.regression.noise, 0)
        if fit.shocks and fit.order:
            for p in range(fit.order, -1, -1):
                rss, size = lane(self.regression.residual_sums[p], 0), p + self.terms + 1
                if rss <= noise and not fit.screening.flat:
                    break  # an exact recurrence
                score = INFINITY
                if rss > noise:
                    score = log(rss) + penalty * size / (rows - size - 1)
                if score <= least:
                    least, fit.order = score, p
        fit.order = max(fit.order, self.lowest)
        return 0

    cdef bint estimate(self, const Fit* fit, double limit, double* coefficients) except -1 nogil:
        """False if a search should take fewer lags, since a few values have decided the fit."""
        cdef int j
        self.estimator.observe(fit.values, fit.length, fit.order, fit.raw_energy)
        if not any_lane(self.regression.regular):
            return self.criterion == FIXED or fit.order == self.lowest or not fit.screening.flat
        for j in range(LEVEL + fit.order):
            coefficients[j] = lane(self.regression.coefficients[j], 0)
        return (
            self.criterion == FIXED or fit.order <= max(self.lowest, 1)
            or not (fit.shocks != NULL or fit.screening.findings or fit.screening.flat)
            or roots_within(coefficients + LEVEL, fit.order, limit, self.work)
        )

    cdef void prepare_future(self, Fit* fit) noexcept nogil:
        cdef double* pool = fit.shocks + fit.order
        cdef double* levels = self.levels
        cdef Py_ssize_t size = fit.n_residuals, early = 0, t
        fit.mean_shock = add_shocks(fit.residuals, pool, size)
        for t in range(size + 1):
            levels[t] = level_at(fit, max(fit.order + t - 1, 0))
        # Residuals from when the series was a small share of its size hold only the fit's error.
        while early < size - FEWEST_DRAWN - fit.order and (
            fabs(levels[early]) < SMALL_SHARE * fabs(levels[size])
        ):
            early += 1
        if self.volatility >= 0 and 10 * early > size:
            pool, levels, size = pool + early, levels + early, size - early
        follow_volatility(pool, pool, levels, size, self.volatility, &fit.volatility)
        fit.future.scheme = PARAMETRIC if self.parametric else RESIDUAL
        prepare_residuals(&fit.future, pool, size, self.terms + fit.order)
