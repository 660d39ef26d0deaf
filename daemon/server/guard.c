#include "server/guard.h"

#include <strings.h>
#include <unistd.h>

#include "base/text.h"
#include "log.h"
#include "server/reply.h"

enum { SESSION_SECONDS = 7 * 86400, COOKIE_NAME_SIZE = 32 };

static bool is_named(const char *host, const char *name)
{
    size_t length = strlen(name);
    return length > 0 && strncasecmp(host, name, length) == 0 &&
           (!host[length] || host[length] == ':');
}

/* Any web page can make a browser send requests here: under its own name, by rebinding that, or
 * else with its Origin. An address cannot be rebound. */
static bool is_our_host(const struct exchange *exchange, const char *host)
{
    const struct config *config = exchange->service->config;
    char name[256] = "";
    for (const char *list = config->hosts; text_next_item(&list, name, sizeof name);) {
        if (is_named(host, name))
            return true;
    }
    int fd = MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_CONNECTION_FD)
                 ->connect_fd;
    return address_names_loopback(host) || address_names_socket(host, fd) ||
           (!address_is_loopback(&config->http) && gethostname(name, sizeof name - 1) == 0 &&
            is_named(host, name));
}

static bool is_origin(const char *origin, const char *scheme, const char *host)
{
    return strncmp(origin, scheme, strlen(scheme)) == 0 &&
           strcasecmp(origin + strlen(scheme), host) == 0;
}

bool guard_check_site(struct exchange *exchange)
{
    const char *host = exchange_header(exchange, MHD_HTTP_HEADER_HOST);
    const char *origin = exchange_header(exchange, MHD_HTTP_HEADER_ORIGIN);
    bool plain = exchange->service->config->certificate.size == 0;
    if (host && !is_our_host(exchange, host))
        reply_problem(exchange, MHD_HTTP_FORBIDDEN,
                      "the Host '%.200s' is not this daemon; ask for it by its address, or add the "
                      "name to 'hosts' in [daemon]",
                      host);
    /* A proxy in front may have added the TLS. */
    else if (origin && !(host && (is_origin(origin, "https://", host) ||
                                  (plain && is_origin(origin, "http://", host)))))
        reply_problem(exchange, MHD_HTTP_FORBIDDEN, "pages from '%.200s' may not use this daemon",
                      origin);
    return !exchange->status;
}

/* A token that has been removed must stop working at once, so a file that cannot be read admits
 * nobody. */
static void refresh(struct guard *guard, const struct config *config)
{
    struct stat now;
    if (stat(config->tokens, &now) != 0)
        now = (struct stat){0};
    guard->guarded |= config->guarded || now.st_ino;
    if (!guard->unreadable && now.st_ino == guard->file.st_ino &&
        now.st_size == guard->file.st_size && now.st_ctim.tv_sec == guard->file.st_ctim.tv_sec &&
        now.st_ctim.tv_nsec == guard->file.st_ctim.tv_nsec)
        return;
    struct error error;
    guard->tokens.size = 0;
    bool ok = tokens_read(config->tokens, &guard->tokens, &error);
    if (!ok && !guard->unreadable)
        log_line("no token is accepted until this is mended: %s", error.message);
    guard->tokens.size *= ok;
    guard->unreadable = !ok;
    guard->file = now;
}

/* Browsers do not keep the cookies of one host's ports apart. */
static const char *cookie_name(const struct exchange *exchange, char name[COOKIE_NAME_SIZE])
{
    text_format(name, COOKIE_NAME_SIZE, "tapespool-%u",
                address_port(&exchange->service->config->http));
    return name;
}

static struct session *find_session(const struct exchange *exchange)
{
    char name[COOKIE_NAME_SIZE];
    const char *cookie = MHD_lookup_connection_value(exchange->connection, MHD_COOKIE_KIND,
                                                     cookie_name(exchange, name));
    const struct buffer *sessions = &exchange->service->guard->sessions;
    uint8_t hash[TOKEN_HASH_SIZE];
    tokens_hash(cookie ? cookie : "", hash);
    for (size_t i = 0; i < BUFFER_COUNT(sessions, struct session); i++) {
        struct session *session = BUFFER_ITEMS(sessions, struct session) + i;
        if (tokens_match(session->cookie, hash) && session->ends > time(NULL))
            return session;
    }
    return NULL;
}

