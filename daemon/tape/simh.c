/* SIMH and E11. A block stands between two copies of its 32-bit little-endian length. SIMH pads
 * an odd block to even and E11 does not, so the first odd block tells them apart. */
#include "tape/container.h"

#define END_OF_MEDIUM 0xFFFFFFFFU
#define ERASE_GAP 0xFFFFFFFEU
#define HALF_GAP 0xFFFEFFFFU
#define READ_ERROR 0x80000000U
#define RESERVED_BITS 0x7F000000U
#define LENGTH_BITS 0x00FFFFFFU

enum {
    WORD = 4,
    /* A length that no second copy confirms is not believed beyond this. */
    LONGEST_UNCONFIRMED = 1024 * 1024,
    FILLER_WORDS = 16,
};

static uint32_t word_at(struct source *source, size_t at)
{
    struct bytes word = source_peek(source, at, WORD);
    return word.size == WORD ? bytes_le32(word, 0) : END_OF_MEDIUM;
}

static bool is_length(uint32_t word, size_t longest)
{
    return word != 0 && !(word & RESERVED_BITS) && (word & LENGTH_BITS) <= longest;
}

/* The bytes that the block at `at` takes with both its lengths, or 0 if they disagree. */
static size_t extent_at(struct source *source, size_t at, size_t longest)
{
    uint32_t word = word_at(source, at);
    if (!is_length(word, longest))
        return 0;
    size_t length = word & LENGTH_BITS;
    if (word_at(source, at + WORD + length + length % 2) == word)
        return WORD + length + length % 2 + WORD;
    return word_at(source, at + WORD + length) == word ? WORD + length + WORD : 0;
}

/* One word over and over. It can pass for a block, since it supplies its own second length. */
static bool is_filler(struct source *source, size_t at)
{
    uint32_t word = word_at(source, at);
    for (size_t i = 1; i < FILLER_WORDS; i++) {
        if (word_at(source, at + i * WORD) != word)
            return false;
    }
    return word != 0;
}

static bool is_boundary(struct source *source, size_t at)
{
    uint32_t word = word_at(source, at);
    return word == 0 || word >= ERASE_GAP || extent_at(source, at, LONGEST_UNCONFIRMED) > 0;
}

static bool starts_block(struct source *source, size_t at)
{
    /* Tape marks count only behind a length word: a hole full of zeros is not two of them. */
    if (at >= WORD && is_length(word_at(source, at - WORD), LONGEST_UNCONFIRMED)) {
        for (int marks = 0; marks < 2 && word_at(source, at) == 0; marks++)
            at += WORD;
    }
    size_t extent = extent_at(source, at, LONGEST_UNCONFIRMED);
    return extent > 0 && !is_filler(source, at) && is_boundary(source, at + extent);
}

static bool starts_run(struct source *source, size_t at)
{
    for (int i = 0; i < 2; i++) {
        size_t extent = extent_at(source, at, 0xFFFF);
        if (extent < 2 * WORD + 14 || is_filler(source, at))
            return false;
        at += extent;
    }
    return is_boundary(source, at);
}

static enum fit probe(struct source *source)
{
    size_t at = 0;
    while (at < CONTAINER_PROBE_SIZE &&
           (word_at(source, at) == 0 || word_at(source, at) == ERASE_GAP))
        at += WORD;
    uint32_t word = word_at(source, at);
    if (extent_at(source, at, LENGTH_BITS) > 0 && !is_filler(source, at))
        return FIT_CERTAIN;
    bool blank_tape = word == END_OF_MEDIUM && at > 0;
    return blank_tape || is_length(word, 0xFFFF) ? FIT_POSSIBLE : FIT_NO;
}

static void skip_filler(struct source *source, struct block *block)
{
    uint32_t word = word_at(source, 0);
    while (source_peek(source, 0, WORD).size == WORD && word_at(source, 0) == word)
        source_skip(source, WORD);
    block->kind = BLOCK_DAMAGE;
    block->fault = "one word is repeated in place of a block";
    block->last = source_peek(source, 0, WORD).size < WORD;
    if (block->last)
        source_skip(source, WORD);
    block->filler = true;
    block->skipped = source->offset - block->place.offset;
}

/* The second length is missing or different: the image may be cut, or either copy damaged. */
static void read_unconfirmed(struct image *image, uint32_t word, struct block *block)
{
    struct source *source = &image->source;
    size_t length = word & LENGTH_BITS;
    size_t trailer = WORD + (strcmp(image->name, "e11") == 0 ? 0 : length % 2);
    size_t extent = WORD + length + trailer;
    if (!is_length(word, LONGEST_UNCONFIRMED)) {
        container_resume(source, starts_block, "there is no valid block length", block);
    } else if (container_search(source, starts_block, WORD, extent)) {
        container_resume(source, starts_block, "a block's length overruns the next block", block);
    } else if (source_peek(source, 0, extent).size < extent) {
        container_take(source, WORD, length, trailer, block);
    } else if (starts_block(source, extent)) {
        container_take(source, WORD, length, trailer, block);
        block->fault = "the length after it is not the length before it";
    } else {
        container_resume(source, starts_block, "a block's two lengths disagree", block);
    }
}

static bool read_block(struct image *image, struct block *block)
{
    struct source *source = &image->source;
    uint32_t word = word_at(source, 0);
    if (word == 0) {
        block->kind = BLOCK_MARK;
        source_skip(source, WORD);
        return true;
    }
    if (word == ERASE_GAP || word == HALF_GAP ||
        (word == END_OF_MEDIUM && source_peek(source, 0, WORD + 1).size == WORD)) {
        source_skip(source, word == HALF_GAP ? WORD / 2 : WORD);
        return false;
    }
    /* In the middle of a file the same word is more likely a hole. */
    if (word == END_OF_MEDIUM && image->after_mark) {
        container_abandon(source, "the medium has ended", block);
        block->filler = true;
        return true;
    }
    if (word != END_OF_MEDIUM && is_filler(source, 0)) {
        skip_filler(source, block);
        return true;
    }

    size_t length = word & LENGTH_BITS;
    size_t extent = extent_at(source, 0, LENGTH_BITS);
    if (extent == 0) {
        read_unconfirmed(image, word, block);
    } else {
        if (extent % 2)
            image->name = "e11";
        container_take(source, WORD, length, extent - WORD - length, block);
    }
    if (block->kind == BLOCK_DATA && (word & READ_ERROR))
        block->fault = "the drive flagged it as read with errors";
    return true;
}

const struct container container_simh = {"simh", FRAMING_TAPE, probe, read_block, starts_run};
