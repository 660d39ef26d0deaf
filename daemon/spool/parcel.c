#include "spool/parcel.h"

#include <stdlib.h>

#include "base/text.h"
#include "spool/parts.h"
#include "spool/queue.h"

enum { SHORT_REPORT_PAGES = 16, JOB_FINDINGS_MAX = 1000 };

/* Moves the parcel on to its job's next report that is due at the printer. */
static void load_next_report(struct db *db, struct parcel *parcel, uint32_t after)
{
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT number, name, copies, position, duplex, in_flight, remote, first_page, "
                 "last_page, pages, job_reports "
                 "FROM due WHERE job = ? AND number > ? AND printer = ? ORDER BY number LIMIT 1",
                 "iis", parcel->job, (int64_t)after, parcel->printer);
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
    parcel->report.pages = (uint64_t)sqlite3_column_int64(row, 9);
    parcel->job_reports = (uint64_t)sqlite3_column_int64(row, 10);
}

struct dispatch {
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
    const char *printer = parcel->printer;
    if (db_run(db, "SELECT 1 FROM paused WHERE printer = ?", "s", printer)) {
        *parcel = (struct parcel){printer, .paused = true};
        return;
    }
    struct job job;
    queue_load(db, parcel->job, &job);
    /* The report in hand comes up again if it was not delivered. */
    if (job.id && job.state == JOB_PRINTING && job.turn == parcel->turn && parcel->report.number) {
        load_next_report(db, parcel, parcel->report.number - 1);
        if (parcel->report.number)
            return;
    }
    queue_load(db, most_urgent(db, printer), &job);
    *parcel = (struct parcel){printer, .job = job.id, .printing = job.printing, .turn = job.turn};
    if (job.id)
        load_next_report(db, parcel, 0);
}

bool parcel_next(struct spool *spool, struct parcel *parcel, struct error *error)
{
    struct dispatch dispatch = {.parcel = *parcel};
    uint64_t generation = spool->generation;
    bool ok = store_read(spool->store, next_parcel, &dispatch, error);
    *parcel = ok ? dispatch.parcel : (struct parcel){.printer = parcel->printer};
    parcel->generation = generation;
    return ok;
}

static void add_findings(struct db *db, const struct dispatch *dispatch)
{
    for (size_t i = 0; i < json_array_size(dispatch->findings); i++) {
        char *finding = json_dumps(json_array_get(dispatch->findings, i), JSON_COMPACT);
        db_run(db,
               "UPDATE results SET findings = json_insert(findings, '$[#]', json(?2)) "
               "WHERE job = ?1 AND instr(findings, ?2) = 0 AND json_array_length(findings) < ?3",
               "isi", dispatch->parcel.job, finding, (int64_t)JOB_FINDINGS_MAX);
        free(finding);
    }
}

static void begin_rendering(struct db *db, void *context)
{
    const struct parcel *parcel = context;
    db_run(db, "REPLACE INTO rendering VALUES (?, ?)", "si", parcel->printer, parcel->job);
}

static void end_rendering(struct db *db, void *context)
{
    const struct parcel *parcel = context;
    if (!parcel->rendering)
        return;
    db_run(db, "DELETE FROM rendering WHERE printer = ?", "s", parcel->printer);
    db_run(db, "UPDATE jobs SET crashes = 0 WHERE id = ? AND crashes", "i", parcel->job);
}

bool parcel_set_rendering(struct spool *spool, struct parcel *parcel, bool rendering,
                          struct error *error)
{
    bool ok = parcel->rendering == rendering ||
              store_note(spool->store, rendering ? begin_rendering : end_rendering, parcel, error);
    parcel->rendering = ok ? rendering : parcel->rendering;
    return ok;
}

static void record_mark(struct db *db, const struct parcel *parcel, bool in_flight)
{
    db_run(db,
           "UPDATE reports SET started = ?, remote = ? WHERE job = ? AND number = ? "
           "AND (SELECT printing + moves FROM jobs WHERE id = job) = ?",
           "iiiii", in_flight ? parcel->printing : 0, (int64_t)parcel->remote, parcel->job,
           (int64_t)parcel->report.number, parcel->turn);
}

