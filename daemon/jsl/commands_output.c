/* OUTPUT, ACCT and ABNORMAL, and the commands that only warn */
#include "base/text.h"
#include "jsl/binder.h"
#include "jsl/setters.h"

enum { DOT = INCH / 300, SHIFT_MAX = 75 };

/* A constant as UTF-8, with '?' for a byte whose character is not known. */
static void constant_text(struct constant constant, char *out, size_t size)
{
    uint8_t text[CONSTANT_MAX * UTF8_MAX + 1];
    size_t used = 0;
    for (size_t i = 0; i < constant.length; i++)
        used +=
            utf8_put(text + used, constant.units[i].character ? constant.units[i].character : '?');
    text[used] = 0;
    text_copy(out, size, (const char *)text);
}

bool set_modify(struct binder *binder, const struct value *value, void *target)
{
    struct value name = value_item(value, 0);
    const struct cme *cme = bind_lookup(binder, &name, "CME");
    int first = 1;
    int copies = value_count(value) > 1 ? 1 : INT16_MAX;
    if (!bind_shape(binder, value, 1, 3, "(name,first copy,copies)") ||
        !bind_number(binder, value, 1, 1, INT16_MAX, &first) ||
        !bind_number(binder, value, 2, 1, INT16_MAX, &copies))
        return false;
    if (!cme && bind_match(&name, "NONE NO") < 0)
        bind_note(binder, value, "missing-resource", "copy its CME statement into this library",
                  "the CME %s is not available, and the text prints without it", name.word);
    else if (cme && value_count(value) > 1)
        bind_note(binder, value, "not-honoured", "run the job once for each kind of copy",
                  "every copy is the same as the first, so %s is on %s", name.word,
                  first == 1 ? "all of them" : "none");
    if (first == 1)
        *(const struct cme **)target = cme;
    return true;
}

bool set_numbering(struct binder *binder, const struct value *value, void *target)
{
    struct numbering number = {.font = 1, .restarts = ((struct numbering *)target)->restarts + 1};
    if (bind_match(value, "NO NONE") < 0 &&
        !(bind_shape(binder, value, 3, 4, "(first number,line,last column,font)") &&
          bind_number(binder, value, 0, -INT16_MAX, 99999999, &number.start) &&
          bind_number(binder, value, 1, 1, VFU_LINES_MAX, &number.line) &&
          bind_number(binder, value, 2, 1, 1000, &number.column) &&
          bind_number(binder, value, 3, 1, PDE_FONTS_MAX, &number.font)))
        return false;
    *(struct numbering *)target = number;
    return true;
}

bool set_shift(struct binder *binder, const struct value *value, void *target)
{
    int yes = bind_match(value, "NO YES");
    int front = yes > 0 ? SHIFT_MAX : 0;
    int back = -front;
    if (yes < 0 && !(bind_shape(binder, value, 1, 2, "YES, NO or (front,back)") &&
                     bind_number(binder, value, 0, -SHIFT_MAX, SHIFT_MAX, &front) &&
                     bind_number(binder, value, 1, -SHIFT_MAX, SHIFT_MAX, &back)))
        return false;
    memcpy(target, (int[]){front * DOT, back * DOT}, 2 * sizeof(int));
    return true;
}

static bool set_cover(struct binder *binder, const struct value *value, void *target)
{
    /* The words stand at the values of their bits. */
    int cover = 0;
    for (size_t i = 0; i < value_count(value); i++) {
        int bits = 0;
        if (!bind_keyword(binder, value, i, "NONE FRONT BACK BOTH SEP", &bits))
            return false;
        cover |= bits;
    }
    *(int *)target = cover;
    return true;
}

static bool set_paper_size(struct binder *binder, const struct value *value, void *target)
{
    static const int sizes[][2] = {
        {79200, 61200}, {100800, 61200}, {84189, 59528}, {119055, 84189}};
    int index = 0;
    int one = 0;
    int other = 0;
    if (value_count(value) == 1) {
        if (!bind_keyword(binder, value, 0, "USLETTER USLEGAL A4 A3", &index))
            return false;
        memcpy(target, sizes[index], sizeof sizes[index]);
        return true;
    }
    if (!bind_shape(binder, value, 2, 2, "A4 or (8.5,11)") ||
        !bind_distance(binder, value, 0, &one) || !bind_distance(binder, value, 1, &other))
        return false;
    if (one < INCH || other < INCH)
        return bind_fail(binder, value, "give the sides in inches", "the sheet is too small");
    memcpy(target, (int[]){one > other ? one : other, one > other ? other : one}, 2 * sizeof(int));
    return true;
}

