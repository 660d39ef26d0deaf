/* Unpacking the blocks of 36-bit and six-bit machines, to one six-bit character in each byte. */
#pragma once

#include "tape/tape.h"

/* T4X3: four characters in three bytes, most significant bit first. Bits left over are dropped. */
void unpack_t4x3(const struct tape *tape, struct bytes packed, struct buffer *out);
