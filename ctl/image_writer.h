/* Writes blocks and tape marks in one of the containers. */
#pragma once

#include <stdio.h>

#include "base/buffer.h"

/* What every container can hold, and every IBM system can read. */
#define IMAGE_BLOCK_MAX 32760

struct image_writer {
    FILE *out; /* errors stay on the stream */
    /* An empty block is a tape mark. */
    void (*write)(struct image_writer *writer, struct bytes block);
    size_t previous;
};

/* False if `container` is not one of aws, het, simh, e11 and tpc. */
bool image_writer_choose(struct image_writer *writer, const char *container);
