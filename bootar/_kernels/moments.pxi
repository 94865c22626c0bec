# The Gram matrix of a lag regression, in one pass and O(n p) operations.
#
# The columns are the trend, the constant, the lagged level (in a Dickey-Fuller regression only),
# the lags of the signal, and the signal. The signal is the path's steps in a Dickey-Fuller
# regression and its levels in an autoregression. With k deterministic terms a regression starts
# at column LEVEL - k.

cdef enum:
    TREND = 0
    CONSTANT = 1
    LEVEL = 2

cdef struct Line:
    lanes height  # at the path's midpoint
    lanes slope

cdef struct LevelSums:
    # Over the rows, with a the lagged level (or else the signal) and s the signal.
    lanes a, trend_a, aa, a_s, ss


cdef inline void add_level_sums(
    LevelSums* sums, const lanes* a, const lanes* s, int count, double next_trend
) noexcept nogil:
    cdef lanes total = splat(0), running = splat(0)
    cdef lanes aa = splat(0), a_s = splat(0), ss = splat(0)
    cdef int i
    for i in range(count):
        total += a[i]
        running += total
        aa += a[i] * a[i]
        a_s += a[i] * s[i]
        ss += s[i] * s[i]
    sums.a += total
    sums.trend_a += next_trend * total - running
    sums.aa += aa
    sums.a_s += a_s
    sums.ss += ss


cdef void add_lag_products(
    lanes* products, const lanes* signal, const lanes* lagged, int count
) noexcept nogil:
    """products[k] += sum(signal[i] * lagged[i - k]) for k < LAG_BLOCK: the hottest loop.

    Four dates at a time share their loads, and the sums stay in registers.
    """
    cdef lanes[LAG_BLOCK] sums
    cdef int i = 0, k, date
    for k in range(LAG_BLOCK):
        sums[k] = splat(0)
    while i + 4 <= count:
        for date in range(4):
            for k in range(LAG_BLOCK):
                sums[k] += signal[i + date] * lagged[i + date - k]
        i += 4
    while i < count:
        for k in range(LAG_BLOCK):
            sums[k] += signal[i] * lagged[i - k]
        i += 1
    for k in range(LAG_BLOCK):
        products[k] += sums[k]


