# One series taken apart.

# The t-ratio that shows a drift; or the lower one that does, if its slowing has that too.
cdef double DRIFT_RATIO = 2.7, SLOWDOWN_RATIO = 2
# A test of an explosive root that allows for drift from this ratio on has a size of 3% to 7% at
# any drift. Allowing for it always would leave 1.4% where there is none.
cdef double LEAN_RATIO = 1.8
# The MA walk's lead over the AR walk at which noise is worth a note.
cdef double CLEAR_NOISE = 6.5
# The stationary model's lead, a step, that tells sparse counts from a rate at its lower bound.
cdef double FLOOR_LEAD = 0.15


cdef void fit_parabola(const double* y, Py_ssize_t size, double* out) noexcept nogil:
    """The fitted values, by orthogonal polynomials in time."""
    cdef double mean = mean_of(y, size) if size else 0, variance = (<double>size * size - 1) / 12
    cdef double slope = 0, bend = 0, x
    cdef Py_ssize_t t
    for t in range(size):
        x = t - (size - 1) / 2.0
        slope, bend = slope + x * y[t], bend + (x * x - variance) * y[t]
    slope = slope / (size * variance) if size > 1 else 0
    bend = bend * 15 / (size * variance * (<double>size * size - 4)) if size > 2 else 0
    for t in range(size):
        x = t - (size - 1) / 2.0
        out[t] = mean + slope * x + bend * (x * x - variance)


