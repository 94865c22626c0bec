# The features of many series, for Python.

# The columns of the output.
cdef enum:
    FLAGS
    DRIFT
    THETA
    VOLATILITY_DATE
    VOLATILITY_RATIO
    FIGURES

# The rows of a series' parts.
cdef enum:
    SEASON_PART
    SPIKE_PART
    JUMP_PART
    REMOVABLE_PART
    PARTS


def scan(
    const double[::1] values not None, const int64_t[:, ::1] series not None, bint trending,
    double[:, ::1] out not None, double[:, ::1] parts, Py_ssize_t start, Py_ssize_t stop, poll,
):
    """Fill rows start to stop - 1 of `out`. A row of `series` is a start, a length and a period.

    `parts`, unless None, gets the last one's season, spikes, jumps, and what outliers="remove"
    takes out, each by date.
    """
    cdef Scratch space = Scratch(poll)
    cdef Py_ssize_t longest = 2, widest = 1, s, first, length, period
    cdef Finder finder
    cdef double* levels
    cdef double scale
    insist(0 <= start <= stop <= series.shape[0] == out.shape[0], "a row for each series")
    insist(series.shape[1] == 3 and out.shape[1] == FIGURES, "a column for each figure")
    for s in range(start, stop):
        longest = max(longest, min(series[s, 1], values.shape[0], 2 ** 30))
        widest = max(widest, min(series[s, 2], longest))
    insist(parts is None or (parts.shape[0] == PARTS and parts.shape[1] >= longest), "room")
    finder, levels = Finder(space, longest, widest), space.doubles(longest)
    with nogil:
        for s in range(start, stop):
            first, length, period = series[s, 0], series[s, 1], series[s, 2]
            insist(2 <= length <= longest and 1 <= period <= widest, "a length and a period")
            insist(0 <= first <= values.shape[0] - length, "a slice of values")
            scale = rescale(&values[first], length, FULL_RANGE, levels)
            out[s, FLAGS] = finder.find(levels, length, period, trending)
            out[s, DRIFT] = finder.drift / scale
            out[s, THETA] = finder.contest.models[<int>finder.contest.winner].theta
            out[s, VOLATILITY_DATE] = finder.volatility_date
            out[s, VOLATILITY_RATIO] = finder.volatility_ratio if finder.volatility_date else 1
            if parts is not None:
                write_parts(finder, scale, levels, parts)


cdef void write_parts(
    Finder finder, double scale, double* work, double[:, ::1] parts
) noexcept nogil:
    cdef Py_ssize_t t
    memset(work, 0, finder.length * sizeof(double))
    finder.remove_spikes(work)
    for t in range(finder.length):
        parts[SEASON_PART, t] = finder.season[t % finder.period] / scale
        parts[SPIKE_PART, t] = finder.spikes[t] / scale
        parts[JUMP_PART, t] = finder.jumps[t - 1] / scale if t else 0
        parts[REMOVABLE_PART, t] = -work[t] / scale
