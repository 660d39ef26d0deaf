#include "spool/spool.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "spool/queue.h"

#define INCOMING "incoming"
#define JOBS "jobs"

static bool job_directory(const struct spool *spool, const char *area, int64_t id,
                          char path[PATH_MAX], struct error *error)
{
    return files_path(path, error, "%s/%s/%" PRId64, spool->path, area, id);
}

static bool volume_path(const struct spool *spool, const char *area, int64_t id, unsigned volume,
                        char path[PATH_MAX], struct error *error)
{
    return files_path(path, error, "%s/%s/%" PRId64 "/volume-%u", spool->path, area, id, volume);
}

bool spool_incoming_path(const struct spool *spool, int64_t id, unsigned volume,
                         char path[PATH_MAX], struct error *error)
{
    return volume_path(spool, INCOMING, id, volume, path, error);
}

bool spool_volume_path(const struct spool *spool, int64_t id, unsigned volume, char path[PATH_MAX],
                       struct error *error)
{
    return volume_path(spool, JOBS, id, volume, path, error);
}

bool spool_pages_path(const struct spool *spool, int64_t id, char path[PATH_MAX],
                      struct error *error)
{
    return files_path(path, error, "%s/" JOBS "/%" PRId64 "/pages", spool->path, id);
}

FILE *spool_open_pages(const struct spool *spool, int64_t id, struct error *error)
{
    char path[PATH_MAX];
    if (!spool_pages_path(spool, id, path, error))
        return NULL;
    FILE *pages = fopen(path, "re");
    if (!pages)
        error_format(error, errno, "cannot read the decoded pages of job %" PRId64, id);
    return pages;
}

bool spool_admit(struct spool *spool, int64_t *id, struct error *error)
{
    /* After a database has been restored, there may be jobs that it does not know. */
    char path[PATH_MAX];
    do {
        *id = ++spool->last_id;
        if (!job_directory(spool, JOBS, *id, path, error))
            return false;
    } while (access(path, F_OK) == 0);
    return job_directory(spool, INCOMING, *id, path, error) &&
           (mkdir(path, 0700) == 0 || fail_errno(error, "cannot make %s", path));
}

static bool sync_directories(const struct spool *spool, const char *area, int64_t id,
                             struct error *error)
{
    char path[PATH_MAX];
    return job_directory(spool, area, id, path, error) && files_sync(path, error) &&
           files_path(path, error, "%s/%s", spool->path, area) && files_sync(path, error);
}

bool spool_sync_incoming(const struct spool *spool, int64_t id, unsigned volumes,
                         struct error *error)
{
    char path[PATH_MAX];
    for (unsigned volume = 1; volume <= volumes; volume++) {
        if (!spool_incoming_path(spool, id, volume, path, error) || !files_sync(path, error))
            return false;
    }
    return sync_directories(spool, INCOMING, id, error);
}

bool spool_sync_pages(const struct spool *spool, int64_t id, struct error *error)
{
    char path[PATH_MAX];
    return spool_pages_path(spool, id, path, error) && files_sync(path, error) &&
           sync_directories(spool, JOBS, id, error);
}

static void remove_directory(const struct spool *spool, const char *area, int64_t id)
{
    char path[PATH_MAX];
    struct error ignored;
    DIR *directory = job_directory(spool, area, id, path, &ignored) ? opendir(path) : NULL;
    if (!directory)
        return;
    for (const struct dirent *entry; (entry = readdir(directory));)
        unlinkat(dirfd(directory), entry->d_name, 0);
    closedir(directory);
    rmdir(path);
}

void spool_discard(const struct spool *spool, int64_t id)
{
    remove_directory(spool, INCOMING, id);
}

void spool_remove(const struct spool *spool, int64_t id)
{
    remove_directory(spool, INCOMING, id);
    remove_directory(spool, JOBS, id);
}

