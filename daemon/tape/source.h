/* The bytes of one input, read once from front to back through a window. gzip is undone here,
 * so offsets are those of the unpacked image. Pipes work as well as files. */
#pragma once

#include <zlib.h>

#include "base/buffer.h"
#include "base/limit.h"

struct source {
    int fd;              /* -1 for an input in memory */
    struct bytes unread; /* of that input */
    struct buffer window;
    size_t start;    /* the next unread byte in the window */
    uint64_t offset; /* and its place in the image */
    uint64_t taken;  /* bytes read from the descriptor */
    bool ended;

    bool gzipped;
    bool in_member;
    z_stream zlib;
    struct buffer packed;

    /* These may be set once it is open. */
    const struct limits *limits;
    uint64_t unpacked; /* bytes that decompression has made, with those of earlier volumes */

    /* Why the input ended early; empty if it did not. */
    struct error fault;
    bool fault_is_cut;
    bool fault_is_limit;
};

/* "-" is standard input. A source that was opened must not move, and must be closed. */
bool source_open(struct source *source, const char *path, struct error *error);
bool source_open_memory(struct source *source, struct bytes data, struct error *error);
void source_close(struct source *source);

/* For source_peek: reads until the window has that many unread bytes, or the input ends. */
void source_fill(struct source *source, size_t wanted);

/* The `size` bytes that start `at` bytes ahead, or fewer at the end of the input. They last
 * until the next peek. */
static inline struct bytes source_peek(struct source *source, size_t at, size_t size)
{
    if (source->window.size - source->start < at + size && !source->ended)
        source_fill(source, at + size);
    return bytes_slice(buffer_bytes(&source->window), source->start + at, size);
}

/* Steps over bytes that have been peeked at. */
void source_skip(struct source *source, size_t size);

/* Counts bytes that decompression has made. False, with the fault, once they are too many. */
bool source_count_unpacked(struct source *source, size_t size);
