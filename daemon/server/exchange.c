#include "server/exchange.h"

#include "base/text.h"
#include "server/reply.h"

const char *exchange_header(const struct exchange *exchange, const char *name)
{
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

uint64_t exchange_body_size(const struct exchange *exchange)
{
    const char *length = exchange_header(exchange, MHD_HTTP_HEADER_CONTENT_LENGTH);
    int64_t size = 0;
    if (exchange_header(exchange, MHD_HTTP_HEADER_TRANSFER_ENCODING))
        return UINT64_MAX;
    return length && !text_number(length, 0, INT64_MAX, &size) ? INT64_MAX : (uint64_t)size;
}

bool exchange_number(struct exchange *exchange, size_t parameter, int64_t *number)
{
    const char *value = exchange->values[parameter];
    if (!value[0] || text_number(value, 1, INT64_MAX, number))
        return true;
    reply_problem(exchange, MHD_HTTP_BAD_REQUEST, "%s '%.60s': expected a number from 1",
                  exchange->route->parameters[parameter], value);
    return false;
}
