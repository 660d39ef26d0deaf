#include "spool/draft.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "spool/packing.h"

/* Every connection may hold an upload of this size. */
enum { INLINE_VOLUME_MAX = 64 * 1024, WRITEBACK_BYTES = 8 * 1024 * 1024 };

static enum area area_of(const struct draft *draft)
{
    return draft->part == LAYOUT_PAGES ? AREA_JOBS : AREA_INCOMING;
}

static bool fail_draft(const struct draft *draft, const char *verb, struct error *error)
{
    return fail_errno(error, "cannot %s the %s", verb,
                      draft->part == LAYOUT_PAGES ? "decoded pages" : "upload");
}

static bool write_file(struct draft *draft, struct bytes data, struct error *error)
{
    while (data.size > 0) {
        ssize_t written = write(draft->fd, data.data, data.size);
        if (written < 0 && errno != EINTR)
            return fail_draft(draft, "store", error);
        if (written > 0)
            data = bytes_from(data, (size_t)written);
    }
    return true;
}

bool draft_make_file(struct draft *draft, struct error *error)
{
    char path[PATH_MAX];
    if (draft->has_file)
        return true;
    if (!layout_file(draft->spool->path, area_of(draft), draft->job, draft->part, path, error))
        return false;
    /* Pages can be made again, but an upload that is in the way is someone's only copy. */
    int existing = draft->part == LAYOUT_PAGES ? O_TRUNC | O_NOFOLLOW : O_EXCL;
    draft->fd = open(path, O_WRONLY | O_CREAT | existing | O_CLOEXEC, 0600);
    draft->has_file = draft->fd >= 0;
    if (!draft->has_file)
        return fail_draft(draft, "store", error);
    if (!write_file(draft, buffer_bytes(&draft->held), error)) {
        int reason = errno;
        close(draft->fd);
        unlink(path);
        draft->has_file = false;
        errno = reason;
        return false;
    }
    buffer_free(&draft->held);
    return true;
}

bool draft_write(struct draft *draft, struct bytes data, struct error *error)
{
    draft->size += data.size;
    if (draft->has_file ||
        draft->size > (draft->part == LAYOUT_PAGES ? PACKING_MAX : INLINE_VOLUME_MAX))
        return draft_make_file(draft, error) && write_file(draft, data, error);
    return data.size == 0 || buffer_append(&draft->held, data.data, data.size) ||
           fail_memory(error);
}

static ssize_t write_stream(void *context, const char *data, size_t size)
{
    struct draft *draft = context;
    struct error ignored;
    if (!draft_write(draft, (struct bytes){(const uint8_t *)data, size}, &ignored))
        return 0;
    /* The disk works while the rest is decoded, and leaves little for the sync. */
    if (draft->size % WRITEBACK_BYTES < size && draft->has_file)
        sync_file_range(draft->fd, 0, (off_t)(draft->size - draft->size % WRITEBACK_BYTES),
                        SYNC_FILE_RANGE_WRITE);
    return (ssize_t)size;
}

FILE *draft_stream(struct draft *draft, struct error *error)
{
    FILE *stream = fopencookie(draft, "w", (cookie_io_functions_t){.write = write_stream});
    if (!stream)
        fail_draft(draft, "store", error);
    return stream;
}

/* The whole database is checked at each start, so it must not grow with every job for ever. */
static bool database_has_room(const struct spool *spool)
{
    struct stat status;
    return stat(spool->database, &status) == 0 && status.st_size < spool->inline_limit;
}

bool draft_finish(struct draft *draft, struct error *error)
{
    if (draft->is_packed)
        return true;
    if (!draft->has_file && database_has_room(draft->spool)) {
        draft->is_packed = packing_pack(&draft->held, error);
        return draft->is_packed;
    }
    return draft_make_file(draft, error) &&
           (fsync(draft->fd) == 0 || fail_draft(draft, "sync", error)) &&
           layout_sync(draft->spool->path, area_of(draft), error);
}

const struct buffer *draft_inline(const struct draft *draft)
{
    return draft->has_file ? NULL : &draft->held;
}

bool draft_release(struct draft *draft, struct error *error)
{
    bool ok = !draft->has_file || close(draft->fd) == 0 || fail_draft(draft, "store", error);
    buffer_free(&draft->held);
    *draft = (struct draft){0};
    return ok;
}
