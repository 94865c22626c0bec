# An autoregression of a whole path in memory, with a mean for each season or one for all.
#
# Column 0 is the trend, column j is lag j, and the last is the path. The means are not columns:
# they are taken out of the others.
# Needs: base, paths, least_squares

# Past this loss of digits to cancellation, the rows are factored and not their products.
cdef double SEASONAL_PIVOT = 1e-8


@cython.final
@cython.internal
cdef class SeasonalRegression(Unshared):
    """load(), then any fit() calls."""

    cdef Workspace space
    cdef Factor factor, careful
    cdef lanes* path
    cdef lanes* trend  # centred within each season; NULL for none
    cdef lanes* gram
    cdef lanes* products
    cdef lanes* means
    cdef lanes* row
    cdef lanes energy
    cdef Py_ssize_t length
    cdef int seasons  # how many means

    def __init__(self, Workspace space, Py_ssize_t length, int order, bint trending):
        self.space = space
        self.factor, self.careful = Factor(space, order + 2), Factor(space, order + 2)
        self.path = padded_path(space, length, 0)
        self.trend = space.vectors(length) if trending else NULL
        self.gram = space.vectors(packed_size(order + 2))
        self.products = space.vectors(order + 1 + LAG_BLOCK)
        self.means, self.row = space.vectors(order + 2), space.vectors(order + 2)

    cdef int load(self, Paths paths, int seasons) except -1 nogil:
        self.length, self.seasons = paths.length, seasons
        paths.store(self.path)
        if seasons:
            # This changes no coefficient, and saves the digits that large means would take.
            remove_means(self.path, self.length, seasons, self.trend != NULL)
        self.energy = sum_of_products(self.path, self.path, self.length)
        return 0

    cdef int fit(self, int order) except -1 nogil:
        """On all the rows that have so many lags."""
        cdef words doubtful
        self.fill_gram(order)
        self.factor.decompose(self.gram, self.trend == NULL, order + 1, splat(order + 1))
        self.space.spend(<double>order * order * (order + 8))
        doubtful = ~self.pivots_exceed(SEASONAL_PIVOT * self.energy)
        if any_lane(doubtful):
            self.decompose_rows(order)
            self.factor.adopt(self.careful, doubtful)
        return 0

    cdef words pivots_exceed(self, lanes floor) noexcept nogil:
        cdef words above = ~splat_word(0)
        cdef int column
        for column in range(1, self.factor.last + 1):
            above &= less(floor, self.factor.pivots[column])
        return above

    cdef int fill_gram(self, int order) except -1 nogil:
        cdef const lanes* gained = self.path + order
        cdef const lanes* lost = self.path + self.length
        cdef lanes* row
        cdef lanes total
        cdef Py_ssize_t count
        cdef int gap, season, i, j
        lag_products(self.space, self.path, self.path, order, self.length, order, self.products)
        # Down a diagonal, each sum gains the date before the sample and loses the last.
        for gap in range(order + 1):
            total = self.products[gap]
            row_of(self.gram, order + 1)[gap if gap else order + 1] = total
            for j in range(1, order - gap + 1):
                total += gained[-j] * gained[-j - gap] - lost[-j] * lost[-j - gap]
                row_of(self.gram, j + gap)[j] = total
        for season in range(self.seasons):
            count = self.find_means(order + season, order)
            for i in range(1, order + 2):
                row, total = row_of(self.gram, i), <double>count * self.means[i]
                for j in range(1, i + 1):
                    row[j] -= total * self.means[j]
            self.space.spend(<double>order * order)
        if self.trend != NULL:
            self.fill_trend(order)
        return 0

    cdef Py_ssize_t find_means(self, Py_ssize_t first, int order) noexcept nogil:
        """Of each column, over the rows in the season of row `first`. Returns their number.

        A whole season sums to 0, so it is enough to sum the few dates that a column lacks.
        """
        cdef Py_ssize_t count = dates_in_season(first, self.length, self.seasons), t
        cdef lanes lacking
        cdef int j
        for j in range(order + 1):
            lacking, t = splat(0), first - j - self.seasons
            while t >= 0:
                lacking, t = lacking + self.path[t], t - self.seasons
            t = first - j + count * self.seasons
            while t < self.length:
                lacking, t = lacking + self.path[t], t + self.seasons
            self.means[j if j else order + 1] = lacking * (-1.0 / count)
        return count

    cdef int fill_trend(self, int order) except -1 nogil:
        cdef Py_ssize_t count, cycle, first
        cdef int j
        for first in range(order, order + self.seasons):
            count = dates_in_season(first, self.length, self.seasons)
            for cycle in range(count):
                self.trend[first + cycle * self.seasons] = splat(cycle - (count - 1) / 2.0)
        lag_products(self.space, self.trend, self.path, order, self.length, order, self.products)
        self.gram[0] = dot(self.trend, self.trend, order, self.length)
        for j in range(order + 1):
            row_of(self.gram, j if j else order + 1)[0] = self.products[j]
        return 0

    cdef int decompose_rows(self, int order) except -1 nogil:
        cdef Py_ssize_t t
        cdef int j
        self.careful.reset(self.factor.first, order + 1)
        clear(self.means, order + 2)
        for t in range(order, self.length):
            if self.seasons:
                self.find_means(order + (t - order) % self.seasons, order)
            if self.trend != NULL:
                self.row[0] = self.trend[t]
            for j in range(1, order + 1):
                self.row[j] = self.path[t - j] - self.means[j]
            self.row[order + 1] = self.path[t] - self.means[order + 1]
            self.careful.absorb(self.row)
            self.space.spend(2.0 * order * (order + 32))
        return 0
