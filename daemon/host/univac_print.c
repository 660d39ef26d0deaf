/* SDF's spacing, and the strings of its print control records. The paper moves only when a line is
 * to print, so that a page gets the margins and the heading that are in force by then. */
#include <ctype.h>

#include "base/text.h"
#include "host/univac.h"
#include "report/press.h"

enum {
    HEADING_SIZE = 96,
    HEADING_RISE = 2, /* lines above the top of form */
    PAGE_NUMBER_MAX = 65536,
    NUMBER_MAX = 99999,
    USUAL_LINES = 66,
    EJECTS = 04000, /* a spacing that is negative */
};

/* Kept in the press, for one report. */
struct paging {
    bool has_printed;
    bool page_open; /* the page in the carriage has been headed */
    bool turn_due;
    bool top_due;    /* the next line is the first of a page, whatever its spacing */
    unsigned passed; /* lines of the form that an L string has passed over, or 0 */
    unsigned number; /* of the next page; 0 until an H string starts the count */
    bool headed;
    bool dated; /* and numbered */
    char heading[HEADING_SIZE + 1];
};

_Static_assert(sizeof(struct paging) <= sizeof((struct press_report *)0)->host, "it must fit");

/* One string of a print control record: a letter, and what stands between its comma and period. */
struct command {
    int letter; /* 0 if it has no such form */
    struct bytes fields;
    const struct record *record;
    const struct charset *code;
};

/* Takes `text` as far as the next `separator`, and steps over that. */
static struct bytes take_until(struct bytes *text, const struct charset *code, char separator)
{
    size_t end = 0;
    while (end < text->size && code->plain[text->data[end]] != (uint8_t)separator)
        end++;
    struct bytes part = bytes_slice(*text, 0, end);
    *text = bytes_from(*text, end + 1);
    return part;
}

/* As much as fits, in ASCII, with a '?' for what has no place there. */
static void spell(const struct command *command, struct bytes text, char *out, size_t size)
{
    text = bytes_slice(bytes_trim(bytes_trim(text, 0), command->code->blank), 0, size - 1);
    for (size_t i = 0; i < text.size; i++) {
        uint8_t character = command->code->plain[text.data[i]];
        out[i] = (char)(character == CHARSET_SPECIAL ? '?' : character);
    }
    out[text.size] = '\0';
}

/* The next field, in capitals and without blanks around it. */
static void take_field(struct command *command, char out[8])
{
    struct bytes field = take_until(&command->fields, command->code, ',');
    while (field.size > 0 && field.data[0] == command->code->blank)
        field = bytes_from(field, 1);
    spell(command, field, out, 8);
    for (char *at = out; *at; at++)
        *at = (char)toupper((unsigned char)*at);
}

/* `standard` if the field is empty or an asterisk; -1 if it is no number. */
static int take_number(struct command *command, int standard)
{
    char field[8];
    int64_t number;
    take_field(command, field);
    if (!field[0] || strcmp(field, "*") == 0)
        return standard;
    return text_number(field, 0, NUMBER_MAX, &number) ? (int)number : -1;
}

static struct command take_command(const struct press *press, const struct record *record,
                                   struct bytes *rest)
{
    const struct charset *code = press->layout.charset;
    struct command command = {0, take_until(rest, code, '.'), record, code};
    char name[8];
    take_field(&command, name);
    command.letter = name[0] && !name[1] ? name[0] : 0;
    return command;
}

static void note_faulty(struct press *press, const struct command *command, const char *form)
{
    char text[48];
    spell(command, command->record->data, text, sizeof text);
    note_warning(press->findings, "invalid-control", command->record->place,
                 "Expected %s, and found '%s'. That is ignored; check the pages after it.", form,
                 text);
}

static void set_heading(struct press *press, struct paging *paging, struct command *command)
{
    char options[8];
    take_field(command, options);
    int number = take_number(command, 0);
    if (number < 0)
        note_faulty(press, command, "a page number of up to five digits in H,options,page,text");
    if (number > 0 || paging->number == 0)
        paging->number = number > 0 && number <= PAGE_NUMBER_MAX ? (unsigned)number : 1;
    paging->headed = !strchr(options, 'N');
    paging->dated = !strchr(options, 'X');
    spell(command, command->fields, paging->heading, sizeof paging->heading);
}

static void set_margins(struct press *press, struct paging *paging, struct command *command)
{
    const struct vfu *job = &press->start->line.vfu;
    int usual = job->bof > USUAL_LINES ? job->bof : USUAL_LINES;
    int length = take_number(command, usual);
    int top = take_number(command, job->tof - 1);
    int bottom = take_number(command, usual - job->bof);
    int bof = length - bottom;
    if (top < 0 || bottom < 0 || top >= bof || bof > VFU_LINES_MAX) {
        note_faulty(press, command, "M,length,top,bottom for a form of 1 to 255 lines");
        return;
    }
    if (paging->page_open && press->carriage.line > (unsigned)bof) {
        carriage_turn(&press->carriage);
        paging->page_open = false;
        paging->top_due |= !paging->turn_due;
    }
    press->now.line.vfu.tof = press->next_page.line.vfu.tof = top + 1;
    press->now.line.vfu.bof = press->next_page.line.vfu.bof = bof;
    press->changed = true;
    press->turned = false;
    if (!paging->page_open)
        press->carriage.line = (unsigned)top + 1;
    press_settle(press);
}

