/* The stacker gathers finished pages into reports for a sink. It holds blank pages back until a
 * printed one follows, so that a report neither begins nor ends with one, and a report with
 * nothing visible never reaches the sink. */
#pragma once

#include "base/limit.h"
#include "report/dress.h"
#include "report/impose.h"

/* Zero one and set the first four members. With a NULL sink, pages are only counted. */
struct stacker {
    const struct sink *sink;
    struct error *error;
    const char *selection; /* the data reports that are wanted; "" for all */
    const struct limits *limits;
    bool failed;         /* for the reason in `error`; later calls do nothing */
    struct error excess; /* the limit that was passed, after which no page is taken; or empty */

    /* The current report, of which its owner fills in the file, kind, name, subject and paper. */
    struct report report;
    const struct charset *charset;
    char bookmark[sizeof((struct page *)0)->bookmark]; /* for the next printed page */

    uint32_t reports;      /* that the sink has kept */
    uint32_t data_reports; /* wanted or not */
    uint64_t pages;        /* of the data reports that the sink has kept */
    uint64_t spent_pages;  /* against the limits: all that was wanted, with its copies */
    uint64_t spent_bytes;
    uint64_t spent_reports;
    bool unwanted;          /* the current report is not selected */
    uint64_t earlier_pages; /* of the report, in parts that a change of COPIES has closed */
    struct buffer blanks;   /* the last line of each page held back */
    struct imposition imposition;
    struct dresser dresser;
    struct numbering numbering;
    int64_t number; /* of the next page */
};

static inline bool stacker_is_stopped(const struct stacker *stacker)
{
    return stacker->failed || stacker->excess.message[0];
}

/* Takes the page, and leaves it blank. A change in the number of copies starts a new report. */
void stacker_page(struct stacker *stacker, struct page *page,
                  const struct description *description);

/* Returns how many pages the report had; 0 if it was not wanted, or is `dropped`. */
uint64_t stacker_end_report(struct stacker *stacker, const struct description *description,
                            bool dropped);

/* Whether the next data report to begin is selected. */
bool stacker_wants_next(const struct stacker *stacker);
void stacker_free(struct stacker *stacker);
