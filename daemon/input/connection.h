/* A TCP connection that brings jobs, and the protocol that is spoken on it. Nothing is read while
 * a job is being put on disk, so a sender can never be far ahead of the spool. */
#pragma once

#include "input/inlet.h"

enum ending {
    ENDING_NONE,
    ENDING_CLOSED,   /* the sender shut its side in order */
    ENDING_BROKEN,   /* it was reset */
    ENDING_GIVEN_UP, /* it was silent for too long, or the daemon is stopping */
};

struct connection;

/* All of these run on the loop, and never while the connection has work on a thread. */
struct protocol {
    size_t state_size;
    /* Returns how many bytes it has used; the rest come again. With 0 it waits for more. */
    size_t (*take)(struct connection *connection, struct bytes data);
    /* No more will come than `rest`. The connection then closes, unless `lingers` has been set:
     * in that case this is called once more, when it is given up. */
    void (*end)(struct connection *connection, struct bytes rest, enum ending ending);
    /* After connection_commit, and to refuse a connection that is one too many. The intake is
     * dropped afterwards. */
    void (*committed)(struct connection *connection, bool ok);
    /* If it is set, silence calls this and ends nothing. */
    void (*silent)(struct connection *connection);
    void (*release)(struct connection *connection); /* may be NULL */
};

extern const struct protocol protocol_stream, protocol_lpd, protocol_hercules;

struct connection {
    struct inlet *inlet;
    void *state;           /* the protocol's, zeroed at first */
    struct intake *intake; /* or NULL */
    struct error error;
    bool lingers;
    bool ends_again; /* `end` has work in hand, and more to do after it */
    bool busy;       /* with work on a thread */
    bool finished;   /* the protocol has said its last; what comes is discarded */

    LIST_ENTRY(connection) link;
    uv_tcp_t tcp;
    uv_timer_t timer;
    uv_connect_t dialling;
    uv_shutdown_t shutting;
    uv_work_t work;
    void (*run)(struct connection *connection);
    void (*done)(struct connection *connection);
    struct buffer pending;
    enum ending ending, told;
    bool closing;
    bool crowded; /* it is one too many, and has been told so */
    int handles;
};

void connection_accept(struct inlet *inlet);
void connection_dial(struct inlet *inlet);
void connection_end(struct connection *connection, enum ending ending);

void connection_send(struct connection *connection, struct bytes data);

/* Shuts our side once all has been sent. */
void connection_finish(struct connection *connection);

/* Drops the connection with a reset, which is all that some senders can be told of a failure. */
void connection_reset(struct connection *connection);

/* Runs `run` on a thread, and then `done` on the loop. */
void connection_work(struct connection *connection, void (*run)(struct connection *connection),
                     void (*done)(struct connection *connection));

/* A new intake with the input's options. It is false, with `error` set, if memory runs out. */
bool connection_open_intake(struct connection *connection);
void connection_drop_intake(struct connection *connection);

/* Writes to the intake's volume, which is begun if there is none yet. */
bool connection_store(struct connection *connection, struct bytes data);

/* Checks the job and queues it; the protocol's `committed` follows. */
void connection_commit(struct connection *connection);
