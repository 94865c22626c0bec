# Engle and Granger's statistic: the Dickey-Fuller t-ratio of the spread that is left when the
# first variable is regressed on the others. The symmetric one is the least of those ratios, when
# each variable takes its turn as the first.
# Needs: base, paths, least_squares, interfaces, statistics

cdef struct SpreadDetails:
    # The first variable's slope on each regressor comes after these.
    double lags  # in the turn that gave the statistic
    double unexplained  # the spread's share of the first variable's variation

cdef object SPREAD_DETAILS = record_type((<SpreadDetails*>numbered_fields())[0])


@cython.final
cdef class EngleGranger(Statistic):
    cdef Relation relation
    cdef Regression regression
    cdef Criterion criterion
    cdef int terms, turns
    cdef bint symmetric
    cdef int64_t* starts  # of the variables, in one turn's order
    cdef lanes* reordered  # their paths, in that order
    cdef lanes* means  # of each path, until a projection has subtracted it
    cdef lanes* energies  # of what projections took out of each, to judge rounding by

    def __cinit__(self, spec):
        self.terms, self.criterion = spec.terms, CRITERIA[spec.criterion]
        self.alternative, self.symmetric = LOWER_TAIL, spec.symmetric
        insist(0 <= self.terms <= 2, "at most a constant and a trend")

    cdef int reserve(self, Capacity* capacity) except -1:
        insist(2 <= capacity.variables <= 64, "2 to 64 variables")
        self.details_type = with_fields(
            SPREAD_DETAILS, (("slopes", float, (capacity.variables - 1,)),)
        )
        self.turns = capacity.variables if self.symmetric else 1
        self.relation = Relation(self.space, capacity.length, capacity.variables)
        self.regression = Regression(self.space, capacity.lags + 1, True, 0)
        self.paths = self.regression.paths
        self.starts = <int64_t*>self.space.allocate(capacity.variables, sizeof(int64_t))
        self.means = self.space.vectors(capacity.variables)
        self.energies = self.space.vectors(capacity.variables)
        if self.symmetric:
            self.reordered = self.space.vectors(capacity.variables * capacity.length)
        return 0

    cdef int observe(self, Sample* sample, double* observed, double* details) except -1 nogil:
        cdef SpreadDetails* report = <SpreadDetails*>details
        cdef double* slopes = <double*>(report + 1)
        cdef double* spread = self.relation.parts
        cdef Sample turned = sample[0]
        cdef lanes lags, t_ratio
        cdef int turn, v
        insist(sample.length >= 2 * sample.max_lags + 4, "more rows than regressors")
        for v in range(sample.variables):
            if is_deterministic(sample.values + sample.starts[v], sample.length, spread):
                return 0
        sample.terms = sample.fewest_terms = self.terms
        turned.starts, observed[0] = self.starts, INFINITY
        for turn in range(self.turns - 1, -1, -1):
            for v in range(sample.variables):
                self.starts[v] = sample.starts[(turn + v) % sample.variables]
            if not self.relation.fit(&turned, self.terms):
                return 0
            self.regression.load_observed(
                spread, sample.length, sample.max_lags, self.relation.energies[0]
            )
            self.estimate(&lags, &t_ratio)
            if isnan(lane(t_ratio, 0)):
                return 0
            if lane(t_ratio, 0) <= observed[0]:
                observed[0], report.lags = lane(t_ratio, 0), lane(lags, 0)
        report.unexplained = self.relation.unexplained
        for v in range(1, sample.variables):
            slopes[v - 1] = self.relation.slope(v)
        return 1

    cdef int measure(self, const Sample* sample, lanes* out) except -1 nogil:
        cdef Py_ssize_t length = sample.length
        cdef int variables = sample.variables, turn, v
        cdef lanes* drawn = self.paths.spare
        cdef lanes* levels
        cdef words regular = ~splat_word(0)
        cdef lanes least = splat(INFINITY), lags, t_ratio
        insist(
            drawn != NULL and self.paths.held == drawn
            and self.paths.spare_size >= variables * length,
            "a null model with a path for each variable",
        )
        for v in range(variables if self.terms == 2 else 0):
            remove_slope(drawn + v * length, length)
        # The last turn may overwrite the paths.
        for turn in range(self.turns - 1, -1, -1):
            levels = self.reordered if turn else drawn
            for v in range(variables if turn else 0):
                memcpy(
                    levels + v * length, drawn + (turn + v) % variables * length,
                    length * sizeof(lanes),
                )
            regular &= self.take_spread(levels, length, variables)
            self.space.spend(4.0 * length * variables * variables)
            self.paths.hold(levels, length)
            self.regression.load_paths(sample.max_lags)
            regular &= self.is_resolved(0, self.regression.moments.level_energy)
            self.estimate(&lags, &t_ratio)
            regular &= at_most(t_ratio, t_ratio)  # which NaN is not
            least = choose(less(t_ratio, least), t_ratio, least)
        out[0] = choose(regular, least, splat(NAN))
        return 0

    cdef int estimate(self, lanes* lags, lanes* t_ratio) except -1 nogil:
        cdef Estimate fit
        self.regression.select(0, self.criterion, lags)
        estimate_gamma(self.regression, 0, False, lags[0], &fit)
        t_ratio[0] = test_statistic(&fit, T_RATIO, 0, fit.sigma)
        return 0

    cdef words take_spread(self, lanes* levels, Py_ssize_t length, int variables) noexcept nogil:
        """Turn the first variable into the spread, as Relation does, in as few passes as can be.

        Returns the lanes in which no regressor is collinear with the others.
        """
        cdef words regular = ~splat_word(0)
        cdef const lanes* part
        cdef lanes* earlier
        cdef lanes squares, multiple, height
        cdef Py_ssize_t t
        cdef int v, u
        for v in range(variables):
            self.means[v] = mean_of_path(levels + v * length, length) if self.terms else splat(0)
            self.energies[v] = splat(0)
        for v in range(variables - 1, 0, -1):
            part = levels + v * length
            for u in range(v):
                earlier = levels + u * length
                multiple = slope_on(earlier, part, self.means[v], length, &squares)
                height = self.means[u] - multiple * self.means[v]
                for t in range(length):
                    earlier[t] -= height + multiple * part[t]
                self.means[u] = splat(0)
                self.energies[u] += multiple * multiple * (squares + self.energies[v])
            regular &= self.is_resolved(v, squares)
        return regular

    cdef inline words is_resolved(self, int variable, lanes squares) noexcept nogil:
        return less(DATA_RESOLUTION * DATA_RESOLUTION * self.energies[variable], squares)


