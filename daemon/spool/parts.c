#include "spool/parts.h"

#include "base/memory_file.h"
#include "spool/packing.h"

void parts_put_inline(struct db *db, int64_t job, unsigned part, const struct buffer *packed)
{
    if (packed)
        db_run(db,
               part == LAYOUT_PAGES ? "REPLACE INTO inline_pages VALUES (?, ?)"
                                    : "INSERT INTO inline_uploads VALUES (?, ?)",
               "ib", job, packed);
}

void parts_get_inline(struct db *db, int64_t job, unsigned part, struct buffer *packed)
{
    packed->size = 0;
    if (part > 1)
        return;
    sqlite3_stmt *row =
        db_query(db,
                 part == LAYOUT_PAGES ? "SELECT data FROM inline_pages WHERE job = ?"
                                      : "SELECT data FROM inline_uploads WHERE job = ?",
                 "i", job);
    if (db_next(db, row))
        db_copy(db, row, 0, packed);
}

struct reading {
    int64_t job;
    unsigned part;
    struct buffer *packed;
};

static void read_inline(struct db *db, void *context)
{
    const struct reading *reading = context;
    parts_get_inline(db, reading->job, reading->part, reading->packed);
}

bool parts_read_inline(struct spool *spool, int64_t job, unsigned part, struct buffer *packed,
                       struct error *error)
{
    return store_read(spool->store, read_inline, &(struct reading){job, part, packed}, error);
}

FILE *parts_open_inline(struct buffer *packed, struct error *error)
{
    FILE *file = packing_unpack(packed, error) ? memory_file_open(packed, error) : NULL;
    buffer_free(packed);
    return file;
}

FILE *parts_open(struct spool *spool, int64_t job, unsigned part, struct error *error)
{
    struct buffer packed = {0};
    FILE *file = NULL;
    if (!parts_read_inline(spool, job, part, &packed, error))
        errno = EIO;
    else
        file = packed.size > 0 ? parts_open_inline(&packed, error)
                               : layout_open(spool->path, job, part, error);
    buffer_free(&packed);
    return file;
}

bool parts_are_lost(void)
{
    return errno == ENOENT || errno == EBADMSG;
}
