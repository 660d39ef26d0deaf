#include "server/address.h"

#include <arpa/inet.h>
#include <strings.h>
#include <unistd.h>

#include "base/text.h"

/* Returns what follows the host, or NULL if that is no address. */
static const char *parse_host(struct address *address, const char *text)
{
    bool bracketed = text[0] == '[';
    size_t length = strcspn(text + bracketed, bracketed ? "]" : ":");
    const char *rest = text + bracketed + length;
    char host[ADDRESS_TEXT_SIZE];
    text_format(host, sizeof host, "%.*s", (int)length, text + bracketed);

    *address = (struct address){0};
    address->any.sa_family = bracketed ? AF_INET6 : AF_INET;
    if (bracketed)
        return *rest && inet_pton(AF_INET6, host, &address->v6.sin6_addr) == 1 ? rest + 1 : NULL;
    const char *number = strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host;
    return inet_pton(AF_INET, number, &address->v4.sin_addr) == 1 ? rest : NULL;
}

bool address_is_loopback(const struct address *address)
{
    return address->any.sa_family == AF_INET6
               ? IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr)
               : ntohl(address->v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

bool address_names_loopback(const char *text)
{
    struct address address;
    const char *rest = parse_host(&address, text);
    return rest && (!rest[0] || rest[0] == ':') && address_is_loopback(&address);
}

bool address_parse(struct address *address, const char *text, struct error *error)
{
    const char *rest = parse_host(address, text);
    int64_t port;
    if (!rest || rest[0] != ':' || !text_number(rest + 1, 0, UINT16_MAX, &port))
        return fail(error, "expected ADDRESS:PORT, such as 127.0.0.1:9700, and found '%s'", text);
    *(address->any.sa_family == AF_INET6 ? &address->v6.sin6_port : &address->v4.sin_port) =
        htons((uint16_t)port);
    return true;
}

struct network {
    struct address address;
    int64_t bits;
};

static struct bytes host_bytes(const struct address *address)
{
    const uint8_t *v6 = address->v6.sin6_addr.s6_addr;
    if (address->any.sa_family == AF_INET)
        return (struct bytes){(const uint8_t *)&address->v4.sin_addr, 4};
    return IN6_IS_ADDR_V4MAPPED(&address->v6.sin6_addr) ? (struct bytes){v6 + 12, 4}
                                                        : (struct bytes){v6, 16};
}

bool address_names_socket(const char *text, int fd)
{
    struct address named;
    struct address own = {0};
    const char *rest = parse_host(&named, text);
    return rest && (!rest[0] || rest[0] == ':') &&
           getsockname(fd, &own.any, &(socklen_t){sizeof own}) == 0 &&
           host_bytes(&own).size == host_bytes(&named).size &&
           bytes_starts(host_bytes(&own), host_bytes(&named));
}

unsigned address_port(const struct address *address)
{
    return ntohs(address->any.sa_family == AF_INET6 ? address->v6.sin6_port : address->v4.sin_port);
}

bool address_allow(struct buffer *networks, const char *list, struct error *error)
{
    for (size_t length; list += strspn(list, ", "), *list; list += length) {
        length = strcspn(list, ", ");
        char word[ADDRESS_TEXT_SIZE];
        text_format(word, sizeof word, "%.*s", (int)length, list);
        char *bits = word;
        const char *host = strsep(&bits, "/");
        struct network network = {0};
        bool v6 = strchr(host, ':');
        network.address.any.sa_family = v6 ? AF_INET6 : AF_INET;
        bool ok = inet_pton(network.address.any.sa_family, host,
                            v6 ? (void *)&network.address.v6.sin6_addr
                               : (void *)&network.address.v4.sin_addr) == 1;
        network.bits = (int64_t)host_bytes(&network.address).size * 8;
        if (!ok || (bits && !text_number(bits, 0, network.bits, &network.bits)))
            return fail(error,
                        "expected an address or a network, such as 192.0.2.0/24, and found '%.*s'",
                        (int)length, list);
        if (!buffer_append(networks, &network, sizeof network))
            return fail_memory(error);
    }
    return true;
}

bool address_is_allowed(const struct address *address, const struct buffer *networks)
{
    struct bytes host = host_bytes(address);
    for (size_t i = 0; i < BUFFER_COUNT(networks, struct network); i++) {
        const struct network *network = BUFFER_ITEMS(networks, const struct network) + i;
        struct bytes prefix = host_bytes(&network->address);
        bool within = prefix.size == host.size;
        for (int64_t bit = 0; within && bit < network->bits; bit++)
            within = !((prefix.data[bit / 8] ^ host.data[bit / 8]) & 0x80 >> bit % 8);
        if (within)
            return true;
    }
    return networks->size == 0 && address_is_loopback(address);
}

const char *address_text(const struct address *address, char out[ADDRESS_TEXT_SIZE])
{
    char host[INET6_ADDRSTRLEN];
    if (address->any.sa_family == AF_INET6)
        text_format(out, ADDRESS_TEXT_SIZE, "[%s]:%u",
                    inet_ntop(AF_INET6, &address->v6.sin6_addr, host, sizeof host),
                    address_port(address));
    else
        text_format(out, ADDRESS_TEXT_SIZE, "%s:%u",
                    inet_ntop(AF_INET, &address->v4.sin_addr, host, sizeof host),
                    address_port(address));
    return out;
}

int address_listen(struct address *address, struct error *error)
{
    char text[ADDRESS_TEXT_SIZE];
    address_text(address, text);
    socklen_t size = address->any.sa_family == AF_INET6 ? sizeof address->v6 : sizeof address->v4;
    int fd = socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(fd, &address->any, size) == 0 && listen(fd, SOMAXCONN) == 0 &&
        getsockname(fd, &address->any, &size) == 0)
        return fd;
    if (errno == EADDRINUSE)
        error_format(error, 0, "%s is in use; stop what listens there, or give another port", text);
    else
        error_format(error, errno, "cannot listen on %s", text);
    if (fd >= 0)
        close(fd);
    return -1;
}
