# Random draws. Each replicate has its own xoshiro256++ stream (Blackman and Vigna), keyed by the
# seed and the replicate's number, so threads, chunks and lane width cannot change it.
# Needs: base

cdef enum Law:
    RADEMACHER
    MAMMEN
    NORMAL
    WEBB

LAWS = {"rademacher": RADEMACHER, "mammen": MAMMEN, "normal": NORMAL, "webb": WEBB}

cdef double[6] WEBB_POINTS = [-sqrt(1.5), -1, -sqrt(0.5), sqrt(0.5), 1, sqrt(1.5)]

# Up to this pool size, 32 bits give an index with a relative bias under 1e-6.
cdef enum:
    HALF_WORD_POOL = 4096

cdef struct Stream:
    words a, b, c, d

cdef struct Source:
    # Draws come 64 signs, two normals or two indices at a time; what is left over waits here.
    Stream stream
    words signs
    lanes spare
    int left


cdef inline words splitmix(uint64_t key, words position) noexcept nogil:
    cdef words z = key + position * 0x9e3779b97f4a7c15ULL
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL
    return z ^ (z >> 31)


cdef void seed_stream(Stream* stream, uint64_t key, words replicates) noexcept nogil:
    cdef words position = replicates << 2
    stream.a, stream.b = splitmix(key, position + 1), splitmix(key, position + 2)
    stream.c, stream.d = splitmix(key, position + 3), splitmix(key, position + 4)


cdef inline words next_word(Stream* stream) noexcept nogil:
    cdef words total = stream.a + stream.d
    cdef words word = ((total << 23) | (total >> 41)) + stream.a
    cdef words shifted = stream.b << 17
    stream.c ^= stream.a
    stream.d ^= stream.b
    stream.b ^= stream.c
    stream.a ^= stream.d
    stream.c ^= shifted
    stream.d = (stream.d << 45) | (stream.d >> 19)
    return word


cdef inline lanes next_uniform(Stream* stream) noexcept nogil:
    """52 random bits as a number in [0, 1)."""
    return from_bits((next_word(stream) >> 12) | bits_of(splat(1))) - 1.0


cdef inline words next_index(Stream* stream, words size) noexcept nogil:
    """In the high half, floor(size * word / 2^64) for size < 2^32; biased by under size / 2^64."""
    cdef words word = next_word(stream)
    return multiply_halves(word >> 32, size) + (multiply_halves(word, size) >> 32)


cdef inline void next_index_pair(
    Stream* stream, words size, lanes* first, lanes* second
) noexcept nogil:
    cdef words word = next_word(stream)
    first[0] = from_bits(multiply_halves(word >> 32, size))
    second[0] = from_bits(multiply_halves(word, size))


cdef inline void next_normal_pair(Stream* stream, lanes* first, lanes* second) noexcept nogil:
    """Box and Muller's pair. Taylor series on half the angle need no quadrant logic."""
    cdef lanes radius = square_root(-2.0 * logarithm(1.0 - next_uniform(stream)))
    cdef lanes half = (next_uniform(stream) - 0.5) * M_PI
    cdef lanes sine = splat(1), cosine = splat(1)
    cdef int k
    for k in range(10, 0, -1):
        sine = 1.0 - sine * (half * half * (1.0 / (2 * k * (2 * k + 1))))
        cosine = 1.0 - cosine * (half * half * (1.0 / (2 * k * (2 * k - 1))))
    sine *= half
    first[0] = radius * (cosine * cosine - sine * sine)
    second[0] = radius * (2.0 * sine * cosine)


cdef inline void draw_signs(
    Source* source, const double* sizes, Py_ssize_t stride, lanes* out, int count
) noexcept nogil:
    """Give every `stride`-th of `sizes` a random sign."""
    cdef words signs = source.signs, sign_bit = bits_of(splat(-0.0))
    cdef int i, run
    while count:
        if source.left == 0:
            signs = next_word(&source.stream)
            source.left = 64
        run = min(count, source.left)
        for i in range(run):
            out[i] = from_bits(bits_of(splat(sizes[i * stride])) ^ (signs & sign_bit))
            signs = signs << 1
        out += run
        sizes += run * stride
        count -= run
        source.left -= run
    source.signs = signs


cdef void draw_indices(Source* source, uint64_t size, lanes* out, int count) noexcept nogil:
    """Uniform integers below `size`, as bit patterns for look_up()."""
    cdef Stream stream = source.stream  # a local copy stays in registers
    cdef words sizes = splat_word(size)
    cdef int i, left = source.left
    if size > HALF_WORD_POOL:
        for i in range(count):
            out[i] = from_bits(next_index(&stream, sizes))
    elif count:
        if left:
            out[0] = source.spare
        for i in range(left, count - 1, 2):
            next_index_pair(&stream, sizes, &out[i], &out[i + 1])
        source.left = (count - left) & 1
        if source.left:
            next_index_pair(&stream, sizes, &out[count - 1], &source.spare)
    source.stream = stream


cdef void draw_multipliers(Source* source, Law law, lanes* out, int count) noexcept nogil:
    """The next `count` independent draws with mean 0 and variance 1."""
    cdef double root5 = sqrt(5.0), one = 1
    cdef int i
    if law == RADEMACHER:
        draw_signs(source, &one, 0, out, count)
    elif law == MAMMEN:
        for i in range(count):
            out[i] = choose(
                less(next_uniform(&source.stream), splat((root5 + 1) / (2 * root5))),
                splat((1 - root5) / 2),
                splat((1 + root5) / 2),
            )
    elif law == WEBB:
        draw_indices(source, 6, out, count)
        look_up(WEBB_POINTS, out, count)
    else:
        for i in range(count):
            if source.left:
                out[i] = source.spare
            else:
                next_normal_pair(&source.stream, &out[i], &source.spare)
            source.left = not source.left
