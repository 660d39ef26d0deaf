#include "spool/spool.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "spool/recover.h"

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

static void init_condition(pthread_cond_t *condition)
{
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &monotonic);
    pthread_condattr_destroy(&monotonic);
}

bool spool_open(struct spool *spool, const char *path, int64_t inline_limit, struct error *error)
{
    *spool = (struct spool){.path = path,
                            .inline_limit = inline_limit,
                            .lock_fd = -1,
                            .news.lock = PTHREAD_MUTEX_INITIALIZER,
                            .lock = PTHREAD_MUTEX_INITIALIZER};
    init_condition(&spool->stopped);

    char *database = spool->database;
    if (!files_make_directory(path, 0700, error) || !take_lock(spool, error) ||
        !files_path(database, error, "%s/" LAYOUT_DATABASE, path) ||
        !recover_vet(path, database, error))
        return false;
    spool->store = store_open(database, news_add, &spool->news, error);
    return spool->store && layout_prepare(path, error) && recover_spool(spool, error);
}

void spool_close(struct spool *spool)
{
    store_close(spool->store);
    if (spool->lock_fd >= 0)
        close(spool->lock_fd);
    pthread_cond_destroy(&spool->stopped);
}

int64_t spool_admit(struct spool *spool)
{
    /* After a database has been restored alone, there may be jobs that it does not know. */
    char path[PATH_MAX];
    struct error ignored;
    while (layout_file(spool->path, AREA_JOBS, ++spool->last_id, 1, path, &ignored) &&
           access(path, F_OK) == 0)
        continue;
    return spool->last_id;
}

uint64_t spool_free_bytes(const struct spool *spool)
{
    /* A file system that does not say, or says that it has no size, is taken to have room. */
    struct statvfs disk;
    return statvfs(spool->path, &disk) == 0 && disk.f_blocks > 0
               ? (uint64_t)disk.f_bavail * disk.f_frsize
               : INT64_MAX;
}

void spool_hang_bell(struct spool *spool, struct bell *bell)
{
    sem_init(&bell->ringing, 0, 0);
    pthread_mutex_lock(&spool->lock);
    LIST_INSERT_HEAD(&spool->bells, bell, link);
    pthread_mutex_unlock(&spool->lock);
}

void spool_take_down_bell(struct spool *spool, struct bell *bell)
{
    pthread_mutex_lock(&spool->lock);
    LIST_REMOVE(bell, link);
    pthread_mutex_unlock(&spool->lock);
    sem_destroy(&bell->ringing);
}

static void ring(struct bell *bell)
{
    if (!atomic_exchange(&bell->rung, true))
        sem_post(&bell->ringing);
}

void spool_ring(struct spool *spool, enum calling calling, const char *printer)
{
    pthread_mutex_lock(&spool->lock);
    for (struct bell *it = LIST_FIRST(&spool->bells); it; it = LIST_NEXT(it, link)) {
        if (it->calling == calling && (!printer || strcmp(it->printer, printer) == 0))
            ring(it);
    }
    pthread_mutex_unlock(&spool->lock);
}

void spool_ring_one(struct spool *spool, enum calling calling)
{
    pthread_mutex_lock(&spool->lock);
    struct bell *it = LIST_FIRST(&spool->bells);
    while (it && (it->calling != calling || !it->awaited || it->rung))
        it = LIST_NEXT(it, link);
    if (it)
        ring(it);
    pthread_mutex_unlock(&spool->lock);
    if (!it)
        spool_ring(spool, calling, NULL);
}

void spool_announce_change(struct spool *spool)
{
    spool->generation++;
    for (enum calling calling = CALLING_DECODE; calling <= CALLING_EXPIRE; calling++)
        spool_ring(spool, calling, NULL);
}

static struct timespec deadline(clockid_t clock, int64_t seconds)
{
    struct timespec until;
    clock_gettime(clock, &until);
    until.tv_sec += seconds;
    return until;
}

void spool_await_bell(struct spool *spool, struct bell *bell, int64_t seconds)
{
    struct timespec until = deadline(CLOCK_REALTIME, seconds);
    bell->awaited = true;
    bool rang = !spool->stopping && (seconds < 0 ? sem_wait(&bell->ringing)
                                                 : sem_timedwait(&bell->ringing, &until)) == 0;
    bell->awaited = false;
    if (rang)
        bell->rung = false;
}

void spool_pause(struct spool *spool, unsigned seconds)
{
    struct timespec until = deadline(CLOCK_MONOTONIC, seconds);
    pthread_mutex_lock(&spool->lock);
    while (!spool->stopping && pthread_cond_timedwait(&spool->stopped, &spool->lock, &until) == 0)
        continue;
    pthread_mutex_unlock(&spool->lock);
}

void spool_stop(struct spool *spool)
{
    spool->stopping = true;
    spool_announce_change(spool);
    pthread_mutex_lock(&spool->lock);
    pthread_cond_broadcast(&spool->stopped);
    pthread_mutex_unlock(&spool->lock);
}
