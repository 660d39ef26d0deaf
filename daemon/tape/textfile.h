/* Small text files that people write, in whatever their editor saved. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

/* Appends the text to `out` as UTF-8 without a byte-order mark, from UTF-8, UTF-16, UTF-32,
 * Latin-1 or EBCDIC. */
bool textfile_decode(struct bytes raw, struct buffer *out, struct error *error);

/* The same for a file of at most `limit` bytes; "-" is standard input. */
bool textfile_read(const char *path, size_t limit, struct buffer *out, struct error *error);
