#include "base/files.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool files_path(char path[PATH_MAX], struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(path, PATH_MAX, format, arguments);
    va_end(arguments);
    if (length < 0 || length >= PATH_MAX)
        return fail(error, "the path %.60s... is too long; use a shorter one", path);
    return true;
}

bool files_parent(char parent[PATH_MAX], const char *path, struct error *error)
{
    const char *slash = strrchr(path, '/');
    return slash ? files_path(parent, error, "%.*s", (int)(slash - path) + (slash == path), path)
                 : files_path(parent, error, ".");
}

bool files_sync(const char *path, struct error *error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    bool ok = (fd >= 0 && fsync(fd) == 0) || fail_errno(error, "cannot sync %s", path);
    if (fd >= 0)
        close(fd);
    return ok;
}

static bool make_one_directory(const char *path, mode_t mode, struct error *error)
{
    char parent[PATH_MAX];
    if (mkdir(path, mode) == 0)
        return files_path(parent, error, "%s/..", path) && files_sync(parent, error);

    int reason = errno;
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return true;
    errno = reason == EEXIST ? ENOTDIR : reason;
    return fail_errno(error, "cannot make the directory %s", path);
}

bool files_make_directory(const char *path, mode_t mode, struct error *error)
{
    char part[PATH_MAX];
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return true;
    if (!files_path(part, error, "%s", path))
        return false;
    for (char *slash = strchr(part, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (slash != part && !make_one_directory(part, 0777, error))
            return false;
        *slash = '/';
    }
    return make_one_directory(path, mode, error);
}

static FILE *open_stream(int fd, const char *mode, const char *path, struct error *error)
{
    FILE *stream = fd < 0 ? NULL : fdopen(fd, mode);
    if (!stream) {
        error_format(error, errno, "cannot create %s", path);
        if (fd >= 0)
            close(fd);
    }
    return stream;
}

FILE *files_create(const char *path, mode_t mode, struct error *error)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, mode);
    return open_stream(fd, "w", path, error);
}

bool files_close(FILE *stream, const char *path, struct error *error)
{
    bool written = !ferror(stream);
    return (fclose(stream) == 0 && written) || fail_errno(error, "cannot write %s", path);
}

bool files_conclude(bool whole, const char *part, const char *path, struct error *error)
{
    bool ok = whole && (rename(part, path) == 0 || fail_errno(error, "cannot write %s", path));
    if (!ok)
        unlink(part);
    return ok;
}

bool files_copy(FILE *in, const char *path, struct error *error)
{
    FILE *out = files_create(path, 0600, error);
    char piece[65536];
    for (size_t size; out && !ferror(out) && (size = fread(piece, 1, sizeof piece, in)) > 0;)
        (void)fwrite(piece, 1, size, out);
    bool read = !ferror(in) || fail_errno(error, "cannot read what is to be copied to %s", path);
    (void)fclose(in);
    return out && files_close(out, path, error) && read && files_sync(path, error);
}

FILE *files_scratch(const char *directory, struct error *error)
{
    char path[PATH_MAX];
    if (!files_path(path, error, "%s/.scratch-XXXXXX", directory))
        return NULL;
    int fd = open(directory, O_RDWR | O_TMPFILE | O_CLOEXEC, 0600);
    /* Not every file system has nameless files. */
    if (fd < 0 && (fd = mkostemp(path, O_CLOEXEC)) >= 0)
        unlink(path);
    return open_stream(fd, "w+", path, error);
}
