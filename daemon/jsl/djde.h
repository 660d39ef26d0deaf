/* Dynamic job descriptor entries: parameters that come in the data, in packets of records. */
#pragma once

#include "jsl/shelf.h"

/* Appends the parameters of one record to a packet, as one line, leaving out comments and END.
 * `open` counts the packet's unclosed parentheses. True if the record ends the packet. */
bool djde_gather(struct buffer *packet, int *open, struct bytes record);

/* What a packet changes. */
struct djde_change {
    struct description *now;       /* from the next record on */
    struct description *next_page; /* from the next page on; it gets all that `now` does */
    bool changes_page;
    int side;                   /* enum side: where that page must go */
    const struct jde *switched; /* the job that it switched to, or NULL */
};

/* Applies the packet. A faulty parameter is reported and left out; a diagnostic's line is the
 * number of its record within the packet. */
void djde_apply(struct bytes packet, struct shelf *shelf, struct djde_change *change,
                struct diagnostics *diagnostics);
