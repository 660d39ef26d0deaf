/* CODE and TCODE: tables over the bytes of the data */
#include "base/text.h"
#include "jsl/binder.h"
#include "jsl/setters.h"

#define CODES "EBCDIC PEBCDIC ASCII NONE BCD IBMBCD H2BCD H6BCD"

/* The names that charset_load has for them. */
static const char *const code_names[] = {"037",    "037",    "ASCII", "latin1",
                                         "IBMBCD", "IBMBCD", "H2BCD", "H6BCD"};

static bool load_code(struct binder *binder, const struct value *value, const char *name,
                      struct charset *charset)
{
    struct error why;
    return charset_load(charset, name, &why) ||
           bind_fail(binder, value, "install the C library's gconv modules", "%s", why.message);
}

bool set_code(struct binder *binder, const struct value *value, void *target)
{
    const struct charset *defined = bind_lookup(binder, value, "CODE");
    int index = bind_match(value, CODES);
    if (!defined && index < 0)
        return bind_undefined(binder, value, "CODE", CODES);
    struct charset *loaded = defined ? NULL : arena_take(binder->arena, sizeof *loaded);
    if (!defined && !(loaded && load_code(binder, value, code_names[index], loaded)))
        return false;
    *(const struct charset **)target = defined ? defined : loaded;
    return true;
}

/* A table's outputs are in Xerox's EBCDIC, which has its brackets elsewhere than code page 037. */
static bool load_outputs(struct binder *binder, const struct value *value, struct charset *xerox)
{
    static const char from_b1[] = "\\{}[]";
    if (!load_code(binder, value, code_names[0], xerox))
        return false;
    for (size_t i = 0; from_b1[i]; i++)
        charset_set(xerox, (uint8_t)(0xB1 + i), (uint32_t)from_b1[i]);
    return true;
}

static uint32_t output_of(const struct charset *xerox, struct unit unit)
{
    return unit.character ? unit.character : xerox->unicode[unit.byte];
}

static void start_code(struct binder *binder, void *definition)
{
    static const struct rule rule = {.name = "DEFAULT"};
    struct charset *charset = definition;
    binder->rule = &rule;
    load_outputs(binder, &(struct value){.spot = {1, 1}}, charset);
    text_copy(charset->name, sizeof charset->name, "the job's CODE");
}

static bool set_default_code(struct binder *binder, const struct value *value, void *target)
{
    struct charset *charset = target;
    struct charset base;
    struct constant filler = value->constant;
    int index = bind_match(value, CODES);
    if (charset->untranslated)
        return bind_fail(binder, value, "put DEFAULT first", "it would undo the ASSIGN before it");
    if (index < 0 && filler.length != 1)
        return bind_fail(binder, value, "use one of " CODES ", or a byte such as X'40'",
                         "expected a code or one byte");
    if (!(index <= 0 ? load_outputs(binder, value, &base)
                     : load_code(binder, value, index == 2 ? "latin1" : code_names[index], &base)))
        return false;
    for (unsigned byte = 0; byte < 256; byte++)
        charset_set(charset, (uint8_t)byte,
                    index < 0 ? output_of(&base, filler.units[0]) : base.unicode[byte]);
    charset->code = base.code;
    return true;
}

/* A table that starts from one filler byte is the only code that its data has. */
static bool keep_untranslated(struct binder *binder, struct charset *charset)
{
    if (charset->untranslated)
        return true;
    bool filled =
        memcmp(charset->unicode, charset->unicode + 1, 255 * sizeof *charset->unicode) == 0;
    struct charset *kept = filled ? charset : arena_take(binder->arena, sizeof *kept);
    if (kept && !filled)
        *kept = *charset;
    charset->untranslated = kept;
    return kept != NULL;
}

static bool set_translation(struct binder *binder, const struct value *value, void *target)
{
    struct charset xerox;
    struct constant input;
    struct value first = value_item(value, 0);
    struct unit outputs[CONSTANT_MAX + 1];
    size_t count = 0;
    if (!bind_shape(binder, value, 2, SIZE_MAX, "(input,output) or (input,(output,output))") ||
        !bind_string(binder, &first, &input) || !load_outputs(binder, value, &xerox))
        return false;
    for (size_t i = 1; i < value_count(value); i++) {
        struct value item = value_item(value, i);
        if (!bind_units(binder, &item, outputs, &count))
            return false;
    }
    int byte = input.units[0].byte >= 0 ? input.units[0].byte
                                        : charset_encode(&xerox, input.units[0].character);
    if (input.length > 1 || byte < 0 || (size_t)byte + count > 256)
        return bind_fail(binder, &first, "start from one byte, with no more outputs than fit",
                         "the outputs must fall on single bytes from X'00' to X'FF'");
    if (!keep_untranslated(binder, target))
        return false;
    for (size_t i = 0; i < count; i++)
        charset_set(target, (uint8_t)((size_t)byte + i), output_of(&xerox, outputs[i]));
    return true;
}

