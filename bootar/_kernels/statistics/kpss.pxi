# Kwiatkowski, Phillips, Schmidt and Shin's statistic, whose null hypothesis is stationarity.
# Needs: base, paths, least_squares, replicates


@cython.final
cdef class Kpss(Statistic):
    """Its detail is the bandwidth."""

    cdef int terms
    cdef bint seasonal
    cdef Py_ssize_t given_lags  # or -1, for Hobijn, Franses and Ooms' rule
    cdef double* levels
    cdef lanes* path
    cdef lanes* products
    cdef lanes lags

    def __cinit__(self, spec):
        self.terms, self.seasonal = spec.terms, spec.seasonal
        self.given_lags = -1 if spec.lags is None else spec.lags
        self.n_details, self.alternative = 1, UPPER_TAIL
        insist(1 <= self.terms <= 2 and self.given_lags >= -1, "a trend and a bandwidth")

    cdef int reserve(self, Capacity* capacity) except -1:
        cdef int pilot = pilot_lags(capacity.length)
        self.paths = Paths(self.space, capacity.lags + 1)
        self.levels = self.space.doubles(capacity.length)
        self.path = padded_path(self.space, capacity.length, pilot)
        self.products = self.space.vectors(pilot + 1 + LAG_BLOCK)
        return 0

    cdef int observe(self, Sample* sample, double* observed, double* details) except -1 nogil:
        cdef const double* values = sample.values + sample.starts[0]
        cdef lanes value
        cdef double energy
        insist(sample.length > max(self.given_lags, sample.period + 2), "more dates than terms")
        if is_deterministic(values, sample.length, self.levels):
            return 0
        energy = normalise(values, sample.length, self.terms, False, self.levels)
        sample.levels, sample.terms, sample.fewest_terms = self.levels, self.terms, self.terms
        self.paths.observe(self.levels, sample.length)
        self.measure(sample, &value)
        observed[0], details[0] = lane(value, 0), lane(self.lags, 0)
        return (
            lane(self.products[0], 0) > DATA_RESOLUTION * DATA_RESOLUTION * energy
            and not isnan(observed[0])
        )

    cdef int measure(self, const Sample* sample, lanes* out) except -1 nogil:
        cdef Py_ssize_t length = sample.length
        cdef lanes* path = self.path
        cdef lanes squares, variance
        self.paths.store(path)
        remove_means(path, length, sample.period if self.seasonal else 1, self.terms == 2)
        self.sum_up(length, &squares)
        self.choose_lags(length)
        self.long_run_variance(length, &variance)
        out[0] = choose(less(splat(0), variance), squares / (<double>length * variance), splat(NAN))
        return 0

    cdef int sum_up(self, Py_ssize_t length, lanes* out) except -1 nogil:
        """Find the pilot's products, leave the running sums in `path`, and sum their squares.

        The sums follow a stretch behind the products, which still need the values before them.
        """
        cdef lanes* path = self.path
        cdef lanes total = splat(0), squares = splat(0)
        cdef Py_ssize_t first = 0, stop, t
        cdef int lags = pilot_lags(length) + 1
        clear(self.products, lags + LAG_BLOCK)
        while first < length + STRETCH:
            if first < length:
                stop = min(first + STRETCH, length)
                add_lag_products(self.products, path + first, path + first, stop - first, lags)
            for t in range(max(first - STRETCH, 0), min(first, length)):
                total += path[t]
                squares += total * total
                path[t] = total
            first += STRETCH
            self.space.spend(<double>STRETCH * lags)
        out[0] = squares
        return 0

    cdef int choose_lags(self, Py_ssize_t length) except -1 nogil:
        cdef int pilot = pilot_lags(length), i, j
        cdef double root = pow(length, 1.0 / 3), lags
        cdef lanes plain, weighted = splat(0), ratio
        if self.given_lags >= 0:
            self.lags = splat(self.given_lags)
            return 0
        plain = self.products[0]
        for j in range(1, pilot + 1):
            plain += 2.0 * self.products[j]
            weighted += 2.0 * j * self.products[j]
        ratio = weighted / plain
        for i in range(LANES):
            lags = 1.1447 * pow(lane(ratio * ratio, i), 1.0 / 3) * root
            set_lane(&self.lags, i, <Py_ssize_t>lags if lags < length else length - 1)
        return 0

    cdef int long_run_variance(self, Py_ssize_t length, lanes* out) except -1 nogil:
        """Times the length, from the running sums in `path`.

        Bartlett's estimate is the mean square of the sums over windows of lags + 1 dates, those
        that overhang an end included. So any bandwidth takes one pass.
        """
        cdef const lanes* sums = self.path
        cdef words pending = ~splat_word(0), same
        cdef lanes total
        cdef Py_ssize_t width
        out[0] = splat(0)
        while any_lane(pending):
            width = <Py_ssize_t>largest_lane(keep(pending, self.lags)) + 1
            same = pending & at_most(splat(width - 1), self.lags)
            total = (
                dot(sums, sums, 0, width) + squared_distance(sums + width, sums, length - width)
                + dot(sums, sums, length - width, length)
            )
            out[0] = choose(same, total * (1.0 / width), out[0])
            pending &= ~same
            self.space.spend(4.0 * length)
        return 0


cdef inline int pilot_lags(Py_ssize_t length) noexcept nogil:
    return <int>pow(length, 2.0 / 9)
