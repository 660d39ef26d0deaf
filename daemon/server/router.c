#include "server/router.h"

#include <strings.h>

#include "base/text.h"

static bool matches(struct exchange *exchange, const char *pattern, const char *path)
{
    int64_t *number = exchange->numbers;
    for (; *pattern; pattern++) {
        size_t length = *pattern == '#'   ? strspn(path, "0123456789")
                        : *pattern == '*' ? strcspn(path, "/")
                                          : (size_t)(*path == *pattern);
        char part[sizeof exchange->tail];
        text_format(part, sizeof part, "%.*s", (int)length, path);
        if (length == 0 || (*pattern == '#' && !text_number(part, 0, INT64_MAX, number++)))
            return false;
        if (*pattern == '*')
            text_copy(exchange->tail, sizeof exchange->tail, part);
        path += length;
    }
    return *path == '\0';
}

/* Any web page can make a browser send requests to loopback: under its own name, by rebinding
 * that, or else with its Origin. */
static bool is_admitted(struct exchange *exchange)
{
    static const char scheme[] = "http://";
    const char *host =
        MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_HOST);
    const char *origin =
        MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_ORIGIN);
    if (host && !address_names_loopback(host))
        reply_problem(exchange, MHD_HTTP_FORBIDDEN,
                      "the Host '%s' is not this daemon; ask for localhost or 127.0.0.1", host);
    else if (origin && (!host || strncmp(origin, scheme, strlen(scheme)) != 0 ||
                        strcasecmp(origin + strlen(scheme), host) != 0))
        reply_problem(exchange, MHD_HTTP_FORBIDDEN, "pages from '%s' may not use this daemon",
                      origin);
    return !exchange->status;
}

/* A misspelt parameter must not turn the reprint of a page into that of a job. */
static enum MHD_Result take_value(void *context, enum MHD_ValueKind kind, const char *key,
                                  const char *value)
{
    (void)kind;
    struct exchange *exchange = context;
    const char *const *names = exchange->route->parameters;
    for (size_t i = 0; i < COUNT_OF(exchange->values) && names[i]; i++) {
        if (strcmp(key, names[i]) == 0) {
            text_copy(exchange->values[i], sizeof exchange->values[i], value ? value : "");
            return MHD_YES;
        }
    }
    reply_problem(exchange, MHD_HTTP_BAD_REQUEST, "there is no parameter '%.60s'; use %s%s%s", key,
                  names[0], names[1] ? " or " : "", names[1] ? names[1] : "");
    return MHD_NO;
}

void router_choose(struct exchange *exchange, const char *method, const char *path)
{
    if (!is_admitted(exchange))
        return;
    const char *wanted = strcmp(method, "HEAD") == 0 ? "GET" : method;
    char allowed[64] = "";
    for (const struct route *route = routes; route->method; route++) {
        if (!matches(exchange, route->pattern, path))
            continue;
        if (strcmp(route->method, wanted) == 0) {
            exchange->route = route;
            if (route->parameters[0])
                MHD_get_connection_values(exchange->connection, MHD_GET_ARGUMENT_KIND, take_value,
                                          exchange);
            return;
        }
        size_t used = strlen(allowed);
        text_format(allowed + used, sizeof allowed - used, "%s%s", used ? ", " : "", route->method);
    }
    if (allowed[0]) {
        reply_problem(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, "%.200s takes only %s", path, allowed);
        reply_header(exchange, MHD_HTTP_HEADER_ALLOW, "%s", allowed);
    } else {
        reply_problem(exchange, MHD_HTTP_NOT_FOUND,
                      "there is nothing at %.200s; jobs are under /api/v1/jobs", path);
    }
}
