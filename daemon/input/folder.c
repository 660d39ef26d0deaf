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

/* The oldest that can be read, so that one which cannot holds up no other. */
static bool find_file(struct pickup *pickup)
{
    const char *folder = pickup->inlet->input->path;
    DIR *directory = access(folder, W_OK) == 0 ? opendir(folder) : NULL;
    if (!directory)
        return fail_errno(&pickup->error, "cannot take files from %s", folder);
    for (const struct dirent *entry; (entry = readdir(directory));) {
        struct stat status;
        if (!is_ready(dirfd(directory), entry->d_name, &status))
            continue;
        if (is_stuck(pickup->inlet, &status))
            error_format(&pickup->error, 0, "%s has been queued, but cannot be removed; remove it",
                         entry->d_name);
        else if (faccessat(dirfd(directory), entry->d_name, R_OK, 0) != 0)
            error_format(&pickup->error, errno, "cannot read %s", entry->d_name);
        else if (limit_allows(&pickup->inlet->service->config->limits, LIMIT_UPLOAD_SIZE,
                              (uint64_t)status.st_size, entry->d_name, &pickup->error) &&
                 (!pickup->path[0] || status.st_ctime < pickup->status.st_ctime) &&
                 files_path(pickup->path, &pickup->error, "%s/%s", folder, entry->d_name))
            pickup->status = status;
    }
    closedir(directory);
    return pickup->path[0];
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
}

/* True if there may be more to take at once. */
static bool finish(struct pickup *pickup)
{
    bool taken = pickup->intake.committed;
    if (pickup->intake.queued_as && is_unchanged(pickup))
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

void folder_scan(struct inlet *inlet)
{
    struct pickup *pickup = inlet->busy ? NULL : calloc(1, sizeof *pickup);
    if (!pickup)
        return;
    pickup->inlet = inlet;
    pickup->work.data = pickup;
    inlet->busy = true;
    intake_init(&pickup->intake, inlet->service);
    if (find_file(pickup) && begin(pickup))
        uv_queue_work(inlet->poll.loop, &pickup->work, take_file, on_taken);
    else
        finish(pickup);
}
