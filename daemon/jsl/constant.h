/* String constants. A plain one is characters, which match in whatever code the data is in; every
 * other kind stands for particular bytes. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

#define CONSTANT_MAX 255

/* One position of a constant or of a record. */
struct unit {
    uint32_t character; /* 0 if only the byte is known */
    int byte;           /* -1 if only the character is */
};

struct constant {
    const struct unit *units;
    size_t length;
};

/* Whether the word, in capitals, names a kind of constant when a quote follows it. */
bool constant_is_prefix(const char *word);

/* Reads what stands between the quotes, with each doubled quote still in it. */
bool constant_parse(struct constant *constant, const char *prefix, struct bytes text, size_t repeat,
                    struct arena *arena, struct error *error);

/* Whether the `found` position of a record is the constant's `wanted` one. */
static inline bool constant_matches(struct unit wanted, struct unit found)
{
    return wanted.byte >= 0 ? wanted.byte == found.byte : wanted.character == found.character;
}
