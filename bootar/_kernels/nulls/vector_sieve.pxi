# Walks that are not cointegrated. Each variable is the model's best walk for it, with its seasons
# and dated terms as they fell. All share each date's wild weight, and a vector autoregression in
# their innovations lets one lead another. If any has a break, a second process keeps their drifts.
#
# Where variables move nearly as one, a small difference between their models would swamp the
# spread. So the models' noise, and then their terms, are kept only if they help the joint fit.
# Needs: base, draws, paths, least_squares, interfaces

cimport bootar._kernels.regarima as regarima
from bootar._kernels.relations cimport Walk, Walks

cdef enum:
    LONGEST_VECTOR_ORDER = 4
    ROWS_PER_COEFFICIENT = 5
    TERM_FINDINGS = (
        <int>regarima.HAS_JUMP | <int>regarima.HAS_SPIKE | <int>regarima.HAS_SHOCK
        | <int>regarima.HAS_SEASON
    )

# Of a column's squares, below which what the other columns leave of it is mostly rounding.
cdef double LEAST_SHARE = 1e-10

cdef enum Kept:
    NOISE_AND_TERMS
    TERMS_ONLY
    NEITHER

cdef struct VectorSieveDetails:
    double order
    double findings  # the model's, in any of the variables, that the replicates have

cdef object VECTOR_SIEVE_DETAILS = record_type((<VectorSieveDetails*>numbered_fields())[0])


