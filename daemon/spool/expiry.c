#include "spool/expiry.h"

#include <inttypes.h>

#include "base/text.h"
#include "log.h"
#include "spool/queue.h"

enum { BATCH = 64, REST_SECONDS = 1, DAY = 86400 };

struct sweep {
    struct expiry expiry;
    int64_t ids[BATCH];
    unsigned volumes[BATCH];
    size_t count;
    int64_t due_in; /* seconds until the next job is old enough; below zero if none will be */
};

static void choose(struct db *db, void *context)
{
    struct sweep *sweep = context;
    struct expiry expiry = sweep->expiry;
    sqlite3_stmt *row = db_query(db, "SELECT sum(size) FROM tallies", "");
    int64_t used = db_next(db, row) ? sqlite3_column_int64(row, 0) : 0;
    row = db_query(db,
                   "SELECT id, bytes + page_bytes, max(unixepoch() - updated, 0) FROM jobs "
                   "INDEXED BY jobs_finished WHERE state IN ('completed', 'cancelled', 'failed') "
                   "AND NOT decoding ORDER BY updated, id",
                   "");
    sweep->due_in = -1;
    while (sweep->count < BATCH && db_next(db, row)) {
        int64_t age = sqlite3_column_int64(row, 2);
        if ((expiry.bytes < 0 || used <= expiry.bytes) &&
            (expiry.seconds < 0 || age < expiry.seconds)) {
            sweep->due_in = expiry.seconds < 0 ? -1 : expiry.seconds - age;
            break;
        }
        sweep->ids[sweep->count++] = sqlite3_column_int64(row, 0);
        used -= sqlite3_column_int64(row, 1);
    }
    sqlite3_reset(row);
}

static void delete_rows(struct db *db, void *context)
{
    struct sweep *sweep = context;
    choose(db, sweep);
    for (size_t i = 0; i < sweep->count; i++) {
        db_run(db, "REPLACE INTO expired SELECT id, volumes FROM jobs WHERE id = ?", "i",
               sweep->ids[i]);
        db_run(db, "DELETE FROM jobs WHERE id = ?", "i", sweep->ids[i]);
    }
}

static void list_expired(struct db *db, void *context)
{
    struct sweep *sweep = context;
    sqlite3_stmt *row = db_query(db, "SELECT job, volumes FROM expired", "");
    for (sweep->count = 0; sweep->count < BATCH && db_next(db, row); sweep->count++) {
        sweep->ids[sweep->count] = sqlite3_column_int64(row, 0);
        sweep->volumes[sweep->count] = (unsigned)sqlite3_column_int(row, 1);
    }
}

static void forget_expired(struct db *db, void *context)
{
    const struct sweep *sweep = context;
    for (size_t i = 0; i < sweep->count; i++)
        db_run(db, "DELETE FROM expired WHERE job = ?", "i", sweep->ids[i]);
}

bool expiry_finish(struct spool *spool, struct error *error)
{
    struct sweep sweep;
    while (store_read(spool->store, list_expired, &sweep, error)) {
        if (sweep.count == 0)
            return true;
        for (size_t i = 0; i < sweep.count; i++) {
            layout_remove(spool->path, AREA_INCOMING, sweep.ids[i], sweep.volumes[i]);
            layout_remove(spool->path, AREA_JOBS, sweep.ids[i], sweep.volumes[i]);
        }
        if (!layout_sync(spool->path, AREA_JOBS, error) ||
            !store_note(spool->store, forget_expired, &sweep, error))
            break;
    }
    return false;
}

/* The rows go first, so that a crash leaves no job without its files. */
bool expiry_apply(struct spool *spool, struct expiry expiry, int64_t *deleted, struct error *error)
{
    *deleted = 0;
    for (bool more = true; more && !spool->stopping;) {
        struct sweep sweep = {.expiry = expiry};
        if (!queue_change(spool, delete_rows, &sweep, error) || !expiry_finish(spool, error))
            return false;
        *deleted += (int64_t)sweep.count;
        more = sweep.count == BATCH;
    }
    if (*deleted == 0)
        return true;
    store_shrink(spool->store);
    log_line("%" PRId64 " finished job%s expired", *deleted, text_plural((uint64_t)*deleted));
    return true;
}

void expiry_keep(struct spool *spool, struct expiry expiry)
{
    struct bell bell = {.calling = CALLING_EXPIRE};
    spool_hang_bell(spool, &bell);
    for (; !spool->stopping; spool_pause(spool, REST_SECONDS)) {
        struct sweep sweep = {.expiry = expiry};
        struct error error;
        if (!store_read(spool->store, choose, &sweep, &error) ||
            (sweep.count > 0 && !expiry_apply(spool, expiry, &(int64_t){0}, &error)))
            log_line("cannot expire jobs: %s", error.message);
        else if (sweep.count == 0)
            spool_await_bell(spool, &bell, sweep.due_in < DAY ? sweep.due_in : DAY);
    }
    spool_take_down_bell(spool, &bell);
}
