#include "tape/tape.h"

#include <inttypes.h>
#include <strings.h>

#include "base/text.h"

enum {
    PROGRESS_STEP = 256 * 1024,
    LONGEST_JUNK = 1024, /* more than this, before the logical end, may have been a file */
    LABELS_KEPT = 20000, /* for the map, of all the files */
};

static uint32_t volume_number(const struct tape *tape)
{
    return (uint32_t)BUFFER_COUNT(&tape->map->volumes, struct map_volume);
}

static uint32_t file_count(const struct tape *tape)
{
    return (uint32_t)BUFFER_COUNT(&tape->map->files, struct map_file);
}

struct map_volume *tape_volume(const struct tape *tape)
{
    return BUFFER_ITEMS(&tape->map->volumes, struct map_volume) + volume_number(tape) - 1;
}

struct map_file *tape_file(const struct tape *tape)
{
    uint32_t count = file_count(tape);
    return count ? BUFFER_ITEMS(&tape->map->files, struct map_file) + count - 1 : NULL;
}

struct map_section *tape_section(const struct tape *tape)
{
    const struct buffer *sections = &tape_file(tape)->sections;
    return BUFFER_ITEMS(sections, struct map_section) + BUFFER_COUNT(sections, struct map_section) -
           1;
}

void tape_fail(struct tape *tape)
{
    tape->failed = true;
}

void tape_exceed(struct tape *tape, struct place place, const struct error *why)
{
    if (tape->refused || !tape->findings)
        return;
    note_error(tape->findings, "limit", place, "The job is refused: %s.", why->message);
    tape->findings->closed = tape->refused = true;
}

static bool out_of_memory(struct tape *tape)
{
    tape_fail(tape);
    return fail_memory(&tape->error);
}

static bool has_blocks(const struct tape *tape)
{
    return tape->reel.image.container->framing <= FRAMING_BLOCKS;
}

/* The next block as the reel has it, with its place. Once stopped, the tape is at its end. */
static struct block *peek_any(struct tape *tape)
{
    const struct source *source = &tape->reel.image.source;
    if (tape->progress && source->offset - tape->reported >= PROGRESS_STEP) {
        tape->reported = source->offset;
        if (!tape->progress(tape->context, tape->taken + source->taken)) {
            error_format(&tape->error, 0, "stopped");
            tape_fail(tape);
        }
    }
    struct block *block = reel_peek(&tape->reel);
    const struct map_file *file = tape_file(tape);
    block->place.volume = volume_number(tape);
    block->place.file = file ? file->number : 1;
    block->place.block = file && file->blocks > 0 ? (uint64_t)file->blocks + 1 : 1;
    if (source->fault_is_limit)
        tape_exceed(tape, block->place, &source->fault);
    if (tape->failed || tape->refused) {
        block->kind = BLOCK_END;
        tape->findings = NULL; /* the rest is not missing, only unread */
    }
    return block;
}

static void note_cut(struct tape *tape, const struct block *block)
{
    tape->cut = true;
    note_error(tape->findings, "truncated", block->place,
               "The image stops inside a block, after %zu byte%s of it. What came before is kept; "
               "the rest is missing. Copy the image again, or read the tape again.",
               block->data.size, text_plural(block->data.size));
}

static void note_damage(struct tape *tape, const struct block *block)
{
    tape->gap = true;
    struct error why;
    if (block->too_long &&
        !limit_allows(tape->limits, LIMIT_BLOCK_SIZE, UINT64_MAX, "a block", &why)) {
        note_error(tape->findings, "limit", block->place,
                   "%" PRIu64 " bytes of the image were skipped: %s.", block->skipped, why.message);
    } else if (block->last &&
               (block->filler || (!tape->in_file && block->skipped < LONGEST_JUNK))) {
        note_warning(tape->findings, "trailing-junk", block->place,
                     "The image ends with %" PRIu64 " byte%s in which %s. They are ignored; this "
                     "is usually left over from copying.",
                     block->skipped, text_plural(block->skipped), block->fault);
    } else {
        note_error(tape->findings, "damaged", block->place,
                   "Expected a block, but %s. %" PRIu64 " byte%s skipped, %s, and whatever was "
                   "there is lost. Copy the image again, or read the tape again.",
                   block->fault, block->skipped, block->skipped == 1 ? " was" : "s were",
                   block->last ? "to the end of the image" : "up to the next good block");
    }
}

const struct block *tape_peek(struct tape *tape)
{
    for (;; reel_advance(&tape->reel)) {
        const struct block *block = peek_any(tape);
        bool cut_label = block->kind == BLOCK_DATA && block->cut && tape->label_code &&
                         !tape->in_file && block->data.size < LABEL_SIZE;
        if (block->kind == BLOCK_DAMAGE)
            note_damage(tape, block);
        else if (cut_label)
            note_cut(tape, block);
        else
            return block;
    }
}

