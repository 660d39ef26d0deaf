/* Deleting finished jobs: those that are too old, and then the oldest while the spool is too large.
 */
#pragma once

#include "spool/spool.h"

/* A limit below zero does not apply. */
struct expiry {
    int64_t seconds;
    int64_t bytes;
};

bool expiry_apply(struct spool *spool, struct expiry expiry, int64_t *deleted, struct error *error);

/* Removes the files of jobs whose rows are gone. */
bool expiry_finish(struct spool *spool, struct error *error);

/* Applies it whenever it is due, until the daemon stops. */
void expiry_keep(struct spool *spool, struct expiry expiry);
