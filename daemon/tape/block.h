/* What comes off a tape: blocks and tape marks, and the stretches that cannot be read. */
#pragma once

#include "base/finding.h"

enum block_kind { BLOCK_DATA, BLOCK_MARK, BLOCK_DAMAGE, BLOCK_END };

struct block {
    enum block_kind kind;
    struct place place; /* a container sets the offset, the tape the rest */
    struct bytes data;

    /* A literal clause. For data: why it may be wrong, or NULL. For damage: what was found. */
    const char *fault;
    bool cut;       /* data: the image ends inside this block */
    bool unchained; /* data or a mark: its header does not follow from the block before */
    bool after_gap; /* data: something was lost between the last block and this one */

    uint64_t skipped; /* damage: its size in bytes */
    bool last;        /* damage: nothing readable follows */
    bool filler;      /* damage: too short or too regular to have held a block */
    bool too_long;    /* damage: a block beyond the limit */
};

/* Copies of consecutive blocks, kept to be looked at before they are read. Zeroed is empty. */
struct sample {
    struct buffer entries;
    struct buffer data;
    bool whole; /* nothing follows the last block */
};

struct sample_entry {
    struct block block;
    size_t start; /* in the sample's data */
};

bool sample_add(struct sample *sample, const struct block *block);

static inline size_t sample_count(const struct sample *sample)
{
    return BUFFER_COUNT(&sample->entries, struct sample_entry);
}

/* The memory that the sample takes, which is what bounds it. */
size_t sample_weight(const struct sample *sample);

/* The block's data lasts until the sample next changes. */
static inline struct block sample_block(const struct sample *sample, size_t index)
{
    const struct sample_entry *entry = BUFFER_ITEMS(&sample->entries, struct sample_entry) + index;
    struct block block = entry->block;
    block.data = bytes_slice(buffer_bytes(&sample->data), entry->start, block.data.size);
    return block;
}

void sample_clear(struct sample *sample);
void sample_free(struct sample *sample);
