/* Reports, and the sinks that take their pages. */
#pragma once

#include "report/page.h"

struct report {
    uint32_t number;
    uint32_t file;
    char kind[16];
    char name[128];
    char subject[160];   /* where it came from, in words */
    char department[64]; /* that pays for it; known at its end */
    unsigned copies;
    enum paper paper;
    bool collate;
    bool duplex;
    uint64_t pages; /* so far */

    /* Known only at its end. */
    unsigned closing_sides; /* blank ones, for a back cover */
    bool dropped;           /* it is to be forgotten, and the next report takes its number */
};

/* Every report is begun, gets at least one page, and is ended, unless a call fails. A call that
 * fails sets the error and is the last. */
struct sink {
    bool (*begin)(void *context, const struct report *report, struct error *error);
    bool (*page)(void *context, const struct page *page, struct error *error);
    bool (*end)(void *context, const struct report *report, struct error *error);
    void *context;
    /* If set, whether the output can show a character. One that it cannot is a finding. */
    bool (*can_show)(uint32_t character);
};

/* {"number", "kind", "name", "file", "pages", "copies", "collate", "duplex"}: a new reference, or
 * NULL. */
json_t *report_json(const struct report *report);

/* The report's name made fit to be part of a file's name: letters, digits, '.', '-' and '_'. */
void report_file_stem(const char *name, char *out, size_t size);

/* The same for one of the daemon's, as 000012-001-PAYROLL. */
#define REPORT_STEM_SIZE 112
void report_job_stem(int64_t job, int64_t number, const char *name, char out[REPORT_STEM_SIZE]);
