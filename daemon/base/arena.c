#include "base/arena.h"

#include <stdlib.h>

struct arena_piece {
    struct arena_piece *next;
    max_align_t data[];
};

void *arena_take(struct arena *arena, size_t size)
{
    struct arena_piece *piece = calloc(1, sizeof *piece + size);
    if (!piece) {
        arena->failed = true;
        return NULL;
    }
    piece->next = arena->pieces;
    arena->pieces = piece;
    return piece->data;
}

const char *arena_copy(struct arena *arena, struct bytes bytes)
{
    char *copy = arena_take(arena, bytes.size + 1);
    return copy ? memcpy(copy, bytes.data, bytes.size) : "";
}

void arena_free(struct arena *arena)
{
    for (struct arena_piece *next; arena->pieces; arena->pieces = next) {
        next = arena->pieces->next;
        free(arena->pieces);
    }
    arena->failed = false;
}