void tape_skip(struct tape *tape)
{
    const struct block *block = tape_peek(tape);
    if (block->kind == BLOCK_END)
        return;
    if (block->kind == BLOCK_MARK) {
        tape->marks++;
        map_count_mark(tape_volume(tape), block->place.offset);
    } else {
        tape->marks = 0;
    }
    if (block->unchained)
        note_warning(tape->findings, "block-chain", block->place,
                     "This header gives another length for the block before it than that has. "
                     "Blocks may be missing here; check the pages, or copy the image again.");
    if (block->cut)
        note_cut(tape, block);
    if (block->fault)
        note_error(tape->findings, "bad-block", block->place,
                   "This block of %zu bytes may be wrong: %s. It is used as it stands; check what "
                   "it printed, or read the tape again.",
                   block->data.size, block->fault);
    reel_advance(&tape->reel);
}

void tape_skip_marks(struct tape *tape)
{
    while (tape_peek(tape)->kind == BLOCK_MARK)
        tape_skip(tape);
}

void tape_take(struct tape *tape, struct block *block)
{
    *block = *tape_peek(tape);
    block->after_gap = tape->gap;
    tape->gap = false;
    tape_skip(tape);

    struct map_file *file = tape_file(tape);
    file->bytes += block->data.size;
    if (tape_section(tape)->offset < 0)
        tape_section(tape)->offset = (int64_t)block->place.offset;
    if (block->cut || !has_blocks(tape))
        return;
    file->shortest = file->blocks ? size_min(file->shortest, block->data.size) : block->data.size;
    file->longest = size_max(file->longest, block->data.size);
    file->blocks++;
    tape_section(tape)->blocks++;
}

static bool at_checkpoint(struct tape *tape)
{
    const struct block *block = tape_peek(tape);
    return block->kind == BLOCK_DATA && has_blocks(tape) &&
           (bytes_starts(block->data, bytes_of("/// CHKPT //")) ||
            bytes_starts(block->data,
                         bytes_of("\x61\x61\x61\x40\xC3\xC8\xD2\xD7\xE3\x40\x61\x61")));
}

static void skip_checkpoint(struct tape *tape)
{
    struct place place = tape_peek(tape)->place;
    uint64_t blocks = 0;
    for (tape_skip(tape); tape_peek(tape)->kind == BLOCK_DATA; blocks++) {
        bool closes = at_checkpoint(tape);
        tape_skip(tape);
        if (closes) {
            note_info(tape->findings, "checkpoint", place,
                      "A checkpoint among the data is neither printed nor counted.");
            return;
        }
    }
    note_error(tape->findings, "checkpoint", place,
               "A checkpoint starts here and is never closed, so the file's last %" PRIu64
               " blocks were taken as part of it. See them with 'spoolctl dump'.",
               blocks);
}

const struct block *tape_peek_data(struct tape *tape)
{
    while (at_checkpoint(tape))
        skip_checkpoint(tape);
    return tape_peek(tape);
}

static void measure_rest(struct tape *tape)
{
    struct map_volume *volume = tape_volume(tape);
    struct place first = {0};
    for (const struct block *block; (block = peek_any(tape))->kind != BLOCK_END;
         reel_advance(&tape->reel)) {
        if (block->kind == BLOCK_MARK)
            map_count_mark(volume, block->place.offset);
        volume->blocks_past_end += block->kind == BLOCK_DATA;
        volume->bytes_past_end += block->data.size + block->skipped;
        if (block->kind != BLOCK_MARK && !first.volume)
            first = (struct place){.volume = block->place.volume, .offset = block->place.offset};
    }
    if (volume->blocks_past_end > 0) {
        findings_add(tape->findings, tape->label_code ? SEVERITY_INFO : SEVERITY_WARNING,
                     "past-end", first,
                     "Past the logical end of the tape there %s %" PRIu64 " more block%s (%" PRIu64
                     " bytes), neither printed nor audited. Give --past-end to read on.",
                     volume->blocks_past_end == 1 ? "is" : "are", volume->blocks_past_end,
                     text_plural(volume->blocks_past_end), volume->bytes_past_end);
    } else if (first.volume) {
        note_warning(tape->findings, "trailing-junk", first,
                     "Past the logical end of the tape there are %" PRIu64 " bytes that hold no "
                     "block. They are ignored; this is usually left over from copying.",
                     volume->bytes_past_end);
    }
}

bool tape_end_here(struct tape *tape)
{
    tape->may_end = false;
    tape->past_end = tape->options->past_end;
    tape->over = !tape->past_end;
    if (tape->over)
        measure_rest(tape);
    return tape->over;
}

const struct block *tape_seek(struct tape *tape)
{
    while (!tape->over && !tape->unread) {
        if (tape->marks >= 2 && tape->may_end && tape_end_here(tape))
            break;
        const struct block *block = tape_peek(tape);
        if (block->kind == BLOCK_DATA)
            return block;
        tape->over = block->kind == BLOCK_END;
        tape_skip(tape);
    }
    return NULL;
}

bool tape_begin_section(struct tape *tape)
{
    struct map_section section = {volume_number(tape), has_blocks(tape) ? 0 : -1, -1, -1};
    return buffer_append(&tape_file(tape)->sections, &section, sizeof section) ||
           out_of_memory(tape);
}

