/* The ways to reply. Each but reply_now may be called on any thread, and only one of them once. */
#pragma once

#include "server/exchange.h"

/* Takes the response, which may be NULL, and gives it the headers that every reply has. */
void reply_with(struct exchange *exchange, unsigned status, struct MHD_Response *response,
                const char *media_type);

void reply_bytes(struct exchange *exchange, struct bytes body, const char *media_type);

/* Takes the reference. */
void reply_json(struct exchange *exchange, unsigned status, json_t *body);

/* application/problem+json */
void reply_problem(struct exchange *exchange, unsigned status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same, with a `findings` member unless that is NULL. */
void reply_refusal(struct exchange *exchange, unsigned status, const char *detail,
                   json_t *findings);

/* For a failure of the daemon's own, which is logged too. */
void reply_failure(struct exchange *exchange, const struct error *error);

/* After one of the above. */
void reply_header(struct exchange *exchange, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Sends a problem while the body is still coming, which libmicrohttpd cannot. The connection is
 * good for nothing more. */
void reply_now(struct exchange *exchange);
