#include "spool/queue.h"

#include <stdlib.h>

#include "base/text.h"

static bool change(struct spool *spool, store_transaction *run, void *context, struct error *error)
{
    bool ok = store_write(spool->store, run, context, error);
    if (ok)
        spool_announce_change(spool);
    return ok;
}

static void load(struct db *db, int64_t id, struct job *job)
{
    sqlite3_stmt *row = db_query(db,
                                 "SELECT state, hold, decoding, decoded, printing, errors, "
                                 "volumes, reason FROM jobs WHERE id = ?",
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
        .volumes = (unsigned)sqlite3_column_int64(row, 6),
    };
    text_copy(job->reason, sizeof job->reason, db_text(row, 7));
}

static void save(struct db *db, const struct job *job)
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
    load(db, event->id, &event->job);
    if (!event->job.id)
        return;
    bool decoding = event->job.decoding;
    event->applied = job_apply(&event->job, event->event);
    if (event->applied && event->reason)
        text_copy(event->job.reason, sizeof event->job.reason, event->reason);
    if (event->applied || decoding != event->job.decoding)
        save(db, &event->job);
}

bool queue_apply(struct spool *spool, struct queue_event *event, struct error *error)
{
    return change(spool, apply, event, error);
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
    return change(spool, recover, &spool->last_id, error);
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
    const struct submission *submission;
    char *options;
};

static void add(struct db *db, void *context)
{
    const struct addition *addition = context;
    const struct submission *submission = addition->submission;
    const struct ticket *ticket = submission->ticket;
    db_run(db,
           "INSERT INTO jobs (id, name, state, printer, priority, options, volumes, bytes, hold, "
           "shelf, jsl) "
           "VALUES (?, ?, 'queued', ?, ?, ?, ?, ?, ?, nullif(?, 0), ?)",
           "issisiiiis", submission->id, ticket->asked.name, ticket->printer,
           (int64_t)ticket->priority, addition->options, (int64_t)submission->volumes,
           (int64_t)submission->bytes, (int64_t)ticket->hold, submission->shelf, submission->jsl);
}

bool queue_add(struct spool *spool, const struct submission *submission, struct error *error)
{
    struct addition addition = {submission, json_dumps(submission->options, JSON_COMPACT)};
    bool ok = addition.options ? change(spool, add, &addition, error) : fail_memory(error);
    free(addition.options);
    return ok;
}

static void find(struct db *db, void *context)
{
    struct job *job = context;
    load(db, job->id, job);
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
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT id, options, (SELECT contents FROM shelves WHERE shelves.id = shelf), jsl "
                 "FROM jobs INDEXED BY jobs_to_decode "
                 "WHERE state = 'queued' ORDER BY priority DESC, id LIMIT 1",
                 "");
    if (!db_next(db, row))
        return;
    claiming->event.id = sqlite3_column_int64(row, 0);
    claiming->ticket =
        json_pack("{so so so}", "options", json_loads(db_text(row, 1), 0, NULL), "libraries",
                  json_loads(db_text(row, 2)[0] ? db_text(row, 2) : "{}", 0, NULL), "jsl",
                  json_said(db_text(row, 3)));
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
    for (size_t i = 0; i < count; i++) {
        const struct report *report = BUFFER_ITEMS(&pages->reports, const struct report) + i;
        db_run(db,
               "REPLACE INTO reports (job, number, kind, name, file, pages, copies, collated, "
               "duplex, position) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
               "iissiiiiii", id, (int64_t)report->number, report->kind, report->name,
               (int64_t)report->file, (int64_t)report->pages, (int64_t)report->copies,
               (int64_t)report->collate, (int64_t)report->duplex,
               (int64_t)BUFFER_ITEMS(&pages->starts, const uint64_t)[i]);
    }
    db_run(db, "REPLACE INTO results (job, findings, tape) VALUES (?, ?, ?)", "iss", id,
           decoding->findings, decoding->map);
    db_run(db, "UPDATE jobs SET reports = ?, pages = ?, errors = ? WHERE id = ?", "iiii",
           (int64_t)count, (int64_t)decoding->result->pages,
           (int64_t)decoding->result->findings.errors, id);
    apply(db, &decoding->event);
}

