/* CP-V's own labelled tapes. The Xerox manual leaves them out; this is what a real one shows. */
#pragma once

#include "host/records.h"
#include "tape/tape.h"

/* In the tape's state. */
enum { XEROX_LONGEST_KEY, XEROX_LAST_SIZE };

extern const struct label_scheme labels_xerox;

/* The records of their files. The layout's `context` points to the tape's `state`. */
extern const struct structure structure_xerox;

bool xerox_has_labels(const struct tape *tape);

/* Whether the latest file has a :BOF label. */
bool xerox_opened_file(const struct tape *tape);
