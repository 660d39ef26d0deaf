/* What an operator can do to the queue beyond changing a job's state. Each is on disk when it
 * returns true. */
#pragma once

#include "spool/job.h"
#include "spool/spool.h"

/* `job->id` names the job, which is then filled in; it becomes 0 if there is none. */
bool operate_move(struct spool *spool, struct job *job, const char *printer, struct error *error);
bool operate_prioritise(struct spool *spool, struct job *job, int64_t priority,
                        struct error *error);

/* Zeroes stand for every report, and for a report's first and last pages. */
struct excerpt {
    int64_t report;
    int64_t first_page, last_page;
};

enum reprint { REPRINT_DONE, REPRINT_TOO_SOON, REPRINT_NO_SUCH_PAGES };

bool operate_reprint(struct spool *spool, struct job *job, struct excerpt excerpt,
                     enum reprint *result, struct error *error);

/* A paused printer finishes the report in hand. */
bool operate_pause(struct spool *spool, const char *printer, bool paused, struct error *error);
