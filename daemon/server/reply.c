#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "log.h"
#include "server/exchange.h"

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

static void reply(struct exchange *exchange, unsigned status, struct MHD_Response *response,
                  const char *media_type)
{
    exchange->status = status;
    exchange->response = response;
    reply_header(exchange, MHD_HTTP_HEADER_CONTENT_TYPE, "%s", media_type);
    reply_header(exchange, "X-Content-Type-Options", "nosniff");
}

static void reply_dump(struct exchange *exchange, unsigned status, json_t *body,
                       const char *media_type)
{
    char *text = json_dumps(body, 0);
    json_decref(body);
    struct MHD_Response *response = NULL;
    if (text) {
        size_t size = strlen(text);
        text[size] = '\n';
        response = MHD_create_response_from_buffer(size + 1, text, MHD_RESPMEM_MUST_FREE);
    }
    if (!response)
        free(text);
    reply(exchange, status, response, media_type);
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
    reply_dump(exchange, status,
               json_pack("{ss ss si ss sO*}", "type", "about:blank", "title",
                         MHD_get_reason_phrase_for(status), "status", (int)status, "detail", detail,
                         "findings", findings),
               "application/problem+json");
}

void reply_failure(struct exchange *exchange, const struct error *error)
{
    log_line("a request failed: %s", error->message);
    reply_problem(exchange, MHD_HTTP_SERVICE_UNAVAILABLE, "%s", error->message);
}

void reply_file(struct exchange *exchange, FILE *file, const char *media_type)
{
    struct stat status;
    int fd = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
    struct MHD_Response *response = NULL;
    if (fd >= 0 && fstat(fd, &status) == 0)
        response = MHD_create_response_from_fd64((uint64_t)status.st_size, fd);
    if (response) {
        reply(exchange, MHD_HTTP_OK, response, media_type);
        return;
    }
    struct error error;
    error_format(&error, errno, "cannot send the document");
    reply_failure(exchange, &error);
    if (fd >= 0)
        close(fd);
}

void reply_no_job(struct exchange *exchange)
{
    reply_problem(exchange, MHD_HTTP_NOT_FOUND,
                  "there is no job %" PRId64 "; 'spoolctl jobs' lists them", exchange->numbers[0]);
}
