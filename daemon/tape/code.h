/* Telling from its bytes which character code some data is in. */
#pragma once

#include "base/buffer.h"

enum code {
    CODE_UNKNOWN,
    CODE_EBCDIC,
    CODE_SIXBIT, /* one of the six-bit codes; never guessed */
    CODE_ASCII,
    CODE_UTF8,
    CODE_LATIN1,
    /* From here on a character is wider than a byte. */
    CODE_UTF16LE,
    CODE_UTF16BE,
    CODE_UTF32LE,
    CODE_UTF32BE,
};

struct code_evidence {
    enum code code;    /* the likeliest; CODE_UNKNOWN without a letter, digit or blank */
    size_t characters; /* bytes other than NUL */
    size_t controls;   /* those of them that have no place in text */
    size_t line_ends;
    size_t form_feeds;
    bool only_returns; /* the line ends are all bare CRs */
    bool legible;      /* it is mostly blanks, letters, digits and punctuation */
    bool six_bit;      /* no byte uses its top two bits */
};

struct code_evidence code_examine(struct bytes data);

/* The bytes in a code unit: 1, 2 or 4. */
size_t code_width(enum code code);

/* The code unit at `at`. */
uint32_t code_unit(enum code code, struct bytes data, size_t at);

/* Appends UTF-16 or UTF-32 text to `out` as UTF-8, with U+FFFD for what is malformed. */
void code_narrow(enum code code, struct bytes text, struct buffer *out);
