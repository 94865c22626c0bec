# The resampling schemes: how residuals and random draws become innovations.
# Needs: base, draws

# Dates handled at a time. A tile of steps and one of levels stay in the first-level cache.
cdef enum:
    TILE = 144

cdef enum Scheme:
    WILD
    RESIDUAL
    PARAMETRIC
    BLOCK
    BLOCK_WILD
    DEPENDENT_WILD
    AUTOREGRESSIVE_WILD

SCHEMES = {
    "wild": WILD,
    "residual": RESIDUAL,
    "parametric": PARAMETRIC,
    "block": BLOCK,
    "block-wild": BLOCK_WILD,
    "dependent-wild": DEPENDENT_WILD,
    "autoregressive-wild": AUTOREGRESSIVE_WILD,
}

cdef struct Resampling:
    Scheme scheme
    Law law
    uint64_t key
    const double* residuals  # one for each date in the wild schemes, otherwise a pool
    Py_ssize_t size
    double deviation  # of parametric innovations
    Py_ssize_t block_length
    Py_ssize_t skipped_dates  # lines a late starter's multipliers up with its panel


cdef int choose_scheme(Resampling* plan, spec) except -1:
    plan.scheme, plan.law, plan.key = SCHEMES[spec.scheme], LAWS[spec.weights], spec.key
    return 0


cdef int place_in_time(Resampling* plan, const Sample* sample) except -1 nogil:
    """For a series whose every step has a residual."""
    plan.block_length, plan.skipped_dates = sample.block_length, sample.skipped_dates
    return insist(
        plan.scheme != BLOCK or 1 <= sample.block_length < sample.length, "blocks within the series"
    )


cdef void prepare_residuals(
    Resampling* plan, double* residuals, Py_ssize_t size, int fitted_terms
) noexcept nogil:
    """Hand the residuals to the plan, centred if the scheme resamples them."""
    cdef double total = 0
    cdef Py_ssize_t t
    plan.residuals = residuals
    plan.size = size
    if plan.scheme == RESIDUAL or plan.scheme == BLOCK:
        for t in range(size):
            total += residuals[t]
        for t in range(size):
            residuals[t] -= total / size
    elif plan.scheme == PARAMETRIC:
        for t in range(size):
            total += residuals[t] * residuals[t]
        plan.deviation = sqrt(total / (size - fitted_terms))


@cython.final
@cython.internal
cdef class Innovations(Unshared):
    """The innovations of LANES replicates, at most a tile at a time."""

    cdef Workspace space
    cdef const Resampling* plan
    cdef Source source
    cdef Source trailing  # replays the draws that leave a moving average
    cdef lanes* spare
    cdef lanes state  # the multiplier, or moving sum, carried from date to date
    cdef words block_position
    cdef Py_ssize_t left_in_block
    cdef Py_ssize_t date

    def __init__(self, Workspace space):
        self.space = space
        self.spare = space.vectors(2 * TILE)

    cdef int restart(self, const Resampling* plan, Py_ssize_t first_replicate) except -1 nogil:
        return self.start(plan, lane_numbers() + <uint64_t>first_replicate)

    cdef int start(self, const Resampling* plan, words replicates) except -1 nogil:
        cdef Py_ssize_t left
        cdef int i, count
        self.plan = plan
        seed_stream(&self.source.stream, plan.key, replicates)
        self.source.left = 0
        self.left_in_block = 0
        self.date = 0
        if plan.scheme == AUTOREGRESSIVE_WILD:
            draw_multipliers(&self.source, plan.law, &self.state, 1)
        elif plan.scheme == DEPENDENT_WILD:
            self.trailing = self.source
            self.state = splat(0)
            left = plan.block_length
            while left:
                count = min(left, <Py_ssize_t>TILE)
                draw_multipliers(&self.source, plan.law, self.spare, count)
                for i in range(count):
                    self.state += self.spare[i]
                left -= count
                self.space.spend(16 * count)
        # Only multipliers belong to dates.
        left = 0 if plan.scheme in (RESIDUAL, PARAMETRIC, BLOCK) else plan.skipped_dates
        while left:
            count = min(left, <Py_ssize_t>TILE)
            self.multipliers(self.spare + TILE, count)
            left -= count
            self.space.spend(16 * count)
        return 0

    cdef void draw(self, lanes* out, int count) noexcept nogil:
        cdef const double* residuals = self.plan.residuals
        cdef int i
        if self.plan.scheme == RESIDUAL:
            draw_indices(&self.source, self.plan.size, out, count)
            look_up(residuals, out, count)
        elif self.plan.scheme == BLOCK:
            self.resample_blocks(out, count)
        elif self.plan.scheme == PARAMETRIC:
            draw_multipliers(&self.source, NORMAL, out, count)
            for i in range(count):
                out[i] *= self.plan.deviation
        elif self.plan.scheme == WILD and self.plan.law == RADEMACHER:
            draw_signs(&self.source, residuals + self.date, 1, out, count)  # the default, fused
        else:
            self.multipliers(out, count)
            residuals += self.date
            for i in range(count):
                out[i] *= residuals[i]
        self.date += count

    cdef void resample_blocks(self, lanes* out, int count) noexcept nogil:
        cdef words starts = splat_word(self.plan.size - self.plan.block_length + 1)
        cdef words position = self.block_position
        cdef Py_ssize_t left = self.left_in_block
        cdef int i
        for i in range(count):
            if left == 0:
                position = next_index(&self.source.stream, starts)
                left = self.plan.block_length
            out[i] = from_bits(position)
            position += splat_word(1) << 32
            left -= 1
        look_up(self.plan.residuals, out, count)
        self.block_position = position
        self.left_in_block = left

    cdef void multipliers(self, lanes* out, int count) noexcept nogil:
        cdef const Resampling* plan = self.plan
        cdef lanes state = self.state
        cdef lanes entering
        cdef lanes* leaving = self.spare
        cdef double memory, scale
        cdef int i
        if plan.scheme == BLOCK_WILD:
            for i in range(count):
                if self.left_in_block == 0:
                    draw_multipliers(&self.source, plan.law, &out[i], 1)
                    state = out[i]
                    self.left_in_block = plan.block_length
                out[i] = state
                self.left_in_block -= 1
        else:
            draw_multipliers(&self.source, plan.law, out, count)
        if plan.scheme == DEPENDENT_WILD:
            draw_multipliers(&self.trailing, plan.law, leaving, count)
            scale = 1 / sqrt(plan.block_length)
            for i in range(count):
                entering = out[i]
                out[i] = state * scale
                state += entering - leaving[i]
        elif plan.scheme == AUTOREGRESSIVE_WILD:
            memory = pow(0.01, 1.0 / plan.block_length)
            scale = sqrt(1 - memory * memory)
            for i in range(count):
                out[i] *= scale
            for i in range(count):
                state = memory * state + out[i]
                out[i] = state
        self.state = state
