/* Files with no framing at all: lines of text, or fixed records end to end. */
#include "tape/code.h"
#include "tape/container.h"

enum { PIECE = 64 * 1024, SHORT_FILE = 32, LONGEST_LONE_LINE = 200, LONGEST_MEAN_LINE = 1024 };

/* Loose enough to pass a listing with some noise in it; random bytes are a quarter controls. */
static bool is_mostly_text(const struct code_evidence *evidence)
{
    size_t allowed = evidence->characters < SHORT_FILE ? 0 : evidence->characters / 8;
    return evidence->characters > 0 && evidence->legible && evidence->controls <= allowed;
}

static enum fit probe_text(struct source *source)
{
    struct bytes head = source_peek(source, 0, CONTAINER_PROBE_SIZE);
    struct code_evidence evidence = code_examine(head);
    if (evidence.code >= CODE_UTF16LE)
        return FIT_CERTAIN;
    if (!is_mostly_text(&evidence))
        return FIT_NO;
    bool ascii = evidence.code != CODE_EBCDIC;
    if (ascii && head.size <= LONGEST_LONE_LINE && evidence.controls == 0)
        return FIT_LIKELY;
    /* One line end may be a stray byte among records, or an editor's, after the last of them. */
    size_t breaks = evidence.line_ends + evidence.form_feeds;
    size_t inner = breaks - (breaks > 0 && bytes_at(head, head.size - 1) == '\n');
    bool has_lines =
        inner * LONGEST_MEAN_LINE >= evidence.characters || (ascii && inner > 0 && breaks >= 2);
    if (!has_lines)
        return FIT_NO;
    return ascii && bytes_find(head, 0) == head.size && evidence.controls == 0 ? FIT_CERTAIN
                                                                               : FIT_LIKELY;
}

static enum fit probe_fixed(struct source *source)
{
    struct code_evidence evidence = code_examine(source_peek(source, 0, CONTAINER_PROBE_SIZE));
    return is_mostly_text(&evidence) ? FIT_POSSIBLE : FIT_NO;
}

static bool read_piece(struct image *image, struct block *block)
{
    container_take(&image->source, 0, PIECE, 0, block);
    block->cut = false;
    return true;
}

const struct container container_text = {"text", FRAMING_LINES, probe_text, read_piece, NULL};
const struct container container_fixed = {"records", FRAMING_RECORDS, probe_fixed, read_piece,
                                          NULL};
