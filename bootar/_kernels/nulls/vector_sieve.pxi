# Walks that are not cointegrated: their steps follow a fitted vector autoregression, and all the
# variables share each date's wild weight. Each keeps its spikes and its season. If one has a jump,
# a second null process keeps the jumps as they fell, and the drift that they might undo.
# Needs: base, draws, paths, least_squares, interfaces

from bootar._kernels.features cimport Finder, HAS_JUMP, HAS_SEASON, HAS_SPIKE

cdef enum:
    LONGEST_VECTOR_ORDER = 4
    ROWS_PER_COEFFICIENT = 5

cdef struct VectorSieveDetails:
    double order
    double flags  # the finder's, for any of the variables

cdef object VECTOR_SIEVE_DETAILS = record_type((<VectorSieveDetails*>numbered_fields())[0])


@cython.final
cdef class VectorSieve(NullModel):
    """It models the relation's parts, and not the variables, which may be nearly collinear.

    That changes no statistic of the spread. Yule and Walker's fit is always stationary.
    """

    cdef Resampling resampling
    cdef Resampling* plans  # one key, so one weight a date, with each variable's own residuals
    cdef Finder finder
    cdef Relation relation
    cdef Factor factor
    cdef lanes* gram
    cdef lanes* solution
    cdef double* plain  # the variables, less their marks
    cdef int64_t* starts  # of those
    cdef double* marks  # what every replicate keeps: of each variable, and then of each part
    cdef double* steps  # for each variable, LONGEST_VECTOR_ORDER zeros and then its steps
    cdef double* residuals
    cdef double* products  # [lag][variable][lagged variable]
    cdef double* spread_products  # [lag][lagged variable], with the spread before the step
    cdef double* coefficients  # [variable][lag][lagged variable]
    cdef Py_ssize_t length
    cdef int variables, order, null_process, flags
    cdef bint marked

    def __cinit__(self, spec):
        choose_scheme(&self.resampling, spec)
        insist(self.resampling.scheme == WILD, "the wild scheme")
        self.details_type = VECTOR_SIEVE_DETAILS

    cdef int reserve(self, Capacity* capacity) except -1:
        cdef int variables = capacity.variables, lagged = LONGEST_VECTOR_ORDER * variables
        insist(variables <= 64, "at most 64 variables")
        self.plans = <Resampling*>self.space.allocate(variables, sizeof(Resampling))
        self.finder = Finder(self.space, capacity.length, capacity.period)
        self.plain = self.space.doubles(variables * capacity.length)
        self.starts = <int64_t*>self.space.allocate(variables, sizeof(int64_t))
        self.marks = self.space.doubles(variables * capacity.length)
        self.relation = Relation(self.space, capacity.length, variables)
        self.factor = Factor(self.space, 1 + lagged + variables)
        self.gram = self.space.vectors(packed_size(1 + lagged + variables))
        self.solution = self.space.vectors(1 + lagged)
        self.steps = self.space.doubles(lagged + variables * capacity.length)
        self.residuals = self.space.doubles(variables * capacity.length)
        self.products = self.space.doubles((lagged + variables) * variables)
        self.spread_products = self.space.doubles(lagged + variables)
        self.coefficients = self.space.doubles(lagged * variables)
        return 0

    cdef inline double* steps_of(self, int v) noexcept nogil:
        return self.steps + LONGEST_VECTOR_ORDER + v * (LONGEST_VECTOR_ORDER + self.length)

    cdef int fit(self, const Sample* sample, double* details) except -1 nogil:
        if not self.fit_process(sample, 0):
            return 0
        (<VectorSieveDetails*>details)[0] = VectorSieveDetails(order=self.order, flags=self.flags)
        return 2 if self.flags & HAS_JUMP else 1

    cdef int impose(
        self, const Sample* sample, int null_process, double hypothesis
    ) except -1 nogil:
        # Variables that differ only by their jumps have no second null process.
        if null_process != self.null_process and not self.fit_process(sample, null_process):
            self.fit_process(sample, 0)
        return 0

    cdef int fit_process(self, const Sample* sample, int null_process) except -1 nogil:
        cdef Py_ssize_t affordable = sample.length // (ROWS_PER_COEFFICIENT * sample.variables)
        cdef int most = min(affordable, <Py_ssize_t>LONGEST_VECTOR_ORDER)
        cdef Sample plain = sample[0]
        self.length, self.variables = sample.length, sample.variables
        self.null_process = null_process
        self.take_out_marks(sample)
        plain.values, plain.starts = self.plain, self.starts
        if not self.relation.fit(&plain, min(max(sample.terms, 0), 2)):
            return 0
        if self.marked:
            self.relation.combine(self.marks, self.length, self.variables)
        self.take_steps()
        self.sum_products(most)
        self.order = self.best_order(most)
        self.solve_for_residuals()
        return 1

    cdef int take_out_marks(self, const Sample* sample) except -1 nogil:
        """Wild weights would flip a spike's two steps apart, and make a level shift of it."""
        cdef Py_ssize_t length = self.length, t
        cdef double* plain
        cdef double* marks
        cdef double course, drift
        cdef int flags, v
        self.flags = 0
        memset(self.marks, 0, self.variables * length * sizeof(double))
        for v in range(self.variables):
            self.starts[v] = v * length
            plain, marks = self.plain + v * length, self.marks + v * length
            rescale(sample.values + sample.starts[v], length, RANGE_WITH_HEADROOM, plain)
            flags = self.finder.separate(plain, length, sample.period)
            self.flags |= flags
            if flags & (HAS_SPIKE | HAS_SEASON):
                for t in range(length):
                    marks[t] = self.finder.spikes[t] + self.finder.season[t % sample.period]
                    plain[t] -= marks[t]
            if self.null_process:
                course = drift = 0
                for t in range(length - 1):
                    drift += self.finder.steps[t] / (length - 1)
                for t in range(1, length):
                    course += drift + self.finder.jumps[t - 1]
                    marks[t] += course
                    plain[t] -= course
        self.marked = self.null_process or self.flags & (HAS_SPIKE | HAS_SEASON)
        return 0

    cdef void take_steps(self) noexcept nogil:
        """Less their mean, which an autoregression would take for persistence."""
        cdef Py_ssize_t size = self.length - 1, t
        cdef const double* levels
        cdef double* steps
        cdef double drift
        cdef int v
        for v in range(self.variables):
            levels, steps = self.relation.parts + v * self.length, self.steps_of(v)
            memset(steps - LONGEST_VECTOR_ORDER, 0, LONGEST_VECTOR_ORDER * sizeof(double))
            drift = (levels[size] - levels[0]) / size
            for t in range(size):
                steps[t] = levels[t + 1] - levels[t] - drift

    cdef int sum_products(self, int most) except -1 nogil:
        cdef Py_ssize_t size = self.length - 1
        cdef int variables = self.variables, lag, v, u
        cdef const double* lagged
        for lag in range(most + 1):
            for u in range(variables):
                lagged = self.steps_of(u) - lag
                self.spread_products[lag * variables + u] = inner_product(
                    self.relation.parts, lagged, size
                )
                for v in range(variables):
                    self.products[(lag * variables + v) * variables + u] = inner_product(
                        self.steps_of(v), lagged, size
                    )
                self.space.spend(variables * size)
        return 0

    cdef int best_order(self, int most) noexcept nogil:
        """By BIC, with the spread among the regressors.

        Without it, cointegrated steps would call for a long autoregression, and that would copy
        the cointegration into the null.
        """
        cdef double size = self.length - 1, best = INFINITY, score, pivot
        cdef int variables = self.variables, chosen = 0, order, column
        for order in range(most + 1):
            self.decompose(order, True)
            score = order * variables * variables * log(size) / size
            for column in range(1, self.factor.last + 1):
                pivot = lane(self.factor.pivots[column], 0)
                if not pivot > 1e-10 * lane(entry(self.gram, column, column)[0], 0):
                    return chosen
                if column > order * variables:
                    score += log(pivot)
            if score < best:
                best, chosen = score, order
        return chosen

    cdef void decompose(self, int order, bint with_spread) noexcept nogil:
        """The columns are the spread, the steps at each lag, and the steps."""
        cdef int variables = self.variables, last = (order + 1) * variables
        cdef int i, j, lag, other_lag, v, u, place
        cdef const double* spread = self.relation.parts
        cdef lanes* row
        self.gram[0] = splat(inner_product(spread, spread, self.length - 1))
        for i in range(last):
            lag, v = (i // variables + 1) % (order + 1), i % variables
            row = row_of(self.gram, 1 + i)
            row[0] = splat(self.spread_products[lag * variables + v])
            for j in range(i + 1):
                other_lag, u = (j // variables + 1) % (order + 1), j % variables
                if lag <= other_lag:
                    place = ((other_lag - lag) * variables + v) * variables + u
                else:
                    place = ((lag - other_lag) * variables + u) * variables + v
                row[1 + j] = splat(self.products[place])
        self.factor.decompose(self.gram, not with_spread, last, splat(INFINITY))

    cdef int solve_for_residuals(self) except -1 nogil:
        cdef Py_ssize_t size = self.length - 1, t
        cdef int variables = self.variables, lagged = self.order * variables, v, j
        cdef const double* regressor
        cdef double* residuals
        cdef double coefficient
        self.decompose(self.order, False)
        self.factor.last = 1 + lagged  # no step is a regressor for another of its own date
        for v in range(variables):
            for j in range(1, 1 + lagged):
                self.solution[j] = row_of(self.factor.lower, 1 + lagged + v)[j]
            self.factor.substitute_back(self.solution)
            residuals = self.residuals + v * size
            memcpy(residuals, self.steps_of(v), size * sizeof(double))
            for j in range(lagged):
                coefficient = self.coefficients[v * lagged + j] = lane(self.solution[1 + j], 0)
                regressor = self.steps_of(j % variables) - (j // variables + 1)
                for t in range(size):
                    residuals[t] -= coefficient * regressor[t]
                self.space.spend(size)
            self.plans[v] = self.resampling
            prepare_residuals(&self.plans[v], residuals, size, 0)
        return 0

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        cdef Py_ssize_t length = self.length, order = self.order, tiles, t
        cdef Py_ssize_t stride = order + length if order else 0
        cdef int variables = self.variables, count, v
        cdef lanes* levels = paths.room(variables * (length + stride) + STRIDE)
        cdef lanes* steps = levels + variables * length + STRIDE + order
        cdef lanes* tile
        for v in range(variables):
            # Only a regression without a constant depends on where a path starts.
            levels[v * length] = splat(self.relation.parts[v * length])
            paths.innovations.restart(&self.plans[v], first_replicate)
            for tiles in range((length + TILE - 2) // TILE):
                t = tiles * TILE
                count = min(length - 1 - t, <Py_ssize_t>TILE)
                # With no recursion, the steps need never leave the first-level cache.
                tile = steps + v * stride + t if order else paths.steps
                paths.innovations.draw(tile, count)
                if not order:
                    accumulate(tile, levels + v * length + t + 1, count)
                paths.space.spend(16 * TILE)
        if order:
            self.recurse(paths.space, steps, stride, levels)
        if self.marked:
            for t in range(variables * length):
                levels[t] += self.marks[t]
        paths.hold(levels, length)
        return 0

    cdef int recurse(
        self, Workspace space, lanes* steps, Py_ssize_t stride, lanes* levels
    ) except -1 nogil:
        """Turn the innovations into steps in place, and sum them."""
        cdef Py_ssize_t length = self.length, t
        cdef int variables = self.variables, order = self.order, v, u, lag
        cdef const double* coefficients
        cdef lanes step
        for v in range(variables):
            clear(steps + v * stride - order, order)
        for t in range(length - 1):
            for v in range(variables):
                step = steps[v * stride + t]
                # Oldest first: only the last lag has to wait for the previous date.
                for lag in range(order, 0, -1):
                    coefficients = self.coefficients + (v * order + lag - 1) * variables
                    for u in range(variables):
                        step += coefficients[u] * steps[u * stride + t - lag]
                steps[v * stride + t] = step
                levels[v * length + t + 1] = levels[v * length + t] + step
            if t % TILE == 0:
                space.spend(4 * TILE * order * variables * variables)
        return 0
