#include "report/criteria.h"

#include "base/text.h"

struct saved {
    const struct criterion *criterion;
    uint64_t serial;
    bool result;
    struct unit units[CONSTANT_MAX];
};

static struct unit next_unit(const struct layout *layout, struct bytes data, size_t *at)
{
    uint8_t byte = data.data[*at];
    if (byte >= 0x80 && layout->structure == &structure_lines && charset_is_utf(layout->charset)) {
        uint32_t character = utf8_next(data, at);
        return (struct unit){character == UTF8_INVALID ? layout->charset->unicode[byte] : character,
                             byte};
    }
    (*at)++;
    return (struct unit){layout->charset->unicode[byte], byte};
}

/* False if the record is too short. A line of text has only lost its trailing blanks. */
static bool read_field(const struct specimen *specimen, struct field field, struct unit *units)
{
    const struct layout *layout = specimen->layout;
    const struct charset *own = specimen->record->marks.charset;
    own = own ? own : layout->charset->untranslated;
    struct bytes data = record_part(layout, specimen->record, field.offset, (size_t)field.length);
    size_t at = 0;
    for (int i = 0; i < field.length; i++) {
        if (at == data.size && !specimen->padded && layout->structure != &structure_lines)
            return false;
        units[i] = at < data.size ? next_unit(layout, data, &at)
                                  : (struct unit){' ', layout->charset->blank};
        if (own)
            units[i].character = own->unicode[units[i].byte];
    }
    return true;
}

/* The Xerox turned Fieldata into ASCII before it tested a record, so A'..' matches there too. */
static bool unit_matches(const struct specimen *specimen, struct unit wanted, struct unit found)
{
    const struct charset *own = specimen->record->marks.charset;
    if (own && wanted.character && wanted.byte == (int)wanted.character &&
        strcmp(own->name, "FIELDATA") == 0)
        wanted.byte = -1;
    return constant_matches(wanted, found);
}

static unsigned types_of(const struct tcode *tcode, struct unit unit)
{
    uint32_t character = unit.character;
    bool digit = character >= '0' && character <= '9';
    bool letter = (character | 0x20) >= 'a' && (character | 0x20) <= 'z';
    unsigned types = tcode && !tcode->by_class ? tcode->others : digit ? 1 : letter ? 2 : 0;
    for (const struct tcode_edit *edit = tcode ? tcode->first_edit : NULL; edit;
         edit = edit->next) {
        bool within = edit->first.byte >= 0
                          ? unit.byte >= edit->first.byte && unit.byte <= edit->last.byte
                          : character >= edit->first.character && character <= edit->last.character;
        if (within)
            types = edit->removes ? types & ~edit->types : types | edit->types;
    }
    return types;
}

static bool position_matches(const struct specimen *specimen, const struct table *table,
                             struct unit wanted, struct unit found)
{
    for (size_t i = 0; i < COUNT_OF(table->masks); i++) {
        if (table->masks[i].length == 0)
            continue;
        struct unit mask = table->masks[i].units[0];
        if (mask.character && wanted.character ? mask.character == wanted.character
                                               : mask.byte >= 0 && mask.byte == wanted.byte)
            return i == 0 || (types_of(specimen->tcode, found) >> (i - 1) & 1);
    }
    return unit_matches(specimen, wanted, found);
}

static bool is_listed(const struct specimen *specimen, const struct table *table,
                      const struct unit *units, int length)
{
    for (size_t i = 0; i < table->count; i++) {
        struct constant constant = table->constants[i];
        size_t same = 0;
        while (same < constant.length && (int)same < length &&
               position_matches(specimen, table, constant.units[same], units[same]))
            same++;
        if (same == constant.length)
            return true;
    }
    return false;
}

/* A number as reports print it: blanks, commas and a currency sign do not count. */
static bool read_number(const struct charset *charset, const struct unit *units, size_t count,
                        double *number)
{
    char digits[CONSTANT_MAX + 1];
    size_t used = 0;
    bool negative = false;
    for (size_t i = 0; i < count; i++) {
        uint32_t character =
            units[i].character ? units[i].character : charset->unicode[units[i].byte & 0xFF];
        negative |= character == '-';
        if (character == 0 || character > '~' || !strchr(" ,$+-", (int)character))
            digits[used++] = (char)(character && character <= '~' ? character : '?');
    }
    digits[used] = '\0';
    const char *after = text_decimal(digits, number);
    *number *= negative || (after && strcmp(after, "CR") == 0) ? -1 : 1;
    return after && (!*after || strcmp(after, "CR") == 0);
}

