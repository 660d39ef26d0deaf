#include "spool/backup.h"

#include <dirent.h>
#include <unistd.h>

#include "spool/parts.h"
#include "spool/schema.h"

struct backup {
    const char *spool, *target;
    struct db source, copy;
    struct buffer scratch;
    int64_t jobs;
};

static bool prepare_target(const char *target, struct error *error)
{
    if (!files_make_directory(target, 0700, error))
        return false;
    DIR *directory = opendir(target);
    if (!directory)
        return fail_errno(error, "cannot read %s", target);
    size_t entries = 0;
    while (readdir(directory))
        entries++;
    closedir(directory);
    return (entries <= 2 || fail(error, "%s is not empty; give a new directory", target)) &&
           layout_prepare(target, error);
}

/* A job may have failed for want of one of them. */
static bool copy_files(struct backup *backup, int64_t id, unsigned volumes, bool decoded,
                       bool failed, struct error *error)
{
    char path[PATH_MAX];
    for (unsigned part = decoded ? LAYOUT_PAGES : 1; part <= volumes; part++) {
        parts_get_inline(&backup->copy, id, part, &backup->scratch);
        if (backup->scratch.size > 0)
            continue;
        if (!layout_file(backup->target, AREA_JOBS, id, part, path, error))
            return false;
        FILE *in = layout_open(backup->spool, id, part, error);
        if (in ? !files_copy(in, path, error) : !(failed && errno == ENOENT))
            return false;
    }
    return true;
}

/* Files never change once their row names them, but a job can expire while the others are copied.
 */
static bool copy_jobs(struct backup *backup, struct error *error)
{
    struct db *copy = &backup->copy;
    db_execute(copy,
               "PRAGMA foreign_keys = ON; BEGIN; DELETE FROM rendering; DELETE FROM expired;"
               "UPDATE jobs SET decoding = 0, state = iif(state = 'processing', 'queued', state) "
               "WHERE decoding");
    sqlite3_stmt *row =
        db_query(copy, "SELECT id, volumes, decoded, state = 'failed' FROM jobs", "");
    while (db_next(copy, row)) {
        int64_t id = sqlite3_column_int64(row, 0);
        unsigned volumes = (unsigned)sqlite3_column_int(row, 1);
        if (copy_files(backup, id, volumes, sqlite3_column_int(row, 2), sqlite3_column_int(row, 3),
                       error)) {
            backup->jobs++;
            continue;
        }
        bool remains = db_run(&backup->source, "SELECT 1 FROM jobs WHERE id = ?", "i", id);
        if (!db_settle(&backup->source, error) || remains)
            return false;
        layout_remove(backup->target, AREA_JOBS, id, volumes);
        db_run(copy, "DELETE FROM jobs WHERE id = ?", "i", id);
    }
    db_execute(copy, "COMMIT");
    return db_settle(copy, error) && layout_sync(backup->target, AREA_JOBS, error);
}

static bool copy_database(struct backup *backup, const char *from, const char *to,
                          struct error *error)
{
    FILE *private = db_open(&backup->source, from, SQLITE_OPEN_READWRITE, error)
                        ? files_create(to, 0600, error)
                        : NULL;
    if (!private || !files_close(private, to, error))
        return false;
    db_run(&backup->source, "VACUUM INTO ?", "s", to);
    bool blank;
    return db_settle(&backup->source, error) && schema_vet(to, &blank, error) &&
           db_open(&backup->copy, to, SQLITE_OPEN_READWRITE, error) &&
           schema_migrate(&backup->copy, error);
}

bool backup_take(const char *spool, const char *target, int64_t *jobs, struct error *error)
{
    struct backup backup = {.spool = spool, .target = target};
    char from[PATH_MAX];
    char part[PATH_MAX];
    char to[PATH_MAX];
    bool ok = files_path(from, error, "%s/" LAYOUT_DATABASE, spool) &&
              files_path(to, error, "%s/" LAYOUT_DATABASE, target) &&
              files_path(part, error, "%s.part", to) &&
              (access(from, R_OK) == 0 ||
               fail_errno(error, "cannot read the spool's database %s", from)) &&
              prepare_target(target, error) && copy_database(&backup, from, part, error) &&
              copy_jobs(&backup, error);
    buffer_free(&backup.scratch);
    db_close(&backup.copy);
    db_close(&backup.source);
    *jobs = backup.jobs;
    return ok && files_conclude(files_sync(part, error), part, to, error) &&
           files_sync(target, error);
}
