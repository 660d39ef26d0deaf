/* ICL's carriage control: up to four format effectors at the start of a record, obeyed from left to
 * right before it prints. Tables 16-1 to 16-3 of the Xerox manual. */
#include "host/icl2900.h"
#include "report/press.h"

enum {
    FILLER = 0x07,
    FORM_FEED = 0x0C,
    RETURN = 0x0D,
    NEW_LINE = 0x15,
    SPACES = 0x20,
    LINES = 0x21,
    TO_LINE = 0x22,
    LINE_FEED = 0x25,
};

enum { LEADING_BYTES = 4, USUAL_COLUMNS = 132, LAST_UNSEEN_COUNT = 0x80 };

const struct pcc_table pcc_icl2900 = {
    .name = "icl2900",
    .title = "ICL format effectors",
    .starts_at_bof = true,
    .fallback = PCC_SP_P(1),
};

size_t icl2900_effector_size(const struct charset *charset, struct bytes text)
{
    static const uint8_t sizes[256] = {
        [FILLER] = 1,    [FORM_FEED] = 1, [RETURN] = 1, [NEW_LINE] = 1,
        [LINE_FEED] = 1, [SPACES] = 2,    [LINES] = 2,  [TO_LINE] = 2,
    };
    uint8_t code = bytes_at(text, 0);
    return code >= ' ' && charset_is_ascii(charset) ? 0 : size_min(sizes[code], text.size);
}

size_t icl2900_leading_size(const struct charset *charset, struct bytes record)
{
    size_t at = 0;
    for (size_t size = 1; at < LEADING_BYTES && size > 0; at += size)
        size = icl2900_effector_size(charset, bytes_from(record, at));
    return at;
}

static void move(struct press *press, const struct record *record, struct motion motion)
{
    struct pcc_action action = PCC_ACTION(.before = motion, .overflow = OVERFLOW_IGN);
    line_print(press, record, &action, bytes_of(""));
}

/* A line below the bottom of the form is reached by spacing, which runs on past it. */
static struct motion to_line(struct press *press, const struct record *record, unsigned number)
{
    const struct vfu *vfu = &press->now.line.vfu;
    unsigned line = (unsigned)vfu->tof + number - 1;
    if (line <= (unsigned)vfu->bof)
        return (struct motion){MOTION_LINE, (uint8_t)line};
    if (line <= press->carriage.line || press->report.records == 0)
        move(press, record, (struct motion){MOTION_TOP, 0});
    return (struct motion){MOTION_SPACE, (uint8_t)(line - press->carriage.line)};
}

static struct motion motion_of(struct press *press, const struct record *record, uint8_t code,
                               uint8_t count)
{
    if (code == FORM_FEED || (code == TO_LINE && count == 0))
        return (struct motion){MOTION_SKIP, 1};
    if (code == TO_LINE)
        return to_line(press, record, count);
    return (struct motion){MOTION_SPACE, code == LINES ? count : code != RETURN};
}

/* An effector within the text takes up its columns as blanks, but for a count that is a letter. */
static void blank_effectors(struct press *press, const struct record *record, uint8_t *text,
                            size_t length)
{
    const struct charset *charset = press->layout.charset;
    for (size_t at = 0; at < length; at++) {
        size_t size = icl2900_effector_size(charset, (struct bytes){text + at, length - at});
        if (size == 0)
            continue;
        if (text[at] != FILLER)
            note_warning(press->findings, "unobeyed-control", record->place,
                         "The format effector X'%02X' in column %zu is left blank: only those that "
                         "open a record are obeyed. Check the layout of this line.",
                         text[at], at + 1);
        text[at] = charset->blank;
        if (size == 2 && text[++at] <= LAST_UNSEEN_COUNT)
            text[at] = charset->blank;
    }
}

/* The line as it prints, in the press's scratch buffer. DATA gives only its length. */
static struct bytes compose(struct press *press, const struct record *record, size_t indent,
                            struct bytes text)
{
    size_t said = (size_t)press->now.line.data.length;
    size_t columns = said ? said : USUAL_COLUMNS;
    indent = size_min(indent, columns);
    if (!said && !records_is_padding(&press->layout, bytes_from(text, columns - indent)))
        note_warning(press->findings, "line-cut", record->place,
                     "The line is longer than 132 columns, the default, and the rest is not "
                     "printed. Give LINE DATA, or --jdl ICL2900 --jde WIDE.");
    text = bytes_slice(text, 0, columns - indent);
    press->scratch.size = 0;
    uint8_t *line = buffer_reserve(&press->scratch, columns);
    if (!line) {
        press->carriage.page.text.failed = true;
        return bytes_of("");
    }
    memset(line, press->layout.charset->blank, indent);
    memcpy(line + indent, text.data, text.size);
    blank_effectors(press, record, line, indent + text.size);
    return (struct bytes){line, indent + text.size};
}

void icl2900_print(struct press *press, const struct record *record)
{
    const struct charset *charset = press->layout.charset;
    size_t leading = icl2900_leading_size(charset, record->data);
    size_t indent = 0;
    struct motion last = {0};
    for (struct bytes rest = bytes_slice(record->data, 0, leading); rest.size > 0;
         rest = bytes_from(rest, icl2900_effector_size(charset, rest))) {
        uint8_t code = rest.data[0];
        indent += code == SPACES ? bytes_at(rest, 1) : 0;
        if (code == SPACES || code == FILLER)
            continue;
        if (last.kind != MOTION_NONE)
            move(press, record, last);
        last = motion_of(press, record, code, bytes_at(rest, 1));
    }
    struct pcc_action action = PCC_ACTION(.prints = true, .overflow = OVERFLOW_IGN);
    action.before = last.kind != MOTION_NONE ? last : pcc_icl2900.fallback.before;
    line_print(press, record, &action,
               compose(press, record, indent, bytes_from(record->data, leading)));
}
