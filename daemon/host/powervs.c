/* POWER/VS and POWER/VSE: chapter 5 of the Xerox manual. With * for a tape mark, and SB for a
 * special block, of which each file has two that are identical:
 *
 *     * SB data SB * SB data SB * *
 *
 * A record is a length, which counts itself, a general-purpose byte, a 1403 code and text. */
#include <zlib.h>

#include "base/text.h"
#include "host/records_described.h"
#include "host/reels.h"
#include "host/spooler.h"

/* Table 5-1, as bits. The lowest has no bearing on printing, and DOS/VS 30.1 ends a block with
 * PURPOSE_END_OF_DATA and PURPOSE_BREAK together. */
enum {
    PURPOSE_DISKETTE = 0x02,
    PURPOSE_END_OF_DATA = 0x04,
    PURPOSE_BREAK = 0x08,
    PURPOSE_END_OF_BLOCK = 0x10,
    PURPOSE_END_OF_DISKETTE = 0x20,
    PURPOSE_UNKNOWN = 0xC0,
};

/* In `tape->state`: the checksum of the open file's first special block. */
enum { STATE_CHECKSUM };

static const struct {
    size_t size;
    const char *system;
} specials[] = {{152, "POWER/VS"}, {184, "POWER/VSE"}, {216, "POWER/VSE II"}};

/* The manual's figure of these is lost. They name the report, and never decide how it is read. */
static const struct label_field special_fields[] = {
    {"date", 1, 8},
    {"user", 17, 32},
    {"name", 33, 40},
    {"queue", 43, 43},
    {"class", 51, 51},
    {"forms", 61, 64},
    {0},
};

/* False if the record is the last of its block, the rest of which is whatever the buffer held. */
static bool take_record(struct deblocker *deblocker, struct bytes record)
{
    const struct frame *frame = &deblocker->layout->record;
    uint8_t purpose = bytes_at(record, (size_t)frame->offset + (size_t)frame->lthfld);
    if (purpose & PURPOSE_UNKNOWN) {
        note_warning(deblocker->findings, "invalid-control", deblocker->place,
                     "The record's general-purpose byte, X'%02X', has no known meaning. It is "
                     "printed as a normal record; check that line.",
                     purpose);
        purpose = 0;
    }
    if (purpose & (PURPOSE_DISKETTE | PURPOSE_END_OF_DISKETTE))
        note_warning(deblocker->findings, "not-print-data", deblocker->place,
                     "A record for a 3540 diskette is not printed. See it with 'spoolctl dump'.");
    else
        described_emit(deblocker, record);
    return !(purpose & (PURPOSE_END_OF_BLOCK | PURPOSE_END_OF_DATA));
}

static void split(struct deblocker *deblocker, struct bytes data)
{
    for (struct bytes rest = described_block(deblocker, data); rest.size > 0;) {
        struct bytes record = described_next(deblocker, &rest);
        if (record.data && !take_record(deblocker, record))
            break;
    }
}

static const struct structure structure = {"POWER/VS", 0, split, NULL};

static const struct spool_format format = {
    &structure,
    .block = {.lmult = 1},
    .record = {.lthfld = 2, .lmult = 1, .preamble = 3, .structure = 'V', .blocked = true},
};

/* The system that writes special blocks of this size; NULL if it is none. A short block of data
 * may have that size too, but it starts with a length and a printer command. */
static const char *special_system(const struct block *block)
{
    uint32_t length = bytes_be16(block->data, 0);
    bool record = length >= 4 && length <= block->data.size &&
                  pcc_ibm1403.actions[bytes_at(block->data, 3)].assigned;
    for (size_t i = 0; i < COUNT_OF(specials) && !record && !block->cut; i++) {
        if (block->data.size == specials[i].size)
            return specials[i].system;
    }
    return NULL;
}

static uint64_t checksum(const struct block *block)
{
    return crc32(0, block->data.data, (unsigned)block->data.size);
}

static bool repeats_opening(const struct tape *tape, const struct block *block)
{
    return tape_file(tape)->labelled && special_system(block) &&
           checksum(block) == tape->state[STATE_CHECKSUM];
}

static bool continues_file(const struct tape *tape, const struct block *first)
{
    return !special_system(first) || repeats_opening(tape, first);
}

static struct label take_special(struct tape *tape)
{
    struct label label;
    label_decode(&label, tape_peek(tape), tape->ebcdic);
    text_copy(label.id, sizeof label.id, "SPECIAL");
    label.fields = special_fields;
    label.place.block = 0;
    map_keep_label(&tape_file(tape)->labels, &label);
    tape_skip(tape);
    return label;
}

static void note_no_opening(struct tape *tape, bool opens_volume)
{
    note_error(tape->findings, opens_volume ? "volume-sequence" : "label-missing",
               tape_peek(tape)->place,
               "Expected a file to start with a special block of 152, 184 or 216 bytes, and found "
               "another of %zu. It is read as data, but the start may be missing. %s",
               tape_peek(tape)->data.size,
               opens_volume ? "Give every volume of the set, in order." : "Check its first page.");
}