cdef inline lanes mean_of_path(const lanes* path, Py_ssize_t length) noexcept nogil:
    """Four sums, so that the additions do not wait for each other."""
    cdef lanes[4] sums
    cdef Py_ssize_t t
    cdef int i
    clear(sums, 4)
    for t in range(0, length - 3, 4):
        for i in range(4):
            sums[i] += path[t + i]
    for t in range(length & ~3, length):
        sums[0] += path[t]
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) / splat(length)


cdef inline lanes slope_on(
    const lanes* y, const lanes* x, lanes mean, Py_ssize_t length, lanes* squares
) noexcept nogil:
    """Of y on x less its mean, whose sum of squares it also gives."""
    cdef lanes[4] xx, xy
    cdef lanes centred
    cdef Py_ssize_t t
    cdef int i
    clear(xx, 4)
    clear(xy, 4)
    for t in range(0, length - 3, 4):
        for i in range(4):
            centred = x[t + i] - mean
            xx[i] += centred * centred
            xy[i] += centred * y[t + i]
    for t in range(length & ~3, length):
        centred = x[t] - mean
        xx[0] += centred * centred
        xy[0] += centred * y[t]
    squares[0] = (xx[0] + xx[1]) + (xx[2] + xx[3])
    return ((xy[0] + xy[1]) + (xy[2] + xy[3])) / squares[0]


cdef void remove_slope(lanes* path, Py_ssize_t length) noexcept nogil:
    """The sum of the running sums counts each date once for every date from it to the end."""
    cdef lanes total = splat(0), nested = splat(0), rise
    cdef double size = length
    cdef Py_ssize_t t
    for t in range(0, length - 1, 2):
        nested += 2.0 * total + (2.0 * path[t] + path[t + 1])
        total += path[t] + path[t + 1]
    if length & 1:
        total += path[length - 1]
        nested += total
    rise = (total * ((size + 1) / 2) - nested) * (12 / (size * (size * size - 1)))
    for t in range(length):
        path[t] -= rise * <double>t
