/* Variable records with no tape around them, as a binary transfer from a mainframe leaves them:
 * whole blocks with their BDWs, or records with only their RDWs. The descriptors stay in the
 * data, and each record of an RDW file is delivered as a block. */
#include "tape/container.h"
#include "tape/descriptor.h"

enum { LONGEST_BLOCK = 1024 * 1024, LONGEST_RECORD = 32768, RUN = 4 };

typedef size_t measure(struct source *source, size_t at);

static size_t record_at(struct source *source, size_t at)
{
    size_t length = descriptor_record_length(source_peek(source, at, DESCRIPTOR_SIZE));
    return length <= LONGEST_RECORD ? length : 0;
}

static size_t block_at(struct source *source, size_t at)
{
    size_t length = descriptor_block_length(source_peek(source, at, DESCRIPTOR_SIZE));
    return length <= LONGEST_BLOCK ? length : 0;
}

/* A block whose records fill it exactly, as far as the image goes. */
static size_t sound_block_at(struct source *source, size_t at)
{
    size_t length = block_at(source, at);
    size_t used = DESCRIPTOR_SIZE;
    for (size_t records = 0; used < length; records++) {
        if (source_peek(source, at + used, DESCRIPTOR_SIZE).size < DESCRIPTOR_SIZE)
            return records >= 2 ? length : 0;
        size_t record = record_at(source, at + used);
        if (record == 0)
            return 0;
        used += record;
    }
    return used == length && length > DESCRIPTOR_SIZE ? length : 0;
}

/* How many items follow one another from `at`, up to RUN. Meeting the very end counts as RUN. */
static size_t run_length(struct source *source, size_t at, measure *item_at)
{
    for (size_t count = 0; count < RUN; count++) {
        size_t length = item_at(source, at);
        if (length == 0)
            return count;
        at += length;
        if (source_peek(source, at - 1, 2).size == 1)
            return RUN;
    }
    return RUN;
}

static bool starts_blocks(struct source *source, size_t at)
{
    return sound_block_at(source, at) > 0 && run_length(source, at, block_at) >= 2;
}

static bool starts_records(struct source *source, size_t at)
{
    return run_length(source, at, record_at) == RUN;
}

static enum fit probe_bdw(struct source *source)
{
    /* The first block may be the damaged one. */
    size_t second = block_at(source, 0);
    bool sound = sound_block_at(source, 0) > 0 ||
                 (second > DESCRIPTOR_SIZE && starts_blocks(source, second));
    return sound ? FIT_CERTAIN : FIT_NO;
}

static enum fit probe_rdw(struct source *source)
{
    size_t run = run_length(source, 0, record_at);
    return run == RUN ? FIT_CERTAIN : run >= 2 ? FIT_LIKELY : FIT_NO;
}

static bool read_item(struct source *source, measure *item_at, container_test *starts,
                      struct block *block)
{
    size_t length = item_at(source, 0);
    bool ends_here = length > 0 && source_peek(source, length - 1, 2).size == 1;
    if (length == 0) {
        struct bytes rest = source_peek(source, 0, LONGEST_RECORD);
        bool padding = rest.size < LONGEST_RECORD && rest.size > 1 && bytes_all(rest, rest.data[0]);
        container_resume(source, starts, "there is no descriptor word", block);
        block->filler = padding;
    } else if (!ends_here && item_at(source, length) == 0 &&
               container_search(source, starts, DESCRIPTOR_SIZE, length)) {
        container_resume(source, starts, "a length overruns the next descriptor word", block);
    } else {
        container_take(source, 0, length, 0, block);
    }
    return true;
}

static bool read_bdw(struct image *image, struct block *block)
{
    return read_item(&image->source, block_at, starts_blocks, block);
}

static bool read_rdw(struct image *image, struct block *block)
{
    return read_item(&image->source, record_at, starts_records, block);
}

const struct container container_bdw = {"records", FRAMING_BLOCKS, probe_bdw, read_bdw, NULL};
const struct container container_rdw = {"records", FRAMING_BLOCKS, probe_rdw, read_rdw, NULL};
