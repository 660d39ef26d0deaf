/* Unpacking the blocks of 36-bit and six-bit machines, to one six-bit character in each byte. */
#pragma once

#include "tape/tape.h"

/* T4X3: four characters in three bytes, most significant bit first. Bits left over are dropped. */
void unpack_t4x3(const struct tape *tape, struct bytes packed, struct buffer *out);

/* How the characters of a block lie in its bytes. No source gives the bit order of T4X3H2, so the
 * values after PACKING_T4X3 are every plausible other way to put four characters in three bytes. */
enum packing {
    PACKING_NONE,   /* eight-bit characters */
    PACKING_FRAMES, /* one six-bit character in each byte, as a seven-track tape is imaged */
    PACKING_T4X3,
    PACKING_COUNT = PACKING_T4X3 + 40,
};

size_t unpack_count(enum packing packing, size_t bytes);

/* Writes unpack_count() characters to `out`. */
void unpack_into(enum packing packing, struct bytes packed, uint8_t *out);
