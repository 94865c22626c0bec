from libc.stdint cimport int64_t

from bootar._kernels.driver cimport Scratch, Unshared

# The sizes of arrays. The model's own constants are in _model/priors.py.
cdef enum:
    CLASSES = 6
    MOST_ORDER = 12
    MOST_SEASONS = 4
    MOST_BREAKS = 10
    MOST_COLUMNS = MOST_BREAKS + 4
    TRIED = 8  # values of theta, or of a shock's decay, that one pass tries side by side
    MEMORIES = 12
    SPARE_FITS = 7

ctypedef enum Kind:
    MEAN
    LINE
    WALK
    DRIFT
    TWO_ROOTS
    EXPLOSIVE

ctypedef enum Shape:
    PRESAMPLE  # what the moving average inherits from before the first date
    CONSTANT
    SLOPE
    GROWTH  # the sum of the earlier values, so that a step depends on the level
    SHIFT
    KINK
    SHOCK

# What a series has, as bits.
ctypedef enum Finding:
    HAS_NOISE = 1
    HAS_DRIFT = 2
    HAS_JUMP = 4
    HAS_SPIKE = 8
    HAS_SHOCK = 16
    HAS_SEASON = 32
    HAS_VOLATILITY = 64

ctypedef struct Priors:
    # _model/priors.py has their values and reasons.
    double[CLASSES] class_prices
    double lag_price, moving_average_price, volatility_price
    double logarithm_price, growth_discount, largest_growth
    double date_price, decay_price, kink_discount, drift_change_discount
    double wave_price, season_price, memory_price, seasonal_root_price
    double sparse_price, sparse_share, least_moving
    double clear_noise, clear_drift, mimic_margin
    double slope_spread, first_slope_spread, term_spread
    double slowest_return, faintest_walk, faintest_second_root
    double least_cycles, least_range, volatility_window, volatility_floor, break_margin
    double[TRIED] decays
    double[MEMORIES] memory_ar
    double[MEMORIES] memory_ma

ctypedef struct Calendar:
    # The seasons that a series may have. A slot is a row, unless dates are absent.
    const int64_t* slots  # of each row; NULL if they are the rows' own numbers
    int n_seasons
    double[MOST_SEASONS] periods  # in slots, shortest first
    int[MOST_SEASONS] harmonics

ctypedef struct Term:
    Shape shape
    Py_ssize_t date  # the first that it moves; a kink's last before the new slope
    double decay  # a shock's share that is left after a step; 0 for a spike
    double size
    double information  # one over the size's variance, in innovation variances

ctypedef struct Noise:
    # (1 - L)^differences times the noise is an ARMA(order, 1).
    int differences, order
    double theta
    double[MOST_ORDER] partial  # autocorrelations, which keep the AR part stationary

ctypedef struct Fit:
    # One class, fitted.
    Kind kind
    Py_ssize_t serial  # of the regression that gave it its sizes
    double score  # minus twice the log of marginal likelihood times prior; infinite if not fitted
    double variance, freedom  # of the innovations, and its degrees of freedom
    Noise noise
    int n_columns
    Term[MOST_COLUMNS] columns  # the terms that last, which are solved for directly
    Py_ssize_t n_shocks
    Term* shocks
    double* amplitudes  # of each wave's cosine and sine

ctypedef struct Wave:
    int season, harmonic
    int terms  # 1 where the sine is always zero, otherwise 2
    bint kept
    double price  # of choosing it
    double cosine, sine  # of its angle a slot
    double information

ctypedef struct Season:
    double period
    bint kept
    Py_ssize_t first_wave, stop_wave
    Py_ssize_t n_bins, lag  # its waves repeat after n_bins slots; lag is the period, rounded
    int* bins  # each row's slot, modulo n_bins
    int* phases  # and modulo lag
    double ar, ma  # its memory: the noise has the factor (1 - ma L^lag) / (1 - ar L^lag)

