"""P-values from a response surface for the normal score of a statistic."""

from libc.math cimport M_SQRT1_2, erfc, isnan

from bootar._kernels.driver cimport Alternative, LOWER_TAIL, UPPER_TAIL, insist, side_of


def fill_pvalues(const double[:] statistics not None, surface, alternative, double[:] out not None):
    """Beyond the surface's range the far tail gives its value at the end, and the other gives 1."""
    cdef double lowest, switch, highest, l0, l1, l2, r0, r1, r2, r3, x, score, below, above
    cdef Alternative side = side_of(alternative)
    cdef Py_ssize_t series
    lowest, switch, highest, (l0, l1, l2), (r0, r1, r2, r3) = surface
    insist(out.shape[0] == statistics.shape[0], "room for each p-value")
    for series in range(statistics.shape[0]):
        if isnan(statistics[series]):
            out[series] = statistics[series]
            continue
        x = min(max(statistics[series], lowest), highest)
        score = (l2 * x + l1) * x + l0 if x <= switch else ((r3 * x + r2) * x + r1) * x + r0
        below = 1 if statistics[series] > highest else erfc(-score * M_SQRT1_2) / 2
        if side == LOWER_TAIL:
            out[series] = below
        else:
            above = 1 if statistics[series] < lowest else erfc(score * M_SQRT1_2) / 2
            out[series] = above if side == UPPER_TAIL else 2 * min(below, above)
