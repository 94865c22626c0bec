# The default statistic, the t-ratio after a search by AIC or BIC, in single precision.
#
# A p-value needs only each replicate's lag order and its side of the observed statistic. Where
# rounding could have changed either, this pass gives NaN, and double precision decides.
# The columns are the trend, the constant, the lags, the lagged level and the step. With the level
# last, its t-ratio is read from the factor.
# Needs: base, paths, least_squares

cdef enum:
    FIRST_LAG = 2

# A t-ratio's margin, before cancellation. Over the trial series, from 50 to 10,000 observations,
# the worst error was about a tenth of the margin.
cdef float ROUNDING = 4e-6
cdef float ORDER_MARGIN = 4  # by how many of those the best lag order must lead
cdef float WIDEST_MARGIN = 0.03
# The grid's other candidates give no p-value. Their quantiles need only be well within their Monte
# Carlo error, and in a near tie either lag order will do.
cdef float QUANTILE_MARGIN = 0.3
# Over a flat stretch every term of a sum is rounded the same way, so its error grows with the
# length, and not with the root of it as the margin does.
cdef Py_ssize_t LONGEST_IN_SINGLE = 2000
# A lag with this for its sum of squares explains nothing, which leaves it out of a lane.
cdef float VAST = 1e20

cdef struct RowSums:
    singles level, trend_level, level_squares  # of the lagged level


