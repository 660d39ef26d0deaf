#include "spool/recover.h"

#include <inttypes.h>

#include "base/text.h"
#include "log.h"
#include "spool/expiry.h"
#include "spool/queue.h"
#include "spool/schema.h"

enum { CRASHES_MAX = 3 };

/* The areas are made after the database, so they show that there was one. */
bool recover_vet(const char *spool, const char *database, struct error *error)
{
    bool blank;
    return schema_vet(database, &blank, error) &&
           (!blank || !layout_exists(spool) ||
            fail(error,
                 "%s is missing or empty, but the spool has been used; restore it from a backup, "
                 "or give another --spool",
                 database));
}

/* An upload with a row was acknowledged, or was about to be; one without never was. */
static bool sort_upload(void *context, int64_t id, unsigned volume, struct error *error)
{
    struct spool *spool = context;
    struct job job;
    char path[PATH_MAX];
    if (!queue_find(spool, id, &job, error))
        return false;
    return job.id ? layout_adopt(spool->path, id, volume, error)
                  : layout_file(spool->path, AREA_INCOMING, id, volume, path, error) &&
                        (remove(path) == 0 || fail_errno(error, "cannot remove %s", path));
}

static void interrupt(struct db *db, const struct spool *spool, int64_t id)
{
    struct job job;
    queue_load(db, id, &job);
    if (!job.id)
        return;
    if (job.decoding)
        layout_remove(spool->path, AREA_JOBS, id, 0);
    bool hopeless = ++job.crashes >= CRASHES_MAX;
    if (job_apply(&job, !hopeless      ? EVENT_INTERRUPT
                        : job.decoding ? EVENT_REFUSE
                                       : EVENT_LOSE) &&
        hopeless) {
        text_format(job.reason, sizeof job.reason,
                    "the daemon crashed %d times in a row while it had this job in hand; "
                    "'spoolctl retry %" PRId64 "' tries it again",
                    CRASHES_MAX, id);
        log_line("job %" PRId64 " failed: %s", id, job.reason);
    }
    queue_save(db, &job);
}

static void take_back_jobs(struct db *db, void *context)
{
    struct spool *spool = context;
    sqlite3_stmt *row = db_query(
        db, "SELECT id FROM jobs WHERE decoding UNION SELECT job FROM rendering ORDER BY 1", "");
    struct buffer ids = {0};
    while (db_next(db, row))
        buffer_append(&ids, &(int64_t){sqlite3_column_int64(row, 0)}, sizeof(int64_t));
    for (size_t i = 0; i < BUFFER_COUNT(&ids, int64_t); i++)
        interrupt(db, spool, BUFFER_ITEMS(&ids, int64_t)[i]);
    buffer_free(&ids);
    db_run(db, "DELETE FROM rendering WHERE true", "");
    row = db_query(db, "SELECT seq FROM sqlite_sequence WHERE name = 'jobs'", "");
    spool->last_id = db_next(db, row) ? sqlite3_column_int64(row, 0) : 0;
}

bool recover_spool(struct spool *spool, struct error *error)
{
    return layout_list(spool->path, AREA_INCOMING, sort_upload, spool, error) &&
           store_write(spool->store, take_back_jobs, spool, error) && expiry_finish(spool, error);
}
