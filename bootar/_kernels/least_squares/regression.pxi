# Lag selection and the refit of the chosen order, by normal equations where they are accurate
# and by QR where they are not.
# Needs: base, paths, least_squares

cdef enum Criterion:
    FIXED
    AIC
    BIC
    MAIC
    MBIC
    T_STAT

CRITERIA = {None: FIXED, "aic": AIC, "bic": BIC, "maic": MAIC, "mbic": MBIC, "t-stat": T_STAT}

# A pivot below this share of its column's sum of squares has lost six digits to cancellation.
cdef double TRUSTED_PIVOT = 1e-6
# The standard normal's 95th percentile, which adfuller's t-stat rule uses.
cdef double SIGNIFICANT_T = 1.6448536269514722


@cython.final
@cython.internal
cdef class Regression(Unshared):
    """The lag regression of the current paths: load(), then any select() and fit() calls."""

    cdef Workspace space
    cdef Paths paths
    cdef Moments moments
    cdef Factor factor, careful
    cdef lanes* gram  # the factor's own memory
    cdef lanes* coefficients
    cdef lanes* residual_sums
    cdef lanes* work
    cdef lanes noise  # a sum of squares that rounding alone could explain
    cdef words regular  # the lanes whose last fit() was not singular

    def __init__(self, Workspace space, int capacity, bint differenced, int most_terms):
        cdef int columns = LEVEL + differenced + capacity + 1
        self.space = space
        self.paths = Paths(space, capacity)
        self.moments = Moments(space, self.paths, capacity, differenced, most_terms == 2)
        self.factor = Factor(space, columns)
        self.careful = Factor(space, columns)
        self.gram = self.factor.lower
        self.coefficients = space.vectors(columns)
        self.residual_sums = space.vectors(capacity + 1)
        self.work = space.vectors(columns)

    cdef int load_observed(
        self, const double* values, Py_ssize_t length, int max_lags, double raw_energy
    ) except -1 nogil:
        """`raw_energy` is the sum of squares that the values had before they were centred."""
        self.paths.observe(values, length)
        self.moments.measure(max_lags)
        self.noise = splat(DATA_RESOLUTION * DATA_RESOLUTION * raw_energy)
        return 0

    cdef int load_replicates(
        self, const Process* process, Py_ssize_t first_replicate, int max_lags
    ) except -1 nogil:
        self.paths.simulate(process, first_replicate)
        return self.load_paths(max_lags)

    cdef int load_paths(self, int max_lags) except -1 nogil:
        self.moments.measure(max_lags)
        self.noise = PATH_RESOLUTION * PATH_RESOLUTION * self.moments.level_energy
        return 0

    cdef int select(self, int terms, Criterion criterion, lanes* chosen) except -1 nogil:
        """Choose each lane's lag order on the common sample."""
        cdef int most = self.moments.max_lags, first_lag = self.moments.first_lag, p
        cdef const lanes* gains = row_of(self.factor.lower, first_lag + most) + first_lag
        cdef const lanes* pivots = self.factor.pivots + first_lag
        cdef lanes* sums = self.residual_sums
        cdef lanes rss
        chosen[0] = splat(most)
        if criterion == FIXED or most == 0:
            return 0
        self.moments.fill_gram(self.gram)
        self.decompose(terms, splat(most), most, NULL)
        sums[most] = rss = self.factor.residual_sum()
        for p in range(most - 1, -1, -1):
            rss += gains[p] * gains[p] * pivots[p]
            sums[p] = rss
        chosen[0] = self.best_order(criterion)
        return 0

    cdef lanes best_order(self, Criterion criterion) noexcept nogil:
        cdef int first_lag = self.moments.first_lag, p, column
        cdef double rows = self.moments.length - self.moments.first_row
        cdef double penalty = (2 if criterion == AIC or criterion == MAIC else log(rows)) / rows
        cdef double growth = exp(penalty), inflation = 1, freedom
        cdef lanes* gains = row_of(self.factor.lower, self.factor.last)
        cdef lanes* loadings = self.work
        cdef lanes chosen = splat(0), best = splat(INFINITY), gamma = splat(0), rss, score
        cdef words eligible = ~splat_word(0), better
        if criterion == MAIC or criterion == MBIC:
            self.level_variance_factor()
        for p in range(self.moments.max_lags + 1):
            column = first_lag + p - 1
            rss = self.residual_sums[p]
            if column >= LEVEL:
                eligible &= less(self.noise, self.factor.pivots[column])
            if criterion == T_STAT:
                freedom = rows - (column + 1 - self.factor.first)
                better = at_most(
                    SIGNIFICANT_T * SIGNIFICANT_T * rss,
                    freedom * gains[column] * gains[column] * self.factor.pivots[column],
                )
            else:
                if criterion == AIC or criterion == BIC:
                    # The criterion's exponential ranks the orders alike, with no logarithm.
                    score = rss * inflation
                    inflation *= growth
                else:
                    gamma += loadings[column] * gains[column]
                    score = logarithm(rss) + penalty * (
                        <double>p + gamma * gamma * self.factor.pivots[LEVEL] * rows / rss
                    )
                better = less(score, best)
                best = choose(better, score, best)
            # An exact fit beats every other, whatever its rounding error scores.
            better |= at_most(rss, self.noise)
            chosen = choose(better & eligible, splat(p), chosen)
            eligible &= less(self.noise, rss)
        return chosen

    cdef int fit(self, int terms, lanes lags, const Line* removed) except -1 nogil:
        """Fit each lane's order on all the rows it can use, less the line `removed`, if any."""
        cdef int most = <int>largest_lane(lags)
        self.moments.extend(self.gram, lags, most)
        if removed:
            self.remove_line(removed, most)
        self.decompose(terms, lags, most, removed)
        self.finish(lags)
        return 0

    cdef void finish(self, lanes lags) noexcept nogil:
        self.regular = self.pivots_exceed(lags, self.noise, self.noise)
        self.factor.find_coefficients(self.coefficients)

    cdef lanes level_variance_factor(self) noexcept nogil:
        """The lagged level's diagonal entry of (X'X)^-1. Leaves its column of L^-1 in `work`."""
        clear(self.work, self.factor.last)
        self.work[LEVEL] = splat(1)
        return self.factor.inverse_form(self.work)

    cdef void remove_line(self, const Line* line, int most) noexcept nogil:
        cdef int last = self.moments.first_lag + most, column
        shift_column(self.gram, last, LEVEL, CONSTANT, line.slope - line.height)
        shift_column(self.gram, last, LEVEL, TREND, -line.slope)
        for column in range(LEVEL + 1, last + 1):
            shift_column(self.gram, last, column, CONSTANT, -line.slope)

    cdef words pivots_exceed(
        self, lanes lags, lanes level_floor, lanes signal_floor
    ) noexcept nogil:
        cdef words above = less(signal_floor, self.factor.residual_sum())
        cdef int first_lag = self.moments.first_lag, j
        if self.moments.differenced:
            above &= less(level_floor, self.factor.pivots[LEVEL])
        for j in range(self.factor.last - first_lag):
            above &= less(signal_floor, self.factor.pivots[first_lag + j]) | at_most(lags, splat(j))
        return above

    cdef int decompose(self, int terms, lanes lags, int most, const Line* removed) except -1 nogil:
        cdef int last = self.moments.first_lag + most
        cdef words doubtful
        self.factor.decompose(
            self.gram, LEVEL - terms, last, lags + <double>self.moments.first_lag
        )
        self.space.spend(<double>last * last * (self.moments.max_lags + 8))
        doubtful = ~self.pivots_exceed(
            lags,
            TRUSTED_PIVOT * self.moments.level_energy,
            TRUSTED_PIVOT * self.moments.signal_energy,
        )
        # A path that overflowed is past saving.
        doubtful &= less(self.moments.level_energy, splat(INFINITY))
        if any_lane(doubtful):
            self.decompose_rows(lags, most, removed)
            self.factor.adopt(self.careful, doubtful)
        return 0

    cdef int decompose_rows(self, lanes lags, int most, const Line* removed) except -1 nogil:
        cdef int first_lag = self.moments.first_lag, last = first_lag + most, i, j
        cdef lanes* row = self.moments.row
        cdef words usable
        self.careful.reset(self.factor.first, last)
        self.moments.rewind(most)
        while self.paths.advance():
            for i in range(self.paths.count):
                usable = at_most(lags, splat(self.paths.time + i - self.moments.differenced))
                self.moments.fill_row(i, most)
                if removed:
                    row[LEVEL] -= removed.height + removed.slope * (row[TREND] - 1.0)
                    for j in range(first_lag, last + 1):
                        row[j] -= removed.slope
                for j in range(most):
                    row[first_lag + j] = keep(less(splat(j), lags), row[first_lag + j])
                for j in range(last + 1):
                    row[j] = keep(usable, row[j])
                self.careful.absorb(row)
                self.space.spend(2.0 * last * (last + 32))
        return 0
