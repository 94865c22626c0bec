from libc.stdint cimport int64_t

cdef enum:
    POLL_INTERVAL = 50_000_000  # vector operations: some tens of milliseconds

ctypedef enum Alternative:
    LOWER_TAIL
    UPPER_TAIL
    BOTH_TAILS

ctypedef struct PlanRow:
    # What to do with one series.
    int64_t length
    int64_t max_lags  # the order itself, if none is chosen
    int64_t period  # of its season; 1 for none
    int64_t block_length  # 0 for a scheme without blocks
    int64_t skipped_dates  # of a calendar that it shares with others, before its own first

ctypedef struct Capacity:
    # The most that any series of a plan asks for.
    Py_ssize_t length
    int lags, period, variables

ctypedef struct Sample:
    # One series, as a row of a plan describes it. Variable v begins at values + starts[v].
    const double* values
    const int64_t* starts
    Py_ssize_t row, length, block_length, skipped_dates
    int max_lags, period, variables
    # What a statistic leaves for the null model.
    const double* levels  # the series as it was tested, scaled to about 1
    int terms, fewest_terms  # deterministic ones; they differ only in a union
    int lags
    double[3] fitted  # the coefficients of the trend, the constant and the lagged level


cdef int insist(bint condition, const char* need) except -1 nogil
cdef Alternative side_of(alternative) except *
cdef const void* numbered_fields() noexcept
cdef object record_type(dict example)
cdef object with_fields(record, tuple fields)
cdef double[:, ::1] as_doubles(records, expected)


cdef class Plan:
    cdef const int64_t[:, ::1] cells
    cdef Py_ssize_t count
    cdef int variables

    cdef PlanRow row(self, Py_ssize_t series) noexcept nogil
    cdef int64_t start(self, Py_ssize_t series, int variable) noexcept nogil


cdef class Unshared:
    cdef char[128] padding


cdef class Scratch(Unshared):
    cdef list blocks
    cdef char* slab
    cdef size_t slab_left
    cdef object poll
    cdef double work

    cdef void* allocate(self, Py_ssize_t count, size_t size) except NULL
    cdef void* new_block(self, size_t size) except NULL
    cdef double* doubles(self, Py_ssize_t count) except NULL
    cdef int call_poll(self) except -1 with gil

    # Inline, because a hot loop's call into code without AVX costs AMD's cores some 100 ns.
    cdef inline int spend(self, double work) except -1 nogil:
        self.work += work
        if self.work > POLL_INTERVAL:
            return self.call_poll()
        return 0


cdef class Test(Unshared):
    cdef Scratch space
    cdef const double[::1] values
    cdef Plan plan
    cdef Capacity capacity
    cdef Sample sample
    cdef int64_t* starts
    cdef readonly int n_statistics
    cdef readonly object report_type
    cdef int n_details
    cdef int findings  # the model's, of the series that was observed last
    cdef int width
    cdef bint united, busy
    cdef double* observed
    cdef double* details

    cdef int declare_details(self, of_statistic, of_null) except -1
    cdef int load(self, Py_ssize_t series) except -1 nogil
    cdef int observe(self) except -1 nogil
    cdef int impose(self, int null_process, double hypothesis) except -1 nogil
    cdef int replicate(
        self, Py_ssize_t start, Py_ssize_t stop, double* out, Py_ssize_t stride
    ) except -1 nogil
    cdef Alternative side(self, int statistic) noexcept nogil
