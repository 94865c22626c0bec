# The process that the replicates follow when a given persistence is imposed.


@cython.final
cdef class NullModel:
    """Fits the error autoregression and fills in a Process that points at its own arrays."""

    cdef Workspace space
    cdef Factor factor
    cdef Factor strands  # each lane has its own share of the dates
    cdef lanes* row
    cdef lanes* fitted
    cdef double* coefficients
    cdef double* work
    cdef double* errors  # what the sieve is fitted to; its presample comes before index 0
    cdef double* residuals

    def __init__(self, Workspace space, int capacity, Py_ssize_t length):
        self.space = space
        self.factor = Factor(space, LEVEL + capacity + 1)
        self.strands = Factor(space, LEVEL + capacity + 1)
        self.row = space.vectors(LEVEL + capacity + 1)
        self.fitted = space.vectors(LEVEL + capacity)
        self.coefficients = space.doubles(capacity + 1)
        self.work = space.doubles(capacity)
        self.errors = space.doubles(capacity + length + LANES) + capacity
        self.residuals = space.doubles(length + LANES)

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
        cdef int first = LEVEL - terms, last = LEVEL + order, i, j
        cdef double work = 2.0 * last * (last + 32)
        cdef lanes left, kept
        cdef Py_ssize_t groups = (size + LANES - 1) // LANES, group
        self.strands.reset(first, last)
        for group in range(groups):
            self.fill_rows(group * LANES, size, order)
            self.strands.absorb(self.row, splat(1))
            self.space.spend(work)
        self.factor.reset(first, last)
        for i in range(LANES):
            for j in range(first, last):
                self.factor.absorb_lane(self.strands, i, j, self.row)
                self.space.spend(work)
        self.factor.find_coefficients(self.fitted)
        for j in range(order):
            self.coefficients[j] = lane(self.fitted[LEVEL + j], 0)
        for group in range(groups):
            self.fill_rows(group * LANES, size, order)
            left = self.row[last] - dot(self.row, self.fitted, first, last)
            if inflate:
                # A date with leverage 1 has no residual to inflate; the floor keeps it so.
                kept = 1.0 - self.factor.inverse_form(self.row)
                left /= choose(less(kept, splat(1e-8)), splat(1e-8), kept)
            consecutive(self.residuals)[group] = left
            self.space.spend(work)
        return 0

    cdef inline void fill_rows(self, Py_ssize_t t, Py_ssize_t size, int order) noexcept nogil:
        """Lane i of `row` gets the row for date t + i, or zeros past the last date."""
        cdef lanes dates = lane_numbers() + <double>t
        cdef words real = less(dates, splat(size))
        cdef int j
        self.row[TREND] = keep(real, dates - size / 2.0)
        self.row[CONSTANT] = keep(real, splat(1))
        for j in range(order):
            self.row[LEVEL + j] = keep(real, consecutive(self.errors + t - 1 - j)[0])
        self.row[LEVEL + order] = keep(real, consecutive(self.residuals + t)[0])
