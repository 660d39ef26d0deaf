/* Containers: the ways in which a file frames a tape's blocks. One row each. */
#pragma once

#include "tape/block.h"
#include "tape/source.h"

/* How much of an image a probe considers. */
#define CONTAINER_PROBE_SIZE ((size_t)256 * 1024)

enum fit { FIT_NO, FIT_POSSIBLE, FIT_LIKELY, FIT_CERTAIN };

enum framing {
    FRAMING_TAPE,    /* blocks and tape marks */
    FRAMING_BLOCKS,  /* blocks, but no tape around them */
    FRAMING_RECORDS, /* a run of bytes, delivered in pieces of no meaning */
    FRAMING_LINES,   /* the same, known to be lines of text */
};

struct container;

/* One image being read. */
struct image {
    struct source source;
    const struct container *container;
    const char *name; /* the container's, until the content shows a variant of it */
    bool after_mark;  /* the last thing read was a tape mark */
    size_t chunk;     /* AWS: the length of the last, if that was a whole block */
    bool chained;     /* AWS: the headers have been seen to give that length */
    struct buffer joined;
    struct buffer unpacked;
};

struct container {
    const char *name;
    enum framing framing;

    /* Peeks at the start of the image, consuming nothing. */
    enum fit (*probe)(struct source *source);

    /* Called with at least one byte unread and `block` zeroed but for its offset. Consumes
     * something. False if that was nothing to report, such as an erase gap. */
    bool (*read)(struct image *image, struct block *block);

    /* Or NULL. Whether sound blocks start `at` bytes ahead, which makes the container likely though
     * the image's start is damaged. It is tried at every byte, so only if none is certain. */
    bool (*starts_run)(struct source *source, size_t at);
};

extern const struct container container_aws, container_simh, container_tpc, container_p7b,
    container_bdw, container_rdw, container_text, container_fixed;

/* The best fit, among those called `name` unless that is empty; NULL if there is none. A named
 * container is returned even if it does not fit. */
const struct container *container_recognise(struct source *source, const char *name);
bool container_is_known(const char *name);

/* For an image that nothing fits: a clause on what it is instead, and the remedy. */
const char *container_explain(struct source *source);

/* Whether a sound block starts `at` bytes ahead. */
typedef bool container_test(struct source *source, size_t at);

/* The first offset from `from` and below `limit` that passes the test, or 0. */
size_t container_search(struct source *source, container_test *test, size_t from, size_t limit);

/* Skips to the next offset that passes the test, and makes `block` the damage in between. */
void container_resume(struct source *source, container_test *test, const char *fault,
                      struct block *block);

/* The same, where nothing can follow: skips to the end. */
void container_abandon(struct source *source, const char *fault, struct block *block);

/* The limit on a block's size. */
size_t container_longest(const struct source *source);

/* Makes `block`, which has been consumed, the damage that stands for one beyond that limit. */
void container_too_long(const struct source *source, struct block *block);

/* Makes `block` the `size` bytes that follow a header, or as many as the image still has, and
 * consumes them with the header and `trailer` bytes more. */
void container_take(struct source *source, size_t header, size_t size, size_t trailer,
                    struct block *block);
