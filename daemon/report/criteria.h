/* Testing records and blocks. */
#pragma once

#include "host/records.h"

/* What is being tested. */
struct specimen {
    const struct layout *layout;
    const struct record *record; /* a block is tested as one */
    const struct tcode *tcode;   /* NULL for digits and letters */
    unsigned line;               /* on which it would print; 0 for a block */
    uint64_t serial;             /* new for each, so that a CHANGE is made only once for it */
    bool padded;                 /* blanks stand for what it is too short to have */
};

/* The fields that CHANGE criteria have saved. Zeroed is empty, as is one whose size is reset. */
struct criteria_memory {
    struct buffer saved;
};

/* False if there is no test. */
bool criteria_test(struct criteria_memory *memory, const struct test *test,
                   const struct specimen *specimen);

/* Whether the record has the constant at that offset. */
bool criteria_has(const struct specimen *specimen, int offset, struct constant constant);

/* Appends a field as UTF-8, without trailing blanks; with a length of 0, all from its offset. */
void criteria_text(const struct layout *layout, const struct record *record, struct field field,
                   struct buffer *out);
