/* A job, and the one table of what can happen to it. */
#pragma once

#include "jsl/ticket.h"

enum job_state {
    JOB_RECEIVING,
    JOB_QUEUED,
    JOB_PROCESSING,
    JOB_HELD,
    JOB_PRINTING,
    JOB_COMPLETED,
    JOB_FAILED,
    JOB_CANCELLED,
    JOB_STATES,
};

enum job_event {
    /* An operator's. */
    EVENT_HOLD,
    EVENT_RELEASE,
    EVENT_CANCEL,
    EVENT_REPRINT,
    /* The daemon's. */
    EVENT_CLAIM,
    EVENT_INTERRUPT, /* a worker lets go of it unfinished */
    EVENT_DECODED,
    EVENT_REFUSE, /* a worker finds that it cannot be read */
    EVENT_PRINTED,
    EVENT_LOSE, /* a printer finds its pages unreadable */
};

/* What its sender's protocol showed of an upload's end. */
enum arrival {
    ARRIVAL_WHOLE,
    ARRIVAL_UNMARKED, /* the connection closed, as it does when a sender dies, too */
    ARRIVAL_BROKEN,
};

/* The columns of its row that decide where it goes; schema/ describes them. */
struct job {
    int64_t id; /* 0 for "no such job" */
    enum job_state state;
    bool hold;
    bool decoding;
    bool decoded;
    int64_t printing;
    int64_t turn; /* one more for each reprint and each move */
    int64_t errors;
    int64_t crashes;
    unsigned volumes;
    char reason[sizeof(struct error)];
};

/* How the reason starts when a job is held because its printer did not confirm a report. */
#define JOB_HELD_AT_REPORT "report "

const char *job_state_name(enum job_state state);

/* JOB_STATES if there is none of that name. */
enum job_state job_state_find(const char *name);

/* False, and the state stays, if the event does not apply in the job's state. A worker's letting
 * go of the job is noted even then. */
bool job_apply(struct job *job, enum job_event event);
