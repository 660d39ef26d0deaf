/* LINE, and the VFU and PCC tables that it names */
#include <ctype.h>

#include "base/text.h"
#include "jsl/binder.h"
#include "jsl/setters.h"
#include "tape/charset.h"

bool set_data(struct binder *binder, const struct value *value, void *target)
{
    struct field data = *(struct field *)target;
    data = data.length ? data : (struct field){1, 132};
    if (!bind_shape(binder, value, 0, 2, "(offset,length)") ||
        !bind_number(binder, value, 0, 0, INT16_MAX, &data.offset) ||
        !bind_number(binder, value, 1, 1, INT16_MAX, &data.length))
        return false;
    *(struct field *)target = data;
    return true;
}

static bool set_pcc(struct binder *binder, const struct value *value, void *target)
{
    struct description *description = target;
    int offset = 0;
    int translated = 0;
    if (!bind_shape(binder, value, 0, 2, "(offset,TRAN or NOTRAN)") ||
        !bind_number(binder, value, 0, -127, INT16_MAX, &offset) ||
        !bind_keyword(binder, value, 1, "NOTRAN TRAN", &translated))
        return false;
    description->line.pcc_offset = offset;
    description->line.pcc_translated = translated;
    return true;
}

static const struct pcc_table *find_pcc(struct binder *binder, const struct value *value)
{
    const struct pcc_table *table = bind_lookup(binder, value, "PCC");
    char names[PCC_NAMES_SIZE];
    int index = bind_match(value, pcc_names(names));
    table = table ? table : index >= 0 ? pcc_at((size_t)index) : NULL;
    if (!table)
        bind_undefined(binder, value, "PCC", names);
    return table;
}

static bool set_pcctype(struct binder *binder, const struct value *value, void *target)
{
    const struct pcc_table *table = find_pcc(binder, value);
    if (table)
        *(const struct pcc_table **)target = table;
    return table != NULL;
}

static void start_vfu(struct binder *binder, void *definition)
{
    (void)binder;
    *(struct vfu *)definition = (struct vfu){.tof = 1, .bof = 66};
}

static bool set_vfu(struct binder *binder, const struct value *value, void *target)
{
    const struct vfu *vfu = bind_lookup(binder, value, "VFU");
    if (vfu)
        *(struct vfu *)target = *vfu;
    else if (bind_match(value, "NONE") == 0)
        start_vfu(binder, target);
    else
        return bind_undefined(binder, value, "VFU", "NONE");
    return true;
}

bool set_margin(struct binder *binder, const struct value *value, void *target)
{
    enum { POSITIONS, INCHES, CENTIMETRES };
    struct description *description = target;
    const char *number = value_item(value, 0).word;
    int unit = number[0] && isalpha((unsigned char)number[strlen(number) - 1]) ? INCHES : POSITIONS;
    int position = 0;
    int distance = 0;
    if (!bind_shape(binder, value, 1, 2, "(amount,POS or IN or CM)") ||
        !bind_keyword(binder, value, 1, "POS IN CM", &unit) ||
        !(unit == POSITIONS ? bind_number(binder, value, 0, 0, 255, &position)
                            : bind_distance(binder, value, 0, &distance)))
        return false;
    description->line.margin = position;
    description->line.margin_distance = unit == CENTIMETRES ? distance * 100 / 254 : distance;
    return true;
}

bool set_fontindex(struct binder *binder, const struct value *value, void *target)
{
    struct description *description = target;
    bool used = bind_match(value, "NONE NO") < 0;
    int offset = 0;
    int base = 1;
    int bits = 4;
    if (used && !(bind_shape(binder, value, 1, 3, "(offset,ONE or ZERO,bits)") &&
                  bind_number(binder, value, 0, 0, INT16_MAX, &offset) &&
                  bind_keyword(binder, value, 1, "ZERO ONE", &base) &&
                  bind_number(binder, value, 2, 1, 7, &bits)))
        return false;
    description->line.fontindex.used = used;
    description->line.fontindex.offset = offset;
    description->line.fontindex.base = base;
    description->line.fontindex.bits = bits;
    return true;
}

bool set_overprint(struct binder *binder, const struct value *value, void *target)
{
    int display = 0; /* which did nothing on the Xerox either */
    return bind_shape(binder, value, 0, 2, "(mode,NODISP)") &&
           bind_keyword(binder, value, 1, "NODISP DISP", &display) &&
           bind_keyword(binder, value, 0, "PRINT IGNORE MERGE PRINT2", target);
}

