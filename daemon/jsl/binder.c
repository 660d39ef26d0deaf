#include "jsl/binder.h"

#include "base/text.h"

enum { SHOWN = 48 };

const struct rule *bind_parameter(struct binder *binder, const char *command,
                                  const struct rule *rules, const struct parameter *parameter,
                                  void *base)
{
    const char *key = parameter->key[0] ? parameter->key : parameter->value.word;
    binder->rule = grammar_find_rule(rules, key);
    binder->note.code = NULL;
    if (binder->rule && parameter->key[0])
        return binder->rule->set(binder, &parameter->value, (char *)base + binder->rule->offset)
                   ? binder->rule
                   : NULL;

    if (!diagnostics_wanted(binder->diagnostics))
        return NULL;
    char shown[SHOWN];
    struct hint hint = {.word = key};
    for (const struct rule *rule = rules; rule->name; rule++)
        hint_consider(&hint, rule->name, strlen(rule->name));
    if (parameter->key[0])
        diagnose_error(binder->diagnostics, parameter->spot, hint_text(&hint),
                       "%s has no parameter %s", command, key);
    else
        diagnose_error(binder->diagnostics, parameter->spot,
                       binder->rule ? "add = and a value"
                                    : "write NAME=value, with a list of values in parentheses",
                       "expected a parameter of %s and found %s", command,
                       syntax_show(parameter->value.text, shown, sizeof shown));
    return NULL;
}

static struct diagnostic compose(const struct binder *binder, const struct value *value,
                                 const char *fix, const char *format, va_list arguments)
    __attribute__((format(printf, 4, 0)));

static struct diagnostic compose(const struct binder *binder, const struct value *value,
                                 const char *fix, const char *format, va_list arguments)
{
    struct diagnostic diagnostic = {.severity = SEVERITY_ERROR, .code = "jsl", .spot = value->spot};
    char what[sizeof diagnostic.message];
    text_vformat(what, sizeof what, format, arguments);
    text_format(diagnostic.message, sizeof diagnostic.message, "%s: %s", binder->rule->name, what);
    text_copy(diagnostic.fix, sizeof diagnostic.fix, fix);
    return diagnostic;
}

void bind_report(struct binder *binder, const struct value *value, const char *fix,
                 const char *format, ...)
{
    if (!diagnostics_wanted(binder->diagnostics))
        return;
    va_list arguments;
    va_start(arguments, format);
    struct diagnostic diagnostic = compose(binder, value, fix, format, arguments);
    va_end(arguments);
    diagnostics_add(binder->diagnostics, &diagnostic);
}

void bind_note(struct binder *binder, const struct value *value, const char *code, const char *fix,
               const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    binder->note = compose(binder, value, fix, format, arguments);
    va_end(arguments);
    binder->note.severity = SEVERITY_WARNING;
    binder->note.code = code;
    diagnostics_add(binder->diagnostics, &binder->note);
}

static bool unexpected(struct binder *binder, const struct value *value, const char *wanted,
                       const char *fix)
{
    char shown[SHOWN];
    return bind_fail(binder, value, fix, "expected %s and found %s", wanted,
                     value->kind == VALUE_EMPTY ? "nothing"
                                                : syntax_show(value->text, shown, sizeof shown));
}

bool bind_shape(struct binder *binder, const struct value *value, size_t least, size_t most,
                const char *form)
{
    bool whole = value_count(value) <= most;
    for (size_t i = 0; i < least; i++)
        whole &= value_item(value, i).kind != VALUE_EMPTY;
    char fix[128];
    text_format(fix, sizeof fix, "write %s=%s", binder->rule->name, form);
    return whole || unexpected(binder, value, form, fix);
}

bool bind_number(struct binder *binder, const struct value *list, size_t index, int low, int high,
                 int *out)
{
    struct value item = value_item(list, index);
    int64_t number = *out;
    if (item.kind == VALUE_EMPTY ||
        text_number(item.word + (item.word[0] == '+'), low, high, &number)) {
        *out = (int)number;
        return true;
    }
    char fix[64];
    text_format(fix, sizeof fix, "give a whole number from %d to %d", low, high);
    return unexpected(binder, &item, fix + strlen("give "), fix);
}

/* Steps through a list of words. False after the last. */
static bool next_word(const char **words, size_t *length)
{
    *words += *length + strspn(*words + *length, " ");
    *length = strcspn(*words, " ");
    return *length > 0;
}

int bind_match(const struct value *value, const char *words)
{
    int found = -1;
    int abbreviated = 0;
    char first[16] = "";
    size_t length = 0;
    for (int index = 0; next_word(&words, &length); index++) {
        char word[16];
        text_format(word, sizeof word, "%.*s", (int)length, words);
        if (strcmp(value->word, word) == 0)
            return index;
        /* PRI is PRINT, although PRINT2 begins so too. */
        bool extends = found >= 0 && strncmp(word, first, strlen(first)) == 0;
        if (grammar_abbreviates(value->word, word) && !extends && abbreviated++ == 0) {
            found = index;
            text_copy(first, sizeof first, word);
        }
    }
    return abbreviated == 1 ? found : -1;
}

static void consider_words(struct hint *hint, const char *words)
{
    for (size_t length = 0; next_word(&words, &length);)
        hint_consider(hint, words, length);
}

