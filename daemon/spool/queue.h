/* Changes to the queue. Each is on disk when it returns true, and if it gives another thread work
 * it has woken that thread. */
#pragma once

#include "spool/job.h"
#include "spool/spool.h"

struct submission {
    int64_t id;
    const struct ticket *ticket; /* with its name and printer filled in */
    const json_t *options;
    int64_t shelf;   /* from queue_keep_shelf; 0 if the job uses no JSL */
    const char *jsl; /* its own, or NULL */
    unsigned volumes;
    uint64_t bytes;
    uint32_t checksum;
    enum arrival arrival;
    const struct buffer *upload; /* to be kept inline; NULL if it is in files */

    struct job earlier; /* that has its key, so that nothing was added; or its id is 0 */
    bool differs;       /* in its data */
};

/* Stores a shelf's contents, unless they are there already, for jobs to refer to. */
bool queue_keep_shelf(struct spool *spool, const json_t *contents, int64_t *id,
                      struct error *error);

/* The upload's files must already be durable. */
bool queue_add(struct spool *spool, struct submission *submission, struct error *error);

/* `job->id` is 0 if there is no such job. Changes nothing. */
bool queue_find(struct spool *spool, int64_t id, struct job *job, struct error *error);

struct queue_event {
    int64_t id;
    enum job_event event;
    const char *reason; /* or NULL for the state's usual one */

    struct job job; /* afterwards; its id is 0 if there is no such job */
    bool applied;
};

bool queue_apply(struct spool *spool, struct queue_event *event, struct error *error);

/* The same within a transaction; it takes a struct queue_event. */
void queue_apply_within(struct db *db, void *context);

/* A job's row, within a transaction. */
void queue_load(struct db *db, int64_t id, struct job *job);
void queue_save(struct db *db, const struct job *job);

/* Runs a transaction, and wakes the threads that wait for work. */
bool queue_change(struct spool *spool, store_transaction *run, void *context, struct error *error);
