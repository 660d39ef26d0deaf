#include "base/text.h"
#include "report/press.h"

/* Overprinting moves no paper, so nothing else would bound a page. */
#define PAGE_WEIGHT_MAX ((size_t)4 * 1024 * 1024)

enum { USUAL_COLUMNS = 132 };

/* The control byte as the table is to see it, or -1 if the record has none. */
static int control_of(const struct press *press, const struct record *record)
{
    const struct layout *layout = &press->layout;
    struct bytes control = record_part(layout, record, press->now.line.pcc_offset, 1);
    if (!layout->pcc->has_byte || control.size == 0)
        return -1;
    uint8_t byte =
        press->now.line.pcc_translated ? press->to_ebcdic[control.data[0]] : control.data[0];
    bool form_feed = byte == '\f' && layout->structure == &structure_lines;
    return form_feed ? -1 : byte & ~layout->pcc->ignored_bits;
}

/* Not `assigned` if the control is none of the table's. */
static struct pcc_action read_action(const struct press *press, const struct record *record)
{
    const struct layout *layout = &press->layout;
    if (layout->pcc->read)
        return layout->pcc->read(layout,
                                 record_part(layout, record, press->now.line.pcc_offset, SIZE_MAX));
    int control = control_of(press, record);
    return control >= 0 ? layout->pcc->actions[control] : layout->pcc->fallback;
}

static bool lacks_channel(const struct press *press, const struct pcc_action *action)
{
    const struct motion motions[] = {action->before, action->after};
    for (size_t i = 0; i < COUNT_OF(motions); i++) {
        if (motions[i].kind == MOTION_SKIP &&
            !carriage_has_channel(&press->carriage, motions[i].count))
            return true;
    }
    return false;
}

struct pcc_action line_action(const struct press *press, const struct record *record)
{
    struct pcc_action action = read_action(press, record);
    action = action.assigned ? action : press->layout.pcc->fallback;
    return lacks_channel(press, &action) ? pcc_none.fallback : action;
}

static void move(struct press *press, struct motion motion, enum overflow overflow)
{
    press->turned &= press->page_pending;
    carriage_move(&press->carriage, motion, overflow);
    if (press->page_pending && press->turned)
        press_settle(press);
}

/* Without DATA, a library's job has Xerox's, unless its control was left to the data. */
static struct field data_field(const struct press *press)
{
    const struct description *now = &press->now;
    if (now->line.data.length)
        return now->line.data;
    if (now->jde && (now->line.pcc || press->layout.pcc->has_byte) && !now->asked.pcc)
        return (struct field){1, USUAL_COLUMNS};
    return (struct field){press->layout.pcc->has_byte, 0};
}

int line_data_offset(const struct press *press)
{
    return data_field(press).offset;
}

/* A job that gives DATA means to leave the rest out. One that does not may not know of it. */
static void note_unprinted(struct press *press, const struct record *record, struct bytes text)
{
    const struct layout *layout = &press->layout;
    struct bytes after = record_part(layout, record, 1 + USUAL_COLUMNS, SIZE_MAX);
    struct bytes before = layout->pcc->has_byte ? bytes_of("") : bytes_slice(record->data, 0, 1);
    bool indexed = press->now.line.fontindex.used && after.size == 1;
    if (!(indexed || records_is_padding(layout, after)) ||
        (text.size && !records_is_padding(layout, before)))
        note_warning(press->findings, "line-cut", record->place,
                     "The record has text outside DATA=(1,132), the default, which is not printed. "
                     "Give LINE DATA, to print it or to say that it is not wanted.");
}

/* Chooses the face, and takes the byte that chose it out of the text. */
static struct bytes take_font_index(struct press *press, const struct record *record,
                                    struct bytes text)
{
    const struct description *now = &press->now;
    struct bytes index = record_part(&press->layout, record, now->line.fontindex.offset, 1);
    int number =
        (bytes_at(index, 0) & ((1 << now->line.fontindex.bits) - 1)) - now->line.fontindex.base;
    bool listed = index.size > 0 && number >= 0 && (size_t)number < now->output.pde.font_count;
    press->carriage.face = listed ? (unsigned)number : 0;

