/* The queue as the API shows it. Each sets `*out` to a new reference, or to NULL if there is no
 * such thing; false is a failure of the database. */
#pragma once

#include "config/config.h"
#include "spool/job.h"
#include "spool/spool.h"

struct query_filter {
    enum job_state state; /* JOB_STATES for any */
    int64_t before;       /* only jobs with a lower id */
    int64_t limit;
    const char *printer; /* "" for any */
    const char *search;  /* a part of the name, or the id; or "" */
};

/* An array of summaries, newest first. */
bool query_jobs(struct spool *spool, const struct query_filter *filter, json_t **out,
                struct error *error);

/* An array with a summary for each of the bulletin's jobs, or null for one that has no row. */
bool query_changed(struct spool *spool, const struct bulletin *bulletin, json_t **out,
                   struct error *error);

/* A summary with the job's options, reports and findings. */
bool query_job(struct spool *spool, int64_t id, json_t **out, struct error *error);

/* The map of its tape, once it has been read. */
bool query_tape(struct spool *spool, int64_t id, json_t **out, struct error *error);

/* {"number", "name", "pages", "position", "page_index", "printer", "created"} */
bool query_report(struct spool *spool, int64_t id, int64_t number, json_t **out,
                  struct error *error);

/* {"id", "volumes", "bytes", "checksum", "arrival", "created", "name", "printer", "jsl", "options"}
 */
bool query_upload(struct spool *spool, int64_t id, json_t **out, struct error *error);

/* {"counts": jobs by state, "spool_bytes", "printers": [{"waiting", "paused"}] in the order of the
 * configuration}. */
bool query_totals(struct spool *spool, const struct config *config, json_t **out,
                  struct error *error);

/* An array of {"id", "name", "state", "bytes", "owner"}, in the order in which they would print. */
bool query_unfinished(struct spool *spool, const char *printer, json_t **out, struct error *error);

/* {"id", "state"} of the job that has the idempotency key. */
bool query_keyed(struct spool *spool, const char *key, json_t **out, struct error *error);
