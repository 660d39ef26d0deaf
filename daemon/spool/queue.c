#include "spool/queue.h"

#include <stdlib.h>

#include "base/text.h"

bool queue_change(struct spool *spool, store_transaction *run, void *context, struct error *error)
{
    bool ok = store_write(spool->store, run, context, error);
    if (ok)
        spool_announce_change(spool);
    return ok;
}

void queue_load(struct db *db, int64_t id, struct job *job)
{
    sqlite3_stmt *row = db_query(db,
                                 "SELECT state, hold, decoding, decoded, printing, errors, "
                                 "volumes, reason, printing + moves FROM jobs WHERE id = ?",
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
        .volumes = (unsigned)sqlite3_column_int64(row, 6),
    };
    text_copy(job->reason, sizeof job->reason, db_text(row, 7));
}

void queue_save(struct db *db, const struct job *job)
{
    db_run(db,
           "UPDATE jobs SET state = ?, hold = ?, decoding = ?, decoded = ?, printing = ?, "
           "errors = ?, reason = nullif(?, ''), updated = unixepoch() WHERE id = ?",
           "siiiiisi", job_state_name(job->state), (int64_t)job->hold, (int64_t)job->decoding,
           (int64_t)job->decoded, job->printing, job->errors, job->reason, job->id);
}

static void apply(struct db *db, void *context)
{
    struct queue_event *event = context;
    queue_load(db, event->id, &event->job);
    if (!event->job.id)
        return;
    bool decoding = event->job.decoding;
    event->applied = job_apply(&event->job, event->event);
    if (event->applied && event->reason)
        text_copy(event->job.reason, sizeof event->job.reason, event->reason);
    if (event->applied || decoding != event->job.decoding)
        queue_save(db, &event->job);
}

bool queue_apply(struct spool *spool, struct queue_event *event, struct error *error)
{
    return queue_change(spool, apply, event, error);
}

static void recover(struct db *db, void *context)
{
    sqlite3_stmt *row = db_query(db, "SELECT id FROM jobs WHERE decoding", "");
    while (db_next(db, row))
        apply(db,
              &(struct queue_event){.id = sqlite3_column_int64(row, 0), .event = EVENT_INTERRUPT});
    row = db_query(db, "SELECT seq FROM sqlite_sequence WHERE name = 'jobs'", "");
    *(int64_t *)context = db_next(db, row) ? sqlite3_column_int64(row, 0) : 0;
}

bool queue_recover(struct spool *spool, struct error *error)
{
    return queue_change(spool, recover, &spool->last_id, error);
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
           "INSERT INTO jobs (id, name, state, printer, priority, options, volumes, bytes, hold, "
           "shelf, jsl, key, checksum, arrival) "
           "VALUES (?, ?, 'queued', ?, ?, ?, ?, ?, ?, nullif(?, 0), ?, ?, ?, ?)",
           "issisiiiissii", submission->id, ticket->asked.name, ticket->printer,
           (int64_t)ticket->priority, addition->options, (int64_t)submission->volumes,
           (int64_t)submission->bytes, (int64_t)ticket->hold, submission->shelf, submission->jsl,
           key, (int64_t)submission->checksum, (int64_t)submission->arrival);
}

