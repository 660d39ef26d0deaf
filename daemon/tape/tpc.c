/* TPC: a 16-bit little-endian length, then the block, padded to even. Zero is a tape mark.
 * Nothing confirms a length, so any file parses as TPC and a damaged length cannot be stepped
 * over. The probe asks instead whether the lengths look like a tape's. */
#include "tape/container.h"

enum {
    HEADER = 2,
    END_OF_MEDIUM = 0xFFFF,
    LABEL_SIZE = 80,
    SHORTEST_BLOCK = 12,
    LONGEST_RECORD = 160
};

struct walk {
    size_t blocks;
    size_t described; /* blocks that start with a descriptor word of the same length */
    size_t small;
    size_t repeats;
    size_t marks_at_end;
    bool ends_cleanly;
};

/* Blocks that a writer fills as far as it can differ by less than a record. A word of two like
 * bytes is what text supplies: blanks. */
static bool resembles(size_t length, size_t previous)
{
    return length + LONGEST_RECORD > previous && length < previous + LONGEST_RECORD &&
           length >> 8 != (length & 0xFF);
}

/* Text that repeats itself supplies a steady length too, but has the same word in the same
 * surroundings again within the block. */
static bool is_refrain(struct bytes head, size_t at, size_t length)
{
    enum { AROUND = 3 };
    size_t from = at > HEADER + AROUND ? at - HEADER - AROUND : 0;
    struct bytes refrain = bytes_slice(head, from, HEADER + 2 * AROUND);
    struct bytes block = bytes_slice(head, at, length);
    return memmem(block.data, block.size, refrain.data, refrain.size) != NULL;
}

static struct walk walk_lengths(struct bytes head)
{
    struct walk walk = {0};
    size_t at = 0;
    for (size_t previous = 0; at + HEADER <= head.size;) {
        size_t length = bytes_le16(head, at);
        at += HEADER;
        if (length == END_OF_MEDIUM && at == head.size)
            break;
        walk.marks_at_end = length ? 0 : walk.marks_at_end + 1;
        if (length == 0)
            continue;
        walk.blocks++;
        walk.small += length < 0x2000;
        walk.repeats += resembles(length, previous) && !is_refrain(head, at, length);
        walk.described += bytes_be32(head, at) == length << 16;
        previous = length;
        at += length + length % 2;
    }
    walk.ends_cleanly = at == head.size && head.size < CONTAINER_PROBE_SIZE;
    return walk;
}

static bool starts_with_label(struct bytes head)
{
    struct bytes block = bytes_from(head, HEADER);
    return bytes_le16(head, 0) == LABEL_SIZE && (bytes_starts(block, bytes_of("VOL1")) ||
                                                 bytes_starts(block, bytes_of("\xE5\xD6\xD3\xF1")));
}

static enum fit probe(struct source *source)
{
    struct bytes head = source_peek(source, 0, CONTAINER_PROBE_SIZE);
    struct walk walk = walk_lengths(head);
    if (starts_with_label(head) || walk.described * 2 > walk.blocks ||
        (walk.blocks >= 4 && walk.repeats + 1 >= walk.blocks && walk.small == 0))
        return FIT_CERTAIN;
    /* A first length followed by zero is the start of a four-byte header. */
    if (walk.blocks == 0 || (bytes_le16(head, 0) != 0 && bytes_le32(head, 2) == 0))
        return walk.blocks > 0 && walk.ends_cleanly ? FIT_POSSIBLE : FIT_NO;
    if (walk.ends_cleanly && walk.marks_at_end > 0 && walk.marks_at_end <= 32)
        return FIT_LIKELY;

    bool steady = walk.blocks >= 2 && walk.repeats * 2 >= walk.blocks;
    bool small = walk.small == walk.blocks && (walk.blocks >= 4 || walk.ends_cleanly);
    return (steady || small) && head.size >= SHORTEST_BLOCK ? FIT_LIKELY : FIT_NO;
}

static bool read_block(struct image *image, struct block *block)
{
    struct source *source = &image->source;
    struct bytes ahead = source_peek(source, 0, HEADER + 1);
    size_t length = bytes_le16(ahead, 0);
    if (ahead.size < HEADER || (ahead.size == HEADER && length != 0 && length != END_OF_MEDIUM)) {
        container_abandon(source, "there is no block", block);
    } else if (length == 0 || ahead.size == HEADER) {
        block->kind = BLOCK_MARK;
        source_skip(source, HEADER);
        return length == 0;
    } else {
        container_take(source, HEADER, length, length % 2, block);
    }
    return true;
}

const struct container container_tpc = {"tpc", FRAMING_TAPE, probe, read_block, NULL};
