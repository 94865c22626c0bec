# The regression of a sample's first variable on its others, in levels.
# Needs: base


cdef inline lanes sum_of_products(const lanes* a, const lanes* b, Py_ssize_t count) noexcept nogil:
    """Four sums, so that the additions do not wait for each other."""
    cdef lanes[4] sums
    cdef Py_ssize_t t
    cdef int i
    clear(sums, 4)
    for t in range(0, count - 3, 4):
        for i in range(4):
            sums[i] += a[t + i] * b[t + i]
    for t in range(count & ~3, count):
        sums[0] += a[t] * b[t]
    return (sums[0] + sums[1]) + (sums[2] + sums[3])


cdef double inner_product(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    """Of two observed series, with consecutive dates in the lanes."""
    cdef lanes sums = sum_of_products(<const lanes*>a, <const lanes*>b, count // LANES)
    cdef double total = 0
    cdef Py_ssize_t t
    for t in range(LANES):
        total += lane(sums, t)
    for t in range(count - count % LANES, count):
        total += a[t] * b[t]
    return total


cdef double remove_projection(
    double* values, const double* direction, Py_ssize_t count
) noexcept nogil:
    """Returns the multiple of `direction` that was taken out."""
    cdef double multiple = inner_product(values, direction, count)
    cdef Py_ssize_t t
    multiple /= inner_product(direction, direction, count)
    for t in range(count):
        values[t] -= multiple * direction[t]
    return multiple


@cython.final
@cython.internal
cdef class Relation(Unshared):
    """By modified Gram-Schmidt, which stays accurate however nearly collinear the variables are.

    fit() leaves in `parts` what the deterministic terms and the later variables leave of each
    variable, scaled to about 1. So the first part is the spread.
    """

    cdef Workspace space
    cdef double* parts  # one variable after another
    cdef double* terms  # the constant, then the trend
    cdef double* weights  # row v holds the multiples of the variables that make up part v
    cdef double* energies  # each part's sum of squares had nothing cancelled, to judge rounding by
    cdef double unexplained  # the share of the first variable's variation that is in the spread

    def __init__(self, Workspace space, Py_ssize_t length, int variables):
        self.space = space
        self.parts = space.doubles(variables * length)
        self.terms = space.doubles(2 * length)
        self.weights = space.doubles(variables * variables)
        self.energies = space.doubles(variables)

    cdef int fit(self, const Sample* sample, int terms) except -1 nogil:
        """Returns 0 if a variable is an exact combination of the others and the terms."""
        cdef Py_ssize_t length = sample.length, t
        cdef int variables = sample.variables, v, later, j
        cdef double* part
        cdef double* weights
        cdef double multiple, variation, left
        for t in range(length):
            self.terms[t], self.terms[length + t] = 1, t - (length - 1) / 2.0
        memset(self.weights, 0, variables * variables * sizeof(double))
        for v in range(variables - 1, -1, -1):
            part, weights = self.parts + v * length, self.weights + v * variables
            weights[v] = rescale(
                sample.values + sample.starts[v], length, RANGE_WITH_HEADROOM, part
            )
            self.energies[v] = inner_product(part, part, length)
            # The second pass takes out the rounding of a mean that is far from zero.
            for j in range(2 * terms):
                remove_projection(part, self.terms + j % terms * length, length)
            variation = inner_product(part, part, length)
            for later in range(variables - 1, v, -1):
                multiple = remove_projection(part, self.parts + later * length, length)
                self.energies[v] += multiple * multiple * self.energies[later]
                for j in range(later, variables):
                    weights[j] -= multiple * self.weights[later * variables + j]
                self.space.spend(length)
            left = inner_product(part, part, length)
            if not left > DATA_RESOLUTION * DATA_RESOLUTION * self.energies[v]:
                return 0
            self.unexplained = left / variation
            multiple = rescale(part, length, RANGE_WITH_HEADROOM, part)
            self.energies[v] *= multiple * multiple
            for j in range(v, variables):
                weights[j] *= multiple
        return 1

    cdef inline double slope(self, int variable) noexcept nogil:
        return -self.weights[variable] / self.weights[0]
