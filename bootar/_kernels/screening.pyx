"""What an autoregression takes from the model of its series: the outliers, and any explosion."""

cimport cython
from libc.math cimport exp, expm1, fabs, log, pow
from libc.string cimport memset

from bootar._kernels.driver cimport insist
from bootar._kernels.regarima cimport (
    GROWTH, HAS_JUMP, HAS_SHOCK, HAS_SPIKE, KINK, SHIFT, SHOCK, SLOPE, Calendar, Fit, Series, Term,
)
from bootar._kernels.volatility cimport LATE

cdef enum:
    LONGEST_NOTED = 100_000  # rows; past this the model can cost far more than the bootstrap
    ROWS_AN_OUTLIER = 20  # shocks that are commoner stay in, since lags may explain them

# A weighty step, in mean absolute steps and as a share of the sum of squares.
cdef double WEIGHTY_SIZE = 4.4, WEIGHTY_SHARE = 0.02


@cython.final
cdef class OutlierScreen(Unshared):
    """For one thread, and series scaled to about 1.

    Most series need no model, so `make_model` is called only when one does. It gives a model that
    nothing else has, and seasons with a row for each series.
    """

    def __cinit__(self, make_model):
        self.make_model = make_model

    cdef int claim(self, bint busy) except -1:
        """Call it around the inspections, which release the GIL."""
        insist(not (busy and self.busy), "a screen that nothing else is running")
        self.busy = busy
        return 0

    cdef int inspect(
        self, Py_ssize_t series, double* levels, Py_ssize_t length, double* shocks, Screening* out
    ) except -1 nogil:
        """With room for `shocks`, outliers move from `levels` to there, each at its first date."""
        cdef Py_ssize_t still = 0, t
        cdef const Fit* fit
        cdef Calendar calendar
        for t in range(length - 1):
            still += levels[t + 1] == levels[t]
        out[0] = Screening(0, 0, 0, 0, False, 3 * still >= length, 1, 1)
        if shocks != NULL:
            memset(shocks, 0, length * sizeof(double))
        elif length > LONGEST_NOTED or not (out.flat or has_weighty_step(levels, length)):
            return 0
        if self.seasons is None:
            with gil:
                self.model, self.seasons = self.make_model()
            insist(self.model is not None and self.seasons is not None, "a model, and seasons")
        self.seasons.load(series, length, &calendar)
        if self.model.fit(levels, length, &calendar):
            fit = &self.model.fits[<int>self.model.best]
            out.findings = self.model.findings() & (HAS_JUMP | HAS_SPIKE | HAS_SHOCK)
            if shocks == NULL:
                out.growth = largest_root(&self.model.series, fit)
            elif out.findings and not out.flat and fit.variance > self.model.series.least_variance:
                self.clean(levels, shocks, out)
        if shocks != NULL:
            out.kurtosis = kurtosis_after_a_lag(levels, length)
        return 0

    cdef void clean(self, double* levels, double* shocks, Screening* out) noexcept nogil:
        """On the model's scale, and back to the series' own."""
        cdef const Series* series = &self.model.series
        cdef Py_ssize_t last = series.length - 1, t
        cdef double observed = levels[last]
        for t in range(series.length if series.logarithm else 0):
            levels[t] = log(levels[t] + series.log_shift)
        self.take_out(levels, shocks, out)
        for t in range(series.length if series.logarithm else 0):
            shocks[t] = exp(levels[t]) * expm1(shocks[t])
            levels[t] = exp(levels[t]) - series.log_shift
        out.left = observed - levels[last]

    cdef void take_out(self, double* levels, double* shocks, Screening* out) noexcept nogil:
        """The rows before a jump move to its new level, unless it is late and may be undone."""
        cdef const Fit* fit = &self.model.fits[<int>self.model.best]
        cdef Py_ssize_t length = self.model.series.length, last = length - 1, j, t
        cdef bint common = fit.n_shocks > max(length // ROWS_AN_OUTLIER, 2)
        cdef double unit = self.model.series.unit, largest = 0, size, decay
        cdef const Term* term
        out.removed = out.findings & HAS_JUMP if common else out.findings
        self.model.add_terms(fit, (not common) << <int>SHOCK | 1 << <int>SHIFT, -unit, levels)
        for j in range(fit.n_columns + (0 if common else fit.n_shocks)):
            term = fit.shocks + (j - fit.n_columns)
            if j < fit.n_columns:
                term = &fit.columns[j]
            if term.shape != SHIFT and term.shape != SHOCK:
                continue
            size, decay = unit * term.size, term.decay if term.shape == SHOCK else 1
            shocks[term.date] += size
            if term.shape == SHIFT and term.date <= last - LATE:
                for t in range(length):
                    levels[t] += size
                continue
            size *= pow(decay, last - term.date)
            if fabs(size) > largest:
                largest, out.late = fabs(size), term.date > last - LATE
                out.decay = decay if term.date < last else -1


cdef bint has_weighty_step(const double* levels, Py_ssize_t length) noexcept nogil:
    """Whether one could sway a fit. This costs far less than the model does."""
    cdef double mean = (levels[length - 1] - levels[0]) / (length - 1)
    cdef double largest = 0, total = 0, squares = 0, size
    cdef Py_ssize_t t
    for t in range(length - 1):
        size = fabs(levels[t + 1] - levels[t] - mean)
        largest, total, squares = max(largest, size), total + size, squares + size * size
    return largest * length > WEIGHTY_SIZE * total and largest * largest > WEIGHTY_SHARE * squares


cdef double largest_root(const Series* series, const Fit* fit) noexcept nogil:
    """Twice the rate of growth leaves room for its uncertainty."""
    cdef double rate = 0
    cdef int j
    for j in range(fit.n_columns):
        if fit.columns[j].shape == GROWTH and not series.logarithm:
            rate = fit.columns[j].size
        elif series.logarithm and (fit.columns[j].shape == SLOPE or fit.columns[j].shape == KINK):
            rate += fit.columns[j].size * series.unit
    return 1 + 2 * max(rate, 0.0)


cdef double kurtosis_after_a_lag(const double* levels, Py_ssize_t length) noexcept nogil:
    """Of the residuals of an AR(1) with a constant, over the normal's; at least 1."""
    cdef Py_ssize_t rows = length - 1, t
    cdef double mean = 0, step = (levels[rows] - levels[0]) / rows, xx = 0, xy = 0
    cdef double squares = 0, fourths = 0, slope, e
    for t in range(rows):
        mean += levels[t] / rows
    for t in range(rows):
        xx += (levels[t] - mean) * (levels[t] - mean)
        xy += (levels[t] - mean) * (levels[t + 1] - levels[t] - step)
    slope = xy / xx if xx > 0 else 0
    for t in range(rows):
        e = levels[t + 1] - levels[t] - step - slope * (levels[t] - mean)
        squares, fourths = squares + e * e, fourths + e * e * e * e
    return max(rows * fourths / (3 * squares * squares), 1) if fourths > 0 else 1
