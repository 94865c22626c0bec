"""The hot loops: the autoregressive recursion, and the loop over bootstrap replicates.

A recursion is serial in time but independent across replicates, so each SIMD lane holds one
replicate. A value of type `lanes` is LANES doubles, and arithmetic on it reads as on one.

A replicate of a test goes through four steps:

1. A null model (nulls/) describes the process that the series would follow under the hypothesis.
2. Its residuals are resampled into innovations (draws/).
3. `recurse`, below, turns those into a path, a tile of dates at a time (paths/).
4. A statistic (statistics/) measures the path as it streams by, mostly by least squares.

`Replicator`, below, repeats them. `Bootstrap` offers it to the loop over series, which counts the
replicates into p-values (driver/). The replicates of a fitted model (models/) share steps 2 and 3.

Those folders are in _kernels/. This file is built as `bootar._core`, for any CPU, and included by
_kernels/avx2/ and _kernels/avx512/, which are built for wider vectors.
"""

cimport cython
from libc.math cimport (
    INFINITY, M_LN2, M_PI, NAN, copysign, exp, expm1, fabs, isfinite, isnan, log, pow, sqrt
)
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from bootar._kernels.driver cimport (
    Alternative, Capacity, LOWER_TAIL, Plan, PlanRow, Sample, Scratch, Test, UPPER_TAIL, Unshared,
    as_doubles, insist, numbered_fields, record_type, side_of, with_fields,
)
from bootar._kernels.roots cimport is_stationary, pull_in, roots_within, shrink_to_stationary
from bootar._kernels.scaling cimport FULL_RANGE, RANGE_WITH_HEADROOM, rescale, unit_scale

# The included files share one namespace, so each begins by naming the folders that it needs.
include "_kernels/base/lanes.pxi"
include "_kernels/base/workspace.pxi"
include "_kernels/base/series.pxi"

include "_kernels/draws/random.pxi"
include "_kernels/draws/innovations.pxi"

include "_kernels/paths/paths.pxi"
include "_kernels/paths/single.pxi"

include "_kernels/least_squares/packed.pxi"
include "_kernels/least_squares/factor.pxi"
include "_kernels/least_squares/sums.pxi"
include "_kernels/least_squares/moments.pxi"
include "_kernels/least_squares/regression.pxi"
include "_kernels/least_squares/relation.pxi"
include "_kernels/least_squares/windows.pxi"
include "_kernels/least_squares/stored.pxi"
include "_kernels/least_squares/seasonal.pxi"
include "_kernels/least_squares/breaks.pxi"

include "_kernels/modelling.pxi"
include "_kernels/interfaces.pxi"

include "_kernels/nulls/vector_sieve.pxi"
include "_kernels/nulls/sieve.pxi"
include "_kernels/nulls/matched.pxi"
include "_kernels/nulls/stationary.pxi"
include "_kernels/nulls/seasonal_walk.pxi"
include "_kernels/nulls/broken_walk.pxi"
include "_kernels/nulls/momentum.pxi"

include "_kernels/statistics/single_precision.pxi"
include "_kernels/statistics/dickey_fuller.pxi"
include "_kernels/statistics/engle_granger.pxi"
include "_kernels/statistics/sup_dickey_fuller.pxi"
include "_kernels/statistics/kpss.pxi"
include "_kernels/statistics/hegy.pxi"
include "_kernels/statistics/zivot_andrews.pxi"

include "_kernels/models/moving_average.pxi"
include "_kernels/models/first_order.pxi"
include "_kernels/models/estimators.pxi"
include "_kernels/models/fitting.pxi"
include "_kernels/models/fits.pxi"
include "_kernels/models/simulation.pxi"
include "_kernels/models/forecast.pxi"

WIDTH = LANES
GRAIN = max(<int>LANES, <int>SINGLES)  # a chunk of so many replicates wastes no lane


# The recursion
# -------------
# It takes STRIDE dates of a tile at a time, and so may run on into the slack after the tile.

cdef enum:
    STRIDE = 4
    NEAR = STRIDE - 1  # the lags that can fall inside a group