bool bind_keyword(struct binder *binder, const struct value *list, size_t index, const char *words,
                  int *out)
{
    struct value item = value_item(list, index);
    int found = item.kind == VALUE_EMPTY ? *out : bind_match(&item, words);
    if (found >= 0 || item.kind == VALUE_EMPTY) {
        *out = found;
        return true;
    }
    struct hint hint = {.word = item.word};
    consider_words(&hint, words);
    return unexpected(binder, &item, "one of its keywords", hint_text(&hint));
}

bool bind_distance(struct binder *binder, const struct value *list, size_t index, int *out)
{
    struct value item = value_item(list, index);
    double number = 0;
    const char *unit = text_decimal(item.word, &number);
    double inches = !unit                                 ? -1
                    : !unit[0] || strcmp(unit, "IN") == 0 ? number
                    : strcmp(unit, "CM") == 0             ? number / 2.54
                    : strcmp(unit, "DOTS") == 0           ? number / 300
                                                          : -1;
    if (inches >= 0 && inches <= 40)
        *out = (int)(inches * INCH + 0.5);
    else if (item.kind != VALUE_EMPTY)
        return unexpected(binder, &item, "a distance on the page",
                          "write it as .5, 0.5 IN or 1.2 CM");
    return true;
}

bool bind_string(struct binder *binder, const struct value *value, struct constant *out)
{
    if (value->kind != VALUE_STRING || value->constant.length == 0)
        return unexpected(binder, value, "a string", "put it in quotes, as 'TEXT' or X'F1'");
    *out = value->constant;
    return true;
}

bool bind_units(struct binder *binder, const struct value *value, struct unit *units, size_t *count)
{
    for (size_t i = 0; i < size_max(value_count(value), 1); i++) {
        struct value item = value_item(value, i);
        struct constant constant;
        if (!bind_string(binder, &item, &constant))
            return false;
        if (*count + constant.length > CONSTANT_MAX + 1)
            return bind_fail(binder, &item, "shorten the list", "there are only 256 bytes");
        memcpy(units + *count, constant.units, constant.length * sizeof *units);
        *count += constant.length;
    }
    return true;
}

const void *bind_lookup(const struct binder *binder, const struct value *value, const char *command)
{
    for (const struct definition *it = binder->library->definitions; it; it = it->next) {
        if (strcmp(it->label, value->word) == 0 && strcmp(it->command->name, command) == 0)
            return it->object;
    }
    return NULL;
}

bool bind_undefined(struct binder *binder, const struct value *value, const char *command,
                    const char *others)
{
    struct hint hint = {.word = value->word};
    for (const struct definition *it = binder->library->definitions; it; it = it->next) {
        if (strcmp(it->command->name, command) == 0)
            hint_consider(&hint, it->label, strlen(it->label));
    }
    consider_words(&hint, others);
    char shown[SHOWN];
    return bind_fail(binder, value, hint_text(&hint), "no %s called %s is defined above this line",
                     command, syntax_show(value->text, shown, sizeof shown));
}

bool set_number(struct binder *binder, const struct value *value, void *target)
{
    return bind_shape(binder, value, 1, 1, "number") &&
           bind_number(binder, value, 0, binder->rule->low, binder->rule->high, target);
}

bool set_keyword(struct binder *binder, const struct value *value, void *target)
{
    return bind_shape(binder, value, 1, 1, "keyword") &&
           bind_keyword(binder, value, 0, binder->rule->words, target);
}

bool set_yes_no(struct binder *binder, const struct value *value, void *target)
{
    return bind_shape(binder, value, 1, 1, "YES or NO") &&
           bind_keyword(binder, value, 0, "NO YES", target);
}

bool set_field(struct binder *binder, const struct value *value, void *target)
{
    struct field field = {0};
    if (bind_match(value, "NONE") < 0 &&
        !(bind_shape(binder, value, 2, 2, "(offset,length)") &&
          bind_number(binder, value, 0, binder->rule->low, INT16_MAX, &field.offset) &&
          bind_number(binder, value, 1, 1, binder->rule->high, &field.length)))
        return false;
    *(struct field *)target = field;
    return true;
}

bool set_routing(struct binder *binder, const struct value *value, void *target)
{
    int named = 0;
    for (size_t i = 0; i < value_count(value); i++) {
        int where = 0;
        if (!bind_keyword(binder, value, i, "NONE BIN TRAY BOTH", &where))
            return false;
        named |= where > 0;
    }
    *(int *)target = named;
    return true;
}

bool set_warning(struct binder *binder, const struct value *value, void *target)
{
    (void)target;
    const struct rule *rule = binder->rule;
    char shown[SHOWN];
    if (!rule->fallback || bind_match(value, rule->fallback) < 0)
        bind_note(binder, value, "not-honoured", "remove it, to be rid of this warning",
                  "%s is not honoured: %s", syntax_show(value->text, shown, sizeof shown),
                  rule->unhonoured);
    return true;
}

bool set_resource(struct binder *binder, const struct value *value, void *target)
{
    (void)target;
    struct value name = value_item(value, 0);
    char shown[SHOWN * 2];
    if (strcmp(name.word, "NONE") != 0 && strcmp(name.word, "NO") != 0)
        bind_note(binder, value, "missing-resource",
                  "print on preprinted stock, or lay it over the PDF",
                  "the %s %s is not available, and the text prints without it",
                  binder->rule->unhonoured, syntax_show(value->text, shown, sizeof shown));
    return true;
}
