#include "printer/device.h"

#include <strings.h>

#include "base/memory_file.h"
#include "base/text.h"

enum { PAGES_IN_MEMORY = 16 };

static const struct device *const devices[] = {&device_directory, &device_socket, &device_lpd,
                                               &device_ipp, &device_ipps};

bool device_configure(struct printer *printer, const char *uri, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(devices); i++) {
        size_t length = strlen(devices[i]->scheme);
        if (strncasecmp(uri, devices[i]->scheme, length) != 0 ||
            strncmp(uri + length, "://", 3) != 0)
            continue;
        printer->device = devices[i];
        return files_path(printer->uri, error, "%s", uri) &&
               devices[i]->configure(printer, uri + length + 3, error);
    }
    return fail(error,
                "there is no device for '%s'; use file://, socket://, lpd://, ipp:// or ipps://",
                uri);
}

bool device_read_address(struct printer *printer, const char *rest, int usual_port,
                         struct error *error)
{
    bool bracketed = rest[0] == '[';
    size_t length = strcspn(rest + bracketed, bracketed ? "]" : ":/");
    text_format(printer->host, sizeof printer->host, "%.*s", (int)length, rest + bracketed);
    const char *after = rest + bracketed + length;
    bool closed = !bracketed || *after == ']';
    after += bracketed && closed;

    char digits[16];
    size_t port_length = strcspn(after, "/");
    text_format(digits, sizeof digits, "%.*s", (int)port_length, after);
    int64_t port = usual_port;
    if (strpbrk(rest, "@?"))
        return fail(error,
                    "a user, a password or options in the URI are not supported; remove them");
    if (!closed || length == 0 || length >= sizeof printer->host ||
        (digits[0] && (digits[0] != ':' || !text_number(digits + 1, 1, UINT16_MAX, &port))))
        return fail(error, "expected HOST or HOST:PORT and found '%s'", rest);
    printer->port = (int)port;
    return files_path(printer->target, error, "%s", after + port_length);
}

FILE *device_prepare(struct delivery *delivery, unsigned copies, uint64_t *size,
                     struct error *error)
{
    /* A file on disk would cost a short report more than all the rest of its delivery. */
    FILE *document = delivery->report->pages * copies <= PAGES_IN_MEMORY
                         ? memory_file_open(&(struct buffer){0}, error)
                         : files_scratch(delivery->scratch, error);
    if (!document)
        return NULL;
    if (delivery->write(delivery, copies, document, error)) {
        *size = (uint64_t)ftello(document);
        if (fseeko(document, 0, SEEK_SET) == 0)
            return document;
        error_format(error, errno, "cannot read the document back");
    }
    (void)fclose(document);
    return NULL;
}
