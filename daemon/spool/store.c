#include "spool/store.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "spool/schema.h"
#include "spool/turns.h"
#include "spool/wal.h"

enum { READERS_KEPT = 6 };

struct waiter {
    struct turn turn; /* first, so that a group's turns are its waiters */
    store_transaction *run;
    void *context;
    struct error *error;
    bool durable;
    bool ok;
};

static struct waiter *next_waiter(const struct waiter *waiter)
{
    return (struct waiter *)waiter->turn.next;
}

struct store {
    char *path;
    store_observer *observe;
    void *context;

    struct turns turns;

    /* These are the committing thread's. */
    struct db writer;
    bool syncs;
    struct buffer changed; /* int64_t */

    pthread_mutex_t lock;            /* over the rest */
    struct db readers[READERS_KEPT]; /* that are idle */
    size_t reader_count;
};

static void on_row(void *context, int operation, const char *database, const char *table,
                   sqlite3_int64 row)
{
    (void)operation;
    (void)database;
    if (strcmp(table, "jobs") == 0)
        buffer_append(&((struct store *)context)->changed, &(int64_t){row}, sizeof(int64_t));
}

static void begin_group(struct store *store, const struct waiter *group)
{
    bool durable = false;
    for (; group; group = next_waiter(group))
        durable |= group->durable;
    if (durable != store->syncs)
        db_execute(&store->writer,
                   durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
    store->syncs = store->writer.failed ? store->syncs : durable;
    store->changed.size = 0;
    db_begin(&store->writer);
}

/* What fails a transaction here is the disk, so its companions are failed with it. */
static void commit_group(struct store *store, struct waiter *group)
{
    struct db *db = &store->writer;
    struct error error;
    begin_group(store, group);
    bool ok = db_settle(db, &error);
    /* The daemon's own work comes last, and so sees the new job, or the pause, beside it. */
    for (int urgent = 1; urgent >= 0; urgent--) {
        for (struct waiter *waiter = group; waiter && ok; waiter = next_waiter(waiter)) {
            if (waiter->turn.urgent == urgent)
                waiter->run(db, waiter->context);
            ok = db_settle(db, &error);
        }
    }
    if (ok) {
        db_commit(db);
        ok = db_settle(db, &error);
    }
    if (!sqlite3_get_autocommit(db->handle))
        sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
    /* At once, or a crash could bring back a commit whose callers were told that it had failed. */
    if (!ok)
        (void)wal_mend(db->handle);
    for (struct waiter *waiter = group; waiter; waiter = next_waiter(waiter)) {
        waiter->ok = ok;
        if (!ok)
            *waiter->error = error;
    }
    for (size_t i = 0; ok && i < BUFFER_COUNT(&store->changed, int64_t); i++)
        store->observe(store->context, BUFFER_ITEMS(&store->changed, int64_t)[i]);
}

static bool join_group(struct store *store, struct waiter self)
{
    struct turn *group = turns_wait(&store->turns, &self.turn);
    if (group) {
        commit_group(store, (struct waiter *)group);
        turns_finish(&store->turns, group);
    }
    return self.ok;
}

bool store_write(struct store *store, store_transaction *run, void *context, struct error *error)
{
    return join_group(store,
                      (struct waiter){{.urgent = true}, run, context, error, .durable = true});
}

bool store_record(struct store *store, store_transaction *run, void *context, struct error *error)
{
    return join_group(store, (struct waiter){{0}, run, context, error, .durable = true});
}

bool store_note(struct store *store, store_transaction *run, void *context, struct error *error)
{
    return join_group(store, (struct waiter){{0}, run, context, error, .durable = false});
}

static bool borrow_reader(struct store *store, struct db *db, struct error *error)
{
    pthread_mutex_lock(&store->lock);
    *db = store->reader_count > 0 ? store->readers[--store->reader_count] : (struct db){0};
    pthread_mutex_unlock(&store->lock);
    if (db->handle)
        return true;
    if (!db_open(db, store->path, SQLITE_OPEN_READWRITE, error))
        return false;
    /* A reader's cache is lost at every commit, so a large one would only hold memory. */
    db_execute(db, "PRAGMA cache_size = -128; PRAGMA temp_store = MEMORY");
    return true;
}

bool store_read(struct store *store, store_transaction *run, void *context, struct error *error)
{
    struct db db;
    bool ok = borrow_reader(store, &db, error);
    if (ok) {
        db_run(&db, "BEGIN", "");
        run(&db, context);
        ok = db_settle(&db, error);
        db_run(&db, "ROLLBACK", "");
    }
    pthread_mutex_lock(&store->lock);
    bool kept = ok && !db.failed && store->reader_count < READERS_KEPT;
    if (kept)
        store->readers[store->reader_count++] = db;
    pthread_mutex_unlock(&store->lock);
    if (!kept)
        db_close(&db);
    return ok;
}

void store_shrink(struct store *store)
{
    struct db db;
    struct error ignored; /* the next checkpoint does it */
    if (borrow_reader(store, &db, &ignored))
        db_execute(&db, "PRAGMA wal_checkpoint(PASSIVE)");
    db_close(&db);
}

static bool open_writer(struct store *store, struct error *error)
{
    struct db *db = &store->writer;
    if (!db_open(db, store->path, SQLITE_OPEN_READWRITE, error))
        return false;
    /* A commit changes a little of many pages, so small ones leave less to sync. */
    db_execute(
        db, "PRAGMA page_size = 1024; PRAGMA wal_autocheckpoint = 4000; PRAGMA auto_vacuum = FULL;"
            "PRAGMA secure_delete = FAST; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; "
            "PRAGMA foreign_keys = ON;"
            "PRAGMA cache_size = -1024; PRAGMA temp_store = MEMORY;"
            "PRAGMA journal_size_limit = 8388608");
    store->syncs = true;
    if (store->observe)
        sqlite3_update_hook(db->handle, on_row, store);
    return schema_migrate(db, error);
}

struct store *store_open(const char *path, store_observer *observe, void *context,
                         struct error *error)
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

    *store =
        (struct store){strdup(path), observe, context, .turns.lock = PTHREAD_MUTEX_INITIALIZER};
    pthread_mutex_init(&store->lock, NULL);
    if (store->path ? open_writer(store, error) : fail_memory(error))
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    while (store->reader_count > 0)
        db_close(&store->readers[--store->reader_count]);
    db_close(&store->writer);
    pthread_mutex_destroy(&store->lock);
    buffer_free(&store->changed);
    free(store->path);
    free(store);
}
