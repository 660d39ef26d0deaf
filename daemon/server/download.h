/* A file as a reply, whole or in part (RFC 9110, sections 13 and 14). */
#pragma once

#include "server/exchange.h"

struct download {
    const char *media_type;
    const char *name; /* for a browser to save it under: letters, digits, '.', '-' and '_' */
    bool is_shown;    /* a browser shows it, and does not save it */
    /* With the file's size it tells this content from any other. NULL if nothing does. */
    const char *edition;
};

/* Flushes the file, which stays the caller's to close. */
void download_reply(struct exchange *exchange, FILE *file, const struct download *download);
