# Models fitted to some observed series. Their sizes are kept here, where Python cannot change them.
# Needs: base, least_squares, models

cdef struct FitSummary:
    # The coefficients come after these.
    double order  # or one of the negative codes in fitting.pxi
    double unit, height, slope  # as in Fit
    double findings, removed  # its outliers, and those that a forecast took out, as in Screening
    double late  # 1 if one of those is too late to judge
    double volatility, volatility_changes  # the latest over its average, and 1 if it clearly does

cdef object FIT_SUMMARY = record_type((<FitSummary*>numbered_fields())[0])


def fit_type(int highest_order):
    """The dtype of a fit: a FitSummary, then `coefficients`, the trend's and constant's first."""
    return with_fields(FIT_SUMMARY, (("coefficients", float, (LEVEL + highest_order,)),))


cdef void summarise(const Fit* fit, FitSummary* summary) noexcept nogil:
    summary.order = fit.order
    summary.unit, summary.height, summary.slope = fit.unit, fit.height, fit.slope
    summary.findings, summary.removed = fit.screening.findings, fit.screening.removed
    summary.late = fit.screening.late
    summary.volatility, summary.volatility_changes = fit.volatility.ratio, fit.volatility.changes


@cython.final
cdef class FittedModels:
    """Fills `reports`, an array of fit_type(), with a record for each row of a plan.

    Threads may share one. Wherever coefficients are NaN, that series is passed over.
    """

    cdef Workspace space
    cdef Fit* fits
    cdef Py_ssize_t count, longest
    cdef Method method
    cdef int terms, most  # the highest order that was chosen
    cdef bint forecasts

    def __cinit__(
        self, const double[::1] values not None, records, spec, OutlierScreen screen not None,
        reports, poll,
    ):
        cdef Plan plan = Plan(records)
        cdef int lowest = spec.lowest_order
        cdef int capacity = (reports.itemsize - FIT_SUMMARY.itemsize) // sizeof(double) - LEVEL
        cdef double[:, ::1] table
        cdef FitSummary* summary
        cdef PlanRow row
        cdef Py_ssize_t total = 0, series
        cdef Estimator estimator
        cdef Fitter fitter
        cdef int64_t* starts
        cdef double* room
        cdef Fit* fit
        self.space, self.count = Workspace(poll), plan.count
        self.method, self.terms = METHODS[spec.method], spec.terms
        self.forecasts = spec.volatility is not None
        insist(0 <= self.terms <= 2 and 0 <= lowest <= capacity < 1 << 14, "terms and orders")
        table = as_doubles(reports, fit_type(capacity))
        insist(table.shape[0] == self.count, "a report for each series")
        self.fits = <Fit*>self.space.allocate(self.count, sizeof(Fit))
        memset(self.fits, 0, self.count * sizeof(Fit))
        starts = <int64_t*>self.space.allocate(self.count, sizeof(int64_t))
        for series in range(self.count):
            fit, row = self.fits + series, plan.row(series)
            starts[series], fit.number, fit.length = plan.start(series, 0), series, row.length
            fit.order = min(max(row.max_lags, -1), capacity + 1)
            insist(lowest <= fit.order <= capacity, "room for each order")
            insist(2 * fit.order + self.terms + 2 <= fit.length < 1 << 30, "enough values")
            insist(0 <= starts[series] <= values.shape[0] - fit.length, "a slice of values")
            total, self.longest = total + fit.length, max(self.longest, fit.length)
        room = self.space.doubles((2 + self.forecasts) * total)
        estimator = Estimator(poll, self.method, self.terms, capacity, False, 0)
        fitter = Fitter(spec, estimator, screen, lowest, capacity, self.longest)
        insist(
            self.method != MOVING_AVERAGE
            or (lowest == capacity == 1 and fitter.criterion == FIXED and not self.forecasts),
            "order 1, and no forecast, for a moving average",
        )
        screen.claim(True)  # an error leaves it claimed, and so of no further use
        with nogil:
            for series in range(self.count):
                fit = self.fits + series
                fit.values, fit.residuals = room, room + fit.length
                if self.forecasts:
                    fit.shocks = room + 2 * fit.length
                room += (2 + self.forecasts) * fit.length
                summary = <FitSummary*>&table[series, 0]
                fitter.fit(fit, &values[starts[series]], <double*>(summary + 1))
                summarise(fit, summary)
                self.most = max(self.most, fit.order)
                self.space.spend(64.0 * fit.length)
        screen.claim(False)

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
        """Write the contrasts to out[0, series, :, 0], and their errors to out[1, series, :, 0]."""
        cdef Estimator estimator = self.estimator(method, robust, contrasts, poll)
        cdef const Fit* fit
        cdef Py_ssize_t series
        estimator.aim(out, self.count, 0, 1)
        with nogil:
            for series in range(self.count):
                fit = self.fits + series
                if fit.order >= 0:
                    estimator.observe(fit.values, fit.length, fit.order, fit.raw_energy)
                estimator.store(series, 0, 1, fit.order >= 0)

    def residuals(self, Py_ssize_t series, double[::1] out not None):
        insist(0 <= series < self.count and self.fits[series].order >= 0, "a series that has a fit")
        insist(out.shape[0] == self.fits[series].n_residuals, "room for the residuals")
        memcpy(&out[0], self.fits[series].residuals, out.shape[0] * sizeof(double))

    def move_roots(self, const double[::1] roots not None, double[:, ::1] coefficients not None):
        """Move each real root that is not 0 to +1 or -1, and fit the deterministic terms again."""
        cdef const Fit* fit
        cdef double* row
        cdef double sign, quotient, earlier
        cdef Workspace space = Workspace(None)
        cdef double* left = space.doubles(self.longest)
        cdef Py_ssize_t series
        cdef int j
        self.check(coefficients.shape[0], coefficients.shape[1])
        insist(roots.shape[0] == self.count, "a root for each series")
        for series in range(self.count):
            fit, row, quotient = self.fits + series, &coefficients[series, 0], 1
            if roots[series] == 0 or fit.order < 1:
                continue
            sign = 1 if roots[series] > 0 else -1
            # Divide the lag polynomial by 1 - root L, and multiply it by 1 - sign L.
            for j in range(fit.order):
                earlier = quotient
                quotient = 0
                if j + 1 < fit.order:
                    quotient = roots[series] * earlier - row[LEVEL + j]
                row[LEVEL + j] = sign * earlier - quotient
            # A root of +1 uses up a deterministic term: a constant would become a drift.
            refit_terms(fit, self.terms - (sign > 0), row, left)
