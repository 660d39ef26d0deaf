#include "base/scan.h"

bool scan_translate_portably(const uint8_t table[256], struct bytes text, uint8_t *out)
{
    unsigned seen = 0;
    for (size_t i = 0; i < text.size; i++) {
        uint8_t byte = table[text.data[i]];
        out[i] = byte;
        seen |= byte;
    }
    return seen < 0x80;
}

bool scan_has_any_portably(struct bytes text, const uint8_t wanted[3])
{
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] == wanted[0] || text.data[i] == wanted[1] || text.data[i] == wanted[2])
            return true;
    }
    return false;
}

#ifdef __x86_64__
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

static bool suits_avx2(struct bytes text)
{
    return text.size >= sizeof(__m256i) && __builtin_cpu_supports("avx2");
}

/* The last vector overlaps the one before it, so that none reaches past the text. */
static size_t vector_at(struct bytes text, size_t at)
{
    return size_min(at, text.size - sizeof(__m256i));
}

/* A shuffle looks up a row of 16 by an index's low four bits, and gives zero if its top bit is set.
 * So this serves one row of each half of the table. */
AVX2 static inline __m256i look_up_rows(const uint8_t *row, __m256i bytes)
{
    __m256i low = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)row));
    __m256i high = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(row + 0x80)));
    __m256i flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(INT8_MIN));
    return _mm256_or_si256(_mm256_shuffle_epi8(low, bytes), _mm256_shuffle_epi8(high, flipped));
}

/* A blend chooses by the top bit, to which each of the other three is shifted in turn. */
AVX2 static inline __m256i look_up_32(const uint8_t *rows, __m256i bytes)
{
    return _mm256_blendv_epi8(look_up_rows(rows, bytes), look_up_rows(rows + 0x10, bytes),
                              _mm256_slli_epi16(bytes, 3));
}

AVX2 static inline __m256i look_up_64(const uint8_t *rows, __m256i bytes)
{
    return _mm256_blendv_epi8(look_up_32(rows, bytes), look_up_32(rows + 0x20, bytes),
                              _mm256_slli_epi16(bytes, 2));
}

AVX2 static bool translate_avx2(const uint8_t table[256], struct bytes text, uint8_t *out)
{
    __m256i seen = _mm256_setzero_si256();
    for (size_t next = 0; next < text.size; next += sizeof seen) {
        size_t at = vector_at(text, next);
        __m256i bytes = _mm256_loadu_si256((const void *)(text.data + at));
        bytes = _mm256_blendv_epi8(look_up_64(table, bytes), look_up_64(table + 0x40, bytes),
                                   _mm256_slli_epi16(bytes, 1));
        _mm256_storeu_si256((void *)(out + at), bytes);
        seen = _mm256_or_si256(seen, bytes);
    }
    return _mm256_movemask_epi8(seen) == 0;
}

AVX2 static bool has_any_avx2(struct bytes text, const uint8_t wanted[3])
{
    __m256i found = _mm256_setzero_si256();
    for (size_t next = 0; next < text.size; next += sizeof found) {
        __m256i bytes = _mm256_loadu_si256((const void *)(text.data + vector_at(text, next)));
        for (size_t i = 0; i < 3; i++)
            found =
                _mm256_or_si256(found, _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8((char)wanted[i])));
    }
    return _mm256_movemask_epi8(found) != 0;
}
#endif

bool scan_translate(const uint8_t table[256], struct bytes text, uint8_t *out)
{
#ifdef __x86_64__
    if (suits_avx2(text))
        return translate_avx2(table, text, out);
#endif
    return scan_translate_portably(table, text, out);
}

bool scan_has_any(struct bytes text, const uint8_t wanted[3])
{
#ifdef __x86_64__
    if (suits_avx2(text))
        return has_any_avx2(text, wanted);
#endif
    return scan_has_any_portably(text, wanted);
}
