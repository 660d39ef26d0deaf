/* Telling a standard label from data, and its group from the others. */
#pragma once

#include "tape/standard.h"

enum group { GROUP_NONE, GROUP_VOLUME, GROUP_HEADER, GROUP_TRAILER };

/* Reads the block as a label, with the dialect's fields unless that is NULL. */
enum group standard_decode(const struct block *block, const struct charset *code,
                           const struct label_dialect *dialect, struct label *label);

/* The same for the next block, which is not consumed. Between files it allows for damage. */
enum group standard_peek(struct tape *tape, struct label *label);
