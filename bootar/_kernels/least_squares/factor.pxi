# Least squares by the factorisation Z'Z = L D L', where Z holds the regressors and, in its last
# column, the dependent variable. Symmetric and triangular matrices are packed by rows.
# Needs: base

# Columns eliminated together, so that each entry is loaded and stored once for all of them.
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


cdef inline void reduce_row(
    lanes* lower, Py_ssize_t column, int width, const lanes* given, const lanes* inverses,
    lanes* unscaled, lanes* out,
) noexcept nogil:
    """A row's entries of L D and of L, in `width` columns whose diagonal block is factored."""
    cdef int c, k
    for c in range(width):
        unscaled[c] = given[c]
        for k in range(c):
            unscaled[c] -= unscaled[k] * row_of(lower, column + c)[column + k]
    for c in range(width):
        out[c] = unscaled[c] * inverses[c]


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
    cdef int first, last

    def __init__(self, Workspace space, int columns):
        self.lower = space.vectors(packed_size(columns))
        self.pivots = space.vectors(columns)
        self.inverses = space.vectors(columns)

    cdef void decompose(self, lanes* gram, int first, int last, lanes stop) noexcept nogil:
        """Factor the normal equations. Each lane uses the regressors before its own `stop`."""
        cdef int column = first
        self.first, self.last = first, last
        while column + PANEL <= last + 1:
            self.eliminate(gram if column == first else self.lower, column, PANEL, stop)
            column += PANEL
        for column in range(column, last + 1):
            self.eliminate(gram if column == first else self.lower, column, 1, stop)

    cdef inline void eliminate(
        self, lanes* source, Py_ssize_t column, int width, lanes stop
    ) noexcept nogil:
        """Finish `width` columns of the factor, and take them out of the columns to their right."""
        cdef lanes[PANEL] inverses, unscaled
        cdef lanes* lower = self.lower
        cdef lanes* row
        cdef lanes* given
        cdef lanes* other
        cdef lanes value
        cdef Py_ssize_t last = self.last, i, j
        cdef int c, k
        for c in range(width):
            row, given = row_of(lower, column + c) + column, row_of(source, column + c) + column
            value = given[c]
            reduce_row(lower, column, c, given, inverses, unscaled, row)
            for k in range(c):
                value -= unscaled[k] * row[k]
            inverses[c] = keep(less(splat(column + c), stop), splat(1) / value)
            self.pivots[column + c], self.inverses[column + c] = value, inverses[c]
        for i in range(column + width, last + 1):
            row, given = row_of(lower, i), row_of(source, i)
            reduce_row(lower, column, width, given + column, inverses, unscaled, row + column)
            other = row_of(lower, column + width) + column
            for j in range(column + width, i + 1):
                value = given[j]
                for c in range(width):
                    value -= unscaled[c] * other[c]
                row[j] = value
                other += j + 1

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
