# Forecasts from each replicate's own coefficients. estimates[series, :, replicate] holds those:
# the trend's, the constant's and the lags'.
# Needs: base, draws, paths, least_squares, models


cdef bint remove_bias(
    double* coefficients, const double* bias, int order, double* work
) noexcept nogil:
    """Kilian's (1998) correction: as much of it as keeps a stationary fit stationary.

    Returns whether the fit is stationary. If not, it is left alone.
    """
    cdef double share = 0, step = 1
    cdef int j, _halving
    if not is_stationary(coefficients + LEVEL, order, work):
        return False
    for _halving in range(11):
        for j in range(order):
            work[order + j] = coefficients[LEVEL + j] - (share + step) * bias[LEVEL + j]
        if is_stationary(work + order, order, work):
            share += step
            if share == 1:
                break
        step /= 2
    for j in range(LEVEL + order):
        coefficients[j] -= share * bias[j]
    return True


cdef void tame(const Fit* fit, double* coefficients, double* work) noexcept nogil:
    """Allow no root past 1. A near miss keeps its first step, as a drift."""
    cdef const double* last = fit.values + fit.length - 1
    cdef double* lags = coefficients + LEVEL
    cdef int j
    if roots_within(lags, fit.order, 1, work):
        return
    for j in range(fit.order):
        coefficients[CONSTANT] += lags[j] * last[-j]
    if pull_in(lags, fit.order, 1, work):
        coefficients[CONSTANT] = coefficients[TREND] = 0
        return
    for j in range(fit.order):
        coefficients[CONSTANT] -= lags[j] * last[-j]


def correct_estimates(
    FittedModels fits not None, double[:, :, ::1] estimates not None,
    const double[:, ::1] bias not None, bint tamed, Py_ssize_t start, Py_ssize_t stop, poll,
):
    """Remove their bias in place, and if asked keep them from exploding."""
    cdef Workspace space = Workspace(poll)
    cdef double* row = space.doubles(LEVEL + fits.most)
    cdef double* work = space.doubles(2 * fits.most)
    cdef const Fit* fit
    cdef Py_ssize_t series, replicate
    cdef int j
    fits.check(estimates.shape[0], estimates.shape[1])
    fits.check(bias.shape[0], bias.shape[1])
    insist(0 <= start <= stop <= estimates.shape[2], "a range of replicates")
    with nogil:
        for series in range(fits.count):
            fit = fits.fits + series
            if fit.order < 0:
                continue
            for replicate in range(start, stop):
                for j in range(LEVEL + fit.order):
                    row[j] = estimates[series, j, replicate]
                if not remove_bias(row, &bias[series, 0], fit.order, work) and tamed:
                    tame(fit, row, work)
                for j in range(LEVEL + fit.order):
                    estimates[series, j, replicate] = row[j]
                space.spend(12.0 * fit.order * fit.order + 64)


def run_forward(
    FittedModels fits not None, const double[:, :, ::1] estimates not None, key,
    double[:, :, ::1] out not None, Py_ssize_t start, Py_ssize_t stop, poll,
):
    """out[series, h, replicate] is step h + 1 from its end. With no key, nothing is random."""
    cdef Runner runner = Runner(Workspace(poll), fits.most, key)
    cdef Py_ssize_t series, first
    fits.check(estimates.shape[0], estimates.shape[1])
    insist(fits.forecasts, "fits that were made for forecasts")
    insist(
        out.shape[0] == fits.count and 0 <= start <= stop <= out.shape[2] == estimates.shape[2],
        "room for each replicate's future",
    )
    runner.steps, runner.stride = out.shape[1], out.shape[2]
    with nogil:
        if runner.steps:
            for series in range(fits.count):
                first = start
                while first < stop and fits.fits[series].order >= 0:
                    runner.run(
                        fits.fits + series, &estimates[series, 0, first], first,
                        min(stop - first, <Py_ssize_t>LANES), &out[series, 0, first],
                    )
                    first += LANES


@cython.final
@cython.internal
cdef class Runner(Unshared):
    cdef Innovations innovations
    cdef lanes* coefficients
    cdef lanes* path
    cdef bint random
    cdef uint64_t key
    cdef Py_ssize_t steps, stride

    def __cinit__(self, Workspace space, int capacity, key):
        self.innovations, self.random, self.key = Innovations(space), key is not None, key or 0
        self.coefficients = space.vectors(LEVEL + capacity)
        self.path = space.vectors(capacity + TILE) + capacity

    cdef int run(
        self, const Fit* fit, const double* estimates, Py_ssize_t first, int width, double* out
    ) except -1 nogil:
        cdef lanes* coefficients = self.coefficients
        cdef lanes* path = self.path
        cdef Resampling future = fit.future
        cdef double variance = fit.volatility.variance
        cdef lanes jump = splat(fit.screening.left), fading, value
        cdef Py_ssize_t date = fit.length, stop = fit.length + self.steps
        cdef int count, i, j
        clear(coefficients, LEVEL + fit.order)
        for j in range(LEVEL + fit.order):
            memcpy(&coefficients[j], estimates + j * self.stride, width * sizeof(double))
        for j in range(-fit.order, 0):
            path[j] = splat(fit.values[fit.length + j])
        fading = self.fading(fit, first)
        coefficients[CONSTANT] += fit.mean_shock * sqrt(variance)
        future.key = self.key
        self.innovations.restart(&future, first)
        while date < stop:
            count = min(stop - date, <Py_ssize_t>TILE)
            if self.random:
                self.innovations.draw(path, count)
            else:
                clear(path, count)
            for i in range(count):
                path[i] *= sqrt(variance)
                value = path[i] + coefficients[CONSTANT] + coefficients[TREND] * trend_at(fit, date)
                for j in range(fit.order):
                    value += coefficients[LEVEL + j] * path[i - 1 - j]
                path[i], jump = value, jump * fading + 1e-100  # subnormal numbers are slow
                value = (value + jump + line_at(fit, date)) * fit.unit
                for j in range(width):
                    out[j] = lane(value, j)
                variance = fit.volatility.floor + fit.volatility.memory * variance
                date, out = date + 1, out + self.stride
            for j in range(-fit.order, 0):
                path[j] = path[j + count]
            self.innovations.space.spend(count * (4.0 * fit.order + 64))
        return 0

    cdef lanes fading(self, const Fit* fit, Py_ssize_t first) noexcept nogil:
        """The share of an outlier that each step keeps: for the last row's, the persistence."""
        cdef lanes shares = splat(max(fit.screening.decay, 0.0))
        cdef int i
        for i in range(fit.order if fit.screening.decay < 0 else 0):
            shares += self.coefficients[LEVEL + i]
        for i in range(LANES):
            set_lane(&shares, i, min(max(lane(shares, i), 0.0), 1.0))
            if self.random and fit.screening.late and (first + i) % DOUBTERS < 2:
                set_lane(&shares, i, (first + i) % DOUBTERS)
        return shares
