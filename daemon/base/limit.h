/* The bounds on what one job or one client may ask for; docs/limits.md describes them. */
#pragma once

#include <stdint.h>

#include "base/error.h"

enum limit {
    LIMIT_UNPACKED_SIZE,
    LIMIT_BLOCK_SIZE,
    LIMIT_FILES,
    LIMIT_PAGES,
    LIMIT_OUTPUT_SIZE,
    LIMIT_REPORTS,
    LIMIT_COPIES,
    LIMIT_FINDINGS,
    LIMIT_JSL_SIZE,
    LIMIT_JSL_NESTING,
    /* The rest bind only the daemon. */
    LIMIT_UPLOAD_SIZE,
    LIMIT_CONNECTIONS,
    LIMIT_IDLE_TIME,
    LIMIT_FREE_DISK,
    LIMIT_KINDS
};

/* A zeroed one holds the usual values. */
struct limits {
    uint64_t given[LIMIT_KINDS];
};

/* With `limits` NULL, the usual value. */
uint64_t limit_value(const struct limits *limits, enum limit limit);

/* Each at the most that it can be. */
struct limits limit_widest(void);
const char *limit_name(enum limit limit);
bool limit_set(struct limits *limits, const char *name, const char *value, struct error *error);

/* Whether `amount` is within the limit. If it is not, the error says that `subject`, such as
 * "the upload", has more, and which setting allows it. */
bool limit_allows(const struct limits *limits, enum limit limit, uint64_t amount,
                  const char *subject, struct error *error);
