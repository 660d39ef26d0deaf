#include "spool/query.h"

#include "spool/rows.h"

#define SUMMARY                                                                                    \
    "SELECT id, name, state, reason, printer, priority, volumes, bytes, reports AS report_count, " \
    "pages, errors, " ROWS_TIME("created") " AS created, " ROWS_TIME(                              \
        "updated") " AS updated FROM jobs "
#define MATCHING                                                                                   \
    "id < ?1 AND (?2 = '' OR printer = ?2 OR (routed AND EXISTS (SELECT 1 FROM reports "           \
    "WHERE job = id AND reports.printer = ?2))) AND (?3 = '' OR instr(lower(name), lower(?3)) OR " \
    "CAST(id AS TEXT) = ?3) "                                                                      \
    "ORDER BY id DESC LIMIT ?4"

struct query {
    const struct query_filter *filter;
    const struct bulletin *bulletin;
    const struct config *config;
    const char *name;
    int64_t id;
    int64_t number;
    bool found;
    json_t *out;
};

static bool ask(struct spool *spool, store_transaction *run, struct query query, json_t **out,
                struct error *error)
{
    bool ok = store_read(spool->store, run, &query, error) &&
              (query.out || !query.found || fail_memory(error));
    if (!ok)
        json_decref(query.out);
    *out = ok ? query.out : NULL;
    return ok;
}

static void read_jobs(struct db *db, void *context)
{
    struct query *query = context;
    const struct query_filter *filter = query->filter;
    sqlite3_stmt *rows = filter->state == JOB_STATES
                             ? db_query(db, SUMMARY "WHERE " MATCHING, "issi", filter->before,
                                        filter->printer, filter->search, filter->limit)
                             : db_query(db, SUMMARY "WHERE state = ?5 AND " MATCHING, "issis",
                                        filter->before, filter->printer, filter->search,
                                        filter->limit, job_state_name(filter->state));
    query->found = true;
    query->out = rows_all(db, rows);
}

bool query_jobs(struct spool *spool, const struct query_filter *filter, json_t **out,
                struct error *error)
{
    return ask(spool, read_jobs, (struct query){.filter = filter}, out, error);
}

static void read_changed(struct db *db, void *context)
{
    struct query *query = context;
    query->found = true;
    query->out = json_array();
    for (size_t i = 0; i < query->bulletin->count; i++) {
        json_t *job = json_null();
        rows_next(db, db_query(db, SUMMARY "WHERE id = ?", "i", query->bulletin->jobs[i]), &job);
        json_push(&query->out, job);
    }
}

bool query_changed(struct spool *spool, const struct bulletin *bulletin, json_t **out,
                   struct error *error)
{
    return ask(spool, read_changed, (struct query){.bulletin = bulletin}, out, error);
}

static void read_job(struct db *db, void *context)
{
    struct query *query = context;
    query->found = rows_next(db, db_query(db, SUMMARY "WHERE id = ?", "i", query->id), &query->out);
    sqlite3_stmt *row = db_query(db,
                                 "SELECT options, coalesce(findings, '[]') FROM jobs LEFT JOIN "
                                 "results ON job = id WHERE id = ?",
                                 "i", query->id);
    if (!db_next(db, row))
        return;
    json_put(&query->out, "options", json_loads(db_text(row, 0), 0, NULL));
    json_put(&query->out, "findings", json_loads(db_text(row, 1), 0, NULL));
    json_put(
        &query->out, "reports",
        rows_all(db,
                 db_query(db,
                          "SELECT number, kind, name, file, pages, copies, delivered, "
                          "nullif(department, '') AS department, "
                          "collated AS \"collate?\", duplex AS \"duplex?\", "
                          "coalesce(printer, (SELECT printer FROM jobs WHERE id = job)) AS printer "
                          "FROM reports WHERE job = ? ORDER BY number",
                          "i", query->id)));
}

bool query_job(struct spool *spool, int64_t id, json_t **out, struct error *error)
{
    return ask(spool, read_job, (struct query){.id = id}, out, error);
}

static void read_tape(struct db *db, void *context)
{
    struct query *query = context;
    sqlite3_stmt *row =
        db_query(db, "SELECT tape, findings FROM results WHERE job = ?", "i", query->id);
    query->found = db_next(db, row);
    if (!query->found)
        return;
    query->out = json_loads(db_text(row, 0), 0, NULL);
    json_put(&query->out, "findings", json_loads(db_text(row, 1), 0, NULL));
}

