/* P7B, for seven-track tapes: one byte to a frame. The top bit starts a block, the next is
 * parity and the low six are data. A block made only of 0x0F frames is a tape mark. */
#include "tape/container.h"

enum { START = 0x80, PARITY = 0x40, DATA = 0x3F, MARK = 0x0F, LONGEST_MARK = 4, STEP = 4096 };

struct frames {
    size_t size;
    size_t wrong_parity; /* frames whose parity is not that of most */
    bool has_parity;
    bool is_mark;
};

/* Examines the block that starts `at` bytes ahead. */
static struct frames scan(struct source *source, size_t at, size_t longest)
{
    struct frames frames = {.is_mark = true};
    size_t odd = 0;
    for (size_t i = STEP; i == STEP && frames.size < longest;) {
        struct bytes piece = source_peek(source, at + frames.size, STEP);
        for (i = 0; i < piece.size && (frames.size == 0 || !(piece.data[i] & START)); i++) {
            unsigned frame = piece.data[i] & (PARITY | DATA);
            odd += (size_t)__builtin_parity(frame);
            frames.has_parity |= (frame & PARITY) != 0;
            frames.is_mark &= (frame & DATA) == MARK;
            frames.size++;
        }
    }
    frames.is_mark &= frames.size <= LONGEST_MARK;
    frames.wrong_parity = frames.has_parity ? size_min(odd, frames.size - odd) : 0;
    return frames;
}

/* EBCDIC text sets the top bit too, but in every letter: its "blocks" are a frame or two long. */
static enum fit probe(struct source *source)
{
    if (!(bytes_at(source_peek(source, 0, 1), 0) & START))
        return FIT_NO;
    size_t marks = 0;
    size_t blocks = 0;
    size_t unsound = 0;
    for (size_t at = 0; at < CONTAINER_PROBE_SIZE;) {
        struct frames frames = scan(source, at, CONTAINER_PROBE_SIZE);
        if (frames.size == 0)
            break;
        marks += frames.is_mark;
        blocks += !frames.is_mark;
        unsound += !frames.is_mark && (frames.size < 3 || frames.wrong_parity * 8 > frames.size);
        at += frames.size;
    }
    if (blocks == 0 || unsound * 8 > blocks)
        return FIT_NO;
    return marks > 0 ? FIT_CERTAIN : blocks >= 3 ? FIT_LIKELY : FIT_NO;
}

static bool starts_block(struct source *source, size_t at)
{
    return bytes_at(source_peek(source, at, 1), 0) & START;
}

static bool read_block(struct image *image, struct block *block)
{
    struct source *source = &image->source;
    struct frames frames = scan(source, 0, container_longest(source) + 1);
    bool fits = frames.size <= container_longest(source) || frames.is_mark;
    image->joined.size = 0;
    uint8_t *data = fits ? buffer_reserve(&image->joined, frames.size) : NULL;
    if (!data) {
        container_resume(source, starts_block, "memory ran out", block);
        if (!fits)
            container_too_long(source, block);
        return true;
    }

    container_take(source, 0, frames.size, 0, block);
    for (size_t i = 0; i < block->data.size; i++)
        data[i] = block->data.data[i] & DATA;
    block->data = (struct bytes){data, frames.is_mark ? 0 : frames.size};
    if (frames.is_mark)
        block->kind = BLOCK_MARK;
    else if (frames.wrong_parity)
        block->fault = "some of its frames have the wrong parity";
    return true;
}

const struct container container_p7b = {"p7b", FRAMING_TAPE, probe, read_block, NULL};