cdef inline void recurse_with(
    int near, vector* y, vector* other, int count, const void* coefficients, int order,
    bint integrated,
) noexcept nogil:
    """The first `near` lags come from registers, and the rest from memory."""
    cdef vector[NEAR + STRIDE] window  # the NEAR dates before the group, then the group
    cdef vector[NEAR] nearest
    cdef vector total = other[PREVIOUS]
    cdef Py_ssize_t j
    cdef int date, lag, _group
    for lag in range(NEAR):
        window[lag] = y[lag - NEAR]
    for lag in range(near):
        nearest[lag] = splat_like(y, coefficients, lag)
    for _group in range((count + STRIDE - 1) // STRIDE):
        for date in range(STRIDE):
            window[NEAR + date] = y[date]
        # Oldest first: only the last multiply-add has to wait for the previous date.
        for j in range(order if near == NEAR else 0, NEAR, -1):
            for date in range(STRIDE):
                window[NEAR + date] += splat_like(y, coefficients, j - 1) * y[date - j]
        for date in range(STRIDE):
            for lag in range(near, 0, -1):
                window[NEAR + date] += nearest[lag - 1] * window[NEAR + date - lag]
            y[date] = window[NEAR + date]
            if integrated:
                total += window[NEAR + date]
                other[date] = total
            else:
                other[date] = window[NEAR + date] - window[NEAR + date - 1]
        for lag in range(NEAR):
            window[lag] = window[STRIDE + lag]
        y += STRIDE
        other += STRIDE


cdef void recurse(
    vector* y, vector* other, int count, const void* coefficients, int order, bint integrated
) noexcept nogil:
    """Turn innovations into y in place; `other` gets its running sum, or its differences."""
    if order == 0:
        recurse_with(0, y, other, count, coefficients, order, integrated)
    elif order == 1:
        recurse_with(1, y, other, count, coefficients, order, integrated)
    elif order == 2:
        recurse_with(2, y, other, count, coefficients, order, integrated)
    else:
        recurse_with(NEAR, y, other, count, coefficients, order, integrated)


cdef inline void accumulate(const vector* steps, vector* levels, int count) noexcept nogil:
    """The running sum. Only one addition in each STRIDE dates waits for the dates before."""
    cdef vector total = levels[PREVIOUS], within
    cdef int date, _group
    for _group in range((count + STRIDE - 1) // STRIDE):
        within = -zero_like(steps)
        for date in range(STRIDE):
            within += steps[date]
            levels[date] = total + within
        total += within
        steps += STRIDE
        levels += STRIDE


# The replicate loop
# ------------------

# Replicates this close to the observed statistic differ from it by rounding alone.
cdef double TIE = 1e-11


@cython.final
@cython.internal
cdef class Replicator(Unshared):
    """One thread's replicates."""

    cdef Statistic statistic
    cdef lanes* values  # one for each of its statistics
    cdef Py_ssize_t n_imposed  # the test's count of null processes, when this last looked
    cdef bint single_precision
    cdef singles group  # the latest replicates in single precision
    cdef Py_ssize_t group_start

    def __init__(self, Statistic statistic):
        self.statistic = statistic
        self.values = statistic.space.vectors(statistic.count)

    cdef int replicate(
        self, Bootstrap test, Py_ssize_t start, Py_ssize_t stop, double* out, Py_ssize_t stride
    ) except -1 nogil:
        """Write statistic c of replicate start + i to out[c * stride + i]."""
        cdef Py_ssize_t first = start
        cdef int c, i
        if self.n_imposed != test.n_imposed:
            self.choose_precision(test)
        if self.single_precision:
            return self.replicate_in_single_precision(test, start, stop, out)
        while first < stop:
            test.null.draw(self.statistic.paths, first)
            self.measure(test)
            for c in range(self.statistic.count):
                for i in range(min(stop - first, <Py_ssize_t>LANES)):
                    out[c * stride + first - start + i] = lane(self.values[c], i)
            first += LANES
        return 0

    cdef int measure(self, Bootstrap test) except -1 nogil:
        """Fill `values` from the paths that were drawn, and make near ties exact."""
        cdef lanes observed
        cdef words tied
        cdef int c
        self.statistic.measure(&test.sample, self.values)
        for c in range(self.statistic.count):
            observed = splat(test.observed[c])
            tied = less(magnitude(self.values[c] - observed), TIE * (1.0 + magnitude(observed)))
            self.values[c] = choose(tied, observed, self.values[c])
        return 0

    cdef int choose_precision(self, Bootstrap test) except -1 nogil:
        """The first group shows whether few enough are in doubt for single precision to pay."""
        cdef int n_doubtful = 0, i
        test.null.draw(self.statistic.paths, 0)
        self.single_precision = self.statistic.begin_single_precision(&test.sample)
        if self.single_precision:
            self.measure_group(test, 0)
            for i in range(SINGLES):
                n_doubtful += isnan(single(self.group, i)) != 0
            self.single_precision = 2 * n_doubtful <= SINGLES
        self.n_imposed = test.n_imposed
        return 0

    cdef inline int measure_group(self, Bootstrap test, Py_ssize_t first) except -1 nogil:
        self.statistic.measure_single(first, test.observed[0], &self.group)
        self.group_start = first
        return 0

    cdef int replicate_in_single_precision(
        self, Bootstrap test, Py_ssize_t start, Py_ssize_t stop, double* out
    ) except -1 nogil:
        """Those in doubt wait until they fill the lanes, and are redone in double precision."""
        cdef uint64_t[LANES] doubtful
        cdef Py_ssize_t replicate
        cdef int waiting = 0, i
        memset(doubtful, 0, sizeof(doubtful))
        for replicate in range(start, stop):
            # Here a lane's rounding depends on the others, so the groups must not move.
            if <size_t>(replicate - self.group_start) >= SINGLES:
                self.measure_group(test, replicate - replicate % SINGLES)
            out[replicate - start] = (<float*>&self.group)[replicate - self.group_start]
            if isnan(out[replicate - start]):
                doubtful[waiting] = replicate
                waiting += 1
            if waiting == LANES or (waiting and replicate == stop - 1):
                memcpy(&self.statistic.paths.replicates, doubtful, sizeof(doubtful))
                self.measure(test)
                for i in range(waiting):
                    out[doubtful[i] - start] = lane(self.values[0], i)
                waiting = 0
        return 0


@cython.final
cdef class Bootstrap(Test):
    """A statistic joined to a null model. With None for that, series can only be observed.

    `modelling`, unless None, first fits the model to each series.
    """

    cdef Statistic statistic
    cdef NullModel null
    cdef Modelling modelling
    cdef Replicator replicator
    cdef Capacity reserved
    cdef double* null_details
    cdef bint imposed
    cdef Py_ssize_t n_imposed

    def __cinit__(
        self, values, plan, poll, Statistic statistic not None, NullModel null,
        Modelling modelling=None,
    ):
        cdef Workspace space = Workspace(poll)
        self.statistic, self.null, self.reserved = statistic, null, self.capacity
        self.modelling = modelling
        if modelling is not None:
            modelling.reserve(space, &self.reserved)
        if null is not None:
            null.modelling = modelling
            null.attach(space, &self.reserved)
        statistic.attach(space, &self.reserved)
        self.replicator = Replicator(statistic)
        self.width, self.united, self.n_statistics = LANES, statistic.united, statistic.count
        self.observed = space.doubles(self.n_statistics)
        if null is None:
            self.declare_details(statistic.details_type, NO_DETAILS)
        else:
            self.declare_details(statistic.details_type, null.details_type)
        self.null_details = self.details + <size_t>statistic.details_type.itemsize // sizeof(double)

    cdef int observe(self) except -1 nogil:
        self.imposed = False
        if self.modelling is not None:
            if not self.modelling.observe(&self.sample):
                return 0
            self.findings = self.modelling.findings()
        if not self.statistic.observe(&self.sample, self.observed, self.details):
            return 0
        if self.null is None:
            return 1
        return self.null.fit(&self.sample, self.null_details)

    cdef int impose(self, int null_process, double hypothesis) except -1 nogil:
        insist(self.null is not None, "a null model")
        self.statistic.suppose(hypothesis, self.observed)
        self.null.impose(&self.sample, null_process, hypothesis)
        self.imposed = True
        self.n_imposed += 1
        return 0

    cdef int replicate(
        self, Py_ssize_t start, Py_ssize_t stop, double* out, Py_ssize_t stride
    ) except -1 nogil:
        return self.replicator.replicate(self, start, stop, out, stride)

    cdef Alternative side(self, int statistic) noexcept nogil:
        return self.statistic.side(statistic)


@cython.final
cdef class ReplicateWorker:
    """Draws, on one thread, replicates of the null process that a test has imposed."""

    cdef Bootstrap test
    cdef Replicator replicator
    cdef bint busy

    def __cinit__(self, Bootstrap test not None, poll):
        cdef Statistic statistic = type(test.statistic)(test.statistic.spec)
        cdef Capacity capacity = test.reserved
        statistic.attach(Workspace(poll), &capacity)
        insist(statistic.count == test.n_statistics, "a spec that does not change")
        self.test, self.replicator = test, Replicator(statistic)

    def replicate(self, double[:, ::1] draws not None, Py_ssize_t start, Py_ssize_t stop):
        insist(self.test.imposed and not self.busy, "a null model, and a thread to itself")
        insist(
            draws.shape[0] == self.test.n_statistics and 0 <= start < stop <= draws.shape[1],
            "room for the replicates",
        )
        self.busy = True
        try:
            self.replicator.statistic.follow(self.test.statistic)
            with nogil:
                self.replicator.replicate(self.test, start, stop, &draws[0, start], draws.shape[1])
        finally:
            self.busy = False
