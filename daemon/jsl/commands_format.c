/* PDE and CME: how a page is laid out, and what is changed on it */
#include "base/text.h"
#include "jsl/binder.h"
#include "jsl/fonts.h"
#include "jsl/setters.h"

enum { CME_POSITION_MAX = 1000, CME_CHANGES_MAX = 32768 };

static void note_missing_fonts(struct binder *binder, const struct value *value,
                               const struct pde *pde)
{
    struct buffer names = {0};
    for (size_t i = 0; i < pde->font_count; i++) {
        if (!pde->fonts[i].known)
            buffer_printf(&names, "%s%s", names.size ? ", " : "", pde->fonts[i].name);
    }
    if (names.size > 0)
        bind_note(binder, value, "missing-resource", "add a line for each to fonts.tab",
                  "the font table has no %s, so the text prints at 13.6 characters to the inch",
                  buffer_string(&names));
    buffer_free(&names);
}

bool set_format(struct binder *binder, const struct value *value, void *target)
{
    struct value name = value_item(value, 0);
    const struct pde *pde = bind_lookup(binder, &name, "PDE");
    if (!bind_shape(binder, value, 1, 1, "name"))
        return false;
    if (pde) {
        *(struct pde *)target = *pde;
        note_missing_fonts(binder, value, pde);
    } else if (!pde_standard(target, name.word)) {
        /* The Xerox could keep a PDE on its disk, outside any library. */
        bind_note(binder, value, "missing-resource",
                  "copy its PDE statement into this library, or use FMT1 to FMT13",
                  "the format %s is not available, and the text prints without it", name.word);
    }
    return true;
}

bool set_begin(struct binder *binder, const struct value *value, void *target)
{
    struct pde *pde = target;
    struct origin origin = pde->begins[0];
    size_t index = pde->fresh_begins ? 0 : pde->begin_count;
    if (!bind_shape(binder, value, 0, 2, "(down,across)") ||
        !bind_distance(binder, value, 0, &origin.down) ||
        !bind_distance(binder, value, 1, &origin.across))
        return false;
    if (index == PDE_BEGINS_MAX)
        return bind_fail(binder, value, "remove some", "a side holds %d pages at most",
                         PDE_BEGINS_MAX);
    pde->begins[index] = origin;
    pde->begin_count = index + 1;
    pde->fresh_begins = false;
    pde->lines = 0;
    return true;
}

/* NAME, or (NAME,spacing) with LPI, DOTS or XDOTS after it. */
static bool read_font(struct binder *binder, const struct value *item, struct font *font)
{
    enum { LPI, DOTS, XDOTS };
    struct value name = value_item(item, 0);
    struct value spacing = value_item(item, 1);
    struct pde usual;
    pde_standard(&usual, "FMT1");
    *font = usual.fonts[0];
    if (name.kind != VALUE_WORD || value_count(item) > 3)
        return bind_fail(binder, item, "write FONTS=(NAME,NAME) or FONTS=((NAME,8.1),NAME)",
                         "expected the name of a font");
    text_copy(font->name, sizeof font->name, name.word);
    font->known = fonts_find(binder->fonts, name.word, &font->face);
    if (spacing.kind == VALUE_EMPTY)
        return true;

    double amount = 0;
    const char *after = text_decimal(spacing.word, &amount);
    int unit =
        after && after[0] ? bind_match(&(struct value){.word = after}, "LPI DOTS XDOTS") : LPI;
    if (!after || unit < 0 || amount < 0.5 || amount > 2400)
        return bind_fail(binder, &spacing, "give lines to the inch, such as 8.1",
                         "this is no spacing");
    if (!bind_keyword(binder, item, 2, "LPI DOTS XDOTS", &unit))
        return false;
    font->face.spacing =
        (int32_t)(0.5 + (unit == LPI ? INCH / amount : amount * INCH / (unit == DOTS ? 300 : 600)));
    return true;
}

static bool set_font_list(struct binder *binder, const struct value *value, void *target)
{
    struct pde pde = *(struct pde *)target;
    if (!bind_shape(binder, value, 1, PDE_FONTS_MAX, "(NAME,NAME)"))
        return false;
    for (pde.font_count = 0; pde.font_count < value_count(value); pde.font_count++) {
        struct value item = value_item(value, pde.font_count);
        if (!read_font(binder, &item, &pde.fonts[pde.font_count]))
            return false;
    }
    pde.lines = 0;
    *(struct pde *)target = pde;
    return true;
}

bool set_fonts(struct binder *binder, const struct value *value, void *target)
{
    if (!set_font_list(binder, value, target))
        return false;
    note_missing_fonts(binder, value, target);
    return true;
}

static void start_pde(struct binder *binder, void *definition)
{
    (void)binder;
    struct pde *pde = definition;
    pde_standard(pde, "FMT1");
    pde->lines = 0;
    pde->fresh_begins = true;
}

