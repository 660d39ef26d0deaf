/* The steps of structure_described, for hosts whose records are a variation on it. They follow the
 * layout's `block` and `record`, and report what does not fit. */
#pragma once

#include "host/records.h"

/* The part of a block that holds records. */
struct bytes described_block(struct deblocker *deblocker, struct bytes data);

/* Takes the next whole record off `rest`, which is not empty. Its `data` is NULL if what was taken
 * is no record. */
struct bytes described_next(struct deblocker *deblocker, struct bytes *rest);

/* Emits a whole record's user portion. */
void described_emit(struct deblocker *deblocker, struct bytes record);
