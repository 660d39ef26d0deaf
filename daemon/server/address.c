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

static bool is_loopback(const struct address *address)
{
    return address->any.sa_family == AF_INET6
               ? IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr)
               : ntohl(address->v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

bool address_names_loopback(const char *text)
{
    struct address address;
    const char *rest = parse_host(&address, text);
    return rest && (!rest[0] || rest[0] == ':') && is_loopback(&address);
}

bool address_parse(struct address *address, const char *text, struct error *error)
{
    const char *rest = parse_host(address, text);
    int64_t port;
    if (!rest || rest[0] != ':' || !text_number(rest + 1, 0, UINT16_MAX, &port))
        return fail(error, "expected ADDRESS:PORT, such as 127.0.0.1:9700, and found '%s'", text);
    if (!is_loopback(address))
        return fail(error,
                    "%s is not a loopback address, and nothing authenticates clients; "
                    "listen on 127.0.0.1 and reach it through an SSH tunnel",
                    text);
    *(address->any.sa_family == AF_INET6 ? &address->v6.sin6_port : &address->v4.sin_port) =
        htons((uint16_t)port);
    return true;
}

const char *address_text(const struct address *address, char out[ADDRESS_TEXT_SIZE])
{
    char host[INET6_ADDRSTRLEN];
    if (address->any.sa_family == AF_INET6)
        text_format(out, ADDRESS_TEXT_SIZE, "[%s]:%u",
                    inet_ntop(AF_INET6, &address->v6.sin6_addr, host, sizeof host),
                    ntohs(address->v6.sin6_port));
    else
        text_format(out, ADDRESS_TEXT_SIZE, "%s:%u",
                    inet_ntop(AF_INET, &address->v4.sin_addr, host, sizeof host),
                    ntohs(address->v4.sin_port));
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
