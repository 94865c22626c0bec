# The futures of one class, a replicate in each lane.

cdef enum:
    TILE = 64  # steps whose innovations are drawn at a time

cdef enum Stage:
    PARAMETERS
    INNOVATIONS
    MULTIPLIERS
    ACCIDENTS
    STAGES

ctypedef struct Parameters:
    lanes[MOST_ORDER] ar
    lanes theta, scale
    lanes offset, tilt  # an error in the mean or the line, as it shows in the innovations
    lanes slope_kept  # at each step
    lanes trusts, keeps  # 1 or 0: whether late jumps go as the model has them, or stay for good


cdef inline lanes within(lanes x, double limit) noexcept nogil:
    return -larger(-larger(x, splat(-limit)), splat(-limit))


cdef void set_parameters(
    const Origin* origin, const lanes* errors, lanes fading, Parameters* out
) noexcept nogil:
    """The estimates, each moved by so many of its large-sample standard errors.

    It is the partial autocorrelations that move, so no replicate can explode.
    """
    cdef const Fit* fit = origin.fit
    cdef double length = origin.series.length, settled = origin.settled, estimate
    cdef lanes[MOST_ORDER] shorter
    cdef int p, j
    out.scale = larger(1.0 + errors[0] * (1 / sqrt(2 * fit.freedom)), splat(0))
    out.offset = errors[1] * ((origin.polynomial > 0) / sqrt(settled))
    out.tilt = errors[2] * ((origin.polynomial > 1) * sqrt(12 / settled) / settled)
    out.offset += out.tilt * (settled / 2)
    estimate = fit.noise.theta
    out.theta = errors[3] * ((estimate != 0) * sqrt((1 - estimate * estimate) / length))
    out.theta = within(out.theta + estimate, 1)
    for p in range(fit.noise.order):
        estimate = fit.noise.partial[p]
        out.ar[p] = estimate + errors[4 + p] * sqrt((1 - estimate * estimate) / length)
        out.ar[p] = within(out.ar[p], (1 + max(estimate, -estimate)) / 2)
        for j in range(p):
            shorter[j] = out.ar[j]
        for j in range(p):
            out.ar[j] -= out.ar[p] * shorter[p - 1 - j]
    out.slope_kept = 1.0 - fading * origin.fading
    out.trusts, out.keeps = splat(1), splat(0)


