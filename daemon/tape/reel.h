/* One volume's image, as a sequence of blocks and tape marks with a look at the next one. */
#pragma once

#include "tape/container.h"

struct reel {
    struct image image;
    struct sample start; /* the first few blocks, for recognising the labels */
    size_t replayed;
    struct block next;
    bool has_next;
};

/* Opens the image, which is `data` if `path` is NULL, and recognises its container, unless
 * `container` names one. If none fits, or the image is empty, `image.container` is NULL and the
 * reel is at its end. `unpacked` is what earlier volumes have used of their limit; once that is
 * passed, the reel ends with the source's fault. A reel that was opened must not move, and must be
 * closed. */
bool reel_open(struct reel *reel, const char *path, struct bytes data, const char *container,
               const struct limits *limits, uint64_t unpacked, struct error *error);
void reel_close(struct reel *reel);

/* Why the reel has no container, as a sentence with the remedy. Returns the finding's code. */
const char *reel_explain(struct reel *reel, struct error *why);

/* The next block, the same one until reel_advance. Its data lasts until the peek after that. */
struct block *reel_peek(struct reel *reel);
void reel_advance(struct reel *reel);

/* At a tape mark: the data of what follows it. False if memory runs out. */
bool reel_peek_past_mark(struct reel *reel, struct bytes *data);
