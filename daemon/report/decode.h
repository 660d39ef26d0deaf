/* The library's entry point: tape images in; reports, a map and findings out. The daemon's
 * workers and spoolctl both call it. It takes the same memory for a tape of any length. */
#pragma once

#include "base/limit.h"
#include "jsl/shelf.h"
#include "report/report.h"

struct decode_request {
    const char *const *paths; /* the volumes in order; "-" is standard input */
    size_t path_count;
    struct bytes image; /* the volume whose path is NULL */
    const struct description *description;
    struct shelf *shelf;         /* on which DJDEs find other jobs */
    const char *scratch;         /* a directory for what must wait its turn */
    const struct sink *sink;     /* NULL to inspect: pages are counted, and go nowhere */
    const struct limits *limits; /* NULL for the usual ones */
    /* If set, it is told now and then how many bytes have been read. False stops the decoding. */
    bool (*progress)(void *context, uint64_t taken);
    void *context;
};

enum outcome {
    OUTCOME_CLEAN,   /* no finding is an error */
    OUTCOME_DAMAGED, /* some are, and the reports go as far as they can */
    OUTCOME_REFUSED, /* the wrong tape, unreadable, or over a limit: discard what the sink got */
    OUTCOME_FAILED,  /* not the tape's fault: an input, the sink or `progress` said no */
};

struct decode_result {
    enum outcome outcome;
    struct error error; /* for OUTCOME_FAILED */
    struct map map;
    struct findings findings;
    uint64_t pages;
};

/* The result must be freed whatever the outcome. */
void decode(const struct decode_request *request, struct decode_result *result);
void decode_result_free(struct decode_result *result);
