/* A job on its way in, by whatever protocol: its volumes are streamed to disk, and it joins the
 * queue only when they are all there. Everything here runs on the loop, but for intake_commit. */
#pragma once

#include <sys/queue.h>
#include <time.h>

#include "printer/dispatcher.h"
#include "server/libraries.h"
#include "spool/job.h"

#define INTAKE_VOLUMES_MAX 1000

/* What the listeners share. */
struct service {
    const struct config *config;
    struct spool *spool;
    const struct dispatchers *dispatchers;
    struct libraries *libraries;
    LIST_HEAD(, intake) intakes; /* newest first */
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
    uint64_t bytes;
    int fd; /* of the latest volume, or -1 */
    uint32_t checksum;
    enum arrival arrival;
    bool committed;
    int64_t queued_as; /* its id once committed, or that of the job which had its key already */
    enum job_state state;
    bool key_misused; /* that job has other bytes */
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

/* Starts the next volume; the first gives the job its id. False, as below, is the daemon's fault.
 */
bool intake_begin_volume(struct intake *intake, struct error *error);
bool intake_write(struct intake *intake, struct bytes data, struct error *error);

/* Syncs the volumes and adds the job to the queue. It blocks, so it is not for the loop. */
bool intake_commit(struct intake *intake, struct error *error);

/* {"id", "state"}, after intake_commit. */
json_t *intake_receipt(const struct intake *intake);

/* Discards the upload unless it was committed. Ending it again does nothing. */
void intake_end(struct intake *intake);

/* The summary of a job in the state `receiving`. */
json_t *intake_json(const struct intake *intake);
