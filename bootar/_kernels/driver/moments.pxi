# The means and spreads of replicates.


def standardise_rows(double[:, ::1] rows not None, double[:, ::1] moments not None):
    """Centre each row and scale it to length 1, unless it is constant.

    moments[0] gets the means and moments[1] the standard deviations, which are found without
    squaring numbers as large as 1e200.
    """
    cdef Py_ssize_t count = rows.shape[1], k, b
    cdef double scale, mean, length, inverse
    cdef double* row
    insist(
        count > 0 and moments.shape[0] == 2 and moments.shape[1] == rows.shape[0],
        "replicates, and room for their moments",
    )
    with nogil:
        for k in range(rows.shape[0]):
            row, mean, length = &rows[k, 0], 0, 0
            scale = unit_scale(row, count, FULL_RANGE)
            for b in range(count):
                mean += row[b] * scale - row[0] * scale  # exact for a constant row
            mean = row[0] * scale + mean / count
            for b in range(count):
                row[b] = row[b] * scale - mean
                length += row[b] * row[b]
            length = sqrt(length)
            inverse = 1 / length if length else 0
            for b in range(count):
                row[b] *= inverse
            moments[0, k], moments[1, k] = mean / scale, length / sqrt(max(count - 1, 1)) / scale
