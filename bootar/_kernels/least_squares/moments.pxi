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
    """The Gram matrix over the rows that have all `max_lags` lags, and the dates before them."""

    cdef Paths paths
    cdef bint differenced
    cdef bint trending  # if not, the trend's column is meaningless and no regression may use it
    cdef int first_lag  # the column of lag 1
    cdef int max_lags, first_row
    cdef Py_ssize_t length
    cdef double midpoint  # where the trend is zero
    cdef lanes* gram
    cdef lanes* signal  # the current tile
    cdef lanes* early_signal
    cdef lanes* early_levels
    cdef lanes* products
    cdef lanes* row
    cdef lanes level_energy, signal_energy  # sums of squares over the whole path

    def __init__(self, Workspace space, Paths paths, int capacity, bint differenced, bint trending):
        self.paths = paths
        self.differenced, self.trending = differenced, trending
        self.first_lag = LEVEL + differenced
        self.signal = paths.steps if differenced else paths.levels
        self.gram = space.vectors(packed_size(self.first_lag + capacity + 1))
        # Zeros before the first date stand in for lags that an early row lacks.
        self.early_signal = space.vectors(2 * capacity + 1) + capacity
        clear(self.early_signal - capacity, capacity)
        self.early_levels = space.vectors(capacity + 1)
        self.products = space.vectors(capacity + LAG_BLOCK)
        self.row = space.vectors(self.first_lag + capacity + 1)

    cdef int rewind(self, int lags) except -1 nogil:
        return self.paths.rewind(0, lags) if self.differenced else self.paths.rewind(lags, 0)

    cdef int measure(self, int max_lags) except -1 nogil:
        cdef LevelSums sums
        cdef Edge edge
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
        self.signal_energy += sums.ss
        self.level_energy += sums.aa
        self.fill_unlagged(&sums)
        edge.signal = self.early_signal + max(self.first_row - 1, 0)
        edge.level = self.early_levels[max_lags - 1] if max_lags else splat(0)
        edge.trend = splat(self.first_row - 1 - self.midpoint)
        self.fill_lagged(self.gram, max_lags, &edge)
        return 0

    cdef void keep_early_dates(self, int count) noexcept nogil:
        cdef const lanes* levels = self.paths.levels
        memcpy(self.early_signal + self.paths.time, self.signal, count * sizeof(lanes))
        memcpy(self.early_levels + self.paths.time, levels, count * sizeof(lanes))
        self.signal_energy += dot(self.signal, self.signal, 0, count)
        self.level_energy += dot(levels, levels, 0, count)

    cdef void fill_unlagged(self, const LevelSums* sums) noexcept nogil:
        cdef lanes* target = row_of(self.gram, self.first_lag + self.max_lags)
        cdef lanes* level = row_of(self.gram, LEVEL)
        cdef lanes opening, closing
        cdef int j
        fill_deterministic(
            self.gram, splat(self.length - self.first_row), splat(self.first_row / 2.0)
        )
        if self.differenced:
            level[TREND], level[CONSTANT], level[LEVEL] = sums.trend_a, sums.a, sums.aa
            # Sums of steps telescope.
            opening = self.early_levels[self.max_lags]
            closing = self.paths.levels[self.paths.count - 1]
            target[CONSTANT] = closing - opening
            target[TREND] = (
                self.midpoint * closing - (self.max_lags - self.midpoint) * opening - sums.a
            )
            target[LEVEL] = sums.xs
        else:
            target[TREND], target[CONSTANT] = sums.trend_a, sums.a
            self.products[0] = sums.xs
        for j in range(self.max_lags):
            target[self.first_lag + j] = self.products[j]
        target[self.first_lag + self.max_lags] = sums.ss

    cdef void fill_lagged(self, lanes* gram, int lags, const Edge* edge) noexcept nogil:
        """Derive the lags' rows from the signal's.

        Each is the previous one, with the date before the sample gained and the last date lost.
        """
        cdef int first_lag = self.first_lag, j, k
        cdef lanes* target = row_of(gram, first_lag + lags)
        cdef lanes* previous = target
        cdef lanes* row
        cdef const lanes* gained = edge.signal
        cdef const lanes* lost = self.signal + self.paths.count - 1
        cdef lanes enters, leaves
        for j in range(lags):
            row = row_of(gram, first_lag + j)
            enters, leaves = gained[-j], lost[-j]
            row[CONSTANT] = previous[CONSTANT] + enters - leaves
            row[TREND] = (
                previous[TREND] + edge.trend * enters - self.midpoint * leaves + row[CONSTANT]
            )
            row[first_lag] = (
                target[first_lag + (j - 1 if j else lags)] + enters * gained[0] - leaves * lost[0]
            )
            for k in range(1, j + 1):
                row[first_lag + k] = (
                    previous[first_lag + k - 1] + enters * gained[-k] - leaves * lost[-k]
                )
            if self.differenced:
                row[LEVEL] = (
                    previous[LEVEL] + row[first_lag] + enters * edge.level
                    - leaves * self.paths.levels[self.paths.count - 2]
                )
            previous = row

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
        cdef int first_lag = self.first_lag, last = first_lag + most, date, i, j
        cdef int earliest = self.differenced - <int>largest_lane(-lags)
        cdef lanes* common = row_of(self.gram, first_lag + self.max_lags)
        cdef lanes* target = row_of(out, last)
        cdef lanes* level = row_of(out, LEVEL)
        cdef const lanes* signal
        cdef lanes value, first_rows = lags + <double>self.differenced
        cdef double trend
        cdef words usable
        cdef Edge edge
        fill_deterministic(out, <double>self.length - first_rows, 0.5 * first_rows)
        for j in range(3):
            level[j] = row_of(self.gram, LEVEL)[j]
        for j in range(last):
            target[j] = common[j]
        target[last] = common[first_lag + self.max_lags]
        for date in range(earliest, self.first_row):
            usable = at_most(first_rows, splat(date))
            signal, trend = self.early_signal + date, date - self.midpoint
            if self.differenced:
                value = keep(usable, self.early_levels[date - 1])
                level[TREND] += value * trend
                level[CONSTANT] += value
                level[LEVEL] += value * value
                target[LEVEL] += value * signal[0]
            value = keep(usable, signal[0])
            target[TREND] += value * trend
            target[CONSTANT] += value
            target[last] += value * value
            for j in range(most):
                target[first_lag + j] += value * signal[-1 - j]
        edge.signal = self.row + most
        edge.trend = first_rows - (1 + self.midpoint)
        for i in range(LANES):
            date = <int>lane(first_rows, i) - 1
            set_lane(&edge.level, i, lane(self.early_levels[max(date - 1, 0)], i))
            for j in range(most):
                set_lane(edge.signal - j, i, lane(self.early_signal[date - j], i))
        self.fill_lagged(out, most, &edge)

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
