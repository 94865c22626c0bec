# Least squares by the factorisation Z'Z = L D L', where Z holds the regressors and, in its last
# column, the dependent variable. Symmetric and triangular matrices are packed by rows.
# Needs: base

# Columns factored together. Two rows of them stay in registers until they are finished.
cdef enum:
    PANEL = 4

# While the rows so far are collinear, rounding leaves a chain of ever smaller pivots. The data are
# scaled to about 1, so these mean nothing, and left to shrink they make a row's weight underflow.
cdef double SMALLEST_PIVOT = 1e-100


cdef inline Py_ssize_t packed_size(Py_ssize_t rows) noexcept nogil:
    return rows * (rows + 1) >> 1


cdef inline lanes* row_of(lanes* matrix, Py_ssize_t row) noexcept nogil:
    return matrix + packed_size(row)


cdef inline lanes* entry(lanes* matrix, int i, int j) noexcept nogil:
    return row_of(matrix, i) + j if j <= i else row_of(matrix, j) + i


cdef void shift_column(
    lanes* gram, int last, int column, int source, lanes amount
) noexcept nogil:
    """Make `gram` what it would be had `amount` times column `source` been added to `column`."""
    cdef lanes cross = entry(gram, column, source)[0]
    cdef int i
    for i in range(last + 1):
        if i != column:
            entry(gram, column, i)[0] += amount * entry(gram, source, i)[0]
    entry(gram, column, column)[0] += amount * (cross + entry(gram, column, source)[0])


cdef struct Panel:
    # The diagonal block of some columns of the factor.
    lanes[PANEL][PANEL] lower
    lanes[PANEL] inverses


