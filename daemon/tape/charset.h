/* Code pages. The two that every job needs are built in. For any other, iconv is asked once for
 * each of the 256 bytes, and the answers are kept. */
#pragma once

#include "base/error.h"
#include "tape/code.h"

#define CHARSET_UNDEFINED 0xFFFDU

/* In `plain`: the byte is a control, or more than one byte in UTF-8. */
#define CHARSET_SPECIAL 0x80

struct charset {
    char name[32];
    enum code code; /* CODE_LATIN1 stands for every single-byte superset of ASCII */
    uint8_t blank;

    /* For a UTF these are Windows-1252, by which a malformed byte is read. */
    uint32_t unicode[256];
    uint8_t plain[256];

    /* For a JSL's CODE: the code before its ASSIGNs, in which records are tested. Or NULL. */
    const struct charset *untranslated;
};

/* `name` is a number such as 37 or 1047, "ebcdic", "ascii", any name that iconv has for a
 * single-byte code or a UTF, or a six-bit code: IBMBCD, H2BCD, H6BCD, B5500 or FIELDATA. */
bool charset_load(struct charset *charset, const char *name, struct error *error);

/* The name of the code page that is assumed for data in `code`. */
const char *charset_default(enum code code);

/* Changes what one byte stands for. */
void charset_set(struct charset *charset, uint8_t byte, uint32_t character);

/* Whether it is ASCII or a superset, whose text may have controls and line ends within it. */
static inline bool charset_is_ascii(const struct charset *charset)
{
    return charset->code >= CODE_ASCII;
}

static inline bool charset_is_utf(const struct charset *charset)
{
    return charset->code == CODE_UTF8 || code_width(charset->code) > 1;
}

/* If the text is all blanks and ASCII graphics once translated, adds the number of graphics to
 * `count`, which is much faster than looking at each. False if it is not, or is very long. */
bool charset_count_plain(const struct charset *charset, struct bytes text, size_t *count);

/* The byte for a character in a single-byte code, or -1. */
int charset_encode(const struct charset *charset, uint32_t character);
