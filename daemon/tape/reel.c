#include "tape/reel.h"

enum { START_BLOCKS = 24, START_WEIGHT = 64 * 1024 };

static struct block read_block(struct image *image)
{
    for (;;) {
        struct block block = {.place.offset = image->source.offset, .data = bytes_of("")};
        if (!image->container || image->source.fault_is_limit ||
            source_peek(&image->source, 0, 1).size == 0) {
            block.kind = BLOCK_END;
            return block;
        }
        bool found = image->container->read(image, &block);
        if (image->source.fault_is_limit)
            return (struct block){BLOCK_END, block.place, .data = bytes_of("")};
        if (block.data.size > container_longest(&image->source) &&
            image->container->framing <= FRAMING_BLOCKS)
            container_too_long(&image->source, &block);
        if (found) {
            image->after_mark = block.kind == BLOCK_MARK;
            return block;
        }
    }
}

bool reel_open(struct reel *reel, const char *path, struct bytes data, const char *container,
               const struct limits *limits, uint64_t unpacked, struct error *error)
{
    *reel = (struct reel){0};
    struct image *image = &reel->image;
    if (!(path ? source_open(&image->source, path, error)
               : source_open_memory(&image->source, data, error)))
        return false;
    image->source.limits = limits;
    image->source.unpacked = unpacked;
    if (source_peek(&image->source, 0, 1).size > 0)
        image->container = container_recognise(&image->source, container);
    image->name = image->container ? image->container->name : NULL;

    while (sample_count(&reel->start) < START_BLOCKS &&
           sample_weight(&reel->start) < START_WEIGHT) {
        struct block block = read_block(image);
        if (block.kind == BLOCK_END)
            break;
        if (!sample_add(&reel->start, &block)) {
            reel_close(reel);
            return fail_memory(error);
        }
    }
    return true;
}

const char *reel_explain(struct reel *reel, struct error *why)
{
    struct source *source = &reel->image.source;
    if (source->fault_is_limit) {
        *why = source->fault;
        return "limit";
    }
    if (source_peek(source, 0, 1).size > 0) {
        error_format(why, 0,
                     "Expected a tape image (AWS, HET, SIMH, E11, TPC, P7B), records or text, and "
                     "found none of them: %s.",
                     container_explain(source));
        return "unrecognised";
    }
    if (source->fault.message[0]) {
        error_format(why, 0, "Nothing could be read: %s. Copy the image again.",
                     source->fault.message);
        return source->fault_is_cut ? "truncated" : "damaged";
    }
    error_format(why, 0, "Expected a tape image and found an empty file. Copy the image again.");
    return "empty";
}

struct block *reel_peek(struct reel *reel)
{
    if (!reel->has_next) {
        reel->next = reel->replayed < sample_count(&reel->start)
                         ? sample_block(&reel->start, reel->replayed++)
                         : read_block(&reel->image);
        reel->has_next = true;
    }
    return &reel->next;
}

void reel_advance(struct reel *reel)
{
    reel->has_next = false;
}

void reel_close(struct reel *reel)
{
    source_close(&reel->image.source);
    buffer_free(&reel->image.joined);
    buffer_free(&reel->image.unpacked);
    sample_free(&reel->start);
}

/* The reel looks only one block ahead, but replays whatever is in its `start`. */
bool reel_peek_past_mark(struct reel *reel, struct bytes *data)
{
    struct block mark = *reel_peek(reel);
    if (reel->replayed >= sample_count(&reel->start)) {
        reel_advance(reel);
        struct block next = *reel_peek(reel);
        reel_advance(reel);
        sample_clear(&reel->start);
        reel->replayed = 0;
        if (!sample_add(&reel->start, &mark) || !sample_add(&reel->start, &next))
            return false;
        reel_peek(reel);
    }
    *data = sample_block(&reel->start, reel->replayed).data;
    return true;
}
