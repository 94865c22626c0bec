# The process that the replicates follow when a given persistence is imposed.


@cython.final
cdef class NullModel:
    """Fits the error autoregression and fills in a Process that points at its own arrays."""

    cdef Workspace space
    cdef Factor factor
    cdef lanes* row
    cdef lanes* fitted
    cdef double* coefficients
    cdef double* work
    cdef double* errors  # what the sieve is fitted to; its presample comes before index 0
    cdef double* residuals

    def __init__(self, Workspace space, int capacity, Py_ssize_t length):
        self.space = space
        self.factor = Factor(space, LEVEL + capacity + 1)
        self.row = space.vectors(LEVEL + capacity + 1)
        self.fitted = space.vectors(LEVEL + capacity)
        self.coefficients = space.doubles(capacity + 1)
        self.work = space.doubles(capacity)
        self.errors = space.doubles(capacity + length) + capacity
        self.residuals = space.doubles(length)

    cdef int build(
        self, Process* process, const double* levels, int terms, int order, double gamma,
        const double* unrestricted,
    ) except -1 nogil:
        """Impose persistence 1 + gamma.

        `unrestricted`, unless NULL, holds the fitted trend, constant and level coefficients,
        whose terms are taken out of the steps first.
        """
        cdef Py_ssize_t size = process.length - 1, t
        cdef double midpoint = size / 2.0, total = 0
        cdef int j
        # Under a unit root, differencing removes one deterministic term.
        cdef int kept_terms = terms if gamma else max(terms - 1, 0)
        for t in range(size):
            self.errors[t] = levels[t + 1] - levels[t]
            if unrestricted:
                self.errors[t] -= (
                    unrestricted[LEVEL] * levels[t] + unrestricted[CONSTANT]
                    + unrestricted[TREND] * (t + 1 - midpoint)
                )
            total += self.errors[t]
            self.residuals[t] = self.errors[t] - gamma * levels[t]
        for j in range(1, order + 1):
            self.errors[-j] = total / size if terms == 2 else 0
        if kept_terms + order:
            self.regress(size, kept_terms, order, process.resampling.scheme == WILD)
        prepare_residuals(&process.resampling, self.residuals, size, kept_terms + order)
        process.coefficients = self.coefficients
        process.integrated = gamma == 0
        if process.integrated:
            process.order = order
            shrink_to_stationary(self.coefficients, order, self.work)
        else:
            process.order = order + 1
            self.coefficients[order] = 0
            for j in range(order, 0, -1):
                self.coefficients[j] -= self.coefficients[j - 1]
            self.coefficients[0] += 1 + gamma
        return 0

    cdef int regress(self, Py_ssize_t size, int terms, int order, bint inflate) except -1 nogil:
        """Replace `residuals` by what the terms and the lagged errors leave of them."""
        cdef int last = LEVEL + order, j
        cdef double work = 2.0 * last * (last + 32)
        cdef Py_ssize_t t
        self.factor.reset(LEVEL - terms, last)
        for t in range(size):
            self.fill_row(t, size, order)
            self.factor.absorb(self.row)
            self.space.spend(work)
        self.factor.find_coefficients(self.fitted)
        for j in range(order):
            self.coefficients[j] = lane(self.fitted[LEVEL + j], 0)
        for t in range(size):
            self.fill_row(t, size, order)
            self.residuals[t] -= lane(dot(self.row, self.fitted, LEVEL - terms, last), 0)
            if inflate:
                # A date with leverage 1 has no residual to inflate; the floor keeps it so.
                self.residuals[t] /= max(1 - lane(self.factor.inverse_form(self.row), 0), 1e-8)
            self.space.spend(work)
        return 0

    cdef inline void fill_row(self, Py_ssize_t t, Py_ssize_t size, int order) noexcept nogil:
        cdef int j
        self.row[TREND] = splat(t - size / 2.0)
        self.row[CONSTANT] = splat(1)
        for j in range(order):
            self.row[LEVEL + j] = splat(self.errors[t - 1 - j])
        self.row[LEVEL + order] = splat(self.residuals[t])
