# Symmetric and triangular matrices, packed by rows, and their factorisation as L D L'.
# Needs: base

# Columns factored together. Two rows of them stay in registers until they are finished.
cdef enum:
    PANEL = 4


cdef inline Py_ssize_t packed_size(Py_ssize_t rows) noexcept nogil:
    return rows * (rows + 1) >> 1


cdef inline vector* row_of(vector* matrix, Py_ssize_t row) noexcept nogil:
    return matrix + packed_size(row)


cdef inline lanes* entry(lanes* matrix, int i, int j) noexcept nogil:
    return row_of(matrix, i) + j if j <= i else row_of(matrix, j) + i


cdef void factorise(
    vector* matrix, vector* pivots, vector* inverses, vector* scaled, int first, int last,
    lanes stop,
) noexcept nogil:
    """Rows and columns `first` to `last`, in place. `scaled` is room for a panel's rows of L D.

    In double precision, a lane's columns from its `stop` on get zero for their `inverses`.
    Rows are reached by their strides: working out each address took a third of the time.
    """
    cdef Py_ssize_t size = last + 1 - first, done = 0, stride
    cdef vector[PANEL * PANEL] panel  # its diagonal block of L, with the inverses on the diagonal
    cdef vector* top = row_of(matrix, first) + first
    cdef vector* below
    cdef vector* other
    pivots, inverses, stop = pivots + first, inverses + first, stop - <double>first
    while done + PANEL <= size:
        stride = first + done + 1
        factor_block(top, stride, done, PANEL, pivots, inverses, scaled, stop, &panel[0])
        top = below = top + PANEL * stride + packed_size(PANEL - 1)
        stride += PANEL
        while stride <= last + 1:
            other = below + stride if stride <= last else below
            finish_rows(below, other, done, scaled, &panel[0])
            below, stride = other + stride + 1, stride + 2
        done += PANEL
    if size - done == 1:
        factor_block(top, first + done + 1, done, 1, pivots, inverses, scaled, stop, &panel[0])
    elif size - done == 2:
        factor_block(top, first + done + 1, done, 2, pivots, inverses, scaled, stop, &panel[0])
    elif size - done == 3:
        factor_block(top, first + done + 1, done, 3, pivots, inverses, scaled, stop, &panel[0])


cdef inline void factor_block(
    vector* top, Py_ssize_t stride, Py_ssize_t done, int width, vector* pivots, vector* inverses,
    vector* scaled_rows, lanes stop, vector* panel,
) noexcept nogil:
    """Finish `width` rows from `top`, whose first `done` entries are finished already.

    Loops of constant length unroll early enough for the block to stay in registers.
    """
    cdef vector[PANEL * PANEL] block
    cdef vector[PANEL] entries, scaled
    cdef vector* rows[PANEL]
    cdef Py_ssize_t k
    cdef int i, j
    for i in range(width):
        rows[i] = top + done
        top += stride + i
        for j in range(width):
            block[PANEL * i + j] = rows[i][j] if j <= i else zero_like(top)
    pivots, inverses = pivots + done, inverses + done
    for k in range(-done, 0):
        for i in range(width):
            entries[i] = rows[i][k]
            scaled[i] = entries[i] * pivots[k]
            for j in range(width):
                if j <= i:
                    block[PANEL * i + j] -= entries[i] * scaled[j]
        if width == PANEL:
            for i in range(width):
                scaled_rows[i] = scaled[i]
            scaled_rows += PANEL
    # Written out, because a compiler may leave a loop this large rolled up.
    eliminate(&block[0], panel, 0, width, stop - <double>done)
    if width > 1:
        eliminate(&block[0], panel, 1, width, stop - <double>done)
    if width > 2:
        eliminate(&block[0], panel, 2, width, stop - <double>done)
    if width > 3:
        eliminate(&block[0], panel, 3, width, stop - <double>done)
    for i in range(width):
        pivots[i], inverses[i] = block[PANEL * i + i], panel[PANEL * i + i]
        for j in range(width):
            if j < i:
                rows[i][j] = panel[PANEL * i + j]


cdef inline void eliminate(
    vector* block, vector* panel, int c, int width, lanes stop
) noexcept nogil:
    cdef vector pivot = block[PANEL * c + c], ratio
    cdef int i, j
    if vector is lanes:
        panel[PANEL * c + c] = keep(less(splat(c), stop), splat(1) / pivot)
    else:
        panel[PANEL * c + c] = splat_single(1) / pivot
    for i in range(c + 1, width):
        panel[PANEL * i + c] = ratio = block[PANEL * i + c] * panel[PANEL * c + c]
        for j in range(width):
            if c < j < i:
                block[PANEL * i + j] -= block[PANEL * i + c] * panel[PANEL * j + c]
        # Rounded as in the loop over k: which panel a row is in depends on the other lanes' lags.
        block[PANEL * i + i] -= ratio * (ratio * pivot if vector is lanes else block[PANEL * i + c])


cdef inline void finish_rows(
    vector* one, vector* other, Py_ssize_t done, const vector* scaled, const vector* panel
) noexcept nogil:
    """Find two rows' entries under a panel. They may be the same row."""
    cdef vector[PANEL] a, b
    cdef Py_ssize_t k
    cdef int c, j
    one, other = one + done, other + done
    for c in range(PANEL):
        a[c], b[c] = one[c], other[c]
    for k in range(-done, 0):
        for c in range(PANEL):
            a[c] -= one[k] * scaled[c]
            b[c] -= other[k] * scaled[c]
        scaled += PANEL
    for c in range(PANEL):
        for j in range(PANEL):
            if j < c:
                a[c] -= a[j] * panel[PANEL * c + j]
                b[c] -= b[j] * panel[PANEL * c + j]
        one[c], other[c] = a[c] * panel[PANEL * c + c], b[c] * panel[PANEL * c + c]
