/* IBM's descriptor words, which frame variable blocks (BDW) and records (RDW, SDW). Each is
 * four bytes, and its length counts those four. */
#pragma once

#include "base/bytes.h"

#define DESCRIPTOR_SIZE 4

enum segment { SEGMENT_WHOLE, SEGMENT_FIRST, SEGMENT_LAST, SEGMENT_MIDDLE };

/* The length that the block descriptor at the start states, or 0 if it is not one. With the top
 * bit set the length has 31 bits. */
static inline size_t descriptor_block_length(struct bytes block)
{
    uint32_t word = bytes_be32(block, 0);
    size_t length = word >> 31 ? word & 0x7FFFFFFF : word & 0xFFFF ? 0 : word >> 16;
    return block.size >= DESCRIPTOR_SIZE && length >= DESCRIPTOR_SIZE ? length : 0;
}

/* The same for a record descriptor. Its third byte is an enum segment. */
static inline size_t descriptor_record_length(struct bytes record)
{
    size_t length = bytes_be16(record, 0);
    bool valid = record.size >= DESCRIPTOR_SIZE && length >= DESCRIPTOR_SIZE &&
                 bytes_at(record, 2) <= SEGMENT_MIDDLE && bytes_at(record, 3) == 0;
    return valid ? length : 0;
}
