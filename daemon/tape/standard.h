/* The labels that ANSI X3.27 and IBM share: VOL1, HDR1, HDR2, EOV1, EOF1 and their kin. A host
 * supplies a dialect: where the fields are, and what its HDR2 means. */
#pragma once

#include "tape/tape.h"

struct label_dialect {
    /* "serial", "security", "owner" */
    const struct label_field *volume;
    /* "name", "set", "section", "sequence", "generation", "version", "created", "expires",
     * "security", "block_count", and "block_count_millions" if there is one */
    const struct label_field *first;
    /* "format", "block_length", "record_length" and whatever `describe` wants */
    const struct label_field *second;

    /* Fills in the file's recfm, lrecl, blksize and claim from its second header label. */
    void (*describe)(const struct label *second, struct map_file *file);
};

/* Whether the mounted volume starts with such labels in `code`. `first` becomes its VOL1, or if
 * that is missing its HDR1. Nothing is consumed. */
bool standard_probe(const struct tape *tape, const struct charset *code, struct label *first);

/* What dialects agree on in HDR2: "format", the two lengths, "control" and "attribute". */
void standard_describe(const struct label *second, struct map_file *file);
