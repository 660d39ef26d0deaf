/* The files of a DOS-11 tape, where * is a tape mark and L a label of 14 bytes:
 *
 *     L data * L data * *
 *
 * ANSI labels may stand around each file, or around several. L then counts as a data block. */
#include <time.h>

#include "base/text.h"
#include "host/continuation.h"
#include "host/rsx11.h"

/* The label's seven little-endian words. */
enum { NAME = 0, TYPE = 4, PROGRAMMER = 6, PROJECT = 7, PROTECTION = 8, DATE = 10, MORE_NAME = 12 };
enum { FLX_LABEL_SIZE = 14, USUAL_PROTECTION = 0233, USUAL_BLOCK = 512, RADIX = 40 };

/* In the tape's state: another file follows within the same ANSI labels. */
enum { SHARES_LABELS };

/* The label is binary, so it is spelt out for the map. */
static const struct label_field fields[] = {
    {"name", 5, 14},     {"owner", 16, 24},     {"protection", 26, 28},
    {"created", 30, 39}, {"more_name", 41, 43}, {0},
};

/* Other protection codes than FLX's exist, but no text has a NUL after one. */
static bool is_label(struct bytes data)
{
    for (size_t at = NAME; at <= TYPE; at += 2) {
        if (bytes_le16(data, at) >= RADIX * RADIX * RADIX)
            return false;
    }
    return data.size == FLX_LABEL_SIZE &&
           (bytes_at(data, PROTECTION) == USUAL_PROTECTION ||
            (bytes_at(data, PROTECTION + 1) == 0 && bytes_le16(data, DATE) % 1000 <= 366 &&
             bytes_le16(data, NAME) >= RADIX * RADIX));
}

/* RADIX-50 has three characters in a word. `out` gets them without trailing blanks. */
static void spell(struct bytes words, char out[7])
{
    static const char characters[] = " ABCDEFGHIJKLMNOPQRSTUVWXYZ$.%0123456789";
    size_t used = 0;
    for (size_t at = 0; at < words.size; at += 2) {
        for (unsigned weight = RADIX * RADIX; weight > 0; weight /= RADIX)
            out[used++] = characters[bytes_le16(words, at) / weight % RADIX];
    }
    out[bytes_trim((struct bytes){(const uint8_t *)out, used}, ' ').size] = '\0';
}

/* A date is 1000 for each year since 1970, and the day of the year. */
static void spell_date(unsigned word, char out[LABEL_DATE_SIZE])
{
    int year = 70 + (int)word / 1000;
    struct tm date = {.tm_year = year, .tm_mday = (int)word % 1000};
    out[0] = '\0';
    if (timegm(&date) != -1 && date.tm_year == year)
        text_format(out, LABEL_DATE_SIZE, "%d-%02d-%02d", 1900 + year, date.tm_mon + 1,
                    date.tm_mday);
}

static struct label read_label(const struct tape *tape, const struct block *block)
{
    struct bytes data = block->data;
    char stem[7];
    char type[7];
    char more[7];
    char name[16];
    char date[LABEL_DATE_SIZE];
    char text[LABEL_SIZE];
    spell(bytes_slice(data, NAME, 4), stem);
    spell(bytes_slice(data, TYPE, 2), type);
    spell(bytes_slice(data, MORE_NAME, 2), more);
    spell_date(bytes_le16(data, DATE), date);
    text_format(name, sizeof name, "%s%s%s", stem, type[0] ? "." : "", type);
    text_format(text, sizeof text, "FLX %-10s [%03o,%03o] %03o %-10s %s", name,
                bytes_at(data, PROJECT), bytes_at(data, PROGRAMMER), bytes_at(data, PROTECTION),
                date, more);

    struct label label;
    label_decode(&label, &(struct block){.place = block->place, .data = bytes_of(text)},
                 tape->ascii);
    label.fields = fields;
    label.place.block = 0;
    return label;
}

/* Enters the label in the map. What an ANSI label has said of the file stands. */
static struct label keep_label(struct tape *tape, const struct block *block)
{
    struct map_file *file = tape_file(tape);
    struct label label = read_label(tape, block);
    file->labelled = true;
    map_keep_label(&file->labels, &label);
    if (!file->name[0])
        label_text(&label, "name", file->name, sizeof file->name);
    if (!file->created[0])
        label_text(&label, "created", file->created, sizeof file->created);
    if (bytes_at(block->data, PROTECTION) != USUAL_PROTECTION)
        note_warning(tape->findings, "security", label.place,
                     "File '%s' has the protection code %03o, not FLX's 233: its owner may have "
                     "restricted access. That is not enforced; make sure that you may print it.",
                     file->name, bytes_at(block->data, PROTECTION));
    return label;
}

