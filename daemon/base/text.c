#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

uint32_t utf8_next(struct bytes text, size_t *at)
{
    static const uint32_t lowest[] = {0, 0x80, 0x800, 0x10000};
    uint32_t lead = bytes_at(text, (*at)++);
    if (lead < 0x80)
        return lead;
    if (lead < 0xC2 || lead > 0xF4)
        return UTF8_INVALID;

    size_t more = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
    uint32_t character = lead & (0x3FU >> more);
    for (size_t i = 0; i < more; i++) {
        uint32_t byte = bytes_at(text, *at + i);
        if ((byte & 0xC0) != 0x80)
            return UTF8_INVALID;
        character = character << 6 | (byte & 0x3F);
    }
    if (character < lowest[more] || character > 0x10FFFF || (character & ~0x7FFU) == 0xD800)
        return UTF8_INVALID;
    *at += more;
    return character;
}

size_t utf8_put(uint8_t *out, uint32_t character)
{
    static const uint8_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    size_t more = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
    for (size_t i = more; i > 0; i--) {
        out[i] = (uint8_t)(0x80 | (character & 0x3F));
        character >>= 6;
    }
    out[0] = (uint8_t)(leads[more] | character);
    return more + 1;
}

size_t utf8_length(struct bytes text)
{
    size_t length = 0;
    for (size_t at = 0; at < text.size; length++)
        utf8_next(text, &at);
    return length;
}

void text_copy(char *out, size_t size, const char *text)
{
    struct bytes from = bytes_of(text);
    size_t used = 0;
    for (size_t at = 0; at < from.size;) {
        uint32_t character = utf8_next(from, &at);
        if (character == UTF8_INVALID || text_is_control(character))
            character = '?';
        uint8_t encoded[UTF8_MAX];
        size_t length = utf8_put(encoded, character);
        if (used + length >= size)
            break;
        memcpy(out + used, encoded, length);
        used += length;
    }
    out[used] = '\0';
}

void text_vformat(char *out, size_t size, const char *format, va_list arguments)
{
    char raw[2048];
    if (vsnprintf(raw, sizeof raw, format, arguments) < 0)
        raw[0] = '\0';
    text_copy(out, size, raw);
}

void text_format(char *out, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_vformat(out, size, format, arguments);
    va_end(arguments);
}

bool text_number(const char *text, int64_t low, int64_t high, int64_t *value)
{
    if (!isdigit((unsigned char)text[text[0] == '-']))
        return false;
    char *end;
    errno = 0;
    long long number = strtoll(text, &end, 10);
    if (errno != 0 || *end != '\0' || number < low || number > high)
        return false;
    *value = number;
    return true;
}

bool text_next_item(const char **list, char *item, size_t size)
{
    const char *start = *list + strspn(*list, " ");
    if (*start == '\0')
        return false;
    size_t length = strcspn(start, ",");
    *list = start + length + (start[length] == ',');
    length = bytes_trim(bytes_slice(bytes_of(start), 0, length), ' ').size;
    text_format(item, size, "%.*s", (int)length, start);
    return true;
}

bool text_boolean(const char *text, bool *value)
{
    static const char *const words[] = {"0", "1", "false", "true", "no", "yes", "off", "on"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *value = i % 2;
            return true;
        }
    }
    return false;
}

static bool read_measure(const char *text, const char *units, const double *factors, int64_t *value)
{
    double number;
    const char *after = text_decimal(text, &number);
    if (!after)
        return false;
    after += strspn(after, " ");
    const char *unit = *after ? strchr(units, tolower((unsigned char)*after)) : units;
    if (!unit || (*after && after[1]) || number * factors[unit - units] > 1e18)
        return false;
    *value = (int64_t)(number * factors[unit - units]);
    return true;
}

bool text_duration(const char *text, int64_t *seconds)
{
    return read_measure(text, "smhd", (const double[]){1, 60, 3600, 86400}, seconds) &&
           *seconds <= INT32_MAX;
}

bool text_size(const char *text, int64_t *bytes)
{
    return read_measure(text, "bkmgt", (const double[]){1, 0x1p10, 0x1p20, 0x1p30, 0x1p40}, bytes);
}

const char *text_decimal(const char *text, double *value)
{
    size_t whole = strspn(text, "0123456789");
    size_t fraction = text[whole] == '.' ? strspn(text + whole + 1, "0123456789") : 0;
    double scale = 1;
    *value = 0;
    for (size_t i = 0; i < whole; i++)
        *value = *value * 10 + (text[i] - '0');
    for (size_t i = 1; i <= fraction; i++) {
        *value = *value * 10 + (text[whole + i] - '0');
        scale *= 10;
    }
    *value /= scale;
    return whole + fraction ? text + whole + (text[whole] == '.') + fraction : NULL;
}

bool text_next_range(const char **list, int64_t *first, int64_t *last)
{
    char item[48];
    const char *rest = *list;
    if (!text_next_item(&rest, item, sizeof item))
        return false;
    char *dash = strchr(item, '-');
    if (dash)
        *dash = '\0';
    if (!text_number(item, 1, UINT32_MAX, first) ||
        !text_number(dash ? dash + 1 : item, *first, UINT32_MAX, last))
        return false;
    *list = rest;
    return true;
}

bool text_lists(const char *list, int64_t number)
{
    for (int64_t first, last; text_next_range(&list, &first, &last);) {
        if (number >= first && number <= last)
            return true;
    }
    return false;
}

const char *text_basename(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
