/* lpd://HOST/QUEUE, by RFC 1179. The control file goes last: a server prints nothing without it,
 * so a report that breaks off earlier can be sent again safely. */
#include <inttypes.h>

#include "base/text.h"
#include "printer/wire.h"

enum { USUAL_PORT = 515 };

static bool configure(struct printer *printer, const char *rest, struct error *error)
{
    return device_read_address(printer, rest, USUAL_PORT, error) &&
           ((strlen(printer->target) > 1 && !strchr(printer->target, ' ')) ||
            fail(error, "name the queue, without blanks, as in lpd://HOST/QUEUE"));
}

/* Sends the bytes, and reads the server's one byte of consent. */
static int request(struct wire *wire, struct bytes data, const char *what)
{
    int reply = wire_send(wire, data) ? wire_receive(wire) : WIRE_BROKEN;
    if (reply > 0)
        error_format(wire->error, 0, "%s refuses %s; check the queue's name and state",
                     wire->printer->uri, what);
    return reply;
}

static enum fate send_job(struct wire *wire, FILE *document, uint64_t size)
{
    struct delivery *delivery = wire->delivery;
    char file[32];
    char control[512];
    char line[PATH_MAX + 8];
    text_format(file, sizeof file,
                "fA%03d"
                "tapespool",
                (int)((delivery->job * 31 + delivery->report->number) % 1000));
    const char *name = delivery->report->name;
    (void)snprintf(control, sizeof control, "Htapespool\nPtapespool\nJ%.99s\nld%s\nUd%s\nN%.99s\n",
                   name, file, file, name);

    (void)snprintf(line, sizeof line, "\2%s\n", wire->printer->target + 1);
    if (request(wire, bytes_of(line), "jobs") != 0)
        return FATE_RETRY;
    (void)snprintf(line, sizeof line, "\3%" PRIu64 " d%s\n", size, file);
    if (request(wire, bytes_of(line), "a file of this size") != 0 ||
        !wire_send_file(wire, document) ||
        request(wire, (struct bytes){(const uint8_t *)"", 1}, "the file") != 0)
        return FATE_RETRY;
    (void)snprintf(line, sizeof line, "\2%zu c%s\n", strlen(control), file);
    if (request(wire, bytes_of(line), "the control file") != 0)
        return FATE_RETRY;
    int reply =
        request(wire, (struct bytes){(const uint8_t *)control, strlen(control) + 1}, "the job");
    return reply == 0 ? FATE_DELIVERED : reply > 0 ? FATE_REJECTED : FATE_UNCERTAIN;
}

static enum fate deliver(const struct printer *printer, struct delivery *delivery,
                         struct error *error)
{
    struct wire wire = {printer, delivery, error, -1};
    uint64_t size = 0;
    FILE *document = wire_connect(&wire)
                         ? device_prepare(delivery, delivery->report->copies, &size, error)
                         : NULL;
    enum fate fate = document && delivery->mark(delivery, 0, error)
                         ? send_job(&wire, document, size)
                         : FATE_RETRY;
    if (document)
        (void)fclose(document);
    wire_close(&wire, fate != FATE_RETRY);
    return fate;
}

const struct device device_lpd = {"lpd", configure, deliver, NULL};