#define D struct description
#define NO_PAPER_PATH "it steers paper in the Xerox"

static const struct rule output_rules[] = {
    {"COPIES", "1", NUMBER(D, output.copies, 1, INT16_MAX)},
    {"COLLATE", "YES", YES_NO(D, output.collate)},
    {"DUPLEX", "NO", YES_NO(D, output.duplex)},
    {"FORMAT", "FMT1", set_format, AT(D, output.pde)},
    {"PAPERSIZE", "USLETTER", set_paper_size, AT(D, output.paper_size)},
    {"MODIFY", "NONE", set_modify, AT(D, output.cme)},
    {"NUMBER", "NO", set_numbering, AT(D, output.number)},
    {"COVER", "NONE", set_cover, AT(D, output.cover)},
    {"SHIFT", "NO", set_shift, AT(D, output.shift)},
    {"FORMS", "NONE", RESOURCE("form")},
    {"BFORM", "NONE", RESOURCE("form")},
    {"CYCLEFORMS", "NONE", RESOURCE("forms")},
    {"LOGO", "NONE", RESOURCE("logo")},
    {"IMAGE", "NONE", RESOURCE("image")},
    {"OFFSET", "ALL NONE", WARNS("each report is a document of its own")},
    {"GRAPHICS", "NO", WARNS("graphics are not drawn")},
    {"XSHIFT", "NO", WARNS("use SHIFT, or BEGIN in the PDE")},
    {"INVERT", "NONE", WARNS("pages are always upright")},
    {"DESTINATION", "BIN", WARNS(NO_PAPER_PATH)},
    {"FACEUP", "NO", WARNS(NO_PAPER_PATH)},
    {"FEED", "OPR MAIN", WARNS(NO_PAPER_PATH)},
    {"NTO1", "NO", WARNS(NO_PAPER_PATH)},
    {"STAPLE", "NO", WARNS(NO_PAPER_PATH)},
    {"STOCKS", NULL, WARNS(NO_PAPER_PATH)},
    {"PURGE", "YES", WARNS("there are no font or form files to purge")},
    {"RESOLUTION", "300", WARNS("text is drawn at any resolution")},
    {0},
};

bool set_dept(struct binder *binder, const struct value *value, void *target)
{
    struct description *description = target;
    struct constant text;
    if (value->kind == VALUE_WORD)
        text_copy(description->acct.dept, sizeof description->acct.dept, value->word);
    else if (bind_string(binder, value, &text))
        constant_text(text, description->acct.dept, sizeof description->acct.dept);
    else
        return false;
    return true;
}

static const struct rule acct_rules[] = {
    {"USER", "BIN", set_routing, AT(D, acct.user)},
    {"DEPT", "the library's name", .set = set_dept},
    {0},
};

static const struct rule abnormal_rules[] = {
    {"ERROR", "STOP", KEYWORD(D, abnormal.error, "STOP CONTINUE ABORT")},
    {"SECURITY", "NO", WARNS("any report can be read")},
    {"OTEXT", "NOWAIT", WARNS("to stop for the operator, submit the job to be held")},
    {"REP", "NO", WARNS(NO_PAPER_PATH)},
    {"RES", NULL, WARNS("its meaning is not documented")},
    {"IMISMATCH", NULL, WARNS("there is only black")},
    {"ACCTFEED", NULL, WARNS(NO_PAPER_PATH)},
    {0},
};

bool set_message(struct binder *binder, const struct value *value, void *target)
{
    (void)target;
    struct value first = value_item(value, 0);
    struct constant constant;
    char text[160];
    if (bind_match(&first, "NONE") == 0)
        return true;
    if (!bind_string(binder, &first, &constant))
        return false;
    constant_text(constant, text, sizeof text);
    bind_note(binder, value, "operator-message", "nothing waits for an answer",
              "the operator is told '%s'", text);
    return true;
}

static const struct rule message_rules[] = {
    {"OTEXT", "NONE", .set = set_message},
    {"ITEXT", "NONE", .set = set_message},
    {0},
};

const struct jsl_command commands_output[] = {
    {"OUTPUT", .rules = output_rules},
    {"ACCT", .rules = acct_rules},
    {"ABNORMAL", .rules = abnormal_rules},
    {"MESSAGE", .rules = message_rules},
    {.name = "ROUTE"},
    {.name = "STOCKSET"},
    {.name = "RAUX"},
    {.name = "RFEED"},
    {.name = "EXPORT"},
    {.name = "IDR"},
    {0},
};
