# A model's memory, which grows to suit the series that it is given.

cdef enum:
    ROWS_A_SHOCK = 6  # at the most


cdef bint has_room(Model model, Py_ssize_t length, const Calendar* calendar) noexcept nogil:
    return (
        length <= model.longest and count_harmonics(calendar) <= model.most_waves
        and calendar.n_seasons <= model.most_seasons
        and bins_needed(calendar, length) <= model.most_bins
    )


cdef int reserve(Model model, Py_ssize_t length, const Calendar* calendar) except -1:
    """Take new memory for a series like this. It at least doubles, so little is wasted."""
    cdef Buffers* buffers = &model.buffers
    cdef Py_ssize_t sizes
    cdef Fit* fit
    cdef int k
    if length > model.longest:
        model.longest = max(length, 2 * model.longest)
    model.most_waves = max(model.most_waves, count_harmonics(calendar))
    model.most_seasons = max(model.most_seasons, calendar.n_seasons)
    model.most_bins = max(model.most_bins, 2 * bins_needed(calendar, length))
    model.space = Scratch(model.space.poll)
    buffers.stride = model.longest + 1
    buffers.innovations = model.space.doubles(buffers.stride) + 1
    buffers.levels = model.space.doubles(buffers.stride) + 1
    buffers.direction = model.space.doubles(buffers.stride) + 1
    buffers.basis = model.space.doubles(MOST_COLUMNS * buffers.stride)
    buffers.side_by_side = model.space.doubles(TRIED * (model.longest + 2 * MOST_ORDER))
    buffers.table = model.space.doubles(4 * model.most_bins + TRIED)
    sizes = 2 * model.most_waves + model.longest // ROWS_A_SHOCK
    buffers.gradient, buffers.step = model.space.doubles(sizes), model.space.doubles(sizes)
    buffers.inverse_information = model.space.doubles(sizes)
    reserve_series(model, &model.series)
    if model.logarithm < 0:
        reserve_series(model, &model.other_scale)
    for k in range(CLASSES + SPARE_FITS):
        fit = &model.fits[k]
        fit.shocks = <Term*>model.space.allocate(model.longest // ROWS_A_SHOCK, sizeof(Term))
        fit.amplitudes = model.space.doubles(2 * model.most_waves)
    model.lead, model.other_lead = &model.fits[CLASSES], &model.fits[CLASSES + 1]
    model.rival, model.trial = &model.fits[CLASSES + 2], &model.fits[CLASSES + 3]
    model.best_trial, model.saved = &model.fits[CLASSES + 4], &model.fits[CLASSES + 5]
    model.outlined = &model.fits[CLASSES + 6]
    return 0


cdef int reserve_series(Model model, Series* series) except -1:
    cdef Scratch space = model.space
    cdef int k
    series.values = space.doubles(model.longest + 1) + 1
    series.weights = space.doubles(model.longest + 1) + 1
    series.waves = <Wave*>space.allocate(model.most_waves, sizeof(Wave))
    for k in range(model.most_seasons):
        series.seasons[k].bins = <int*>space.allocate(model.longest, sizeof(int))
        series.seasons[k].phases = <int*>space.allocate(model.longest, sizeof(int))
    return 0


cdef Py_ssize_t count_harmonics(const Calendar* calendar) noexcept nogil:
    cdef Py_ssize_t count = 0
    cdef int k
    for k in range(calendar.n_seasons):
        count += calendar.harmonics[k]
    return count


cdef Py_ssize_t bins_needed(const Calendar* calendar, Py_ssize_t length) noexcept nogil:
    """The most of any season that is no longer than the series."""
    cdef Py_ssize_t span = slots_spanned(calendar, length), most = 0
    cdef int k
    for k in range(calendar.n_seasons):
        if calendar.periods[k] <= span:
            most = max(most, count_bins(calendar.periods[k], span) + 1)
    return most
