#include "jsl/fonts.h"

#include <strings.h>

#include "base/text.h"

enum { LINE_SIZE = 256 };

static bool read_measure(char **rest, double *measure)
{
    const char *word = strtok_r(NULL, " ", rest);
    const char *after = word ? text_decimal(word, measure) : NULL;
    return after && !*after && *measure >= 1 && *measure <= 200;
}

/* Takes the next line off the table. `*name` is NULL for one with no font. False if it is faulty.
 */
static bool next_font(struct bytes *table, char line[LINE_SIZE], const char **name,
                      struct face *face)
{
    size_t end = bytes_find(*table, '\n');
    text_format(line, LINE_SIZE, "%.*s", (int)bytes_find(bytes_slice(*table, 0, end), '#'),
                (const char *)table->data);
    *table = bytes_from(*table, end + 1);

    char *rest;
    double cpi;
    double lpi;
    double points;
    *name = strtok_r(line, " ", &rest);
    if (!*name)
        return true;
    if (!read_measure(&rest, &cpi) || !read_measure(&rest, &lpi) || !read_measure(&rest, &points))
        return false;
    *face = (struct face){(int32_t)(INCH / cpi + 0.5), (int32_t)(INCH / lpi + 0.5),
                          (int32_t)(points * 100), 0};
    for (const char *word; (word = strtok_r(NULL, " ", &rest));) {
        bool bold = strcasecmp(word, "bold") == 0;
        if (!bold && strcasecmp(word, "italic") != 0)
            return false;
        face->style |= bold ? STYLE_BOLD : STYLE_ITALIC;
    }
    return true;
}

bool fonts_check(struct bytes table, struct error *error)
{
    for (unsigned number = 1; table.size > 0; number++) {
        char line[LINE_SIZE];
        const char *name;
        struct face face;
        if (!next_font(&table, line, &name, &face))
            return fail(error,
                        "line %u: expected NAME CPI LPI POINTS [bold] [italic], such as "
                        "'L01BOA 13.6 8.1 9 bold'",
                        number);
    }
    return true;
}

bool fonts_find(struct bytes table, const char *name, struct face *face)
{
    bool found = false;
    while (table.size > 0) {
        char line[LINE_SIZE];
        const char *listed;
        struct face its;
        if (next_font(&table, line, &listed, &its) && listed && strcasecmp(listed, name) == 0) {
            *face = its;
            found = true;
        }
    }
    return found;
}
