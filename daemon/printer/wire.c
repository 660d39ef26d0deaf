#include "printer/wire.h"

#include <linux/sockios.h>
#include <netdb.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/text.h"

enum { TICKS_PER_SECOND = 10 };

int wire_unsent(const struct wire *wire)
{
    int count = 0;
    return ioctl(wire->fd, SIOCOUTQ, &count) == 0 ? count : 0;
}

/* A slow printer that is still taking what the kernel holds for it has not stalled. */
static bool await(struct wire *wire, short events)
{
    int before = wire_unsent(wire);
    for (unsigned tick = 0; tick < wire->printer->timeout * TICKS_PER_SECOND; tick++) {
        if (poll(&(struct pollfd){wire->fd, events, 0}, 1, 1000 / TICKS_PER_SECOND) > 0)
            return true;
        if (!wire->delivery->is_wanted(wire->delivery))
            return fail(wire->error, "the delivery was stopped");
        int now = wire_unsent(wire);
        tick = now == before ? tick : 0;
        before = now;
    }
    return fail(wire->error, "%s has not responded for %u s; see whether it is jammed or off line",
                wire->printer->uri, wire->printer->timeout);
}

static bool connect_to(struct wire *wire, const struct addrinfo *address)
{
    wire->fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (wire->fd >= 0 &&
        (connect(wire->fd, address->ai_addr, address->ai_addrlen) == 0 || errno == EINPROGRESS)) {
        int fault = 0;
        if (!await(wire, POLLOUT))
            return false;
        if (getsockopt(wire->fd, SOL_SOCKET, SO_ERROR, &fault, &(socklen_t){sizeof fault}) == 0)
            errno = fault;
        if (errno == 0)
            return true;
    }
    return fail_errno(wire->error, "cannot reach %s", wire->printer->uri);
}

bool wire_connect(struct wire *wire)
{
    char port[8];
    text_format(port, sizeof port, "%d", wire->printer->port);
    struct addrinfo *addresses;
    int status = getaddrinfo(wire->printer->host, port,
                             &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &addresses);
    if (status != 0)
        return fail(wire->error, "cannot find the host of %s: %s", wire->printer->uri,
                    gai_strerror(status));
    for (const struct addrinfo *it = addresses; it && !connect_to(wire, it); it = it->ai_next)
        wire_close(wire, true);
    freeaddrinfo(addresses);
    return wire->fd >= 0;
}

bool wire_send(struct wire *wire, struct bytes data)
{
    while (data.size > 0) {
        ssize_t sent = write(wire->fd, data.data, data.size);
        if (sent > 0)
            data = bytes_from(data, (size_t)sent);
        else if (sent < 0 && errno != EAGAIN && errno != EINTR)
            return fail_errno(wire->error, "%s broke off in mid-report", wire->printer->uri);
        else if (!await(wire, POLLOUT))
            return false;
    }
    return true;
}

bool wire_send_file(struct wire *wire, FILE *file)
{
    uint8_t piece[16384];
    while (!feof(file)) {
        size_t size = fread(piece, 1, sizeof piece, file);
        if (ferror(file))
            return fail_errno(wire->error, "cannot read the document back");
        if (!wire->delivery->is_wanted(wire->delivery))
            return fail(wire->error, "the delivery was stopped");
        if (!wire_send(wire, (struct bytes){piece, size}))
            return false;
    }
    return true;
}

int wire_receive(struct wire *wire)
{
    uint8_t byte;
    ssize_t size;
    while ((size = read(wire->fd, &byte, 1)) < 0 && (errno == EAGAIN || errno == EINTR)) {
        if (!await(wire, POLLIN))
            return WIRE_SILENT;
    }
    if (size > 0)
        return byte;
    error_format(wire->error, size < 0 ? errno : 0, "%s closed the connection without a reply",
                 wire->printer->uri);
    return size < 0 ? WIRE_BROKEN : WIRE_CLOSED;
}

void wire_close(struct wire *wire, bool in_order)
{
    if (wire->fd < 0)
        return;
    if (!in_order)
        setsockopt(wire->fd, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger));
    close(wire->fd);
    wire->fd = -1;
}
