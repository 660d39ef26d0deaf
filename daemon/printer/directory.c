/* file:///DIRECTORY: one file to a report. It is written under a hidden name and gets its own
 * only when it is whole and on disk. Nothing in the directory is ever replaced. */
#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "printer/device.h"

enum { NAMESAKES_MAX = 1000 };

static bool configure(struct printer *printer, const char *rest, struct error *error)
{
    if (rest[0] != '/')
        return fail(error, "a directory needs its full path after three slashes, as in "
                           "file:///srv/print");
    size_t used = 0;
    for (; *rest && used + 1 < sizeof printer->target; rest++) {
        char byte = *rest;
        if (byte == '%' && isxdigit((unsigned char)rest[1]) && isxdigit((unsigned char)rest[2])) {
            byte = (char)strtol((char[]){rest[1], rest[2], '\0'}, NULL, 16);
            rest += 2;
        }
        printer->target[used++] = byte;
    }
    printer->target[used] = '\0';
    return strlen(printer->target) == used || fail(error, "a path cannot hold %%00");
}

static bool have_same_content(const char *first_path, const char *second_path)
{
    FILE *first = fopen(first_path, "re");
    FILE *second = fopen(second_path, "re");
    bool same = first && second;
    for (size_t size = 1; same && size > 0;) {
        char ours[8192];
        char theirs[sizeof ours];
        size = fread(ours, 1, sizeof ours, first);
        same = fread(theirs, 1, sizeof theirs, second) == size && memcmp(ours, theirs, size) == 0 &&
               !ferror(first) && !ferror(second);
    }
    if (first)
        (void)fclose(first);
    if (second)
        (void)fclose(second);
    return same;
}

/* Fails with EEXIST if the name is taken. */
static bool rename_anew(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    if (errno != EINVAL && errno != ENOSYS)
        return false;
    /* Some network file systems cannot check and rename in one step. */
    bool taken = access(to, F_OK) == 0;
    errno = EEXIST;
    return !taken && rename(from, to) == 0;
}

/* The same content under the same name is this very delivery, made just before a crash. Other
 * content is another spool's report, and this one takes the next free name. */
static bool publish(const struct printer *printer, const char *part, const char *stem,
                    struct error *error)
{
    for (unsigned attempt = 1; attempt <= NAMESAKES_MAX; attempt++) {
        char suffix[16] = "";
        char path[PATH_MAX];
        if (attempt > 1)
            text_format(suffix, sizeof suffix, "-%u", attempt);
        if (!files_path(path, error, "%s/%s%s.%s", printer->target, stem, suffix,
                        printer->format->extension))
            return false;
        if (rename_anew(part, path))
            return true;
        if (errno != EEXIST)
            return fail_errno(error, "cannot name %s", path);
        if (have_same_content(part, path))
            return unlink(part) == 0 || fail_errno(error, "cannot remove %s", part);
    }
    return fail(error, "%s has too many files called %s; move some away", printer->target, stem);
}

/* A drop box that cannot be read, or a file system that does not sync directories, would otherwise
 * get the report again at every try. */
static bool sync_directory(const char *path, struct error *error)
{
    return files_sync(path, error) || errno == EACCES || errno == EINVAL;
}

static bool write_file(const struct printer *printer, struct delivery *delivery,
                       struct error *error)
{
    char name[REPORT_STEM_SIZE];
    char again[32] = "";
    char stem[160];
    report_job_stem(delivery->job, delivery->report->number, delivery->report->name, name);
    if (delivery->printing > 1)
        text_format(again, sizeof again, "-reprint%" PRId64, delivery->printing - 1);
    text_format(stem, sizeof stem, "%s%s", name, again);

    char part[PATH_MAX];
    if (!files_path(part, error, "%s/.%s.%s.part", printer->target, stem, printer->name) ||
        !files_make_directory(printer->target, 0777, error))
        return false;
    FILE *out = files_create(part, 0666, error);
    if (!out)
        return false;
    char room[FILES_WRITE_SIZE];
    (void)setvbuf(out, room, _IOFBF, sizeof room);
    flock(fileno(out), LOCK_EX | LOCK_NB);
    bool ok = delivery->write(delivery, 1, out, error) &&
              (fsync(fileno(out)) == 0 || fail_errno(error, "cannot sync %s", part));
    struct error closing;
    ok = files_close(out, part, ok ? error : &closing) && ok &&
         (delivery->is_wanted(delivery) || fail(error, "the delivery was stopped")) &&
         publish(printer, part, stem, error);
    if (!ok)
        unlink(part);
    return ok && sync_directory(printer->target, error);
}

static enum fate deliver(const struct printer *printer, struct delivery *delivery,
                         struct error *error)
{
    /* An unplugged printer's node is missing, and must not become a directory. */
    struct stat status;
    if (stat(printer->target, &status) == 0 ? S_ISCHR(status.st_mode) || S_ISFIFO(status.st_mode)
                                            : strncmp(printer->target, "/dev/", 5) == 0 &&
                                                  strncmp(printer->target, "/dev/shm/", 9) != 0)
        return device_deliver_to_node(printer, delivery, error);
    return write_file(printer, delivery, error) ? FATE_DELIVERED : FATE_RETRY;
}

/* Another printer may share the directory; what it is writing is locked. */
static void tidy(const struct printer *printer)
{
    DIR *directory = opendir(printer->target);
    for (const struct dirent *entry; directory && (entry = readdir(directory));) {
        if (fnmatch(".[0-9][0-9][0-9][0-9][0-9][0-9]*-[0-9][0-9][0-9]*-*.part", entry->d_name, 0) !=
            0)
            continue;
        int fd = openat(dirfd(directory), entry->d_name, O_RDWR | O_NOFOLLOW | O_CLOEXEC);
        if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) == 0)
            unlinkat(dirfd(directory), entry->d_name, 0);
        if (fd >= 0)
            close(fd);
    }
    if (directory)
        closedir(directory);
}

const struct device device_directory = {"file", configure, deliver, tidy};
