/* Inline parts are stored as gzip data: a third of the pages to commit, and a checksum. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

/* The most that a part may hold before it is packed. */
enum { PACKING_MAX = 128 * 1024 };

/* Each replaces the content. A failure to unpack sets errno, to EBADMSG if the data is damaged. */
bool packing_pack(struct buffer *content, struct error *error);
bool packing_unpack(struct buffer *content, struct error *error);
