# The replicates of fitted models: their paths, or estimates from those.
# Needs: base, draws, paths, least_squares, models


@cython.final
cdef class Simulation:
    """A process for each fit, with its row of `coefficients`. Threads may share one."""

    cdef Workspace space
    cdef FittedModels fits
    cdef Process* processes  # of length 0 for a series that is passed over
    cdef bint fixed_design, starts_observed

    def __cinit__(
        self, FittedModels fits not None, const double[:, ::1] coefficients not None,
        const int64_t[::1] burn_ins not None, spec, uint64_t key, poll,
    ):
        cdef Py_ssize_t sample_size = spec.sample_size or 0, room = 0, series
        cdef Process* process
        cdef const Fit* fit
        cdef double* memory
        cdef Process shared
        fits.check(coefficients.shape[0], coefficients.shape[1])
        insist(burn_ins.shape[0] == fits.count, "a burn-in for each series")
        self.space, self.fits = Workspace(poll), fits
        self.fixed_design = spec.scheme == "fixed-wild"
        self.starts_observed = spec.start == "observed"
        memset(&shared, 0, sizeof(shared))
        shared.resampling.scheme = WILD if self.fixed_design else SCHEMES[spec.scheme]
        shared.resampling.law, shared.resampling.key = LAWS[spec.weights], key
        shared.noisy_start = spec.start == "residual"
        shared.resampling.block_length = spec.block_length or 0
        insist(shared.resampling.scheme <= BLOCK, "a scheme without dependent multipliers")
        self.processes = <Process*>self.space.allocate(fits.count, sizeof(Process))
        for series in range(fits.count):
            process, fit = self.processes + series, fits.fits + series
            process[0] = shared
            if fit.order < 0 or isnan(coefficients[series, 0]):
                continue
            if fit.volatility.followed and shared.resampling.scheme == RESIDUAL:
                process.resampling.scheme = WILD  # the fit's errors depend on when it was turbulent
            process.length = sample_size or fit.length
            process.burn_in = 1 if fits.method == MOVING_AVERAGE else burn_ins[series]
            insist(2 * fit.order + fits.terms < process.length <= fit.length, "a sample size")
            insist(0 <= process.burn_in < 1 << 30, "a burn-in")
            insist(
                not self.fixed_design or (process.length == fit.length and not process.burn_in),
                "the observed dates for the fixed design",
            )
            room += 2 * (fit.order + process.burn_in + fit.length)
            if shared.resampling.scheme == BLOCK:
                insist(1 <= shared.resampling.block_length <= fit.n_residuals, "a block length")
                room += shared.resampling.block_length
        memory = self.space.doubles(room)
        with nogil:
            for series in range(fits.count):
                if self.processes[series].length:
                    memory = self.build(
                        self.processes + series, fits.fits + series, &coefficients[series, 0],
                        memory,
                    )
                    self.space.spend(16.0 * self.processes[series].length)

    cdef double* build(
        self, Process* process, const Fit* fit, const double* coefficients, double* memory
    ) noexcept nogil:
        """Returns the memory that is left."""
        cdef int order = fit.order, given = 0 if process.burn_in else order
        cdef double* initial = memory + order
        cdef double* forcing = initial + order
        cdef Py_ssize_t generated = process.burn_in + process.length - given, t
        cdef double* residuals = forcing + generated
        cdef Py_ssize_t count = fit.n_residuals, wrapped
        memcpy(memory, coefficients + LEVEL, order * sizeof(double))
        process.coefficients, process.initial, process.n_initial = memory, initial, given
        if self.fits.method == MOVING_AVERAGE:
            process.moving_average = coefficients[LEVEL]
        elif not self.fixed_design:
            process.order = order
        for t in range(given):
            initial[t] = fit.values[t] if self.starts_observed else -line_at(fit, t)
        if self.fixed_design:
            process.forcing = forcing
            for t in range(generated):
                forcing[t] = fit.values[order + t] - fit.residuals[t]
        elif self.fits.terms:
            process.forcing = forcing
            for t in range(generated):
                forcing[t] = coefficients[CONSTANT] + coefficients[TREND] * trend_at(
                    fit, t + given - process.burn_in
                )
        if process.resampling.scheme == WILD:
            count = generated + given * process.noisy_start
            date_residuals(fit, process.length, residuals, count)
        else:
            memcpy(residuals, fit.residuals, count * sizeof(double))
        prepare_residuals(&process.resampling, residuals, count, self.fits.terms + order)
        if process.resampling.scheme == BLOCK:
            # Blocks wrap round the end, so that the first and last residuals are drawn as often
            # as the rest.
            wrapped = process.resampling.block_length - 1
            memcpy(residuals + count, residuals, wrapped * sizeof(double))
            process.resampling.size += wrapped
        return residuals + process.resampling.size

    def estimate(
        self, method, bint robust, const double[:, ::1] contrasts not None,
        double[:, :, :, ::1] out not None, Py_ssize_t start, Py_ssize_t stop, poll,
    ):
        """As FittedModels.observe(), with replicates on the last axis. Errors need no room."""
        cdef Estimator estimator = self.fits.estimator(method, robust, contrasts, poll)
        cdef const Process* process
        cdef const Fit* fit
        cdef Py_ssize_t series, first
        estimator.aim(out, self.fits.count, start, stop)
        insist(self.fixed_design or estimator.method != FIXED_DESIGN, "a residual for each row")
        with nogil:
            for series in range(self.fits.count):
                process, fit, first = self.processes + series, self.fits.fits + series, start
                if process.length and estimator.method == FIXED_DESIGN:
                    estimator.observe(fit.values, fit.length, fit.order, 0)
                while first < stop:
                    if process.length:
                        estimator.replicate(process, fit.order, first)
                    estimator.store(series, first, stop, process.length > 0)
                    first += LANES

    def write_paths(
        self, double[:, ::1] out not None, Py_ssize_t offset, Py_ssize_t start, Py_ssize_t stop,
        poll,
    ):
        """Write replicate offset + b of the only series, in its own units, to out[b]."""
        cdef const Fit* fit = self.fits.fits
        cdef Paths paths = Paths(Workspace(poll), self.fits.most)
        cdef Py_ssize_t date
        cdef lanes value
        cdef int i, t
        insist(
            self.fits.count == 1 and 0 < self.processes.length == out.shape[1]
            and 0 <= start <= stop <= out.shape[0] and 0 <= offset < 1LL << 48,
            "one series, and room for its paths",
        )
        with nogil:
            while start < stop:
                paths.simulate(self.processes, offset + start)
                paths.rewind(0, 0)
                while paths.advance():
                    for t in range(paths.count):
                        date = paths.time + t
                        value = (paths.levels[t] + line_at(fit, date)) * fit.unit
                        for i in range(min(stop - start, <Py_ssize_t>LANES)):
                            out[start + i, date] = lane(value, i)
                start += LANES


cdef void date_residuals(
    const Fit* fit, Py_ssize_t length, double* out, Py_ssize_t draws
) noexcept nogil:
    """A residual for each draw of a wild scheme.

    A shorter path thins them evenly, which keeps the shape of the volatility. Draws before the
    first residual's date take them cyclically.
    """
    cdef int64_t size = fit.n_residuals, n_thinned = size - (fit.length - length), place = n_thinned
    cdef Py_ssize_t t
    for t in range(draws - 1, -1, -1):
        place = (place or n_thinned) - 1
        out[t] = fit.residuals[place if n_thinned == size else place * size // n_thinned]
