/* The queue as a worker sees it: taking a job, and giving it back decoded. */
#pragma once

#include "config/config.h"
#include "render/pagefile.h"
#include "report/decode.h"
#include "spool/job.h"
#include "spool/spool.h"

/* Gives the most urgent queued job to the calling worker; `job->id` is 0 if there is none.
 * `*ticket` becomes a new reference to its {"options", "libraries", "jsl", "printer", "arrival",
 * "bytes"}, or NULL. */
bool claim_job(struct spool *spool, struct job *job, json_t **ticket, struct error *error);

/* What the configuration and the ticket make of a decoded job. */
struct steering {
    const struct config *routes; /* NULL if the job has chosen its printer */
    const char *department;      /* "" for those that its reports name */
    bool changes_forms;
};

/* Records the end of a claimed job's decoding, which did not fail. Unless the tape was refused,
 * its page file must already be durable. */
bool claim_decoded(struct spool *spool, struct job *job, const struct decode_result *result,
                   const struct pagefile_writer *pages, const struct steering *steering,
                   struct error *error);
