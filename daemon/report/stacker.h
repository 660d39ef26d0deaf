/* The stacker gathers finished pages into reports for a sink. It holds blank pages back until a
 * printed one follows, so that a report neither begins nor ends with one, and a report with
 * nothing visible never reaches the sink. */
#pragma once

#include "report/report.h"

/* Zero one and set `sink` and `error`. With a NULL sink, pages are only counted. */
struct stacker {
    const struct sink *sink;
    struct error *error;
    bool failed; /* for the reason in `error`; later calls do nothing */

    struct report report; /* the current one: its owner fills in all but the number and pages */
    uint32_t reports;
    uint64_t pages;
    struct buffer blanks;                              /* the last line of each page held back */
    char bookmark[sizeof((struct page *)0)->bookmark]; /* for the next printed page */
};

/* Takes the page, and leaves it blank. */
void stacker_page(struct stacker *stacker, struct page *page);
void stacker_end_report(struct stacker *stacker);
void stacker_free(struct stacker *stacker);