static const struct rule code_rules[] = {
    {"DEFAULT", "EBCDIC", .set = set_default_code},
    {"ASSIGN", NULL, .set = set_translation},
    {0},
};

bool set_tcode(struct binder *binder, const struct value *value, void *target)
{
    const struct tcode *tcode = bind_lookup(binder, value, "TCODE");
    if (!tcode && bind_match(value, CODES) < 0)
        return bind_undefined(binder, value, "TCODE", CODES);
    *(const struct tcode **)target = tcode;
    return true;
}

static void start_tcode(struct binder *binder, void *definition)
{
    (void)binder;
    ((struct tcode *)definition)->by_class = true;
}

/* One type or a list of them, as bits. */
static bool read_types(struct binder *binder, const struct value *list, unsigned *types)
{
    *types = 0;
    for (size_t i = 0; i < value_count(list); i++) {
        struct value item = value_item(list, i);
        int named = bind_match(&item, "NUMERIC ALPHA ALL");
        int type = named + 1;
        if (named < 0 && !bind_number(binder, list, i, 0, TCODE_TYPES, &type))
            return false;
        *types |= named == 2 ? (1U << TCODE_TYPES) - 1 : 1U << type >> 1;
    }
    return true;
}

static bool set_default_types(struct binder *binder, const struct value *value, void *target)
{
    struct tcode tcode = {.by_class = bind_match(value, CODES) >= 0};
    if (!tcode.by_class && !read_types(binder, value, &tcode.others))
        return false;
    *(struct tcode *)target = tcode;
    return true;
}

static bool add_edit(struct binder *binder, struct tcode *tcode, struct tcode_edit edit)
{
    struct tcode_edit *kept = arena_take(binder->arena, sizeof *kept);
    if (!kept)
        return false;
    *kept = edit;
    *(tcode->last_edit ? &tcode->last_edit->next : &tcode->first_edit) = kept;
    tcode->last_edit = kept;
    return true;
}

static bool edit_characters(struct binder *binder, const struct value *list, struct tcode *tcode,
                            struct tcode_edit edit)
{
    bool ranges = false;
    for (size_t i = 0; i < value_count(list); i++) {
        struct value item = value_item(list, i);
        struct constant constant;
        if (i > 0 && !ranges && strcmp(item.word, "-") == 0) {
            ranges = true;
            continue;
        }
        if (!bind_string(binder, &item, &constant))
            return false;
        for (size_t at = 0; at < constant.length; at++, ranges = false) {
            edit.first = ranges ? edit.last : constant.units[at];
            edit.last = constant.units[at];
            if (!add_edit(binder, tcode, edit))
                return false;
        }
    }
    return true;
}

/* The rule's `low` is 1 if it removes types. */
static bool set_types(struct binder *binder, const struct value *value, void *target)
{
    struct value types = value_item(value, 0);
    struct tcode_edit edit = {.removes = binder->rule->low};
    if (!bind_shape(binder, value, 2, SIZE_MAX, "(types,characters) or (types,('A',-,'F'))") ||
        !read_types(binder, &types, &edit.types))
        return false;
    struct value rest = {.kind = VALUE_LIST, .items = value->items + 1, .count = value->count - 1};
    return edit_characters(binder, rest.count == 1 ? rest.items : &rest, target, edit);
}

static const struct rule tcode_rules[] = {
    {"DEFAULT", "EBCDIC", .set = set_default_types},
    {"TASSIGN", NULL, .set = set_types},
    {"TRESET", NULL, set_types, .low = 1},
    {0},
};

const struct jsl_command commands_code[] = {
    {"CODE", code_rules, .size = sizeof(struct charset), start_code, .continues = true,
     .has_user = true},
    {"TCODE", tcode_rules, .size = sizeof(struct tcode), start_tcode, .continues = true,
     .has_user = true},
    {0},
};
