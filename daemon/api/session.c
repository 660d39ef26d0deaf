#include "api/session.h"

#include "server/guard.h"

void session_show(struct exchange *exchange)
{
    const struct token *caller = &exchange->caller;
    reply_json(exchange, MHD_HTTP_OK,
               json_pack("{so ss sb}", "name", json_said(caller->name), "role",
                         tokens_role_name(caller->role), "guarded",
                         exchange->service->guard->guarded));
}

void session_open(struct exchange *exchange)
{
    char cookie[TOKEN_SECRET_SIZE];
    struct error error;
    if (!exchange->service->guard->guarded) {
        session_show(exchange);
    } else if (guard_open_session(exchange, cookie, &error)) {
        session_show(exchange);
        guard_set_cookie(exchange, cookie);
    } else {
        reply_failure(exchange, &error);
    }
}

void session_close(struct exchange *exchange)
{
    guard_close_session(exchange);
    if (exchange->service->guard->guarded)
        exchange->caller = (struct token){.role = ROLE_NONE};
    session_show(exchange);
    guard_set_cookie(exchange, "");
}