static bool compares(const struct specimen *specimen, const struct criterion *criterion,
                     const struct unit *units)
{
    const struct charset *charset = specimen->layout->charset;
    double found;
    if (!read_number(charset, units, (size_t)criterion->field.length, &found))
        return false;
    bool any = false;
    for (size_t i = 0; i < criterion->table->count; i++) {
        struct constant constant = criterion->table->constants[i];
        double wanted;
        if (!read_number(charset, constant.units, constant.length, &wanted))
            continue;
        bool less = found < wanted;
        bool more = found > wanted;
        const bool results[] = {!less && !more, !less && !more, less, !more, more, !less};
        any |= results[criterion->relation];
    }
    return any != (criterion->relation == RELATION_NE);
}

static bool has_changed(struct criteria_memory *memory, const struct specimen *specimen,
                        const struct criterion *criterion, const struct unit *units)
{
    size_t size = (size_t)criterion->field.length * sizeof *units;
    struct saved *list = BUFFER_ITEMS(&memory->saved, struct saved);
    for (size_t i = 0; i < BUFFER_COUNT(&memory->saved, struct saved); i++) {
        if (list[i].criterion != criterion)
            continue;
        if (list[i].serial != specimen->serial)
            list[i].result =
                (memcmp(list[i].units, units, size) != 0) == (criterion->relation == RELATION_NE);
        list[i].serial = specimen->serial;
        memcpy(list[i].units, units, size);
        return list[i].result;
    }
    struct saved first = {.criterion = criterion, .serial = specimen->serial};
    memcpy(first.units, units, size);
    buffer_append(&memory->saved, &first, sizeof first);
    return false;
}

static bool meets(struct criteria_memory *memory, const struct criterion *criterion,
                  const struct specimen *specimen)
{
    int line = (int)specimen->line;
    struct field lines = criterion->lines;
    struct unit units[CONSTANT_MAX];
    if ((line && lines.length && (line < lines.offset || line >= lines.offset + lines.length)) ||
        !read_field(specimen, criterion->field, units))
        return false;
    if (criterion->kind == CRITERION_CHANGE)
        return has_changed(memory, specimen, criterion, units);
    if (criterion->kind == CRITERION_VALUE)
        return compares(specimen, criterion, units);
    return is_listed(specimen, criterion->table, units, criterion->field.length) ==
           (criterion->relation == RELATION_EQ);
}

bool criteria_test(struct criteria_memory *memory, const struct test *test,
                   const struct specimen *specimen)
{
    /* Both are always met, since either may be a CHANGE with a field to save. */
    bool first = test->first && meets(memory, test->first, specimen);
    bool second = test->second && meets(memory, test->second, specimen);
    return test->both ? first && second : first || second;
}

bool criteria_has(const struct specimen *specimen, int offset, struct constant constant)
{
    struct unit units[CONSTANT_MAX];
    if (!read_field(specimen, (struct field){offset, (int)constant.length}, units))
        return false;
    for (size_t i = 0; i < constant.length; i++) {
        if (!unit_matches(specimen, constant.units[i], units[i]))
            return false;
    }
    return true;
}

void criteria_text(const struct layout *layout, const struct record *record, struct field field,
                   struct buffer *out)
{
    struct bytes data =
        record_part(layout, record, field.offset, field.length ? (size_t)field.length : SIZE_MAX);
    size_t end = out->size;
    for (size_t at = 0; at < data.size;) {
        uint32_t character = next_unit(layout, data, &at).character;
        bool blank =
            character == ' ' || text_is_control(character) || character == CHARSET_UNDEFINED;
        uint8_t encoded[UTF8_MAX];
        buffer_append(out, encoded, utf8_put(encoded, blank ? ' ' : character));
        end = blank ? end : out->size;
    }
    out->size = end;
}