@cython.final
@cython.internal
cdef class Factor(Unshared):
    """The regression of column `last` on columns `first` to `last - 1`.

    The leading columns' factor is that of the smaller regression, so one factorisation serves
    every lag order.
    """

    cdef lanes* lower
    cdef lanes* pivots
    cdef lanes* inverses  # of the pivots; zero for a column that a lane leaves out
    cdef lanes* scaled  # a panel's rows of L D, side by side
    cdef int first, last

    def __init__(self, Workspace space, int columns):
        self.lower = space.vectors(packed_size(columns))
        self.pivots = space.vectors(columns)
        self.inverses = space.vectors(columns)
        self.scaled = space.vectors(PANEL * columns)

    cdef void decompose(self, lanes* gram, int first, int last, lanes stop) noexcept nogil:
        """Factor the normal equations. Each lane uses the regressors before its own `stop`.

        `gram` may be `lower` itself, which halves what must fit in the cache.
        """
        cdef Py_ssize_t column = first, row
        cdef Panel panel
        self.first, self.last = first, last
        while column + PANEL <= last + 1:
            self.factor_block(gram, column, PANEL, stop, &panel)
            for row in range(column + PANEL, last + 1, 2):
                self.finish_rows(gram, row, min(row + 1, last), column, &panel)
            column += PANEL
        if column == last:
            self.factor_block(gram, column, 1, stop, &panel)
        elif column == last - 1:
            self.factor_block(gram, column, 2, stop, &panel)
        elif column == last - 2:
            self.factor_block(gram, column, 3, stop, &panel)

    cdef inline void factor_block(
        self, lanes* gram, Py_ssize_t column, int width, lanes stop, Panel* panel
    ) noexcept nogil:
        """Finish `width` rows, whose entries before `column` are finished already.

        Loops of constant length unroll early enough for the block to stay in registers.
        """
        cdef lanes[PANEL][PANEL] block
        cdef lanes[PANEL] own, scaled
        cdef lanes* lower = self.lower
        cdef lanes* pivots = self.pivots
        cdef lanes* inverses = self.inverses
        cdef lanes* kept = self.scaled
        cdef Py_ssize_t k
        cdef int c, i, j
        for i in range(width):
            for j in range(width):
                block[i][j] = row_of(gram, column + i)[column + j] if j <= i else splat(0)
        for k in range(self.first, column):
            for i in range(width):
                own[i] = row_of(lower, column + i)[k]
                scaled[i] = own[i] * pivots[k]
                for j in range(width):
                    if j <= i:
                        block[i][j] -= own[i] * scaled[j]
            if width == PANEL:
                for i in range(width):
                    kept[PANEL * k + i] = scaled[i]
        for c in range(width):
            panel.inverses[c] = keep(less(splat(column + c), stop), splat(1) / block[c][c])
            pivots[column + c], inverses[column + c] = block[c][c], panel.inverses[c]
            for i in range(width):
                if i > c:
                    panel.lower[i][c] = block[i][c] * panel.inverses[c]
                    row_of(lower, column + i)[column + c] = panel.lower[i][c]
                    for j in range(width):
                        if c < j < i:
                            block[i][j] -= block[i][c] * panel.lower[j][c]
                    # Rounded as above: which panel a row is in depends on the other lanes' lags.
                    block[i][i] -= panel.lower[i][c] * (panel.lower[i][c] * block[c][c])

    cdef inline void finish_rows(
        self, lanes* gram, Py_ssize_t one, Py_ssize_t other, Py_ssize_t column, const Panel* panel
    ) noexcept nogil:
        """Find two rows' entries under a panel. They may be the same row."""
        cdef lanes[PANEL] a, b
        cdef lanes* row_a = row_of(self.lower, one)
        cdef lanes* row_b = row_of(self.lower, other)
        cdef const lanes* scaled = self.scaled
        cdef Py_ssize_t k
        cdef int c, j
        for c in range(PANEL):
            a[c], b[c] = row_of(gram, one)[column + c], row_of(gram, other)[column + c]
        for k in range(self.first, column):
            for c in range(PANEL):
                a[c] -= row_a[k] * scaled[PANEL * k + c]
                b[c] -= row_b[k] * scaled[PANEL * k + c]
        for c in range(PANEL):
            for j in range(PANEL):
                if j < c:
                    a[c] -= a[j] * panel.lower[c][j]
                    b[c] -= b[j] * panel.lower[c][j]
            row_a[column + c] = a[c] * panel.inverses[c]
            row_b[column + c] = b[c] * panel.inverses[c]

    cdef void reset(self, int first, int last) noexcept nogil:
        self.first, self.last = first, last
        clear(self.lower, packed_size(last + 1))
        clear(self.pivots, last + 1)
        clear(self.inverses, last + 1)

    cdef void absorb(self, lanes* row) noexcept nogil:
        """Add a row of Z, which is overwritten, by Gentleman's (1973) Givens rotations.

        This is a QR factorisation: slower than decompose(), but it does not square the
        condition number.
        """
        cdef lanes weight = splat(1), pivot, inverse, cosine, sine, value
        cdef lanes* cell
        cdef words usable
        cdef int i, j
        for j in range(self.first, self.last):
            pivot = self.pivots[j] + weight * row[j] * row[j]
            usable = less(splat(SMALLEST_PIVOT), pivot)
            inverse = keep(usable, splat(1) / pivot)
            cosine = choose(usable, self.pivots[j] * inverse, splat(1))
            sine = weight * row[j] * inverse
            weight *= cosine
            self.pivots[j] = keep(usable, pivot)
            self.inverses[j] = inverse
            for i in range(j + 1, self.last + 1):
                cell = row_of(self.lower, i) + j
                value = row[i]
                row[i] = value - row[j] * cell[0]
                cell[0] = cosine * cell[0] + sine * value
        self.pivots[self.last] += weight * row[self.last] * row[self.last]

    cdef void adopt(self, Factor other, words mask) noexcept nogil:
        """Take the other factor in the lanes of `mask`."""
        cdef lanes* row
        cdef int i, j
        for i in range(self.first, self.last + 1):
            self.pivots[i] = choose(mask, other.pivots[i], self.pivots[i])
            self.inverses[i] = choose(mask, other.inverses[i], self.inverses[i])
            row = row_of(self.lower, i)
            for j in range(self.first, i):
                row[j] = choose(mask, row_of(other.lower, i)[j], row[j])

    cdef inline lanes residual_sum(self) noexcept nogil:
        return self.pivots[self.last]

    cdef lanes inverse_form(self, lanes* vector) noexcept nogil:
        """v' (X'X)^-1 v. Leaves L^-1 v in `vector`."""
        cdef lanes total = splat(0)
        cdef int i
        for i in range(self.first, self.last):
            vector[i] -= dot(row_of(self.lower, i), vector, self.first, i)
            total += vector[i] * vector[i] * self.inverses[i]
        return total

    cdef void solve(self, lanes* vector) noexcept nogil:
        """Replace v by (X'X)^-1 v."""
        cdef int i
        self.inverse_form(vector)
        for i in range(self.first, self.last):
            vector[i] *= self.inverses[i]
        self.substitute_back(vector)

    cdef void find_coefficients(self, lanes* out) noexcept nogil:
        """Columns before `first` get zero."""
        cdef int i
        for i in range(self.last):
            out[i] = row_of(self.lower, self.last)[i] if i >= self.first else splat(0)
        self.substitute_back(out)

    cdef void substitute_back(self, lanes* vector) noexcept nogil:
        cdef lanes* row
        cdef lanes value
        cdef int i, j
        for i in range(self.last - 1, self.first, -1):
            row = row_of(self.lower, i)
            value = vector[i]
            for j in range(self.first, i):
                vector[j] -= row[j] * value
