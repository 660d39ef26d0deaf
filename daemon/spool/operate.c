#include "spool/operate.h"

#include "spool/queue.h"

struct operation {
    struct job *job;
    const char *printer;
    int64_t number;
    struct excerpt excerpt;
    enum reprint result;
};

static void move(struct db *db, void *context)
{
    struct operation *operation = context;
    int64_t id = operation->job->id;
    db_run(db,
           "UPDATE reports SET printer = NULL, remote = 0 WHERE job = ?1 "
           "AND (SELECT routed OR printer != ?2 FROM jobs WHERE id = ?1)",
           "is", id, operation->printer);
    db_run(db,
           "UPDATE jobs SET printer = ?2, moves = moves + (routed OR printer != ?2), routed = 0, "
           "updated = unixepoch() WHERE id = ?1",
           "is", id, operation->printer);
    queue_load(db, id, operation->job);
}

bool operate_move(struct spool *spool, struct job *job, const char *printer, struct error *error)
{
    return queue_change(spool, move, &(struct operation){job, .printer = printer}, error);
}

static void prioritise(struct db *db, void *context)
{
    struct operation *operation = context;
    db_run(db, "UPDATE jobs SET priority = ?, updated = unixepoch() WHERE id = ?", "ii",
           operation->number, operation->job->id);
    queue_load(db, operation->job->id, operation->job);
}

bool operate_prioritise(struct spool *spool, struct job *job, int64_t priority, struct error *error)
{
    return queue_change(spool, prioritise, &(struct operation){job, .number = priority}, error);
}

static void reprint(struct db *db, void *context)
{
    struct operation *operation = context;
    struct job *job = operation->job;
    struct excerpt excerpt = operation->excerpt;
    queue_load(db, job->id, job);
    if (excerpt.report &&
        !db_run(db, "SELECT 1 FROM reports WHERE job = ? AND number = ? AND pages >= ?", "iii",
                job->id, excerpt.report, excerpt.last_page)) {
        operation->result = REPRINT_NO_SUCH_PAGES;
    } else if (job->id && job_apply(job, EVENT_REPRINT)) {
        operation->result = REPRINT_DONE;
        queue_save(db, job);
        db_run(db, "UPDATE jobs SET only_report = ?, first_page = ?, last_page = ? WHERE id = ?",
               "iiii", excerpt.report, excerpt.first_page, excerpt.last_page, job->id);
    }
}

bool operate_reprint(struct spool *spool, struct job *job, struct excerpt excerpt,
                     enum reprint *result, struct error *error)
{
    struct operation operation = {job, .excerpt = excerpt, REPRINT_TOO_SOON};
    bool ok = queue_change(spool, reprint, &operation, error);
    *result = operation.result;
    return ok;
}

static void pause_printer(struct db *db, void *context)
{
    const struct operation *operation = context;
    if (operation->number)
        db_run(db, "REPLACE INTO paused VALUES (?)", "s", operation->printer);
    else
        db_run(db, "DELETE FROM paused WHERE printer = ?", "s", operation->printer);
}

bool operate_pause(struct spool *spool, const char *printer, bool paused, struct error *error)
{
    bool ok = queue_change(spool, pause_printer,
                           &(struct operation){.printer = printer, .number = paused}, error);
    news_add(&spool->news, 0);
    return ok;
}
