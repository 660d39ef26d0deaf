/* Workers: the threads that decode queued jobs into page files, and one that expires old jobs. */
#pragma once

#include "config/config.h"
#include "spool/spool.h"

/* A zeroed pool has no threads. */
struct workers {
    struct spool *spool;
    const struct config *config;
    struct buffer threads; /* pthread_t */
};

bool workers_start(struct workers *workers, struct spool *spool, const struct config *config,
                   struct error *error);

/* After spool_stop. A job in hand goes back to the queue. */
void workers_join(struct workers *workers);