bool queue_add(struct spool *spool, struct submission *submission, struct error *error)
{
    struct addition addition = {submission, json_dumps(submission->options, JSON_COMPACT)};
    bool ok = addition.options ? queue_change(spool, add, &addition, error) : fail_memory(error);
    free(addition.options);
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

struct claiming {
    struct queue_event event;
    json_t *ticket;
};

static void claim(struct db *db, void *context)
{
    struct claiming *claiming = context;
    sqlite3_stmt *row = db_query(
        db,
        "SELECT id, options, (SELECT contents FROM shelves WHERE shelves.id = shelf), jsl, "
        "printer, arrival "
        "FROM jobs INDEXED BY jobs_to_decode "
        "WHERE state = 'queued' ORDER BY priority DESC, id LIMIT 1",
        "");
    if (!db_next(db, row))
        return;
    claiming->event.id = sqlite3_column_int64(row, 0);
    claiming->ticket =
        json_pack("{so so so ss si}", "options", json_loads(db_text(row, 1), 0, NULL), "libraries",
                  json_loads(db_text(row, 2)[0] ? db_text(row, 2) : "{}", 0, NULL), "jsl",
                  json_said(db_text(row, 3)), "printer", db_text(row, 4), "arrival",
                  sqlite3_column_int(row, 5));
    apply(db, &claiming->event);
}

bool queue_claim(struct spool *spool, struct job *job, json_t **ticket, struct error *error)
{
    struct claiming claiming = {.event.event = EVENT_CLAIM};
    bool ok = store_write(spool->store, claim, &claiming, error);
    if (!ok)
        json_decref(claiming.ticket);
    *job = claiming.event.job;
    *ticket = ok ? claiming.ticket : NULL;
    return ok;
}

struct decoding {
    struct queue_event event;
    const struct decode_result *result;
    const struct pagefile_writer *pages;
    const struct steering *steering;
    char *findings;
    char *map;
};

static void record_decoding(struct db *db, void *context)
{
    struct decoding *decoding = context;
    const struct pagefile_writer *pages = decoding->pages;
    int64_t id = decoding->event.id;
    bool kept = decoding->event.event == EVENT_DECODED;
    size_t count = kept ? BUFFER_COUNT(&pages->reports, struct report) : 0;
    const struct config *routes = db_run(db, "SELECT 1 FROM jobs WHERE id = ? AND moves", "i", id)
                                      ? NULL
                                      : decoding->steering->routes;
    bool routed = false;
    for (size_t i = 0; i < count; i++) {
        const struct report *report = BUFFER_ITEMS(&pages->reports, const struct report) + i;
        const char *printer = routes ? config_route(routes, report->name) : NULL;
        routed |= printer != NULL;
        db_run(db,
               "REPLACE INTO reports (job, number, kind, name, file, pages, copies, collated, "
               "duplex, position, printer) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
               "iissiiiiiis", id, (int64_t)report->number, report->kind, report->name,
               (int64_t)report->file, (int64_t)report->pages, (int64_t)report->copies,
               (int64_t)report->collate, (int64_t)report->duplex,
               (int64_t)BUFFER_ITEMS(&pages->starts, const uint64_t)[i], printer);
    }
    db_run(db, "REPLACE INTO results (job, findings, tape) VALUES (?, ?, ?)", "iss", id,
           decoding->findings, decoding->map);
    db_run(db,
           "UPDATE jobs SET reports = ?, pages = ?, errors = ?, routed = ?, page_bytes = ?, "
           "hold = hold OR ? WHERE id = ?",
           "iiiiiii", (int64_t)count, (int64_t)decoding->result->pages,
           (int64_t)decoding->result->findings.errors, (int64_t)routed,
           (int64_t)(kept ? pages->offset : 0), (int64_t)decoding->steering->changes_forms, id);
    apply(db, &decoding->event);
}

static char *dump_and_release(json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT);
    json_decref(value);
    return text;
}

bool queue_decoded(struct spool *spool, struct job *job, const struct decode_result *result,
                   const struct pagefile_writer *pages, const struct steering *steering,
                   struct error *error)
{
    bool refused = result->outcome == OUTCOME_REFUSED;
    struct decoding decoding = {
        .event = {.id = job->id,
                  .event = refused ? EVENT_REFUSE : EVENT_DECODED,
                  .reason =
                      refused ? "its tape was refused: its findings say why"
                      : steering->changes_forms && !result->findings.errors
                          ? "it asks for other forms: read its findings, load them, then release it"
                          : NULL},
        .result = result,
        .pages = pages,
        .steering = steering,
        .findings = dump_and_release(findings_json(&result->findings)),
        .map = dump_and_release(map_json(&result->map)),
    };
    bool ok = decoding.findings && decoding.map
                  ? queue_change(spool, record_decoding, &decoding, error)
                  : fail_memory(error);
    if (ok)
        *job = decoding.event.job;
    free(decoding.findings);
    free(decoding.map);
    return ok;
}
