#include "host/continuation.h"

#include "host/reels.h"
#include "tape/standard.h"

static bool has_standard_labels(const struct tape *tape)
{
    struct label first;
    return standard_probe(tape, tape->ascii, &first) || standard_probe(tape, tape->ebcdic, &first);
}

/* The first block of the next volume, if this one has no more and that one could continue it. */
static const struct block *mount_next(struct tape *tape, unsigned *marks)
{
    if (BUFFER_COUNT(&tape->map->volumes, struct map_volume) == tape->path_count || tape_seek(tape))
        return NULL;
    *marks = tape->marks;
    if (!tape_mount(tape)) {
        tape->over = true;
        return NULL;
    }
    bool plain = tape->reel.image.container->framing == FRAMING_TAPE && !has_standard_labels(tape);
    const struct block *first = plain ? tape_seek(tape) : NULL;
    tape->unread = true;
    return first;
}

bool continuation_read_block(struct tape *tape, struct block *block,
                             bool (*continues)(struct tape *tape, const struct block *first,
                                               unsigned marks))
{
    while (tape->in_file) {
        if (labels_none.read_block(tape, block))
            return true;
        unsigned marks = 0;
        const struct block *first = mount_next(tape, &marks);
        if (!first || !continues(tape, first, marks))
            break;
        tape_keep_host(tape);
        tape->unread = false;
        tape_check_serial(tape);
        tape->in_file = tape_begin_section(tape);
    }
    return false;
}

struct bytes continuation_peek_past_mark(struct tape *tape)
{
    struct bytes data = bytes_of("");
    if (tape_peek(tape)->kind == BLOCK_MARK && !reel_peek_past_mark(&tape->reel, &data)) {
        error_format(&tape->error, 0, "out of memory");
        tape_fail(tape);
    }
    return data;
}

struct bytes continuation_first_data(const struct tape *tape, bool *labelled)
{
    const struct sample *start = &tape->reel.start;
    bool in_labels = *labelled = has_standard_labels(tape);
    bool begun = false;
    for (size_t i = 0; i < sample_count(start); i++) {
        struct block block = sample_block(start, i);
        if (block.kind == BLOCK_DATA && !in_labels)
            return block.data;
        begun |= block.kind == BLOCK_DATA;
        in_labels &= !(begun && block.kind == BLOCK_MARK);
    }
    return bytes_of("");
}
