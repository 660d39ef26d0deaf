/* Normal edit mode: the controls within a Honeywell 6000 print line, read from left to right. */
#include "host/h6000.h"
#include "report/press.h"

enum { LINE_COLUMNS = 1024, FIRST_SKIP = 020, LAST_CHANNEL = 15, LONGEST_FEED = 127 };
enum { BCD_IGNORE = 017, BCD_ESCAPE = 077, BCD_FIRST_BLANKS = 040, BCD_FIRST_OTHER = 060 };
enum {
    ASCII_TAB = 011,
    ASCII_FEED = 013,
    ASCII_SKIP = 014,
    ASCII_BLANKS = 037,
    ASCII_IGNORE = 0177
};

#define SLEWS(n) [n] = PCC_P_SP(n), [FIRST_SKIP + (n)] = PCC_P_SK(n)
#define FOUR_SLEWS(n) SLEWS(n), SLEWS((n) + 1), SLEWS((n) + 2), SLEWS((n) + 3)

/* Table 10-15: the character after an escape. */
const struct pcc_table pcc_h6000 = {
    .name = "h6000",
    .title = "Honeywell 6000 slew control",
    .has_byte = true,
    .fallback = PCC_P_SP(1),
    .actions = {FOUR_SLEWS(0), FOUR_SLEWS(4), FOUR_SLEWS(8), FOUR_SLEWS(12)},
};

struct line {
    const struct pcc_table *pcc;
    uint8_t blank;
    size_t size;
    bool overflowed;
    uint8_t *text; /* of LINE_COLUMNS */
};

static void put(struct line *line, uint8_t character, size_t count)
{
    size_t fits = size_min(count, LINE_COLUMNS - line->size);
    memset(line->text + line->size, character, fits);
    line->size += fits;
    line->overflowed |= fits < count && character != line->blank;
}

/* Each returns the slew that ends the line, which is not `assigned` if it is faulty. Whatever
 * follows a slew is ignored. */
static struct pcc_action edit_bcd(struct line *line, struct bytes text)
{
    for (size_t at = 0; at < text.size;) {
        uint8_t character = text.data[at++];
        if (character != BCD_ESCAPE) {
            put(line, character, character != BCD_IGNORE);
            continue;
        }
        uint8_t code = bytes_at(text, at++);
        if (at + (code == BCD_ESCAPE) > text.size)
            return (struct pcc_action){0};
        if (code < BCD_FIRST_BLANKS)
            return line->pcc->actions[code];
        if (code < BCD_FIRST_OTHER)
            put(line, line->blank, (size_t)(code - BCD_FIRST_BLANKS) * 8);
        else if (code == BCD_ESCAPE)
            put(line, bytes_at(text, at++), 1);
    }
    return line->pcc->fallback;
}

static struct pcc_action ascii_slew(const struct line *line, uint8_t control, uint8_t value)
{
    if (value <= LAST_CHANNEL)
        return line->pcc->actions[control == ASCII_SKIP ? FIRST_SKIP + value : value];
    return control == ASCII_FEED && value <= LONGEST_FEED ? (struct pcc_action)PCC_P_SP(value)
                                                          : (struct pcc_action){0};
}

/* Positions count from 0. A tab backwards blanks what it passes over. */
static void tab(struct line *line, size_t position)
{
    line->size = size_min(line->size, position);
    put(line, line->blank, position - line->size);
}

static struct pcc_action edit_ascii(struct line *line, struct bytes text)
{
    for (size_t at = 0; at < text.size;) {
        uint8_t character = text.data[at++];
        bool slew = character == ASCII_FEED || character == ASCII_SKIP;
        if (!slew && character != ASCII_TAB && character != ASCII_BLANKS) {
            put(line, character, character != ASCII_IGNORE);
            continue;
        }
        if (at == text.size)
            return (struct pcc_action){0};
        uint8_t value = text.data[at++];
        if (slew)
            return ascii_slew(line, character, value);
        tab(line, character == ASCII_TAB ? value : line->size + value);
    }
    return line->pcc->fallback;
}

/* The media code decides the size of a character, so the job's CODE is used only where it suits. */
static const struct charset *code_for(const struct press *press, bool ascii)
{
    const struct h6000_file *file = press->layout.context;
    const struct charset *said = press->job_code;
    if (honeywell_is_six_bit(said))
        return ascii ? file->tape->ascii : said;
    return !ascii ? &file->tape->own_code : said->unicode[' '] == ' ' ? said : file->tape->ascii;
}

/* DATA counts from the end of the job's PREAMBLE, and the control word never prints. */
static struct bytes data_of(const struct description *job, struct bytes line)
{
    struct field data = job->line.data;
    int offset = job->record.preamble + data.offset - H6000_WORD;
    return data.length ? bytes_slice(line, offset > 0 ? (size_t)offset : 0, (size_t)data.length)
                       : line;
}

void h6000_print(struct press *press, const struct record *record)
{
    uint8_t media = bytes_at(record->data, H6000_MEDIA);
    bool ascii = h6000_is_ascii(media);
    press->layout.charset = press->record_code = code_for(press, ascii);

    uint8_t columns[LINE_COLUMNS];
    struct line line = {press->layout.pcc, press->layout.charset->blank, .text = columns};
    struct bytes text = bytes_from(record->data, H6000_WORD);
    struct pcc_action action = line.pcc->fallback;
    if (h6000_is_print(media)) {
        action = ascii ? edit_ascii(&line, text) : edit_bcd(&line, text);
        text = (struct bytes){columns, line.size};
    }
    if (!action.assigned && line.pcc->has_byte)
        note_warning(press->findings, "invalid-control", record->place,
                     "The record ends with a pair that is incomplete, or has no meaning as %s. It "
                     "is single-spaced. If there are many, check the job's PCCTYPE.",
                     line.pcc->title);
    if (line.overflowed)
        note_warning(press->findings, "line-cut", record->place,
                     "The line has text beyond column %d, which is not printed.", LINE_COLUMNS);
    line_print(press, record, action.assigned ? &action : &line.pcc->fallback,
               data_of(&press->now, text));
}
