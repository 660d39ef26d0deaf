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

/* For buffer_reserve, when there is too little room. */
uint8_t *buffer_grow(struct buffer *buffer, size_t size);

/* Returns room for `size` more bytes, or NULL. The caller adds what it wrote to `size`. */
static inline uint8_t *buffer_reserve(struct buffer *buffer, size_t size)
{
    bool fits = buffer->data && size <= buffer->capacity - buffer->size;
    return fits ? buffer->data + buffer->size : buffer_grow(buffer, size);
}

/* Returns where the copy landed, or NULL. */
static inline void *buffer_append(struct buffer *buffer, const void *data, size_t size)
{
    uint8_t *room = buffer_reserve(buffer, size);
    if (room && size > 0) {
        memcpy(room, data, size);
        buffer->size += size;
    }
    return room;
}

static inline void buffer_text(struct buffer *buffer, const char *text)
{
    buffer_append(buffer, text, strlen(text));
}

/* In decimal, with leading zeros up to `least` digits, of at most 20. */
void buffer_digits(struct buffer *buffer, uint64_t number, unsigned least);
void buffer_printf(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The content as a C string, which lasts until the buffer changes. */
const char *buffer_string(struct buffer *buffer);
void buffer_free(struct buffer *buffer);

static inline struct bytes buffer_bytes(const struct buffer *buffer)
{
    return buffer->data ? (struct bytes){buffer->data, buffer->size} : bytes_of("");
}
