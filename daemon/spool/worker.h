/* Workers: the threads that decode queued jobs into page files. */
#pragma once

#include "base/buffer.h"
#include "spool/spool.h"

/* A zeroed pool has no threads. */
struct workers {
    struct buffer threads; /* pthread_t */
};

bool workers_start(struct workers *workers, struct spool *spool, unsigned count,
                   struct error *error);

/* After spool_stop. A job in hand goes back to the queue. */
void workers_join(struct workers *workers);
