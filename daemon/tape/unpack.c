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

/* The bits of an order, which is a packing's distance from PACKING_T4X3. Those above them choose
 * between a stream of bits, 0, and four ways to share the last character among the bytes. */
enum { BYTES_REVERSED = 1, CHARACTERS_REVERSED = 2, BITS_REVERSED = 4, SHARING_SHIFT = 3 };
enum { SHARED_IN_LOW_BITS = 1, SHARED_LOW_PAIR_FIRST = 2 };

/* Each byte has one character whole, and two bits of the fourth. */
static uint32_t gather_shared(uint32_t group, unsigned how)
{
    uint32_t whole = 0;
    uint32_t shared = 0;
    for (unsigned i = 0; i < 3; i++) {
        uint32_t byte = group >> (16 - 8 * i) & 0xFF;
        uint32_t pair = how & SHARED_IN_LOW_BITS ? byte & 3 : byte >> 6;
        whole = whole << 6 | (how & SHARED_IN_LOW_BITS ? byte >> 2 : byte & 077);
        shared |= pair << (how & SHARED_LOW_PAIR_FIRST ? 2 * i : 4 - 2 * i);
    }
    return whole << 6 | shared;
}

static uint32_t reverse_bits(uint32_t character)
{
    uint32_t reversed = 0;
    for (unsigned i = 0; i < 6; i++)
        reversed = reversed << 1 | (character >> i & 1);
    return reversed;
}

static void unpack_group(unsigned order, struct bytes three, uint8_t *out, size_t count)
{
    uint32_t group = order & BYTES_REVERSED ? bytes_le32(three, 0) : bytes_be32(three, 0) >> 8;
    if (order >> SHARING_SHIFT)
        group = gather_shared(group, (order >> SHARING_SHIFT) - 1);
    for (size_t i = 0; i < count; i++) {
        uint32_t character = group >> (order & CHARACTERS_REVERSED ? 6 * i : 18 - 6 * i) & 077;
        out[i] = (uint8_t)(order & BITS_REVERSED ? reverse_bits(character) : character);
    }
}

size_t unpack_count(enum packing packing, size_t bytes)
{
    return packing >= PACKING_T4X3 ? bytes * 8 / 6 : bytes;
}

void unpack_into(enum packing packing, struct bytes packed, uint8_t *out)
{
    size_t count = unpack_count(packing, packed.size);
    if (packing < PACKING_T4X3) {
        for (size_t i = 0; i < count; i++)
            out[i] = packed.data[i] & (packing == PACKING_FRAMES ? 077 : 0xFF);
        return;
    }
    for (size_t i = 0; i < count; i += 4)
        unpack_group(packing - PACKING_T4X3, bytes_slice(packed, i / 4 * 3, 3), out + i,
                     size_min(4, count - i));
}
