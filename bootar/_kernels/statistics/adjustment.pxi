# What a statistic takes out of a series before it measures it.
# Needs: base, paths

from bootar._kernels.features cimport Finder, HAS_SEASON


@cython.final
@cython.internal
cdef class Adjustment(Unshared):
    """Spikes go from the series alone; seasonal means go from it and from every replicate."""

    cdef Finder finder
    cdef bint despike
    cdef bint seasonal, if_found  # the second takes out a season only where there is one
    cdef int period  # of the means being taken out; 1 for none
    cdef bint trending  # fit them together with a line, which stays in

    def __init__(self, spec):
        self.despike, self.period = spec.outliers == "remove", 1
        self.seasonal, self.if_found = spec.seasonal is True, spec.seasonal is None

    cdef int reserve(self, Workspace space, const Capacity* capacity) except -1:
        if self.despike or self.if_found:
            self.finder = Finder(space, capacity.length, capacity.period)
        return 0

    cdef int observe(self, const Sample* sample, double* levels, Paths paths) except -1 nogil:
        """Adjust the series' `levels` in place."""
        cdef Py_ssize_t t
        cdef int flags
        self.period, self.trending = 1, sample.terms == 2
        if self.seasonal:
            self.period = sample.period
        if self.despike or self.if_found:
            flags = self.finder.separate(levels, sample.length, sample.period)
            if self.if_found and flags & HAS_SEASON:
                self.period = sample.period
            if self.despike:
                self.finder.remove_spikes(levels)
        if self.period > 1:
            paths.observe(levels, sample.length)
            self.adjust(paths)
            for t in range(sample.length):
                levels[t] = lane(paths.held[t], 0)
        return 0

    cdef void follow(self, Adjustment leader) noexcept:
        self.period, self.trending = leader.period, leader.trending

    cdef int adjust(self, Paths paths) except -1 nogil:
        cdef Py_ssize_t length = paths.length, period = self.period, phase, count, i
        cdef lanes* values
        cdef lanes mean, moment = splat(0), slope = splat(0)
        cdef double spread = 0
        if period == 1:
            return 0
        values = paths.room(length)
        paths.store(values)
        if self.trending:
            for phase in range(period):
                count = (length - phase + period - 1) // period
                for i in range(count):
                    moment += values[phase + i * period] * (i - (count - 1) / 2.0)
                spread += period * count * (<double>count * count - 1) / 12
        if spread:
            slope = moment / splat(spread)
        for phase in range(period):
            count, mean = (length - phase + period - 1) // period, splat(0)
            for i in range(count):
                mean += values[phase + i * period]
            mean = mean * (1.0 / count) - slope * (phase + period * (count - 1) / 2.0)
            for i in range(count):
                values[phase + i * period] -= mean
        paths.hold(values, length)
        return paths.space.spend(4.0 * length)
