# The Dickey-Fuller statistics of whatever a Regression has loaded.

cdef enum Statistic:
    T_RATIO
    COEFFICIENT
    Z_RATIO

STATISTICS = {"t": T_RATIO, "coefficient": COEFFICIENT, "z": Z_RATIO}

cdef struct Estimate:
    lanes gamma  # NaN where the regression is singular
    lanes sigma
    lanes unit_error  # gamma's standard error if sigma were 1
    lanes normalisation  # nobs / (1 - the sum of the lag coefficients)


cdef Line gls_line(Regression regression, int terms) noexcept nogil:
    """Elliott, Rothenberg and Stock's line: least squares on quasi-differences.

    With pull = -c / n, a quasi-difference is the step plus pull times the lagged level, so the
    sums it needs are in the Gram matrix of the regression without lags.
    """
    cdef lanes[10] sums
    cdef double pull = (7.0 if terms == 1 else 13.5) / regression.moments.length
    cdef double start = -regression.moments.midpoint
    cdef lanes origin = regression.moments.early_levels[0]
    cdef lanes rows, trend, trend2, data, trend_data, cc, ct, tt, cy, ty
    cdef Line line
    regression.moments.extend(sums, splat(0), 0)
    rows, trend, trend2 = sums[2], sums[1], sums[0]
    data = entry(sums, LEVEL + 1, CONSTANT)[0] + pull * entry(sums, LEVEL, CONSTANT)[0]
    trend_data = entry(sums, LEVEL + 1, TREND)[0] + pull * entry(sums, LEVEL, TREND)[0]
    # The quasi-differenced constant is pull and the trend is 1 - pull + pull * trend,
    # except in the first row, which is not differenced.
    cc = 1.0 + pull * pull * rows
    cy = origin + pull * data
    if terms == 1:
        line.height, line.slope = cy / cc, splat(0)
        return line
    ct = start + pull * ((1 - pull) * rows + pull * trend)
    tt = start * start + (
        (1 - pull) * (1 - pull) * rows + 2 * (1 - pull) * pull * trend + pull * pull * trend2
    )
    ty = start * origin + (1 - pull) * data + pull * trend_data
    line.slope = (cc * ty - ct * cy) / (cc * tt - ct * ct)
    line.height = (cy - ct * line.slope) / cc
    return line


cdef int estimate_gamma(
    Regression regression, int terms, bint gls, lanes lags, Estimate* out
) except -1 nogil:
    cdef lanes rows = <double>(regression.moments.length - 1) - lags
    cdef lanes lag_sum = splat(0)
    cdef Line line
    cdef int column
    if gls:
        line = gls_line(regression, terms)
        terms = 0
    regression.fit(terms, lags, &line if gls else NULL)
    for column in range(LEVEL + 1, regression.factor.last):
        lag_sum += regression.coefficients[column]
    out.gamma = choose(regression.regular, regression.coefficients[LEVEL], splat(NAN))
    out.sigma = square_root(regression.factor.residual_sum() / (rows - lags - (terms + 1.0)))
    out.unit_error = square_root(regression.level_variance_factor())
    out.normalisation = rows / (1.0 - lag_sum)
    return 0


cdef inline lanes test_statistic(
    const Estimate* fit, Statistic kind, double null_gamma, lanes observed_sigma
) noexcept nogil:
    cdef lanes value = fit.gamma - null_gamma
    if kind == COEFFICIENT:
        value *= fit.normalisation
    else:
        value /= fit.unit_error * (observed_sigma if kind == Z_RATIO else fit.sigma)
    return choose(less(magnitude(value), splat(INFINITY)), value, splat(NAN))