@cython.final
@cython.internal
cdef class Simulator(Unshared):
    cdef Scratch space
    cdef Scheme scheme
    cdef Law law
    cdef uint64_t[STAGES] keys
    cdef Source[STAGES] sources
    cdef Origin origin
    cdef Pool pool
    cdef Term* accidents
    cdef Py_ssize_t n_accidents
    cdef int* phases[MOST_SEASONS]  # by step
    cdef lanes* memories[MOST_SEASONS]  # by phase; only those of the steps ahead are kept up

    cdef int add_forecast(self, double share, double* out) except -1 nogil:
        """Add this share of the class's own forecast, by step."""
        cdef lanes[4 + MOST_ORDER] errors
        cdef Parameters parameters
        clear(errors, 4 + MOST_ORDER)
        set_parameters(&self.origin, errors, splat(1), &parameters)
        return self.run(&parameters, False, share, &out, 1, 1)

    cdef int add_paths(
        self, const Py_ssize_t* replicates, int width, double* out, Py_ssize_t stride
    ) except -1 nogil:
        """To out[step * stride + replicate], for `width` replicates."""
        cdef lanes[4 + MOST_ORDER] errors
        cdef double* columns[8]
        cdef Parameters parameters
        cdef Py_ssize_t replicate
        cdef words numbers
        cdef lanes fading
        cdef int i
        for i in range(LANES):
            replicate = replicates[min(i, width - 1)]
            (<uint64_t*>&numbers)[i], columns[i] = replicate, out + replicate
        for i in range(<int>STAGES):
            seed_stream(&self.sources[i].stream, self.keys[i], numbers)
            self.sources[i].left = 0
        fading = 2.0 * next_uniform(&self.sources[<int>PARAMETERS].stream)
        draw_multipliers(
            &self.sources[<int>PARAMETERS], NORMAL, errors, 4 + self.origin.fit.noise.order
        )
        set_parameters(&self.origin, errors, fading, &parameters)
        for i in range(width):
            set_lane(&parameters.trusts, i, replicates[i] % DOUBTERS > 1)
            set_lane(&parameters.keeps, i, replicates[i] % DOUBTERS == 1)
        return self.run(&parameters, True, 1, columns, width, stride)

    cdef void restore_memories(self, lanes surprise) noexcept nogil:
        cdef const Series* series = self.origin.series
        cdef const Season* season
        cdef Py_ssize_t h
        cdef int k, phase
        for k in range(series.n_seasons):
            season = &series.seasons[k]
            for h in range(self.origin.steps if has_memory(season) else 0):
                phase = self.phases[k][h]
                self.memories[k][phase] = splat(self.origin.memories[k][phase])
                if phase == season.phases[series.length - 1]:
                    self.memories[k][phase] += surprise * (season.ar - season.ma)

    cdef int run(
        self, const Parameters* parameters, bint random, double share, double** out, int width,
        Py_ssize_t stride,
    ) except -1 nogil:
        cdef const Origin* origin = &self.origin
        cdef const Series* series = origin.series
        cdef const Volatility* volatility = &self.pool.volatility
        cdef const Season* season
        cdef int order = origin.fit.noise.order, differences = origin.fit.noise.differences
        # No later row shows how the last row's jump goes on, so it goes as an innovation would.
        cdef lanes surprise = parameters.trusts * origin.surprise
        cdef lanes level = surprise + origin.lasts[0], step = surprise + origin.lasts[1]
        cdef lanes slope = splat(origin.slope), trend = parameters.keeps * origin.late
        cdef lanes scale = parameters.scale * sqrt(origin.fit.variance / self.pool.variance)
        cdef lanes offset = parameters.offset * self.pool.deviation, value, innovation
        cdef lanes tilt = parameters.tilt * self.pool.deviation
        cdef lanes[MOST_ORDER + TILE] room
        cdef lanes* lags = &room[MOST_ORDER]
        cdef lanes* memory
        cdef double variance = volatility.variance
        cdef Accidents accidents
        cdef Py_ssize_t h = 0
        cdef int count, i, j
        memset(&accidents, 0, sizeof(Accidents))
        for j in range(MOST_ORDER):
            lags[-1 - j] = splat(origin.lags[j])
        lags[PREVIOUS] += surprise
        self.restore_memories(surprise)
        while h < origin.steps:
            count = min(origin.steps - h, <Py_ssize_t>TILE)
            if random:
                draw_innovations(
                    &self.pool, self.scheme, self.law, &self.sources[<int>INNOVATIONS],
                    &self.sources[<int>MULTIPLIERS], lags, count,
                )
            else:
                clear(lags, count)
            for i in range(count):
                value = scale * (lags[i] * sqrt(variance) + offset)
                variance = volatility.floor + volatility.memory * variance
                offset = (offset + tilt) * parameters.slope_kept + TRACE
                tilt = tilt * parameters.slope_kept + TRACE
                for j in range(order):
                    value += parameters.ar[j] * lags[i - 1 - j]
                lags[i] = value
                value += parameters.theta * lags[i - 1]
                for j in range(series.n_seasons - 1, -1, -1):
                    season = &series.seasons[j]
                    if has_memory(season):
                        memory, innovation = &self.memories[j][self.phases[j][h]], value
                        value = innovation + memory[0]
                        memory[0] = season.ar * value - season.ma * innovation
                if differences == 2:
                    value = step = step * parameters.slope_kept + value + TRACE
                if differences:
                    value = level = level + value
                slope = slope * parameters.slope_kept + TRACE
                trend += slope
                value += trend + origin.known[h] + parameters.trusts * origin.recent[h]
                if random and self.n_accidents:
                    value += advance_accidents(
                        &accidents, self.accidents, self.n_accidents,
                        next_uniform(&self.sources[<int>ACCIDENTS].stream) * <double>series.length,
                        parameters.slope_kept,
                    )
                value = share * (series.origin + series.unit * value)
                for j in range(width):
                    out[j][h * stride] += lane(value, j)
                h += 1
            for j in range(-MOST_ORDER, 0):
                lags[j] = lags[j + count]
            self.space.spend(count * (4.0 * order + 64))
        return 0
