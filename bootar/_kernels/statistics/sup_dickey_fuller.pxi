# Phillips, Shi and Yu's statistics: the largest Dickey-Fuller t-ratio over windows of a series.
#
# The windows that end at one date grow backwards a row at a time. So nothing outside a window
# enters its sums, however much the series grows.
# Needs: base, paths, least_squares, interfaces

cimport bootar._kernels.regarima as regarima


@cython.final
cdef class SupDickeyFuller(Statistic):
    """The largest t-ratio, then each date's own, which is -inf if no regular window ends there.

    A sample's block length is the fewest rows in a window.
    """

    cdef bint every_start  # or only the first
    cdef regarima.Model model  # None if the null is to have the series' outliers in its steps
    cdef Factor factor  # of the constant, the lagged steps, the lagged level and the step
    cdef lanes* row
    cdef lanes* levels
    cdef lanes* steps  # steps[t] follows levels[t]
    cdef lanes* statistics
    cdef double* shares
    cdef double* scaled
    cdef double* excess  # what the series' outliers add to each statistic

    def __cinit__(self, spec):
        self.every_start = spec.statistic == "gsadf"
        self.alternative = UPPER_TAIL

    cdef int reserve(self, Capacity* capacity) except -1:
        cdef Py_ssize_t rows
        self.count = 1 + capacity.length
        self.paths = Paths(self.space, capacity.lags + 1)
        self.factor = Factor(self.space, capacity.lags + 3)
        self.row = self.space.vectors(capacity.lags + 3)
        self.levels = self.space.vectors(capacity.length)
        self.steps = self.space.vectors(capacity.length)
        self.statistics = self.space.vectors(self.count)
        self.scaled = self.space.doubles(capacity.length)
        self.excess = self.space.doubles(self.count)
        if self.spec.scheme == "wild":
            self.model = self.spec.modeller.kernel(self.space.poll)
            insist(self.model.logarithm == 0, "a model of the series in its own units")
        self.shares = self.space.doubles(capacity.length)
        for rows in range(1, capacity.length):
            self.shares[rows] = 1.0 / rows
        return 0

    cdef int observe(self, Sample* sample, double* observed, double* details) except -1 nogil:
        cdef const double* values = sample.values + sample.starts[0]
        cdef int c
        insist(
            sample.max_lags + 3 <= sample.block_length < sample.length - sample.max_lags,
            "windows within the series, with more rows than regressors",
        )
        if is_deterministic(values, sample.length, self.scaled):
            return 0
        normalise(values, sample.length, 0, False, self.scaled)
        sample.levels, sample.lags = self.scaled, 0
        sample.terms = sample.fewest_terms = 1
        self.paths.observe(self.scaled, sample.length)
        self.scan(sample, True, self.statistics)
        for c in range(self.count):
            observed[c], self.excess[c] = lane(self.statistics[c], 0), 0
        if self.model is not None:
            self.set_outliers_aside(sample, observed)
        return not isnan(observed[0])

    cdef int set_outliers_aside(self, const Sample* sample, const double* observed) except -1 nogil:
        """Leave the null model the series without them, and raise replicates by what they add.

        So the test rejects only if the series does both with them and without. Among the null's
        steps, the collapse of a bubble would make one replicate after another look explosive.
        """
        cdef int outliers = regarima.HAS_JUMP | regarima.HAS_SPIKE | regarima.HAS_SHOCK
        cdef regarima.Calendar no_seasons
        cdef double gain
        cdef int c
        no_seasons.slots, no_seasons.n_seasons = NULL, 0
        if not self.model.fit(self.scaled, sample.length, &no_seasons):
            return 0
        if not self.model.findings() & outliers:
            return 0
        self.model.add_terms(
            &self.model.fits[<int>self.model.best],
            1 << <int>regarima.SHIFT | 1 << <int>regarima.SHOCK, -self.model.series.unit,
            self.scaled,
        )
        self.scan(sample, True, self.statistics)
        if isnan(lane(self.statistics[0], 0)):  # it moves by nothing else, so they are its steps
            normalise(sample.values + sample.starts[0], sample.length, 0, False, self.scaled)
            return 0
        for c in range(self.count):
            gain = observed[c] - lane(self.statistics[c], 0)
            if 0 < gain < INFINITY:
                self.excess[c] = gain
        return 0

    cdef int follow(self, Statistic leader) except -1:
        memcpy(self.excess, (<SupDickeyFuller?>leader).excess, self.count * sizeof(double))
        return 0

    cdef int measure(self, const Sample* sample, lanes* out) except -1 nogil:
        cdef int c
        self.scan(sample, sample.max_lags > SUMMED_LAGS, out)
        for c in range(self.count):
            out[c] += self.excess[c]
        return 0

    cdef int scan(self, const Sample* sample, bint rotate, lanes* out) except -1 nogil:
        """Givens rotations stay accurate on an explosive series, but are ten times as slow."""
        cdef Py_ssize_t length = sample.length, fewest = sample.block_length, t
        cdef int lags = sample.max_lags
        cdef lanes* dated = out + 1
        insist(self.paths.length == length, "paths as long as the series")
        self.paths.store(self.levels)
        for t in range(length - 1):
            self.steps[t] = self.levels[t + 1] - self.levels[t]
        for t in range(self.count):
            out[t] = splat(-INFINITY)
        if self.every_start:
            for t in range(lags + fewest, length):
                if rotate:
                    self.rotate_backwards(t, fewest, lags, &dated[t])
                else:
                    dated[t] = self.sum_backwards(t, fewest, lags)
                    self.space.spend(24.0 * t * (lags + 1))
        elif rotate:
            self.rotate_forwards(length, fewest, lags, dated)
        else:
            self.sum_forwards(length, fewest, lags, dated)
        for t in range(lags + fewest, length):
            dated[t] = larger(splat(-INFINITY), dated[t])
            dated[t] = with_sign(square_root(magnitude(dated[t])), dated[t])
            out[0] = larger(out[0], dated[t])
        out[0] = choose(less(splat(-INFINITY), out[0]), out[0], splat(NAN))
        return self.space.spend(64.0 * length)

    cdef lanes sum_backwards(self, Py_ssize_t end, Py_ssize_t fewest, int lags) noexcept nogil:
        """Most of the time goes here."""
        cdef const lanes* levels = self.levels + end
        cdef const lanes* steps = self.steps + end
        if lags == 0:
            return best_window(levels, steps, self.shares, fewest, end, 0)
        if lags == 1:
            return best_window(levels, steps, self.shares, fewest, end - 1, 1)
        if lags == 2:
            return best_window(levels, steps, self.shares, fewest, end - 2, 2)
        return best_window(levels, steps, self.shares, fewest, end - SUMMED_LAGS, SUMMED_LAGS)

    cdef void sum_forwards(
        self, Py_ssize_t length, Py_ssize_t fewest, int lags, lanes* out
    ) noexcept nogil:
        cdef Window window
        cdef Py_ssize_t t
        empty_window(&window, lags)
        for t in range(lags, length - 1):
            add_row(&window, self.levels + t, self.steps + t, lags, self.shares[t + 1 - lags])
            if t + 1 - lags >= fewest:
                out[t + 1] = summed_square(&window, lags, splat(t - 2 * lags - 1))

    cdef int rotate_backwards(
        self, Py_ssize_t end, Py_ssize_t fewest, int lags, lanes* best
    ) except -1 nogil:
        cdef lanes energy = splat(0)
        cdef Py_ssize_t rows
        self.factor.reset(0, lags + 2)
        for rows in range(1, end - lags + 1):
            self.absorb(end - rows, end - 1, lags, &energy)
            if rows >= fewest:
                best[0] = larger(best[0], self.factored_square(rows, energy))
        return 0

    cdef int rotate_forwards(
        self, Py_ssize_t length, Py_ssize_t fewest, int lags, lanes* out
    ) except -1 nogil:
        cdef lanes energy = splat(0)
        cdef Py_ssize_t rows
        self.factor.reset(0, lags + 2)
        for rows in range(1, length - lags):
            self.absorb(lags + rows - 1, lags, lags, &energy)
            if rows >= fewest:
                out[lags + rows] = self.factored_square(rows, energy)
        return 0

    cdef inline int absorb(
        self, Py_ssize_t t, Py_ssize_t origin, int lags, lanes* energy
    ) except -1 nogil:
        """Add the row of steps[t]. `energy` sums the squared levels, to judge rounding by."""
        cdef int j
        self.row[0] = splat(1)
        for j in range(1, lags + 1):
            self.row[j] = self.steps[t - j]
        self.row[lags + 1], self.row[lags + 2] = self.levels[t] - self.levels[origin], self.steps[t]
        self.factor.absorb(self.row)
        energy[0] += self.levels[t] * self.levels[t]
        if t % 16 == 0:
            self.space.spend(2.0 * (lags + 2) * (lags + 32))
        return 0

    cdef inline lanes factored_square(self, Py_ssize_t rows, lanes energy) noexcept nogil:
        """As summed_square()."""
        cdef int last = self.factor.last, j
        cdef const lanes* pivots = self.factor.pivots
        cdef lanes gamma = row_of(self.factor.lower, last)[last - 1]
        cdef lanes noise = DATA_RESOLUTION * DATA_RESOLUTION * energy
        cdef lanes square = <double>(rows - last) * gamma * magnitude(gamma) * pivots[last - 1]
        cdef words regular = ~splat_word(0)
        for j in range(1, last + 1):
            regular &= less(noise, pivots[j])
        return choose(regular, square / pivots[last], splat(NAN))
