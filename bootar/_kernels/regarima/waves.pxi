# Seasons, as pairs of waves in the date.
#
# Rows that a season cannot tell apart share a bin, so its waves cost a pass over the rows and then
# work that does not grow with the series.

cdef enum:
    MOST_FOLDS = 8  # cycles within which a fractional period may come to a whole number of slots


cdef Py_ssize_t slots_spanned(const Calendar* calendar, Py_ssize_t length) noexcept nogil:
    if calendar.slots == NULL:
        return length
    return calendar.slots[length - 1] - calendar.slots[0] + 1


cdef Py_ssize_t count_bins(double period, Py_ssize_t span) noexcept nogil:
    cdef int folds
    for folds in range(1, MOST_FOLDS + 1):
        if fabs(folds * period - round(folds * period)) < 1e-9:
            return min(<Py_ssize_t>round(folds * period), span)
    return span


cdef void offer_seasons(Series* series, const Calendar* calendar) noexcept nogil:
    """Those of which it spans enough cycles, with every wave kept."""
    cdef Py_ssize_t span = slots_spanned(calendar, series.length), terms = 0
    cdef Season* season
    cdef Wave* wave
    cdef double angle
    cdef int k, harmonic
    series.n_seasons, series.n_waves = calendar.n_seasons, 0
    for k in range(calendar.n_seasons):
        season = &series.seasons[k]
        season.period, season.first_wave = calendar.periods[k], series.n_waves
        season.ar = season.ma = 0
        season.kept = span >= series.priors.least_cycles * season.period
        for harmonic in range(1, calendar.harmonics[k] + 1 if season.kept else 0):
            if 2 * terms < series.length - 2 and not is_offered(calendar, k, harmonic, span):
                wave = &series.waves[series.n_waves]
                angle = 2 * M_PI * harmonic / season.period
                wave.season, wave.harmonic, wave.kept = k, harmonic, True
                wave.terms = 1 if fabs(1 - 2 * harmonic / season.period) * span < 1 else 2
                wave.cosine, wave.sine = cos(angle), sin(angle)
                # The lower harmonics are the likelier.
                wave.price = series.priors.wave_price + 2 * log(harmonic)
                series.n_waves += 1
                terms += wave.terms
        season.stop_wave = series.n_waves
        season.kept = season.stop_wave > season.first_wave
        if season.kept:
            season.n_bins, season.lag = count_bins(season.period, span), <int>round(season.period)
            number_slots(calendar, series.length, season.n_bins, season.bins)
            number_slots(calendar, series.length, season.lag, season.phases)


cdef bint is_offered(
    const Calendar* calendar, int season, int harmonic, Py_ssize_t span
) noexcept nogil:
    """Whether a shorter season has a wave that this series could not tell from that one."""
    cdef double frequency = harmonic / calendar.periods[season], nearest
    cdef int k
    for k in range(season):
        nearest = round(frequency * calendar.periods[k])
        if 1 <= nearest <= calendar.harmonics[k]:
            if fabs(frequency - nearest / calendar.periods[k]) * span < 0.5:
                return True
    return False


cdef void number_slots(
    const Calendar* calendar, Py_ssize_t length, Py_ssize_t modulus, int* out
) noexcept nogil:
    cdef int64_t number = 0
    cdef Py_ssize_t t
    for t in range(length):
        if calendar.slots != NULL:
            number = (calendar.slots[t] - calendar.slots[0]) % modulus
            number += modulus * (number < 0)
        elif number == modulus:
            number = 0
        out[t] = <int>number
        number += 1


ctypedef struct Phasor:
    # A wave at TRIED consecutive bins.
    lanes[GROUPS] cosines
    lanes[GROUPS] sines
    double cosine, sine  # of the turn to the next such bins


cdef inline void start_phasor(Phasor* phasor, const Wave* wave) noexcept nogil:
    cdef double cosine = 1, sine = 0
    cdef int i
    for i in range(TRIED):
        (<double*>phasor.cosines)[i], (<double*>phasor.sines)[i] = cosine, sine
        cosine, sine = (
            cosine * wave.cosine - sine * wave.sine, sine * wave.cosine + cosine * wave.sine
        )
    phasor.cosine, phasor.sine = cosine, sine


cdef inline void turn_phasor(Phasor* phasor) noexcept nogil:
    cdef lanes cosines
    cdef int g
    for g in range(GROUPS):
        cosines = phasor.cosines[g]
        phasor.cosines[g] = cosines * phasor.cosine - phasor.sines[g] * phasor.sine
        phasor.sines[g] = phasor.sines[g] * phasor.cosine + cosines * phasor.sine


