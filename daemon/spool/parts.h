/* A job's parts, its volumes and its page file, whether they are inline or in files. */
#pragma once

#include "spool/spool.h"

/* Within a transaction, after the job's row. `packed` NULL is a part that has a file. */
void parts_put_inline(struct db *db, int64_t job, unsigned part, const struct buffer *packed);

/* Within a transaction: replaces what `packed` holds, with nothing if the part is not inline. */
void parts_get_inline(struct db *db, int64_t job, unsigned part, struct buffer *packed);

/* The same in a transaction of its own. */
bool parts_read_inline(struct spool *spool, int64_t job, unsigned part, struct buffer *packed,
                       struct error *error);

/* For reading. A failure sets errno, for parts_are_lost. */
FILE *parts_open(struct spool *spool, int64_t job, unsigned part, struct error *error);

/* The same for what parts_get_inline gave, which it empties. */
FILE *parts_open_inline(struct buffer *packed, struct error *error);

/* After a failure to open or unpack one: whether trying again cannot help. */
bool parts_are_lost(void);
