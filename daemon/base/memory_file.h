/* A stream over bytes in memory, which can be read, written and positioned, and which grows. It has
 * no descriptor, and makes no system call. */
#pragma once

#include <stdio.h>

#include "base/buffer.h"
#include "base/error.h"

/* It starts at the beginning of `content`, which it takes over, and empties, even if it fails. */
FILE *memory_file_open(struct buffer *content, struct error *error);
