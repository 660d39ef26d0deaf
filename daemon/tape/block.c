#include "tape/block.h"

struct entry {
    struct block block;
    size_t start;
};

bool sample_add(struct sample *sample, const struct block *block)
{
    struct entry entry = {*block, sample->data.size};
    return buffer_append(&sample->data, block->data.data, block->data.size) &&
           buffer_append(&sample->entries, &entry, sizeof entry);
}

size_t sample_count(const struct sample *sample)
{
    return BUFFER_COUNT(&sample->entries, struct entry);
}

size_t sample_weight(const struct sample *sample)
{
    return sample->data.size + sample->entries.size;
}

struct block sample_block(const struct sample *sample, size_t index)
{
    const struct entry *entry = BUFFER_ITEMS(&sample->entries, const struct entry) + index;
    struct block block = entry->block;
    block.data = bytes_slice(buffer_bytes(&sample->data), entry->start, block.data.size);
    return block;
}

void sample_clear(struct sample *sample)
{
    sample->entries.size = 0;
    sample->data.size = 0;
    sample->whole = false;
}

void sample_free(struct sample *sample)
{
    buffer_free(&sample->entries);
    buffer_free(&sample->data);
}
