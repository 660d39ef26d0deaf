#include "host/reels.h"

struct block reels_first_block(const struct tape *tape)
{
    for (size_t i = 0; i < sample_count(&tape->reel.start); i++) {
        struct block block = sample_block(&tape->reel.start, i);
        if (block.kind == BLOCK_DATA)
            return block;
    }
    return (struct block){.kind = BLOCK_END, .data = bytes_of("")};
}

void reels_keep_host(struct tape *tape, const struct map_volume *before)
{
    struct map_volume *volume = tape_volume(tape);
    volume->host = before->host;
    volume->library = before->library;
    volume->job = before->job;
}

bool reels_change(struct tape *tape,
                  bool (*continues)(const struct tape *tape, const struct block *first))
{
    const struct block *next = tape_peek(tape);
    if (next->kind != BLOCK_END || next->place.volume == tape->path_count)
        return false;
    struct map_volume before = *tape_volume(tape);
    if (!tape_mount(tape)) {
        tape->over = true;
        return false;
    }
    struct block first = reels_first_block(tape);
    tape->unread = tape->reel.image.container->framing != FRAMING_TAPE ||
                   first.kind != BLOCK_DATA || !continues(tape, &first);
    if (tape->unread)
        return false;

    reels_keep_host(tape, &before);
    tape_check_serial(tape);
    tape->in_file = tape_seek(tape) && tape_begin_section(tape);
    return tape->in_file;
}

bool reels_read_block(struct tape *tape, struct block *block,
                      bool (*is_data)(const struct tape *tape, const struct block *block))
{
    while (tape->in_file) {
        const struct block *next = tape_peek_data(tape);
        bool marked = next->kind == BLOCK_MARK;
        if (next->kind == BLOCK_DATA && !is_data(tape, next)) {
            tape->in_file = false;
            tape->may_end = true;
        } else if (labels_none.read_block(tape, block)) {
            return true;
        } else if (marked) {
            reels_change(tape, is_data);
        }
    }
    return false;
}
