# A plan tells a kernel where each series is, and what to do with it. driver.pxd has its row.

# Far past what Python allows, and far short of any overflow.
cdef enum:
    LONGEST = 1 << 30
    WIDEST = 1 << 14

cdef object PLAN_ROW = record_type((<PlanRow*>numbered_fields())[0])


def plan_type(int variables):
    """The dtype of a plan: a PlanRow, then `starts`, where each variable begins in the values."""
    return with_fields(PLAN_ROW, (("starts", np.int64, (variables,)),))


@cython.final
cdef class Plan:
    """Reads an array of plan_type(). Python can still write to that, so check what is read."""

    def __cinit__(self, records):
        self.variables = (records.itemsize - PLAN_ROW.itemsize) // sizeof(int64_t)
        insist(
            0 < self.variables < WIDEST and records.dtype == plan_type(self.variables)
            and records.ndim == 1,
            "a plan with a start for each variable",
        )
        self.cells, self.count = records[:, None].view(np.int64), len(records)

    cdef PlanRow row(self, Py_ssize_t series) noexcept nogil:
        return (<const PlanRow*>&self.cells[series, 0])[0]

    cdef int64_t start(self, Py_ssize_t series, int variable) noexcept nogil:
        return self.cells[series, sizeof(PlanRow) // sizeof(int64_t) + variable]
