# The matched null: a walk that keeps the series' noise, and its season, spikes and jumps at their
# own dates. Where drift could change the answer, a second process has that too.
# Needs: base, draws, paths, least_squares, interfaces, nulls

from bootar._kernels.features cimport (
    AR_WALK, CONTEST_ORDER, Contestant, Finder, HAS_FLOOR, HAS_JUMP, HAS_LEAN, HAS_SEASON,
    HAS_SLOWDOWN, HAS_SPIKE, MA_WALK, STATIONARY_AR,
)

cdef struct MatchedDetails:
    double flags  # the finder's

cdef object MATCHED_DETAILS = record_type((<MatchedDetails*>numbered_fields())[0])


@cython.final
cdef class Matched(NullModel):
    cdef Sieve sieve  # fitted to what the features leave
    cdef Finder finder
    cdef Process process
    cdef bint upper_tail
    cdef double* plain
    cdef double* forcing

    def __cinit__(self, spec):
        self.sieve, self.details_type = Sieve(spec), MATCHED_DETAILS
        self.upper_tail = side_of(spec.alternative) != LOWER_TAIL
        insist(self.sieve.process.resampling.scheme == WILD, "residuals that keep their dates")

    cdef int reserve(self, Capacity* capacity) except -1:
        capacity.lags = max(capacity.lags, <int>CONTEST_ORDER)
        self.sieve.attach(self.space, capacity)
        self.finder = Finder(self.space, capacity.length, capacity.period)
        self.plain = self.space.doubles(capacity.length)
        self.forcing = self.space.doubles(capacity.length)
        return 0

    cdef int fit(self, const Sample* sample, double* details) except -1 nogil:
        cdef int flags
        insist(sample.levels != NULL, "a statistic with levels")
        flags = self.finder.find(sample.levels, sample.length, sample.period, sample.terms == 2)
        (<MatchedDetails*>details).flags = flags
        # Drift moves a test with a constant upwards, unless it slows or a jump undoes it.
        if sample.fewest_terms == 1 and flags & (HAS_LEAN if self.upper_tail else HAS_SLOWDOWN):
            return 2
        return 2 if flags & HAS_JUMP else 1

    cdef int draw(self, Paths paths, Py_ssize_t first_replicate) except -1 nogil:
        paths.simulate(&self.process, first_replicate)
        return 0

    cdef int impose(self, const Sample* sample, int null_process, double gamma) except -1 nogil:
        cdef const Contestant* winner = &self.finder.contest.models[<int>self.finder.contest.winner]
        cdef bint marked = self.finder.flags & (HAS_SEASON | HAS_SPIKE | HAS_JUMP)
        cdef bint noisy = gamma == 0 and self.finder.contest.winner == MA_WALK
        cdef bint drifting = gamma == 0 and null_process
        cdef Sample plain = sample[0]
        if marked:
            plain.levels = self.plain_levels(with_jumps=gamma != 0)
        if marked and fabs(1 + gamma) <= 1:
            # Outliers hide the steps' correlation from the statistic's lag search. But an
            # explosive path may not have more lags than the statistic is sure to fit.
            plain.lags = max(plain.lags, self.finder.contest.models[<int>AR_WALK].order)
        if noisy:
            plain.lags = 0
        elif gamma == 0 and self.finder.contest.winner == STATIONARY_AR:
            # A long sieve would copy the stationarity into the null.
            plain.lags = max(winner.order - 1, 0)
        if drifting:
            plain.terms = 2
        # Away from a unit root a jump is an innovation, which fades like the others.
        self.sieve.shocks = self.finder.jumps if gamma else NULL
        self.sieve.impose(&plain, 0, gamma)
        self.process = self.sieve.process
        if gamma == 0 and self.finder.flags & HAS_FLOOR:
            self.even_out()
        if drifting:
            self.finder.trace_drift(sample.fewest_terms == 1, self.forcing)
        elif marked or noisy:
            memset(self.forcing, 0, sample.length * sizeof(double))
        if marked or drifting or noisy:
            self.force()
        if noisy:
            self.invert_moving_average(winner)
        return 0

    cdef const double* plain_levels(self, bint with_jumps) noexcept nogil:
        cdef Py_ssize_t t
        self.plain[0] = 0
        for t in range(self.finder.length - 1):
            self.plain[t + 1] = (
                self.plain[t] + self.finder.steps[t] + with_jumps * self.finder.jumps[t]
            )
        return self.plain

    cdef int force(self) except -1 nogil:
        """Add the features to `forcing`, and undo the recursion, so that paths get them as is."""
        cdef Py_ssize_t size = self.finder.length - 1, t
        cdef const double* season = self.finder.season
        cdef const double* spikes = self.finder.spikes
        cdef double* forcing = self.forcing
        cdef double before = season[0], mark
        cdef int phase = 0, j
        for t in range(size):
            phase = 0 if phase + 1 == self.finder.period else phase + 1
            mark = season[phase] + spikes[t + 1]
            forcing[t] += mark - before
            if self.process.integrated:
                forcing[t], before = forcing[t] + self.finder.jumps[t], mark
        for t in range(size - 1, -1, -1):
            for j in range(min(<Py_ssize_t>self.process.order, t)):
                forcing[t] -= self.process.coefficients[j] * forcing[t - 1 - j]
            self.space.spend(self.process.order + 1)
            if not self.process.integrated:
                forcing[t] += self.finder.jumps[t]
        self.process.forcing = forcing
        return 0

    cdef void even_out(self) noexcept nogil:
        """Random signs on a few lumps among zeros would often give the series itself back."""
        cdef Py_ssize_t size = self.finder.length - 1, t
        cdef double squares = 0
        for t in range(size):
            squares += self.sieve.residuals[t] * self.sieve.residuals[t]
        for t in range(size):
            self.sieve.residuals[t] = sqrt(squares / size)

    cdef void invert_moving_average(self, const Contestant* model) noexcept nogil:
        cdef double carried = model.presample
        cdef Py_ssize_t t
        self.process.moving_average = model.theta
        self.forcing[0] += carried
        for t in range(self.finder.length - 1):
            self.sieve.residuals[t] = self.finder.steps[t] - model.drift - carried
            carried = model.theta * self.sieve.residuals[t]
