#include "spool/store.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/buffer.h"
#include "embedded.h"

#define APPLICATION_ID 0x5453504C /* "TSPL" */

struct prepared {
    const char *sql;
    sqlite3_stmt *statement;
};

struct db {
    sqlite3 *handle;
    struct buffer prepared;
    bool failed;
    struct error error;
};

struct waiter {
    store_transaction *run;
    void *context;
    struct error *error;
    bool ok;
    bool done;
    struct waiter *next;
};

struct store {
    struct db writer;
    pthread_mutex_t lock; /* over the members down to `committing` */
    pthread_cond_t committed;
    struct waiter *first;
    struct waiter **last;
    bool committing;

    struct db reader;
    pthread_mutex_t reading;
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
        check(db, types[i] == 'i' ? sqlite3_bind_int64(statement, i + 1, va_arg(arguments, int64_t))
                                  : sqlite3_bind_text(
                                        statement, i + 1, va_arg(arguments, const char *), -1,
                                        SQLITE_TRANSIENT)); /* NOLINT(performance-no-int-to-ptr) */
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

/* Ends every statement, and hands over the failure if there was one. */
static bool settle(struct db *db, struct error *error)
{
    for (sqlite3_stmt *statement = NULL; (statement = sqlite3_next_stmt(db->handle, statement));) {
        sqlite3_reset(statement);
        sqlite3_clear_bindings(statement);
    }
    bool ok = !db->failed;
    if (!ok)
        *error = db->error;
    db->failed = false;
    return ok;
}

static void roll_back(struct db *db)
{
    if (!sqlite3_get_autocommit(db->handle))
        sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
}

/* What fails a transaction here is the disk, so its companions are failed with it. */
static void commit_group(struct db *db, struct waiter *group)
{
    struct error error;
    db_run(db, "BEGIN IMMEDIATE", "");
    bool ok = settle(db, &error);
    for (struct waiter *waiter = group; waiter && ok; waiter = waiter->next) {
        waiter->run(db, waiter->context);
        ok = settle(db, &error);
    }
    if (ok) {
        db_run(db, "COMMIT", "");
        ok = settle(db, &error);
    }
    roll_back(db);
    for (struct waiter *waiter = group; waiter; waiter = waiter->next) {
        waiter->ok = ok;
        if (!ok)
            *waiter->error = error;
    }
}

bool store_write(struct store *store, store_transaction *run, void *context, struct error *error)
{
    struct waiter self = {.run = run, .context = context, .error = error};
    pthread_mutex_lock(&store->lock);
    *store->last = &self;
    store->last = &self.next;
    while (store->committing && !self.done)
        pthread_cond_wait(&store->committed, &store->lock);
    if (!self.done) {
        struct waiter *group = store->first;
        store->first = NULL;
        store->last = &store->first;
        store->committing = true;
        pthread_mutex_unlock(&store->lock);

        commit_group(&store->writer, group);

        pthread_mutex_lock(&store->lock);
        for (struct waiter *waiter = group; waiter; waiter = waiter->next)
            waiter->done = true;
        store->committing = false;
        pthread_cond_broadcast(&store->committed);
    }
    pthread_mutex_unlock(&store->lock);
    return self.ok; /* NOLINT(clang-analyzer-core.StackAddressEscape): a leader unlinked it */
}

bool store_read(struct store *store, store_transaction *run, void *context, struct error *error)
{
    struct db *db = &store->reader;
    pthread_mutex_lock(&store->reading);
    db_run(db, "BEGIN", "");
    run(db, context);
    bool ok = settle(db, error);
    roll_back(db);
    pthread_mutex_unlock(&store->reading);
    return ok;
}

static void execute(struct db *db, const char *sql)
{
    if (!db->failed)
        check(db, sqlite3_exec(db->handle, sql, NULL, NULL, NULL));
}

static bool connect_to(struct db *db, const char *path, struct error *error)
{
    if (check(db, sqlite3_open_v2(path, &db->handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX,
                                  NULL)))
        sqlite3_busy_timeout(db->handle, 5000);
    return !db->failed || fail(error, "%s: %s", path, db->error.message);
}

static bool migrate(struct db *db, const char *path, struct error *error)
{
    sqlite3_stmt *row = db_query(db,
                                 "SELECT application_id, user_version, (SELECT count(*) FROM "
                                 "sqlite_schema) FROM pragma_application_id, pragma_user_version",
                                 "");
    bool read = db_next(db, row);
    bool ours =
        read && (sqlite3_column_int(row, 0) == APPLICATION_ID || !sqlite3_column_int(row, 2));
    size_t version = read ? (size_t)sqlite3_column_int64(row, 1) : 0;
    struct error why;
    if (!settle(db, &why))
        return fail(error, "%s: %s; restore it from a backup, or give another --spool", path,
                    why.message);
    if (!ours)
        return fail(error, "%s is another program's database; give another --spool", path);
    if (version > embedded_migrations.count)
        return fail(error,
                    "%s has format %zu, and this version knows only up to %zu; upgrade "
                    "tapespool",
                    path, version, embedded_migrations.count);

    execute(db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON");
    for (; version < embedded_migrations.count; version++) {
        char stamp[96];
        sqlite3_snprintf(sizeof stamp, stamp,
                         "PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
                         APPLICATION_ID, (int)version + 1);
        execute(db, "BEGIN IMMEDIATE");
        execute(db, (const char *)embedded_migrations.files[version].content.data);
        execute(db, stamp);
    }
    return settle(db, error);
}

static void disconnect(struct db *db)
{
    for (size_t i = 0; i < BUFFER_COUNT(&db->prepared, struct prepared); i++)
        sqlite3_finalize(BUFFER_ITEMS(&db->prepared, struct prepared)[i].statement);
    buffer_free(&db->prepared);
    sqlite3_close(db->handle);
}

struct store *store_open(const char *path, struct error *error)
{
    /* SQLite would make it readable by all; its journals take their mode from it. */
    int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    struct store *store = fd < 0 ? NULL : calloc(1, sizeof *store);
    if (!store)
        error_format(error, errno, "cannot open %s", path);
    if (fd >= 0)
        close(fd);
    if (!store)
        return NULL;

    pthread_mutex_init(&store->lock, NULL);
    pthread_mutex_init(&store->reading, NULL);
    pthread_cond_init(&store->committed, NULL);
    store->last = &store->first;
    if (connect_to(&store->writer, path, error) && migrate(&store->writer, path, error) &&
        connect_to(&store->reader, path, error))
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    disconnect(&store->reader);
    disconnect(&store->writer);
    pthread_cond_destroy(&store->committed);
    pthread_mutex_destroy(&store->reading);
    pthread_mutex_destroy(&store->lock);
    free(store);
}