@cython.final
cdef class Moments:
    """The Gram matrix over the rows that have all `max_lags` lags, and the dates before them."""

    cdef Paths paths
    cdef bint differenced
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

    def __init__(self, Workspace space, Paths paths, int capacity, bint differenced):
        self.paths = paths
        self.differenced = differenced
        self.first_lag = LEVEL + differenced
        self.signal = paths.steps if differenced else paths.levels
        self.gram = space.vectors(packed_size(self.first_lag + capacity + 1))
        # Zeros before the first date stand in for lags that an early row lacks.
        self.early_signal = space.vectors(2 * capacity + 1) + capacity
        clear(self.early_signal - capacity, capacity)
        self.early_levels = space.vectors(capacity + 1)
        self.products = space.vectors(capacity + LAG_BLOCK)
        self.row = space.vectors(self.first_lag + capacity + 1)

    cdef int measure(self, int max_lags) except -1 nogil:
        cdef LevelSums sums
        cdef lanes* signal = self.signal
        cdef lanes* levels = self.paths.levels
        cdef Py_ssize_t time
        cdef int count, early, i, block
        self.max_lags = max_lags
        self.first_row = max_lags + self.differenced
        self.length = self.paths.length
        self.midpoint = (self.length - 1) / 2.0
        memset(&sums, 0, sizeof(sums))
        clear(self.products, max_lags + LAG_BLOCK)
        self.level_energy = self.signal_energy = splat(0)
        self.paths.rewind(max_lags)
        while self.paths.advance():
            time, count = self.paths.time, self.paths.count
            early = max(0, min(self.first_row - time, <Py_ssize_t>count))
            for i in range(early):
                self.early_signal[time + i] = signal[i]
                self.early_levels[time + i] = levels[i]
                self.signal_energy += signal[i] * signal[i]
                self.level_energy += levels[i] * levels[i]
            add_level_sums(
                &sums, levels + early - self.differenced, signal + early, count - early,
                time + count - self.midpoint,
            )
            for block in range((max_lags + LAG_BLOCK - 1) // LAG_BLOCK):
                i = block * LAG_BLOCK
                add_lag_products(
                    self.products + i, signal + early, signal + early - 1 - i, count - early
                )
        self.signal_energy += sums.ss
        self.level_energy += sums.aa
        self.fill_unlagged(&sums)
        self.fill_lagged()
        return 0

    cdef void fill_unlagged(self, const LevelSums* sums) noexcept nogil:
        cdef lanes* target = row_of(self.gram, self.first_lag + self.max_lags)
        cdef lanes* level = row_of(self.gram, LEVEL)
        cdef lanes opening, closing
        cdef int j
        fill_deterministic(self.gram, self.length - self.first_row, self.first_row / 2.0)
        if self.differenced:
            level[TREND], level[CONSTANT], level[LEVEL] = sums.trend_a, sums.a, sums.aa
            # Sums of steps telescope.
            opening = self.early_levels[self.max_lags]
            closing = self.paths.levels[self.paths.count - 1]
            target[CONSTANT] = closing - opening
            target[TREND] = (
                self.midpoint * closing - (self.max_lags - self.midpoint) * opening - sums.a
            )
            target[LEVEL] = sums.a_s
        else:
            target[TREND], target[CONSTANT] = sums.trend_a, sums.a
        for j in range(self.max_lags):
            target[self.first_lag + j] = self.products[j]
        target[self.first_lag + self.max_lags] = sums.ss

    cdef void fill_lagged(self) noexcept nogil:
        """Each lag's row is the previous lag's, with one date gained and one lost."""
        cdef int first_lag = self.first_lag, j, k
        cdef lanes* target = row_of(self.gram, first_lag + self.max_lags)
        cdef lanes* previous = target
        cdef lanes* row
        cdef const lanes* gained = self.early_signal + self.first_row - 1
        cdef const lanes* lost = self.signal + self.paths.count - 1
        cdef double first_trend = self.first_row - 1 - self.midpoint
        cdef lanes enters, leaves
        for j in range(self.max_lags):
            row = row_of(self.gram, first_lag + j)
            enters, leaves = gained[-j], lost[-j]
            row[CONSTANT] = previous[CONSTANT] + enters - leaves
            row[TREND] = (
                previous[TREND] + first_trend * enters - self.midpoint * leaves + row[CONSTANT]
            )
            row[first_lag] = (
                target[first_lag + (j - 1 if j else self.max_lags)]
                + enters * gained[0] - leaves * lost[0]
            )
            for k in range(1, j + 1):
                row[first_lag + k] = (
                    previous[first_lag + k - 1] + enters * gained[-k] - leaves * lost[-k]
                )
            if self.differenced:
                row[LEVEL] = (
                    previous[LEVEL] + row[first_lag]
                    + enters * self.early_levels[self.max_lags - 1]
                    - leaves * self.paths.levels[self.paths.count - 2]
                )
            previous = row

    cdef inline void fill_row(
        self, const lanes* signal, const lanes* level, Py_ssize_t time, int lags
    ) noexcept nogil:
        """Put in `row` the regression's row for the date that the pointers are at."""
        cdef lanes* row = self.row
        cdef int j
        row[TREND] = splat(time - self.midpoint)
        row[CONSTANT] = splat(1)
        if self.differenced:
            row[LEVEL] = level[PREVIOUS]
        for j in range(lags):
            row[self.first_lag + j] = signal[-1 - j]
        row[self.first_lag + lags] = signal[0]

    cdef inline void fill_current_row(self, int i, int lags) noexcept nogil:
        self.fill_row(self.signal + i, self.paths.levels + i, self.paths.time + i, lags)

    cdef void extend(self, lanes* out, int first, lanes lags, int most) noexcept nogil:
        """The Gram matrix with `most` lags, on all the rows that each lane's own `lags` allow."""
        cdef int last = self.first_lag + most, date, i, j
        cdef lanes* row = self.row
        cdef lanes* target = row_of(self.gram, self.first_lag + self.max_lags)
        cdef lanes* cells
        cdef lanes value
        cdef words usable
        for i in range(packed_size(last)):
            out[i] = self.gram[i]
        for j in range(last):
            row_of(out, last)[j] = target[j]
        row_of(out, last)[last] = target[self.first_lag + self.max_lags]
        for date in range(self.differenced, self.first_row):
            usable = at_most(lags, splat(date - self.differenced))
            if not any_lane(usable):
                continue
            self.fill_row(self.early_signal + date, self.early_levels + date, date, most)
            for i in range(first, last + 1):
                value = keep(usable, row[i])
                cells = row_of(out, i)
                for j in range(first, i + 1):
                    cells[j] += value * row[j]

    cdef Line fitted_line(self, int terms) noexcept nogil:
        """The least-squares line through all of an autoregression's signal."""
        cdef lanes[6] sums
        cdef Line line
        self.extend(sums, TREND, splat(0), 0)
        line.height = line.slope = splat(0)
        if terms >= 1:
            line.height = entry(sums, 2, CONSTANT)[0] / entry(sums, CONSTANT, CONSTANT)[0]
        if terms == 2:
            line.slope = entry(sums, 2, TREND)[0] / entry(sums, TREND, TREND)[0]
        return line


cdef inline void fill_deterministic(lanes* gram, double rows, double mean_trend) noexcept nogil:
    entry(gram, TREND, TREND)[0] = splat(rows * (mean_trend * mean_trend + (rows * rows - 1) / 12))
    entry(gram, CONSTANT, TREND)[0] = splat(rows * mean_trend)
    entry(gram, CONSTANT, CONSTANT)[0] = splat(rows)
