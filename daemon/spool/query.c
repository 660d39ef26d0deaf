#include "spool/query.h"

#include "base/text.h"

#define TIME(column) "strftime('%Y-%m-%dT%H:%M:%SZ', " column ", 'unixepoch') AS " column
#define SUMMARY                                                                                    \
    "SELECT id, name, state, reason, printer, priority, volumes, bytes, reports AS report_count, " \
    "pages, errors, " TIME("created") ", " TIME("updated") " FROM jobs "

struct query {
    const struct query_filter *filter;
    const char *name;
    int64_t id;
    int64_t number;
    bool found;
    json_t *out;
};

/* The next row as an object, keyed by the names of its columns; one that ends in '?' is a boolean.
 * False if there is none. */
static bool next_object(struct db *db, sqlite3_stmt *row, json_t **object)
{
    if (!db_next(db, row))
        return false;
    *object = json_object();
    for (int i = 0; i < sqlite3_column_count(row); i++) {
        int type = sqlite3_column_type(row, i);
        const char *name = sqlite3_column_name(row, i);
        size_t length = strcspn(name, "?");
        char key[32];
        text_format(key, sizeof key, "%.*s", (int)length, name);
        json_put(object, key,
                 name[length]             ? json_boolean(sqlite3_column_int(row, i))
                 : type == SQLITE_INTEGER ? json_integer(sqlite3_column_int64(row, i))
                 : type == SQLITE_NULL    ? json_null()
                                          : json_string(db_text(row, i)));
    }
    return true;
}

static json_t *all_objects(struct db *db, sqlite3_stmt *rows)
{
    json_t *array = json_array();
    for (json_t *object; next_object(db, rows, &object);)
        json_push(&array, object);
    return array;
}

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
    sqlite3_stmt *rows =
        filter->state == JOB_STATES
            ? db_query(db, SUMMARY "WHERE id < ? ORDER BY id DESC LIMIT ?", "ii", filter->before,
                       filter->limit)
            : db_query(db, SUMMARY "WHERE state = ? AND id < ? ORDER BY id DESC LIMIT ?", "sii",
                       job_state_name(filter->state), filter->before, filter->limit);
    query->found = true;
    query->out = all_objects(db, rows);
}

bool query_jobs(struct spool *spool, const struct query_filter *filter, json_t **out,
                struct error *error)
{
    return ask(spool, read_jobs, (struct query){.filter = filter}, out, error);
}

static void read_job(struct db *db, void *context)
{
    struct query *query = context;
    query->found =
        next_object(db, db_query(db, SUMMARY "WHERE id = ?", "i", query->id), &query->out);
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
        all_objects(
            db,
            db_query(db,
                     "SELECT number, kind, name, file, pages, copies, delivered, "
                     "collated AS \"collate?\", duplex AS \"duplex?\" "
                     ", coalesce(printer, (SELECT printer FROM jobs WHERE id = job)) AS printer "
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
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT reports.name, position, jobs.printer FROM reports JOIN jobs ON id = job "
                 "WHERE job = ? AND number = ?",
                 "ii", query->id, query->number);
    query->found = next_object(db, row, &query->out);
}

bool query_report(struct spool *spool, int64_t id, int64_t number, json_t **out,
                  struct error *error)
{
    return ask(spool, read_report, (struct query){.id = id, .number = number}, out, error);
}

static void read_printer(struct db *db, void *context)
{
    struct query *query = context;
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT count(*) AS waiting, ?1 IN paused AS \"paused?\" FROM jobs "
                 "WHERE state = 'printing' AND printer = ?1",
                 "s", query->name);
    query->found = next_object(db, row, &query->out);
}

bool query_printer(struct spool *spool, const char *name, json_t **out, struct error *error)
{
    return ask(spool, read_printer, (struct query){.name = name}, out, error);
}

static void read_unfinished(struct db *db, void *context)
{
    struct query *query = context;
    query->found = true;
    query->out = all_objects(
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
        next_object(db, db_query(db, "SELECT id, state FROM jobs WHERE key = ?", "s", query->name),
                    &query->out);
}

bool query_keyed(struct spool *spool, const char *key, json_t **out, struct error *error)
{
    return ask(spool, read_keyed, (struct query){.name = key}, out, error);
}
