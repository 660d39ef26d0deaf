#include "spool/store.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "spool/schema.h"

enum { READERS_KEPT = 6 };

struct waiter {
    store_transaction *run;
    void *context;
    struct error *error;
    bool durable;
    bool ok;
    bool done;
    struct waiter *next;
};

struct store {
    char *path;
    store_observer *observe;
    void *context;

    /* These are the committing thread's. */
    struct db writer;
    bool syncs;
    struct buffer changed; /* int64_t */

    pthread_mutex_t lock; /* over the rest */
    pthread_cond_t committed;
    struct waiter *first;
    struct waiter **last;
    bool committing;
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
    for (; group; group = group->next)
        durable |= group->durable;
    if (durable != store->syncs)
        db_execute(&store->writer,
                   durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
    store->syncs = store->writer.failed ? store->syncs : durable;
    store->changed.size = 0;
    db_run(&store->writer, "BEGIN IMMEDIATE", "");
}

/* What fails a transaction here is the disk, so its companions are failed with it. */
static void commit_group(struct store *store, struct waiter *group)
{
    struct db *db = &store->writer;
    struct error error;
    begin_group(store, group);
    bool ok = db_settle(db, &error);
    for (struct waiter *waiter = group; waiter && ok; waiter = waiter->next) {
        waiter->run(db, waiter->context);
        ok = db_settle(db, &error);
    }
    if (ok) {
        db_run(db, "COMMIT", "");
        ok = db_settle(db, &error);
    }
    if (!sqlite3_get_autocommit(db->handle))
        sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
    for (struct waiter *waiter = group; waiter; waiter = waiter->next) {
        waiter->ok = ok;
        if (!ok)
            *waiter->error = error;
    }
    for (size_t i = 0; ok && i < BUFFER_COUNT(&store->changed, int64_t); i++)
        store->observe(store->context, BUFFER_ITEMS(&store->changed, int64_t)[i]);
}

static bool join_group(struct store *store, struct waiter self)
{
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

        commit_group(store, group);

        pthread_mutex_lock(&store->lock);
        for (struct waiter *waiter = group; waiter; waiter = waiter->next)
            waiter->done = true;
        store->committing = false;
        pthread_cond_broadcast(&store->committed);
    }
    pthread_mutex_unlock(&store->lock);
    return self.ok; /* NOLINT(clang-analyzer-core.StackAddressEscape): a leader unlinked it */
}

bool store_write(struct store *store, store_transaction *run, void *context, struct error *error)
{
    return join_group(store, (struct waiter){run, context, error, .durable = true});
}

bool store_note(struct store *store, store_transaction *run, void *context, struct error *error)
{
    return join_group(store, (struct waiter){run, context, error, .durable = false});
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

static bool open_writer(struct store *store, struct error *error)
{
    struct db *db = &store->writer;
    if (!db_open(db, store->path, SQLITE_OPEN_READWRITE, error))
        return false;
    db_execute(db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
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

    *store = (struct store){strdup(path), observe, context, .last = &store->first};
    pthread_mutex_init(&store->lock, NULL);
    pthread_cond_init(&store->committed, NULL);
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
    pthread_cond_destroy(&store->committed);
    pthread_mutex_destroy(&store->lock);
    buffer_free(&store->changed);
    free(store->path);
    free(store);
}
