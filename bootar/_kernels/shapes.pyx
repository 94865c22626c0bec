"""What a series may be stationary around: a mean or a line, with at most one break."""

from bootar._kernels.driver cimport insist
from bootar._kernels.features cimport AR_WALK, Contest, MA_WALK, STATIONARY_AR, hold_contest

# The share at each end where no break is sought.
cdef double TRIM = 0.1

ctypedef struct Line:
    # Of a column, its coefficients on 1 and on the centred date.
    double mean, slope


cdef Shape fit_shape(
    const double* levels, Py_ssize_t length, bint trending, int kind
) noexcept nogil:
    """By least squares, over the break's date too. A kink needs `trending`."""
    cdef double n = length, middle = (n - 1) / 2, spread = n * (n * n - 1) / 12, best = -1
    cdef double with_shift = 0, with_kink = 0, m, sum_1, sum_2, ss, sk, kk, shift, change
    cdef Py_ssize_t margin = max(<Py_ssize_t>(TRIM * length), 3), t
    cdef Line line = Line(0, 0), of_shift, of_kink
    cdef Shape shape = Shape(0, 0, 0, 0, -1)
    for t in range(length):
        line.mean += levels[t] / n
        line.slope += trending * (t - middle) * (levels[t] - levels[0]) / spread
    shape.height, shape.slope = line.mean, line.slope
    for t in range(length - 1 if kind else 0, margin - 1, -1):
        # The new regime starts at t. These are its columns' products with the line's residuals.
        with_shift += levels[t] - line.mean - line.slope * (t - middle)
        with_kink += with_shift
        if length - t < margin:
            continue
        m = length - t
        sum_1, sum_2 = m * (m + 1) / 2, m * (m + 1) * (2 * m + 1) / 6
        of_shift = Line(m / n, trending * (sum_1 + (t - 1 - middle) * m) / spread)
        of_kink = Line(sum_1 / n, trending * (sum_2 + (t - 1 - middle) * sum_1) / spread)
        ss = m - m * of_shift.mean - spread * of_shift.slope * of_shift.slope
        sk = sum_1 - m * of_kink.mean - spread * of_shift.slope * of_kink.slope
        kk = sum_2 - sum_1 * of_kink.mean - spread * of_kink.slope * of_kink.slope
        if kind == SHIFT | KINK:
            shift = (kk * with_shift - sk * with_kink) / (ss * kk - sk * sk)
            change = (with_kink - sk * shift) / kk
        elif kind == SHIFT:
            shift, change = with_shift / ss, 0
        else:
            shift, change = 0, with_kink / kk
        if shift * with_shift + change * with_kink >= best:
            best = shift * with_shift + change * with_kink
            shape.shift, shape.change, shape.date = shift, change, t - 1
            shape.height = line.mean - shift * of_shift.mean - change * of_kink.mean
            shape.slope = line.slope - shift * of_shift.slope - change * of_kink.slope
    shape.height -= shape.slope * middle
    return shape


cdef double score_around(
    Scratch space, const double* levels, Py_ssize_t length, const Shape* shape, bint drifting,
    double* work,
) except? -1 nogil:
    """The contest's score for a stationary series around it. `work` holds 2 `length` values."""
    cdef Contest contest
    cdef Py_ssize_t t
    for t in range(length - 1):
        work[t] = levels[t + 1] - levels[t] - (value_at(shape, t + 1) - value_at(shape, t))
    hold_contest(space, work, length - 1, drifting, work + length, &contest)
    return contest.models[<int>STATIONARY_AR].score


def fit(const double[::1] levels not None, bint trending, int kind, double[::1] out not None, poll):
    """Put the shape's values in `out`, and return its score, unpenalised, and its date."""
    cdef Scratch space = Scratch(poll)
    cdef Py_ssize_t length = levels.shape[0], t
    cdef double* work = space.doubles(2 * length)
    cdef double score
    cdef Shape shape
    insist(8 <= length == out.shape[0], "eight or more values, and room for as many")
    insist(0 <= kind <= (SHIFT | KINK if trending else SHIFT), "a kind of break")
    with nogil:
        shape = fit_shape(&levels[0], length, trending, kind)
        for t in range(length):
            out[t] = value_at(&shape, t)
        score = score_around(space, &levels[0], length, &shape, False, work)
    return score, shape.date


def score_walk(const double[::1] steps not None, poll):
    """The score, comparable with fit()'s, of the best walk without drift."""
    cdef Scratch space = Scratch(poll)
    cdef double* work = space.doubles(steps.shape[0])
    cdef Contest contest
    insist(steps.shape[0] >= 7, "seven or more steps")
    with nogil:
        hold_contest(space, &steps[0], steps.shape[0], False, work, &contest)
    return min(contest.models[<int>AR_WALK].score, contest.models[<int>MA_WALK].score)
