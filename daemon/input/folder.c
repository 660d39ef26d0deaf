#include "input/folder.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

enum { SETTLE_SECONDS = 2 };

struct pickup {
    uv_work_t work;
    struct inlet *inlet;
    struct intake intake;
    char path[PATH_MAX];
    struct stat status;
    uint64_t room; /* on the spool's disk, when the folder was read */
    bool stays;    /* in the folder, though it has been queued */
    struct error error;
};

static bool is_ready(int directory, const char *name, struct stat *status)
{
    const char *suffix = strrchr(name, '.');
    return name[0] != '.' &&
           !(suffix && (strcmp(suffix, ".part") == 0 || strcmp(suffix, ".tmp") == 0)) &&
           fstatat(directory, name, status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISREG(status->st_mode) &&
           status->st_size > 0 && time(NULL) - status->st_ctime > SETTLE_SECONDS;
}

static bool is_stuck(const struct inlet *inlet, const struct stat *status)
{
    for (size_t i = 0; i < BUFFER_COUNT(&inlet->stuck, struct stat); i++) {
        const struct stat *stuck = BUFFER_ITEMS(&inlet->stuck, const struct stat) + i;
        if (stuck->st_ino == status->st_ino && stuck->st_ctime == status->st_ctime)
            return true;
    }
    return false;
}

static bool can_take(struct pickup *pickup, int directory, const char *name,
                     const struct stat *status)
{
    const struct service *service = pickup->inlet->service;
    uint64_t size = (uint64_t)status->st_size;
    struct error *why = &pickup->error;
    if (is_stuck(pickup->inlet, status))
        return fail(why, "%s has been queued, but cannot be removed; remove it", name);
    if (faccessat(directory, name, R_OK, 0) != 0)
        return fail_errno(why, "cannot read %s", name);
    return limit_allows(&service->config->limits, LIMIT_UPLOAD_SIZE, size, name, why) &&
           (service_has_room(service, pickup->room, size) ||
            fail(why, "the spool's disk has no room for %s within the limit '%s'; make some", name,
                 limit_name(LIMIT_FREE_DISK)));
}

static bool comes_first(const struct pickup *pickup, const char *name, const struct stat *status)
{
    struct timespec ours = status->st_ctim;
    struct timespec best = pickup->status.st_ctim;
    return !pickup->path[0] ||
           (ours.tv_sec != best.tv_sec     ? ours.tv_sec < best.tv_sec
            : ours.tv_nsec != best.tv_nsec ? ours.tv_nsec < best.tv_nsec
                                           : strcmp(name, text_basename(pickup->path)) < 0);
}

/* The oldest that can be taken, so that one which cannot holds up no other. On a thread, since a
 * network file system may stall. */
static void find_file(uv_work_t *work)
{
    struct pickup *pickup = work->data;
    const char *folder = pickup->inlet->input->path;
    DIR *directory = access(folder, W_OK) == 0 ? opendir(folder) : NULL;
    if (!directory) {
        error_format(&pickup->error, errno, "cannot take files from %s", folder);
        return;
    }
    pickup->room = spool_free_bytes(pickup->inlet->service->spool);
    for (const struct dirent *entry; (entry = readdir(directory));) {
        struct stat status;
        if (is_ready(dirfd(directory), entry->d_name, &status) &&
            can_take(pickup, dirfd(directory), entry->d_name, &status) &&
            comes_first(pickup, entry->d_name, &status) &&
            files_path(pickup->path, &pickup->error, "%s/%s", folder, entry->d_name))
            pickup->status = status;
    }
    closedir(directory);
}

static bool is_unchanged(const struct pickup *pickup)
{
    struct stat now;
    return lstat(pickup->path, &now) == 0 && now.st_ino == pickup->status.st_ino &&
           now.st_size == pickup->status.st_size && now.st_ctime == pickup->status.st_ctime;
}

static bool copy(struct pickup *pickup)
{
    int fd = open(pickup->path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    uint8_t piece[65536];
    ssize_t size = -1;
    while (fd >= 0 && (size = read(fd, piece, sizeof piece)) > 0 &&
           intake_write(&pickup->intake, (struct bytes){piece, (size_t)size}, &pickup->error))
        continue;
    if (size < 0)
        error_format(&pickup->error, errno, "cannot read %s", pickup->path);
    if (fd >= 0)
        close(fd);
    return size == 0;
}

static void take_file(uv_work_t *work)
{
    struct pickup *pickup = work->data;
    if (copy(pickup) && is_unchanged(pickup) && intake_commit(&pickup->intake, &pickup->error) &&
        is_unchanged(pickup) && unlink(pickup->path) != 0)
        error_format(&pickup->error, errno, "cannot remove %s, which has been queued",
                     pickup->path);
    pickup->stays = pickup->intake.queued_as && is_unchanged(pickup);
}

/* True if there may be more to take at once. */
static bool finish(struct pickup *pickup)
{
    bool taken = pickup->intake.committed;
    if (pickup->stays)
        buffer_append(&pickup->inlet->stuck, &pickup->status, sizeof pickup->status);
    pickup->inlet->busy = false;
    inlet_report(pickup->inlet, pickup->error.message);
    intake_end(&pickup->intake);
    free(pickup);
    return taken;
}

static void on_taken(uv_work_t *work, int status)
{
    (void)status;
    struct inlet *inlet = ((struct pickup *)work->data)->inlet;
    if (finish(work->data) && !inlet->service->spool->stopping)
        folder_scan(inlet);
}

/* The key makes one job of a file that a crash left both queued and in the folder. */
static bool begin(struct pickup *pickup)
{
    struct intake *intake = &pickup->intake;
    const struct stat *status = &pickup->status;
    char text[128];
    text_format(text, sizeof text, "%.60s", text_basename(pickup->path));
    intake_set(intake, "name", text);
    intake_set_all(intake, pickup->inlet->input->options);
    text_format(text, sizeof text, "file:%ju:%ju:%jd.%ld", (uintmax_t)status->st_dev,
                (uintmax_t)status->st_ino, (intmax_t)status->st_ctime, status->st_ctim.tv_nsec);
    intake_set(intake, "idempotency-key", text);
    return intake_check(intake, &pickup->error) && intake_describe(intake, &pickup->error) &&
           intake_expect(intake, (uint64_t)status->st_size, &pickup->error) &&
           intake_begin_volume(intake, &pickup->error);
}

static void on_found(uv_work_t *work, int status)
{
    (void)status;
    struct pickup *pickup = work->data;
    if (pickup->path[0] && !pickup->inlet->service->spool->stopping && begin(pickup))
        uv_queue_work(work->loop, work, take_file, on_taken);
    else
        finish(pickup);
}

void folder_scan(struct inlet *inlet)
{
    struct pickup *pickup = inlet->busy ? NULL : calloc(1, sizeof *pickup);
    if (!pickup)
        return;
    pickup->inlet = inlet;
    pickup->work.data = pickup;
    inlet->busy = true;
    intake_init(&pickup->intake, inlet->service);
    uv_queue_work(inlet->poll.loop, &pickup->work, find_file, on_found);
}
