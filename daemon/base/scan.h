/* The loops that every byte of a report goes through, in vector instructions where the processor
 * has them. Each has a portable twin, which gives the same result and is exposed for the tests. */
#pragma once

#include "base/bytes.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* Writes what the table has for each byte. True if none of that has its top bit set. `out` must
 * not overlap the text. */
bool scan_translate(const uint8_t table[256], struct bytes text, uint8_t *out);
bool scan_translate_portably(const uint8_t table[256], struct bytes text, uint8_t *out);

/* Whether the text holds any of the three bytes. */
bool scan_has_any(struct bytes text, const uint8_t wanted[3]);
bool scan_has_any_portably(struct bytes text, const uint8_t wanted[3]);

#define SCAN_WIDTH 64

static inline uint64_t scan_equal_portably(const uint8_t *one, const uint8_t *other)
{
    uint64_t equal = 0;
    for (unsigned i = 0; i < SCAN_WIDTH; i++)
        equal |= (uint64_t)(one[i] == other[i]) << i;
    return equal;
}

/* Compares SCAN_WIDTH bytes. Bit n is set if the bytes at n are the same. */
static inline uint64_t scan_equal(const uint8_t *one, const uint8_t *other)
{
#ifdef __SSE2__
    uint64_t equal = 0;
    for (unsigned i = 0; i < SCAN_WIDTH; i += sizeof(__m128i)) {
        __m128i same = _mm_cmpeq_epi8(_mm_loadu_si128((const void *)(one + i)),
                                      _mm_loadu_si128((const void *)(other + i)));
        equal |= (uint64_t)(unsigned)_mm_movemask_epi8(same) << i;
    }
    return equal;
#else
    return scan_equal_portably(one, other);
#endif
}
