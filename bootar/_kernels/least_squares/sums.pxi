# The sums over a tile of dates from which the Gram matrix follows. Most of the time goes here.
# Needs: base, paths

cdef struct LevelSums:
    # Over the rows, with x the lagged level, s the signal, and a the first of them in a
    # Dickey-Fuller regression and the second in an autoregression.
    # xs telescopes in theory, but that loses many digits for a series far from zero.
    lanes a, trend_a, aa, xs, ss


cdef inline void add_date(
    LevelSums* sums, lanes a, lanes x, lanes s, lanes trend, bint trending
) noexcept nogil:
    sums.a += a
    if trending:
        sums.trend_a += trend * a
    sums.aa += a * a
    sums.xs += x * s
    sums.ss += s * s


cdef inline void add_level_sums(
    LevelSums* sums, const lanes* a, const lanes* x, const lanes* s, int count, double first_trend,
    bint trending,
) noexcept nogil:
    """Even and odd dates are summed apart, so that the additions do not wait for each other."""
    cdef lanes trend = splat(first_trend)
    cdef LevelSums even, odd
    cdef int i
    even.a = even.trend_a = even.aa = even.xs = even.ss = splat(0)
    odd = even
    for i in range(0, count - 1, 2):
        add_date(&even, a[i], x[i], s[i], trend, trending)
        add_date(&odd, a[i + 1], x[i + 1], s[i + 1], trend, trending)
        trend += 2.0
    if count & 1:
        add_date(&even, a[count - 1], x[count - 1], s[count - 1], trend, trending)
    sums.a += even.a + odd.a
    sums.trend_a += even.trend_a + odd.trend_a + odd.a
    sums.aa += even.aa + odd.aa
    sums.xs += even.xs + odd.xs
    sums.ss += even.ss + odd.ss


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
