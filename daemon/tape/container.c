#include "tape/container.h"

#include <strings.h>

/* Of two that fit equally well the earlier wins, so those with the most to check come first. */
static const struct container *const containers[] = {
    &container_aws, &container_simh, &container_bdw,  &container_rdw,
    &container_tpc, &container_p7b,  &container_text, &container_fixed,
};

static const struct {
    const char *signature;
    const char *explanation;
} foreign[] = {
    {"%PDF-", "it is a PDF document, which needs no decoding"},
    {"%!PS", "it is a PostScript document, which needs no decoding"},
    {"PK\x03\x04", "it is a zip archive; unpack it and give the tape image inside"},
    {"7z\xBC\xAF", "it is a 7-Zip archive; unpack it and give the tape image inside"},
    {"\xFD\x37zXZ", "it is packed with xz; unpack it first"},
    {"\x28\xB5\x2F\xFD", "it is packed with zstd; unpack it first"},
    {"BZh91AY&SY", "it is packed with bzip2; unpack it first"},
    {"\x1F\x8B\x08", "it is gzipped twice; unpack it once first"},
};

static const char *find_foreign(struct source *source)
{
    for (size_t i = 0; i < COUNT_OF(foreign); i++) {
        if (bytes_starts(source_peek(source, 0, 16), bytes_of(foreign[i].signature)))
            return foreign[i].explanation;
    }
    if (bytes_starts(source_peek(source, 257, 5), bytes_of("ustar")))
        return "it is a tar archive; unpack it and give the tape image inside";
    return NULL;
}

const char *container_explain(struct source *source)
{
    const char *explanation = find_foreign(source);
    return explanation ? explanation
                       : "if you know what it is, say so with --container, and for bare records "
                         "with --recfm and --lrecl";
}

static bool is_called(const struct container *container, const char *name)
{
    /* HET and E11 are read by the rows of the formats that they vary. */
    return strcasecmp(container->name, name) == 0 ||
           (container == &container_aws && strcasecmp(name, "het") == 0) ||
           (container == &container_simh && strcasecmp(name, "e11") == 0);
}

bool container_is_known(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(containers); i++) {
        if (is_called(containers[i], name))
            return true;
    }
    return false;
}

const struct container *container_recognise(struct source *source, const char *name)
{
    enum fit fits[COUNT_OF(containers)] = {FIT_NO};
    for (size_t i = 0; i < COUNT_OF(containers); i++) {
        if (name[0] && !is_called(containers[i], name))
            continue;
        fits[i] = containers[i]->probe(source);
        if (fits[i] == FIT_CERTAIN)
            return containers[i];
    }

    const struct container *best = NULL;
    enum fit best_fit = FIT_NO;
    for (size_t i = 0; i < COUNT_OF(containers) && best_fit < FIT_LIKELY; i++) {
        if (name[0] && !is_called(containers[i], name))
            continue;
        if (containers[i]->starts_run &&
            container_search(source, containers[i]->starts_run, 1, CONTAINER_PROBE_SIZE / 2))
            fits[i] = FIT_LIKELY;
        if (fits[i] > best_fit || (name[0] && best_fit == FIT_NO)) {
            best = containers[i];
            best_fit = fits[i];
        }
    }
    return name[0] || !find_foreign(source) ? best : NULL;
}

size_t container_search(struct source *source, container_test *test, size_t from, size_t limit)
{
    for (size_t at = from; at < limit && source_peek(source, at, 1).size > 0; at++) {
        if (test(source, at))
            return at;
    }
    return 0;
}

void container_resume(struct source *source, container_test *test, const char *fault,
                      struct block *block)
{
    /* A test may look this far behind its offset. */
    enum { BEHIND = 8, STRIDE = 64 * 1024, SHORTEST_BLOCK = 8 };
    size_t found = container_search(source, test, 1, STRIDE);
    while (!found && source_peek(source, STRIDE, 1).size > 0) {
        source_skip(source, STRIDE - BEHIND);
        found = container_search(source, test, BEHIND, STRIDE);
    }
    source_skip(source, found ? found : STRIDE);

    block->kind = BLOCK_DAMAGE;
    block->fault = fault;
    block->skipped = source->offset - block->place.offset;
    block->last = !found;
    block->filler = block->skipped < SHORTEST_BLOCK;
}

static bool never(struct source *source, size_t at)
{
    (void)source;
    (void)at;
    return false;
}

void container_abandon(struct source *source, const char *fault, struct block *block)
{
    container_resume(source, never, fault, block);
}

size_t container_longest(const struct source *source)
{
    return (size_t)limit_value(source->limits, LIMIT_BLOCK_SIZE);
}

void container_too_long(const struct source *source, struct block *block)
{
    *block = (struct block){
        .kind = BLOCK_DAMAGE,
        .place = block->place,
        .fault = "a block is longer than the limit 'block_size'",
        .skipped = source->offset - block->place.offset,
        .too_long = true,
    };
}

void container_take(struct source *source, size_t header, size_t size, size_t trailer,
                    struct block *block)
{
    struct bytes whole = source_peek(source, 0, header + size + trailer);
    block->kind = BLOCK_DATA;
    block->data = bytes_slice(whole, header, size);
    block->cut = block->data.size < size;
    source_skip(source, whole.size);
}
