#include "server/router.h"

#include "base/text.h"
#include "server/guard.h"
#include "server/reply.h"

static bool matches(struct exchange *exchange, const char *pattern, const char *path)
{
    int64_t *number = exchange->numbers;
    for (; *pattern; pattern++) {
        if (*pattern != '#' && *pattern != '*') {
            if (*path++ != *pattern)
                return false;
            continue;
        }
        size_t length = *pattern == '#' ? strspn(path, "0123456789") : strcspn(path, "/");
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

/* A misspelt parameter must not turn the reprint of a page into that of a job. */
static enum MHD_Result take_value(void *context, enum MHD_ValueKind kind, const char *key,
                                  const char *value)
{
    (void)kind;
    struct exchange *exchange = context;
    const char *const *names = exchange->route->parameters;
    char known[128] = "";
    for (size_t i = 0; i < ROUTE_PARAMETERS_MAX && names[i]; i++) {
        if (strcmp(key, names[i]) == 0) {
            exchange->values[i] = value ? value : "";
            return MHD_YES;
        }
        size_t used = strlen(known);
        text_format(known + used, sizeof known - used, "%s%s", used ? ", " : "", names[i]);
    }
    if (key[0])
        reply_problem(exchange, MHD_HTTP_BAD_REQUEST, "there is no parameter '%.60s'; there are %s",
                      key, known);
    return key[0] ? MHD_NO : MHD_YES;
}

static void take_route(struct exchange *exchange, const struct route *route)
{
    exchange->route = route;
    exchange->range = exchange_header(exchange, MHD_HTTP_HEADER_RANGE);
    exchange->if_range = exchange_header(exchange, MHD_HTTP_HEADER_IF_RANGE);
    exchange->if_none_match = exchange_header(exchange, MHD_HTTP_HEADER_IF_NONE_MATCH);
    for (size_t i = 0; i < ROUTE_PARAMETERS_MAX; i++)
        exchange->values[i] = "";
    if (guard_check_caller(exchange) && route->parameters[0])
        MHD_get_connection_values(exchange->connection, MHD_GET_ARGUMENT_KIND, take_value,
                                  exchange);
}

void router_choose(struct exchange *exchange, const char *method, const char *path)
{
    if (!guard_check_site(exchange))
        return;
    const char *wanted = strcmp(method, "HEAD") == 0 ? "GET" : method;
    char allowed[64] = "";
    for (const struct route *route = routes; route->method; route++) {
        if (!matches(exchange, route->pattern, path))
            continue;
        if (strcmp(route->method, wanted) == 0) {
            take_route(exchange, route);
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
