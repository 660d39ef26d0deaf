/* Finding the length of fixed records when nothing states it. `layout` gives the rest of how the
 * file is read. */
#pragma once

#include "host/records.h"

/* A length that divides the blocks and starts the records with carriage control, or 0. */
size_t lrecl_find(const struct layout *layout, const struct sample *sample);

/* The length at which the text best lines up in columns, or 0. A suggestion, not a proof. */
size_t lrecl_suggest(const struct layout *layout, const struct sample *sample);