@cython.final
cdef class VectorSieve(NullModel):
    """Yule and Walker's fit is always stationary, and treats the variables alike."""

    cdef Walks fitted
    cdef const Walk** walks  # of the sample's variables
    cdef Resampling resampling  # of ones, which gives the weights that the variables share
    cdef Factor factor
    cdef lanes* gram
    cdef lanes* solution
    cdef double* dates  # about their mean
    cdef double* levels  # each variable's noise, less a line
    cdef double* innovations  # for each variable, LONGEST_VECTOR_ORDER zeros and then those
    cdef double* residuals
    cdef double* marks  # what every replicate of each variable has
    cdef double* products  # [lag][variable][lagged variable]
    cdef double* level_products  # [lag][variable before the step][lagged variable]
    cdef double* coefficients  # [variable][lag][lagged variable]
    cdef Py_ssize_t length
    cdef int variables, order
    cdef Kept kept
    cdef bint marked

    def __cinit__(self, spec):
        choose_scheme(&self.resampling, spec)
        insist(self.resampling.scheme == WILD, "the wild scheme")
        self.details_type, self.fitted = VECTOR_SIEVE_DETAILS, spec.walks
        insist(self.fitted is not None, "the variables' walks")

    cdef int reserve(self, Capacity* capacity) except -1:
        cdef int variables = capacity.variables, lagged = LONGEST_VECTOR_ORDER * variables
        cdef double* ones
        cdef Py_ssize_t t
        insist(variables <= 64, "at most 64 variables")
        self.walks = <const Walk**>self.space.allocate(variables, sizeof(Walk*))
        ones = self.space.doubles(capacity.length)
        for t in range(capacity.length):
            ones[t] = 1
        prepare_residuals(&self.resampling, ones, capacity.length, 0)
        self.factor = Factor(self.space, lagged + 2 * variables)
        self.gram = self.space.vectors(packed_size(lagged + 2 * variables))
        self.solution = self.space.vectors(lagged + variables)
        self.dates = self.space.doubles(capacity.length)
        self.levels = self.space.doubles(variables * capacity.length)
        self.innovations = self.space.doubles(lagged + variables * capacity.length)
        self.residuals = self.space.doubles(variables * capacity.length)
        self.marks = self.space.doubles(variables * capacity.length)
        self.products = self.space.doubles((lagged + variables) * variables)
        self.level_products = self.space.doubles((lagged + variables) * variables)
        self.coefficients = self.space.doubles(lagged * variables)
        return 0

    cdef inline double* innovations_of(self, int v) noexcept nogil:
        return self.innovations + LONGEST_VECTOR_ORDER + v * (LONGEST_VECTOR_ORDER + self.length)

    cdef int fit(self, const Sample* sample, double* details) except -1 nogil:
        cdef Py_ssize_t affordable = sample.length // (ROWS_PER_COEFFICIENT * sample.variables)
        cdef int most = min(affordable, <Py_ssize_t>LONGEST_VECTOR_ORDER), findings = 0, v
        cdef bint broken = False, filtered = False
        self.length, self.variables = sample.length, sample.variables
        for v in range(self.variables):
            self.walks[v] = self.fitted.find(sample.starts[v], self.length)
            findings |= self.walks[v].findings
            broken |= self.walks[v].broken
            filtered |= self.walks[v].order != 0 or self.walks[v].theta != 0
        self.choose_kept(most, filtered, findings & TERM_FINDINGS != 0)
        self.solve_for_residuals()
        if self.kept != NOISE_AND_TERMS:
            findings &= TERM_FINDINGS if self.kept == TERMS_ONLY else 0
        (<VectorSieveDetails*>details)[0] = VectorSieveDetails(order=self.order, findings=findings)
        return 2 if broken else 1

    cdef int choose_kept(self, int most, bint filtered, bint has_terms) except -1 nogil:
        """The models' own parameters are not charged for, so the models get any doubt."""
        cdef Kept best = NOISE_AND_TERMS
        cdef double least = self.try_keeping(best, most), score
        if filtered:
            score = self.try_keeping(TERMS_ONLY, most)
            if score < least:
                least, best = score, TERMS_ONLY
        if has_terms and self.try_keeping(NEITHER, most) < least:
            best = NEITHER
        if best != self.kept:
            self.try_keeping(best, most)
        return 0

    cdef double try_keeping(self, Kept kept, int most) except? -1 nogil:
        """Choose the order, and return its BIC without the levels, as the null has it."""
        cdef double score, floor
        cdef int column
        self.kept = kept
        self.load_variables()
        self.sum_products(most)
        self.order = self.best_order(most)
        self.decompose(self.order, self.variables)
        score = self.order_price(self.order)
        for column in range(self.factor.last + 1 - self.variables, self.factor.last + 1):
            floor = LEAST_SHARE * lane(entry(self.gram, column, column)[0], 0)
            score += log(max(floor, lane(self.factor.pivots[column], 0)))
        return score

    cdef inline double order_price(self, int order) noexcept nogil:
        return order * self.variables * self.variables * log(self.length - 1) / (self.length - 1)

    cdef int impose(self, const Sample* sample, int drifting, double hypothesis) except -1 nogil:
        cdef const Walk* walk
        cdef double* marks
        cdef double origin
        cdef Py_ssize_t t
        cdef int v
        self.marked = False
        for v in range(self.variables):
            walk, marks = self.walks[v], self.marks + v * self.length
            # Only a regression without a constant depends on where a path starts.
            origin = -walk.marks[0] if sample.terms else walk.origin
            for t in range(self.length):
                marks[t] = origin + walk.marks[0 if self.kept == NEITHER else t]
                marks[t] += drifting * walk.course[t]
                self.marked |= marks[t] != 0
        return 0

    cdef void load_variables(self) noexcept nogil:
        cdef Py_ssize_t size = self.length - 1, t
        cdef const Walk* walk
        cdef double* levels
        cdef double* innovations
        cdef double mean, drift
        cdef bint with_terms = self.kept == NEITHER
        cdef int v
        for t in range(size):
            self.dates[t] = t - (size - 1) / 2.0
        for v in range(self.variables):
            walk, levels = self.walks[v], self.levels + v * size
            innovations = self.innovations_of(v)
            memset(innovations - LONGEST_VECTOR_ORDER, 0, LONGEST_VECTOR_ORDER * sizeof(double))
            mean = 0
            for t in range(size):
                levels[t] = walk.noise[t] + with_terms * walk.marks[t]
                innovations[t] = walk.noise[t + 1] + with_terms * walk.marks[t + 1] - levels[t]
                mean += levels[t]
            drift = (levels[size - 1] + innovations[size - 1] - levels[0]) / size
            for t in range(size):
                levels[t] -= mean / size
                innovations[t] -= drift
            if self.kept == NOISE_AND_TERMS:
                memcpy(innovations, walk.innovations, size * sizeof(double))
            remove_projection(levels, self.dates, size)

    cdef int sum_products(self, int most) except -1 nogil:
        cdef Py_ssize_t size = self.length - 1
        cdef int variables = self.variables, lag, v, u, place
        cdef const double* lagged
        for lag in range(most + 1):
            for u in range(variables):
                lagged = self.innovations_of(u) - lag
                for v in range(variables):
                    place = (lag * variables + v) * variables + u
                    self.products[place] = inner_product(self.innovations_of(v), lagged, size)
                    self.level_products[place] = inner_product(self.levels + v * size, lagged, size)
                self.space.spend(2 * variables * size)
        for v in range(variables):
            for u in range(v + 1):
                row_of(self.gram, v)[u] = splat(
                    inner_product(self.levels + v * size, self.levels + u * size, size)
                )
        return 0

    cdef int best_order(self, int most) noexcept nogil:
        """By BIC, with the levels among the regressors.

        Without them, cointegrated steps would call for a long autoregression, and that would copy
        the cointegration into the null.
        """
        cdef double best = INFINITY, score, pivot
        cdef int variables = self.variables, chosen = 0, order, column
        for order in range(most + 1):
            self.decompose(order, 0)
            score = self.order_price(order)
            for column in range(self.factor.last + 1):
                pivot = lane(self.factor.pivots[column], 0)
                if not pivot > LEAST_SHARE * lane(entry(self.gram, column, column)[0], 0):
                    return chosen
                if column >= (order + 1) * variables:
                    score += log(pivot)
            if score < best:
                best, chosen = score, order
        return chosen

    cdef void decompose(self, int order, int first_column) noexcept nogil:
        """The columns are the levels, the innovations at each lag, and the innovations."""
        cdef int variables = self.variables, count = (order + 1) * variables
        cdef int i, j, lag, other_lag, v, u, place
        cdef lanes* row
        for i in range(count):
            lag, v = (i // variables + 1) % (order + 1), i % variables
            row = row_of(self.gram, variables + i)
            for u in range(variables):
                row[u] = splat(self.level_products[(lag * variables + u) * variables + v])
            for j in range(i + 1):
                other_lag, u = (j // variables + 1) % (order + 1), j % variables
                if lag <= other_lag:
                    place = ((other_lag - lag) * variables + v) * variables + u
                else:
                    place = ((lag - other_lag) * variables + u) * variables + v
                row[variables + j] = splat(self.products[place])
        self.factor.decompose(self.gram, first_column, variables + count - 1, splat(INFINITY))

    cdef int solve_for_residuals(self) except -1 nogil:
        cdef Py_ssize_t size = self.length - 1, t
        cdef int variables = self.variables, lagged = self.order * variables, v, j
        cdef const double* regressor
        cdef double* residuals
        cdef double coefficient
        self.decompose(self.order, variables)
        self.factor.last = variables + lagged  # none is a regressor for another of its own date
        for v in range(variables):
            for j in range(variables, variables + lagged):
                self.solution[j] = row_of(self.factor.lower, variables + lagged + v)[j]
            self.factor.substitute_back(self.solution)
            residuals = self.residuals + v * size
            memcpy(residuals, self.innovations_of(v), size * sizeof(double))
            for j in range(lagged):
                coefficient = lane(self.solution[variables + j], 0)
                self.coefficients[v * lagged + j] = coefficient
                regressor = self.innovations_of(j % variables) - (j // variables + 1)
                for t in range(size):
                    residuals[t] -= coefficient * regressor[t]
                self.space.spend(size)
        return 0

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        cdef Py_ssize_t length = self.length, size = length - 1, tiles, t
        cdef Py_ssize_t stride = regarima.MOST_ORDER + size + STRIDE
        cdef int variables = self.variables, v
        cdef lanes* levels = paths.room(variables * (length + stride) + STRIDE + size)
        cdef lanes* weights = levels + variables * length + STRIDE
        cdef lanes* steps = weights + size + regarima.MOST_ORDER
        cdef const Walk* walk
        cdef bint filtered
        paths.innovations.restart(&self.resampling, first_replicate)
        for tiles in range((size + TILE - 1) // TILE):
            t = tiles * TILE
            paths.innovations.draw(weights + t, min(size - t, <Py_ssize_t>TILE))
            paths.space.spend(16 * TILE * variables)
        if self.order:
            for v in range(variables):
                weigh_residuals(weights, self.residuals + v * size, size, steps + v * stride)
            self.add_lagged(paths.space, steps, stride)
        for v in range(variables):
            walk, levels[v * length] = self.walks[v], splat(0)
            filtered = self.kept == NOISE_AND_TERMS and (walk.order != 0 or walk.theta != 0)
            if not (self.order or filtered):
                sum_weighted(weights, self.residuals + v * size, size, levels + v * length + 1)
                continue
            if not self.order:
                weigh_residuals(weights, self.residuals + v * size, size, steps + v * stride)
            if filtered:
                integrate(walk, steps + v * stride, levels + v * length + 1)
            else:
                accumulate(steps + v * stride, levels + v * length + 1, <int>size)
        if self.marked:
            for t in range(variables * length):
                levels[t] += self.marks[t]
        paths.hold(levels, length)
        return 0

    cdef int add_lagged(self, Workspace space, lanes* values, Py_ssize_t stride) except -1 nogil:
        """Turn the residuals into innovations in place. Zeros come before each variable's."""
        cdef int variables = self.variables, order = self.order, v, u, lag
        cdef const double* coefficients
        cdef lanes value
        cdef Py_ssize_t t
        for t in range(self.length - 1):
            for v in range(variables):
                value = values[v * stride + t]
                # Oldest first: only the last lag has to wait for the previous date.
                for lag in range(order, 0, -1):
                    coefficients = self.coefficients + (v * order + lag - 1) * variables
                    for u in range(variables):
                        value += coefficients[u] * values[u * stride + t - lag]
                values[v * stride + t] = value
            if t % TILE == 0:
                space.spend(4 * TILE * order * variables * variables)
        return 0


cdef void weigh_residuals(
    const lanes* weights, const double* residuals, Py_ssize_t size, lanes* out
) noexcept nogil:
    """With zeros on both sides, for the recursions to read."""
    cdef Py_ssize_t t
    clear(out - regarima.MOST_ORDER, regarima.MOST_ORDER)
    for t in range(size):
        out[t] = weights[t] * residuals[t]
    clear(out + size, STRIDE)


cdef void sum_weighted(
    const lanes* weights, const double* residuals, Py_ssize_t size, lanes* levels
) noexcept nogil:
    """A plain walk, as most are, in one pass. As in accumulate(), few additions have to wait."""
    cdef lanes total = splat(0), within
    cdef Py_ssize_t group, t
    cdef int date
    for group in range(size // STRIDE):
        t = group * STRIDE
        within = splat(0)
        for date in range(STRIDE):
            within += weights[t + date] * residuals[t + date]
            levels[t + date] = total + within
        total += within
    for t in range(size - size % STRIDE, size):
        total += weights[t] * residuals[t]
        levels[t] = total


cdef void integrate(const Walk* walk, lanes* steps, lanes* levels) noexcept nogil:
    """Turn innovations into the walk's steps in place, and sum them."""
    cdef Py_ssize_t size = walk.length - 1, t
    cdef double theta = walk.theta
    if theta:
        for t in range(size - 1, 0, -1):
            steps[t] += theta * steps[t - 1]
    recurse(steps, levels, <int>size, walk.ar, walk.order, True)
