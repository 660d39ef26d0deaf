#include "jsl/constant.h"

#include <ctype.h>

#include "base/text.h"
#include "tape/charset.h"

static const struct kind {
    const char *prefix;
    const char *code; /* of its characters, or NULL */
    int base;         /* of its pairs of digits, or 0 */
} kinds[] = {
    {"", NULL, 0},      {"E", "037", 0}, {"A", "latin1", 0}, {"H2", "H2BCD", 0},
    {"H6", "H6BCD", 0}, {"X", NULL, 16}, {"O", NULL, 8},
};

static const struct kind *find_kind(const char *prefix)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (strcmp(prefix, kinds[i].prefix) == 0)
            return &kinds[i];
    }
    return NULL;
}

bool constant_is_prefix(const char *word)
{
    return find_kind(word) != NULL;
}

/* The byte that the two digits at `*at` spell, or -1. */
static int read_pair(struct bytes text, size_t *at, int base)
{
    int byte = 0;
    for (int i = 0; i < 2; i++) {
        int digit = toupper(bytes_at(text, (*at)++));
        digit = isdigit(digit) ? digit - '0' : isxdigit(digit) ? digit - 'A' + 10 : base;
        if (digit >= base)
            return -1;
        byte = byte * base + digit;
    }
    return byte;
}

/* Steps over the second of two like characters, which together stand for one. */
static bool is_doubled(struct bytes text, size_t *at, uint32_t character)
{
    bool doubled = bytes_at(text, *at) == character;
    *at += doubled;
    return doubled;
}

static bool read_units(const struct kind *kind, struct bytes text, struct unit *units,
                       size_t *length, struct error *error)
{
    struct charset charset;
    if (kind->code && !charset_load(&charset, kind->code, error))
        return false;
    bool lower = false;
    for (size_t at = 0; at < text.size;) {
        struct unit unit = {.character = kind->base ? 0 : utf8_next(text, &at), .byte = -1};
        if (unit.character == '#' && !is_doubled(text, &at, '#')) {
            lower = !lower;
            continue;
        }
        if (kind->base || (kind->code && unit.character == '!' && !is_doubled(text, &at, '!'))) {
            unit = (struct unit){.byte = read_pair(text, &at, kind->base ? kind->base : 16)};
            if (unit.byte < 0)
                return fail(error, "each byte needs two %s digits%s",
                            kind->base == 8 ? "octal" : "hexadecimal",
                            kind->base ? "" : " after its '!'");
        } else {
            at += unit.character == '\'';
            if (lower && unit.character >= 'A' && unit.character <= 'Z')
                unit.character += 'a' - 'A';
            unit.byte = kind->code ? charset_encode(&charset, unit.character) : -1;
            if (kind->code && unit.byte < 0)
                return fail(error, "its code has no U+%04X", unit.character);
        }
        if (*length == CONSTANT_MAX)
            return fail(error, "it is longer than %d characters", CONSTANT_MAX);
        units[(*length)++] = unit;
    }
    return true;
}

bool constant_parse(struct constant *constant, const char *prefix, struct bytes text, size_t repeat,
                    struct arena *arena, struct error *error)
{
    struct unit once[CONSTANT_MAX];
    size_t length = 0;
    *constant = (struct constant){0};
    if (!read_units(find_kind(prefix), text, once, &length, error))
        return false;
    if (repeat < 1 || repeat > CONSTANT_MAX || length * repeat > CONSTANT_MAX)
        return fail(error, "repeated, it must have from 1 to %d characters", CONSTANT_MAX);
    struct unit *units = arena_take(arena, length * repeat * sizeof *units);
    if (!units)
        return fail_memory(error);
    for (size_t i = 0; i < length * repeat; i++)
        units[i] = once[i % length];
    *constant = (struct constant){units, length * repeat};
    return true;
}
