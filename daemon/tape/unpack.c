#include "tape/unpack.h"

void unpack_t4x3(const struct tape *tape, struct bytes packed, struct buffer *out)
{
    (void)tape;
    size_t count = packed.size * 8 / 6;
    uint8_t *characters = buffer_reserve(out, count);
    if (!characters)
        return;
    for (size_t i = 0; i < count; i++)
        characters[i] = (uint8_t)(bytes_be16(packed, i * 6 / 8) >> (10 - i * 6 % 8) & 077);
    out->size += count;
}