@cython.final
cdef class Finder(Unshared):
    """For one thread, and series scaled to about 1. Without HAS_X in `flags`, x is all zeros."""

    def __cinit__(self, Scratch space not None, Py_ssize_t longest, int longest_period):
        self.space, self.longest, self.longest_period = space, longest, longest_period
        self.season, self.phases = space.doubles(longest_period), space.doubles(2 * longest_period)
        self.spikes, self.jumps = space.doubles(longest), space.doubles(longest)
        self.steps, self.work = space.doubles(longest), space.doubles(2 * longest)

    cdef int find(
        self, const double* levels, Py_ssize_t length, int period, bint trending
    ) except -1 nogil:
        """Return `flags`. The contest allows for drift if there is one, or if `trending`."""
        cdef Contestant* models = self.contest.models
        cdef Py_ssize_t size = length - 1
        self.separate(levels, length, period)
        self.drift = mean_of(self.steps, size)
        self.volatility_date = find_change(
            self.steps, size, self.drift, self.work, &self.volatility_ratio
        )
        if self.volatility_date:
            self.volatility_date += 1
            self.flags |= HAS_VOLATILITY
        self.model_steps(trending)
        if self.contest.winner == MA_WALK and (
            models[<int>MA_WALK].score < models[<int>AR_WALK].score - CLEAR_NOISE
        ):
            self.flags |= HAS_NOISE
        if self.contest.winner == STATIONARY_AR and (
            models[<int>STATIONARY_AR].score < models[<int>AR_WALK].score - FLOOR_LEAD * size
        ) and is_sparse(levels, length, self.work):
            self.flags |= HAS_FLOOR
        return self.flags

    cdef int model_steps(self, bint trending) except -1 nogil:
        """Hold the contest, and look for a drift."""
        cdef Py_ssize_t size = self.length - 1, t
        cdef double squares = 0, ratio
        cdef Contest drifting
        cdef Contestant* walk = &drifting.models[<int>AR_WALK]
        cdef Contestant* best
        for t in range(size):
            squares += (self.steps[t] - self.drift) * (self.steps[t] - self.drift)
        self.slowdown = self.middle = 0
        if not trending:
            hold_contest(self.space, self.steps, size, False, self.work, &self.contest)
            if self.contest.winner == AR_WALK and self.contest.models[<int>AR_WALK].order == 0 and (
                (self.drift * size) ** 2 <= LEAN_RATIO ** 2 * squares
            ):
                return 0
        hold_contest(self.space, self.steps, size, True, self.work, &drifting)
        best, ratio = &drifting.models[<int>drifting.winner], fabs(walk.drift) * walk.precision
        if max(ratio, fabs(best.drift) * best.precision) > LEAN_RATIO:
            self.flags |= HAS_LEAN
        if ratio > SLOWDOWN_RATIO and self.find_slowdown(squares):
            self.flags |= HAS_DRIFT | HAS_SLOWDOWN
        elif ratio > DRIFT_RATIO:
            self.flags |= HAS_DRIFT
        elif fabs(best.drift) * best.precision > DRIFT_RATIO:
            self.flags |= HAS_DRIFT
            self.drift = best.drift
        # Stationarity around a line is no alternative to a test without one.
        if trending or (self.flags & HAS_DRIFT and drifting.winner != STATIONARY_AR):
            self.contest = drifting
        return 0

    cdef bint find_slowdown(self, double squares) noexcept nogil:
        """Whether the steps shrink as the series moves on, which looks like a return to a mean."""
        cdef Py_ssize_t size = self.length - 1, t
        cdef double level = 0, total = 0, spread = 0, moment = 0
        for t in range(size):
            total, spread = total + level, spread + level * level
            moment += level * (self.steps[t] - self.drift)
            level += self.steps[t]
        spread -= total * total / size
        if moment < 0 and moment * moment * size > SLOWDOWN_RATIO ** 2 * spread * squares > 0:
            self.slowdown, self.middle = moment / spread, total / size
        return self.slowdown < 0

    cdef int separate(self, const double* levels, Py_ssize_t length, int period) except -1 nogil:
        """The first half of find(): the season, the spikes, the jumps and the other steps."""
        cdef Py_ssize_t size = length - 1, t
        cdef bint seasonal
        insist(2 <= length <= self.longest, "two or more values, and room for them")
        insist(1 <= period <= self.longest_period, "room for the period")
        self.length, self.period, self.flags = length, period, 0
        if period > 1 and fit_season(levels, size, period, NULL, self.phases, self.season):
            self.flags = HAS_SEASON
        if self.take_out(levels) and period > 1:
            # Outliers can hide a season, or bend it.
            for t in range(size):
                self.work[t] = fabs(self.spikes[t + 1] - self.spikes[t] + self.jumps[t])
            seasonal = fit_season(levels, size, period, self.work, self.phases, self.season)
            if seasonal or self.flags & HAS_SEASON:
                self.flags = HAS_SEASON
                self.take_out(levels)
        return self.flags

    cdef int take_out(self, const double* levels) except -1 nogil:
        """The season, then the outliers. Return whether there were any of those."""
        cdef Steps steps = Steps(self.steps, self.length - 1, 0, 0)
        cdef Py_ssize_t t
        memset(self.spikes, 0, self.length * sizeof(double))
        memset(self.jumps, 0, self.length * sizeof(double))
        for t in range(steps.size):
            self.steps[t] = levels[t + 1] - levels[t]
        if self.flags & HAS_SEASON:
            for t in range(steps.size):
                self.steps[t] -= self.season[(t + 1) % self.period] - self.season[t % self.period]
        else:
            memset(self.season, 0, self.period * sizeof(double))
        self.space.spend(32.0 * steps.size)
        if are_all_alike(self.steps, steps.size) or not measure_steps(&steps, self.work):
            return 0
        if is_sparse(levels, self.length, self.work):
            return 0
        if take_out_spikes(self.space, &steps, self.spikes):
            self.flags |= HAS_SPIKE
        if take_out_jumps(self.space, &steps, self.jumps):
            self.flags |= HAS_JUMP
        return self.flags & (HAS_SPIKE | HAS_JUMP)

    cdef void trace_drift(self, bint slowing, double* out) noexcept nogil:
        """Each step's drift, after find(): one that slows, or else bends at the largest jump."""
        cdef Py_ssize_t size = self.length - 1, bend = 0, t
        cdef double level = -self.middle
        if self.flags & HAS_JUMP and not (slowing and self.slowdown):
            for t in range(size):
                bend = t if fabs(self.jumps[t]) > fabs(self.jumps[bend]) else bend
            # The steps of prices grow with them, and shrink at a stock split.
            fit_parabola(self.steps, bend, out)
            fit_parabola(self.steps + bend, size - bend, out + bend)
            return
        for t in range(size):
            out[t] = self.drift + slowing * self.slowdown * level
            level += self.steps[t]

    cdef void remove_spikes(self, double* levels) noexcept nogil:
        """A jump next to either end goes too, since it may be a spike that the end cut short."""
        cdef Py_ssize_t size = self.length - 1, reach = min(<Py_ssize_t>LONGEST_SPIKE, size // 4), t
        cdef double early = 0, late = 0
        for t in range(self.length):
            levels[t] -= self.spikes[t]
        for t in range(reach, 0, -1):
            early, late = early + self.jumps[t - 1], late + self.jumps[size - t]
            levels[t - 1] += early
            levels[size - t + 1] -= late
