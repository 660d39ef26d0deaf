/* One HTTP request and its reply, and the routes that answer requests. */
#pragma once

#include <microhttpd.h>

#include "server/intake.h"

struct exchange;

/* Where a route's `answer` runs. Only the loop may touch the connection. */
enum lane {
    LANE_LOOP,   /* it only reads, and quickly */
    LANE_COMMIT, /* on a thread, because it waits for the disk */
    LANE_RENDER, /* on a thread, a few at a time, because it can take long */
};

struct route {
    const char *method;
    /* '#' matches a number, and '*' the rest of a segment. */
    const char *pattern;
    enum lane lane;
    int argument; /* for routes that share an `answer` */

    const char *parameters[2]; /* of the query, whose values `answer` needs */

    /* It must reply. */
    void (*answer)(struct exchange *exchange);

    /* For a route that takes a body, all on the loop; else NULL. Once one of the first three has
     * replied, the rest of the body is discarded and only `end` is still called. */
    void (*begin)(struct exchange *exchange);
    void (*receive)(struct exchange *exchange, struct bytes data);
    void (*received)(struct exchange *exchange);
    void (*end)(struct exchange *exchange);
};

/* Ends with a NULL method. */
extern const struct route routes[];

struct exchange {
    struct service *service;
    struct MHD_Connection *connection;
    const struct route *route;
    int64_t numbers[2]; /* what the pattern's '#' matched */
    char values[2][80];
    char tail[80]; /* and its '*' */
    void *state;   /* the route's own */

    unsigned status;               /* 0 until there is a reply */
    struct MHD_Response *response; /* NULL if memory ran out */
};

/* Takes the reference. */
void reply_json(struct exchange *exchange, unsigned status, json_t *body);

/* application/problem+json */
void reply_problem(struct exchange *exchange, unsigned status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same, with a `findings` member unless that is NULL. */
void reply_refusal(struct exchange *exchange, unsigned status, const char *detail,
                   json_t *findings);

void reply_no_job(struct exchange *exchange);

/* For a failure of the daemon's own, which is logged too. */
void reply_failure(struct exchange *exchange, const struct error *error);

/* Sends all of the file, which stays the caller's to close. */
void reply_file(struct exchange *exchange, FILE *file, const char *media_type);

/* After one of the above. */
void reply_header(struct exchange *exchange, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
