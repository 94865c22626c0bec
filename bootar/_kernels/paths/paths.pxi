# Paths are streamed a tile at a time, and a second pass replays the draws. So a thread's scratch
# depends on the lag order and not on the series' length, unless something asks for room().
# Needs: base, draws, paths

# The most lags whose products are summed together; a path keeps that much more history readable.
cdef enum:
    LAG_BLOCK = 12

cdef struct Process:
    # y[t] = forcing[t] + e[t] + moving_average * e[t-1] + sum(coefficients[j] * y[t-1-j]),
    # where y is the path's steps if it is integrated and its levels otherwise.
    Resampling resampling
    Py_ssize_t length
    bint integrated
    const double* coefficients
    int order
    double moving_average
    const double* forcing  # NULL for none
    const double* initial  # the first levels of the path
    int n_initial
    bint noisy_start  # add an innovation to each initial level
    Py_ssize_t burn_in


@cython.final
@cython.internal
cdef class Paths(Unshared):
    """LANES replicates side by side, simulated or held in memory, or one series in every lane.

    After advance(), levels[i] and steps[i] belong to date `time + i` for i < count, and
    negative indices reach back to the dates before.
    """

    cdef Workspace space
    cdef Innovations innovations
    cdef lanes* levels
    cdef lanes* steps
    cdef Py_ssize_t length, time
    cdef int count
    cdef int level_reach, step_reach  # how much history a new tile inherits
    cdef const double* observed
    cdef const lanes* held  # one variable after another
    cdef lanes* spare
    cdef Py_ssize_t spare_size
    cdef const Process* process
    cdef words replicates  # their numbers
    cdef Py_ssize_t generated
    cdef lanes last_innovation
    cdef lanes* copy  # where advance() also leaves the levels; or NULL
    cdef lanes* sums  # where the recursion leaves running sums in place of steps; or NULL

    def __init__(self, Workspace space, int capacity):
        """`capacity` bounds the lag order of both the process and the regression."""
        cdef int history = capacity + 2 + LAG_BLOCK
        cdef int size = history + capacity + 1 + TILE + STRIDE
        self.space = space
        self.innovations = Innovations(space)
        self.levels = space.vectors(size) + history
        self.steps = space.vectors(size) + history
        clear(self.levels - history, size)
        clear(self.steps - history, size)

    cdef void observe(self, const double* values, Py_ssize_t length) noexcept nogil:
        self.process, self.held = NULL, NULL
        self.observed = values
        self.length = length

    cdef void hold(self, const lanes* values, Py_ssize_t length) noexcept nogil:
        self.process, self.held = NULL, values
        self.length = length

    cdef lanes* room(self, Py_ssize_t size) except NULL nogil:
        """This thread's memory for whole paths. A larger request loses its contents."""
        if size > self.spare_size or self.spare == NULL:
            with gil:
                self.spare = self.space.vectors(max(size, 2 * self.spare_size))
            self.spare_size = max(size, 2 * self.spare_size)
        return self.spare

    cdef int store(self, lanes* out) except -1 nogil:
        self.rewind(0, 0)
        while self.advance():
            memcpy(out + self.time, self.levels, self.count * sizeof(lanes))
        return 0

    cdef int store_sums(self, lanes* out) except -1 nogil:
        """The running sums of the levels. `out` has a zero before it, and STRIDE to spare."""
        cdef const Process* process = self.process
        self.rewind(0, 0)
        if process != NULL and not (process.integrated or process.n_initial):
            self.sums = out
        while self.advance():
            if self.sums == NULL:
                accumulate(self.levels, out + self.time, self.count)
        return 0

    cdef void simulate(self, const Process* process, Py_ssize_t first_replicate) noexcept nogil:
        self.process, self.held = process, NULL
        self.replicates = lane_numbers() + <uint64_t>first_replicate
        self.length = process.length

    cdef int rewind(self, int level_lags, int step_lags) except -1 nogil:
        """Go back to the first date. The reader will look this far behind a tile."""
        cdef const Process* process = self.process
        cdef int j
        self.level_reach, self.step_reach = max(level_lags, 2), max(step_lags, 1)
        self.time, self.count, self.sums = 0, 0, NULL
        if process == NULL:
            return 0
        if process.integrated:
            self.step_reach = max(self.step_reach, process.order)
        else:
            self.level_reach = max(self.level_reach, process.order)
        self.innovations.start(&process.resampling, self.replicates)
        self.generated = 0
        self.last_innovation = splat(0)
        for j in range(1, process.order + 2):
            self.levels[-j] = splat(process.initial[0] if process.n_initial else 0)
            self.steps[-j] = splat(0)
        while self.generated < process.burn_in:
            self.count = min(process.burn_in - self.generated, <Py_ssize_t>TILE)
            self.generate(0, self.count)
            self.retire_tile()
        return 0

    cdef int advance(self) except -1 nogil:
        """Move to the next tile and return its size; at the end, stay put and return 0."""
        cdef int given = 0, fresh
        if self.time + self.count == self.length:
            return 0
        self.time += self.count
        self.retire_tile()
        if self.process != NULL and self.time == 0:
            given = self.process.n_initial
            self.place_initial_values()
        fresh = min(self.length - self.time - given, <Py_ssize_t>TILE)
        if self.process == NULL:
            self.copy_given(fresh)
        else:
            self.generate(given, fresh)
        self.count = given + fresh
        if self.copy != NULL:
            memcpy(self.copy + self.time, self.levels, self.count * sizeof(lanes))
        return self.count

    cdef int retire_tile(self) except -1 nogil:
        cdef int count = self.count, j
        cdef lanes* levels = self.levels
        cdef lanes* steps = self.steps
        if count:
            for j in range(-self.level_reach, 0):
                levels[j] = levels[j + count]
            for j in range(-self.step_reach, 0):
                steps[j] = steps[j + count]
        self.count = 0
        return self.space.spend(TILE * (self.level_reach + self.step_reach + 32))

    cdef void copy_given(self, int count) noexcept nogil:
        cdef lanes* levels = self.levels
        cdef lanes* steps = self.steps
        cdef int i
        if self.held != NULL:
            memcpy(levels, self.held + self.time, count * sizeof(lanes))
        else:
            for i in range(count):
                levels[i] = splat(self.observed[self.time + i])
        if self.time == 0:
            levels[PREVIOUS] = levels[0]
        for i in range(count):
            steps[i] = levels[i] - levels[i - 1]

    cdef void place_initial_values(self) noexcept nogil:
        cdef int i
        for i in range(self.process.n_initial):
            self.levels[i] = splat(0)
            if self.process.noisy_start:
                self.innovations.draw(&self.levels[i], 1)
            self.levels[i] += self.process.initial[i]
            self.steps[i] = self.levels[i] - self.levels[i - 1]

    cdef void generate(self, int offset, int count) noexcept nogil:
        cdef const Process* process = self.process
        cdef lanes* levels = self.levels + offset
        cdef lanes* steps = self.steps + offset
        cdef lanes* y = steps if process.integrated else levels
        cdef const double* forcing = process.forcing
        cdef lanes innovation
        cdef int i
        self.innovations.draw(y, count)
        if process.moving_average:
            for i in range(count):
                innovation = y[i]
                y[i] += process.moving_average * self.last_innovation
                self.last_innovation = innovation
        if forcing != NULL:
            forcing += self.generated
            for i in range(count):
                y[i] += forcing[i]
        if self.sums != NULL:
            recurse(levels, self.sums + self.time, count, process.coefficients, process.order, True)
        elif not process.integrated:
            recurse(levels, steps, count, process.coefficients, process.order, False)
        elif process.order:
            recurse(steps, levels, count, process.coefficients, process.order, True)
        else:
            accumulate(steps, levels, count)
        self.generated += count
