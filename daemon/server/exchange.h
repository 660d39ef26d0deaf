/* One HTTP request and its reply, and the routes that answer requests. */
#pragma once

#include <microhttpd.h>

#include "access/tokens.h"
#include "server/service.h"

#define ROUTE_PARAMETERS_MAX 5

struct exchange;

/* Where a route's `answer` runs. Only the loop may touch the connection. */
enum lane {
    LANE_LOOP,   /* it needs nothing from the disk */
    LANE_THREAD, /* it waits for the disk, but not for long */
    LANE_RENDER, /* on a thread, a few at a time, because it can take long */
};

struct route {
    const char *method;
    /* '#' matches a number, and '*' the rest of a segment. */
    const char *pattern;
    enum role role; /* the least that may use it */
    enum lane lane;

    /* It must reply. */
    void (*answer)(struct exchange *exchange);

    const char *parameters[ROUTE_PARAMETERS_MAX]; /* if it names any, the query may have no other */
    int argument;                                 /* for routes that share an `answer` */

    /* These run on the loop, and may be NULL: at the headers, for each piece of the body, just
     * before `answer`, and last of all. Once one has replied, only `end` is still called. */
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
    int64_t numbers[3];                           /* what the pattern's '#' matched */
    char tail[80];                                /* and its '*' */
    const char *values[ROUTE_PARAMETERS_MAX];     /* of its parameters; "" for one not given */
    const char *range, *if_range, *if_none_match; /* the headers, or NULL */
    struct token caller;                          /* without tokens, a nameless operator */
    json_t *snapshot; /* of the loop's state, for `answer`; it is released with the exchange */
    void *state;      /* the route's own */

    unsigned status;               /* 0 until there is a reply */
    struct MHD_Response *response; /* NULL if memory ran out */
    json_t *problem;               /* its body, if it is an error */
};

/* For the loop. NULL if there is no such header. */
const char *exchange_header(const struct exchange *exchange, const char *name);

/* The size that the request gives for its body: 0 if it has none, and UINT64_MAX if it is chunked.
 */
uint64_t exchange_body_size(const struct exchange *exchange);

/* Leaves `*number` alone if the parameter is not given, and replies if it is not a number from 1.
 */
bool exchange_number(struct exchange *exchange, size_t parameter, int64_t *number);
