/* Network addresses: to listen on, to admit, and as a Host header names them. */
#pragma once

#include <netinet/in.h>

#include "base/buffer.h"
#include "base/error.h"

#define ADDRESS_TEXT_SIZE 64

struct address {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    };
};

/* Reads "127.0.0.1:9700", "[::1]:9700" or "localhost:9700"; port 0 is any free one. */
bool address_parse(struct address *address, const char *text, struct error *error);
bool address_is_loopback(const struct address *address);

/* Adds a list such as "192.0.2.0/24, ::1" to the networks. */
bool address_allow(struct buffer *networks, const char *list, struct error *error);

/* With no networks, only loopback is. */
bool address_is_allowed(const struct address *address, const struct buffer *networks);

/* Whether "HOST" or "HOST:PORT" is a loopback address, or "localhost". */
bool address_names_loopback(const char *text);

/* Whether it is the address of the socket's own end. */
bool address_names_socket(const char *text, int fd);

unsigned address_port(const struct address *address);
const char *address_text(const struct address *address, char out[ADDRESS_TEXT_SIZE]);

/* Returns a listening socket that does not block, or -1. The address gets the port taken. */
int address_listen(struct address *address, struct error *error);
