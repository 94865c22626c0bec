# Models fitted to some observed series. Their sizes are kept here, where Python cannot change them.
# Needs: base, least_squares, models

from bootar._kernels.features cimport HAS_VOLATILITY

# The columns of a table of fits. The coefficients come last.
cdef enum:
    FIT_ORDER
    FIT_UNIT
    FIT_HEIGHT
    FIT_SLOPE
    FIT_FLAGS
    FIT_REMOVED
    FIT_LATE
    FIT_VOLATILITY
    FIT_COEFFICIENTS


@cython.final
cdef class Fits:
    """Fills `table` with a row for each of `plan`: a start, a length, the highest order, a period.

    Threads may share one. Wherever coefficients are NaN, that series is passed over.
    """

    cdef Workspace space
    cdef Fit* fits
    cdef Py_ssize_t count, longest
    cdef Method method
    cdef int terms, most  # the highest order that was chosen
    cdef bint forecasts

    def __cinit__(
        self, const double[::1] values not None, const int64_t[:, ::1] plan not None, spec,
        double[:, ::1] table not None, poll,
    ):
        cdef int lowest = spec.lowest_order, capacity = table.shape[1] - FIT_COEFFICIENTS - LEVEL
        cdef int widest = 1
        cdef Py_ssize_t total = 0, s
        cdef Estimator estimator
        cdef Fitter fitter
        cdef int64_t* starts
        cdef double* room
        cdef Fit* fit
        self.space, self.count = Workspace(poll), plan.shape[0]
        self.method, self.terms = METHODS[spec.method], spec.terms
        self.forecasts = spec.volatility is not None
        insist(plan.shape[1] == 4 and table.shape[0] == self.count, "a row for each series")
        insist(0 <= self.terms <= 2 and 0 <= lowest <= capacity < 1 << 14, "terms and orders")
        self.fits = <Fit*>self.space.allocate(self.count, sizeof(Fit))
        memset(self.fits, 0, self.count * sizeof(Fit))
        starts = <int64_t*>self.space.allocate(self.count, sizeof(int64_t))
        for s in range(self.count):
            fit = self.fits + s
            starts[s], fit.length = plan[s, 0], plan[s, 1]
            fit.order = min(max(plan[s, 2], -1), capacity + 1)
            insist(lowest <= fit.order <= capacity, "room for each order")
            insist(2 * fit.order + self.terms + 2 <= fit.length < 1 << 30, "enough values")
            insist(0 <= starts[s] <= values.shape[0] - fit.length, "a slice of values")
            fit.period = min(max(plan[s, 3], 1), fit.length)
            total, self.longest = total + fit.length, max(self.longest, fit.length)
            widest = max(widest, fit.period)
        room = self.space.doubles((2 + self.forecasts) * total)
        estimator = Estimator(poll, self.method, self.terms, capacity, False, 0)
        fitter = Fitter(
            spec, estimator, Surveyor(estimator.space, self.longest, widest), lowest, capacity
        )
        insist(
            self.method != MOVING_AVERAGE
            or (lowest == capacity == 1 and fitter.criterion == FIXED and not self.forecasts),
            "order 1, and no forecast, for a moving average",
        )
        with nogil:
            for s in range(self.count):
                fit = self.fits + s
                fit.values, fit.residuals = room, room + fit.length
                fit.shocks = room + 2 * fit.length if self.forecasts else NULL
                room += (2 + self.forecasts) * fit.length
                fitter.fit(fit, &values[starts[s]], &table[s, FIT_COEFFICIENTS])
                self.report(fit, &table[s, 0])
                self.space.spend(64.0 * fit.length)

    cdef void report(self, const Fit* fit, double* row) noexcept nogil:
        row[FIT_ORDER], self.most = fit.order, max(self.most, fit.order)
        row[FIT_UNIT], row[FIT_HEIGHT], row[FIT_SLOPE] = fit.unit, fit.height, fit.slope
        row[FIT_FLAGS] = fit.survey.flags + HAS_VOLATILITY * fit.volatility.changes
        row[FIT_REMOVED], row[FIT_LATE] = fit.survey.removed, fit.survey.late * fit.unit
        row[FIT_VOLATILITY] = fit.volatility.ratio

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
            # A root of +1 uses up a deterministic term: a constant would become a drift.
            refit_terms(fit, self.terms - (sign > 0), row, left)