static const struct rule line_rules[] = {
    {"DATA", "(1,132)", set_data, AT(struct description, line.data)},
    {"PCC", "(0,NOTRAN)", .set = set_pcc},
    {"PCCTYPE", "ANSI", set_pcctype, AT(struct description, line.pcc)},
    {"VFU", "NONE", set_vfu, AT(struct description, line.vfu)},
    {"MARGIN", "(1,POS)", .set = set_margin},
    {"FONTINDEX", "NONE", .set = set_fontindex},
    {"OVERPRINT", "(PRINT,NODISP)", set_overprint, AT(struct description, line.overprint)},
    {"FCB", "IGNORE", WARNS("forms loaded by the host are not read")},
    {"UCSB", "IGNORE", WARNS("character sets loaded by the host are not read")},
    {"LPI", NULL, WARNS("give each font its spacing in the PDE")},
    {"INKINDEX", "NONE", WARNS("there is only black")},
    {0},
};

bool set_assign(struct binder *binder, const struct value *value, void *target)
{
    struct vfu vfu = *(struct vfu *)target;
    int channel = 0;
    if (!bind_shape(binder, value, 2, SIZE_MAX, "(channel,line) or (channel,(line,line))") ||
        !bind_number(binder, value, 0, 0, VFU_CHANNELS - 1, &channel))
        return false;
    for (size_t i = 1; i < value_count(value); i++) {
        struct value lines = value_item(value, i);
        for (size_t j = 0; j < value_count(&lines); j++) {
            int line = 0;
            if (!bind_number(binder, &lines, j, 1, VFU_LINES_MAX, &line))
                return false;
            if (line > 0)
                vfu_assign(&vfu, channel, line);
        }
    }
    *(struct vfu *)target = vfu;
    return true;
}

static void finish_vfu(struct binder *binder, const struct statement *statement, void *definition)
{
    struct vfu *vfu = definition;
    if (vfu->tof >= vfu->bof) {
        diagnose_warning(binder->diagnostics, statement->spot, "make TOF less than BOF",
                         "TOF=%d is not above BOF=%d, so it is taken as 1", vfu->tof, vfu->bof);
        vfu->tof = 1;
    }
    for (int line = 1; line <= VFU_LINES_MAX; line++) {
        if (vfu->stops[line] && (line < vfu->tof || line > vfu->bof))
            diagnose_error(binder->diagnostics, statement->spot, "move it, or change TOF or BOF",
                           "a channel is assigned to line %d, which is outside TOF=%d to BOF=%d",
                           line, vfu->tof, vfu->bof);
    }
}

static const struct rule vfu_rules[] = {
    {"ASSIGN", NULL, .set = set_assign},
    {"TOF", "1", NUMBER(struct vfu, tof, 1, VFU_LINES_MAX)},
    {"BOF", "66", NUMBER(struct vfu, bof, 1, VFU_LINES_MAX)},
    {0},
};

/* Reads SPn or SKn, if that is next. NULL if it is faulty. */
static const char *read_motion(const char *text, struct motion *motion)
{
    if (strncmp(text, "SP", 2) != 0 && strncmp(text, "SK", 2) != 0)
        return text;
    unsigned count = 0;
    size_t length = 2;
    for (; isdigit((unsigned char)text[length]) && count < VFU_CHANNELS; length++)
        count = count * 10 + (unsigned)(text[length] - '0');
    *motion = (struct motion){text[1] == 'P' ? MOTION_SPACE : MOTION_SKIP, (uint8_t)count};
    return length > 2 && count < VFU_CHANNELS ? text + length : NULL;
}

#define OVERFLOWS "OVR TOF IGN"

/* Reads an action, with the word for its overflow if that comes first. Steps `*index` over both. */
static bool read_action(struct binder *binder, const struct value *list, size_t *index,
                        struct pcc_action *action)
{
    struct value item = value_item(list, (*index)++);
    struct value word = item.kind == VALUE_LIST ? value_item(&item, 0) : item;
    int overflow = bind_match(&word, OVERFLOWS);
    if (overflow >= 0)
        word = item.kind == VALUE_LIST ? value_item(&item, 1) : value_item(list, (*index)++);

    *action =
        (struct pcc_action){.assigned = true, .overflow = (uint8_t)(overflow > 0 ? overflow : 0)};
    const char *rest = read_motion(word.word, &action->before);
    if (rest) {
        action->prints = *rest == 'P';
        rest = read_motion(rest + (*rest == 'P' || *rest == 'N'), &action->after);
    }
    return (rest && !*rest && word.word[0]) ||
           bind_fail(binder, &word, "write a move, P or N, and a move, such as SP1P, PSK8 or SK1N",
                     "'%s' is no action; spacing and channels go from 0 to 15", word.word);
}

