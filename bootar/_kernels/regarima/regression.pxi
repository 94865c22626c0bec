# Given the noise, the sizes of a fit's terms and waves, and its score.
#
# The few terms that last are projected out exactly. Waves and shocks may number hundreds, but are
# nearly orthogonal once whitened, so conjugate gradients find them in a few passes over the rows.

cdef enum:
    MOST_PASSES = 40
    LONGEST_SHOCK = 50  # rows that hold all but a millionth of any shock's squares

# The search for the sizes stops when it could lower the score by no more than this.
cdef double SOLVED = 0.02
# A column is a copy of the others if they leave this share of its squares.
cdef double COLLINEAR = 1e-20

ctypedef struct Projection:
    int size
    double[MOST_COLUMNS][MOST_COLUMNS] triangle  # the whitened columns are the basis times this


cdef int regress(
    Scratch space, Series* series, Fit* fit, Buffers* buffers, bint lasting_only
) except -1 nogil:
    """Leaves the innovations in the buffers. With `lasting_only`, waves and shocks stay put."""
    cdef Py_ssize_t rows = series.length + 1
    cdef double[MOST_COLUMNS] coordinates
    cdef Projection projection
    cdef Filter filter
    cdef Py_ssize_t parameters
    prepare_filter(&filter, series, &fit.noise)
    orthogonalise(space, &filter, fit, buffers, &projection)
    subtract_fit(series, fit, 1 << <int>SHOCK, buffers.table, buffers.levels)
    whiten(&filter, buffers.levels, buffers.innovations, buffers.table)
    project(buffers, projection.size, buffers.innovations - 1, coordinates)
    parameters = find_information(&filter, fit, buffers)
    fit.freedom = max(rows - fit.n_columns - parameters, 1)
    if parameters and not lasting_only:
        solve_brief_terms(space, &filter, fit, buffers, coordinates)
    fit.variance = max(
        inner(buffers.innovations - 1, buffers.innovations - 1, rows) / fit.freedom,
        series.least_variance,
    )
    solve_columns(fit, &projection, coordinates)
    fit.score = score_of(&filter, fit, &projection, coordinates)
    return 0


cdef int orthogonalise(
    Scratch space, const Filter* filter, Fit* fit, Buffers* buffers, Projection* out
) except -1 nogil:
    """By modified Gram-Schmidt. The first columns are often transients, and so are cut short."""
    cdef const Series* series = filter.series
    cdef Filter part = filter[0]
    cdef double[MOST_COLUMNS] coordinates
    cdef const Term* term
    cdef double* column
    cdef double left, projected, scale
    cdef Py_ssize_t rows, row
    cdef int i, j
    out.size = fit.n_columns
    for j in range(fit.n_columns):
        term, column = &fit.columns[j], buffers.basis + j * buffers.stride
        part.length = filter.length
        if term.shape == PRESAMPLE or (term.shape == CONSTANT and filter.differences):
            part.length = transient_length(filter, term.shape == CONSTANT)
        rows = buffers.extents[j] = part.length + 1
        zero(buffers.levels - 1, rows)
        if term.shape == PRESAMPLE:
            buffers.levels[PREVIOUS] = 1
            undo_moving_average(filter.theta, buffers.levels - 1, rows)
            apply_autoregression(&part, buffers.levels - 1, column)
        else:
            add_term(series, term, 1, buffers.levels, part.length)
            whiten(&part, buffers.levels, column + 1, buffers.table)
        project(buffers, j, column, coordinates)
        left, scale = inner(column, column, rows), 0
        projected = 0
        for i in range(j):
            out.triangle[i][j] = coordinates[i]
            projected += square(coordinates[i])
        if left > COLLINEAR * projected:
            scale = 1 / sqrt(left)
        for row in range(rows):
            column[row] *= scale
        out.triangle[j][j] = sqrt(left) if scale else 1
        space.spend(rows * (8.0 + filter.order + j))
    return 0


cdef inline void project(
    const Buffers* buffers, int columns, double* x, double* coordinates
) noexcept nogil:
    cdef const double* column
    cdef int j
    for j in range(columns):
        column = buffers.basis + j * buffers.stride
        coordinates[j] = inner(column, x, buffers.extents[j])
        add_multiple(x, -coordinates[j], column, buffers.extents[j])


cdef Py_ssize_t find_information(const Filter* filter, Fit* fit, Buffers* buffers) noexcept nogil:
    """Of each wave and shock, as if it were alone. Returns how many sizes they have."""
    cdef const Series* series = filter.series
    cdef double* inverse = buffers.inverse_information
    cdef double weight = series.length
    cdef Py_ssize_t count = fit.n_shocks, last, j
    cdef Filter part = filter[0]
    cdef Wave* wave
    cdef Term* shock
    if series.weighted:
        weight = inner(series.weights, series.weights, series.length)
    zero(inverse, 2 * series.n_waves)
    for j in range(series.n_waves):
        wave = &series.waves[j]
        if is_kept(series, j):
            wave.information = max(power_gain(filter, wave) * weight / wave.terms, TRACE)
            inverse[2 * j] = inverse[2 * j + wave.terms - 1] = 1 / wave.information
            count += wave.terms
    if fit.n_shocks:
        part.length = min(transient_length(filter, True) + LONGEST_SHOCK, series.length)
        sum_squared_responses(&part, buffers)
    for j in range(fit.n_shocks):
        shock = &fit.shocks[j]
        last = min(series.length - shock.date, part.length) - 1
        shock.information = square(series.weights[shock.date]) * buffers.side_by_side[
            TRIED * last + decay_number(series.priors, shock.decay)
        ]
        inverse[2 * series.n_waves + j] = 1 / shock.information
    return count