static bool open_file(struct tape *tape)
{
    const struct block *next = tape_seek(tape);
    if (!next)
        return false;
    bool opens_volume = !tape_file(tape) || tape_section(tape)->volume != next->place.volume;
    if (!labels_none.open_file(tape))
        return false;
    struct map_file *file = tape_file(tape);
    file->labelled = special_system(next) != NULL;
    if (!file->labelled) {
        note_no_opening(tape, opens_volume);
        return true;
    }
    tape->state[STATE_CHECKSUM] = checksum(next);
    tape->header = take_special(tape);
    if (strchr(label_text(&tape->header, "name", file->name, sizeof file->name), '?'))
        file->name[0] = '\0';
    return true;
}

static void verify_closing(struct tape *tape)
{
    bool same = repeats_opening(tape, tape_peek(tape));
    struct label closing = take_special(tape);
    if (same || !tape_file(tape)->labelled)
        return;
    char expected[LABEL_TEXT_SIZE];
    char found[LABEL_TEXT_SIZE];
    label_text(&tape->header, "name", expected, sizeof expected);
    if (strcmp(expected, label_text(&closing, "name", found, sizeof found)) != 0)
        note_error(tape->findings, "label-mismatch", closing.place,
                   "The file's first special block names the job '%s', but its last has '%s'. "
                   "Check that the last pages belong to this report.",
                   expected, found);
    else
        note_warning(tape->findings, "label-differs", closing.place,
                     "The two special blocks of '%s' should be identical, but differ. The first is "
                     "used; compare them with 'spoolctl dump'.",
                     expected);
}

static void note_no_closing(struct tape *tape, struct place place, bool marked, bool at_end)
{
    if (tape->cut || !tape_file(tape)->labelled)
        return;
    const char *code = !marked        ? "truncated"
                       : !at_end      ? "label-missing"
                       : tape->unread ? "volume-sequence"
                                      : "volume-missing";
    note_error(tape->findings, code, place,
               "Expected a special block to close file '%s', but %s. What came before is kept. %s",
               tape_file(tape)->name,
               !marked  ? "the image ends"
               : at_end ? "the volume ends, and no next one goes on with the file"
                        : "a tape mark comes first",
               marked && at_end ? "Give every volume of the set, in order."
                                : "Check its last page, or read the tape again.");
}

/* At the end of the file's data on this volume. A later volume may repeat the special block. */
static void close_section(struct tape *tape)
{
    bool closed = tape_peek(tape)->kind == BLOCK_DATA;
    if (closed)
        verify_closing(tape);
    struct place place = tape_peek(tape)->place;
    bool marked = tape_peek(tape)->kind == BLOCK_MARK;
    tape->in_file = false;
    tape->may_end = true;
    /* A file that is still open cannot be the end of the tape, whatever marks follow it. */
    while (tape_peek(tape)->kind == BLOCK_MARK && (!closed || tape->marks == 0))
        tape_skip(tape);
    bool at_end = tape_peek(tape)->kind == BLOCK_END;

    if (marked && reels_change(tape, closed ? repeats_opening : continues_file)) {
        if (repeats_opening(tape, tape_peek(tape)))
            take_special(tape);
    } else if (!closed) {
        note_no_closing(tape, place, marked, at_end);
    } else if (at_end && place.volume == tape->path_count && !tape->cut) {
        note_warning(tape->findings, "tape-end", place,
                     "Expected two tape marks at the end of the tape and found %s. The files read "
                     "are whole, but more may be on another volume.",
                     marked ? "one" : "none");
    }
}

static bool read_block(struct tape *tape, struct block *block)
{
    while (tape->in_file) {
        const struct block *next = tape_peek(tape);
        if (next->kind == BLOCK_DATA && !special_system(next)) {
            tape_take(tape, block);
            return true;
        }
        close_section(tape);
    }
    return false;
}

/* A block of such a size means little until records of this kind follow it. */
static void probe(const struct tape *tape, struct recognition *recognition)
{
    struct block first = tape_first_block(tape);
    const char *system = special_system(&first);
    struct spool_trial trial = spooler_try(tape, &format, &tape->reel.start);
    for (size_t i = 0; i < sample_count(&tape->reel.start); i++) {
        struct block block = sample_block(&tape->reel.start, i);
        trial.blocks -= block.kind == BLOCK_DATA && special_system(&block);
    }
    bool commands = trial.sound_blocks > 0 && trial.valid * 2 > trial.records;
    recognition->job = "DFLT";
    if (system && commands) {
        recognition->fit = FIT_CERTAIN;
        text_format(recognition->why, sizeof recognition->why,
                    "it starts with a special block of %zu bytes, as %s writes", first.data.size,
                    system);
    } else if (spooler_is_listing(&trial)) {
        recognition->fit = FIT_POSSIBLE;
    }
}

static const struct label_scheme *prepare(struct tape *tape)
{
    static const struct label_scheme scheme = {tape_check_serial, open_file, read_block};
    return spooler_prepare(tape, &scheme);
}

static enum verdict survey(struct survey *survey)
{
    return spooler_survey(survey, &format);
}

const struct host host_powervs = {
    .name = "powervs",
    .title = "IBM POWER/VS and POWER/VSE",
    .keywords = "POWERVS",
    .library = "POWERVS",
    .probe = probe,
    .prepare = prepare,
    .survey = survey,
};