static bool set_actions(struct binder *binder, const struct value *value, void *target)
{
    struct pcc_table table = *(struct pcc_table *)target;
    struct value first = value_item(value, 0);
    struct constant start;
    struct charset ebcdic;
    struct error why;
    if (!bind_shape(binder, value, 2, SIZE_MAX, "(byte,action) or (byte,(action,action))") ||
        !bind_string(binder, &first, &start))
        return false;
    int byte = start.units[0].byte;
    if (byte < 0 && charset_load(&ebcdic, charset_default(CODE_EBCDIC), &why))
        byte = charset_encode(&ebcdic, start.units[0].character);

    struct value actions = value_count(value) == 2 ? value_item(value, 1) : *value;
    for (size_t index = value_count(value) > 2; index < value_count(&actions); byte++) {
        if (byte < 0 || byte > 0xFF || start.length > 1)
            return bind_fail(binder, &first, "start from one byte, with no more actions than fit",
                             "the actions must fall on single bytes from X'00' to X'FF'");
        if (!read_action(binder, &actions, &index, &table.actions[byte]))
            return false;
    }
    *(struct pcc_table *)target = table;
    return true;
}

static void start_pcc(struct binder *binder, void *definition)
{
    (void)binder;
    *(struct pcc_table *)definition = (struct pcc_table){
        .name = "USER",
        .title = "the job's own carriage control",
        .has_byte = true,
        .fallback = PCC_P_SP(1),
    };
}

static bool set_default(struct binder *binder, const struct value *value, void *target)
{
    struct pcc_table *table = target;
    struct pcc_action action;
    const char *word = value->word;
    bool is_action = value->kind == VALUE_LIST || strncmp(word, "SP", 2) == 0 ||
                     strncmp(word, "SK", 2) == 0 || strncmp(word, "PS", 2) == 0 ||
                     strlen(word) == 1;
    if (is_action && !bind_lookup(binder, value, "PCC")) {
        if (!read_action(binder, value, &(size_t){0}, &action))
            return false;
        table->fallback = action;
        for (size_t byte = 0; byte < COUNT_OF(table->actions); byte++)
            table->actions[byte] = action;
        return true;
    }
    const struct pcc_table *base = find_pcc(binder, value);
    if (!base)
        return false;
    /* INITIAL and ADVTAPE come with it, unless the statement has already given them. */
    table->starts_at_bof = table->said_initial ? table->starts_at_bof : base->starts_at_bof;
    table->merges_skips = table->said_advtape ? table->merges_skips : base->merges_skips;
    table->fallback = base->fallback;
    memmove(table->actions, base->actions, sizeof table->actions);
    return true;
}

static bool set_initial(struct binder *binder, const struct value *value, void *target)
{
    struct pcc_table *table = target;
    int bof = 0;
    table->said_initial = set_keyword(binder, value, &bof);
    table->starts_at_bof = bof;
    return table->said_initial;
}

static bool set_advtape(struct binder *binder, const struct value *value, void *target)
{
    struct pcc_table *table = target;
    int advances = 1;
    table->said_advtape = set_yes_no(binder, value, &advances);
    table->merges_skips = !advances;
    return table->said_advtape;
}

static bool set_mask(struct binder *binder, const struct value *value, void *target)
{
    struct constant mask;
    if (!bind_string(binder, value, &mask))
        return false;
    if (mask.length > 1 || mask.units[0].byte < 0)
        return bind_fail(binder, value, "write it as X'7F'", "a mask is one byte");
    ((struct pcc_table *)target)->ignored_bits = (uint8_t)~mask.units[0].byte;
    return true;
}

static const struct rule pcc_rules[] = {
    {"ASSIGN", NULL, .set = set_actions},
    {"DEFAULT", "PSP1", .set = set_default},
    {"INITIAL", "TOF", set_initial, .words = "TOF BOF"},
    {"ADVTAPE", "YES", .set = set_advtape},
    {"MASK", "X'FF'", .set = set_mask},
    {0},
};

const struct jsl_command commands_line[] = {
    {"LINE", .rules = line_rules},
    {"VFU", vfu_rules, .size = sizeof(struct vfu), start_vfu, .finish = finish_vfu,
     .continues = true},
    {"PCC", pcc_rules, .size = sizeof(struct pcc_table), start_pcc, .continues = true,
     .has_user = true},
    {0},
};