cdef void add_season(
    const Series* series, int k, const double* amplitudes, double factor, double* table, double* out
) noexcept nogil:
    cdef const Season* season = &series.seasons[k]
    cdef Py_ssize_t blocks = (season.n_bins + TRIED - 1) // TRIED, block, w, t
    cdef double cosine, sine
    cdef Phasor phasor
    cdef int g
    if not season.kept:
        return
    zero(table, blocks * TRIED)
    for w in range(season.first_wave, season.stop_wave):
        if series.waves[w].kept:
            cosine, sine = factor * amplitudes[2 * w], factor * amplitudes[2 * w + 1]
            start_phasor(&phasor, &series.waves[w])
            for block in range(blocks):
                for g in range(GROUPS):
                    (<lanes*>table)[block * GROUPS + g] += (
                        cosine * phasor.cosines[g] + sine * phasor.sines[g]
                    )
                turn_phasor(&phasor)
    for t in range(series.length):
        out[t] += table[season.bins[t]]


cdef void correlate_season(
    const Series* series, int k, const double* x, double* table, double* out
) noexcept nogil:
    """The inner products of `x` with each kept wave's cosine and sine."""
    cdef const Season* season = &series.seasons[k]
    cdef Py_ssize_t blocks = (season.n_bins + TRIED - 1) // TRIED, block, w, t
    cdef lanes cosines, sines
    cdef Phasor phasor
    cdef int g
    if not season.kept:
        return
    zero(table, blocks * TRIED)
    for t in range(series.length):
        table[season.bins[t]] += x[t]
    for w in range(season.first_wave, season.stop_wave):
        if series.waves[w].kept:
            cosines = sines = splat(0)
            start_phasor(&phasor, &series.waves[w])
            for block in range(blocks):
                for g in range(GROUPS):
                    cosines += (<const lanes*>table)[block * GROUPS + g] * phasor.cosines[g]
                    sines += (<const lanes*>table)[block * GROUPS + g] * phasor.sines[g]
                turn_phasor(&phasor)
            out[2 * w], out[2 * w + 1] = sum_of_lanes(cosines), sum_of_lanes(sines)


cdef inline double wave_wald(const Series* series, const Fit* fit, Py_ssize_t w) noexcept nogil:
    return (
        (square(fit.amplitudes[2 * w]) + square(fit.amplitudes[2 * w + 1]))
        * series.waves[w].information / fit.variance
    )


cdef double wave_gain(const Series* series, const Fit* fit, Py_ssize_t w) noexcept nogil:
    """What the score would lose without it, before the price of choosing it."""
    cdef double wald = wave_wald(series, fit, w)
    cdef int terms = series.waves[w].terms
    return fit.freedom * log1p(wald / fit.freedom) - terms * size_price(wald / terms, 0)


cdef double keep_waves_that_pay(Series* series, const Fit* fit, Season* season) noexcept nogil:
    """And the season, if they gain enough. Returns that gain."""
    cdef Py_ssize_t paying = 0, w
    cdef double total = 0, gain, discount
    if not season.kept:
        return 0
    for w in range(season.first_wave, season.stop_wave):
        gain = wave_gain(series, fit, w) - series.waves[w].price
        total, paying = total + max(gain, 0.0), paying + (gain > 0)
    season.kept = total > series.priors.season_price
    # The more of a season's waves are plain to see, the likelier the others.
    discount = 1 - paying / <double>(season.stop_wave - season.first_wave)
    for w in range(season.first_wave, season.stop_wave):
        series.waves[w].price *= discount
        series.waves[w].kept = wave_gain(series, fit, w) > series.waves[w].price
    return total


cdef bint lacks_a_season(const Series* series) noexcept nogil:
    """Whether one that was offered has been dropped."""
    cdef const Season* season
    cdef int k
    for k in range(series.n_seasons):
        season = &series.seasons[k]
        if season.stop_wave > season.first_wave and not season.kept:
            return True
    return False


cdef inline bint is_kept(const Series* series, Py_ssize_t w) noexcept nogil:
    return series.waves[w].kept and series.seasons[series.waves[w].season].kept


cdef double memory_score(
    const Series* series, const Season* season, double ar, double ma, const double* innovations,
    double* work,
) noexcept nogil:
    """Of innovations that were found without the memory, and with each phase's mean left free."""
    cdef double squares = 0, information = 0, error, response
    cdef double* phase  # the forecasts of an innovation and of a constant, then two sums
    cdef Py_ssize_t seen = 0, t
    zero(work, 4 * season.lag)
    for t in range(1, series.length):
        phase = work + 4 * season.phases[t]
        error, response = innovations[t] - phase[0], 1 - phase[1] + TRACE
        phase[0], phase[1] = ar * innovations[t] - ma * error, ar - ma * response
        phase[2], phase[3] = phase[2] + error * response, phase[3] + response * response
        squares += error * error
    for t in range(season.lag):
        phase = work + 4 * t
        if phase[3]:
            squares -= square(phase[2]) / phase[3]
            information, seen = information + phase[3], seen + 1
    return (series.length - 1 - seen) * log(max(squares, TRACE)) + seen * log(information / seen)
