/* UTF-8, and strings that are safe to show. */
#pragma once

#include <stdarg.h>

#include "base/bytes.h"

#define UTF8_INVALID UINT32_MAX
#define UTF8_MAX 4

/* Decodes the character at `*at` and steps over it. A malformed one is UTF8_INVALID and one
 * byte long. */
uint32_t utf8_next(struct bytes text, size_t *at);

/* Writes at most UTF8_MAX bytes; returns how many. */
size_t utf8_put(uint8_t *out, uint32_t character);
size_t utf8_length(struct bytes text);

static inline bool text_is_control(uint32_t character)
{
    return character < 0x20 || (character >= 0x7F && character < 0xA0);
}

/* These fill `out` with as much as fits, always terminated and always valid UTF-8 with '?' for
 * control characters. The result may go into JSON, a log or a terminal as it is. */
void text_copy(char *out, size_t size, const char *text);
void text_format(char *out, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void text_vformat(char *out, size_t size, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

/* Reads all of `text` as a decimal number from `low` to `high`. */
bool text_number(const char *text, int64_t low, int64_t high, int64_t *value);

/* Reads yes or no, true or false, on or off, 1 or 0. */
bool text_boolean(const char *text, bool *value);

/* Reads a number with one of the units s, m, h and d, as seconds; and with K, M, G or T, as bytes.
 * The smallest unit may be left out. */
bool text_duration(const char *text, int64_t *seconds);
bool text_size(const char *text, int64_t *bytes);

/* Reads an unsigned number with an optional fraction. Returns what follows it, or NULL. */
const char *text_decimal(const char *text, double *value);

/* Reads the next "N" or "N-M" of a list of numbers from 1. False at its end, and at a fault, which
 * leaves `*list` pointing at something other than the end. */
bool text_next_range(const char **list, int64_t *first, int64_t *last);
bool text_lists(const char *list, int64_t number);

/* Copies the next item of a comma-separated list, without surrounding blanks, and steps over
 * it. False at the end of the list. */
bool text_next_item(const char **list, char *item, size_t size);

/* What follows the last slash. */
const char *text_basename(const char *path);

static inline const char *text_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
