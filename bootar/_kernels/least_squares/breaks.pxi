# A fitted Dickey-Fuller regression, with a break added at each date in turn.
#
# A shift's column is 1 after date z. Its products with the other columns are running sums from the
# end, so each date costs one substitution in the factor that lacks it. A kink's column, t - z, is
# the sum of the shifts at and after z, so its products are running sums of theirs.
# Needs: base, paths, least_squares

# A break is either, or both.
cdef enum:
    SHIFT = 1
    KINK = 2

BREAKS = {"level": SHIFT, "trend": KINK, "both": SHIFT | KINK}

# Dates tried together, latest first, so that they share the factor's loads.
cdef enum:
    CANDIDATES = 6

# A break's columns, and the steps, must keep this share of their sum of squares to be believed.
cdef double SMALLEST_REMAINDER = 1e-13

cdef struct Column:
    # A break's column, less what the regressors explain of it.
    lanes square
    lanes with_target
    lanes on_level  # the lagged level's coefficient in that explanation

cdef struct Addition:
    # What a break takes from gamma and the residual sum, and adds to gamma's variance factor, each
    # times `scale`. So no date needs a division.
    lanes scale, gamma, rss, variance

cdef struct BestBreak:
    lanes score, weight  # their ratio is the least t |t|, over the degrees of freedom
    lanes gamma, scale  # their ratio is the lagged level's coefficient
    lanes date  # the last of the old regime, or -1 if none could be used


cdef inline Addition one_column(const Column* a) noexcept nogil:
    return Addition(
        a.square, a.on_level * a.with_target, a.with_target * a.with_target, a.on_level * a.on_level
    )


cdef inline Addition two_columns(const Column* a, const Column* b, lanes cross) noexcept nogil:
    cdef lanes first = b.square * a.with_target - cross * b.with_target
    cdef lanes second = a.square * b.with_target - cross * a.with_target
    return Addition(
        a.square * b.square - cross * cross,
        a.on_level * first + b.on_level * second,
        a.with_target * first + b.with_target * second,
        a.on_level * (b.square * a.on_level - 2.0 * cross * b.on_level)
        + b.on_level * b.on_level * a.square,
    )