/* A font that is missing is reported where a job takes up the PDE. */
static const struct rule pde_rules[] = {
    {"PMODE", "LANDSCAPE", KEYWORD(struct pde, portrait, "LANDSCAPE PORTRAIT")},
    {"BEGIN", "(.18,.66)", .set = set_begin},
    {"FONTS", "L0112B", .set = set_font_list},
    {0},
};

static bool add_step(struct binder *binder, const struct value *value, struct cme *cme,
                     struct cme_step step)
{
    if (step.line == 0)
        return bind_fail(binder, value, "put LINE= before it", "no line has been named");
    if (step.position + (int)step.constant.length - 1 > CME_POSITION_MAX)
        return bind_fail(binder, value, "start another LINE", "the line runs past position %d",
                         CME_POSITION_MAX);
    /* All of them are made again on every page. */
    int lines = step.line_count ? step.line_count : VFU_LINES_MAX - step.line + 1;
    if (cme->changes + lines > CME_CHANGES_MAX)
        return bind_fail(binder, value, "join constants, or name fewer lines",
                         "the CME makes more than %d changes to lines", CME_CHANGES_MAX);
    cme->changes += lines;
    struct cme_step *kept = arena_take(binder->arena, sizeof *kept);
    if (!kept)
        return false;
    *kept = step;
    *(cme->last ? &cme->last->next : &cme->first) = kept;
    cme->last = kept;
    cme->cursor.position += (int)step.constant.length;
    return true;
}

static bool set_line(struct binder *binder, const struct value *value, void *target)
{
    struct cme_step cursor = {.line_count = 1, .position = 1};
    bool onwards = strcmp(value_item(value, 1).word, "-") == 0;
    if (!bind_shape(binder, value, 1, 2, "line, (line,count) or (line,-)") ||
        !bind_number(binder, value, 0, 1, VFU_LINES_MAX, &cursor.line) ||
        !(onwards || bind_number(binder, value, 1, 1, VFU_LINES_MAX, &cursor.line_count)))
        return false;
    const struct cme *cme = target;
    int reached = cme->last ? cme->last->position + (int)cme->last->constant.length : 0;
    if (cme->cursor.position > 1 && cme->cursor.position != reached)
        return bind_fail(binder, value, "put LINE before POSITION",
                         "the POSITION before it would be lost");
    cursor.line_count = onwards ? 0 : cursor.line_count;
    ((struct cme *)target)->cursor = cursor;
    return true;
}

static bool set_step_font(struct binder *binder, const struct value *value, void *target)
{
    struct cme_step step = ((struct cme *)target)->cursor;
    return set_number(binder, value, &step.font) && add_step(binder, value, target, step);
}

static bool set_step_constant(struct binder *binder, const struct value *value, void *target)
{
    for (size_t i = 0; i < size_max(value_count(value), 1); i++) {
        struct value item = value_item(value, i);
        struct cme_step step = ((struct cme *)target)->cursor;
        if (!bind_string(binder, &item, &step.constant) || !add_step(binder, &item, target, step))
            return false;
    }
    return true;
}

static const struct rule cme_rules[] = {
    {"LINE", NULL, .set = set_line},
    {"POSITION", "1", NUMBER(struct cme, cursor.position, 1, CME_POSITION_MAX)},
    {"FONTS", NULL, set_step_font, .low = 1, .high = PDE_FONTS_MAX},
    {"CONSTANT", NULL, .set = set_step_constant},
    {"INK", NULL, WARNS("there is only black")},
    {0},
};

/* The short form, such as L47P1F5(5)'*'. A letter without a number takes the list that follows. */
static bool set_short_form(struct binder *binder, const struct value *value, void *target)
{
    static const char letters[] = "LPF"; /* in the order of the rules */
    if (value->kind != VALUE_WORD) {
        binder->rule = &cme_rules[value->kind == VALUE_LIST ? 0 : 3];
        return binder->rule->set(binder, value, target);
    }
    for (const char *at = value->word; *at;) {
        const char *letter = strchr(letters, *at++);
        size_t digits = strspn(at, "0123456789");
        binder->rule = &cme_rules[letter ? letter - letters : 0];
        if (!letter || (digits == 0 && (*letter != 'L' || *at)))
            return bind_fail(binder, value, "write it as L47P1F2'TEXT', or as LINE=47, POSITION=1",
                             "%s is no short form", value->word);
        char number[16];
        text_format(number, sizeof number, "%.*s", (int)digits, at);
        at += digits;
        struct value items[2] = {{VALUE_WORD, value->spot, value->text, .word = number},
                                 {VALUE_WORD, value->spot, value->text, .word = "-"}};
        struct value list = {VALUE_LIST, value->spot, value->text, "", .items = items, .count = 1};
        list.count += *at == '-';
        at += *at == '-';
        if (digits > 0 && !binder->rule->set(binder, &list, (char *)target + binder->rule->offset))
            return false;
    }
    return true;
}

const struct jsl_command commands_format[] = {
    {"PDE", pde_rules, .size = sizeof(struct pde), start_pde},
    {"CME", cme_rules, .size = sizeof(struct cme), .bare = set_short_form, .continues = true},
    {0},
};
