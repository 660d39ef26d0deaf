/* A volume or a page file that is being written. It stays in memory while it is small enough to be
 * kept inline, in the database, which spares a small job two files and their syncs. */
#pragma once

#include "spool/spool.h"

/* Set the first three in one that is otherwise zeroed. It must be released. */
struct draft {
    const struct spool *spool;
    int64_t job;
    unsigned part; /* a volume, which goes to AREA_INCOMING, or LAYOUT_PAGES */

    struct buffer held; /* all of it, until it has a file */
    bool is_packed;
    bool has_file;
    int fd;
    uint64_t size;
};

bool draft_write(struct draft *draft, struct bytes data, struct error *error);

/* A stream that writes to it, and whose failures set errno. Close the stream first. */
FILE *draft_stream(struct draft *draft, struct error *error);

/* Gives it its file now, whatever its size. */
bool draft_make_file(struct draft *draft, struct error *error);

/* Readies it for the transaction that names it. Afterwards it has a durable file, or else
 * draft_inline must be stored by that transaction. It blocks, and may be tried again. */
bool draft_finish(struct draft *draft, struct error *error);

/* NULL if it has a file. */
const struct buffer *draft_inline(const struct draft *draft);

/* Its file stays. False if that could not be written. */
bool draft_release(struct draft *draft, struct error *error);