@cython.final
@cython.internal
cdef class BreakSearch(Unshared):
    """Load and fit the regression, which leaves a copy of the path here; then search()."""

    cdef Regression regression
    cdef lanes* path
    cdef lanes* scales  # D^-1/2, and 1 for the target
    cdef lanes* lower  # L below its diagonal, scaled to take and give D^-1/2 L^-1 v
    cdef lanes* loadings  # that of the lagged level's unit vector
    cdef lanes* ends  # the level at which each column of steps ends, scaled
    cdef lanes* shifts  # that of each candidate's products with the columns
    cdef lanes* kinks  # that of the last kink's so far
    cdef lanes level_sum, gamma, variance
    cdef lanes[CANDIDATES] squares, on_level, crosses  # what the regressors explain
    cdef Column kink
    cdef BestBreak best

    def __init__(self, Workspace space, Py_ssize_t length, int lags):
        cdef int columns = LEVEL + lags + 2
        self.regression = Regression(space, lags + 1, True, 2)
        self.path = padded_path(space, length, lags + CANDIDATES)
        self.regression.paths.copy = self.path
        self.lower, self.ends = space.vectors(packed_size(columns)), space.vectors(columns)
        self.scales, self.loadings = space.vectors(columns), space.vectors(columns)
        self.shifts, self.kinks = space.vectors(CANDIDATES * columns), space.vectors(columns)

    cdef int search(self, int kind, double trim, lanes first_row) except -1 nogil:
        cdef Py_ssize_t length = self.regression.paths.length
        cdef Py_ssize_t trimmed = <Py_ssize_t>(length * trim)
        # A kink alone is sought a date earlier, as arch has it.
        cdef Py_ssize_t earliest = max(trimmed - (kind == KINK), 1)
        cdef Py_ssize_t z = length - max(trimmed + 1 + (kind == KINK), 2 + (kind > KINK))
        cdef lanes lowest = first_row + <double>(kind != SHIFT)  # a line needs two rows
        cdef int last = self.regression.factor.last
        lowest = choose(less(lowest, splat(earliest)), splat(earliest), lowest)
        self.scale_factor()
        self.start_at(z + 1)
        while z >= earliest:
            if kind == SHIFT:
                self.substitute(z, False)
                self.judge(SHIFT, z, lowest)
            else:
                self.substitute(z, True)
                if kind == KINK:
                    self.judge(KINK, z, lowest)
                else:
                    self.judge(SHIFT | KINK, z, lowest)
            self.regression.space.spend(CANDIDATES * (last + 8.0) * (last + 8))
            z -= CANDIDATES
        return 0

    cdef void scale_factor(self) noexcept nogil:
        cdef int last = self.regression.factor.last, i, j
        cdef lanes* scaled = self.lower
        cdef lanes* roots = self.kinks
        self.variance = self.regression.level_variance_factor()
        self.gamma = self.regression.coefficients[LEVEL]
        for i in range(last):
            self.scales[i] = square_root(self.regression.factor.inverses[i])
            self.loadings[i] = self.regression.work[i] * self.scales[i]
            roots[i] = self.regression.factor.pivots[i] * self.scales[i]
        self.scales[last] = splat(1)
        for i in range(last + 1):
            for j in range(i):
                scaled[j] = self.scales[i] * row_of(self.regression.factor.lower, i)[j] * roots[j]
            scaled += i

    cdef void start_at(self, Py_ssize_t z) noexcept nogil:
        """Find the running sums for the date after the latest candidate."""
        cdef int last = self.regression.factor.last, i, lag
        cdef Py_ssize_t end = self.regression.paths.length - 1, t
        cdef double after = end - z, total = after * (after + 1) / 2
        cdef double size = total * (2 * after + 1) / 3
        cdef const lanes* path = self.path
        cdef lanes* kinks = self.kinks
        cdef lanes level_sum = splat(0), summed_twice = splat(0), window
        for t in range(end - 1, z - 1, -1):
            level_sum += path[t]
            summed_twice += level_sum
        kinks[TREND], kinks[CONSTANT] = splat(size + (z - end / 2.0) * total), splat(total)
        kinks[LEVEL], self.level_sum, window = summed_twice, level_sum, level_sum
        for lag in range(last - LEVEL):
            i = LEVEL + lag if lag else last
            kinks[i] = after * path[end - lag] - window
            self.ends[i] = self.scales[i] * path[end - lag]
            window += path[z - lag - 1] - path[end - lag - 1]
        for i in range(last + 1):
            kinks[i] = self.scales[i] * kinks[i] - dot(self.lower + packed_size(i - 1), kinks, 0, i)
        self.kink = Column(
            size - dot(kinks, kinks, 0, last), kinks[last], dot(kinks, self.loadings, 0, last)
        )
        self.best = BestBreak(splat(1), splat(0), splat(0), splat(1), splat(-1))

    cdef inline void substitute(self, Py_ssize_t z, bint with_kinks) noexcept nogil:
        cdef lanes[CANDIDATES] sums, squares, on_level, crosses
        cdef Py_ssize_t end = self.regression.paths.length - 1, lag
        cdef const lanes* path = self.path
        cdef const lanes* row = self.lower
        cdef const lanes* earlier
        cdef lanes* shifts = self.shifts
        cdef lanes after = splat(end - z), middle = splat((z + 1) / 2.0), kink, scale, whole
        cdef int last = self.regression.factor.last, i, c
        for c in range(CANDIDATES):
            squares[c] = on_level[c] = crosses[c] = splat(0)
        for i in range(last + 1):
            scale, earlier = self.scales[i], shifts
            if i > LEVEL:
                lag, whole = i - LEVEL if i < last else 0, self.ends[i]
                for c in range(CANDIDATES):
                    sums[c] = whole - scale * (path + z - lag)[-c]  # sums of steps telescope
            elif i == LEVEL:
                whole = self.level_sum
                for c in range(CANDIDATES):
                    whole += (path + z)[-c]
                    sums[c] = scale * whole
                self.level_sum = whole
            else:
                for c in range(CANDIDATES):
                    whole = scale * (after + <double>c)
                    sums[c] = whole * (middle - 0.5 * c) if i == TREND else whole
            while earlier < shifts + i * CANDIDATES:
                for c in range(CANDIDATES):
                    sums[c] -= row[0] * earlier[c]
                row, earlier = row + 1, earlier + CANDIDATES
                make_opaque(earlier)
            for c in range(CANDIDATES):
                shifts[i * CANDIDATES + c] = sums[c]
            if i == last:
                break
            for c in range(CANDIDATES):
                squares[c] += sums[c] * sums[c]
                on_level[c] += sums[c] * self.loadings[i]
            if with_kinks:
                kink = self.kinks[i]
                for c in range(0, CANDIDATES, 2):
                    crosses[c] += (kink + sums[c]) * sums[c]
                    kink += sums[c] + sums[c + 1]
                    crosses[c + 1] += kink * sums[c + 1]
                self.kinks[i] = kink
        for c in range(CANDIDATES):
            self.squares[c], self.on_level[c], self.crosses[c] = squares[c], on_level[c], crosses[c]

    cdef inline void judge(self, int kind, Py_ssize_t z, lanes lowest) noexcept nogil:
        cdef const lanes* targets = self.shifts + self.regression.factor.last * CANDIDATES
        cdef lanes plain_rss = self.regression.factor.residual_sum()
        cdef lanes date = splat(z + 1), after = splat(self.regression.paths.length - 2 - z)
        cdef lanes cross, size, gamma, rss, variance, score, weight
        cdef BestBreak best = self.best
        cdef Column shift, kink = self.kink
        cdef Addition added
        cdef words better
        cdef int c
        for c in range(CANDIDATES):
            date, after = date - 1.0, after + 1.0
            shift = Column(after - self.squares[c], targets[c], self.on_level[c])
            added, size = one_column(&shift), after
            if kind & KINK:
                cross = 0.5 * after * (after + 1.0) - self.crosses[c]
                kink.square += 2.0 * cross - shift.square
                kink.with_target += shift.with_target
                kink.on_level += shift.on_level
                added = two_columns(&shift, &kink, cross) if kind & SHIFT else one_column(&kink)
                size = after * after * (after * after if kind & SHIFT else after)
            gamma, rss = self.gamma * added.scale - added.gamma, plain_rss * added.scale - added.rss
            variance = self.variance * added.scale + added.variance
            score, weight = gamma * magnitude(gamma), variance * rss
            better = (
                at_most(score * best.weight, best.score * weight) & at_most(lowest, date)
                & less(SMALLEST_REMAINDER * size, added.scale)
                & less(SMALLEST_REMAINDER * plain_rss * added.scale, rss)
            )
            best = BestBreak(
                choose(better, score, best.score), choose(better, weight, best.weight),
                choose(better, gamma, best.gamma), choose(better, added.scale, best.scale),
                choose(better, date, best.date),
            )
        self.best, self.kink = best, kink
