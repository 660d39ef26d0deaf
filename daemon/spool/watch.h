/* Lets a thread in the middle of long work on a job learn that it is no longer wanted. */
#pragma once

#include "spool/job.h"
#include "spool/spool.h"

struct watch {
    struct spool *spool;
    int64_t job;
    unsigned states;     /* a bit for each in which the work goes on */
    uint64_t generation; /* of the queue, when the job was last seen in one of them */
    int64_t turn;        /* of the job, outside which the work stops too; or 0 */
    bool unwanted;
};

/* Takes a struct watch. False from the moment the daemon stops or the job leaves those states.
 * The queue is read only if it has changed. */
bool watch_is_wanted(void *context);
