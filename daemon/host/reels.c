#include "host/reels.h"

bool reels_change(struct tape *tape,
                  bool (*continues)(const struct tape *tape, const struct block *first))
{
    const struct block *next = tape_peek(tape);
    if (next->kind != BLOCK_END || next->place.volume == tape->path_count)
        return false;
    if (!tape_mount(tape)) {
        tape->over = true;
        return false;
    }
    struct block first = tape_first_block(tape);
    tape->unread = tape->reel.image.container->framing != FRAMING_TAPE ||
                   first.kind != BLOCK_DATA || !continues(tape, &first);
    if (tape->unread)
        return false;

    tape_keep_host(tape);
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
