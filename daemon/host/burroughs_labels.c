/* Burroughs' own label: one record that starts " LABEL  ", before a file and again after it with
 * the counts filled in. The columns are the B5500's, which a B900 tape shares. */
#include <inttypes.h>

#include "base/text.h"
#include "host/burroughs.h"
#include "host/label_groups.h"
#include "tape/verify.h"

enum { SHORTEST_LABEL = 58, BLOCK_COUNT_LIMIT = 100000, RECORD_COUNT_LIMIT = 10000000 };

static const struct label_field fields[] = {
    {"set", 10, 16},
    {"name", 18, 24},
    {"section", 25, 27},
    {"created", 28, 32},
    {"cycle", 33, 34},
    {"expires", 35, 39},
    {"sentinel", 40, 40},
    {"block_count", 41, 45},
    {"record_count", 46, 52},
    {"serial", 54, 58},
    {0},
};

/* What an ending label repeats; a B900 leaves its dates zero. */
static const struct label_field identity[] = {
    {"set", 10, 16},
    {"name", 18, 24},
    {"section", 25, 27},
    {0},
};

static const struct label_dialect dialect = {.first = fields};

static bool decode_in(const struct block *block, const struct charset *code, struct label *label)
{
    static const char word[] = " LABEL  ";
    for (size_t i = 0; word[i]; i++) {
        if (code->plain[bytes_at(block->data, i)] != (uint8_t)word[i])
            return false;
    }
    if (block->data.size < SHORTEST_LABEL)
        return false;
    label_decode(label, block, code);
    label->fields = fields;
    text_copy(label->id, sizeof label->id, "LABEL");
    return true;
}

bool burroughs_label_find(const struct tape *tape, struct charset *code, struct label *label)
{
    struct block first = tape_first_block(tape);
    struct error unused;
    if (tape->reel.image.container->framing != FRAMING_TAPE)
        return false;
    if (decode_in(&first, tape->ebcdic, label))
        *code = *tape->ebcdic;
    else if (decode_in(&first, tape->ascii, label))
        *code = *tape->ascii;
    else if (!charset_load(code, "B5500", &unused) || !decode_in(&first, code, label))
        return false;
    /* A listing may start with the word too. */
    return label_number(label, "section") >= 0 || label_number(label, "block_count") >= 0 ||
           burroughs_label_says_backup(label);
}

bool burroughs_label_says_backup(const struct label *label)
{
    static const struct label_field both[] = {{"names", 9, 24}, {0}};
    struct label names = *label;
    char text[LABEL_TEXT_SIZE];
    names.fields = both;
    return strstr(label_text(&names, "names", text, sizeof text), "BACKUP") != NULL;
}

static enum label_role decode(const struct tape *tape, const struct block *block,
                              enum label_role due, struct label *label)
{
    if (!decode_in(block, tape->label_code, label))
        return ROLE_NONE;
    if (due != ROLE_TRAILER)
        return ROLE_HEADER;
    /* Where an ending label is lost, the next file's beginning label stands in its place. */
    if (label_number(label, "block_count") <= 0 && tape_section(tape)->blocks > 0 &&
        !verify_same(&tape->header, label, "name"))
        return ROLE_HEADER;
    text_copy(label->id, sizeof label->id, "END LABEL");
    return ROLE_TRAILER;
}

static void open_labels(struct tape *tape, const struct label *header)
{
    struct map_file *file = tape_file(tape);
    char set[LABEL_TEXT_SIZE];
    char name[LABEL_TEXT_SIZE];
    label_text(header, "set", set, sizeof set);
    label_text(header, "name", name, sizeof name);
    text_format(file->name, sizeof file->name, "%s%s%s", set, set[0] && name[0] ? "/" : "", name);
    tape->state[BURROUGHS_BYTES_BEFORE] = 0;

    /* The reels of a multi-file set are numbered through, even where one starts with a new file. */
    bool next_reel = tape->header.id[0] && verify_same(&tape->header, header, "set") &&
                     label_number(header, "section") == label_number(&tape->header, "section") + 1;
    if (!next_reel && !tape->past_end)
        verify_new_file(tape, &tape->header, header);
}

/* No source says whether the count is the reel's or the file's, or what a backup file calls a
 * record, so any of those agrees, and a difference is only a warning. */
static void audit_records(struct tape *tape, const struct label *trailer)
{
    const struct frame *record = &tape->job->record;
    uint64_t length = (uint64_t)record->length;
    uint64_t total = tape_file(tape)->bytes;
    uint64_t here = total - tape->state[BURROUGHS_BYTES_BEFORE];
    int64_t claimed = label_number(trailer, "record_count");
    bool known = length > 0 && record->structure == 'F' && here % length == 0 &&
                 (!tape->state[BURROUGHS_RECOGNISED] || burroughs_label_says_backup(trailer));
    tape->state[BURROUGHS_BYTES_BEFORE] = total;
    if (known && claimed > 0 && claimed != tape_section(tape)->blocks &&
        (uint64_t)claimed != here / length % RECORD_COUNT_LIMIT &&
        (uint64_t)claimed != total / length % RECORD_COUNT_LIMIT)
        note_warning(tape->findings, "record-count", trailer->place,
                     "The ending label says that %" PRId64 " records were written, but %" PRIu64
                     " of %" PRIu64 " bytes were read. Check that the report is complete.",
                     claimed, here / length, length);
}

static bool close_labels(struct tape *tape, const struct label *trailer)
{
    struct map_section *section = tape_section(tape);
    struct label pair[] = {tape->header, *trailer};
    pair[0].fields = pair[1].fields = identity;
    if (label_number(trailer, "block_count") == section->blocks % BLOCK_COUNT_LIMIT)
        section->trailer_blocks = section->blocks;
    else
        verify_block_count(tape, trailer);
    if (!tape_file(tape)->labelled)
        return false;
    verify_trailer(tape, &pair[0], &pair[1]);
    audit_records(tape, trailer);
    return label_flag(trailer, "sentinel") == '1';
}

static const struct label_style style = {
    .single = true,
    .decode = decode,
    .open = open_labels,
    .close = close_labels,
};

static void open_volume(struct tape *tape)
{
    tape->dialect = &dialect;
    label_groups_open_volume(tape, &style);
}

static bool open_file(struct tape *tape)
{
    return label_groups_open_file(tape, &style);
}

static bool read_block(struct tape *tape, struct block *block)
{
    return label_groups_read_block(tape, &style, block);
}

const struct label_scheme labels_burroughs = {open_volume, open_file, read_block};
