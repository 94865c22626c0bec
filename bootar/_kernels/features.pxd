from bootar._kernels.driver cimport Scratch, Unshared

# What a series has, as bits in the order of the notes' codes.
cdef enum:
    HAS_NOISE = 1
    HAS_DRIFT = 2
    HAS_JUMP = 4
    HAS_SPIKE = 8
    HAS_SEASON = 16
    HAS_VOLATILITY = 32
    HAS_SLOWDOWN = 64  # of its drift
    HAS_FLOOR = 128  # it is stationary, and often at its lowest value, as sparse counts are
    HAS_LEAN = 256  # signs of a drift, if too faint for a note

cdef enum:
    CONTEST_ORDER = 3  # the most AR lags of a model in the contest

ctypedef enum Model:
    AR_WALK
    MA_WALK
    STATIONARY_AR

ctypedef struct Contestant:
    double score  # minus twice the log likelihood, with BIC's penalty; infinite if it cannot run
    double drift, precision  # the mean step and one over its standard error; 0 if not fitted
    double theta  # 0 for the AR walk and -1 for the stationary model
    double presample  # the MA walk's theta times its innovation before the first step
    int order

ctypedef struct Contest:
    Contestant[3] models
    Model winner


cdef int hold_contest(
    Scratch space, const double* steps, Py_ssize_t size, bint drifting, double* work, Contest* out
) except -1 nogil


cdef class Finder(Unshared):
    cdef Scratch space
    cdef Py_ssize_t longest, length
    cdef int longest_period, period, flags
    # The series is its first value, season[t % period], spikes[t], and the sum of the steps and
    # jumps before t. Step t leads from date t to date t + 1; a jump leaves the mean step behind.
    cdef double* season
    cdef double* spikes
    cdef double* jumps
    cdef double* steps
    # A step drifts by drift + slowdown * (the sum of the steps before it - middle).
    cdef double drift, slowdown, middle
    cdef Contest contest
    cdef Py_ssize_t volatility_date  # the first after the change
    cdef double volatility_ratio  # of the mean absolute step after it to that before
    cdef double* work
    cdef double* phases

    cdef int find(
        self, const double* levels, Py_ssize_t length, int period, bint trending
    ) except -1 nogil
    cdef int model_steps(self, bint trending) except -1 nogil
    cdef bint find_slowdown(self, double squares) noexcept nogil
    cdef int separate(self, const double* levels, Py_ssize_t length, int period) except -1 nogil
    cdef int take_out(self, const double* levels) except -1 nogil
    cdef void trace_drift(self, bint slowing, double* out) noexcept nogil
    cdef void remove_spikes(self, double* levels) noexcept nogil
