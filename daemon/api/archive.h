/* A ZIP archive, written by minizip into a stream that can seek. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

struct archive;

/* The stream stays the caller's. */
struct archive *archive_open(FILE *out, struct error *error);

/* A stream for the next file, which must be closed before another is begun. */
FILE *archive_begin_file(struct archive *archive, const char *name, int64_t time, bool compress,
                         struct error *error);

/* Writes its directory, and frees it in any case. */
bool archive_close(struct archive *archive, struct error *error);
