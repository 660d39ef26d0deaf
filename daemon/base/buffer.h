/* A growable run of bytes, also used as an array of structs. A zeroed buffer is empty.
 * When memory runs out `failed` is set and stays set, so a caller may check once at the end. */
#pragma once

#include "base/bytes.h"

struct buffer {
    uint8_t *data;
    size_t size;
    size_t capacity;
    bool failed;
};

/* The buffer as an array of `type`. Pointers into it last until it next grows. */
#define BUFFER_ITEMS(buffer, type) ((type *)(void *)(buffer)->data)
#define BUFFER_COUNT(buffer, type) ((buffer)->size / sizeof(type))

/* Returns room for `size` more bytes, or NULL. The caller adds what it wrote to `size`. */
uint8_t *buffer_reserve(struct buffer *buffer, size_t size);

/* Returns where the copy landed, or NULL. */
void *buffer_append(struct buffer *buffer, const void *data, size_t size);
void buffer_text(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The content as a C string, which lasts until the buffer changes. */
const char *buffer_string(struct buffer *buffer);
void buffer_free(struct buffer *buffer);

static inline struct bytes buffer_bytes(const struct buffer *buffer)
{
    return buffer->data ? (struct bytes){buffer->data, buffer->size} : bytes_of("");
}