static bool open_plain_file(struct tape *tape)
{
    bool followed_file = tape->may_end;
    if (!labels_none.open_file(tape)) {
        if (followed_file && tape->marks == 1 && !tape->cut)
            note_warning(tape->findings, "tape-end", tape_peek(tape)->place,
                         "Expected two tape marks at the end of the tape and found one, as at the "
                         "end of a full reel. If the set has another, give that too.");
        return false;
    }
    const struct block *first = tape_peek(tape);
    if (is_label(first->data)) {
        tape->header = keep_label(tape, first);
        tape_skip(tape);
    } else if (!tape->past_end) {
        note_warning(tape->findings, "label-missing", first->place,
                     "Expected a DOS-11 label of 14 bytes and found a block of %zu, which is read "
                     "as data. If this is a later reel of a set, give the reels in order.",
                     first->data.size);
    }
    return true;
}

/* A full reel ends with one tape mark. The next starts with data, or repeats the file's label. */
static bool continues(struct tape *tape, const struct block *first, unsigned marks)
{
    const struct map_file *file = tape_file(tape);
    if (!is_label(first->data))
        return marks < 2 || (file->labelled && first->data.size == file->longest);
    struct label label = read_label(tape, first);
    if (marks >= 2 || !file->labelled ||
        memcmp(label.columns, tape->header.columns, sizeof label.columns) != 0)
        return false;
    tape_skip(tape);
    return true;
}

static bool read_plain_block(struct tape *tape, struct block *block)
{
    return continuation_read_block(tape, block, continues);
}

static const struct label_scheme labels_plain = {tape_check_serial, open_plain_file,
                                                 read_plain_block};

static void open_ansi_volume(struct tape *tape)
{
    labels_standard.open_volume(tape);
}

/* The trailer counts the blocks of all the files since the header, so each takes over the count. */
static bool open_ansi_file(struct tape *tape)
{
    if (!tape->state[SHARES_LABELS])
        return labels_standard.open_file(tape);
    int64_t blocks = tape_section(tape)->blocks;
    tape->state[SHARES_LABELS] = false;
    tape->in_file = tape_begin_file(tape);
    if (tape->in_file)
        tape_section(tape)->blocks = blocks;
    return tape->in_file;
}

static bool read_ansi_block(struct tape *tape, struct block *block)
{
    for (;;) {
        if (tape->in_file && is_label(continuation_peek_past_mark(tape))) {
            tape_skip(tape);
            tape->in_file = false;
            tape->state[SHARES_LABELS] = true;
        }
        if (!labels_standard.read_block(tape, block))
            return false;
        bool opens = tape_file(tape)->blocks == 1 || tape_section(tape)->blocks == 1;
        if (!opens || !is_label(block->data))
            return true;
        keep_label(tape, block);
    }
}

static const struct label_scheme labels_ansi = {open_ansi_volume, open_ansi_file, read_ansi_block};

/* Whether the volume's second block is of the size that DOS-11 writes. */
static bool has_usual_block(const struct tape *tape)
{
    const struct sample *start = &tape->reel.start;
    return sample_count(start) > 1 && sample_block(start, 1).data.size == USUAL_BLOCK;
}

void rsx11_probe(const struct tape *tape, struct recognition *recognition)
{
    bool labelled;
    struct bytes first = continuation_first_data(tape, &labelled);
    bool usual = bytes_at(first, PROTECTION) == USUAL_PROTECTION;
    if (!is_label(first) || !(usual || has_usual_block(tape)))
        return;
    *recognition = (struct recognition){.fit = usual ? FIT_CERTAIN : FIT_LIKELY, .job = "DFLT"};
    text_copy(recognition->why, sizeof recognition->why,
              "its first file starts with a DOS-11 label");
}

/* The manual's sample reads a tape without ANSI labels under LABEL=STANDARD, so neither is odd. */
const struct label_scheme *rsx11_prepare(struct tape *tape)
{
    if (ansi_has_labels(tape) || ibm_has_labels(tape))
        return &labels_ansi;
    bool framed = tape->reel.image.container->framing == FRAMING_TAPE;
    tape->label_code = framed ? tape->ascii : NULL;
    return framed ? &labels_plain : &labels_none;
}
