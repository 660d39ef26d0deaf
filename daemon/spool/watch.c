#include "spool/watch.h"

#include "spool/queue.h"

bool watch_is_wanted(void *context)
{
    struct watch *watch = context;
    uint64_t generation = watch->spool->generation;
    struct job job;
    struct error ignored;
    if (generation != watch->generation && queue_find(watch->spool, watch->job, &job, &ignored)) {
        watch->generation = generation;
        watch->unwanted |= !job.id || !(watch->states >> job.state & 1) ||
                           (watch->turn && job.turn != watch->turn);
    }
    watch->unwanted |= watch->spool->stopping;
    return !watch->unwanted;
}
