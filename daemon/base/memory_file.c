#include "base/memory_file.h"

#include <stdlib.h>

struct memory_file {
    struct buffer content;
    size_t at;
};

static ssize_t read_memory(void *context, char *out, size_t size)
{
    struct memory_file *file = context;
    struct bytes piece = bytes_slice(buffer_bytes(&file->content), file->at, size);
    memcpy(out, piece.data, piece.size);
    file->at += piece.size;
    return (ssize_t)piece.size;
}

static ssize_t write_memory(void *context, const char *data, size_t size)
{
    struct memory_file *file = context;
    struct buffer *content = &file->content;
    size_t growth = size_max(file->at + size, content->size) - content->size;
    uint8_t *room = buffer_reserve(content, growth);
    if (!room)
        return 0;
    memset(room, 0, growth);
    content->size += growth;
    memcpy(content->data + file->at, data, size);
    file->at += size;
    return (ssize_t)size;
}

static int seek_memory(void *context, off64_t *offset, int whence)
{
    struct memory_file *file = context;
    size_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? file->at : file->content.size;
    if (__builtin_add_overflow(*offset, base, offset) || *offset < 0) {
        errno = EINVAL;
        return -1;
    }
    file->at = (size_t)*offset;
    return 0;
}

static int close_memory(void *context)
{
    buffer_free(&((struct memory_file *)context)->content);
    free(context);
    return 0;
}

FILE *memory_file_open(struct buffer *content, struct error *error)
{
    static const cookie_io_functions_t calls = {read_memory, write_memory, seek_memory,
                                                close_memory};
    struct memory_file *file = calloc(1, sizeof *file);
    FILE *stream = file ? fopencookie(file, "w+", calls) : NULL;
    if (stream) {
        file->content = *content;
        *content = (struct buffer){0};
        return stream;
    }
    free(file);
    buffer_free(content);
    error_format(error, 0, "out of memory");
    errno = ENOMEM;
    return NULL;
}
