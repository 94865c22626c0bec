# The sums over a tile of dates from which the Gram matrix follows. Most of the time goes here.
# Needs: base, paths

cdef struct LevelSums:
    # Over the rows. The regressor is the lagged level in a Dickey-Fuller regression, and the signal
    # in an autoregression. level_signal telescopes in theory, but that loses many digits for a
    # series far from zero.
    lanes regressor, trend_regressor, regressor_squares, level_signal, signal_squares


cdef inline void add_date(
    LevelSums* sums, lanes regressor, lanes level, lanes signal, lanes trend, bint trending
) noexcept nogil:
    sums.regressor += regressor
    if trending:
        sums.trend_regressor += trend * regressor
    sums.regressor_squares += regressor * regressor
    sums.level_signal += level * signal
    sums.signal_squares += signal * signal


cdef inline void add_level_sums(
    LevelSums* sums, const lanes* regressor, const lanes* level, const lanes* signal, int count,
    double first_trend, bint trending,
) noexcept nogil:
    """Even and odd dates are summed apart, so that the additions do not wait for each other."""
    cdef lanes trend = splat(first_trend)
    cdef LevelSums even, odd
    cdef int last = count - 1, i
    even.regressor = even.trend_regressor = even.regressor_squares = splat(0)
    even.level_signal = even.signal_squares = splat(0)
    odd = even
    for i in range(0, last, 2):
        add_date(&even, regressor[i], level[i], signal[i], trend, trending)
        add_date(&odd, regressor[i + 1], level[i + 1], signal[i + 1], trend, trending)
        trend += 2.0
    if count & 1:
        add_date(&even, regressor[last], level[last], signal[last], trend, trending)
    sums.regressor += even.regressor + odd.regressor
    sums.trend_regressor += even.trend_regressor + odd.trend_regressor + odd.regressor
    sums.regressor_squares += even.regressor_squares + odd.regressor_squares
    sums.level_signal += even.level_signal + odd.level_signal
    sums.signal_squares += even.signal_squares + odd.signal_squares


cdef inline void add_lag_block(
    vector* products, const vector* signal, const vector* lagged, int count, int width
) noexcept nogil:
    """products[k] += sum(signal[i] * lagged[i - k]) for k < width: the hottest loop.

    Several dates share their loads: as many as fit in the registers beside the sums.
    """
    cdef vector[LAG_BLOCK] sums
    cdef int k, date, _round
    for k in range(width):
        sums[k] = zero_like(signal)
    for _round in range(count // SHARED_DATES):
        for k in range(width):
            for date in range(SHARED_DATES):
                sums[k] += signal[date] * lagged[date - k]
        signal += SHARED_DATES
        lagged += SHARED_DATES
        make_opaque(lagged)
    for date in range(count % SHARED_DATES):
        for k in range(width):
            sums[k] += signal[date] * lagged[date - k]
        make_opaque(lagged)
    for k in range(width):
        products[k] += sums[k]


cdef void add_lag_products(
    vector* products, const vector* signal, const vector* lagged, int count, int lags
) noexcept nogil:
    """Take the lags in blocks of about one size. Only a constant width keeps sums in registers."""
    cdef int blocks, width
    for blocks in range((lags + LAG_BLOCK - 1) // LAG_BLOCK, 0, -1):
        width = 2 * ((lags + 2 * blocks - 1) // (2 * blocks))
        if width <= 4:
            add_lag_block(products, signal, lagged, count, 4)
        elif width <= 8:
            width = 8
            add_lag_block(products, signal, lagged, count, 8)
        elif width == 10:
            add_lag_block(products, signal, lagged, count, 10)
        else:
            add_lag_block(products, signal, lagged, count, LAG_BLOCK)
        products += width
        lagged -= width
        lags -= width
