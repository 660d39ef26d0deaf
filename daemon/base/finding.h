/* Findings: what was noticed about a tape, each with its place. docs/findings.md lists the
 * codes. A message says what was expected, what was found and what to do. */
#pragma once

#include <jansson.h>

#include "base/buffer.h"

enum severity { SEVERITY_INFO, SEVERITY_WARNING, SEVERITY_ERROR };

/* Numbers count from 1, and 0 is "does not apply". Blocks and records count within their file.
 * The offset is in the volume's image, after gunzip; it applies whenever the volume does. */
struct place {
    uint32_t volume;
    uint32_t file;
    uint64_t block;
    uint64_t record;
    uint64_t offset;
};

struct finding {
    enum severity severity;
    const char *code;
    struct place place;
    uint64_t count; /* this one, and the repeats that were folded into it */
    char message[480];
};

/* A zeroed list is empty. */
struct findings {
    struct buffer list;  /* struct finding */
    struct buffer kinds; /* how many of each code are listed */
    uint64_t errors;
    uint64_t most; /* that are listed of one code and severity; 0 for the usual limit */
    bool closed;   /* later ones are discarded: they would only follow from a refusal */
};

/* `code` must be a literal. Only the first few findings of a code in a file, and the first
 * `most` on a tape, are listed; the rest add to the count of the last one listed. So does an
 * info finding that repeats the one before it. A NULL list discards the finding. */
void findings_add(struct findings *findings, enum severity severity, const char *code,
                  struct place place, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

#define note_info(findings, ...) findings_add(findings, SEVERITY_INFO, __VA_ARGS__)
#define note_warning(findings, ...) findings_add(findings, SEVERITY_WARNING, __VA_ARGS__)
#define note_error(findings, ...) findings_add(findings, SEVERITY_ERROR, __VA_ARGS__)

/* A warning about the job and not its data: each different message is listed once. */
void note_once(struct findings *findings, const char *code, struct place place, const char *format,
               ...) __attribute__((format(printf, 4, 5)));

bool findings_have(const struct findings *findings, const char *code);

const char *findings_severity_name(enum severity severity);

/* In the order of the tape: a new reference, or NULL when memory runs out. */
json_t *findings_json(const struct findings *findings);
void findings_free(struct findings *findings);
