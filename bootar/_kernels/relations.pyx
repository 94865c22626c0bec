"""What the model says of relations: each variable's best walk, and each spread's autoregression."""

import numpy as np

cimport cython
from libc.string cimport memset

from bootar._kernels.driver cimport insist
from bootar._kernels.regarima cimport (
    CONSTANT, Calendar, DRIFT, Fit, KINK, SHIFT, SHOCK, SLOPE, Seasons, WALK, autoregression_of,
)

cdef enum:
    PARTS = 4  # the arrays of a walk


@cython.final
cdef class Walks:
    """Each variable is fitted once, however many relations and threads then read it."""

    def __cinit__(
        self, const double[::1] values not None, const int64_t[::1] starts not None,
        const int64_t[::1] lengths not None,
    ):
        cdef Py_ssize_t size = 0, v
        cdef Walk* walk
        insist(starts.shape[0] == lengths.shape[0], "a length for each variable")
        self.values, self.count = values, starts.shape[0]
        self.memory = np.zeros((self.count + 1) * sizeof(Walk), np.uint8)
        self.walks = <Walk*>&self.memory[0]
        for v in range(self.count):
            walk = &self.walks[v]
            walk.start, walk.length = starts[v], lengths[v]
            insist(
                2 <= walk.length and 0 <= walk.start <= values.shape[0] - walk.length,
                "a slice of two or more values",
            )
            size += PARTS * walk.length
        self.parts, size = np.zeros(size), 0
        for v in range(self.count):
            walk = &self.walks[v]
            walk.marks = &self.parts[size]
            walk.course = walk.marks + walk.length
            walk.noise = walk.course + walk.length
            walk.innovations = walk.noise + walk.length
            size += PARTS * walk.length

    def fit(
        self, Model model not None, Seasons seasons not None, Py_ssize_t start, Py_ssize_t stop
    ):
        """`seasons` has a row for each variable. A constant keeps its zeros."""
        cdef Calendar calendar
        cdef Walk* walk
        cdef Py_ssize_t v
        insist(0 <= start <= stop <= self.count, "some of the variables")
        insist(model.kinds == 1 << <int>WALK | 1 << <int>DRIFT, "a model of walks")
        insist(not (model.logarithm or model.memory), "the series' own units, and fixed seasons")
        claim(model)
        try:
            with nogil:
                for v in range(start, stop):
                    walk = &self.walks[v]
                    seasons.load(v, walk.length, &calendar)
                    if model.fit(&self.values[walk.start], walk.length, &calendar):
                        read_walk(model, walk)
        finally:
            model.busy = False

    cdef const Walk* find(self, int64_t start, Py_ssize_t length) except NULL nogil:
        cdef Py_ssize_t low = 0, high = self.count, middle
        cdef const Walk* walk
        while low < high:
            middle = (low + high) // 2
            walk = &self.walks[middle]
            if walk.start == start and walk.length == length:
                return walk
            if walk.start < start or (walk.start == start and walk.length < length):
                low = middle + 1
            else:
                high = middle
        insist(False, "a walk for each variable")
        return NULL


cdef int claim(Model model) except -1:
    insist(not model.busy, "a model that nothing else is running")
    model.busy = True
    return 0


cdef int read_walk(Model model, Walk* walk) except -1 nogil:
    cdef Fit* fit = &model.fits[<int>model.best]
    cdef Py_ssize_t steps = walk.length - 1, t
    cdef double mean = 0, drift
    cdef int j
    walk.findings, walk.origin = model.findings(), model.series.origin / model.series.unit
    walk.order, walk.theta = fit.noise.order, fit.noise.theta
    autoregression_of(&fit.noise, walk.ar)
    for j in range(fit.n_columns):
        walk.broken |= fit.columns[j].shape == SHIFT or fit.columns[j].shape == KINK
    model.recall(fit)
    for t in range(steps):
        walk.innovations[t] = model.buffers.innovations[t + 1] / model.series.weights[t + 1]
        mean += walk.innovations[t] / steps
    for t in range(steps):
        walk.innovations[t] -= mean
    memset(walk.marks, 0, 2 * walk.length * sizeof(double))  # and the course
    model.add_seasons(fit, 1, walk.marks)
    model.add_terms(fit, 1 << <int>CONSTANT | 1 << <int>SHOCK | 1 << <int>SHIFT, 1, walk.marks)
    model.add_terms(fit, 1 << <int>SLOPE | 1 << <int>KINK, 1, walk.course)
    for t in range(walk.length):
        walk.noise[t] = model.series.values[t] - walk.marks[t] - walk.course[t]
    # A drift too weak for the model to keep may still be what a jump undoes.
    drift = (walk.noise[steps] - walk.noise[0]) / steps
    for t in range(walk.length):
        walk.course[t] += drift * t
    return 0


def fit_spreads(
    Model model not None, Seasons seasons not None, const double[::1] values not None,
    const int64_t[:, ::1] starts not None, const int64_t[::1] lengths not None,
    const double[:, ::1] slopes not None, double[:, ::1] out not None, Py_ssize_t start,
    Py_ssize_t stop,
):
    """Write the AR coefficients of the best fit to relations start to stop - 1's spreads."""
    cdef Py_ssize_t count = starts.shape[0], length, s, t
    cdef double[::1] spread
    cdef Calendar calendar
    cdef double weight
    cdef int v
    insist(
        0 <= start < stop <= count == lengths.shape[0] == slopes.shape[0] == out.shape[0],
        "a row for each relation",
    )
    insist(starts.shape[1] == slopes.shape[1] + 1, "a slope for each regressor")
    insist(out.shape[1] == MOST_ORDER, "room for the coefficients")
    spread = np.empty(min(np.max(lengths[start:stop]), values.shape[0]))
    claim(model)
    try:
        with nogil:
            for s in range(start, stop):
                length = lengths[s]
                insist(2 <= length <= spread.shape[0], "two or more of the values")
                memset(&spread[0], 0, length * sizeof(double))
                for v in range(starts.shape[1]):
                    insist(0 <= starts[s, v] <= values.shape[0] - length, "a slice of values")
                    weight = -slopes[s, v - 1] / 2 if v else 0.5  # halves cannot overflow
                    for t in range(length):
                        spread[t] += weight * values[starts[s, v] + t]
                seasons.load(s, length, &calendar)
                if model.fit(&spread[0], length, &calendar):
                    autoregression_of(&model.fits[<int>model.best].noise, &out[s, 0])
    finally:
        model.busy = False