ctypedef struct Series:
    # What the classes share. Arrays by date have one more element, before the first date.
    const Priors* priors
    Py_ssize_t length
    bint logarithm, sparse, weighted
    double log_shift, origin, unit  # values = (x or log(x + log_shift), less origin) / unit
    double log_jacobian, least_variance
    double surcharge  # on each outlier, while the search wants only the plainest
    double moving  # the share of its steps that are not zero
    double* values
    double* weights  # one over the local deviation, with a geometric mean of 1
    int n_seasons
    Season[MOST_SEASONS] seasons
    Py_ssize_t n_waves
    Wave* waves

ctypedef struct Buffers:
    double* innovations  # weighted, as the last regression left them
    double* levels
    double* direction
    double* basis  # MOST_COLUMNS arrays by date, `stride` apart
    Py_ssize_t stride
    Py_ssize_t[MOST_COLUMNS] extents  # the rows before each of those is all zeros
    double* side_by_side  # TRIED values a date
    double* table  # four values a bin or phase
    double* gradient  # this and the next two have a value for each amplitude and shock
    double* step
    double* inverse_information


cdef class Seasons:
    cdef const int64_t[::1] slots
    cdef const int64_t[:, ::1] rows
    cdef const double[:, ::1] periods
    cdef const int64_t[:, ::1] harmonics

    cdef int load(self, Py_ssize_t series, Py_ssize_t length, Calendar* out) except -1 nogil


cdef class Model(Unshared):
    cdef Scratch space
    cdef Priors priors
    cdef int kinds  # a bit for each class to fit
    cdef int searched  # and for each that looks for dated terms beyond the lead's
    cdef int logarithm  # 0 for never, 1 for always, -1 by the score
    cdef bint memory  # whether a season may change from cycle to cycle
    cdef Py_ssize_t longest, most_waves, most_bins
    cdef int most_seasons
    cdef Series series, other_scale
    cdef Buffers buffers
    cdef Fit[CLASSES + SPARE_FITS] fits  # by Kind; the search's own come after those
    cdef Fit* lead
    cdef Fit* other_lead
    cdef Fit* rival
    cdef Fit* trial
    cdef Fit* best_trial
    cdef Fit* saved  # the lead as it was, while something that the classes share is tried
    cdef Fit* outlined
    cdef Kind best
    cdef Py_ssize_t regressions  # so far. The buffers have the last one's innovations
    cdef bint fitted, busy

    cdef bint fit(
        self, const double* values, Py_ssize_t length, const Calendar* calendar
    ) except -1 nogil
    cdef double outline(self, const Calendar* calendar) except? -1 nogil
    cdef int search_afresh(self) except -1 nogil
    cdef int choose_seasons(self) except -1 nogil
    cdef int choose_volatility(self) except -1 nogil
    cdef int choose_memory(self) except -1 nogil
    cdef bint try_memory(self, Season* season, bint roots_only) except -1 nogil
    cdef int choose_lead(self) except -1 nogil
    cdef int fit_classes(self) except -1 nogil
    cdef int adapt(self, Fit* fit, const Fit* source, Kind kind) except -1 nogil
    cdef int refit(self, Fit* fit, double rival=*, int reach=*) except -1 nogil
    cdef bint search(self, Fit* fit, bint scanned=*) except -1 nogil
    cdef bint settle_terms(self, Fit* fit, bint scanned) except -1 nogil
    cdef bint try_break(self, Fit* fit) except -1 nogil
    cdef int regress(self, Fit* fit, bint lasting_only=*) except -1 nogil
    cdef int recall(self, Fit* fit) except -1 nogil
    cdef const Fit* fit_class(self, Kind kind, bint searched) except NULL nogil
    cdef const Fit* best_of(self, int kinds) noexcept nogil
    cdef int findings(self) noexcept nogil
    cdef void add_seasons(self, const Fit* fit, double factor, double* out) noexcept nogil
    cdef void add_terms(self, const Fit* fit, int shapes, double factor, double* out) noexcept nogil


cdef void autoregression_of(const Noise* noise, double* coefficients) noexcept nogil
