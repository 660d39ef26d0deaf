/* The labels of Series 70 tapes. */
#pragma once

#include "host/host.h"

enum { US70_COLUMNS = 132, US70_MOST_LABELS = 16 };

/* Labels after the first of a set hold whatever the user likes, HDR2 too, so none is believed. */
const struct label_scheme *us70_prepare(struct tape *tape);

/* How many blocks at the start of the sample would be non-standard labels before such records. */
size_t us70_count_labels(const struct layout *layout, const struct sample *sample);

/* Adds to `rest` the blocks after those that would be labels before the usual records. False if
 * there are none of either. */
bool us70_drop_labels(const struct charset *code, const struct sample *sample, struct sample *rest);
