# The model of the series that a test is about to measure.
# Needs: base

cimport bootar._kernels.regarima as regarima


@cython.final
cdef class Modelling(Unshared):
    """Fits the model to each series of a plan, and takes out of it what the options ask.

    `seasons` has a row for each of the plan's. A series of more than `longest` values is not
    fitted.
    """

    cdef regarima.Model model
    cdef regarima.Seasons seasons
    cdef bint seasonal, despike
    cdef Py_ssize_t longest
    cdef const double* modelled  # where the series that the model holds begins
    cdef Py_ssize_t length
    cdef bint fitted
    cdef double* adjusted
    cdef int64_t origin  # 0, for where the adjusted series begins

    def __cinit__(
        self, regarima.Model model not None, regarima.Seasons seasons not None, bint seasonal,
        bint despike, Py_ssize_t longest,
    ):
        insist(model.logarithm == 0, "a model of the series in its own units")
        self.model, self.seasons, self.longest = model, seasons, longest
        self.seasonal, self.despike = seasonal, despike

    cdef int reserve(self, Workspace space, const Capacity* capacity) except -1:
        insist(self.adjusted == NULL and not self.model.busy, "a model that no other test has")
        self.adjusted = space.doubles(capacity.length * (self.seasonal or self.despike))
        return 0

    cdef bint observe(self, Sample* sample) except -1 nogil:
        """Point the sample at the adjusted series. False if nothing random is left of it."""
        cdef const double* values = sample.values + sample.starts[0]
        cdef const regarima.Series* series = &self.model.series
        cdef const regarima.Fit* best
        cdef regarima.Calendar calendar
        cdef Py_ssize_t t
        # The grid tests one series at several candidates.
        if values != self.modelled or sample.length != self.length:
            self.modelled = NULL
            self.seasons.load(sample.row, sample.length, &calendar)
            self.fitted = (
                sample.length <= self.longest and self.model.fit(values, sample.length, &calendar)
            )
            self.modelled, self.length = values, sample.length
        if not (self.seasonal or self.despike):
            return True
        best = &self.model.fits[<int>self.model.best]
        if not self.fitted or best.variance <= series.least_variance:
            return False
        memset(self.adjusted, 0, sample.length * sizeof(double))
        if self.seasonal:
            self.model.add_seasons(best, 1, self.adjusted)
        if self.despike:
            self.model.add_terms(best, 1 << <int>regarima.SHOCK, 1, self.adjusted)
        for t in range(sample.length):
            self.adjusted[t] = values[t] / 2 - self.adjusted[t] * (series.unit / 2)  # no overflow
        sample.values, sample.starts = self.adjusted, &self.origin
        return True

    cdef int findings(self) noexcept nogil:
        return self.model.findings() if self.fitted else 0

    cdef bint has_seasons(self) noexcept nogil:
        return self.findings() & <int>regarima.HAS_SEASON != 0

    cdef double level_unit(self, const Sample* sample) noexcept nogil:
        """What one of the model's units is in the sample's `levels`."""
        cdef double scale = unit_scale(sample.values + sample.starts[0], sample.length, FULL_RANGE)
        if self.seasonal or self.despike:
            scale /= 2
        return self.model.series.unit * scale
