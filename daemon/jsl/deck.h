/* A deck: JSL source as people have it, made into plain lines. */
#pragma once

#include "base/buffer.h"
#include "base/limit.h"

/* Appends the source as UTF-8 lines that end in LF, with blanks for tabs and NULs and without
 * sequence numbers. It may be in any code that textfile_decode knows, with any line ends, or 80-
 * column cards with none. */
bool deck_tidy(struct bytes raw, struct buffer *out, struct error *error);

/* The same from a file, which must be within jsl_size; "-" is standard input. */
bool deck_load(const char *path, const struct limits *limits, struct buffer *out,
               struct error *error);
