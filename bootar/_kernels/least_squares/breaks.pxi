# A fitted Dickey-Fuller regression, with a break added at each date in turn.
#
# A shift's column is 1 after date z. Its products with the other columns are running sums from the
# end, so each date costs one substitution in the factor that lacks it. A kink's column, t - z, is
# the sum of the shifts at and after z, so its products are running sums of theirs.
# Needs: base, paths, least_squares

from bootar._kernels.shapes cimport KINK, SHIFT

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
    # times `scale`. That leaves one division for each date.
    lanes scale, gamma, rss, variance

cdef struct BestBreak:
    lanes score  # the least t |t|, over the degrees of freedom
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
    """load(), fit the regression, then search()."""

    cdef Regression regression
    cdef lanes* path
    cdef lanes* shifts  # L^-1 of each candidate's products with the columns
    cdef lanes* kinks  # D^-1 L^-1 of the same, for the last kink so far
    cdef lanes* loadings
    cdef lanes level_sum, gamma, variance
    cdef lanes[CANDIDATES] squares, on_level, crosses  # what the regressors explain
    cdef Column kink
    cdef BestBreak best

    def __init__(self, Workspace space, Py_ssize_t length, int lags):
        self.regression = Regression(space, lags + 1, True, 2)
        self.path = padded_path(space, length, lags + CANDIDATES)
        self.shifts = space.vectors(CANDIDATES * (lags + 4))
        self.kinks = space.vectors(lags + 4)

    cdef int load(self, int max_lags) except -1 nogil:
        self.regression.paths.store(self.path)
        self.regression.paths.hold(self.path, self.regression.paths.length)
        return self.regression.load_paths(max_lags)

    cdef int search(self, int kind, double trim, lanes first_row) except -1 nogil:
        cdef Py_ssize_t length = self.regression.paths.length, z = length - 2
        cdef Py_ssize_t trimmed = <Py_ssize_t>(length * trim)
        # A kink alone is sought a date earlier, as arch has it.
        cdef Py_ssize_t earliest = max(trimmed - (kind == KINK), 1)
        cdef Py_ssize_t latest = length - max(trimmed + 1 + (kind == KINK), 2 + (kind > KINK))
        cdef lanes lowest = first_row + <double>(kind != SHIFT)  # a line needs two rows
        cdef int last = self.regression.factor.last
        lowest = choose(less(lowest, splat(earliest)), splat(earliest), lowest)
        self.start()
        while kind == SHIFT and z > max(latest, 0):
            self.level_sum += self.path[z]
            z -= 1
        while z >= earliest:
            self.substitute(z)
            if kind == SHIFT:
                self.judge(SHIFT, z, lowest, latest)
            elif kind == KINK:
                self.judge(KINK, z, lowest, latest)
            else:
                self.judge(SHIFT | KINK, z, lowest, latest)
            self.regression.space.spend(CANDIDATES * (last + 8.0) * (last + 8))
            z -= CANDIDATES
        return 0

    cdef void start(self) noexcept nogil:
        cdef int last = self.regression.factor.last
        self.variance = self.regression.level_variance_factor()
        self.loadings, self.gamma = self.regression.work, self.regression.coefficients[LEVEL]
        self.best = BestBreak(splat(INFINITY), splat(0), splat(1), splat(-1))
        self.kink, self.level_sum = Column(splat(0), splat(0), splat(0)), splat(0)
        clear(self.kinks, last)

    cdef inline void fill_sums(self, lanes* sums, int column, Py_ssize_t z) noexcept nogil:
        cdef Py_ssize_t end = self.regression.paths.length - 1
        cdef Py_ssize_t lag = column - LEVEL if column < self.regression.factor.last else 0
        cdef const lanes* path = self.path
        cdef lanes after = splat(end - z), middle = splat((z + 1) / 2.0), total = self.level_sum
        cdef int c
        if column > LEVEL:
            for c in range(CANDIDATES):
                sums[c] = path[end - lag] - path[z - c - lag]  # sums of steps telescope
        elif column == LEVEL:
            for c in range(CANDIDATES):
                total += path[z - c]
                sums[c] = total
            self.level_sum = total
        else:
            for c in range(CANDIDATES):
                sums[c] = (after + <double>c) * (middle - c / 2.0 if column == TREND else splat(1))

    cdef void substitute(self, Py_ssize_t z) noexcept nogil:
        cdef lanes[CANDIDATES] sums, squares, on_level, crosses
        cdef const lanes* row = self.regression.factor.lower
        cdef const lanes* inverses = self.regression.factor.inverses
        cdef const lanes* earlier
        cdef lanes* shifts = self.shifts
        cdef lanes kink, scaled
        cdef int last = self.regression.factor.last, i, c
        cdef const lanes* diagonal
        for c in range(CANDIDATES):
            squares[c] = on_level[c] = crosses[c] = splat(0)
        for i in range(last + 1):
            self.fill_sums(sums, i, z)
            earlier, diagonal = shifts, row + i
            while row < diagonal:
                for c in range(CANDIDATES):
                    sums[c] -= row[0] * earlier[c]
                row, earlier = row + 1, earlier + CANDIDATES
                make_opaque(row)
            row += 1
            for c in range(CANDIDATES):
                shifts[i * CANDIDATES + c] = sums[c]
            if i < last:
                kink = self.kinks[i]
                for c in range(CANDIDATES):
                    scaled = sums[c] * inverses[i]
                    kink += scaled
                    squares[c] += scaled * sums[c]
                    on_level[c] += scaled * self.loadings[i]
                    crosses[c] += kink * sums[c]
                self.kinks[i] = kink
        for c in range(CANDIDATES):
            self.squares[c], self.on_level[c], self.crosses[c] = squares[c], on_level[c], crosses[c]

    cdef inline void judge(
        self, int kind, Py_ssize_t z, lanes lowest, Py_ssize_t latest
    ) noexcept nogil:
        cdef const lanes* targets = self.shifts + self.regression.factor.last * CANDIDATES
        cdef lanes plain_rss = self.regression.factor.residual_sum()
        cdef lanes date = splat(z + 1), after = splat(self.regression.paths.length - 2 - z)
        cdef lanes cross, size, gamma, rss, variance, score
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
            if z - c > latest:
                continue
            gamma, rss = self.gamma * added.scale - added.gamma, plain_rss * added.scale - added.rss
            variance = self.variance * added.scale + added.variance
            score = gamma * magnitude(gamma) / (variance * rss)
            better = (
                at_most(score, best.score) & at_most(lowest, date)
                & less(SMALLEST_REMAINDER * size, added.scale)
                & less(SMALLEST_REMAINDER * plain_rss * added.scale, rss)
            )
            best = BestBreak(
                choose(better, score, best.score), choose(better, gamma, best.gamma),
                choose(better, added.scale, best.scale), choose(better, date, best.date),
            )
        self.best, self.kink = best, kink
