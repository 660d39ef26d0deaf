/* The queue as a worker sees it: taking a job, and giving it back decoded. */
#pragma once

#include "config/config.h"
#include "render/pagefile.h"
#include "report/decode.h"
#include "spool/job.h"
#include "spool/spool.h"

/* A job that a worker has taken, with what its row says of how to decode it. */
struct assignment {
    struct job job; /* its id is 0 if there was none to take */
    struct spool *spool;
    uint64_t generation;              /* the spool's, from before it was taken */
    bool leaves_more;                 /* for another worker */
    struct buffer options, libraries; /* JSON */
    struct buffer jsl;                /* empty if it has none of its own */
    char printer[TICKET_PRINTER_SIZE];
    enum arrival arrival;
    int64_t bytes;
    struct buffer upload; /* packed; empty if it is in files */
};

/* Takes the most urgent queued job. The assignment must be released. */
bool claim_job(struct spool *spool, struct assignment *claim, struct error *error);
void claim_release(struct assignment *claim);

/* What the configuration and the ticket make of a decoded job. */
struct steering {
    const struct config *routes; /* NULL if the job has chosen its printer */
    const char *department;      /* "" for those that its reports name */
    bool changes_forms;
};

/* Records the end of a claimed job's decoding, which did not fail. Unless the tape was refused,
 * its page file must be durable, or given in `inline_pages`. The same commit does claim_job for
 * `next`. */
bool claim_decoded(struct spool *spool, struct job *job, const struct decode_result *result,
                   const struct pagefile_writer *pages, const struct buffer *inline_pages,
                   const struct steering *steering, struct assignment *next, struct error *error);
