/* Untrusted bytes: a pointer with a length. No accessor reads outside the span; a slice is
 * clamped to it and a byte beyond it reads as zero. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct bytes {
    const uint8_t *data;
    size_t size;
};

static inline size_t size_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t size_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline struct bytes bytes_of(const char *text)
{
    return (struct bytes){(const uint8_t *)text, strlen(text)};
}

static inline struct bytes bytes_slice(struct bytes from, size_t offset, size_t size)
{
    if (offset >= from.size)
        return bytes_of("");
    return (struct bytes){from.data + offset, size_min(size, from.size - offset)};
}

static inline struct bytes bytes_from(struct bytes from, size_t offset)
{
    return bytes_slice(from, offset, SIZE_MAX);
}

static inline uint8_t bytes_at(struct bytes from, size_t offset)
{
    return offset < from.size ? from.data[offset] : 0;
}

static inline uint32_t bytes_be16(struct bytes from, size_t offset)
{
    return (uint32_t)bytes_at(from, offset) << 8 | bytes_at(from, offset + 1);
}

static inline uint32_t bytes_le16(struct bytes from, size_t offset)
{
    return (uint32_t)bytes_at(from, offset + 1) << 8 | bytes_at(from, offset);
}

static inline uint32_t bytes_be32(struct bytes from, size_t offset)
{
    return bytes_be16(from, offset) << 16 | bytes_be16(from, offset + 2);
}

static inline uint32_t bytes_le32(struct bytes from, size_t offset)
{
    return bytes_le16(from, offset + 2) << 16 | bytes_le16(from, offset);
}

static inline bool bytes_starts(struct bytes from, struct bytes prefix)
{
    return from.size >= prefix.size &&
           (prefix.size == 0 || memcmp(from.data, prefix.data, prefix.size) == 0);
}

/* The offset of the first `byte`, or the size if there is none. */
static inline size_t bytes_find(struct bytes from, uint8_t byte)
{
    const uint8_t *found = from.size ? memchr(from.data, byte, from.size) : NULL;
    return found ? (size_t)(found - from.data) : from.size;
}

static inline size_t bytes_count(struct bytes from, uint8_t byte)
{
    /* A count that fits a byte lets the compiler keep sixteen of them in a vector. */
    enum { PIECE = 240 };
    size_t total = 0;
    for (; from.size > 0; from = bytes_from(from, PIECE)) {
        uint8_t count = 0;
        for (size_t i = 0; i < size_min(from.size, PIECE); i++)
            count = (uint8_t)(count + (from.data[i] == byte));
        total += count;
    }
    return total;
}

/* The span without its trailing run of `byte`. */
static inline struct bytes bytes_trim(struct bytes from, uint8_t byte)
{
    const uint64_t run = byte * UINT64_C(0x0101010101010101);
    while (from.size >= sizeof run &&
           memcmp(from.data + from.size - sizeof run, &run, sizeof run) == 0)
        from.size -= sizeof run;
    while (from.size > 0 && from.data[from.size - 1] == byte)
        from.size--;
    return from;
}

static inline bool bytes_all(struct bytes from, uint8_t byte)
{
    return bytes_trim(from, byte).size == 0;
}
