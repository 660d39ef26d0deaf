/* Reports, and the sinks that take their pages. */
#pragma once

#include "jsl/description.h"
#include "report/page.h"

struct report {
    uint32_t number;
    uint32_t file;
    char kind[16];
    char name[128];
    char subject[160]; /* where it came from, in words */
    unsigned copies;
    enum paper paper;
    uint64_t pages; /* so far */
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

/* {"number", "kind", "name", "file", "pages", "copies"}: a new reference, or NULL. */
json_t *report_json(const struct report *report);

/* The report's name made fit to be part of a file's name: letters, digits, '.', '-' and '_'. */
void report_file_stem(const struct report *report, char *out, size_t size);