static const struct token *identify(const struct exchange *exchange, const char *authorization)
{
    static const char scheme[] = "Bearer ";
    const struct buffer *tokens = &exchange->service->guard->tokens;
    if (!authorization) {
        const struct session *session = find_session(exchange);
        return session ? tokens_find(tokens, session->token) : NULL;
    }
    if (strncasecmp(authorization, scheme, strlen(scheme)) != 0)
        return NULL;
    const char *secret = authorization + strlen(scheme);
    uint8_t hash[TOKEN_HASH_SIZE];
    tokens_hash(secret + strspn(secret, " "), hash);
    return tokens_find(tokens, hash);
}

bool guard_check_caller(struct exchange *exchange)
{
    struct guard *guard = exchange->service->guard;
    refresh(guard, exchange->service->config);
    const char *authorization = exchange_header(exchange, MHD_HTTP_HEADER_AUTHORIZATION);
    const struct token *token =
        guard->guarded ? identify(exchange, authorization) : &(struct token){.role = ROLE_OPERATOR};
    exchange->caller = token ? *token : (struct token){.role = ROLE_NONE};
    if (exchange->caller.role >= exchange->route->role)
        return true;
    if (token) {
        reply_problem(exchange, MHD_HTTP_FORBIDDEN,
                      "the token '%s' has the role %s, and this needs %s; use another", token->name,
                      tokens_role_name(token->role), tokens_role_name(exchange->route->role));
        return false;
    }
    reply_problem(exchange, MHD_HTTP_UNAUTHORIZED, "%s; 'spoolctl token add' makes one",
                  authorization ? "that is not one of this daemon's tokens"
                                : "this needs a token, as 'Authorization: Bearer TOKEN'");
    reply_header(exchange, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"tapespool\"");
    return false;
}

bool guard_still_admits(struct service *service, const struct token *caller)
{
    refresh(service->guard, service->config);
    return !service->guard->guarded || tokens_find(&service->guard->tokens, caller->hash);
}

bool guard_open_session(struct exchange *exchange, char cookie[TOKEN_SECRET_SIZE],
                        struct error *error)
{
    struct buffer *sessions = &exchange->service->guard->sessions;
    struct session session = {.ends = time(NULL) + SESSION_SECONDS};
    if (!tokens_make_secret(cookie, error))
        return false;
    tokens_hash(cookie, session.cookie);
    memcpy(session.token, exchange->caller.hash, sizeof session.token);
    /* A token makes room among its own sessions, and never ends another's. */
    struct session *oldest = NULL;
    size_t own = 0;
    for (size_t i = 0; i < BUFFER_COUNT(sessions, struct session); i++) {
        struct session *it = BUFFER_ITEMS(sessions, struct session) + i;
        if (!tokens_match(it->token, session.token))
            continue;
        own++;
        oldest = oldest && oldest->ends <= it->ends ? oldest : it;
    }
    if (own < GUARD_SESSIONS_MAX || !oldest)
        return buffer_append(sessions, &session, sizeof session) || fail_memory(error);
    *oldest = session;
    return true;
}

void guard_close_session(struct exchange *exchange)
{
    struct session *session = find_session(exchange);
    if (session)
        session->ends = 0;
}

void guard_set_cookie(struct exchange *exchange, const char *cookie)
{
    char name[COOKIE_NAME_SIZE];
    const char *origin = exchange_header(exchange, MHD_HTTP_HEADER_ORIGIN);
    bool secure = exchange->service->config->certificate.size > 0 ||
                  (origin && bytes_starts(bytes_of(origin), bytes_of("https:")));
    reply_header(exchange, MHD_HTTP_HEADER_SET_COOKIE,
                 "%s=%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Strict%s",
                 cookie_name(exchange, name), cookie, cookie[0] ? SESSION_SECONDS : 0,
                 secure ? "; Secure" : "");
}

void guard_free(struct guard *guard)
{
    buffer_free(&guard->tokens);
    buffer_free(&guard->sessions);
}
