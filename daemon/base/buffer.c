#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

uint8_t *buffer_grow(struct buffer *buffer, size_t size)
{
    size_t capacity = size_max(size_max(buffer->capacity * 2, 64), buffer->size + size);
    uint8_t *data = size < SIZE_MAX / 4 ? realloc(buffer->data, capacity) : NULL;
    if (!data) {
        buffer->failed = true;
        return NULL;
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return data + buffer->size;
}

void buffer_digits(struct buffer *buffer, uint64_t number, unsigned least)
{
    char digits[20];
    size_t count = 0;
    for (; count < sizeof digits && (number > 0 || count < least); number /= 10)
        digits[sizeof digits - ++count] = (char)('0' + number % 10);
    buffer_append(buffer, digits + sizeof digits - count, count);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    for (size_t size = 256;;) {
        char *room = (char *)buffer_reserve(buffer, size);
        if (!room)
            return;
        va_list arguments;
        va_start(arguments, format);
        int length = vsnprintf(room, size, format, arguments);
        va_end(arguments);
        if (length < 0) {
            buffer->failed = true;
            return;
        }
        if ((size_t)length < size) {
            buffer->size += (size_t)length;
            return;
        }
        size = (size_t)length + 1;
    }
}

const char *buffer_string(struct buffer *buffer)
{
    uint8_t *end = buffer_reserve(buffer, 1);
    if (!end)
        return "";
    *end = 0;
    return (const char *)buffer->data;
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
