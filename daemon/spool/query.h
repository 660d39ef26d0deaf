/* The queue as the API shows it. Each sets `*out` to a new reference, or to NULL if there is no
 * such thing; false is a failure of the database. */
#pragma once

#include "spool/job.h"
#include "spool/spool.h"

struct query_filter {
    enum job_state state; /* JOB_STATES for any */
    int64_t before;       /* only jobs with a lower id */
    int64_t limit;
};

/* An array of summaries, newest first. */
bool query_jobs(struct spool *spool, const struct query_filter *filter, json_t **out,
                struct error *error);

/* A summary with the job's options, reports and findings. */
bool query_job(struct spool *spool, int64_t id, json_t **out, struct error *error);

/* The map of its tape, once it has been read. */
bool query_tape(struct spool *spool, int64_t id, json_t **out, struct error *error);

/* {"name", "position", "printer"} */
bool query_report(struct spool *spool, int64_t id, int64_t number, json_t **out,
                  struct error *error);

/* {"waiting", "paused"}: how many jobs are printing or waiting to print there. */
bool query_printer(struct spool *spool, const char *name, json_t **out, struct error *error);

/* An array of {"id", "name", "state", "bytes", "owner"}, in the order in which they would print. */
bool query_unfinished(struct spool *spool, const char *printer, json_t **out, struct error *error);

/* {"id", "state"} of the job that has the idempotency key. */
bool query_keyed(struct spool *spool, const char *key, json_t **out, struct error *error);
