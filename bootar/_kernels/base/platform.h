/* What the CPU can run, and memory that starts on a cache line so that no vector straddles two. */
#ifndef BOOTAR_PLATFORM_H
#define BOOTAR_PLATFORM_H

#include <stdlib.h>

#if defined(__GNUC__) && defined(__x86_64__) && !defined(BOOTAR_ONE_LANE)
#define cpu_has_avx2() (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define cpu_has_avx512() (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
#else
#define cpu_has_avx2() 0
#define cpu_has_avx512() 0
#endif

/* Small blocks share one of this size, except where the sanitizer must see the ends of each. */
#ifdef BOOTAR_SANITIZE
#define SLAB 0
#else
#define SLAB 32768
#endif

#ifdef _WIN32
#include <malloc.h>
#define allocate_aligned(size) _aligned_malloc(size, 64)
#define free_aligned _aligned_free
#else
#include <sys/mman.h>
static inline void *allocate_aligned(size_t size) {
    void *block;
#ifdef MADV_HUGEPAGE
    /* As NumPy does for large arrays: with small pages, faults and look-ups slow whole paths. */
    const size_t huge_page = 1 << 21;
    if (size >= 2 * huge_page) {
        if (posix_memalign(&block, huge_page, size)) return NULL;
        madvise(block, size, MADV_HUGEPAGE);
        return block;
    }
#endif
    return posix_memalign(&block, 64, size) ? NULL : block;
}
#define free_aligned free
#endif

#endif
