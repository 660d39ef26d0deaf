#include "spool/schema.h"

#include <unistd.h>

#include "base/files.h"
#include "embedded.h"

#define APPLICATION_ID 0x5453504C /* "TSPL" */
#define REMEDY "restore the spool from a backup, or give another --spool"

struct stamp {
    int application;
    size_t version;
    bool blank;
};

static struct stamp read_stamp(struct db *db)
{
    sqlite3_stmt *row = db_query(db,
                                 "SELECT application_id, user_version, (SELECT count(*) FROM "
                                 "sqlite_schema) FROM pragma_application_id, pragma_user_version",
                                 "");
    struct stamp stamp = {0};
    if (db_next(db, row))
        stamp = (struct stamp){sqlite3_column_int(row, 0), (size_t)sqlite3_column_int64(row, 1),
                               !sqlite3_column_int(row, 2)};
    sqlite3_reset(row);
    return stamp;
}

static bool vet(struct db *db, const char *path, bool *blank, struct error *error)
{
    struct stamp stamp = read_stamp(db);
    *blank = stamp.blank;
    if (!db->failed && !stamp.blank && stamp.application != APPLICATION_ID)
        return fail(error, "%s is another program's database; give another --spool", path);
    if (stamp.version > embedded_migrations.count)
        return fail(error,
                    "%s has format %zu, and this version knows only up to %zu; upgrade tapespool",
                    path, stamp.version, embedded_migrations.count);
    sqlite3_stmt *row = db_query(db, "PRAGMA integrity_check(1)", "");
    if (db_next(db, row) && strcmp(db_text(row, 0), "ok") != 0)
        return fail(error, "%s is damaged (%.200s); " REMEDY, path, db_text(row, 0));
    struct error why;
    return db_settle(db, &why) ||
           fail(error, "%s is damaged or unreadable (%s); " REMEDY, path, why.message);
}

bool schema_vet(const char *path, bool *blank, struct error *error)
{
    char log[PATH_MAX];
    *blank = access(path, F_OK) != 0 && errno == ENOENT;
    if (*blank || !files_path(log, error, "%s-wal", path))
        return *blank;
    /* Even a reader would make a log where there is none, unless it is told that nothing writes. */
    struct buffer uri = {0};
    buffer_text(&uri, "file:");
    for (const char *at = path; *at; at++)
        buffer_printf(&uri, "%%%02X", (uint8_t)*at);
    buffer_text(&uri, access(log, F_OK) == 0 ? "" : "?immutable=1");
    struct db db;
    bool ok = (db_open(&db, buffer_string(&uri), SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, error) ||
               fail(error, "%s: %s", path, db.error.message)) &&
              vet(&db, path, blank, error);
    db_close(&db);
    buffer_free(&uri);
    return ok;
}

bool schema_migrate(struct db *db, struct error *error)
{
    for (size_t version = read_stamp(db).version; version < embedded_migrations.count; version++) {
        char stamp[96];
        sqlite3_snprintf(sizeof stamp, stamp,
                         "PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
                         APPLICATION_ID, (int)version + 1);
        db_execute(db, "BEGIN IMMEDIATE");
        db_execute(db, (const char *)embedded_migrations.files[version].content.data);
        db_execute(db, stamp);
    }
    return db_settle(db, error);
}
