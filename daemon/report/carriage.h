/* The carriage moves the form under the print line, and hands each page that leaves it to the
 * stacker. */
#pragma once

#include "report/stacker.h"

struct carriage {
    struct stacker *stacker;
    const struct vfu *vfu;
    unsigned channels; /* a bit for each that has a stop */
    bool merges_skips;

    struct page page;
    unsigned line;
    bool skipped;    /* nothing has been printed since the last skip */
    bool overflowed; /* spacing has just run over to the top of this page */
};

/* Starts a report at the table's initial line. The page must be blank. */
void carriage_start(struct carriage *carriage, const struct vfu *vfu, const struct pcc_table *pcc);

void carriage_space(struct carriage *carriage, unsigned lines);

/* The channel must have a stop. */
void carriage_skip(struct carriage *carriage, unsigned channel);

/* A form feed: to the top of the next page, unless a full page has only just brought it there. */
void carriage_eject(struct carriage *carriage);

/* Prints, on the current line, `size` bytes that have been written into room reserved in the
 * page's text. They end in no blank; none at all is a blank line. */
void carriage_strike(struct carriage *carriage, size_t size, size_t columns);

/* Hands over the last page and ends the report. */
void carriage_finish(struct carriage *carriage);

static inline bool carriage_has_channel(const struct carriage *carriage, unsigned channel)
{
    return carriage->channels >> channel & 1;
}
