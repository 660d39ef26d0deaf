#include "tape/source.h"

#include <fcntl.h>
#include <unistd.h>

enum { READ_SIZE = 128 * 1024, GZIP_ONLY = 16 + MAX_WBITS };

static size_t read_raw(struct source *source, uint8_t *out, size_t size)
{
    ssize_t got = (ssize_t)size_min(size, source->unread.size);
    if (source->fd < 0) {
        memcpy(out, source->unread.data, (size_t)got);
        source->unread = bytes_from(source->unread, (size_t)got);
    }
    while (source->fd >= 0 && (got = read(source->fd, out, size)) < 0 && errno == EINTR)
        continue;
    if (got < 0) {
        error_format(&source->fault, errno, "the input cannot be read");
        return 0;
    }
    source->taken += (uint64_t)got;
    return (size_t)got;
}

bool source_count_unpacked(struct source *source, size_t size)
{
    source->unpacked += size;
    source->fault_is_limit = !limit_allows(source->limits, LIMIT_UNPACKED_SIZE, source->unpacked,
                                           "the input, unpacked,", &source->fault);
    return !source->fault_is_limit;
}

/* False when there is no more packed input. */
static bool refill_packed(struct source *source)
{
    if (source->zlib.avail_in == 0) {
        source->zlib.next_in = source->packed.data;
        source->zlib.avail_in = (uInt)read_raw(source, source->packed.data, READ_SIZE);
    }
    return source->zlib.avail_in > 0;
}

static size_t read_gzip(struct source *source, uint8_t *out, size_t size)
{
    z_stream *zlib = &source->zlib;
    zlib->next_out = out;
    zlib->avail_out = (uInt)size;
    while (zlib->avail_out == size && !source->fault.message[0]) {
        bool more = refill_packed(source);
        if (!source->in_member) {
            if (!more)
                break;
            if (zlib->next_in[0] <= 0x1A) { /* padding after a member: NULs, a line end, Ctrl-Z */
                zlib->next_in++;
                zlib->avail_in--;
                continue;
            }
            inflateReset(zlib);
        }
        int status = inflate(zlib, Z_NO_FLUSH);
        source->in_member = status != Z_STREAM_END;
        if (status == Z_BUF_ERROR && !source->fault.message[0]) {
            source->fault_is_cut = true;
            error_format(&source->fault, 0, "the gzip data stops before its end");
        } else if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
            error_format(&source->fault, 0, "the gzip data is damaged (%s)",
                         zlib->msg ? zlib->msg : "out of memory");
        }
    }
    source_count_unpacked(source, size - zlib->avail_out);
    return size - zlib->avail_out;
}

void source_fill(struct source *source, size_t wanted)
{
    struct buffer *window = &source->window;
    size_t held = window->size - source->start;
    /* Sliding only when at least as much has been consumed keeps the cost linear. */
    if (source->start > 0 && source->start >= held) {
        memmove(window->data, window->data + source->start, held);
        window->size = held;
        source->start = 0;
    }
    while (!source->ended && window->size - source->start < wanted) {
        uint8_t *room = buffer_reserve(window, READ_SIZE);
        size_t got = 0;
        if (room)
            got = (source->gzipped ? read_gzip : read_raw)(source, room, READ_SIZE);
        else
            error_format(&source->fault, 0, "memory ran out");
        window->size += got;
        source->ended = got == 0;
    }
}

void source_skip(struct source *source, size_t size)
{
    size = size_min(size, source->window.size - source->start);
    source->start += size;
    source->offset += size;
}

/* What has been read so far turns out to be packed input. */
static bool start_gzip(struct source *source, struct error *error)
{
    source->packed = source->window;
    source->window = (struct buffer){0};
    source->zlib.next_in = source->packed.data;
    source->zlib.avail_in = (uInt)source->packed.size;
    source->ended = false;
    source->gzipped = inflateInit2(&source->zlib, GZIP_ONLY) == Z_OK;
    return source->gzipped || fail_memory(error);
}

/* The signature, the deflate method, and no reserved flag. */
static bool is_gzip(struct bytes head)
{
    return bytes_starts(head, bytes_of("\x1F\x8B\x08")) && bytes_at(head, 3) < 0x20;
}

static bool begin(struct source *source, const char *path, struct error *error)
{
    struct bytes head = source_peek(source, 0, 4);
    bool ok = !source->fault.message[0] || fail(error, "%s: %s", path, source->fault.message);
    if (ok && is_gzip(head))
        ok = start_gzip(source, error);
    if (!ok)
        source_close(source);
    return ok;
}

bool source_open(struct source *source, const char *path, struct error *error)
{
    *source = (struct source){0};
    source->fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                        : open(path, O_RDONLY | O_CLOEXEC);
    return source->fd < 0 ? fail_errno(error, "cannot open %s", path) : begin(source, path, error);
}

bool source_open_memory(struct source *source, struct bytes data, struct error *error)
{
    *source = (struct source){.fd = -1, .unread = data};
    return begin(source, "the input", error);
}

void source_close(struct source *source)
{
    if (source->gzipped)
        inflateEnd(&source->zlib);
    if (source->fd >= 0)
        close(source->fd);
    buffer_free(&source->window);
    buffer_free(&source->packed);
}