bool spool_adopt(const struct spool *spool, int64_t id, struct error *error)
{
    char from[PATH_MAX];
    char to[PATH_MAX];
    return job_directory(spool, INCOMING, id, from, error) &&
           job_directory(spool, JOBS, id, to, error) &&
           (rename(from, to) == 0 || errno == ENOENT ||
            fail_errno(error, "cannot move %s to %s", from, to));
}

/* An upload with a row was acknowledged, or was about to be; one without never was. */
static bool sort_incoming(struct spool *spool, struct error *error)
{
    char path[PATH_MAX];
    if (!files_path(path, error, "%s/" INCOMING, spool->path))
        return false;
    DIR *directory = opendir(path);
    if (!directory)
        return fail_errno(error, "cannot read %s", path);
    bool ok = true;
    for (const struct dirent *entry; ok && (entry = readdir(directory));) {
        int64_t id;
        struct job job;
        if (!text_number(entry->d_name, 1, INT64_MAX, &id))
            continue;
        ok = queue_find(spool, id, &job, error) && (!job.id || spool_adopt(spool, id, error));
        if (ok && !job.id)
            spool_discard(spool, id);
    }
    closedir(directory);
    return ok;
}

static bool take_lock(struct spool *spool, struct error *error)
{
    char path[PATH_MAX];
    if (!files_path(path, error, "%s/lock", spool->path))
        return false;
    spool->lock_fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (spool->lock_fd >= 0 && flock(spool->lock_fd, LOCK_EX | LOCK_NB) == 0)
        return true;
    if (errno == EWOULDBLOCK)
        return fail(error,
                    "the spool %s is in use by another tapespoold; stop that one, or give "
                    "another --spool",
                    spool->path);
    return fail_errno(error, "cannot lock %s", path);
}

static bool make_area(const struct spool *spool, const char *area, struct error *error)
{
    char path[PATH_MAX];
    return files_path(path, error, "%s/%s", spool->path, area) &&
           files_make_directory(path, 0700, error);
}

bool spool_open(struct spool *spool, const char *path, struct error *error)
{
    *spool = (struct spool){.path = path, .lock_fd = -1};
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&spool->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&spool->lock, NULL);

    char database[PATH_MAX];
    if (!files_make_directory(path, 0700, error) || !take_lock(spool, error) ||
        !files_path(database, error, "%s/queue.db", path))
        return false;
    spool->store = store_open(database, error);
    return spool->store && make_area(spool, INCOMING, error) && make_area(spool, JOBS, error) &&
           files_sync(path, error) && sort_incoming(spool, error) && queue_recover(spool, error);
}

void spool_close(struct spool *spool)
{
    store_close(spool->store);
    if (spool->lock_fd >= 0)
        close(spool->lock_fd);
    pthread_cond_destroy(&spool->changed);
    pthread_mutex_destroy(&spool->lock);
}

uint64_t spool_generation(struct spool *spool)
{
    pthread_mutex_lock(&spool->lock);
    uint64_t generation = spool->generation;
    pthread_mutex_unlock(&spool->lock);
    return generation;
}

void spool_await_change(struct spool *spool, uint64_t generation)
{
    pthread_mutex_lock(&spool->lock);
    while (spool->generation == generation && !spool->stopping)
        pthread_cond_wait(&spool->changed, &spool->lock);
    pthread_mutex_unlock(&spool->lock);
}

void spool_announce_change(struct spool *spool)
{
    pthread_mutex_lock(&spool->lock);
    spool->generation++;
    pthread_cond_broadcast(&spool->changed);
    pthread_mutex_unlock(&spool->lock);
}

void spool_pause(struct spool *spool, unsigned seconds)
{
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_sec += seconds;
    pthread_mutex_lock(&spool->lock);
    while (!spool->stopping && pthread_cond_timedwait(&spool->changed, &spool->lock, &until) == 0)
        continue;
    pthread_mutex_unlock(&spool->lock);
}

void spool_stop(struct spool *spool)
{
    spool->stopping = true;
    spool_announce_change(spool);
}
