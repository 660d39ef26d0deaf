#include "server/reply.h"

#include <stdlib.h>

#include "base/text.h"
#include "log.h"
#include "server/tls.h"

#define UNFRAMED "frame-ancestors 'none'"
#define POLICY                                                                                     \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src "        \
    "'self'; "                                                                                     \
    "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; " UNFRAMED

void reply_header(struct exchange *exchange, const char *name, const char *format, ...)
{
    char value[512];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(value, sizeof value, format, arguments);
    va_end(arguments);
    if (exchange->response)
        MHD_add_response_header(exchange->response, name, value);
}

void reply_with(struct exchange *exchange, unsigned status, struct MHD_Response *response,
                const char *media_type)
{
    exchange->status = status;
    exchange->response = response;
    reply_header(exchange, MHD_HTTP_HEADER_CONTENT_TYPE, "%s", media_type);
    reply_header(exchange, MHD_HTTP_HEADER_CACHE_CONTROL, "private, no-cache");
    reply_header(exchange, "X-Content-Type-Options", "nosniff");
    reply_header(exchange, "Cross-Origin-Resource-Policy", "same-origin");
    /* A browser's own PDF viewer would fall under the whole policy. */
    reply_header(exchange, "Content-Security-Policy", "%s",
                 strcmp(media_type, format_pdf.media_type) == 0 ? UNFRAMED : POLICY);
}

void reply_bytes(struct exchange *exchange, struct bytes body, const char *media_type)
{
    reply_with(exchange, MHD_HTTP_OK,
               MHD_create_response_from_buffer(body.size, (void *)body.data, MHD_RESPMEM_MUST_COPY),
               media_type);
}

static void reply_dump(struct exchange *exchange, unsigned status, json_t *body,
                       const char *media_type)
{
    char *text = json_dumps(body, JSON_REAL_PRECISION(3));
    json_decref(body);
    struct MHD_Response *response = NULL;
    if (text) {
        size_t size = strlen(text);
        text[size] = '\n';
        response = MHD_create_response_from_buffer(size + 1, text, MHD_RESPMEM_MUST_FREE);
    }
    if (!response)
        free(text);
    reply_with(exchange, status, response, media_type);
}

void reply_json(struct exchange *exchange, unsigned status, json_t *body)
{
    reply_dump(exchange, status, body, "application/json");
}

void reply_problem(struct exchange *exchange, unsigned status, const char *format, ...)
{
    char detail[1024];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(detail, sizeof detail, format, arguments);
    va_end(arguments);
    reply_refusal(exchange, status, detail, NULL);
}

void reply_refusal(struct exchange *exchange, unsigned status, const char *detail, json_t *findings)
{
    exchange->problem = json_pack("{ss ss si ss sO*}", "type", "about:blank", "title",
                                  MHD_get_reason_phrase_for(status), "status", (int)status,
                                  "detail", detail, "findings", findings);
    reply_dump(exchange, status, json_incref(exchange->problem), "application/problem+json");
}

void reply_failure(struct exchange *exchange, const struct error *error)
{
    log_line("a request failed: %s", error->message);
    reply_problem(exchange, MHD_HTTP_SERVICE_UNAVAILABLE, "%s", error->message);
}

static enum MHD_Result put_header(void *context, enum MHD_ValueKind kind, const char *name,
                                  const char *value)
{
    (void)kind;
    buffer_printf(context, "%s: %s\r\n", name, value);
    return MHD_YES;
}

void reply_now(struct exchange *exchange)
{
    char *body = exchange->response ? json_dumps(exchange->problem, 0) : NULL;
    if (!body)
        return;
    struct buffer text = {0};
    buffer_printf(&text, "HTTP/1.1 %u %s\r\n", exchange->status,
                  MHD_get_reason_phrase_for(exchange->status));
    if (!MHD_get_response_header(exchange->response, MHD_HTTP_HEADER_CONNECTION))
        reply_header(exchange, MHD_HTTP_HEADER_CONNECTION, "close");
    MHD_get_response_headers(exchange->response, put_header, &text);
    buffer_printf(&text, "Content-Length: %zu\r\n\r\n%s\n", strlen(body) + 1, body);
    tls_send_last(exchange->connection, buffer_bytes(&text));
    buffer_free(&text);
    free(body);
}
