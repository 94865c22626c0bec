/* One replicate per SIMD lane: the vector types, and what C has no operator for.
   The width is the instruction set's own, because wider types spill to memory. */
#ifndef BOOTAR_LANES_H
#define BOOTAR_LANES_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if !defined(__GNUC__) || defined(BOOTAR_ONE_LANE)
#define LANES 1
#elif defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX2__)
#define LANES 4
#else
#define LANES 2
#endif

/* The unrolling of the lag products. AVX-512 has 32 registers where the others have 16. */
#define SHARED_DATES (LANES == 8 ? 4 : 3)

#if LANES > 1 && defined(__x86_64__)
#define X86_LANES LANES
#include <immintrin.h>
#else
#define X86_LANES 0
#endif

#if LANES > 1
/* Aligned like a double, so that a Python object may hold one. */
typedef double lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef uint64_t words __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
#define lane(v, i) ((v)[i])
#define as_mask(comparison) ((words)(comparison))
static inline lanes splat(double x) { return x - (lanes){0}; }
static inline words splat_word(uint64_t x) { return x + (words){0}; }
static inline words bits_of(lanes x) { return (words)x; }
static inline lanes from_bits(words x) { return (lanes)x; }
#else
typedef double lanes;
typedef uint64_t words;
#define lane(v, i) (v)
#define as_mask(comparison) (0 - (words)(comparison))
static inline lanes splat(double x) { return x; }
static inline words splat_word(uint64_t x) { return x; }
static inline words bits_of(lanes x) { words w; memcpy(&w, &x, 8); return w; }
static inline lanes from_bits(words w) { lanes x; memcpy(&x, &w, 8); return x; }
#endif

#define set_lane(pointer, i, x) (lane(*(pointer), i) = (x))

/* A mask has all the bits of a lane set, or none. A comparison with NaN sets none. */
static inline words less(lanes a, lanes b) { return as_mask(a < b); }
static inline words at_most(lanes a, lanes b) { return as_mask(a <= b); }
static inline lanes keep(words mask, lanes x) { return from_bits(mask & bits_of(x)); }
static inline lanes choose(words mask, lanes yes, lanes no) {
    return from_bits((mask & bits_of(yes)) | (~mask & bits_of(no)));
}
static inline lanes magnitude(lanes x) { return from_bits(bits_of(x) << 1 >> 1); }

static inline int any_lane(words mask) {
#if X86_LANES == 8
    return _mm512_test_epi64_mask((__m512i)mask, (__m512i)mask) != 0;
#elif X86_LANES == 4
    return _mm256_movemask_pd((__m256d)mask) != 0;
#else
    uint64_t found = 0;
    for (int i = 0; i < LANES; i++) found |= lane(mask, i);
    return found != 0;
#endif
}

static inline double largest_lane(lanes x) {
#if X86_LANES == 8
    return _mm512_reduce_max_pd(x);
#else
    double largest = lane(x, 0);
    for (int i = 1; i < LANES; i++) largest = lane(x, i) > largest ? lane(x, i) : largest;
    return largest;
#endif
}

/* 0, 1, 2, ... across the lanes. */
static inline words lane_numbers(void) {
    words numbers = splat_word(0);
    for (int i = 0; i < LANES; i++) lane(numbers, i) = i;
    return numbers;
}

static inline lanes square_root(lanes x) {
    for (int i = 0; i < LANES; i++) lane(x, i) = sqrt(lane(x, i));
    return x;
}

/* The 64-bit products of the low 32 bits. */
static inline words multiply_halves(words a, words b) {
#if X86_LANES == 8
    return (words)_mm512_mul_epu32((__m512i)a, (__m512i)b);
#elif X86_LANES == 4
    return (words)_mm256_mul_epu32((__m256i)a, (__m256i)b);
#elif X86_LANES == 2
    return (words)_mm_mul_epu32((__m128i)a, (__m128i)b);
#else
    return (a & 0xffffffffu) * (b & 0xffffffffu);
#endif
}

/* Single precision has twice the lanes. The integer steps below take the low half of a word for the
   earlier of its two, so a big-endian machine does without, as one with no vectors does. */
#if LANES > 1 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define SINGLES (2 * LANES)
typedef float singles __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
#define single(v, i) ((v)[i])
static inline singles splat_single(float x) { return x - (singles){0}; }
static inline singles flip_signs(singles x, words halves) {
    return (singles)((words)x ^ (halves & 0x8000000080000000u));
}
static inline singles if_less(singles a, singles b, singles yes, singles no) {
    __typeof__(a < b) mask = a < b;
    return (singles)((mask & (__typeof__(mask))yes) | (~mask & (__typeof__(mask))no));
}
#else
#define SINGLES 1
typedef float singles;
#define single(v, i) (v)
#define splat_single(x) ((float)(x))
#define flip_signs(x, halves) (x)
#define if_less(a, b, yes, no) ((a) < (b) ? (yes) : (no))
#endif

static inline singles single_root(singles x) {
    for (int i = 0; i < SINGLES; i++) single(x, i) = sqrtf(single(x, i));
    return x;
}

/* Hides where a value came from. For a pointer, GCC otherwise carries loads from one iteration of a loop to the
   next, and spills the sums that should have those registers. */
#ifdef __GNUC__
#define make_opaque(value) __asm__("" : "+r"(value))
#else
#define make_opaque(value) ((void)0)
#endif

/* Replace each of `values` by the table's entry at the index in its high 32 bits. Plain loads
   through memory beat the gather instructions wherever microcode has slowed those. */
static inline void look_up(const double *table, lanes *values, int count) {
    for (int i = 0; i < count; i++) {
        lanes found = splat(0); /* four entries are quicker to join in a register than to store */
        for (int j = 0; j < LANES; j++) {
            char *cell = (char *)&values[i] + 8 * j;
            uint64_t index;
            memcpy(&index, cell, 8);
            index >>= 32;
            make_opaque(index);
            if (LANES == 4) lane(found, j) = table[index];
            else memcpy(cell, &table[index], 8);
        }
        if (LANES == 4) values[i] = found;
    }
}

#endif
