#include "server/download.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "base/text.h"
#include "server/reply.h"

struct span {
    int64_t first, end;
};

/* False for a header that is to be ignored, as one with several ranges may be. */
static bool read_range(const char *header, int64_t size, struct span *span)
{
    static const char unit[] = "bytes=";
    if (strncasecmp(header, unit, strlen(unit)) != 0)
        return false;
    const char *range = header + strlen(unit);
    const char *dash = strchr(range, '-');
    char digits[24];
    text_format(digits, sizeof digits, "%.*s", dash ? (int)(dash - range) : 0, range);
    int64_t first = 0;
    int64_t last = INT64_MAX;
    if (!dash || (!digits[0] && !dash[1]) ||
        (digits[0] && !text_number(digits, 0, INT64_MAX, &first)) ||
        (dash[1] && !text_number(dash + 1, first, INT64_MAX, &last)))
        return false;
    *span = digits[0] ? (struct span){first, last < size ? last + 1 : size}
                      : (struct span){last < size ? size - last : 0, size};
    return true;
}

static struct MHD_Response *respond_from_disk(FILE *file, struct span span)
{
    int fd = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
    struct MHD_Response *response =
        fd < 0 ? NULL
               : MHD_create_response_from_fd_at_offset64((uint64_t)(span.end - span.first), fd,
                                                         (uint64_t)span.first);
    if (!response && fd >= 0)
        close(fd);
    return response;
}

static struct MHD_Response *respond_from_memory(FILE *file, struct span span)
{
    size_t size = (size_t)(span.end - span.first);
    char *copy = malloc(size + 1);
    struct MHD_Response *response =
        copy && fseeko(file, span.first, SEEK_SET) == 0 && fread(copy, 1, size, file) == size
            ? MHD_create_response_from_buffer(size, copy, MHD_RESPMEM_MUST_FREE)
            : NULL;
    if (!response)
        free(copy);
    return response;
}

static bool send_span(struct exchange *exchange, unsigned status, FILE *file, struct span span,
                      const char *media_type)
{
    struct MHD_Response *response =
        (fileno(file) < 0 ? respond_from_memory : respond_from_disk)(file, span);
    if (response)
        reply_with(exchange, status, response, media_type);
    return response != NULL;
}

static bool send_file(struct exchange *exchange, FILE *file, int64_t size,
                      const struct download *download)
{
    char tag[128] = "";
    if (download->edition)
        text_format(tag, sizeof tag, "\"%s-%" PRId64 "\"", download->edition, size);
    bool cached = tag[0] && exchange->if_none_match && strstr(exchange->if_none_match, tag);
    struct span span = {0, size};
    bool partial = !cached && exchange->range &&
                   (!exchange->if_range || (tag[0] && strcmp(exchange->if_range, tag) == 0)) &&
                   read_range(exchange->range, size, &span);
    if (partial && span.first >= span.end) {
        reply_problem(exchange, MHD_HTTP_RANGE_NOT_SATISFIABLE,
                      "the file has %" PRId64 " bytes; ask for a range within them", size);
        reply_header(exchange, MHD_HTTP_HEADER_CONTENT_RANGE, "bytes */%" PRId64, size);
        return true;
    }
    unsigned status = cached    ? MHD_HTTP_NOT_MODIFIED
                      : partial ? MHD_HTTP_PARTIAL_CONTENT
                                : MHD_HTTP_OK;
    if (!send_span(exchange, status, file, span, download->media_type))
        return false;
    if (partial)
        reply_header(exchange, MHD_HTTP_HEADER_CONTENT_RANGE,
                     "bytes %" PRId64 "-%" PRId64 "/%" PRId64, span.first, span.end - 1, size);
    if (tag[0])
        reply_header(exchange, MHD_HTTP_HEADER_ETAG, "%s", tag);
    reply_header(exchange, MHD_HTTP_HEADER_ACCEPT_RANGES, "bytes");
    reply_header(exchange, MHD_HTTP_HEADER_CONTENT_DISPOSITION, "%s; filename=\"%s\"",
                 download->is_shown ? "inline" : "attachment", download->name);
    return true;
}

void download_reply(struct exchange *exchange, FILE *file, const struct download *download)
{
    if (fflush(file) == 0 && !ferror(file) && fseeko(file, 0, SEEK_END) == 0 &&
        send_file(exchange, file, ftello(file), download))
        return;
    struct error error;
    error_format(&error, errno, "cannot send %s", download->name);
    reply_failure(exchange, &error);
}