static void record_progress(struct db *db, void *context)
{
    struct dispatch *dispatch = context;
    end_rendering(db, &dispatch->parcel);
    record_mark(db, &dispatch->parcel, dispatch->parcel.in_flight);
    add_findings(db, dispatch);
}

bool parcel_save(struct spool *spool, struct parcel *parcel, const struct findings *findings,
                 struct error *error)
{
    struct dispatch dispatch = {.parcel = *parcel, .findings = findings_json(findings)};
    bool ok = store_record(spool->store, record_progress, &dispatch, error);
    json_decref(dispatch.findings);
    parcel->rendering &= !ok;
    return ok;
}

void parcel_put_back(struct spool *spool, struct parcel *parcel)
{
    struct error ignored; /* a mark that stays costs only a warning, or a crash's blame */
    if (parcel->marked_early)
        parcel_save(spool, parcel, &(struct findings){0}, &ignored);
    parcel_set_rendering(spool, parcel, false, &ignored);
    parcel->marked_early = false;
    buffer_free(&parcel->pages);
}

FILE *parcel_open_pages(struct spool *spool, struct parcel *parcel, struct error *error)
{
    return parcel->pages.size > 0 ? parts_open_inline(&parcel->pages, error)
                                  : parts_open(spool, parcel->job, LAYOUT_PAGES, error);
}

uint64_t parcel_pages(const struct parcel *parcel)
{
    uint64_t last = parcel->last_page ? parcel->last_page : parcel->report.pages;
    return (last + 1 - (parcel->first_page ? parcel->first_page : 1)) * parcel->report.copies;
}

static void record_delivery(struct db *db, struct dispatch *dispatch)
{
    struct parcel *parcel = &dispatch->parcel;
    end_rendering(db, parcel);
    db_run(db,
           "INSERT INTO accounts (job, printing, printer, department, name, owner, reports, pages) "
           "SELECT job, ?, ?, department, jobs.name, coalesce(options ->> 'owner', ''), 1, ? "
           "FROM reports JOIN jobs ON id = job WHERE job = ? AND number = ? "
           "ON CONFLICT DO UPDATE SET reports = reports + 1, pages = pages + excluded.pages",
           "isiii", parcel->printing, parcel->printer, (int64_t)parcel_pages(parcel), parcel->job,
           (int64_t)parcel->report.number);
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

/* A printer that has just taken one report is about to take the next. If a crash comes between, the
 * early mark costs a needless warning; it saves a sync for each report of a long queue. */
static void deliver_and_go_on(struct db *db, void *context)
{
    struct dispatch *dispatch = context;
    struct parcel *parcel = &dispatch->parcel;
    bool printer_marks = parcel->in_flight;
    record_delivery(db, dispatch);
    parcel->rendering = parcel->marked_early = false;
    next_parcel(db, dispatch);
    if (!parcel->report.number || parcel->in_flight || parcel_pages(parcel) > SHORT_REPORT_PAGES)
        return;
    parts_get_inline(db, parcel->job, LAYOUT_PAGES, &parcel->pages);
    begin_rendering(db, parcel);
    parcel->rendering = true;
    parcel->marked_early = printer_marks;
    if (printer_marks)
        record_mark(db, parcel, true);
}

bool parcel_delivered(struct spool *spool, struct parcel *parcel, const struct findings *findings,
                      bool *completed, struct error *error)
{
    buffer_free(&parcel->pages);
    struct dispatch dispatch = {.parcel = *parcel, .findings = findings_json(findings)};
    uint64_t generation = spool->generation;
    bool ok = store_record(spool->store, deliver_and_go_on, &dispatch, error);
    json_decref(dispatch.findings);
    if (ok) {
        *parcel = dispatch.parcel;
        parcel->generation = generation;
    } else {
        buffer_free(&dispatch.parcel.pages);
    }
    *completed = ok && dispatch.completed;
    if (*completed)
        spool_ring(spool, CALLING_EXPIRE, NULL);
    return ok;
}