    int column = now->line.fontindex.offset - line_data_offset(press);
    if (index.size == 0 || text.size == 0 || column < 0 ||
        (size_t)(index.data - text.data) >= text.size)
        return text;
    size_t at = (size_t)(index.data - text.data);
    struct bytes rest = bytes_from(text, at + index.size);
    press->scratch.size = 0;
    buffer_append(&press->scratch, text.data, at);
    buffer_append(&press->scratch, rest.data, rest.size);
    return buffer_bytes(&press->scratch);
}

struct bytes line_text(struct press *press, const struct record *record)
{
    const struct description *now = &press->now;
    struct field field = data_field(press);
    bool form_feed = field.offset == 1 && press->layout.structure == &structure_lines &&
                     bytes_at(record->data, 0) == '\f';
    /* The default width is of what prints, which the font index does not. */
    bool indexed = now->line.fontindex.used && !now->line.data.length;
    size_t length = field.length ? (size_t)field.length + form_feed + indexed : SIZE_MAX;
    struct bytes text = record_part(&press->layout, record, field.offset - form_feed, length);
    if (field.length && !now->line.data.length)
        note_unprinted(press, record, text);
    press->carriage.face = 0;
    return now->line.fontindex.used ? take_font_index(press, record, text) : text;
}

static void note_invalid(struct press *press, const struct record *record)
{
    const struct layout *layout = &press->layout;
    uint8_t byte = bytes_at(record_part(layout, record, press->now.line.pcc_offset, 1), 0);
    uint8_t shown = layout->charset->plain[byte];
    note_warning(press->findings, "invalid-control", record->place,
                 "The record's control starts with X'%02X' ('%c'), and has no meaning as %s. The "
                 "record is single-spaced. If there are many, check the carriage control and the "
                 "record length.",
                 byte, shown == CHARSET_SPECIAL ? '?' : shown, layout->pcc->title);
}

/* The first move may bring in another description, whose DATA then applies; so with `text` NULL it
 * is taken from the record only afterwards. */
static void print(struct press *press, const struct record *record, struct pcc_action action,
                  const struct bytes *text)
{
    struct carriage *carriage = &press->carriage;
    if (lacks_channel(press, &action)) {
        note_warning(
            press->findings, "unassigned-channel", record->place,
            "The record skips to channel %d, which has no line on this form. It is printed "
            "and the form spaced once. Give the channel a line with %s.",
            pcc_channel(&action), press->now.jde ? "a VFU, named in LINE VFU=" : "--channels");
        action = pcc_none.fallback;
    }
    if (carriage->page.text.size + carriage->page.strikes.size > PAGE_WEIGHT_MAX) {
        note_warning(press->findings, "overstrike-limit", record->place,
                     "More than 4 MiB has been printed on one page, so a new one is started. "
                     "Check --pcc and --lrecl.");
        carriage_turn(carriage);
    }
    move(press, logic_before_move(press) ? (struct motion){0} : action.before, action.overflow);
    logic_after_move(press, record, action.prints);

    int overprint = press->now.line.overprint;
    unsigned allowed = overprint == OVERPRINT_IGNORE   ? 1
                       : overprint == OVERPRINT_PRINT2 ? 2
                                                       : UINT32_MAX;
    if (action.prints && carriage->prints++ < allowed)
        typeset_text(&press->typesetter, text ? *text : line_text(press, record), record->place);
    move(press, action.after, action.overflow);
}

void line_print(struct press *press, const struct record *record, const struct pcc_action *action,
                struct bytes text)
{
    print(press, record, *action, &text);
}

void line_obey(struct press *press, const struct record *record)
{
    struct pcc_action action = read_action(press, record);
    if (!action.assigned)
        note_invalid(press, record);
    else if (action.unobeyed)
        note_warning(
            press->findings, "unobeyed-control", record->place,
            "The printer command X'%02X' is not obeyed. If it loaded a form, describe that "
            "with --lines and --channels.",
            (unsigned)control_of(press, record));
    print(press, record, action.assigned ? action : press->layout.pcc->fallback, NULL);
}
