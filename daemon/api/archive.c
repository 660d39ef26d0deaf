#include "api/archive.h"

#include <minizip/zip.h>
#include <time.h>

#define FAILURE "cannot write the archive"

static void *open_stream(void *out, const void *name, int mode)
{
    (void)name;
    (void)mode;
    return out;
}

static int leave_open(void *context, void *out)
{
    (void)context;
    return fflush(out);
}

struct archive *archive_open(FILE *out, struct error *error)
{
    zlib_filefunc64_def calls;
    fill_fopen64_filefunc(&calls);
    calls.zopen64_file = open_stream;
    calls.zclose_file = leave_open;
    calls.opaque = out;
    zipFile zip = zipOpen2_64("", APPEND_STATUS_CREATE, NULL, &calls);
    if (!zip)
        error_format(error, errno, FAILURE);
    return zip;
}

static ssize_t write_file(void *zip, const char *data, size_t size)
{
    return zipWriteInFileInZip(zip, data, (unsigned)size) == ZIP_OK ? (ssize_t)size : 0;
}

static int close_file(void *zip)
{
    return zipCloseFileInZip(zip) == ZIP_OK ? 0 : EOF;
}

FILE *archive_begin_file(struct archive *archive, const char *name, int64_t time, bool compress,
                         struct error *error)
{
    struct tm when = {0};
    gmtime_r(&(time_t){time}, &when);
    /* An MS-DOS date counts years from 1980, and seconds in twos. */
    zip_fileinfo details = {.dosDate = (uLong)(when.tm_year - 80) << 25 |
                                       (uLong)(when.tm_mon + 1) << 21 |
                                       (uLong)(when.tm_mday << 16 | when.tm_hour << 11 |
                                               when.tm_min << 5 | when.tm_sec / 2)};
    FILE *file = NULL;
    if (zipOpenNewFileInZip64(archive, name, &details, NULL, 0, NULL, 0, NULL,
                              compress ? Z_DEFLATED : 0, Z_BEST_SPEED, true) == ZIP_OK)
        file = fopencookie(archive, "w",
                           (cookie_io_functions_t){.write = write_file, .close = close_file});
    if (!file)
        error_format(error, errno, FAILURE);
    return file;
}

bool archive_close(struct archive *archive, struct error *error)
{
    return zipClose(archive, NULL) == ZIP_OK || fail_errno(error, FAILURE);
}
