/* The carriage moves the form under the print line. */
#pragma once

#include "report/page.h"

/* Zero one and set the first two members. */
struct carriage {
    /* Takes `page`, which has just left the carriage, and leaves it blank. If NULL, the carriage
     * only works out where it would be. */
    void (*turned)(void *context);
    void *context;

    const struct vfu *vfu;
    unsigned paper_lines; /* to which spacing may run past the bottom of the form */
    unsigned channels;    /* a bit for each that has a stop */
    bool merges_skips;

    struct page page;
    unsigned line;
    unsigned face;   /* of what is struck next */
    unsigned prints; /* records printed on this line */
    bool skipped;    /* nothing has been printed since the last skip */
    bool overflowed; /* spacing has just run over to the top of this page */
};

/* Takes up a form, or a change to it, without moving. The VFU must last. */
void carriage_load(struct carriage *carriage, const struct vfu *vfu, unsigned paper_lines,
                   const struct pcc_table *pcc);

/* Goes to the table's initial line, as at the start of a report. */
void carriage_start(struct carriage *carriage, const struct pcc_table *pcc);

/* A skip to a channel that has no stop goes nowhere. */
void carriage_move(struct carriage *carriage, struct motion motion, enum overflow overflow);

/* The line that the move would reach. */
unsigned carriage_preview(const struct carriage *carriage, struct motion motion,
                          enum overflow overflow);

/* To the top of the next page. */
void carriage_turn(struct carriage *carriage);

/* A form feed: the same, unless a full page has only just brought it there. */
void carriage_eject(struct carriage *carriage);

/* Prints, on the current line, `size` bytes that have been written into room reserved in the
 * page's text. They end in no blank; none at all is a blank line. */
void carriage_strike(struct carriage *carriage, size_t size, size_t columns);

static inline bool carriage_has_channel(const struct carriage *carriage, unsigned channel)
{
    return carriage->channels >> channel & 1;
}
