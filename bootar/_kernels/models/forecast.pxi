# Forecasts from each replicate's own coefficients: a row of trend, constant and lags.
# Needs: base, draws, paths, least_squares, models


def remove_bias(
    double[:, ::1] estimates, const double[::1] bias, Py_ssize_t start, Py_ssize_t stop, poll
):
    """Kilian's (1998) correction, in place: as much of it as keeps a stationary fit stationary.

    A fit that is not stationary is left alone.
    """
    cdef Workspace space = Workspace(poll)
    cdef int columns = estimates.shape[1], order = columns - LEVEL, j, _halving
    cdef double* trial = space.doubles(columns)
    cdef double* work = space.doubles(order)
    cdef double share, step
    cdef Py_ssize_t b
    with nogil:
        for b in range(start, stop):
            if not is_stationary(&estimates[b, 0] + LEVEL, order, work):
                continue
            share, step = 0, 1
            for _halving in range(11):
                for j in range(columns):
                    trial[j] = estimates[b, j] - (share + step) * bias[j]
                if is_stationary(trial + LEVEL, order, work):
                    share += step
                    if share == 1:
                        break
                step /= 2
            for j in range(columns):
                estimates[b, j] -= share * bias[j]
            space.spend(12.0 * columns * columns)


def run_forward(
    const double[:, ::1] estimates, Simulation future, double first_trend, double[:, ::1] out,
    Py_ssize_t start, Py_ssize_t stop, poll,
):
    """Continue from `future`'s initial values with its innovations; out[h, b] is step h + 1."""
    cdef Workspace space = Workspace(poll)
    cdef Innovations innovations = Innovations(space)
    cdef int order = future.process.n_initial, width, count, i, j
    cdef lanes* coefficients = space.vectors(LEVEL + order)
    cdef lanes* path = space.vectors(order + TILE) + order
    cdef Py_ssize_t step
    with nogil:
        while start < stop:
            width = min(stop - start, <Py_ssize_t>LANES)
            clear(coefficients, LEVEL + order)
            for j in range(LEVEL + order):
                for i in range(width):
                    set_lane(&coefficients[j], i, estimates[start + i, j])
            for j in range(order):
                path[j - order] = splat(future.process.initial[j])
            innovations.restart(&future.process.resampling, start)
            step = 0
            while step < out.shape[0]:
                count = min(out.shape[0] - step, <Py_ssize_t>TILE)
                innovations.draw(path, count)
                for i in range(count):
                    path[i] += coefficients[CONSTANT] + coefficients[TREND] * (first_trend + step)
                    for j in range(order):
                        path[i] += coefficients[LEVEL + j] * path[i - 1 - j]
                    for j in range(width):
                        out[step, start + j] = lane(path[i], j)
                    step += 1
                for j in range(-order, 0):
                    path[j] = path[j + count]
                space.spend(count * (4.0 * order + 64))
            start += LANES
