/* No labels: a file is the blocks up to a tape mark, and two marks after data end the tape. */
#include "tape/tape.h"

static void open_volume(struct tape *tape)
{
    tape_check_serial(tape);
}

static bool open_file(struct tape *tape)
{
    tape->in_file = tape_seek(tape) && tape_begin_file(tape);
    return tape->in_file;
}

static bool read_block(struct tape *tape, struct block *block)
{
    if (!tape->in_file)
        return false;
    const struct block *next = tape_peek_data(tape);
    if (next->kind == BLOCK_DATA) {
        tape_take(tape, block);
        return true;
    }
    if (next->kind == BLOCK_END && !tape->cut &&
        tape->reel.image.container->framing == FRAMING_TAPE)
        note_warning(tape->findings, "tape-end", next->place,
                     "Expected a tape mark after this file, but the image ends. Without labels "
                     "nothing says whether the file is whole; check its last page.");
    tape_skip(tape);
    tape->in_file = false;
    tape->may_end = true;
    return false;
}

const struct label_scheme labels_none = {open_volume, open_file, read_block};