static char *dump_and_release(json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT);
    json_decref(value);
    return text;
}

bool queue_decoded(struct spool *spool, struct job *job, const struct decode_result *result,
                   const struct pagefile_writer *pages, struct error *error)
{
    bool refused = result->outcome == OUTCOME_REFUSED;
    struct decoding decoding = {
        .event = {.id = job->id,
                  .event = refused ? EVENT_REFUSE : EVENT_DECODED,
                  .reason = refused ? "its tape was refused: its findings say why" : NULL},
        .result = result,
        .pages = pages,
        .findings = dump_and_release(findings_json(&result->findings)),
        .map = dump_and_release(map_json(&result->map)),
    };
    bool ok = decoding.findings && decoding.map ? change(spool, record_decoding, &decoding, error)
                                                : fail_memory(error);
    if (ok)
        *job = decoding.event.job;
    free(decoding.findings);
    free(decoding.map);
    return ok;
}

/* Moves the parcel on to its job's next report that this printing has not delivered. */
static void load_next_report(struct db *db, struct parcel *parcel, uint32_t after)
{
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT number, name, copies, position FROM reports WHERE job = ? AND number > ? "
                 "AND kind = 'data' AND delivered < ? ORDER BY number LIMIT 1",
                 "iii", parcel->job, (int64_t)after, parcel->printing);
    parcel->report = (struct report){0};
    if (!db_next(db, row))
        return;
    parcel->report.number = (uint32_t)sqlite3_column_int64(row, 0);
    text_copy(parcel->report.name, sizeof parcel->report.name, db_text(row, 1));
    parcel->report.copies = (unsigned)sqlite3_column_int(row, 2);
    parcel->position = (uint64_t)sqlite3_column_int64(row, 3);
}

struct dispatch {
    const char *printer;
    struct parcel parcel;
    bool completed;
};

static void next_parcel(struct db *db, void *context)
{
    struct dispatch *dispatch = context;
    struct parcel *parcel = &dispatch->parcel;
    struct job job;
    load(db, parcel->job, &job);
    if (!job.id || job.state != JOB_PRINTING || job.printing != parcel->printing) {
        sqlite3_stmt *row =
            db_query(db,
                     "SELECT id, printing FROM jobs INDEXED BY jobs_to_print WHERE state = "
                     "'printing' AND printer = ? ORDER BY priority DESC, id LIMIT 1",
                     "s", dispatch->printer);
        *parcel = (struct parcel){0};
        if (!db_next(db, row))
            return;
        parcel->job = sqlite3_column_int64(row, 0);
        parcel->printing = sqlite3_column_int64(row, 1);
    }
    /* The report in hand comes up again if it was not delivered. */
    load_next_report(db, parcel, parcel->report.number ? parcel->report.number - 1 : 0);
}

bool queue_next_parcel(struct spool *spool, const char *printer, struct parcel *parcel,
                       struct error *error)
{
    struct dispatch dispatch = {printer, *parcel, false};
    bool ok = store_read(spool->store, next_parcel, &dispatch, error);
    *parcel = ok ? dispatch.parcel : (struct parcel){0};
    return ok;
}

static void record_delivery(struct db *db, void *context)
{
    struct dispatch *dispatch = context;
    struct parcel *parcel = &dispatch->parcel;
    db_run(db, "UPDATE reports SET delivered = ? WHERE job = ? AND number = ?", "iii",
           parcel->printing, parcel->job, (int64_t)parcel->report.number);
    load_next_report(db, parcel, parcel->report.number);
    struct job job;
    load(db, parcel->job, &job);
    dispatch->completed = !parcel->report.number && job.printing == parcel->printing &&
                          job_apply(&job, EVENT_PRINTED);
    if (dispatch->completed)
        save(db, &job);
}

bool queue_delivered(struct spool *spool, const struct parcel *parcel, bool *completed,
                     struct error *error)
{
    struct dispatch dispatch = {NULL, *parcel, false};
    bool ok = store_write(spool->store, record_delivery, &dispatch, error);
    *completed = ok && dispatch.completed;
    return ok;
}
