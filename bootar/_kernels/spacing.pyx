"""Recognise the commonest spacings of dates in one pass. Ticks count from 1970-01-01.

The lowest tick is pandas' missing date, and fits no spacing.
"""

from libc.stdint cimport INT64_MIN, int64_t

cdef int64_t LONGEST_STEP = (<int64_t>1) << 61


cdef inline int64_t floor_divide(int64_t number, int64_t by) noexcept nogil:
    return number // by - (number % by < 0)


cdef inline bint rises(int64_t earlier, int64_t later) noexcept nogil:
    """And by so little that the difference cannot overflow."""
    return INT64_MIN < earlier < later and later // 2 - earlier // 2 < LONGEST_STEP // 2


cdef inline int64_t month_of(int64_t days, int64_t* day_of_month) noexcept nogil:
    """Years that start in March end on the leap day, and their months repeat every 153 days."""
    cdef int64_t since = days + 719468  # 0000-03-01
    cdef int64_t centuries = floor_divide(4 * since + 3, 146097)
    cdef int64_t in_century = (4 * since + 3 - 146097 * centuries) // 4
    cdef int64_t years = (4 * in_century + 3) // 1461
    cdef int64_t in_year = (4 * in_century + 3) % 1461 // 4
    cdef int64_t months = (5 * in_year + 2) // 153
    day_of_month[0] = in_year - (153 * months + 2) // 5 + 1
    return 12 * (100 * centuries + years) + months


def equal_step(const int64_t[:] ticks not None):
    """The one positive step between all neighbours, or 0."""
    cdef Py_ssize_t i
    if ticks.shape[0] < 2:
        return 0
    for i in range(1, ticks.shape[0]):
        if not rises(ticks[i - 1], ticks[i]) or ticks[i] - ticks[i - 1] != ticks[1] - ticks[0]:
            return 0
    return ticks[1] - ticks[0]


def months_apart(const int64_t[:] ticks not None, int64_t day):
    """The one step in months, if all are on one day before the 28th or all on the last; or 0."""
    cdef int64_t days, month, previous = 0, step = 0, number, first = 0, shift = 0
    cdef Py_ssize_t i
    if day < 86400:  # coarser ticks could be more days than the sums hold
        return 0
    for i in range(ticks.shape[0]):
        if i and (not rises(ticks[i - 1], ticks[i]) or (ticks[i] - ticks[i - 1]) % day):
            return 0
        days = floor_divide(ticks[i], day)
        if i == 0:
            month_of(days, &first)
            if first >= 28:
                first = shift = 1
        month = month_of(days + shift, &number)
        if i == 1:
            step = month - previous
        if number != first or (i and month - previous != step):
            return 0
        previous = month
    return step


def absent_weekdays(const int64_t[:] ticks not None, int64_t day, int64_t longest):
    """How many dates are absent from Mondays to Fridays, or -1 for any other spacing.

    No step may be over `longest` days, and no last stretch may lack a tenth of its dates.
    """
    cdef int64_t days, weeks, weekday, later_days = 0, later_count = 0, count, absent = 0
    cdef Py_ssize_t i, n = ticks.shape[0]
    if day < 86400:
        return -1
    for i in range(n - 1, -1, -1):
        days = floor_divide(ticks[i], day) + 3  # from a Monday
        weeks = floor_divide(days, 7)
        weekday = days - 7 * weeks
        count = 5 * weeks + weekday
        if weekday > 4:
            return -1
        if i < n - 1:
            if not rises(ticks[i], ticks[i + 1]) or (ticks[i + 1] - ticks[i]) % day:
                return -1
            absent += later_count - count - 1
            if later_days - days > longest or absent >= max(3, (n - i) // 10):
                return -1
        later_days, later_count = days, count
    return absent
