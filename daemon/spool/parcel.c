#include "spool/parcel.h"

#include <stdlib.h>

#include "base/text.h"
#include "spool/queue.h"

/* Moves the parcel on to its job's next report that is due at the printer. */
static void load_next_report(struct db *db, const char *printer, struct parcel *parcel,
                             uint32_t after)
{
    sqlite3_stmt *row = db_query(
        db,
        "SELECT number, name, copies, position, duplex, in_flight, remote, first_page, last_page "
        "FROM due WHERE job = ? AND number > ? AND printer = ? ORDER BY number LIMIT 1",
        "iis", parcel->job, (int64_t)after, printer);
    parcel->report = (struct report){0};
    if (!db_next(db, row))
        return;
    parcel->report.number = (uint32_t)sqlite3_column_int64(row, 0);
    text_copy(parcel->report.name, sizeof parcel->report.name, db_text(row, 1));
    parcel->report.copies = (unsigned)sqlite3_column_int(row, 2);
    parcel->position = (uint64_t)sqlite3_column_int64(row, 3);
    parcel->report.duplex = sqlite3_column_int(row, 4);
    parcel->in_flight = sqlite3_column_int(row, 5);
    parcel->remote = parcel->in_flight ? sqlite3_column_int(row, 6) : 0;
    parcel->first_page = (uint64_t)sqlite3_column_int64(row, 7);
    parcel->last_page = (uint64_t)sqlite3_column_int64(row, 8);
}

struct dispatch {
    const char *printer;
    struct parcel parcel;
    bool completed;
    json_t *findings;
};

/* A job with nothing left for any printer is its own printer's to complete. */
static int64_t most_urgent(struct db *db, const char *printer)
{
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT * FROM (SELECT id, priority FROM jobs INDEXED BY jobs_to_print "
                 "WHERE state = 'printing' AND printer = ?1 "
                 "AND NOT (routed AND EXISTS (SELECT 1 FROM due WHERE job = jobs.id)) "
                 "ORDER BY priority DESC, id LIMIT 1) UNION ALL "
                 "SELECT * FROM (SELECT id, priority FROM jobs INDEXED BY jobs_routed "
                 "WHERE state = 'printing' AND routed "
                 "AND EXISTS (SELECT 1 FROM due WHERE job = jobs.id AND due.printer = ?1) "
                 "ORDER BY priority DESC, id LIMIT 1) ORDER BY priority DESC, id",
                 "s", printer);
    return db_next(db, row) ? sqlite3_column_int64(row, 0) : 0;
}

static void next_parcel(struct db *db, void *context)
{
    struct dispatch *dispatch = context;
    struct parcel *parcel = &dispatch->parcel;
    if (db_run(db, "SELECT 1 FROM paused WHERE printer = ?", "s", dispatch->printer)) {
        *parcel = (struct parcel){.paused = true};
        return;
    }
    struct job job;
    queue_load(db, parcel->job, &job);
    /* The report in hand comes up again if it was not delivered. */
    if (job.id && job.state == JOB_PRINTING && job.turn == parcel->turn && parcel->report.number) {
        load_next_report(db, dispatch->printer, parcel, parcel->report.number - 1);
        if (parcel->report.number)
            return;
    }
    queue_load(db, most_urgent(db, dispatch->printer), &job);
    *parcel = (struct parcel){.job = job.id, .printing = job.printing, .turn = job.turn};
    if (job.id)
        load_next_report(db, dispatch->printer, parcel, 0);
}

bool parcel_next(struct spool *spool, const char *printer, struct parcel *parcel,
                 struct error *error)
{
    struct dispatch dispatch = {.printer = printer, .parcel = *parcel};
    bool ok = store_read(spool->store, next_parcel, &dispatch, error);
    *parcel = ok ? dispatch.parcel : (struct parcel){0};
    return ok;
}

static void add_findings(struct db *db, const struct dispatch *dispatch)
{
    for (size_t i = 0; i < json_array_size(dispatch->findings); i++) {
        char *finding = json_dumps(json_array_get(dispatch->findings, i), JSON_COMPACT);
        db_run(db,
               "UPDATE results SET findings = json_insert(findings, '$[#]', json(?2)) "
               "WHERE job = ?1 AND instr(findings, ?2) = 0 AND json_array_length(findings) < 1000",
               "is", dispatch->parcel.job, finding);
        free(finding);
    }
}

static void record_progress(struct db *db, void *context)
{
    const struct dispatch *dispatch = context;
    const struct parcel *parcel = &dispatch->parcel;
    db_run(db,
           "UPDATE reports SET started = ?, remote = ? WHERE job = ? AND number = ? "
           "AND (SELECT printing + moves FROM jobs WHERE id = job) = ?",
           "iiiii", parcel->in_flight ? parcel->printing : 0, (int64_t)parcel->remote, parcel->job,
           (int64_t)parcel->report.number, parcel->turn);
    add_findings(db, dispatch);
}

bool parcel_save(struct spool *spool, const struct parcel *parcel, const struct findings *findings,
                 struct error *error)
{
    struct dispatch dispatch = {.parcel = *parcel, .findings = findings_json(findings)};
    bool ok = store_write(spool->store, record_progress, &dispatch, error);
    json_decref(dispatch.findings);
    return ok;
}

static void record_delivery(struct db *db, void *context)
{
    struct dispatch *dispatch = context;
    struct parcel *parcel = &dispatch->parcel;
    db_run(db, "UPDATE reports SET delivered = ? WHERE job = ? AND number = ?", "iii",
           parcel->printing, parcel->job, (int64_t)parcel->report.number);
    add_findings(db, dispatch);
    /* Looking ahead first keeps the cost of a job in proportion to its reports. */
    bool more = db_run(db, "SELECT 1 FROM due WHERE job = ? AND number > ?", "ii", parcel->job,
                       (int64_t)parcel->report.number) ||
                db_run(db, "SELECT 1 FROM due WHERE job = ?", "i", parcel->job);
    struct job job;
    queue_load(db, parcel->job, &job);
    dispatch->completed =
        !more && job.printing == parcel->printing && job_apply(&job, EVENT_PRINTED);
    if (dispatch->completed)
        queue_save(db, &job);
}

bool parcel_delivered(struct spool *spool, const struct parcel *parcel,
                      const struct findings *findings, bool *completed, struct error *error)
{
    struct dispatch dispatch = {.parcel = *parcel, .findings = findings_json(findings)};
    bool ok = store_write(spool->store, record_delivery, &dispatch, error);
    json_decref(dispatch.findings);
    *completed = ok && dispatch.completed;
    return ok;
}