@cython.final
@cython.internal
cdef class SinglePrecisionPass(Unshared):
    cdef SinglePaths paths
    cdef RowSums sums
    cdef singles* products  # of the step with itself and each lag
    cdef singles* early_steps  # before the rows that have all the lags
    cdef singles* early_levels  # the lagged ones
    cdef singles* added
    cdef singles* gained  # the steps before a lane's first row, latest first
    cdef singles* gram  # and then its factor
    cdef singles* pivots
    cdef singles* inverses
    cdef singles* scaled
    cdef float* penalties  # the criterion's exponential is the residual sum times 1 + these
    cdef singles level_energy, step_energy  # sums of squares over the whole path
    cdef singles least_step, least_level  # pivots
    cdef int terms, min_lags, max_lags
    cdef bint bayesian
    cdef float midpoint

    def __init__(self, Workspace space, Py_ssize_t length, int lags, int terms, bint bayesian):
        cdef int columns = FIRST_LAG + lags + 2
        self.paths = SinglePaths(space, length, lags)
        self.terms, self.bayesian = terms, bayesian
        self.products = space.single_vectors(lags + 1 + LAG_BLOCK)
        self.early_steps = space.single_vectors(2 * lags + LAG_BLOCK) + lags + LAG_BLOCK
        self.early_levels = space.single_vectors(lags + 1)
        self.added = space.single_vectors(lags)
        self.gained = space.single_vectors(lags + 1)
        self.gram = space.single_vectors(packed_size(columns))
        self.pivots = space.single_vectors(columns)
        self.inverses = space.single_vectors(columns)
        self.scaled = space.single_vectors(PANEL * columns)
        self.penalties = <float*>space.allocate(lags + 1, sizeof(float))

    cdef bint follow(self, const Process* process, int min_lags, int max_lags) noexcept nogil:
        """Whether it can."""
        cdef double rows = process.length - 1 - max_lags
        cdef int p
        self.min_lags, self.max_lags, self.midpoint = min_lags, max_lags, process.length / 2.0
        for p in range(max_lags + 1):
            self.penalties[p] = expm1(p * (log(rows) if self.bayesian else 2) / rows)
        if process.length > LONGEST_IN_SINGLE or max_lags >= SINGLE_TILE:
            return False
        return self.paths.follow(process, max_lags)

    cdef int measure(self, Py_ssize_t first, float observed, singles* out) except -1 nogil:
        cdef singles zero = splat_single(0), failed = splat_single(NAN)
        cdef singles lags, lead, freedom, gamma, precision, ratio, margin
        cdef int most = 0, level, i
        self.sum_rows(first)
        self.least_step = self.least_level = splat_single(INFINITY)
        for i in range(self.max_lags):
            self.gained[i] = self.early_steps[self.max_lags - 1 - i]
        self.regress(splat_single(self.max_lags), self.max_lags, self.early_levels[self.max_lags])
        lags = greater_of(self.best_order(&lead), splat_single(self.min_lags))
        for i in range(SINGLES):
            most = max(most, <int>single(lags, i))
        self.regress(lags, most, self.add_early_rows(lags, most))
        level = FIRST_LAG + most
        freedom = splat_single(self.paths.size - self.terms - 1) - lags - lags
        gamma = row_of(self.gram, level + 1)[level]
        precision = single_root(freedom * self.pivots[level] * self.inverses[level + 1])
        ratio = (gamma - splat_single(self.paths.gamma)) * precision
        margin = self.margin_of(gamma * precision)
        if self.paths.process.integrated:
            lead = if_less(margin, splat_single(WIDEST_MARGIN), lead, zero)
            ratio = if_less(splat_single(ORDER_MARGIN) * margin, lead, ratio, failed)
            lead = ratio - splat_single(observed)
            out[0] = if_less(margin, greater_of(lead, -lead), ratio, failed)
        else:
            out[0] = if_less(margin, splat_single(QUANTILE_MARGIN), ratio, failed)
        return self.paths.space.spend(<double>self.max_lags * self.max_lags * self.max_lags)

    cdef int sum_rows(self, Py_ssize_t first_replicate) except -1 nogil:
        """Over the rows that have all the lags."""
        cdef const singles* steps = self.paths.steps
        cdef const singles* levels = self.paths.levels + PREVIOUS
        cdef singles level_energy = splat_single(0), step_energy = splat_single(0)
        cdef int early = self.max_lags, count, i
        self.sums.level = self.sums.trend_level = self.sums.level_squares = splat_single(0)
        for i in range(self.max_lags + 1):
            self.products[i] = splat_single(0)
        self.paths.rewind(first_replicate)
        while self.paths.advance():
            if self.paths.time == 0:
                for i in range(early):
                    self.early_steps[i], self.early_levels[i] = steps[i], levels[i]
                    step_energy += steps[i] * steps[i]
                    level_energy += levels[i] * levels[i]
                self.early_levels[early] = levels[early]
            count = self.paths.count - early
            add_levels(
                &self.sums, levels + early, count, self.paths.time + early + 1 - self.midpoint,
                self.terms == 2,
            )
            add_lag_products(self.products, steps + early, steps + early, count, self.max_lags + 1)
            early = 0
        self.level_energy = level_energy + self.sums.level_squares
        self.step_energy = step_energy + self.products[0]
        return 0

    cdef singles add_early_rows(self, singles lags, int most) noexcept nogil:
        """Those that each lane's own `lags` allow. Returns the first row's lagged level."""
        cdef const singles* steps = self.early_steps
        cdef singles* gained = self.gained
        cdef singles zero = splat_single(0), one = splat_single(1), level
        cdef singles date = splat_single(self.max_lags), opening = self.early_levels[self.max_lags]
        cdef RowSums sums = self.sums
        cdef int i, j
        for i in range(self.max_lags - 1, -1, -1):
            self.added[i] = if_less(lags, date, steps[i], zero)
            level = if_less(lags, date, self.early_levels[i], zero)
            opening = if_less(lags, date, level, opening)
            add_level(&sums, level, date - splat_single(self.midpoint), True)
            date -= one
        self.sums = sums
        add_lag_products(self.products, self.added, steps, self.max_lags, most + 1)
        for i in range(most):
            for j in range(i + 1):
                gained[j] = if_less(date, lags, steps[i - j], gained[j])
            date += one
        return opening

    cdef void regress(self, singles lags, int most, singles opening) noexcept nogil:
        """Fill the Gram matrix as Moments.fill() does, and factor it."""
        cdef Py_ssize_t level = FIRST_LAG + most, j, k
        cdef const singles* products = self.products
        cdef const singles* gained = self.gained
        cdef const singles* lost = self.paths.steps + self.paths.count - 1
        cdef const singles* previous
        cdef singles* row = row_of(self.gram, FIRST_LAG)
        cdef singles* levels = row_of(self.gram, level)
        cdef singles* steps = row_of(self.gram, level + 1)
        cdef singles closing = self.paths.levels[self.paths.count - 1], half = splat_single(0.5)
        cdef singles rows = splat_single(self.paths.size) - lags, mean = half * lags
        cdef singles start = lags - splat_single(self.midpoint), end = start + rows
        cdef singles constant = closing - opening, square = products[0]
        cdef singles trend = end * closing - start * opening - self.sums.level
        cdef singles cross = half * (constant * (closing + opening) - square)
        cdef singles enters, leaves, least = self.least_step
        self.gram[0] = rows * (
            mean * mean + (rows * rows - splat_single(1)) * splat_single(1.0 / 12)
        )
        self.gram[1], self.gram[2] = rows * mean, rows
        levels[TREND], levels[CONSTANT] = self.sums.trend_level, self.sums.level
        steps[TREND], steps[CONSTANT] = trend, constant
        levels[level], steps[level], steps[level + 1] = self.sums.level_squares, cross, square
        for j in range(most):
            enters, leaves = gained[j], lost[-j]
            constant += enters - leaves
            trend += start * enters - end * leaves + constant
            cross += products[j] + opening * enters - closing * leaves
            square += enters * enters - leaves * leaves
            row[TREND], row[CONSTANT] = trend, constant
            row[FIRST_LAG] = products[j] + enters * gained[0] - leaves * lost[0]
            previous = row - j - 1
            for k in range(1, j):
                row[FIRST_LAG + k] = previous[k] + enters * gained[k] - leaves * lost[-k]
            row[FIRST_LAG + j] = if_less(splat_single(j), lags, square, splat_single(VAST))
            levels[FIRST_LAG + j], steps[FIRST_LAG + j] = cross, products[j + 1]
            row += FIRST_LAG + j + 1
        factorise(
            self.gram, self.pivots, self.inverses, self.scaled, FIRST_LAG - self.terms, level + 1,
            splat(0),
        )
        for j in range(FIRST_LAG, level):
            least = lesser_of(self.pivots[j], least)
        self.least_step = lesser_of(self.pivots[level + 1], least)
        self.least_level = lesser_of(self.pivots[level], self.least_level)

    cdef singles margin_of(self, singles ratio) noexcept nogil:
        """How far rounding could have moved a t-ratio; NaN if a pivot was not positive.

        A column loses the ratio of its sum of squares to its pivot, and more if it has large
        coefficients on the lags, as the steps of a season and the level of a noisy walk do.
        """
        cdef singles lags = splat_single(self.max_lags + 1)
        cdef singles step = self.step_energy / self.least_step
        cdef singles level = (self.level_energy + lags * self.step_energy) / self.least_level
        cdef singles positive = lesser_of(step, level)
        step *= lesser_of(step, lags)
        level = if_less(splat_single(0), positive, greater_of(step, level), splat_single(NAN))
        return splat_single(ROUNDING) * (
            (greater_of(ratio, -ratio) + splat_single(1)) * level
            + single_root(splat_single(self.paths.size) * step * level)
        )

    cdef singles best_order(self, singles* lead) noexcept nogil:
        """`lead` is its margin over the next best, in the units of a squared t-ratio.

        Residual sums are kept as their excess over the longest order's, where few digits are lost.
        """
        cdef int level = FIRST_LAG + self.max_lags, p
        cdef const singles* levels = row_of(self.gram, level) + FIRST_LAG
        cdef const singles* steps = row_of(self.gram, level + 1) + FIRST_LAG
        cdef const singles* pivots = self.pivots + FIRST_LAG
        cdef singles shortest = self.pivots[level + 1], variance = self.pivots[level]
        cdef singles cross = steps[self.max_lags] * variance
        cdef singles regained = steps[self.max_lags] * cross
        cdef singles best = splat_single(self.penalties[self.max_lags]) * shortest
        cdef singles second = splat_single(INFINITY), chosen = splat_single(self.max_lags)
        cdef singles excess, score
        for p in range(self.max_lags - 1, -1, -1):
            variance += levels[p] * pivots[p] * levels[p]
            cross += levels[p] * pivots[p] * steps[p]
            regained += steps[p] * pivots[p] * steps[p]
            excess = regained - cross * cross / variance
            score = excess + splat_single(self.penalties[p]) * (shortest + excess)
            chosen = if_less(score, best, splat_single(p), chosen)
            second = lesser_of(greater_of(score, best), second)
            best = lesser_of(score, best)
        lead[0] = (second - best) / (shortest + best) * splat_single(self.paths.size)
        return chosen


cdef inline void add_level(
    RowSums* sums, singles level, singles trend, bint trending
) noexcept nogil:
    sums.level += level
    sums.level_squares += level * level
    if trending:
        sums.trend_level += trend * level


cdef inline void add_levels(
    RowSums* sums, const singles* levels, int count, float first_trend, bint trending
) noexcept nogil:
    """Even and odd dates are summed apart, as in add_level_sums()."""
    cdef singles trend = splat_single(first_trend)
    cdef RowSums even, odd
    cdef int i
    even.level = even.trend_level = even.level_squares = splat_single(0)
    odd = even
    for i in range(0, count - 1, 2):
        add_level(&even, levels[i], trend, trending)
        add_level(&odd, levels[i + 1], trend, trending)
        trend += splat_single(2)
    if count & 1:
        add_level(&even, levels[count - 1], trend, trending)
    sums.level += even.level + odd.level
    sums.trend_level += even.trend_level + odd.trend_level + odd.level
    sums.level_squares += even.level_squares + odd.level_squares