/* The map grows with each file, however little is in it. */
static void bound_map(struct tape *tape)
{
    struct map_file *last = tape_file(tape);
    if (!last)
        return;
    tape->labels_kept += BUFFER_COUNT(&last->labels, struct label);
    if (tape->labels_kept > LABELS_KEPT)
        buffer_free(&last->labels);

    struct place place = {volume_number(tape), last->number + 1,
                          .offset = tape_peek(tape)->place.offset};
    struct error why;
    if (!limit_allows(tape->limits, LIMIT_FILES, place.file, "the tape", &why))
        tape_exceed(tape, place, &why);
}

bool tape_begin_file(struct tape *tape)
{
    bound_map(tape);
    struct map_file file = {
        .number = file_count(tape) + 1,
        .offset = tape_peek(tape)->place.offset,
        .past_end = tape->past_end,
        .lrecl = -1,
        .blksize = -1,
        .sequence = -1,
        .blocks = has_blocks(tape) ? 0 : -1,
    };
    tape->may_end = false;
    tape->gap = false;
    if (!buffer_append(&tape->map->files, &file, sizeof file))
        return out_of_memory(tape);
    return tape_begin_section(tape);
}

void tape_check_serial(struct tape *tape)
{
    const struct map_volume *volume = tape_volume(tape);
    const char *list = tape->options->expect_volume;
    char expected[32];
    for (uint32_t i = 0; i < volume_number(tape); i++) {
        if (!text_next_item(&list, expected, sizeof expected))
            return;
    }
    if (volume->labelled && strcasecmp(expected, volume->serial) == 0)
        return;
    note_error(tape->findings, "wrong-volume", (struct place){.volume = volume_number(tape)},
               "Expected volume %s and found %s%s. Give the right tape, or change --expect-volume.",
               expected, volume->labelled ? "volume " : "no volume label", volume->serial);
    tape->refused = true;
}

static void unmount(struct tape *tape)
{
    if (!tape->mounted)
        return;
    const struct image *image = &tape->reel.image;
    const struct source *source = &image->source;
    if (source->fault_is_limit)
        tape_exceed(tape, peek_any(tape)->place, &source->fault);
    else if (image->container && source->fault.message[0] && !(source->fault_is_cut && tape->cut))
        note_error(
            tape->findings, source->fault_is_cut ? "truncated" : "damaged", peek_any(tape)->place,
            "The image cannot be trusted to its end: %s. Copy it again.", source->fault.message);
    tape_volume(tape)->container = image->name;
    tape->taken += source->taken;
    tape->unpacked = source->unpacked;
    reel_close(&tape->reel);
    tape->mounted = false;
}

static bool mount_next(struct tape *tape)
{
    if (!reel_open(&tape->reel, tape->paths[volume_number(tape)], tape->image,
                   tape->options->container, tape->limits, tape->unpacked, &tape->error)) {
        tape_fail(tape);
        return false;
    }
    struct map_volume volume = {.gzipped = tape->reel.image.source.gzipped};
    if (!buffer_append(&tape->map->volumes, &volume, sizeof volume)) {
        reel_close(&tape->reel);
        return out_of_memory(tape);
    }
    tape->mounted = true;
    tape->over = tape->past_end = tape->may_end = tape->cut = false;
    tape->marks = 0;
    tape->reported = 0;
    if (tape->reel.image.container)
        return true;

    struct error why;
    const char *code = reel_explain(&tape->reel, &why);
    struct place place = {.volume = volume_number(tape), .file = file_count(tape) + 1, .block = 1};
    if (tape->reel.image.source.fault_is_limit)
        tape_exceed(tape, place, &why);
    else
        note_error(tape->findings, code, place, "%s", why.message);
    return false;
}

bool tape_mount(struct tape *tape)
{
    if (tape->unread) {
        tape->unread = false;
        return true;
    }
    while (!tape->failed && !tape->refused && volume_number(tape) < tape->path_count) {
        unmount(tape);
        if (mount_next(tape))
            return true;
    }
    return false;
}

void tape_close(struct tape *tape)
{
    const char *list = tape->options->expect_volume;
    char expected[32];
    for (size_t i = 0;
         !tape->failed && !tape->refused && text_next_item(&list, expected, sizeof expected); i++) {
        if (i >= tape->path_count)
            note_error(tape->findings, "volume-missing", (struct place){0},
                       "Expected volume %s as well, but it was not given. Give every volume of the "
                       "set, in order.",
                       expected);
    }
    unmount(tape);
}

void tape_keep_host(struct tape *tape)
{
    struct map_volume *volume = tape_volume(tape);
    const struct map_volume *before = volume;
    while (!before->host && before > BUFFER_ITEMS(&tape->map->volumes, struct map_volume))
        before--;
    volume->host = before->host;
    volume->library = before->library;
    volume->job = before->job;
}

struct block tape_first_block(const struct tape *tape)
{
    for (size_t i = 0; i < sample_count(&tape->reel.start); i++) {
        struct block block = sample_block(&tape->reel.start, i);
        if (block.kind == BLOCK_DATA)
            return block;
    }
    return (struct block){.kind = BLOCK_END, .data = bytes_of("")};
}
