/* The steps of structure_described, for hosts whose records are a variation on it. They follow the
 * layout's `block` and `record`, and report what does not fit. */
#pragma once

#include "host/records.h"

/* The value of the frame's length field in `data`, before LMULT and ADJUST; -1 if it has none. */
int64_t described_length(const struct frame *frame, const struct charset *charset,
                         struct bytes data);

/* The part of a block that holds records. */
struct bytes described_block(struct deblocker *deblocker, struct bytes data);

/* Takes the next whole record off `rest`, which is not empty. Its `data` is NULL if what was taken
 * is no record. */
struct bytes described_next(struct deblocker *deblocker, struct bytes *rest);

/* Emits a whole record's user portion. */
void described_emit(struct deblocker *deblocker, struct bytes record);