/* The line from which the next record's spacing counts. */
static unsigned current_line(const struct press *press, const struct paging *paging)
{
    if (paging->page_open && !paging->passed)
        return press->carriage.line;
    return (unsigned)press->now.line.vfu.tof - 1 + paging->passed;
}

/* Stops one line short, so that a single-spaced record prints on the line that is named. */
static void skip_to_line(struct press *press, struct paging *paging, struct command *command)
{
    const struct vfu *vfu = &press->now.line.vfu;
    int line = take_number(command, 0);
    if (line < 0) {
        note_faulty(press, command, "L and a line number of up to five digits");
    } else if (line <= 1 || line > vfu->bof - vfu->tof + 1) {
        paging->top_due = true;
    } else {
        paging->turn_due |=
            paging->top_due || (unsigned)(vfu->tof + line - 1) <= current_line(press, paging);
        paging->top_due = false;
        paging->passed = (unsigned)line - 1;
    }
}

/* A request for other forms starts a report, to which the rest of its record belongs. */
static void change_forms(struct press *press, struct paging *paging, const struct record *record)
{
    for (struct bytes rest = record->data; rest.size > 0;) {
        struct command command = take_command(press, record, &rest);
        char message[160];
        if (command.letter != 'S')
            continue;
        spell(&command, command.fields, message, sizeof message);
        note_warning(press->findings, "forms-change", record->place,
                     "The file asks the operator for special forms: '%s'. A report starts here.",
                     message);
        if (paging->has_printed) {
            press_end_report(press);
            press->report.has_data = true;
            *paging = (struct paging){0};
        }
    }
}

static void obey_strings(struct press *press, struct paging *paging, const struct record *record)
{
    change_forms(press, paging, record);
    for (struct bytes rest = record->data; rest.size > 0;) {
        struct command command = take_command(press, record, &rest);
        if (command.letter == 'H')
            set_heading(press, paging, &command);
        else if (command.letter == 'M')
            set_margins(press, paging, &command);
        else if (command.letter == 'L')
            skip_to_line(press, paging, &command);
    }
}

static void print_heading(struct press *press, const struct paging *paging,
                          const struct record *record)
{
    struct sdf_date date = sdf_date(record->marks.words[SDF_MARK_DATE]);
    char day[8] = "";
    char line[HEADING_SIZE + 32];
    if (date.year)
        text_format(day, sizeof day, "%02u%02u%02u", date.month, date.day, date.year % 100);
    text_format(line, sizeof line, "%-*sDATE %6s PAGE %u", HEADING_SIZE, paging->heading, day,
                paging->number);
    size_t width = paging->dated ? sizeof line : HEADING_SIZE;
    if (press->now.line.data.length)
        width = size_min(width, (size_t)press->now.line.data.length);

    const struct charset *code = press->layout.charset;
    press->layout.charset = press->base->charset;
    press->carriage.face = 0;
    press->carriage.line -= HEADING_RISE;
    typeset_text(&press->typesetter, bytes_slice(bytes_of(line), 0, width), record->place);
    press->carriage.line += HEADING_RISE;
    press->layout.charset = code;
}

/* Leaves the carriage at the top of form. */
static void open_page(struct press *press, struct paging *paging, const struct record *record)
{
    struct pcc_action turn = {.before = {paging->page_open ? MOTION_TOP : MOTION_NONE, 0}};
    line_print(press, record, &turn, bytes_of(""));
    press->carriage.line = (unsigned)press->now.line.vfu.tof;
    if (paging->headed && press->carriage.line > HEADING_RISE)
        print_heading(press, paging, record);
    if (paging->number > 0)
        paging->number = paging->number % PAGE_NUMBER_MAX + 1;
    paging->page_open = true;
}

static void print_line(struct press *press, struct paging *paging, const struct record *record)
{
    const struct description *now = &press->now;
    unsigned spacing = sdf_spacing(record->marks.words[SDF_MARK_CONTROL]);
    unsigned line = current_line(press, paging) + spacing;
    bool to_top = paging->top_due || spacing >= EJECTS || line > (unsigned)now->line.vfu.bof ||
                  (press->rpage_due && now->rpage.when == WHEN_NOW);
    if (to_top || paging->turn_due || !paging->page_open)
        open_page(press, paging, record);

    struct pcc_action action = {.before = {MOTION_SPACE, 0}};
    if (!to_top && line > press->carriage.line)
        action.before.count = (uint8_t)(line - press->carriage.line);
    line_print(press, record, &action, bytes_of(""));
    line_print(press, record, &(struct pcc_action){.prints = true}, line_text(press, record));
    paging->has_printed = true;
    paging->turn_due = paging->top_due = false;
    paging->passed = 0;
}

void univac_print(struct press *press, const struct record *record)
{
    struct paging paging;
    memcpy(&paging, press->report.host, sizeof paging);
    if (sdf_type(record->marks.words[SDF_MARK_CONTROL]) == SDF_DATA)
        print_line(press, &paging, record);
    else
        obey_strings(press, &paging, record);
    memcpy(press->report.host, &paging, sizeof paging);
}
