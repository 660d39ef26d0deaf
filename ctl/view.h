/* Showing the JSON of tapes and jobs, to people or as it is. Text that came from a tape or over
 * the network never reaches the terminal with a control character in it. */
#pragma once

#include <stdio.h>

#include "base/json.h"
#include "command.h"

/* `heading` starts with '>' for a column that is aligned to the right. A table ends with a NULL
 * heading. */
struct column {
    const char *heading;
    const char *key;
};

/* An array of objects in aligned columns; null shows as '-'. Nothing for an empty array. */
void view_table(FILE *out, const struct column *columns, const json_t *rows);

/* Each finding with its place, and its message wrapped below it. */
void view_findings(FILE *out, const json_t *findings);

/* A line of any text. */
void view_line(FILE *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* To standard output. Returns the status, or EXIT_ERRORS if there was no value to write. */
enum exit_status view_json(const json_t *value, enum exit_status status);

/* The compiler's messages, each with its line of `file` and a mark under the place. */
void view_diagnostics(FILE *out, const char *file, const json_t *diagnostics);

/* The {"id", "state"} with which the daemon answers for a job. */
enum exit_status view_receipt(const struct invocation *invocation, const json_t *receipt);

/* Rows that are made one at a time, where there may be too many to hold as JSON. */
struct rows {
    size_t count;
    json_t *(*make)(const void *context, size_t index); /* a new reference */
    const void *context;
};

void view_rows(FILE *out, const struct column *columns, const struct rows *rows);

/* As view_json would print {"reports", "findings"}. */
enum exit_status view_reports_json(const struct rows *reports, const json_t *findings,
                                   enum exit_status status);