bool query_tape(struct spool *spool, int64_t id, json_t **out, struct error *error)
{
    return ask(spool, read_tape, (struct query){.id = id}, out, error);
}

static void read_report(struct db *db, void *context)
{
    struct query *query = context;
    sqlite3_stmt *row = db_query(
        db,
        "SELECT number, reports.name, reports.pages, position, page_index, jobs.printer, created "
        "FROM reports JOIN jobs ON id = job WHERE job = ? AND number = ?",
        "ii", query->id, query->number);
    query->found = rows_next(db, row, &query->out);
}

bool query_report(struct spool *spool, int64_t id, int64_t number, json_t **out,
                  struct error *error)
{
    return ask(spool, read_report, (struct query){.id = id, .number = number}, out, error);
}

static void read_upload(struct db *db, void *context)
{
    struct query *query = context;
    query->found =
        rows_next(db,
                  db_query(db,
                           "SELECT id, volumes, bytes, checksum, arrival, created, name, printer, "
                           "jsl, options AS \"options!\" FROM jobs WHERE id = ?",
                           "i", query->id),
                  &query->out);
}

bool query_upload(struct spool *spool, int64_t id, json_t **out, struct error *error)
{
    return ask(spool, read_upload, (struct query){.id = id}, out, error);
}

/* A routed job waits at each printer at which it has a report due, and at no other. */
static json_t *printer_load(struct db *db, const char *name)
{
    json_t *load = NULL;
    rows_next(
        db,
        db_query(
            db,
            "SELECT coalesce((SELECT jobs FROM tallies WHERE state = 'printing' AND printer = ?1), "
            "0) + "
            "(SELECT coalesce(sum(EXISTS (SELECT 1 FROM due WHERE job = id AND due.printer = ?1) "
            "- (printer = ?1)), 0) FROM jobs INDEXED BY jobs_routed WHERE state = 'printing' AND "
            "routed) "
            "AS waiting, ?1 IN paused AS \"paused?\"",
            "s", name),
        &load);
    return load;
}

static void read_totals(struct db *db, void *context)
{
    struct query *query = context;
    json_t *counts = json_object();
    int64_t size = 0;
    for (enum job_state state = JOB_RECEIVING; state < JOB_STATES; state++) {
        sqlite3_stmt *row = db_query(db, "SELECT sum(jobs), sum(size) FROM tallies WHERE state = ?",
                                     "s", job_state_name(state));
        if (!db_next(db, row))
            break;
        json_put(&counts, job_state_name(state), json_integer(sqlite3_column_int64(row, 0)));
        size += sqlite3_column_int64(row, 1);
    }
    json_t *loads = json_array();
    for (size_t i = 0; i < config_printer_count(query->config); i++)
        json_push(&loads, printer_load(db, config_printer_at(query->config, i)->name));
    query->found = true;
    query->out = json_pack("{so so sI}", "counts", counts, "printers", loads, "spool_bytes",
                           (json_int_t)size);
}

bool query_totals(struct spool *spool, const struct config *config, json_t **out,
                  struct error *error)
{
    return ask(spool, read_totals, (struct query){.config = config}, out, error);
}

static void read_unfinished(struct db *db, void *context)
{
    struct query *query = context;
    query->found = true;
    query->out = rows_all(
        db, db_query(db,
                     "SELECT id, name, state, bytes, options ->> 'owner' AS owner FROM jobs "
                     "WHERE state IN ('queued', 'processing', 'held', 'printing') "
                     "AND printer = ? ORDER BY priority DESC, id LIMIT 1000",
                     "s", query->name));
}

bool query_unfinished(struct spool *spool, const char *printer, json_t **out, struct error *error)
{
    return ask(spool, read_unfinished, (struct query){.name = printer}, out, error);
}

static void read_keyed(struct db *db, void *context)
{
    struct query *query = context;
    query->found =
        rows_next(db, db_query(db, "SELECT id, state FROM jobs WHERE key = ?", "s", query->name),
                  &query->out);
}

bool query_keyed(struct spool *spool, const char *key, json_t **out, struct error *error)
{
    return ask(spool, read_keyed, (struct query){.name = key}, out, error);
}
