/* Memory that is all freed at once. A zeroed arena is empty. */
#pragma once

#include "base/bytes.h"

struct arena {
    struct arena_piece *pieces;
    bool failed; /* memory has run out at some time */
};

/* Zeroed memory, or NULL. */
void *arena_take(struct arena *arena, size_t size);

/* A copy, followed by a NUL; "" if memory runs out. */
const char *arena_copy(struct arena *arena, struct bytes bytes);
void arena_free(struct arena *arena);
