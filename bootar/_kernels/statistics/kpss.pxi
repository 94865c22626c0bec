# Kwiatkowski, Phillips, Schmidt and Shin's statistic, whose null hypothesis is stationarity.
# Needs: base, paths, least_squares, interfaces


@cython.final
cdef class Kpss(Statistic):
    """Its lags are the bandwidth."""

    cdef int terms
    cdef Py_ssize_t given_lags  # or -1, for Hobijn, Franses and Ooms' rule
    cdef double* levels
    cdef lanes* sums  # the running sums of the residuals
    cdef lanes lags

    def __cinit__(self, spec):
        self.terms = spec.terms
        self.given_lags = -1 if spec.lags is None else spec.lags
        self.details_type, self.alternative = LAG_DETAILS, UPPER_TAIL
        insist(1 <= self.terms <= 2 and self.given_lags >= -1, "a trend and a bandwidth")

    cdef int reserve(self, Capacity* capacity) except -1:
        self.paths = Paths(self.space, capacity.lags + 1)
        self.levels = self.space.doubles(capacity.length)
        self.sums = padded_path(self.space, capacity.length + STRIDE, 0)
        return 0

    cdef int observe(self, Sample* sample, double* observed, double* details) except -1 nogil:
        cdef const double* values = sample.values + sample.starts[0]
        cdef lanes value
        cdef double energy
        insist(sample.length > max(self.given_lags, 3), "more dates than terms")
        if is_deterministic(values, sample.length, self.levels):
            return 0
        energy = normalise(values, sample.length, self.terms, False, self.levels)
        sample.levels, sample.terms, sample.fewest_terms = self.levels, self.terms, self.terms
        self.paths.observe(self.levels, sample.length)
        self.measure(sample, &value)
        observed[0] = lane(value, 0)
        (<LagDetails*>details).lags = lane(self.lags, 0)
        return (
            lane(self.windows(sample.length, 1), 0) > DATA_RESOLUTION * DATA_RESOLUTION * energy
            and not isnan(observed[0])
        )

    cdef int measure(self, const Sample* sample, lanes* out) except -1 nogil:
        cdef Py_ssize_t length = sample.length
        cdef lanes squares, variance
        self.paths.store_sums(self.sums)
        squares = self.remove_terms(length)
        if self.given_lags >= 0:
            self.lags = splat(self.given_lags)
        else:
            self.lags = self.best_lags(length)
        self.long_run_variance(length, &variance)
        out[0] = choose(less(splat(0), variance), squares / (<double>length * variance), splat(NAN))
        return 0

    cdef lanes remove_terms(self, Py_ssize_t length) noexcept nogil:
        """Turn the path's running sums into its residuals', and return their sum of squares.

        Over t dates a mean sums to t times itself, and a centred trend to t (t - length) / 2.
        """
        cdef lanes* sums = self.sums
        cdef lanes mean = sums[length - 1] * (1.0 / length), bend = splat(0), dates = splat(1)
        cdef lanes even = splat(0), odd = splat(0)
        cdef Py_ssize_t t
        sums[length] = splat(0)
        if self.terms == 2:
            for t in range(0, length, 2):
                even, odd = even + sums[t], odd + sums[t + 1]
            bend = sums[length - 1] * ((length + 1) / 2.0) - even - odd
            bend *= 6 / (length * (<double>length * length - 1))
            mean, even, odd = mean - bend * <double>length, splat(0), splat(0)
        for t in range(0, length - 1, 2):
            sums[t] -= dates * (mean + bend * dates)
            sums[t + 1] -= (dates + 1.0) * (mean + bend * (dates + 1.0))
            even, odd = even + sums[t] * sums[t], odd + sums[t + 1] * sums[t + 1]
            dates += 2.0
        sums[length - 1] = splat(0)
        return even + odd

    cdef lanes windows(self, Py_ssize_t length, Py_ssize_t width) noexcept nogil:
        """The sum of squares of the residuals' sums over `width` dates, overhangs included.

        That is the sum of the lag products, each weighted by width - |lag| as in Bartlett's
        estimate. So any bandwidth takes one pass.
        """
        cdef const lanes* sums = self.sums
        return (
            dot(sums, sums, 0, width) + squared_distance(sums + width, sums, length - width)
            + dot(sums, sums, length - width, length)
        )

    cdef lanes best_lags(self, Py_ssize_t length) noexcept nogil:
        """The whole part of 1.1447 (length ratio^2)^(1/3), found a bit at a time."""
        cdef Py_ssize_t pilot = <Py_ssize_t>pow(length, 2.0 / 9), step = 1
        cdef lanes wider = self.windows(length, pilot + 1), lags = splat(0), trial
        cdef lanes ratio = (pilot + 1.0) - wider / (wider - self.windows(length, pilot))
        cdef lanes cube = (1.1447 * 1.1447 * 1.1447 * length) * ratio * ratio
        while 2 * step < length:
            step *= 2
        while step:
            trial, step = lags + <double>step, step // 2
            lags = choose(
                less(trial, splat(length)) & ~less(cube, trial * trial * trial), trial, lags
            )
        return lags

    cdef int long_run_variance(self, Py_ssize_t length, lanes* out) except -1 nogil:
        """Times the length."""
        cdef words pending = ~splat_word(0), same
        cdef Py_ssize_t width
        out[0] = splat(0)
        while any_lane(pending):
            width = <Py_ssize_t>largest_lane(keep(pending, self.lags)) + 1
            same = pending & at_most(splat(width - 1), self.lags)
            out[0] = choose(same, self.windows(length, width) * (1.0 / width), out[0])
            pending &= ~same
            self.space.spend(8.0 * length)
        return 0
