/* Printers that take bare bytes: socket://HOST:PORT, and file:// for a character device. */
#include <fcntl.h>
#include <sys/socket.h>
#include <time.h>

#include "printer/wire.h"

enum { USUAL_PORT = 9100, TICK_NANOSECONDS = 20000000 };

static bool configure(struct printer *printer, const char *rest, struct error *error)
{
    return device_read_address(printer, rest, USUAL_PORT, error) &&
           (strlen(printer->target) <= 1 ||
            fail(error, "a socket has no path; write socket://HOST:PORT"));
}

static bool send_document(struct wire *wire)
{
    struct delivery *delivery = wire->delivery;
    uint64_t size;
    FILE *document = device_prepare(delivery, delivery->report->copies, &size, wire->error);
    bool ok =
        document && delivery->mark(delivery, 0, wire->error) && wire_send_file(wire, document);
    if (document)
        (void)fclose(document);
    return ok;
}

/* The protocol has no reply. A printer that has read everything closes in order, while one that
 * drops unread bytes resets the connection or never acknowledges them. */
static enum fate await_close(struct wire *wire)
{
    shutdown(wire->fd, SHUT_WR);
    int last = 0;
    int left = wire_unsent(wire);
    time_t progressed = time(NULL);
    /* A slow printer may talk, or shut its own side, while it is still reading. */
    while ((last >= 0 || (last == WIRE_CLOSED && left > 0)) &&
           time(NULL) - progressed <= wire->printer->timeout &&
           wire->delivery->is_wanted(wire->delivery)) {
        if (last == WIRE_CLOSED)
            nanosleep(&(struct timespec){.tv_nsec = TICK_NANOSECONDS}, NULL);
        last = wire_receive(wire);
        int fault = 0;
        getsockopt(wire->fd, SOL_SOCKET, SO_ERROR, &fault, &(socklen_t){sizeof fault});
        last = fault ? WIRE_BROKEN : last;
        int before = left;
        left = wire_unsent(wire);
        progressed = left < before ? time(NULL) : progressed;
    }

    if (last == WIRE_CLOSED && left == 0)
        return FATE_DELIVERED;
    if (last != WIRE_SILENT)
        error_format(wire->error, 0, "%s broke off, or did not close, after the report",
                     wire->printer->uri);
    return left == 0 ? FATE_UNCERTAIN : FATE_RETRY;
}

static enum fate deliver(const struct printer *printer, struct delivery *delivery,
                         struct error *error)
{
    struct wire wire = {printer, delivery, error, -1};
    enum fate fate = wire_connect(&wire) && send_document(&wire) ? await_close(&wire) : FATE_RETRY;
    wire_close(&wire, fate != FATE_RETRY);
    return fate;
}

enum fate device_deliver_to_node(const struct printer *printer, struct delivery *delivery,
                                 struct error *error)
{
    struct wire wire = {printer, delivery, error,
                        open(printer->target, O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)};
    bool ok =
        wire.fd >= 0 ? send_document(&wire) : fail_errno(error, "cannot open %s", printer->target);
    wire_close(&wire, true);
    return ok ? FATE_DELIVERED : FATE_RETRY;
}

const struct device device_socket = {"socket", configure, deliver, NULL};
