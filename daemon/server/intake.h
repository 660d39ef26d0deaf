/* A job on its way in, by whatever protocol: its volumes are streamed to disk, and it joins the
 * queue only when they are all there. It is the loop's; only intake_write and
 * intake_commit may be called on a thread. */
#pragma once

#include "server/service.h"
#include "spool/draft.h"
#include "spool/job.h"

#define INTAKE_VOLUMES_MAX 1000

/* Why an intake failed, if the daemon was not simply unable. */
enum refusal {
    REFUSAL_NONE,
    REFUSAL_TOO_LARGE,
    REFUSAL_NO_ROOM,
    REFUSAL_KEY, /* the job that has its key has other bytes */
};

struct intake {
    LIST_ENTRY(intake) link;
    struct service *service;
    int64_t id; /* 0 until it has begun */
    time_t started;
    json_t *options;
    struct ticket ticket;
    struct buffer jsl; /* its own deck; empty if it has none */
    int64_t shelf;
    json_t *faults; /* the compiler's messages, if intake_describe failed for them */
    unsigned volumes;
    _Atomic uint64_t bytes; /* a folder's file is written from a thread */
    uint64_t expected;      /* or 0 */
    int64_t source;         /* the job whose volumes it shares, or 0 */
    struct draft draft;     /* of the latest volume */
    uint32_t checksum;
    enum arrival arrival;
    bool committed;
    int64_t queued_as; /* its id once committed, or that of the job which had its key already */
    enum job_state state;
    enum refusal refusal;
    bool unlimited; /* its sender cannot be refused, and would only lose what is not taken */
};

/* Readies an intake with no options. It must be ended. */
void intake_init(struct intake *intake, struct service *service);

/* Sets an option. Text that is not UTF-8 is mended. */
void intake_set(struct intake *intake, const char *key, const char *value);

/* The same for each member of an object, or of none if it is NULL. A value may be of any type. */
void intake_set_all(struct intake *intake, json_t *options);

/* Reads the options into the ticket. False is the sender's fault. */
bool intake_check(struct intake *intake, struct error *error);

/* Gives the job its own JSL, as it was sent. */
bool intake_set_jsl(struct intake *intake, struct bytes source, struct error *error);

/* After intake_check: finds the job's description, and notes the libraries that it must keep. False
 * is the sender's fault. */
bool intake_describe(struct intake *intake, struct error *error);

/* Refuses now what would be refused once that much more had come. */
bool intake_expect(struct intake *intake, uint64_t size, struct error *error);

/* Starts the next volume; the first gives the job its id. */
bool intake_begin_volume(struct intake *intake, struct error *error);
bool intake_write(struct intake *intake, struct bytes data, struct error *error);

/* Takes another job's upload in place of one of its own; see query_upload. */
void intake_share(struct intake *intake, const json_t *upload);

/* Syncs the volumes and adds the job to the queue. It blocks, so it is not for the loop. */
bool intake_commit(struct intake *intake, struct error *error);

/* {"id", "state"}, after intake_commit. */
json_t *intake_receipt(const struct intake *intake);

/* Discards the upload unless it was committed. Ending it again does nothing. */
void intake_end(struct intake *intake);

/* An array of summaries, newest first: of the jobs in the state `receiving`, or, unless `id` is 0,
 * of that one with its options. */
json_t *intake_list(const struct service *service, int64_t id);
