/* The feed: server-sent events for those who watch the queue. While nobody does, it does nothing.
 */
#pragma once

#include <uv.h>

#include "server/reply.h"

struct feed {
    struct service *service;
    LIST_HEAD(, subscriber) subscribers;
    uv_async_t wake;
    uv_timer_t due, heartbeat;
    uint64_t last_round; /* on the loop's clock */
    bool has_news;
    bool busy;
    bool stopped;
    struct buffer told; /* the status that every subscriber has */

    /* A round of events, which a thread writes while `busy`. */
    uv_work_t work;
    struct bulletin bulletin;
    json_t *receiving;
    struct buffer events, status;
    bool is_active; /* there is work in hand, whose progress nothing announces */
};

void feed_start(struct feed *feed, uv_loop_t *loop, struct service *service);

/* Ends every subscription. The loop must run until they are closed, and only then is it freed. */
void feed_stop(struct feed *feed);
void feed_free(struct feed *feed);

/* The route's answer, on the loop. */
void feed_subscribe(struct exchange *exchange);
