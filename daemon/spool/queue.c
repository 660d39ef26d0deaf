#include "spool/queue.h"

#include <stdlib.h>

#include "base/text.h"
#include "spool/parts.h"

bool queue_change(struct spool *spool, store_transaction *run, void *context, struct error *error)
{
    bool ok = store_write(spool->store, run, context, error);
    if (ok)
        spool_announce_change(spool);
    return ok;
}

void queue_load(struct db *db, int64_t id, struct job *job)
{
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT state, hold, decoding, decoded, printing, errors, "
                 "volumes, reason, printing + moves, crashes FROM jobs WHERE id = ?",
                 "i", id);
    *job = (struct job){0};
    if (!db_next(db, row) || job_state_find(db_text(row, 0)) == JOB_STATES)
        return;
    *job = (struct job){
        .id = id,
        .state = job_state_find(db_text(row, 0)),
        .hold = sqlite3_column_int(row, 1),
        .decoding = sqlite3_column_int(row, 2),
        .decoded = sqlite3_column_int(row, 3),
        .printing = sqlite3_column_int64(row, 4),
        .errors = sqlite3_column_int64(row, 5),
        .turn = sqlite3_column_int64(row, 8),
        .crashes = sqlite3_column_int64(row, 9),
        .volumes = (unsigned)sqlite3_column_int64(row, 6),
    };
    text_copy(job->reason, sizeof job->reason, db_text(row, 7));
}

void queue_save(struct db *db, const struct job *job)
{
    db_run(db,
           "UPDATE OR FAIL jobs SET state = ?, hold = ?, decoding = ?, decoded = ?, printing = ?, "
           "errors = ?, crashes = ?, reason = nullif(?, ''), updated = unixepoch() WHERE id = ?",
           "siiiiiisi", job_state_name(job->state), (int64_t)job->hold, (int64_t)job->decoding,
           (int64_t)job->decoded, job->printing, job->errors, job->crashes, job->reason, job->id);
}

void queue_apply_within(struct db *db, void *context)
{
    struct queue_event *event = context;
    queue_load(db, event->id, &event->job);
    if (!event->job.id)
        return;
    bool decoding = event->job.decoding;
    event->applied = job_apply(&event->job, event->event);
    if (event->applied && event->reason)
        text_copy(event->job.reason, sizeof event->job.reason, event->reason);
    /* A worker that gives a job back has outlived it. */
    event->job.crashes = event->event == EVENT_INTERRUPT ? 0 : event->job.crashes;
    if (event->applied || decoding != event->job.decoding)
        queue_save(db, &event->job);
}

bool queue_apply(struct spool *spool, struct queue_event *event, struct error *error)
{
    return queue_change(spool, queue_apply_within, event, error);
}

struct shelving {
    char *contents;
    int64_t id;
};

static void keep_shelf(struct db *db, void *context)
{
    struct shelving *shelving = context;
    db_run(
        db,
        "INSERT INTO shelves (contents) SELECT ?1 WHERE ?1 NOT IN (SELECT contents FROM shelves)",
        "s", shelving->contents);
    sqlite3_stmt *row =
        db_query(db, "SELECT id FROM shelves WHERE contents = ?", "s", shelving->contents);
    shelving->id = db_next(db, row) ? sqlite3_column_int64(row, 0) : 0;
}

bool queue_keep_shelf(struct spool *spool, const json_t *contents, int64_t *id, struct error *error)
{
    struct shelving shelving = {json_dumps(contents, JSON_COMPACT), 0};
    bool ok = shelving.contents ? store_write(spool->store, keep_shelf, &shelving, error)
                                : fail_memory(error);
    free(shelving.contents);
    *id = shelving.id;
    return ok;
}

struct addition {
    struct submission *submission;
    char *options;
};

static void add(struct db *db, void *context)
{
    const struct addition *addition = context;
    struct submission *submission = addition->submission;
    const struct ticket *ticket = submission->ticket;
    /* A part of a job does not take the key, so that the whole can still be sent. */
    const char *key = ticket->key[0] && submission->arrival != ARRIVAL_BROKEN ? ticket->key : NULL;
    sqlite3_stmt *row =
        db_query(db, "SELECT id, bytes != ? OR checksum != ? FROM jobs WHERE key = ?", "iis",
                 (int64_t)submission->bytes, (int64_t)submission->checksum, key);
    if (db_next(db, row)) {
        submission->differs = sqlite3_column_int(row, 1);
        queue_load(db, sqlite3_column_int64(row, 0), &submission->earlier);
        return;
    }
    db_run(db,
           "INSERT OR FAIL INTO jobs (id, name, state, printer, priority, options, volumes, bytes, "
           "hold, "
           "shelf, jsl, key, checksum, arrival) "
           "VALUES (?, ?, 'queued', ?, ?, ?, ?, ?, ?, nullif(?, 0), ?, ?, ?, ?)",
           "issisiiiissii", submission->id, ticket->asked.name, ticket->printer,
           (int64_t)ticket->priority, addition->options, (int64_t)submission->volumes,
           (int64_t)submission->bytes, (int64_t)ticket->hold, submission->shelf, submission->jsl,
           key, (int64_t)submission->checksum, (int64_t)submission->arrival);
    parts_put_inline(db, submission->id, 1, submission->upload);
}

bool queue_add(struct spool *spool, struct submission *submission, struct error *error)
{
    struct addition addition = {submission, json_dumps(submission->options, JSON_COMPACT)};
    bool ok =
        addition.options ? store_write(spool->store, add, &addition, error) : fail_memory(error);
    free(addition.options);
    if (ok && !submission->earlier.id) {
        if (spool->last_claimed != submission->id)
            spool_ring_one(spool, CALLING_DECODE);
        spool->jobs_accepted++;
        spool->bytes_accepted += submission->bytes;
    }
    return ok;
}

static void find(struct db *db, void *context)
{
    struct job *job = context;
    queue_load(db, job->id, job);
}

bool queue_find(struct spool *spool, int64_t id, struct job *job, struct error *error)
{
    job->id = id;
    return store_read(spool->store, find, job, error);
}
