# Least squares by the factorisation Z'Z = L D L', where Z holds the regressors and, in its last
# column, the dependent variable.
# Needs: base, least_squares

# While the rows so far are collinear, rounding leaves a chain of ever smaller pivots. The data are
# scaled to about 1, so these mean nothing, and left to shrink they make a row's weight underflow.
cdef double SMALLEST_PIVOT = 1e-100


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
        self.first, self.last = first, last
        if gram != self.lower:
            memcpy(self.lower, gram, packed_size(last + 1) * sizeof(lanes))
        factorise(self.lower, self.pivots, self.inverses, self.scaled, first, last, stop)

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
