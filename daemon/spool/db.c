#include "spool/db.h"

#include <pthread.h>
#include <stdarg.h>

#include "spool/wal.h"

enum { BUSY_MILLISECONDS = 5000 };

struct prepared {
    const char *sql;
    sqlite3_stmt *statement;
};

static bool check(struct db *db, int status)
{
    if (status != SQLITE_OK && status != SQLITE_ROW && status != SQLITE_DONE && !db->failed) {
        db->failed = true;
        error_format(&db->error, 0, "the queue database: %s",
                     status == SQLITE_NOMEM ? "out of memory" : sqlite3_errmsg(db->handle));
    }
    return !db->failed;
}

static sqlite3_stmt *prepare(struct db *db, const char *sql)
{
    struct prepared *list = BUFFER_ITEMS(&db->prepared, struct prepared);
    for (size_t i = 0; i < BUFFER_COUNT(&db->prepared, struct prepared); i++) {
        if (list[i].sql == sql) {
            sqlite3_reset(list[i].statement);
            return list[i].statement;
        }
    }
    struct prepared fresh = {.sql = sql};
    if (check(db, sqlite3_prepare_v3(db->handle, sql, -1, SQLITE_PREPARE_PERSISTENT,
                                     &fresh.statement, NULL)) &&
        check(db, buffer_append(&db->prepared, &fresh, sizeof fresh) ? SQLITE_OK : SQLITE_NOMEM))
        return fresh.statement;
    sqlite3_finalize(fresh.statement);
    return NULL;
}

sqlite3_stmt *db_query(struct db *db, const char *sql, const char *types, ...)
{
    sqlite3_stmt *statement = db->failed ? NULL : prepare(db, sql);
    va_list arguments;
    va_start(arguments, types);
    for (int i = 0; statement && types[i]; i++) {
        int status;
        if (types[i] == 'i') {
            status = sqlite3_bind_int64(statement, i + 1, va_arg(arguments, int64_t));
        } else if (types[i] == 'b') {
            struct bytes blob = buffer_bytes(va_arg(arguments, const struct buffer *));
            status = sqlite3_bind_blob64(statement, i + 1, blob.data, blob.size, SQLITE_STATIC);
        } else {
            status = sqlite3_bind_text(statement, i + 1, va_arg(arguments, const char *), -1,
                                       SQLITE_TRANSIENT); /* NOLINT(performance-no-int-to-ptr) */
        }
        check(db, status);
    }
    va_end(arguments);
    return statement;
}

bool db_next(struct db *db, sqlite3_stmt *statement)
{
    if (db->failed)
        return false;
    int status = sqlite3_step(statement);
    return check(db, status) && status == SQLITE_ROW;
}

const char *db_text(sqlite3_stmt *statement, int column)
{
    const unsigned char *text = sqlite3_column_text(statement, column);
    return text ? (const char *)text : "";
}

bool db_copy(struct db *db, sqlite3_stmt *statement, int column, struct buffer *copy)
{
    const void *data = sqlite3_column_blob(statement, column);
    copy->size = 0;
    if (!data)
        return check(db, sqlite3_errcode(db->handle) == SQLITE_NOMEM ? SQLITE_NOMEM : SQLITE_OK);
    return buffer_append(copy, data, (size_t)sqlite3_column_bytes(statement, column)) ||
           check(db, SQLITE_NOMEM);
}

void db_execute(struct db *db, const char *sql)
{
    if (!db->failed)
        check(db, sqlite3_exec(db->handle, sql, NULL, NULL, NULL));
}

void db_begin(struct db *db)
{
    if (check(db, wal_mend(db->handle)))
        db_run(db, "BEGIN IMMEDIATE", "");
}

void db_commit(struct db *db)
{
    wal_gather(db->handle, true);
    db_run(db, "COMMIT", "");
    wal_gather(db->handle, false);
}

bool db_settle(struct db *db, struct error *error)
{
    const struct prepared *list = BUFFER_ITEMS(&db->prepared, const struct prepared);
    for (size_t i = 0; i < BUFFER_COUNT(&db->prepared, struct prepared); i++) {
        if (sqlite3_stmt_busy(list[i].statement))
            sqlite3_reset(list[i].statement);
    }
    bool ok = !db->failed;
    if (!ok)
        *error = db->error;
    db->failed = false;
    return ok;
}

/* Counting memory takes a lock that all connections share, at every allocation. */
static void configure(void)
{
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
}

bool db_open(struct db *db, const char *path, int flags, struct error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, configure);
    *db = (struct db){0};
    if (check(db, sqlite3_open_v2(path, &db->handle, flags | SQLITE_OPEN_NOMUTEX, wal_vfs())))
        sqlite3_busy_timeout(db->handle, BUSY_MILLISECONDS);
    /* Otherwise a statement may be planned again for each value that is bound to it. */
    if (!db->failed)
        sqlite3_db_config(db->handle, SQLITE_DBCONFIG_ENABLE_QPSG, 1, NULL);
    return !db->failed || fail(error, "%s: %s", path, db->error.message);
}

void db_close(struct db *db)
{
    for (size_t i = 0; i < BUFFER_COUNT(&db->prepared, struct prepared); i++)
        sqlite3_finalize(BUFFER_ITEMS(&db->prepared, struct prepared)[i].statement);
    buffer_free(&db->prepared);
    sqlite3_close(db->handle);
    *db = (struct db){0};
}
