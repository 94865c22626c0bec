# Paths with random signs in single precision: those of paths.pxi, twice as many at a time.
# Needs: base, draws, paths

cdef enum:
    SINGLE_TILE = 128  # whole words of signs

# Smaller residuals are lost in rounding, but zeros would let a recursion decay into the subnormal
# numbers, which are a hundred times as slow.
cdef double SMALLEST_RESIDUAL = 1e-9


@cython.final
@cython.internal
cdef class SinglePaths(Unshared):
    """SINGLES replicates that start from 0, in units of a typical step.

    After advance(), steps[i] and levels[i] belong to date `time + i + 1` for i < count, and
    negative indices reach back to the dates before.
    """

    cdef Workspace space
    cdef singles* levels
    cdef singles* steps
    cdef singles last_innovation
    cdef Stream even, odd
    cdef const Process* process
    cdef float* residuals
    cdef float* forcing
    cdef float* coefficients
    cdef float gamma  # the persistence less 1, as the rounded coefficients have it
    cdef Py_ssize_t size, time  # in steps
    cdef int count, reach, level_reach

    def __init__(self, Workspace space, Py_ssize_t length, int lags):
        cdef int history = lags + NEAR + LAG_BLOCK
        self.space = space
        self.steps = space.single_vectors(history + SINGLE_TILE + STRIDE) + history
        self.levels = space.single_vectors(history + SINGLE_TILE + STRIDE) + history
        self.residuals = <float*>space.allocate(2 * length + lags, sizeof(float))
        self.forcing, self.coefficients = self.residuals + length, self.residuals + 2 * length

    cdef bint follow(self, const Process* process, int lags) noexcept nogil:
        """Whether it can. The reader will look `lags` behind a tile."""
        cdef const Resampling* plan = &process.resampling
        cdef double squares = 0, persistence = 0, scale
        cdef Py_ssize_t t
        if not (
            SINGLES > 1 and plan.scheme == WILD and plan.law == RADEMACHER
            and not plan.skipped_dates and process.n_initial == 1
            and (process.integrated or process.initial[0] == 0)
            and not (process.noisy_start or process.burn_in)
        ):
            return False
        self.process, self.size = process, process.length - 1
        self.reach = max(lags, process.order, <int>NEAR)
        self.level_reach = 1 if process.integrated else max(process.order, <int>NEAR)
        for t in range(self.size):
            squares += plan.residuals[t] * plan.residuals[t]
        scale = sqrt(self.size / squares)
        for t in range(self.size):
            self.residuals[t] = copysign(
                max(fabs(plan.residuals[t] * scale), SMALLEST_RESIDUAL), plan.residuals[t]
            )
            self.forcing[t] = 0 if process.forcing == NULL else process.forcing[t] * scale
        for t in range(process.order):
            self.coefficients[t] = process.coefficients[t]
            persistence += self.coefficients[t]
        self.gamma = 0 if process.integrated else persistence - 1
        return isfinite(scale)

    cdef void rewind(self, Py_ssize_t first_replicate) noexcept nogil:
        cdef words replicates = (lane_numbers() << 1) + <uint64_t>first_replicate
        cdef int j
        seed_stream(&self.even, self.process.resampling.key, replicates)
        seed_stream(&self.odd, self.process.resampling.key, replicates + 1)
        self.time = self.count = 0
        self.last_innovation = splat_single(0)
        for j in range(-self.level_reach, 0):
            self.levels[j] = splat_single(0)
        for j in range(-self.reach, 0):
            self.steps[j] = splat_single(0)

    cdef int advance(self) except -1 nogil:
        """Move to the next tile and return its size; at the end, stay put and return 0."""
        cdef singles* steps = self.steps
        cdef words even, odd, low = splat_word(0xffffffffULL)
        cdef int j
        if self.time + self.count == self.size:
            return 0
        if self.count:
            for j in range(-self.level_reach, 0):
                self.levels[j] = self.levels[j + SINGLE_TILE]
            for j in range(-self.reach, 0):
                steps[j] = steps[j + SINGLE_TILE]
        self.time += self.count
        self.count = min(self.size - self.time, <Py_ssize_t>SINGLE_TILE)
        for j in range(0, self.count, 64):
            even, odd = next_word(&self.even), next_word(&self.odd)
            self.draw(j, (even >> 32) | (odd & ~low))
            self.draw(j + 32, (even & low) | (odd << 32))
        if not self.process.integrated:
            recurse(self.levels, steps, self.count, self.coefficients, self.process.order, False)
        elif self.process.order:
            recurse(steps, self.levels, self.count, self.coefficients, self.process.order, True)
        else:
            accumulate(steps, self.levels, self.count)
        self.space.spend(SINGLE_TILE * (self.reach + 32))
        return self.count

    cdef inline void draw(self, int first, words signs) noexcept nogil:
        """Up to 32 dates, by the bits of each half of `signs` from the top down."""
        cdef const float* residuals = self.residuals + self.time + first
        cdef const float* forcing = self.forcing + self.time + first
        cdef singles* out = (self.steps if self.process.integrated else self.levels) + first
        cdef singles innovation, last = self.last_innovation
        cdef singles weight = splat_single(self.process.moving_average)
        cdef Py_ssize_t count = min(self.count - first, 32), i
        if self.process.forcing == NULL and not self.process.moving_average:
            for i in range(count):
                out[i] = flip_signs(splat_single(residuals[i]), signs)
                signs = signs << 1
        else:
            for i in range(count):
                innovation = flip_signs(splat_single(residuals[i]), signs)
                out[i] = innovation + weight * last + splat_single(forcing[i])
                last, signs = innovation, signs << 1
            self.last_innovation = last
