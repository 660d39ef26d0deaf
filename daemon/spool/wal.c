#include "spool/wal.h"

#include <pthread.h>

#include "base/buffer.h"

/* The usual layer takes less than 128 KiB in a write. */
enum { GATHERED_MAX = 120 * 1024, FRAME_HEADER_SIZE = 24 };

/* It lies after the usual layer's own state for the file. */
struct log {
    sqlite3_io_methods methods;
    const sqlite3_io_methods *usual;
    bool sync_failed;
    bool gathering;
    bool has_header, is_last; /* of a frame whose page comes next */
    struct buffer held;
    sqlite3_int64 start;
};

static sqlite3_vfs vfs, *usual_vfs;

static struct log *log_of(sqlite3_file *file)
{
    return (struct log *)(void *)((char *)file + usual_vfs->szOsFile);
}

static int flush(sqlite3_file *file)
{
    struct log *log = log_of(file);
    int size = (int)log->held.size;
    log->held.size = 0;
    return size ? log->usual->xWrite(file, log->held.data, size, log->start) : SQLITE_OK;
}

/* A frame is a header and a page, and a commit's last has the database's size in its header; see
 * "The Write-Ahead Log" in SQLite's file format. Any other write ends the gathering. */
static int log_write(sqlite3_file *file, const void *data, int size, sqlite3_int64 offset)
{
    struct log *log = log_of(file);
    bool is_header = size == FRAME_HEADER_SIZE;
    bool joins = offset == log->start + (sqlite3_int64)log->held.size &&
                 log->held.size + (size_t)size <= GATHERED_MAX;
    log->gathering &= is_header != log->has_header && (is_header || !log->is_last);
    log->has_header = is_header;
    log->is_last = is_header && memcmp((const char *)data + 4, "\0\0\0\0", 4) != 0;
    int status = joins ? SQLITE_OK : flush(file);
    if (status != SQLITE_OK)
        return status;
    if (!log->gathering && log->held.size == 0)
        return log->usual->xWrite(file, data, size, offset);
    log->start = joins ? log->start : offset;
    if (!buffer_append(&log->held, data, (size_t)size))
        return SQLITE_IOERR_NOMEM;
    return log->gathering ? SQLITE_OK : flush(file);
}

static int log_sync(sqlite3_file *file, int flags)
{
    int status = flush(file);
    if (status == SQLITE_OK && (status = log_of(file)->usual->xSync(file, flags)) != SQLITE_OK)
        log_of(file)->sync_failed = true;
    return status;
}

static int log_read(sqlite3_file *file, void *data, int size, sqlite3_int64 offset)
{
    int status = flush(file);
    return status != SQLITE_OK ? status : log_of(file)->usual->xRead(file, data, size, offset);
}

static int log_size(sqlite3_file *file, sqlite3_int64 *size)
{
    int status = flush(file);
    return status != SQLITE_OK ? status : log_of(file)->usual->xFileSize(file, size);
}

static int log_truncate(sqlite3_file *file, sqlite3_int64 size)
{
    int status = flush(file);
    return status != SQLITE_OK ? status : log_of(file)->usual->xTruncate(file, size);
}

static int log_close(sqlite3_file *file)
{
    buffer_free(&log_of(file)->held);
    return log_of(file)->usual->xClose(file);
}

static int open_file(sqlite3_vfs *self, const char *name, sqlite3_file *file, int flags,
                     int *granted)
{
    (void)self;
    int status = usual_vfs->xOpen(usual_vfs, name, file, flags, granted);
    if (status != SQLITE_OK || !(flags & SQLITE_OPEN_WAL))
        return status;
    struct log *log = log_of(file);
    *log = (struct log){*file->pMethods, .usual = file->pMethods};
    log->methods.xWrite = log_write;
    log->methods.xSync = log_sync;
    log->methods.xRead = log_read;
    log->methods.xFileSize = log_size;
    log->methods.xTruncate = log_truncate;
    log->methods.xClose = log_close;
    file->pMethods = &log->methods;
    return SQLITE_OK;
}

static void register_vfs(void)
{
    usual_vfs = sqlite3_vfs_find(NULL);
    if (!usual_vfs)
        return;
    vfs = *usual_vfs;
    vfs.zName = "tapespool";
    vfs.szOsFile += (int)sizeof(struct log);
    vfs.xOpen = open_file;
    sqlite3_vfs_register(&vfs, 0);
}

const char *wal_vfs(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, register_vfs);
    return vfs.zName;
}

/* NULL until the connection has opened its log. */
static struct log *find_log(sqlite3 *connection)
{
    sqlite3_file *file = NULL;
    sqlite3_file_control(connection, "main", SQLITE_FCNTL_JOURNAL_POINTER, (void *)&file);
    return file && file->pMethods && file->pMethods->xWrite == log_write ? log_of(file) : NULL;
}

void wal_gather(sqlite3 *connection, bool gathering)
{
    struct log *log = find_log(connection);
    if (!log)
        return;
    log->gathering = gathering;
    log->has_header = false;
    log->held.size = 0;
}

int wal_mend(sqlite3 *connection)
{
    struct log *log = find_log(connection);
    if (!log || !log->sync_failed)
        return SQLITE_OK;
    int status =
        sqlite3_wal_checkpoint_v2(connection, "main", SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
    log->sync_failed = status != SQLITE_OK;
    return status;
}
