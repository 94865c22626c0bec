# Forecasts from each replicate's own coefficients. estimates[s, :, b] holds those of replicate b of
# series s: the trend's, the constant's and the lags'.
# Needs: base, draws, paths, least_squares, models


def remove_bias(
    Fits fits not None, double[:, :, ::1] estimates not None, const double[:, ::1] bias not None,
    Py_ssize_t start, Py_ssize_t stop, poll,
):
    """Kilian's (1998) correction, in place: as much of it as keeps a stationary fit stationary.

    A fit that is not stationary is left alone.
    """
    cdef Workspace space = Workspace(poll)
    cdef double* trial = space.doubles(fits.most)
    cdef double* work = space.doubles(fits.most)
    cdef double share, step
    cdef Py_ssize_t s, b
    cdef int order, j, halving
    fits.check(estimates.shape[0], estimates.shape[1])
    fits.check(bias.shape[0], bias.shape[1])
    insist(0 <= start <= stop <= estimates.shape[2], "a range of replicates")
    with nogil:
        for s in range(fits.count):
            order = fits.fits[s].order
            for b in range(start, stop if order >= 0 else start):
                share, step = 0, 0
                for halving in range(12):
                    for j in range(order):
                        trial[j] = estimates[s, LEVEL + j, b] - (share + step) * bias[s, LEVEL + j]
                    if is_stationary(trial, order, work):
                        share += step
                    elif not halving:
                        break
                    if share == 1:
                        break
                    step = step / 2 if halving else 1
                for j in range(LEVEL + order):
                    estimates[s, j, b] -= share * bias[s, j]
                space.spend(12.0 * order * order + 64)


def run_forward(
    Fits fits not None, const double[:, :, ::1] estimates not None, scheme, uint64_t key,
    double[:, :, ::1] out not None, Py_ssize_t start, Py_ssize_t stop, poll,
):
    """out[s, h, b] is step h + 1 from the series' end. With no scheme there are no innovations."""
    cdef Workspace space = Workspace(poll)
    cdef Innovations innovations = Innovations(space)
    cdef lanes* coefficients = space.vectors(LEVEL + fits.most)
    cdef lanes* path = space.vectors(fits.most + TILE) + fits.most
    cdef bint quiet = scheme is None
    cdef Py_ssize_t s, first, step
    cdef int width, count, i, j
    cdef Resampling future
    cdef const Fit* fit
    cdef double* pool = space.doubles(fits.longest)
    cdef lanes value
    fits.check(estimates.shape[0], estimates.shape[1])
    insist(
        out.shape[0] == fits.count and 0 <= start <= stop <= out.shape[2] == estimates.shape[2],
        "room for each replicate's future",
    )
    memset(&future, 0, sizeof(future))
    future.scheme, future.key = PARAMETRIC if scheme == "parametric" else RESIDUAL, key
    with nogil:
        for s in range(fits.count):
            fit, first = fits.fits + s, start
            if fit.order < 0:
                continue
            memcpy(pool, fit.residuals, fit.n_residuals * sizeof(double))
            prepare_residuals(&future, pool, fit.n_residuals, fits.terms + fit.order)
            while first < stop:
                width = min(stop - first, <Py_ssize_t>LANES)
                clear(coefficients, LEVEL + fit.order)
                for j in range(LEVEL + fit.order):
                    memcpy(&coefficients[j], &estimates[s, j, first], width * sizeof(double))
                for j in range(-fit.order, 0):
                    path[j] = splat(fit.values[fit.length + j])
                innovations.restart(&future, first)
                step = 0
                while step < out.shape[1]:
                    count = min(out.shape[1] - step, <Py_ssize_t>TILE)
                    if quiet:
                        clear(path, count)
                    else:
                        innovations.draw(path, count)
                    for i in range(count):
                        value = path[i] + (
                            coefficients[CONSTANT]
                            + coefficients[TREND] * trend_at(fit, fit.length + step)
                        )
                        for j in range(fit.order):
                            value += coefficients[LEVEL + j] * path[i - 1 - j]
                        path[i] = value
                        value = (value + line_at(fit, fit.length + step)) * fit.unit
                        for j in range(width):
                            out[s, step, first + j] = lane(value, j)
                        step += 1
                    for j in range(-fit.order, 0):
                        path[j] = path[j + count]
                    space.spend(count * (4.0 * fit.order + 64))
                first += LANES
