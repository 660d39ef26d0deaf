/* Who may ask: the checks of Host and Origin, tokens, and the sessions of browsers that have signed
 * in. It is the loop's. */
#pragma once

#include <sys/stat.h>

#include "server/exchange.h"

#define GUARD_SESSIONS_MAX 64 /* for each token */

/* It lasts no longer than the token that opened it. */
struct session {
    uint8_t cookie[TOKEN_HASH_SIZE]; /* hashed */
    uint8_t token[TOKEN_HASH_SIZE];
    time_t ends;
};

/* Zero one. */
struct guard {
    bool guarded;         /* once there has been a file of tokens, it stays so */
    bool unreadable;      /* so it is tried again */
    struct stat file;     /* as it was when it was read */
    struct buffer tokens; /* struct token */
    struct buffer sessions;
};

/* Replies unless the request names this daemon and comes from no other site. */
bool guard_check_site(struct exchange *exchange);

/* Sets the exchange's caller, and replies unless that may use its route. */
bool guard_check_caller(struct exchange *exchange);

/* Whether a caller who was admitted still would be. */
bool guard_still_admits(struct service *service, const struct token *caller);

/* Starts a session for the caller, or ends the one that the request has. */
bool guard_open_session(struct exchange *exchange, char cookie[TOKEN_SECRET_SIZE],
                        struct error *error);
void guard_close_session(struct exchange *exchange);

/* After a reply. "" takes the cookie away. */
void guard_set_cookie(struct exchange *exchange, const char *cookie);

void guard_free(struct guard *guard);
