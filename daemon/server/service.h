/* What the listeners share. It is the loop's, but for the members that never change. */
#pragma once

#include <sys/queue.h>
#include <time.h>

#include "printer/dispatcher.h"
#include "server/libraries.h"

struct service {
    const struct config *config;
    struct spool *spool;
    const struct dispatchers *dispatchers;
    struct libraries *libraries;
    struct guard *guard;
    struct feed *feed;
    struct http *http;
    time_t started;
    uint64_t connection_limit;

    LIST_HEAD(, intake) intakes; /* newest first */
    _Atomic uint64_t connections;
    uint64_t busiest;            /* since memory was last given back */
    _Atomic uint64_t replies[6]; /* over HTTP, by the first digit of their status */
};

/* Whether that many bytes leave the limit free_disk on a disk that has `room`. */
bool service_has_room(const struct service *service, uint64_t room, uint64_t size);

/* Sets the connection limit, for which it takes as many descriptors as the system allows. */
void service_take_descriptors(struct service *service);

/* Counts a connection. If it is false the connection is one too many, and must be told so and
 * closed; it is counted until then. */
bool service_enter(struct service *service);
void service_leave(struct service *service);

/* What to tell it. */
struct error service_crowded(const struct service *service);

#define SERVICE_CROWDED_SECONDS 2
