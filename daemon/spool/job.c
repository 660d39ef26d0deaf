#include "spool/job.h"

#include "base/text.h"

#define IN(state) (1U << JOB_##state)

/* As far on as its decoding allows. */
#define JOB_ONWARD JOB_STATES

static const struct {
    unsigned from;
    enum job_state to;
} transitions[] = {
    [EVENT_HOLD] = {IN(QUEUED) | IN(PROCESSING) | IN(PRINTING) | IN(HELD), JOB_HELD},
    [EVENT_RELEASE] = {IN(HELD), JOB_ONWARD},
    [EVENT_CANCEL] = {IN(QUEUED) | IN(PROCESSING) | IN(PRINTING) | IN(HELD), JOB_CANCELLED},
    [EVENT_REPRINT] = {IN(COMPLETED) | IN(CANCELLED), JOB_ONWARD},
    [EVENT_CLAIM] = {IN(QUEUED), JOB_PROCESSING},
    [EVENT_INTERRUPT] = {IN(PROCESSING), JOB_QUEUED},
    [EVENT_DECODED] = {IN(PROCESSING), JOB_PRINTING},
    [EVENT_REFUSE] = {IN(PROCESSING) | IN(HELD), JOB_FAILED},
    [EVENT_PRINTED] = {IN(PRINTING), JOB_COMPLETED},
    [EVENT_LOSE] = {IN(PRINTING), JOB_FAILED},
};

static const char *const names[JOB_STATES] = {
    "receiving", "queued", "processing", "held", "printing", "completed", "failed", "cancelled",
};

const char *job_state_name(enum job_state state)
{
    return names[state];
}

enum job_state job_state_find(const char *name)
{
    enum job_state state = JOB_RECEIVING;
    while (state < JOB_STATES && strcmp(name, names[state]) != 0)
        state++;
    return state;
}

static const char *hold_reason(const struct job *job)
{
    return job->errors > 0 ? "it has errors: read its findings, then release or cancel it"
                           : "it was held on request: release it to print it";
}

bool job_apply(struct job *job, enum job_event event)
{
    if (event == EVENT_INTERRUPT || event == EVENT_DECODED || event == EVENT_REFUSE)
        job->decoding = false;
    job->decoded |= event == EVENT_DECODED;
    job->crashes = event == EVENT_DECODED ? 0 : job->crashes;

    /* A job that was submitted to be held can be released before it gets there. */
    bool early_release = event == EVENT_RELEASE && job->hold &&
                         (job->state == JOB_QUEUED || job->state == JOB_PROCESSING);
    if (!(transitions[event].from >> job->state & 1) && !early_release)
        return false;

    job->state = transitions[event].to;
    if (job->state == JOB_ONWARD) {
        job->state = job->decoding ? JOB_PROCESSING : job->decoded ? JOB_PRINTING : JOB_QUEUED;
        job->hold = false;
    }
    if (event == EVENT_DECODED && (job->hold || job->errors > 0))
        job->state = JOB_HELD;
    job->decoding |= event == EVENT_CLAIM;
    job->printing += event == EVENT_REPRINT;
    text_copy(job->reason, sizeof job->reason, job->state == JOB_HELD ? hold_reason(job) : "");
    return true;
}
