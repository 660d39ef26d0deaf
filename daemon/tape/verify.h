/* Verification of standard labels and the audit of block counts. Each check only adds findings,
 * but for the trailer's count, which is also entered in the map. */
#pragma once

#include "tape/tape.h"

/* Within a group, `label` follows `previous`, which is NULL for the first. */
void verify_order(struct tape *tape, const struct label *previous, const struct label *label);

/* The security and expiry fields of the latest volume and file. */
void verify_volume_protection(struct tape *tape, struct place place);
void verify_file_protection(struct tape *tape, struct place place);

/* `header` opens a new file; the last one opened with `previous`, whose id is empty if there
 * was none. */
void verify_new_file(struct tape *tape, const struct label *previous, const struct label *header);

/* `header`, on a new volume, continues the file that `previous` opened. False if a part is
 * missing between them. */
bool verify_next_section(struct tape *tape, const struct label *previous,
                         const struct label *header);

/* A first or second trailer label against the header label of the same number. */
void verify_trailer(struct tape *tape, const struct label *header, const struct label *trailer);

/* The blocks counted in the latest section against EOF1 or EOV1. */
void verify_block_count(struct tape *tape, const struct label *trailer);

/* Whether two labels agree in a field. Numbers are compared by value. */
bool verify_same(const struct label *a, const struct label *b, const char *field);