cdef inline int decay_number(const Priors* priors, double decay) noexcept nogil:
    cdef int number = 0
    while number < TRIED - 1 and priors.decays[number] != decay:
        number += 1
    return number


cdef void sum_squared_responses(const Filter* filter, Buffers* buffers) noexcept nogil:
    """Row t of `side_by_side` gets, for each decay, the squares of a whitened shock up to lag t."""
    cdef const lanes* decays = <const lanes*>filter.series.priors.decays
    cdef lanes* out = <lanes*>buffers.side_by_side
    cdef lanes[GROUPS] response, total
    cdef Py_ssize_t t
    cdef int g
    impulse_response(filter, buffers.direction, buffers.levels, buffers.table)
    clear(response, GROUPS)
    clear(total, GROUPS)
    for t in range(filter.length):
        for g in range(GROUPS):
            response[g] = response[g] * decays[g] + (buffers.direction[t] + TRACE)
            total[g] += response[g] * response[g]
            out[t * GROUPS + g] = total[g]


cdef int solve_brief_terms(
    Scratch space, const Filter* filter, Fit* fit, Buffers* buffers, double* coordinates
) except -1 nogil:
    """By preconditioned conjugate gradients, from the sizes that the fit has."""
    cdef const Series* series = filter.series
    cdef Py_ssize_t rows = series.length + 1, waves = 2 * series.n_waves, j
    cdef Py_ssize_t size = waves + fit.n_shocks
    cdef double* innovations = buffers.innovations - 1
    cdef double* direction = buffers.direction - 1
    cdef double* gradient = buffers.gradient
    cdef double* step = buffers.step
    cdef double[MOST_COLUMNS] moved
    cdef double promise, last_promise = INFINITY, variance, length
    cdef int k, _pass
    zero(gradient, size)
    zero(step, size)
    for _pass in range(MOST_PASSES):
        transpose(filter, buffers.innovations, buffers.levels, buffers.direction, buffers.table)
        for k in range(series.n_seasons):
            correlate_season(series, k, buffers.levels, buffers.table, gradient)
        for j in range(fit.n_shocks):
            gradient[waves + j] = correlate_shock(&fit.shocks[j], buffers.levels, series.length)
        promise = 0
        for j in range(size):
            promise += square(gradient[j]) * buffers.inverse_information[j]
        variance = max(inner(innovations, innovations, rows) / rows, series.least_variance)
        if not promise > SOLVED * variance:
            break
        for j in range(size):
            step[j] *= promise / last_promise
            step[j] += gradient[j] * buffers.inverse_information[j]
        zero(buffers.levels, series.length)
        for k in range(series.n_seasons):
            add_season(series, k, step, 1, buffers.table, buffers.levels)
        for j in range(fit.n_shocks):
            add_term(series, &fit.shocks[j], step[waves + j], buffers.levels, series.length)
        whiten(filter, buffers.levels, buffers.direction, buffers.table)
        project(buffers, fit.n_columns, direction, moved)
        length = inner(direction, innovations, rows) / (inner(direction, direction, rows) + TRACE)
        add_multiple(innovations, -length, direction, rows)
        add_multiple(coordinates, -length, moved, fit.n_columns)
        add_multiple(fit.amplitudes, length, step, waves)
        for j in range(fit.n_shocks):
            fit.shocks[j].size += length * step[waves + j]
        last_promise = promise
        space.spend(rows * (24.0 + filter.order + fit.n_columns) + 200.0 * size)
    return 0


cdef void solve_columns(
    Fit* fit, const Projection* projection, const double* coordinates
) noexcept nogil:
    """Row j of the triangle's inverse gives column j's size and its variance."""
    cdef double[MOST_COLUMNS] row
    cdef int size = projection.size, i, j, k
    for j in range(size):
        for k in range(j, size):
            row[k] = k == j
            for i in range(j, k):
                row[k] -= row[i] * projection.triangle[i][k]
            row[k] /= projection.triangle[k][k]
        fit.columns[j].size = inner(row + j, coordinates + j, size - j)
        fit.columns[j].information = 1 / inner(row + j, row + j, size - j)


cdef double score_of(
    const Filter* filter, const Fit* fit, const Projection* projection, const double* coordinates
) noexcept nogil:
    cdef const Series* series = filter.series
    cdef const Priors* priors = series.priors
    cdef const Season* season
    cdef const Term* term
    cdef const Wave* wave
    cdef Py_ssize_t j
    cdef double score = (
        (series.length - 1) * log(fit.variance) + fit.freedom + filter.log_determinant
        + noise_price(series, fit) + priors.class_prices[<int>fit.kind]
    )
    if series.sparse and fit.kind != MEAN:
        score += priors.sparse_price
    for j in range(fit.n_columns):
        term = &fit.columns[j]
        if term.shape == GROWTH and not term.size > 0:
            return INFINITY
        score += term_price(
            series, fit, term, square(coordinates[j]) / fit.variance,
            square(projection.triangle[j][j]),
        )
    for j in range(fit.n_shocks):
        term = &fit.shocks[j]
        score += term_price(series, fit, term, wald_of(fit, term), term.information)
    for j in range(series.n_waves):
        wave = &series.waves[j]
        if is_kept(series, j):
            score += wave.price + wave.terms * size_price(wave_wald(series, fit, j) / wave.terms, 0)
    for j in range(series.n_seasons):
        season = &series.seasons[j]
        score += season.kept * priors.season_price + memory_price(priors, season.ar)
    return score


cdef inline double memory_price(const Priors* priors, double ar) noexcept nogil:
    return (ar != 0) * priors.memory_price + (ar == 1) * priors.seasonal_root_price
