# The Gram matrix of a lag regression, in one pass and O(n p) operations.
#
# The columns are the trend, the constant, the lagged level (in a Dickey-Fuller regression only),
# the lags of the signal, and the signal. The signal is the path's steps in a Dickey-Fuller
# regression and its levels in an autoregression. With k deterministic terms a regression starts
# at column LEVEL - k.
# Needs: base, paths, least_squares

cdef enum:
    TREND = 0
    CONSTANT = 1
    LEVEL = 2

cdef struct Line:
    lanes height  # at the path's midpoint
    lanes slope

cdef struct Edge:
    # The date just before a sample's first row.
    lanes* signal  # with the earlier dates at negative indices
    lanes level  # the lagged one
    lanes trend


@cython.final
@cython.internal
cdef class Moments(Unshared):
    """Sums over the rows that have all `max_lags` lags, and the dates before them."""

    cdef Paths paths
    cdef bint differenced
    cdef bint trending  # if not, the trend's column is meaningless and no regression may use it
    cdef int first_lag  # the column of lag 1
    cdef int max_lags, first_row
    cdef Py_ssize_t length
    cdef double midpoint  # where the trend is zero
    cdef LevelSums sums
    cdef lanes* signal  # the current tile
    cdef lanes* early_signal
    cdef lanes* early_levels
    cdef lanes* products
    cdef lanes* extended  # the products, with earlier rows added
    cdef lanes* row
    cdef lanes level_energy, signal_energy  # sums of squares over the whole path

    def __init__(self, Workspace space, Paths paths, int capacity, bint differenced, bint trending):
        self.paths = paths
        self.differenced, self.trending = differenced, trending
        self.first_lag = LEVEL + differenced
        self.signal = paths.steps if differenced else paths.levels
        # Zeros before the first date stand in for lags that an early row lacks.
        self.early_signal = space.vectors(2 * capacity + 1 + LAG_BLOCK) + capacity + LAG_BLOCK
        clear(self.early_signal - capacity - LAG_BLOCK, capacity + LAG_BLOCK)
        self.early_levels = space.vectors(capacity + 1)
        self.products = space.vectors(capacity + LAG_BLOCK)
        self.extended = space.vectors(capacity + LAG_BLOCK)
        self.row = space.vectors(self.first_lag + capacity + 1)

    cdef int rewind(self, int lags) except -1 nogil:
        return self.paths.rewind(0, lags) if self.differenced else self.paths.rewind(lags, 0)

    cdef int measure(self, int max_lags) except -1 nogil:
        cdef LevelSums sums
        cdef lanes* signal = self.signal
        cdef lanes* levels = self.paths.levels
        cdef Py_ssize_t time
        cdef int count, early
        cdef int known = not self.differenced  # the level sums include an autoregression's lag 1
        self.max_lags = max_lags
        self.first_row = max_lags + self.differenced
        self.length = self.paths.length
        self.midpoint = (self.length - 1) / 2.0
        memset(&sums, 0, sizeof(sums))
        clear(self.products, max_lags + LAG_BLOCK)
        self.level_energy = self.signal_energy = splat(0)
        self.rewind(max_lags)
        while self.paths.advance():
            time, count = self.paths.time, self.paths.count
            early = max(0, min(self.first_row - time, <Py_ssize_t>count))
            if early:
                self.keep_early_dates(early)
            add_level_sums(
                &sums, levels + early - self.differenced, levels + early - 1, signal + early,
                count - early, time + early - self.midpoint, self.trending,
            )
            add_lag_products(
                self.products + known, signal + early, signal + early - 1 - known, count - early,
                max_lags - known,
            )
        self.signal_energy += sums.signal_squares
        self.level_energy += sums.regressor_squares
        if not self.differenced:
            self.products[0] = sums.level_signal
        self.sums = sums
        return 0

    cdef void keep_early_dates(self, int count) noexcept nogil:
        cdef const lanes* levels = self.paths.levels
        cdef const lanes* signal = self.signal
        cdef lanes* early_levels = self.early_levels + self.paths.time
        cdef lanes* early_signal = self.early_signal + self.paths.time
        cdef lanes level_energy = splat(0), signal_energy = splat(0)
        cdef int i
        for i in range(count):
            level_energy += levels[i] * levels[i]
            signal_energy += signal[i] * signal[i]
            early_levels[i], early_signal[i] = levels[i], signal[i]
        self.level_energy += level_energy
        self.signal_energy += signal_energy

    cdef void fill_gram(self, lanes* out) noexcept nogil:
        """The Gram matrix with all the lags."""
        cdef int lags = self.max_lags
        cdef Edge edge
        edge.signal = self.early_signal + max(self.first_row - 1, 0)
        edge.level = self.early_levels[lags - 1] if lags else splat(0)
        edge.trend = splat(self.first_row - 1 - self.midpoint)
        self.fill(out, lags, &self.sums, self.products, self.early_levels[lags], &edge)

    cdef void fill(
        self, lanes* gram, int lags, const LevelSums* sums, const lanes* products, lanes opening,
        const Edge* edge,
    ) noexcept nogil:
        """Derive the lags' rows from the signal's. `opening` is the first row's lagged level.

        Each is the previous one, with the date before the sample gained and the last date lost.
        """
        cdef Py_ssize_t first_lag = self.first_lag, j, k
        cdef bint differenced = self.differenced
        cdef const lanes* levels = self.paths.levels + self.paths.count
        cdef const lanes* gained = edge.signal
        cdef const lanes* lost = self.signal + self.paths.count - 1
        cdef lanes* target = row_of(gram, first_lag + lags)
        cdef lanes* row = row_of(gram, first_lag)
        cdef const lanes* previous
        cdef lanes midpoint = splat(self.midpoint), skipped = edge.trend + midpoint + 1.0
        cdef lanes constant = sums.regressor, trend = sums.trend_regressor
        cdef lanes level = sums.level_signal, square = sums.signal_squares
        cdef lanes enters, leaves, first, last_level = levels[PREVIOUS - 1]
        fill_deterministic(gram, <double>self.length - skipped, 0.5 * skipped)
        if differenced:
            entry(gram, LEVEL, TREND)[0] = sums.trend_regressor
            entry(gram, LEVEL, CONSTANT)[0] = sums.regressor
            entry(gram, LEVEL, LEVEL)[0], target[LEVEL] = sums.regressor_squares, level
            # Sums of steps telescope.
            constant = levels[PREVIOUS] - opening
            trend = midpoint * levels[PREVIOUS] - edge.trend * opening - sums.regressor
        target[TREND], target[CONSTANT], target[first_lag + lags] = trend, constant, square
        for j in range(lags):
            enters, leaves = gained[-j], lost[-j]
            first = (products[j - 1] if j else square) + enters * gained[0] - leaves * lost[0]
            constant += enters - leaves
            trend += edge.trend * enters - midpoint * leaves + constant
            row[TREND], row[CONSTANT], row[first_lag] = trend, constant, first
            if differenced:
                level += first + enters * edge.level - leaves * last_level
                row[LEVEL] = level
            previous = row - j - 1
            for k in range(1, j + 1):
                row[first_lag + k] = previous[k] + enters * gained[-k] - leaves * lost[-k]
            target[first_lag + j] = products[j]
            row += first_lag + j + 1

    cdef inline void fill_row(self, int i, int lags) noexcept nogil:
        """Put in `row` the regression's row for date `i` of the current tile."""
        cdef lanes* row = self.row
        cdef const lanes* signal = self.signal + i
        cdef int j
        row[TREND] = splat(self.paths.time + i - self.midpoint)
        row[CONSTANT] = splat(1)
        if self.differenced:
            row[LEVEL] = self.paths.levels[i - 1]
        for j in range(lags):
            row[self.first_lag + j] = signal[-1 - j]
        row[self.first_lag + lags] = signal[0]

    cdef void extend(self, lanes* out, lanes lags, int most) noexcept nogil:
        """The Gram matrix with `most` lags, on all the rows that each lane's own `lags` allow."""
        cdef Py_ssize_t differenced = self.differenced, first_row = self.first_row, date, j
        cdef const lanes* signal = self.early_signal
        cdef const lanes* levels = self.early_levels
        cdef lanes* added = self.row
        cdef lanes* products = self.extended
        cdef lanes first_rows = lags + <double>differenced, midpoint = splat(self.midpoint)
        cdef lanes when = splat(first_row), opening = levels[self.max_lags], level
        cdef LevelSums sums = self.sums
        cdef words usable
        cdef Edge edge
        cdef int i
        edge.level = levels[max(self.max_lags - 1, 0)]
        # Every early date, needed or not: a count that varied would cost more in wrong guesses.
        for date in range(first_row - 1, differenced - 1, -1):
            when -= 1.0
            usable = at_most(first_rows, when)
            added[date] = keep(usable, signal[date])
            level = keep(usable, levels[date - differenced])
            add_date(&sums, level, level, added[date], when - midpoint, True)
            opening = choose(usable, level, opening)
            edge.level = choose(usable, levels[max(date - 2, 0)], edge.level)
        for j in range(most):
            products[j] = self.products[j]
        add_lag_products(
            products, added + differenced, signal + differenced - 1, self.max_lags, most
        )
        edge.signal = self.row + most
        edge.trend = first_rows - 1.0 - midpoint
        for i in range(LANES):
            date = <int>lane(first_rows, i) - 1
            for j in range(most):
                set_lane(edge.signal - j, i, lane(signal[date - j], i))
        self.fill(out, most, &sums, products, opening, &edge)

    cdef Line fitted_line(self, int terms) noexcept nogil:
        """The least-squares line through all of an autoregression's signal."""
        cdef lanes[6] sums
        cdef Line line
        self.extend(sums, splat(0), 0)
        line.height = line.slope = splat(0)
        if terms >= 1:
            line.height = entry(sums, 2, CONSTANT)[0] / entry(sums, CONSTANT, CONSTANT)[0]
        if terms == 2:
            line.slope = entry(sums, 2, TREND)[0] / entry(sums, TREND, TREND)[0]
        return line


cdef inline void fill_deterministic(lanes* gram, lanes rows, lanes mean_trend) noexcept nogil:
    cdef lanes variance = (rows * rows - 1.0) * (1.0 / 12)
    entry(gram, TREND, TREND)[0] = rows * (mean_trend * mean_trend + variance)
    entry(gram, CONSTANT, TREND)[0] = rows * mean_trend
    entry(gram, CONSTANT, CONSTANT)[0] = rows
