/* What the compiler has to say about a source. */
#pragma once

#include "base/finding.h"
#include "base/limit.h"

/* Both count from 1; columns are characters. */
struct spot {
    unsigned line;
    unsigned column;
};

struct diagnostic {
    enum severity severity;
    const char *code; /* a literal: the finding's, if it becomes one */
    struct spot spot;
    char message[240];
    char fix[240];
};

/* A zeroed list is empty. */
struct diagnostics {
    struct buffer list; /* struct diagnostic, in the order of the source */
    size_t errors;
};

/* False for a NULL list, and once a thousand errors have been followed by one that says so. */
bool diagnostics_wanted(const struct diagnostics *diagnostics);

/* A list that wants no more discards it, and one with a thousand entries takes only errors. */
void diagnostics_add(struct diagnostics *diagnostics, const struct diagnostic *diagnostic);

void diagnose(struct diagnostics *diagnostics, enum severity severity, struct spot spot,
              const char *fix, const char *format, ...) __attribute__((format(printf, 5, 6)));

#define diagnose_error(diagnostics, ...) diagnose(diagnostics, SEVERITY_ERROR, __VA_ARGS__)
#define diagnose_warning(diagnostics, ...) diagnose(diagnostics, SEVERITY_WARNING, __VA_ARGS__)

/* Whether `subject` may nest so deep. If not, that is an error with the code "limit". */
bool diagnose_nesting(struct diagnostics *diagnostics, const struct limits *limits, size_t depth,
                      struct spot spot, const char *subject);

/* An array of {"severity", "code", "message", "fix", "line", "column", "source"}. */
json_t *diagnostics_json(const struct diagnostics *diagnostics, struct bytes source);

/* As many of the errors as fit, in one line. */
void diagnostics_summarise(const struct diagnostics *diagnostics, const char *name,
                           struct error *error);
void diagnostics_free(struct diagnostics *diagnostics);
