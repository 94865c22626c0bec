# The MA(1) estimator: conditional least squares on the path less its fitted line.
# Needs: base, paths, least_squares

# Keeps the fit invertible, so that residuals forget the unknown first innovation.
cdef double LARGEST_THETA = 0.99

cdef struct MovingAverageSums:
    # e is the residual, g = -de/dtheta, h = d2e/dtheta2, and t the trend.
    lanes ee, eg, gg, eh
    lanes eegg, eet, eett


cdef int sum_residuals(
    Paths paths, const Line* line, lanes theta, MovingAverageSums* out
) except -1 nogil:
    cdef lanes e = splat(0), g = splat(0), h = splat(0)
    cdef MovingAverageSums sums
    cdef double trend
    cdef int i
    memset(&sums, 0, sizeof(sums))
    paths.rewind(0, 0)
    while paths.advance():
        for i in range(paths.count):
            trend = paths.time + i - (paths.length - 1) / 2.0
            h = 2.0 * g - theta * h
            g = e - theta * g
            e = paths.levels[i] - line.height - line.slope * trend - theta * e
            sums.ee += e * e
            sums.eg += e * g
            sums.gg += g * g
            sums.eh += e * h
            sums.eegg += e * e * g * g
            sums.eet += e * e * trend
            sums.eett += e * e * trend * trend
    out[0] = sums
    return 0


cdef int fit_moving_average(
    Paths paths, const Line* line, lanes* theta, MovingAverageSums* sums
) except -1 nogil:
    """Newton's method from zero; a step that raises the sum of squares is halved."""
    cdef lanes step = splat(0), best = splat(INFINITY), trial, curvature
    cdef words moving = ~splat_word(0), improved
    cdef int _iteration
    theta[0] = splat(0)
    for _iteration in range(60):
        trial = theta[0] + step
        sum_residuals(paths, line, trial, sums)
        improved = moving & at_most(sums.ee, best * (1 + 1e-13))
        theta[0] = choose(improved, trial, theta[0])
        best = choose(improved, sums.ee, best)
        curvature = sums.gg + sums.eh
        curvature = choose(less(0.1 * sums.gg, curvature), curvature, sums.gg)
        trial = clamp(trial + clamp(sums.eg / curvature, 0.3), LARGEST_THETA)
        step = choose(improved, trial - theta[0], 0.5 * step)
        moving &= less(splat(1e-10), magnitude(step))
        if not any_lane(moving):
            break
    return sum_residuals(paths, line, theta[0], sums)


cdef inline lanes clamp(lanes x, double bound) noexcept nogil:
    x = choose(less(x, splat(-bound)), splat(-bound), x)
    return choose(less(splat(bound), x), splat(bound), x)
