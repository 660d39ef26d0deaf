#include "tape/block.h"

bool sample_add(struct sample *sample, const struct block *block)
{
    struct sample_entry entry = {*block, sample->data.size};
    return buffer_append(&sample->data, block->data.data, block->data.size) &&
           buffer_append(&sample->entries, &entry, sizeof entry);
}

size_t sample_weight(const struct sample *sample)
{
    return sample->data.size + sample->entries.size;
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
